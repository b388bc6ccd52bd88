package baseline

import (
	"math"
	"slices"

	"github.com/anstar-go/anstar"
)

// CS is the algorithm of Conway and Sloane, "Fast quantizing and decoding
// algorithms for lattice quantizers and codes" (1982). A_n^* is the union of N
// shifted copies of A_n, and CS takes the best of the closest point in each.
// A row takes O(n² log n) time.
//
// Rows must sum to zero. The result is closest up to rounding, with no tie rule.
func CS(l anstar.Lattice, dst, src []float64) error { return eachRow(l, dst, src, cs) }

func cs(x, y []float64, s *scratch) {
	k, bestK, z := s.k[:len(y)], s.bestK[:len(y)], s.residual[:len(y)]
	best := math.Inf(1)
	for i := range y {
		// Copy i is the projection of the integer vectors that sum to -i. Its
		// closest point comes from A_n's search: round, then mend the sum.
		shift := float64(i) / float64(len(y))
		excess := int64(i)
		for j, v := range y {
			k[j] = round(v - shift)
			z[j] = v - k[j] - shift
			excess += int64(k[j])
		}
		if excess != 0 {
			mendSum(k, z, excess, s.order[:len(y)])
		}
		distance := 0.0
		for _, r := range z {
			distance += r * r
		}
		if distance < best {
			best = distance
			k, bestK = bestK, k
		}
	}
	project(x, bestK)
}

// mendSum takes excess off the sum of k, by rounding the other way the
// coordinates where that costs least. It keeps the residuals z in step.
func mendSum(k, z []float64, excess int64, order []ranked) {
	step := math.Copysign(1, float64(excess))
	for j, r := range z {
		order[j] = rank(step*r, j)
	}
	slices.Sort(order)
	// Only rounding error in huge values can ask for more than N changes.
	for _, r := range order[:min(max(excess, -excess), int64(len(order)))] {
		k[r.index()] -= step
		z[r.index()] += step
	}
}
