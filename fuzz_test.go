package anstar_test

import (
	"math"
	"slices"
	"testing"

	"github.com/anstar-go/anstar"
	"github.com/anstar-go/anstar/internal/latticetest"
)

// FuzzClosest reads data as float64 values when den is 0, as float32 values when
// it is negative, and otherwise as numerators.
func FuzzClosest(f *testing.F) {
	for _, l := range latticetest.OfWidth(sized([]int{2, 3, 8, 19}, []int{8})...) {
		family, dim := uint8(l.Family()-1), uint8(l.Dim()-1)
		f.Add(family, dim, int64(0), bytesOf(latticetest.Rows[float64](l, latticetest.Mixed, 3, 1)))
		f.Add(family, dim, int64(-1), bytesOf(latticetest.Rows[float32](l, latticetest.Mixed, 3, 2)))
		f.Add(family, dim, int64(60), bytesOf(latticetest.Numerators(l, latticetest.MixedRationals, 60, 3, 3)))
	}
	f.Add(uint8(0), uint8(1), int64(0), bytesOf([]float64{0.9, 0.05, 0.05, 1, math.NaN(), 1 << 50}))
	f.Add(uint8(2), uint8(0), int64(1), bytesOf([]int64{5, math.MinInt64}))

	f.Fuzz(func(t *testing.T, family, dim uint8, den int64, data []byte) {
		l, err := anstar.New(anstar.Family(family%6+1), int(dim)+1)
		if err != nil {
			l = mustParse(t, "E8")
		}
		switch {
		case den == 0:
			fuzzFloats[float64](t, l, data)
		case den < 0:
			fuzzFloats[float32](t, l, data)
		default:
			least, greatest := latticetest.NumeratorRange(den)
			c := rationalTrial(l, "fuzzed", nil, den, nil).(call[int64, int64])
			fuzzCall(t, c, data, func(num []int64) []int64 { return latticetest.SolveRational(l, num, den).Int },
				func(v int64) error {
					if v < least || v > greatest {
						return anstar.ErrRange
					}
					return nil
				})
		}
	})
}

func fuzzFloats[F anstar.Float](t *testing.T, l anstar.Lattice, data []byte) {
	fault := func(v F) error {
		switch y := math.Abs(float64(v)); {
		case math.IsNaN(y) || math.IsInf(y, 0):
			return anstar.ErrNotFinite
		case y >= latticetest.Limit:
			return anstar.ErrRange
		}
		return nil
	}
	fuzzCall(t, call[F, F]{name: "fuzzed", lattice: l, f: anstar.Closest[F]}, data,
		func(src []F) []F { return latticetest.Coordinates[F](latticetest.Solve(l, src)) }, fault)
	fuzzCall(t, call[int64, F]{name: "fuzzed", lattice: l, f: anstar.ClosestInt[F]}, data,
		func(src []F) []int64 { return latticetest.Solve(l, src).Int }, fault)
}

// fuzzCall pads data with zeros to whole rows. The rows before the first faulty
// value are repeated, so that they fill a tile.
func fuzzCall[D, S latticetest.Value](t *testing.T, c call[D, S], data []byte, solve func([]S) []D, fault func(S) error) {
	const mostRows = 8
	width := c.lattice.Width()
	rowBytes := len(bytesOf(make([]S, width)))
	values := make([]S, min(max(len(data)-1, 0)/rowBytes+1, mostRows)*width)
	copy(bytesOf(values), data)

	good := values
	at := slices.IndexFunc(values, func(v S) bool { return fault(v) != nil })
	if at >= 0 {
		good = values[:at/width*width]
	}
	c.src, c.want = slices.Repeat(good, tileRows), slices.Repeat(solve(good), tileRows)
	if at < 0 {
		(&suite{t: t, trials: []trial{c}}).run()
		return
	}
	want := anstar.RowError{Row: len(c.src) / width, Col: at % width, Err: fault(values[at])}
	c.src = append(c.src, values[len(good):]...)
	latticetest.EachKernel(t, func(t *testing.T) { c.checkRefusal(t, filled[D](len(c.src)), c.src, want) })
}
