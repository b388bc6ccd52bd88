package block

import (
	"math"
	"slices"
)

// Up to this width, a value is foretold from all of the row before.
const narrowRow = 12

// tapsAlong returns taps that reach into earlier rows: the neighbors that a value
// would have in a time series or an image, and those one period back.
func (f *fitter) tapsAlong(period int) (near int, far []int) {
	w := f.width
	if near = 3; w <= narrowRow {
		near = max(2*w-1, 8)
	}
	near = min(near, f.size()/8)
	taps := []int{w - 1, w, w + 1, 2 * w, 2*w + 1, 3 * w, w + 2}
	if period > 0 {
		taps = append(taps, period*w, period*w+1, (period+1)*w, (period-1)*w)
		if period <= f.rows()/32 {
			taps = append(taps, 2*period*w)
		}
		if w > 1 && w <= 4 {
			taps = append(taps, period*w+2, (period+1)*w+1)
		}
	}
	for _, back := range taps {
		if back > near && back <= f.size()/2+w+1 && back < f.size()-2*w && !slices.Contains(far, back) {
			far = append(far, back)
		}
	}
	return near, far
}

// findPeriod returns the lag at which rows are most alike after having been
// unlike, such as the length of a scan line, or 0.
func (f *fitter) findPeriod() int {
	const leastPeriod = 5
	most := min(f.rows()/2, 1<<13)
	if most < 4*leastPeriod {
		return 0
	}
	// The probes are close together, so that their past is one stretch of rows.
	length, columns := most+min(most, 1024), min(f.width, 4)
	probes := min(96/columns, length-most)
	if f.width > narrowRow {
		probes = 6
	}
	f.samples = resize(f.samples, length)
	costs, series := make([]int32, most), f.samples
	for c := range columns {
		f.gather(series, (f.rows()-length)/2, (f.width-columns)/2+c)
		for s := range probes {
			at := most + scatter(s, probes, length-most)
			v := series[at]
			for i, earlier := range series[at+1-most:][:len(costs)] {
				costs[i] += int32(math.Float64bits(square(v-earlier)+4) >> 49) // 16·log2 of the distance
			}
		}
	}
	slices.Reverse(costs)

	// Multiples of a period are as good as the period, so a longer one must be clearly better.
	bit := int32(columns * probes * 16)
	period, worst := 0, int32(0)
	for lag := 1; lag < most; lag++ {
		worst = max(worst, costs[lag])
		switch {
		case lag < leastPeriod || costs[lag] > worst-3*bit/2:
		case period == 0, costs[lag] < costs[period]-bit/4, lag < period+period/2 && costs[lag] < costs[period]:
			period = lag
		}
	}
	return period
}

// following tells the columns that are clearly nearer their values that many rows
// back, unless that is 0, than their values in any row. It returns the mean of
// those distances too.
func (f *fitter) following(back int) (columns []bool, distance float64) {
	columns = make([]bool, f.width)
	if back == 0 || f.rows() < leastRows {
		return columns, 0
	}
	n := min(f.rows()-back, max(1<<13/f.width, 32), 256)
	gains := make([]int64, f.width) // in 1/16 bit
	for s := range n {
		i := back + scatter(s, n, f.rows()-back)
		lagged, other := f.row(i-back), f.row((i+f.rows()*3/8+s)%f.rows())
		for j, v := range f.row(i) {
			near, far := math.Abs(v-lagged[j]), math.Abs(v-other[j])
			gains[j] += int64(math.Float64bits(far+f.cellSize)>>48) - int64(math.Float64bits(near+f.cellSize)>>48)
			distance += near
		}
	}
	for j, gain := range gains {
		columns[j] = float64(gain)/16 > float64(0.1*float64(n))+float64(6*math.Sqrt(float64(n)))
	}
	return columns, distance/float64(n*f.width) + float64(f.cellSize/4)
}

// fitColumns returns the filters across, but with the taps along for those of the
// following columns that gain by them.
func (f *fitter) fitColumns(across []fittedFilter, following []bool, near int, far []int) []fittedFilter {
	filters, taps := slices.Clone(across), near+len(far)
	samples := min(4*fitBudget/max(count(following)*(taps+8)*(taps+8), 1), 4096)
	if samples < 4*taps || f.width*(f.reachAcross()+taps) > MaxValues {
		return filters
	}
	for j := range filters {
		if !following[j] {
			continue
		}
		along := []fittedFilter{f.fitAlong(j, near, far, samples)}
		if f.score(along, far, j, samples/2)+float64(4*taps)/float64(f.codedRows) < f.score(across[j:j+1], nil, j, samples/2) {
			filters[j] = along[0]
		}
	}
	return filters
}

// fitAlong fits the taps to one column, or to all if it is -1. Each round gives
// less weight to the samples that the one before foretold badly, since a rare
// large error costs few bits.
func (f *fitter) fitAlong(column, near int, far []int, samples int) fittedFilter {
	backs := make([]int, near, near+len(far)+1)
	for t := range backs {
		backs[t] = t + 1
	}
	backs = append(append(backs, far...), 0)
	taps, first := len(backs)-1, min((slices.Max(backs)+f.width-1)/f.width, f.rows()-1)
	n := min(samples, f.places(column, first))
	f.samples = resize(f.samples, (2*len(backs)+3)*n)
	raw, weighted := f.samples[:len(backs)*n], f.samples[len(backs)*n:][:len(backs)*n]
	misses, roots, sorted := rowOf(f.samples, 2*len(backs), n), rowOf(f.samples, 2*len(backs)+1, n), rowOf(f.samples, 2*len(backs)+2, n)
	for s := range n {
		i, j := f.place(s, n, column, first)
		misses[s] = 0
		for t, back := range backs {
			raw[t*n+s] = f.before(i, j, back)
		}
		// At first, a sample is trusted less the more its values differ from the row before.
		for back := range min(near, f.width) + 1 {
			misses[s] += math.Abs(f.before(i, j, back) - f.before(i, j, back+min(f.width, i*f.width)))
		}
	}

	values := f.codedRows
	if column < 0 {
		values *= f.width
	}
	var filter fittedFilter
	for range 3 {
		copy(sorted, misses)
		usual := 2*median(sorted) + 1
		for s, miss := range misses {
			roots[s] = 1 / math.Sqrt(square(usual)+square(miss))
		}
		normalize(roots)
		copy(weighted, raw)
		f.problem.reset(taps)
		for a := range backs {
			f.problem.means[a] = center(rowOf(weighted, a, n), roots)
			for b := range a + 1 {
				f.problem.set(a, b, dot(rowOf(weighted, a, n), rowOf(weighted, b, n)))
			}
		}
		weights, drop, variance := f.problem.solve(n, values)
		filter = f.filterOf(weights, near, drop, 0.85*math.Sqrt(variance))

		copy(misses, rowOf(raw, taps, n))
		for t, w := range weights {
			for s := 0; w != 0 && s < n; s++ {
				misses[s] -= float64(weightOf(w) * raw[t*n+s])
			}
		}
		for s, miss := range misses {
			misses[s] = math.Abs(miss - filter.bias/f.cellSize)
		}
	}
	return filter
}
