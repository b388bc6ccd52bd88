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
		taps = append(taps, period*w, period*w+1, (period+1)*w, (period-1)*w, 2*period*w)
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
	const leastPeriod, probes = 5, 48
	most := min(f.rows()/2, 1<<13)
	if most < 4*leastPeriod {
		return 0
	}
	// The probes are close together, so that their past is one stretch of rows.
	length := min(2*most, f.rows())
	first := (f.rows() - length) / 2
	columns := min(f.width, 4)
	costs, series := make([]int64, most), make([]int64, length)
	for c := range columns {
		j := scatter(c, columns, f.width)
		for i := range series {
			series[i] = whole(f.value(first+i, j))
		}
		n := min(probes/columns*2, length-most)
		for s := range n {
			at := most + scatter(s, n, length-most)
			v, past := series[at], series[at+1-most:at+1]
			for i, earlier := range past {
				costs[i] += log16(abs(v-earlier)&(1<<52-1) + 2)
			}
		}
	}
	slices.Reverse(costs)

	// Multiples of a period are as good as the period, so a longer one must be clearly better.
	const bit = 2 * probes * 16
	period, worst := 0, int64(0)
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
