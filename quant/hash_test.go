package quant_test

import (
	"math"
	"math/bits"
	"slices"
	"testing"

	"github.com/anstar-go/anstar/quant"
)

// Points that crowd round the origin must spread as random numbers do, in the
// low bits and in the high ones.
func TestKeysOfNearbyPointsLookRandom(t *testing.T) {
	if testing.Short() {
		t.Skip("sorts many keys")
	}
	for n, reach := range map[int]int64{1: 100_000, 3: 32, 11: 1} {
		keys := keysOfIndexes(allTuples(n, -reach, reach), n)
		if distinct := len(slices.Compact(slices.Sorted(slices.Values(keys)))); distinct != len(keys) {
			t.Errorf("n = %d: %d keys for %d points", n, distinct, len(keys))
		}
		for shift := 0; shift <= 52; shift += 13 {
			const buckets = 1 << 12
			counts, mean := make([]float64, buckets), float64(len(keys))/buckets
			for _, key := range keys {
				counts[key>>shift%buckets]++
			}
			chiSquare := inner(counts, counts)/mean - float64(len(keys))
			if math.Abs(chiSquare-buckets) > 4*math.Sqrt(2*buckets) {
				t.Errorf("n = %d, bits from %d: chi-square is %.0f for %d buckets", n, shift, chiSquare, buckets)
			}
		}
	}
}

func TestOneStepChangesHalfOfAKey(t *testing.T) {
	const trials = 2000
	for col := range 4 {
		changed := 0
		for u := range slices.Chunk(randomDigits(4*trials, 1000), 4) {
			before := quant.Key(u)
			u[col]++
			changed += bits.OnesCount64(before ^ quant.Key(u))
		}
		if mean := float64(changed) / trials; math.Abs(mean-32) > 0.6 {
			t.Errorf("a step in column %d changes %.2f bits", col, mean)
		}
	}
}
