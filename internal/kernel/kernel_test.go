package kernel

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestFilterProvesOrdinaryRowsAndNoTies(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	for _, width := range []int{2, 4, 16, 1024} {
		y := make([]float64, width)
		proved := func() bool { return filterAnStar(make([]float64, width), y, make([]int64, width+1)) == width }
		for j := range y {
			y[j] = 10 * rng.NormFloat64()
		}
		if !proved() {
			t.Errorf("width %d: an ordinary row is not proved", width)
		}
		// All N candidates are equally far from a deep hole.
		for j := range y {
			y[j] = float64(j) / float64(width)
		}
		if proved() {
			t.Errorf("width %d: a deep hole is proved", width)
		}
	}
}

func TestSelectKeyAgreesWithSorting(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 5))
	for range 300 {
		keys, narrowing := make([]int64, 1+rng.IntN(70)), rng.IntN(64)
		for j := range keys {
			keys[j] = int64(rng.Uint64()) >> narrowing >> (rng.IntN(2) * rng.IntN(64))
		}
		sorted, rank := slices.Sorted(slices.Values(keys)), 1+rng.IntN(len(keys))
		want := sorted[rank-1]
		wantEquals := int64(rank - slices.Index(sorted, want))
		if cut, equals := selectKey(keys, int64(rank), make([]int64, len(keys))); cut != want || equals != wantEquals {
			t.Fatalf("rank %d of %v: got %d and %d, want %d and %d", rank, sorted, cut, equals, want, wantEquals)
		}
	}
}

func TestSmallFractionsNeedNoExactStage(t *testing.T) {
	rng := rand.New(rand.NewPCG(9, 9))
	for _, width := range []int{2, 9, maxFractionWidth} {
		num, got, want := make([]int64, width), make([]int64, width), make([]int64, width)
		for j := range num {
			num[j] = rng.Int64N(1<<40) - 1<<39
		}
		r := new(row)
		closestExact(r, Shape{AnStar, width}, want, num, maxFractionDen)
		clear(r.sums)
		if done := filterFractions(r, got, num, maxFractionDen); done != width || !slices.Equal(got, want) {
			t.Errorf("a row of %d: %d values are done; they are right: %v", width, done, slices.Equal(got, want))
		}
	}
}
