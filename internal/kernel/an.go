package kernel

import (
	"math/bits"
	"slices"
)

// searchAn brings the sum of k to zero. Whole multiples of N come off every
// coordinate alike, which changes no distance within the plane. The rest comes
// off the smallest residuals, and among equals off the first, for the tie rule.
func (r *row) searchAn() {
	each, rest := floorMean(r.k)
	keys, k := r.keys(), r.k
	for j := range k {
		k[j] -= each
	}
	if rest == 0 {
		return
	}
	copy(r.digit, keys)
	cut, equals := selectKey(r.digit, rest, r.sums)
	for j, key := range keys {
		tied := oneIf(key == cut) & oneIf(equals > 0)
		k[j] -= oneIf(key < cut) | tied
		equals -= tied
	}
}

// selectKey returns the largest of the rank smallest keys, and how many of
// those equal it. It overwrites keys, and as many counts.
//
// Each round keeps the one bucket that holds the answer, and so divides the
// range of the keys by at least 4: linear time, whatever the input.
func selectKey(keys []int64, rank int64, counts []int64) (cut, equals int64) {
	for len(keys) > 8 {
		low := slices.Min(keys)
		span := uint64(slices.Max(keys) - low)
		if span == 0 {
			return low, rank
		}
		bucketBits := bits.Len(uint(len(keys))) - 1
		shift := max(bits.Len64(span)-bucketBits, 0) & 63
		clear(counts[:1<<bucketBits])
		for _, key := range keys {
			counts[uint64(key-low)>>shift]++
		}
		bucket := uint64(0)
		for ; rank > counts[bucket]; bucket++ {
			rank -= counts[bucket]
		}
		kept := 0
		for _, key := range keys {
			keys[kept] = key
			kept += int(oneIf(uint64(key-low)>>shift == bucket))
		}
		keys = keys[:kept]
	}
	equals = rank + 1
	for _, key := range keys {
		left := rank
		for _, other := range keys {
			left -= oneIf(other < key)
		}
		if uint64(left-1) < uint64(equals-1) {
			cut, equals = key, left
		}
	}
	return cut, equals
}
