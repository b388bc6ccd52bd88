package main

import (
	"math/rand/v2"
	"slices"

	"github.com/anstar-go/anstar"
)

// A suite is a kind of input and of call. C always gets float64, a row at a time.
type suite struct {
	name       string
	reach, den int64 // values are multiples of 1/den, within ±reach
	call       func(l anstar.Lattice, in input) call
}

// An input has the same zero-sum rows as fractions and as floats.
type input struct {
	num    []int64
	den    int64
	floats []float64
}

// A call is one pass over the rows, and a way to get its points.
type call struct {
	pass   func() error
	points func() ([]float64, error)
}

var suites = []suite{
	{"batch", 10, 1 << 44, floatCall[float64](false)},
	{"float32", 10, 1 << 20, floatCall[float32](false)},
	{"row", 10, 1 << 44, floatCall[float64](true)},
	{"ties", 10, 10, floatCall[float64](false)},
	{"large", 5e8, 1 << 22, floatCall[float64](false)},
	{"rational", 10, 1000, rationalCall},
}

// draw returns rows of differences, taken in a circle.
func (s suite) draw(width, rows int) input {
	rng := rand.New(rand.NewPCG(8, uint64(width)))
	in := input{make([]int64, rows*width), s.den, make([]float64, rows*width)}
	for row := range slices.Chunk(in.num, width) {
		for j := range row {
			v := rng.Int64N(s.reach * s.den)
			row[j] += v
			row[(j+1)%width] -= v
		}
	}
	for i, num := range in.num {
		in.floats[i] = float64(num) / float64(s.den)
	}
	return in
}

func convert[To, From anstar.Float](from []From) []To {
	to := make([]To, len(from))
	for i, v := range from {
		to[i] = To(v)
	}
	return to
}

func floatCall[F anstar.Float](rowByRow bool) func(anstar.Lattice, input) call {
	return func(l anstar.Lattice, in input) call {
		dst, src, step := make([]F, len(in.floats)), convert[F](in.floats), len(in.floats)
		if rowByRow {
			step = l.Width()
		}
		return call{
			pass: func() error {
				for i := 0; i < len(src); i += step {
					if err := anstar.Closest(l, dst[i:i+step], src[i:i+step]); err != nil {
						return err
					}
				}
				return nil
			},
			points: func() ([]float64, error) { return convert[float64](dst), nil },
		}
	}
}

func rationalCall(l anstar.Lattice, in input) call {
	k := make([]int64, len(in.num))
	return call{
		pass: func() error { return anstar.ClosestRational(l, k, in.num, in.den) },
		points: func() ([]float64, error) {
			points := make([]float64, len(k))
			return points, anstar.Point(l, points, k)
		},
	}
}
