//go:build (amd64 || arm64) && !purego

package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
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

func TestSingleStagesProveOrdinaryRows(t *testing.T) {
	for _, name := range names[neon:] {
		t.Run(name, func(t *testing.T) {
			restore, ok := Use(name)
			defer restore()
			if !ok {
				t.Skip("this CPU lacks the kernel")
			}
			rng := rand.New(rand.NewPCG(6, 6))
			for width := 2; width <= min(16*active.lanes(), maxSingleWidth); width++ {
				y, got, want := make([]float64, width), make([]float64, width), make([]float64, width)
				for j := range y {
					y[j] = 10 * rng.NormFloat64()
				}
				y[0] = 1e-40 // too fine for the short stage, which would hide a refusal
				closestExact(new(row), Shape{AnStar, width}, want, y, 0)
				if filterFew(width, got, y) != width || !slices.Equal(got, want) {
					t.Errorf("%v: got %v, want %v", y, got, want)
				}
			}
		})
	}
}

func TestSecondSearchProvesCosetTies(t *testing.T) {
	for _, i := range []isa{neon, avx2, avx512} {
		t.Run(names[i], func(t *testing.T) {
			if !i.available() {
				t.Skip("this CPU lacks the kernel")
			}
			w, rng := new(workspace), rand.New(rand.NewPCG(8, 8))
			w.vector.prepare(i, Shape{E8, 8}, tiled)
			y := make([]float64, w.vector.group)
			for j := 0; j < len(y); j += 2 {
				offset := float64(rng.Int64N(1<<40)) / (1 << 44)
				y[j], y[j+1] = 0.25+offset, 0.25-offset
			}
			for _, want := range []int{len(y) / 8, 0} {
				if !closestInGroup(w, make([]float64, len(y)), y, 0) || len(w.vector.leftover) != want {
					t.Errorf("%d rows are left over, want %d", len(w.vector.leftover), want)
				}
			}
		})
	}
}

func TestFineBucketsProveAnOrdinaryRow(t *testing.T) {
	for _, i := range []isa{neon, avx2, avx512} {
		t.Run(names[i], func(t *testing.T) {
			if !i.available() {
				t.Skip("this CPU lacks the kernel")
			}
			shape, rng := Shape{AnStar, fineWidth + 3}, rand.New(rand.NewPCG(7, 7))
			y, got, want := make([]float64, shape.Width), make([]int64, shape.Width), make([]int64, shape.Width)
			for j := range y {
				y[j] = 10 * rng.Float64()
			}
			w := new(workspace)
			closestExact(&w.row, shape, want, y, 0)
			w.vector.prepare(i, shape, wide)
			if proved := closestInGroup(w, got, y, 0); !proved || !slices.Equal(got, want) {
				t.Errorf("proved: %v; equal to the exact stage: %v", proved, slices.Equal(got, want))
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
