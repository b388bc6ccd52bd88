package block

import "math"

// fitColumns returns a filter for each column: from the columns before it, or
// where that does better from the rows before too.
func (f *fitter) fitColumns(near int, far []int, period int) []fittedFilter {
	filters := f.fitAcross()
	var following []int
	for j := range f.width {
		if f.width <= narrowRow || f.follows(j, 1) || period > 0 && f.follows(j, period) {
			following = append(following, j)
		}
	}
	taps := near + len(far)
	samples := min(fitBudget/max(len(following)*(taps+8)*(taps+8), 1), 4096)
	if samples < 4*taps || f.width*(f.reachAcross()+near+len(far)) > MaxValues {
		return filters
	}
	for _, j := range following {
		along := []fittedFilter{f.fitAlong(j, near, far, samples)}
		if f.score(along, far, j, samples/2)+float64(4*taps)/float64(f.codedRows) < f.score(filters[j:j+1], nil, j, samples/2) {
			filters[j] = along[0]
		}
	}
	return filters
}

// follows reports whether column j is clearly nearer its value that many rows
// back than its value in any row.
func (f *fitter) follows(j, back int) bool {
	n := min(f.rows()-back, max(1<<14/f.width, 48), 256)
	var lagged, any float64
	for s := range n {
		i := back + scatter(s, n, f.rows()-back)
		v := f.value(i, j)
		lagged += log2(math.Abs(v-f.value(i-back, j)) + 1)
		any += log2(math.Abs(v-f.value((i+f.rows()*3/8+s)%f.rows(), j)) + 1)
	}
	return any-lagged > 0.1*float64(n)+float64(4*math.Sqrt(float64(n)))
}

// reachAcross is the most columns that foretell one. Few rows cannot pay for many.
func (f *fitter) reachAcross() int {
	return min(max(min(f.rows(), f.codedRows)/64, 2), mostNear, f.width-1)
}

// fitAcross fits each column to those before it in the row. Neighbors share most
// of their covariances, so each column adds only its own to a ring of them.
func (f *fitter) fitAcross() []fittedFilter {
	reach := f.reachAcross()
	ring := reach + 1
	sample := *f
	sample.view = f.scattered(min(max(fitBudget/(f.width*min(ring, f.width/2+1)), 256), 1<<13))
	n := sample.rows()
	roots := sample.rowWeights()
	f.samples = resize(f.samples, ring*n)
	covariances, means := make([]float64, ring*ring), make([]float64, ring)

	filters := make([]fittedFilter, f.width)
	for j := range filters {
		own := rowOf(f.samples, j%ring, n)
		for i := range own {
			own[i] = sample.value(i, j)
		}
		means[j%ring] = center(own, roots)
		taps := min(j, reach)
		for back := range taps + 1 {
			covariances[j%ring*ring+back] = dot(own, rowOf(f.samples, (j-back)%ring, n))
		}

		f.problem.reset(taps)
		slotOf := func(back int) int { // the column itself comes last
			if back == 0 {
				return taps
			}
			return back - 1
		}
		for a := range taps + 1 {
			at := (j - a) % ring
			f.problem.means[slotOf(a)] = means[at]
			for b := a; b <= taps; b++ {
				f.problem.set(slotOf(a), slotOf(b), covariances[at*ring+b-a])
			}
		}
		weights, drop, variance := f.problem.solve(n, f.codedRows)
		filters[j] = f.filterOf(weights, taps, drop, 0.8*math.Sqrt(variance))
	}
	return filters
}

// rowWeights returns the roots of weights under which no outlier can sway a fit.
func (f *fitter) rowWeights() []float64 {
	middles, few := make([]float64, f.width), f.scattered(9)
	column := make([]float64, few.rows())
	for j := range middles {
		for i := range column {
			column[i] = few.at(i, j)
		}
		middles[j] = median(column)
	}
	roots := make([]float64, f.rows())
	for i := range roots {
		distance := f.cellSize
		for j, v := range f.row(i) {
			distance += math.Abs(v - middles[j])
		}
		roots[i] = distance
	}
	usual := 2 * median(append([]float64(nil), roots...))
	for i, distance := range roots {
		roots[i] = min(usual/distance, 1)
	}
	normalize(roots)
	return roots
}
