package baseline

import (
	"slices"

	"github.com/anstar-go/anstar"
)

// VC is the algorithm of Clarkson, "An algorithm to compute a nearest point in
// the lattice A_n^*" (1999). It closes in on the answer in three steps, and
// sorts twice. A row takes O(n log n) time.
//
// Rows must sum to zero. The result is closest up to rounding, with no tie rule.
func VC(l anstar.Lattice, dst, src []float64) error { return eachRow(l, dst, src, vc) }

func vc(x, y []float64, s *scratch) {
	k, delta, order := s.k[:len(y)], s.residual[:len(y)], s.order[:len(y)]
	unit := 1 / float64(len(y))

	// Step 1: after rounding, no two coordinates of the error differ by over 1.
	for j, v := range y {
		k[j] = round(v)
	}
	sortError(order, delta, y, k)

	// Step 2: bring every coordinate of the error into [-1/2, 1/2]. Moving one
	// by 1 moves all of them 1/N the other way, so the bound tightens as we go.
	for i, r := range order {
		if delta[r.index()] >= float64(i)*unit-0.5 {
			break
		}
		k[r.index()]--
	}
	for i, r := range slices.Backward(order) {
		if delta[r.index()] <= float64(i+1)*unit-0.5 {
			break
		}
		k[r.index()]++
	}
	sortError(order, delta, y, k)

	// Step 3: the answer is now at most one relevant vector away. Lowering the i
	// coordinates of least error adds 2·change to the squared distance.
	var change, best float64
	lowered := 0
	for i, r := range order[:len(y)-1] {
		change += delta[r.index()] + 0.5 - (float64(i)+0.5)*unit
		if change < best {
			lowered = i + 1
		}
		best = min(best, change)
	}
	for _, r := range order[:lowered] {
		k[r.index()]--
	}
	project(x, k)
}

// sortError sets delta to y less the projection of k, and order to its
// coordinates from least to greatest.
func sortError(order []ranked, delta, y, k []float64) {
	sum := 0.0
	for j, v := range y {
		delta[j] = v - k[j]
		sum += delta[j]
	}
	mean := sum / float64(len(y))
	for j := range delta {
		delta[j] -= mean
		order[j] = rank(delta[j], j)
	}
	slices.Sort(order)
}
