package kernel

import "math"

// The search of anstar.go for small fractions, in three passes and no floating
// point. It takes the residuals in [0, 1), which changes no cost, and its sums
// are exact. Only a tie goes on to the exact stage, which has the tie rule.
//
// A bucket is found to within den/2^40 of its width, where 1/N is to spare.
// A cost times 2·den is at most N²·den/4 < 2^40 in magnitude.
const (
	fractionCountBits = 10
	maxFractionWidth  = 1<<fractionCountBits - 1
	maxFractionDen    = 1<<22 - 1
)

// filterFractions solves rows until it meets a tie or a large value, and returns
// the number of values written. It takes r.sums empty.
func filterFractions[D, S Number](r *row, dst []D, src []S, den int64) (done int) {
	k, bucket := r.k, r.bucket[:len(r.k)]
	n := int64(len(k))
	buckets, scale := r.sums[:n+1], (n+1)<<40/den
	for ; done < len(src); done += len(k) {
		var total, integers int64
		for j, num := range src[done:][:len(k)] {
			whole, rest := floorDiv(int64(num), den)
			if whole <= -valueLimit || whole >= valueLimit {
				return done
			}
			b := rest * scale >> 40
			buckets[b] += rest<<fractionCountBits + 1
			k[j], bucket[j], total, integers = whole, int32(b), total+rest, integers+whole
		}
		last, lowered, sure := sweepFractions(buckets, total, den)
		if !sure {
			break
		}
		mean, _ := floorDiv(integers-lowered, n)
		x := dst[done:][:len(k)]
		for j, whole := range k {
			x[j] = D(whole - mean - oneIf(bucket[j] <= last))
		}
	}
	return done
}

// sweepFractions empties the buckets. It returns the last that the best candidate
// lowers, how many residuals that makes, and whether no other candidate ties.
func sweepFractions(buckets []int64, total, den int64) (last int32, lowered int64, sure bool) {
	const bits, mask = fractionCountBits, maxFractionWidth
	n := int64(len(buckets) - 1)
	best, second, prefix := int64(math.MaxInt64), int64(math.MaxInt64), int64(0)
	for b, packed := range buckets {
		buckets[b] = 0
		prefix += packed
		count := prefix & mask
		c := (cost(n, den, 2*total, count, 2*(prefix>>bits))<<bits|count)<<bits | int64(b)
		if packed == 0 {
			c = math.MaxInt64 // an empty bucket repeats a candidate
		}
		second = min(second, max(best, c))
		best = min(best, c)
	}
	return int32(best & mask), best >> bits & mask, second>>(2*bits) > best>>(2*bits)
}
