package simplex

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"math/big"
	"math/rand/v2"
	"testing"
)

// Users store what these tests pin. No value in this file may ever change.

func TestStoredExamples(t *testing.T) {
	for _, e := range []struct {
		kind  Kind
		bound float64
		row   []float64
		want  string // index, rank, point and bound
	}{
		{AnStar, 0.3, []float64{0, 1, 1, 1}, "[0 1 1 1] 5 [0 0.3333333333333333 0.3333333333333333 0.3333333333333333] 0.2236069169592692"},
		{AnStar, 0.1, []float64{0, 1}, "[0 4] 0 [0.05555555555555555 0.9444444444444444] 0.0785675393411287"},
		{AnStar, 0.01, []float64{0.7, 0.2, 0.1}, "[33 9 4] 3337 [0.7013888888888888 0.2013888888888889 0.09722222222222222] 0.00982104672576984"},
		{AnStar, 1e-9, []float64{5, 0, 1, 13, 2}, "[150584720 0 30116944 391520272 60233888] 11133996138991034656033765065871317 [0.23809523809523808 0 0.047619047619047616 0.6190476190476191 0.09523809523809523] 9.999999997973665e-10"},
		{TypeLattice, 0.1, []float64{1, 1, 1}, "[3 3 3] 24 [0.3333333333333333 0.3333333333333333 0.3333333333333333] 0.09072196153459298"},
		{TypeLattice, 1e-9, []float64{5, 0, 1, 13, 2}, "[260820386 0 52164077 678133004 104328154] 40205853051601245436590330324566602 [0.23809523813870812 0 0.047619047445167526 0.6190476195257893 0.09523809489033505] 9.999999995334005e-10"},
	} {
		c := must(New(e.kind, len(e.row), e.bound))
		k, point, rank := make([]int64, len(e.row)), make([]float64, len(e.row)), new(big.Int)
		check(t, errors.Join(Index(c, k, e.row), c.Rank(rank, k), Point(c, point, k)))
		if got := fmt.Sprint(k, rank, point, c.MaxError()); got != e.want {
			t.Errorf("%s, %v:\n got %s\nwant %s", describe(c), e.row, got, e.want)
		}
	}
}

func TestStoredDigest(t *testing.T) {
	const want = "54b98961f5e91802163da075b77b97ead42920606327af737adeeed6df434eab"
	// Only PCG's own output is used, which the Go project keeps fixed.
	rng, digest := rand.NewPCG(7, 7), sha256.New()
	for _, kind := range kinds {
		for _, width := range []int{2, 3, 8, 33} {
			for _, c := range []Codebook{
				must(New(kind, width, 0.2)), must(New(kind, width, 0.01)), must(New(kind, width, 1e-6)),
				must(ForBits(kind, width, 5*width)), must(coarsest(kind, width)).finest(),
			} {
				fmt.Fprintln(digest, c.Sum(), c.MaxError(), c.Size(), c.Bits())
				row, k, point, distance, rank := make([]float64, width), make([]int64, width), make([]float64, width), []float64{0}, new(big.Int)
				for trial := range 40 {
					for j := range row {
						row[j] = float64(rng.Uint64()>>(11+trial%2*51)) / float64(1+trial%3*3)
					}
					row[trial%width]++
					check(t, errors.Join(Index(c, k, row), c.Rank(rank, k), Point(c, point, k), Distance(c, distance, point, row)))
					fmt.Fprintln(digest, k, rank, point, distance)
				}
			}
		}
	}
	if got := fmt.Sprintf("%x", digest.Sum(nil)); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
