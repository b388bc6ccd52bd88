package baseline

import (
	"slices"

	"github.com/anstar-go/anstar"
)

// MCQ is the algorithm of McKilliam, Clarkson and Quinn, "An algorithm to
// compute the nearest point in the lattice A_n^*" (2008). It rounds, then raises
// one coordinate after another from the greatest residual down, and keeps the
// best of those N candidates. It sorts once, and a row takes O(n log n) time.
//
// Rows must sum to zero. The result is closest up to rounding, with no tie rule.
func MCQ(l anstar.Lattice, dst, src []float64) error { return eachRow(l, dst, src, mcq) }

func mcq(x, y []float64, s *scratch) {
	k, z, order := s.k[:len(y)], s.residual[:len(y)], s.order[:len(y)]
	unit := 1 / float64(len(y))

	var alpha, beta float64 // the sum of the residuals, and of their squares
	for j, v := range y {
		k[j] = round(v)
		r := v - k[j]
		z[j], order[j] = r, rank(-r, j)
		alpha += r
		beta += r * r
	}
	slices.Sort(order)

	best, raised := beta-alpha*alpha*unit, 0
	for i, r := range order[:len(y)-1] {
		alpha--
		beta += 1 - 2*z[r.index()]
		distance := beta - alpha*alpha*unit
		if distance < best {
			raised = i + 1
		}
		best = min(best, distance)
	}

	for _, r := range order[:raised] {
		k[r.index()]++
	}
	project(x, k)
}
