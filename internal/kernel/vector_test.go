//go:build (amd64 || arm64) && !purego

package kernel

import (
	"math"
	"math/rand/v2"
	"testing"
)

// A filter that turned every row down would pass all tests of the results, so
// this one checks that the vector code answers for ordinary rows.
func TestVectorCodeProvesOrdinaryRows(t *testing.T) {
	for _, i := range []isa{neon, avx2, avx512} {
		t.Run(names[i], func(t *testing.T) {
			if !i.available() {
				t.Skip("this CPU lacks the kernel")
			}
			widths := []int{2, 3, 8, 13, 101, maxTileWidth + 1}
			if !testing.Short() {
				widths = append(widths, maxTileWidth, 5000, 70_001)
			}
			for f := AnStar; f <= E8; f++ {
				for _, width := range widths {
					if f == E8 && width != 8 {
						continue
					}
					shape := Shape{f, width}
					checkShare[float64](t, i, shape, 0, 10)
					checkShare[float64](t, i, shape, 0, 1e12/float64(width*width))
					checkShare[float32](t, i, shape, 0, 1)
					checkShare[int64](t, i, shape, 1<<30+1, 10)
				}
			}
		})
	}
}

func checkShare[S Number](t *testing.T, i isa, shape Shape, den int64, reach float64) {
	t.Helper()
	const rows = 32
	rng := rand.New(rand.NewPCG(3, uint64(shape.Width)))
	src, dst := make([]S, rows*shape.Width), make([]int64, rows*shape.Width)
	for j := range src {
		src[j] = S((2*rng.Float64() - 1) * reach * math.Max(float64(den), 1))
	}
	w, m := new(workspace), methodFor(i, shape, len(src))
	if m == scalar {
		t.Fatalf("%v: %d rows go to scalar code", shape, rows)
	}
	w.vector.prepare(i, shape, m)
	proved := 0
	for start := 0; start < len(src); start += w.vector.group {
		end := min(start+w.vector.group, len(src))
		if closestInGroup(w, dst[start:end], src[start:end], den) {
			proved += (end-start)/shape.Width - len(w.vector.leftover)
		}
	}
	if proved < rows*3/4 {
		t.Errorf("%v, %T up to %g: %d of %d rows proved", shape, src[0], reach, proved, rows)
	}
}
