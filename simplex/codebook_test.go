package simplex

import (
	"errors"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/anstar-go/anstar"
)

func choose(n, k int64) *big.Int { return new(big.Int).Binomial(n, k) }

func sizeByFormula(c Codebook) *big.Int {
	m, width := c.sum, int64(c.Width())
	if c.kind == TypeLattice {
		return choose(m+width-1, width-1)
	}
	size := choose(m+width, width)
	return size.Sub(size, choose(m, width))
}

func rankByFormula(c Codebook, k []int64) *big.Int {
	width := int64(len(k))
	rank := choose(c.sum+width, width)
	rank.Sub(rank, choose(sumOf(k)+width, width))
	for i := int64(1); i < width; i++ {
		rank.Add(rank, choose(sumOf(k[:i])+i-1, i))
	}
	return rank
}

func TestNewPicksTheSmallestCodebook(t *testing.T) {
	for _, kind := range kinds {
		for _, width := range []int{2, 3, 10, 1000, 1 << 20} {
			first := must(coarsest(kind, width))
			for bound := 2000.0; bound >= first.finest().MaxError(); bound /= 1.37 {
				c := must(New(kind, width, bound))
				coarser := c
				coarser.sum--
				if c.MaxError() > bound || c != first && coarser.MaxError() <= bound || must(New(kind, width, c.MaxError())) != c {
					t.Fatalf("%s has the bound %v, for %v", describe(c), c.MaxError(), bound)
				}
			}
			if last := first.finest(); must(New(kind, width, last.MaxError())) != last {
				t.Errorf("%s is not reached by its own bound", describe(last))
			}
			if width <= 1000 && !must(New(kind, width, 1e-6)).allowsFloat32() {
				t.Errorf("width %d refuses float32 at 1e-6", width)
			}
		}
	}
}

func TestForBitsPicksTheFinestCodebook(t *testing.T) {
	for _, kind := range kinds {
		for _, width := range []int{2, 3, 4, 10, 40} {
			first := must(coarsest(kind, width))
			for bits := 0; bits < 200; bits += sized(1, 7) {
				room := new(big.Int).Lsh(one, uint(bits))
				c, err := ForBits(kind, width, bits)
				if err != nil {
					if !errors.Is(err, anstar.ErrRange) || sizeByFormula(first).Cmp(room) <= 0 {
						t.Fatalf("%s in %d bits: %v", describe(first), bits, err)
					}
					continue
				}
				finer, size := c, sizeByFormula(c)
				finer.sum++
				if c.Size().Cmp(size) != 0 || size.Cmp(room) > 0 || c != c.finest() && sizeByFormula(finer).Cmp(room) <= 0 ||
					c.Bits() != size.Sub(size, one).BitLen() {
					t.Fatalf("%d bits gave %s, of size %v in %d bits", bits, describe(c), c.Size(), c.Bits())
				}
			}
		}
	}
}

func TestBadCodebooks(t *testing.T) {
	fault := func(_ Codebook, err error) error { return err }
	for name, err := range map[string]error{
		"kind 0":        fault(New(0, 3, 0.1)),
		"kind 3":        fault(ForBits(3, 3, 8)),
		"width 1":       fault(New(AnStar, 1, 0.1)),
		"least width":   fault(New(AnStar, math.MinInt, 0.1)),
		"too wide":      fault(ForBits(TypeLattice, 1<<20+1, 64)),
		"zero bound":    fault(New(AnStar, 3, 0)),
		"tiny bound":    fault(New(AnStar, 3, 1e-15)),
		"NaN":           fault(New(AnStar, 3, math.NaN())),
		"infinity":      fault(New(AnStar, 3, math.Inf(1))),
		"negative bits": fault(ForBits(AnStar, 2, -1)),
	} {
		if !errors.Is(err, anstar.ErrRange) {
			t.Errorf("%s: got %v", name, err)
		}
	}
	if zero := (Codebook{}); zero.Size().Sign() != 0 || zero.Bits() != 0 || zero.MaxError() != 0 || zero.Width() != 0 {
		t.Error("the zero Codebook has a size, a bound or a width")
	}
}

// eachList walks the codewords in the order of their ranks, so this shows both
// that Rank counts them off from 0 to Size-1 and that Unrank is its inverse.
func TestRanksByExhaustion(t *testing.T) {
	eachSmall([]int{2, 3, 4, 5, 6, 7}, sized(7, 3), func(c Codebook) {
		want, got, back := new(big.Int), new(big.Int), make([]int64, c.Width())
		for sum := c.sum; sum >= c.leastSum(); sum-- {
			eachList(c.Width(), sum, func(k []int64) {
				check(t, errors.Join(c.Rank(got, k), c.Unrank(back, want)))
				if got.Cmp(want) != 0 || !slices.Equal(back, k) {
					t.Fatalf("%s: %v has rank %v, and rank %v is %v", describe(c), k, got, want, back)
				}
				want.Add(want, one)
			})
		}
		if want.Cmp(c.Size()) != 0 {
			t.Fatalf("%s has %v codewords and size %v", describe(c), want, c.Size())
		}
		before := slices.Clone(back)
		for _, rank := range []*big.Int{want, big.NewInt(-1), new(big.Int).Lsh(want, 200)} {
			if err := c.Unrank(back, rank); !errors.Is(err, anstar.ErrRange) || !slices.Equal(back, before) {
				t.Fatalf("%s: rank %v gave %v, %v", describe(c), rank, back, err)
			}
		}
		back[0] += c.sum + 1
		if err := c.Rank(got, back); !errors.Is(err, anstar.ErrNotInLattice) {
			t.Fatalf("%s: %v gave %v", describe(c), back, err)
		}
	})
}

func TestLargeRanks(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 5))
	for trial := range sized(200, 25) {
		width := 2 + rng.IntN(40)
		if trial%50 == 0 {
			width = sized(400, 100)
		}
		c := must(coarsest(kinds[rng.IntN(2)], width))
		c.sum = min(c.sum+rng.Int64N(1<<rng.IntN(50)), c.finest().sum)
		k, back, rank, again := make([]int64, width), make([]int64, width), new(big.Int), new(big.Int)
		check(t, errors.Join(Index(c, k, randomCounts(rng, width, 40)), c.Rank(rank, k), c.Unrank(back, rank)))
		if rank.Cmp(rankByFormula(c, k)) != 0 || !slices.Equal(back, k) {
			t.Fatalf("%s: %v has rank %v, which is %v", describe(c), k, rank, back)
		}
		size := c.Size()
		for _, r := range []*big.Int{new(big.Int), new(big.Int).Sub(size, one), new(big.Int).Rsh(size, 1), new(big.Int).Sqrt(rank)} {
			check(t, errors.Join(c.Unrank(back, r), c.Rank(again, back)))
			if again.Cmp(r) != 0 {
				t.Fatalf("%s: rank %v is %v, which has rank %v", describe(c), r, back, again)
			}
		}
	}
}

func BenchmarkRanks(b *testing.B) {
	for _, size := range []struct {
		width int
		bound float64
	}{{8, 0.01}, {8, 1e-12}, {128, 0.01}, {128, 1e-9}, {4096, 0.01}, {4096, 1e-4}} {
		c := must(New(AnStar, size.width, size.bound))
		k, rank, rng := make([]int64, size.width), new(big.Int), rand.New(rand.NewPCG(6, 6))
		for j := range k {
			k[j] = rng.Int64N(1 << 40)
		}
		check(b, errors.Join(Index(c, k, k), c.Rank(rank, k)))
		for name, call := range map[string]func() error{
			"Rank":   func() error { return c.Rank(rank, k) },
			"Unrank": func() error { return c.Unrank(k, rank) },
		} {
			b.Run(name+"/"+describe(c), func(b *testing.B) {
				b.ReportAllocs()
				for b.Loop() {
					check(b, call())
				}
			})
		}
	}
}
