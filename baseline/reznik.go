package baseline

import "github.com/anstar-go/anstar"

// Reznik is Algorithm 2 of "A Faster Closest-Point Algorithm for the A_n^*
// Lattices", as printed. It is [MCSQ] with each list replaced by a count and a
// sum. A row takes O(n) time.
//
// Rows must sum to zero. The result is closest up to rounding, with no tie rule.
func Reznik(l anstar.Lattice, dst, src []float64) error { return eachRow(l, dst, src, reznik) }

func reznik(x, y []float64, s *scratch) {
	k, bucketOf := s.k[:len(y)], s.bucketOf[:len(y)]
	bucketCount, bucketSum := s.bucketCount[:len(y)], s.bucketSum[:len(y)]
	width := float64(len(y))

	// Lines 1 to 9: round and fill the buckets in one pass.
	clear(bucketCount)
	clear(bucketSum)
	var total int64 // of k; the residuals sum to -total because y sums to zero
	for j, v := range y {
		k[j] = round(v)
		z := v - k[j]
		total += int64(k[j])
		b := bucket(z, width)
		bucketOf[j] = int32(b)
		bucketCount[b]++
		bucketSum[b] += z
	}

	// Lines 10 to 18. Raising all N buckets gives the same point as raising none.
	best := float64(-total * total)
	var count, flips int64
	var sum float64
	var raised int32
	for i, c := range bucketCount[:len(y)-1] {
		count += int64(c)
		sum += bucketSum[i]
		g := (float64(count)-2*sum)*width - float64((count+total)*(count+total))
		if g < best {
			raised, flips = int32(i+1), count
		}
		best = min(best, g)
	}

	// Lines 19 to 22. The sign bit of b - raised is the paper's Iverson bracket.
	mean := float64(total+flips) / width
	x = x[:len(y)]
	for j, b := range bucketOf {
		x[j] = k[j] + float64(uint32(b-raised)>>31) - mean
	}
}
