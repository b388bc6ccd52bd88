package baseline

import "github.com/anstar-go/anstar"

// MCSQ is the algorithm of McKilliam, Clarkson, Smith and Quinn, "A linear-time
// nearest point algorithm for the lattice A_n^*" (2008), as Reznik prints it in
// Algorithm 1. It is [MCQ] with the sort replaced by N buckets, each a linked
// list of coordinates. A row takes O(n) time.
//
// Rows must sum to zero. The result is closest up to rounding, with no tie rule.
func MCSQ(l anstar.Lattice, dst, src []float64) error { return eachRow(l, dst, src, mcsq) }

func mcsq(x, y []float64, s *scratch) {
	k, z, head, link := s.k[:len(y)], s.residual[:len(y)], s.head[:len(y)], s.link[:len(y)]
	width := float64(len(y))
	unit := 1 / width

	// Lines 1 to 7. The lists count coordinates from 1, so that 0 can end them.
	clear(head)
	var alpha, beta float64 // the sum of the residuals, and of their squares
	for j, v := range y {
		r := v - round(v)
		z[j] = r
		alpha += r
		beta += r * r
		b := bucket(r, width)
		link[j], head[b] = head[b], int32(j+1)
	}

	// Lines 8 to 17: raise the coordinates of one bucket after another.
	best, raised := beta-alpha*alpha*unit, 0
	for i, t := range head {
		for ; t != 0; t = link[t-1] {
			alpha--
			beta += 1 - 2*z[t-1]
		}
		distance := beta - alpha*alpha*unit
		if distance < best {
			raised = i + 1
		}
		best = min(best, distance)
	}

	// Lines 18 to 25: round again, and walk the winning buckets again.
	for j, v := range y {
		k[j] = round(v)
	}
	for _, t := range head[:raised] {
		for ; t != 0; t = link[t-1] {
			k[t-1]++
		}
	}
	project(x, k)
}
