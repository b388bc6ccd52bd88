package quant

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/anstar-go/anstar"
)

// eachSize times a job on up to 100,000 different rows of A_n^*.
func eachSize(b *testing.B, opts Options, prepare func(q Quantizer, src []float64) func() error) {
	for _, n := range []int{2, 3, 4, 8, 16, 50, 100} {
		b.Run(fmt.Sprintf("n=%d", n), func(b *testing.B) {
			l, _ := anstar.New(anstar.AnStar, n)
			q, _ := New(l, 0.25, opts)
			rng, rows := rand.New(rand.NewPCG(1, 2)), min(100_000, 4_000_000/n)
			src := make([]float64, rows*n)
			for i := range src {
				src[i] = 10 * rng.Float64()
			}
			job := prepare(q, src)
			_ = job() // to fill the pool
			b.ReportAllocs()
			for b.Loop() {
				if err := job(); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*rows), "ns/row")
		})
	}
}

func quantizeJob(q Quantizer, src []float64) func() error {
	dst := make([]float64, len(src))
	return func() error { return Quantize(q, dst, src) }
}

func BenchmarkQuantize(b *testing.B) { eachSize(b, Options{}, quantizeJob) }

func BenchmarkDither(b *testing.B) { eachSize(b, Options{Dither: true}, quantizeJob) }

func BenchmarkKeys(b *testing.B) {
	eachSize(b, Options{}, func(q Quantizer, src []float64) func() error {
		dst := make([]uint64, len(src)/q.Dim())
		return func() error { return Keys(q, dst, src) }
	})
}
