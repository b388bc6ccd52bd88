package simplex

import (
	"fmt"
	"slices"

	"github.com/anstar-go/anstar"
)

// search writes to k the codeword nearest row. It leaves k alone if row is bad.
func search[W Weight](c Codebook, s *scratch, k []int64, row []W) *anstar.RowError {
	total, fault := countsOf(s.counts, row)
	if fault != nil {
		return fault
	}

	// The scaled row is y = num·counts/den, whose numerators can outgrow int64.
	// The search commutes with lattice vectors, so it is given y - k for some
	// integers k near y. Rounding the running sums makes sum(k) = m for the type
	// lattice, so that y - k lies in the plane of A_n. Each sum is off by less
	// than 1/2 + 2^-3, so y - k is within (-2, 2) for the type lattice, and for
	// AnStar, which rounds each value alone, within (-1, 1). Both fit int64 over
	// their den, so the wrapping arithmetic is exact, and how the floats round
	// has no effect on the result.
	num, den := c.resolution()
	den *= total
	ratio := float64(num) / float64(den)
	rest := s.counts
	var running, rounded int64
	for j, count := range s.counts {
		if c.kind == AnStar {
			running, rounded = 0, 0
		}
		running += count
		k[j] = int64(ratio*float64(running)+0.5) - rounded
		rounded += k[j]
		rest[j] = num*count - k[j]*den
	}
	if err := anstar.ClosestRational(c.lattice, rest, rest, den); err != nil {
		return &anstar.RowError{Col: -1, Err: err}
	}
	for j, step := range rest {
		k[j] += step
	}
	if c.kind == AnStar {
		c.normalize(k)
	}
	return nil
}

// normalize turns k, a point of A_n^* closest to y = M·p, into a codeword.
//
// Adding a constant to k leaves the point alone, so let min(k) = 0, at j. The
// residual there is y_j + (sum(k) - M)/N, and in a Voronoi cell it is at most
// n/(2N). So sum(k) <= M + n/2 = m + 1. Equality puts y on the facet between k
// and k + e_j, which is then as close. And no other k_i is 0, since two residuals
// add up to at most (n-1)/N. So k + e_j - 1 is not negative, and sums to m + 1 - n.
func (c Codebook) normalize(k []int64) {
	least, sum, width := slices.Min(k), int64(0), int64(len(k))
	for _, v := range k {
		sum += v - least
	}
	shift := (c.sum - sum) / width
	if sum > c.sum {
		k[slices.Index(k, least)]++
		shift = (c.sum-(sum+1-width))/width - 1
	}
	for j := range k {
		k[j] += shift - least
	}
}

// writePoint writes the distribution of the codeword k.
//
// That is the projection of k/M onto the simplex: max(k - θ, 0)/M, for the θ that
// makes the sum 1. Projecting onto a convex set that holds the input never adds
// error. With the values up to θ left out, θ = (sum of the others - M)/(their
// number), and θ only grows as more are left out. For the type lattice θ is 0.
// All of this is in integers below 2^53, so the one division is the only rounding.
func writePoint[F anstar.Float](c Codebook, dst []F, k []int64) {
	num, den := c.resolution()
	// θ is cut/scale, starting below every value.
	cut, scale := int64(-1), int64(0)
	for {
		var kept, sum int64
		for _, v := range k {
			if v*scale > cut {
				kept++
				sum += v
			}
		}
		if kept*den == scale {
			break
		}
		cut, scale = sum*den-num, kept*den
	}
	whole := float64(scale / den * num)
	for j, v := range k {
		dst[j] = F(float64(max(v*scale-cut, 0)) / whole)
	}
}

func (c Codebook) checkCodeword(k []int64) *anstar.RowError {
	sum := int64(0)
	for j, v := range k {
		if v < 0 || v > c.sum {
			return &anstar.RowError{Col: j, Err: fmt.Errorf("%d is %w: an index has values from 0 to %d", v, anstar.ErrNotInLattice, c.sum)}
		}
		sum += v
	}
	if least := c.leastSum(); sum < least || sum > c.sum {
		want := fmt.Sprint(c.sum)
		if least < c.sum {
			want = fmt.Sprintf("from %d to %d", least, c.sum)
		}
		return &anstar.RowError{Col: -1, Err: fmt.Errorf("%w: the index sums to %d, and a codeword's sum is %s", anstar.ErrNotInLattice, sum, want)}
	}
	return nil
}
