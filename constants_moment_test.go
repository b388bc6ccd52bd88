package anstar

import (
	"math"
	"math/big"
	"testing"
)

func TestSecondMomentKnownValues(t *testing.T) {
	for _, c := range []struct {
		name            string
		want, tolerance float64
	}{
		{"A2*", 0.080187537, 1e-9}, {"A3*", 0.078543281, 1e-9}, {"A4*", 0.077558757, 1e-9},
		{"A8*", 0.075971527, 1e-9}, {"A16*", 0.075491261, 1e-9}, {"A100*", 0.077432021, 1e-9},
		{"D4*", 0.076603235, 1e-9}, {"D5*", 0.075625443, 1e-9}, {"D8*", 0.074735, 1e-6},
		{"A9", (1.0/12 + 1.0/60) / math.Pow(10, 1.0/9), 1e-16},
		{"D9", (1.0/12 + 1.0/180) / math.Pow(2, 2.0/9), 1e-16},
		{"E8", 929.0 / 12960, 0},
	} {
		if got := secondMomentOf(t, c.name); math.Abs(got-c.want) > c.tolerance {
			t.Errorf("%s: got %v, want %v", c.name, got, c.want)
		}
	}
}

func TestSimilarLatticesShareASecondMoment(t *testing.T) {
	for _, names := range [][]string{
		{"Z1", "Z1000", "A1", "A1*", "D1", "D1*", "D2", "D2*"}, {"A2", "A2*"}, {"A3", "D3"}, {"A3*", "D3*"}, {"D4", "D4*"},
	} {
		for _, name := range names[1:] {
			if got, want := secondMomentOf(t, name), secondMomentOf(t, names[0]); got != want {
				t.Errorf("%s has %v and %s has %v", name, got, names[0], want)
			}
		}
	}
}

func secondMomentOf(t *testing.T, name string) float64 {
	t.Helper()
	l, err := Parse(name)
	if err != nil {
		t.Fatal(err)
	}
	g, err := l.SecondMoment()
	if err != nil {
		t.Fatal(err)
	}
	return g
}

func relativeError(got *big.Float, want *big.Rat) float64 {
	ratio := new(big.Float).Quo(got, precise(want))
	e, _ := ratio.Sub(ratio, big.NewFloat(1)).Float64()
	return math.Abs(e)
}

// The mean square is J_N/N², where J_1 = 0 and, summing over a + b = N,
//
//	J_N = sum of C(N,a)·a^(a-1)·b^(b-1)·(J_a + J_b + abN/4) / (2(N+1)·N^(N-2)).
//
// From N = 67 the closed form's sum is cut short.
func TestAnStarMeanSquareSolvesTheRecurrence(t *testing.T) {
	pow := func(a, e int64) *big.Int { return new(big.Int).Exp(big.NewInt(a), big.NewInt(e), nil) }
	j := map[int64]*big.Rat{1: new(big.Rat)}
	for width := int64(2); width <= 100; width++ {
		sum := new(big.Rat)
		for a := int64(1); a < width; a++ {
			b := width - a
			weight := new(big.Int).Binomial(width, a)
			weight.Mul(weight, pow(a, a-1)).Mul(weight, pow(b, b-1))
			term := big.NewRat(a*b*width, 4)
			term.Add(term, j[a]).Add(term, j[b])
			sum.Add(sum, term.Mul(term, new(big.Rat).SetInt(weight)))
		}
		j[width] = sum.Quo(sum, new(big.Rat).SetInt(new(big.Int).Mul(big.NewInt(2*(width+1)), pow(width, width-2))))
		want := new(big.Rat).Quo(j[width], big.NewRat(width*width, 1))
		if e := relativeError(anStarMeanSquare(width-1), want); e > 0x1p-85 {
			t.Errorf("n = %d: the relative error is %g", width-1, e)
		}
	}
}

func TestDnStarSeriesMatchesTheExactSum(t *testing.T) {
	for _, n := range []int64{maxExactSum + 1, maxExactSum + 2, 300, 511, 1000, 2001} {
		if e := relativeError(meanAbsSumSeries(n), meanAbsSum(n)); e > 0x1p-51 {
			t.Errorf("n = %d: the relative error is %g", n, e)
		}
	}
}

func BenchmarkSecondMoment(b *testing.B) {
	for _, l := range []Lattice{{AnStar, 8}, {AnStar, 1<<20 - 1}, {DnStar, maxExactSum}, {DnStar, 1 << 20}} {
		b.Run(l.String(), func(b *testing.B) {
			for b.Loop() {
				if _, err := l.SecondMoment(); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
