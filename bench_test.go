package anstar_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/anstar-go/anstar"
)

// benchValues is enough different values that the branch predictor cannot learn
// them, and that they do not fit in a core's own caches.
const benchValues = 1 << 20

// benchInputs are the kinds of call. Each returns one pass over the rows of num/den.
var benchInputs = []struct {
	name string
	den  int64
	pass func(l anstar.Lattice, num []int64, den int64) func() error
}{
	{"float64", 1 << 44, floatPass[float64](false)},
	{"float32", 1 << 20, floatPass[float32](false)},
	{"decimals", 10, floatPass[float64](false)},
	{"row", 1 << 44, floatPass[float64](true)},
	{"rational", 1000, func(l anstar.Lattice, num []int64, den int64) func() error {
		dst := make([]int64, len(num))
		return func() error { return anstar.ClosestRational(l, dst, num, den) }
	}},
	{"copy", 1, func(_ anstar.Lattice, num []int64, _ int64) func() error {
		dst := make([]int64, len(num))
		return func() error { copy(dst, num); return nil }
	}},
}

func floatPass[F anstar.Float](rowByRow bool) func(anstar.Lattice, []int64, int64) func() error {
	return func(l anstar.Lattice, num []int64, den int64) func() error {
		dst, src, step := make([]F, len(num)), make([]F, len(num)), len(num)
		for i, u := range num {
			src[i] = F(float64(u) / float64(den))
		}
		if rowByRow {
			step = l.Width()
		}
		return func() error {
			for i := 0; i < len(src); i += step {
				if err := anstar.Closest(l, dst[i:i+step], src[i:i+step]); err != nil {
					return err
				}
			}
			return nil
		}
	}
}

// BenchmarkClosest times values uniform in (-10, 10) on the kernel in use.
func BenchmarkClosest(b *testing.B) {
	for _, name := range []string{
		"A2*", "A4*", "A8*", "A15*", "A25*", "A50*", "A100*", "A255*", "A1023*", "A65535*",
		"Z8", "A8", "A100", "A1023", "D8", "D100", "D1024", "D8*", "D100*", "D1024*", "E8",
	} {
		l, err := anstar.Parse(name)
		if err != nil {
			b.Fatal(err)
		}
		for _, input := range benchInputs {
			b.Run(fmt.Sprintf("%v/n=%d/%s", l.Family(), l.Dim(), input.name), func(b *testing.B) {
				rng, rows := rand.New(rand.NewPCG(2, uint64(l.Width()))), benchValues/l.Width()
				num := make([]int64, rows*l.Width())
				for i := range num {
					num[i] = rng.Int64N(20*input.den) - 10*input.den
				}
				pass := input.pass(l, num, input.den)
				b.ReportAllocs()
				for b.Loop() {
					if err := pass(); err != nil {
						b.Fatal(err)
					}
				}
				b.ReportMetric(float64(b.Elapsed())/float64(b.N)/float64(rows), "ns/row")
			})
		}
	}
}
