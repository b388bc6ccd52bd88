package block

import (
	"math"
	"slices"
)

// reachAcross is the most columns that foretell one. Few rows cannot pay for many.
func (f *fitter) reachAcross() int {
	return min(max(min(f.rows(), f.codedRows)/64, 2), mostNear, f.width-1, max(1<<13/f.width, 4))
}

// fitAcross fits each column to those before it in the row. Neighbors share most
// of their covariances, so each column adds only its own to a ring of them.
func (f *fitter) fitAcross() *fit {
	reach := f.reachAcross()
	ring := reach + 1
	sample := *f
	sample.view = f.scattered(min(max(fitBudget/(f.width*min(ring, f.width/2+1)), 256), 1<<12))
	n := sample.rows()
	roots := sample.rowWeights()
	f.samples = resize(f.samples, ring*n)
	covariances, means := make([]float64, ring*ring), make([]float64, ring)

	filters, deviations := make([]fittedFilter, f.width), make([]float64, f.width)
	for j := range filters {
		own := rowOf(f.samples, j%ring, n)
		sample.gather(own, 0, j)
		means[j%ring] = center(own, roots)
		taps := min(j, reach)
		for back := range taps + 1 {
			covariances[j%ring*ring+back] = dot(own, rowOf(f.samples, (j-back)%ring, n))
		}
		deviations[j] = math.Sqrt(covariances[j%ring*ring])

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
	slices.Sort(deviations)
	return &fit{filters: filters, gauge: firstRates, reach: 4 * deviations[f.width*15/16] * f.cellSize}
}

// rowWeights returns the roots of weights under which no outlier can sway a fit.
func (f *fitter) rowWeights() []float64 {
	middles, few := make([]float64, f.width), f.scattered(5)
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
	usual := 2 * median(slices.Clone(roots[:min(len(roots), 255)]))
	for i, distance := range roots {
		roots[i] = min(usual/distance, 1)
	}
	normalize(roots)
	return roots
}
