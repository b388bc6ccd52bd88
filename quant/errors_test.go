package quant_test

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/anstar-go/anstar"
	"github.com/anstar-go/anstar/quant"
)

func wantCause(tb testing.TB, err, cause error, words string) {
	tb.Helper()
	if !errors.Is(err, cause) || !strings.Contains(err.Error(), words) {
		tb.Errorf("got %v; want %v, with %q", err, cause, words)
	}
}

func TestNewRefusesWithTheCause(t *testing.T) {
	nan, inf := math.NaN(), math.Inf(1)
	for _, bound := range []float64{0, -1, nan, inf, 9e-151, 2e150} {
		_, err := quant.New(named("A2*"), bound, quant.Options{})
		wantCause(t, err, anstar.ErrRange, "from 1e-150 to 1e+150")
	}
	for _, c := range []struct {
		opts  quant.Options
		cause error
		words string
	}{
		{quant.Options{Blocks: -1}, anstar.ErrRange, "-1 blocks"},
		{quant.Options{Blocks: 1<<19 + 1}, anstar.ErrRange, "1 to 524288"},
		{quant.Options{Seed: 1}, anstar.ErrRange, "unless Dither"},
		{quant.Options{Origin: []float64{}}, anstar.ErrShape, "origin has 0 values"},
		{quant.Options{Origin: []float64{1, 2}, Blocks: 2}, anstar.ErrShape, "a row has 4"},
		{quant.Options{Origin: []float64{1, inf}}, anstar.ErrNotFinite, "entry 1"},
		{quant.Options{Metric: []float64{1, 0, 0}}, anstar.ErrShape, "2 by 2"},
		{quant.Options{Metric: []float64{1, 0, nan, 1}}, anstar.ErrNotFinite, "(1, 0)"},
		{quant.Options{Metric: []float64{1, 0.5, 0.4, 1}}, quant.ErrMetric, "not symmetric"},
		{quant.Options{Metric: []float64{1, 0, 0, 0}}, quant.ErrMetric, "not positive definite"},
		{quant.Options{Metric: []float64{1, 2, 2, 1}}, quant.ErrMetric, "not positive definite"},
		{quant.Options{Metric: []float64{1, 1, 1, 1}}, quant.ErrMetric, "singular"},
		{quant.Options{Metric: []float64{3, 3, 3, 3}}, quant.ErrMetric, "singular"},
		{quant.Options{Metric: []float64{1e-300, 1e300, 1e300, 1e-300}}, quant.ErrMetric, "not positive definite"},
	} {
		_, err := quant.New(named("A2*"), 1, c.opts)
		wantCause(t, err, c.cause, c.words)
	}
	_, err := quant.New(anstar.Lattice{}, 1, quant.Options{})
	wantCause(t, err, anstar.ErrShape, "zero Lattice")
	_, err = quant.NewCode(anstar.Lattice{}, 2)
	wantCause(t, err, anstar.ErrShape, "zero Lattice")
	_, err = quant.NewCode(named("E8"), 1)
	wantCause(t, err, anstar.ErrRange, "from 2 to")
}

func TestNewKeepsItsOwnCopies(t *testing.T) {
	s, row := newSetup(t, "A2*", 1, quant.Options{Origin: []float64{1, 2}, Metric: []float64{2, 1, 1, 2}}), []float64{5, 6}
	want := pointsOf[float64](t, s.Quantizer, row)
	clear(s.opts.Origin)
	clear(s.opts.Metric)
	wantSame(t, "point", pointsOf[float64](t, s.Quantizer, row), want)
}

// A call is one function of the package on rows of A_2^*, with slices of its own.
// Its input is two floats or integers a row, and written tells which rows it wrote.
type call struct {
	run     func() error
	written func() []bool
}

func newCall[T int64 | uint64 | float32 | float64](rows, perRow int, run func(dst []T) error) call {
	const untouched = 12345678
	dst := slices.Repeat([]T{untouched}, rows*perRow)
	return call{func() error { return run(dst) }, func() (written []bool) {
		for row := range slices.Chunk(dst, perRow) {
			written = append(written, slices.ContainsFunc(row, func(v T) bool { return v != untouched }))
		}
		return written
	}}
}

func callsOnFloats(q quant.Quantizer, rows int, src []float64) map[string]call {
	weights, keys := make([]float64, 3*rows), make([]uint64, 3*rows)
	return map[string]call{
		"Quantize":         newCall(rows, 2, func(dst []float64) error { return quant.Quantize(q, dst, src) }),
		"Quantize float32": newCall(rows, 2, func(dst []float32) error { return quant.Quantize(q, dst, src) }),
		"Index":            newCall(rows, 2, func(dst []int64) error { return quant.Index(q, dst, src) }),
		"Keys":             newCall(rows, 1, func(dst []uint64) error { return quant.Keys(q, dst, src) }),
		"Enclose":          newCall(rows, 6, func(dst []int64) error { return quant.Enclose(q, dst, weights, src) }),
		"EncloseKeys":      newCall(rows, 3, func(dst []float64) error { return quant.EncloseKeys(q, keys, dst, src) }),
	}
}

func callsOnIntegers(q quant.Quantizer, c quant.Code, rows int, index []int64) map[string]call {
	return map[string]call{
		"Decode":       newCall(rows, 2, func(dst []float64) error { return quant.Decode(q, dst, index) }),
		"Neighbors":    newCall(rows, 12, func(dst []int64) error { return quant.Neighbors(q, dst, index) }),
		"NeighborKeys": newCall(rows, 6, func(dst []uint64) error { return quant.NeighborKeys(q, dst, index) }),
		"Code.Decode":  newCall(rows, 2, func(dst []int64) error { return c.Decode(dst, index) }),
	}
}

func TestBadRowStopsTheCallThere(t *testing.T) {
	const rows = 530
	check := func(calls map[string]call, row, col int, cause error) {
		t.Helper()
		want := slices.Concat(slices.Repeat([]bool{true}, row), make([]bool, rows-row))
		for name, c := range calls {
			wantFault(t, c.run(), row, col, cause)
			wantSame(t, name+": rows written", c.written(), want)
		}
	}
	for _, opts := range []quant.Options{{}, {Dither: true, Metric: randomMetric(2, 1)}} {
		q := newSetup(t, "A2*", 0.5, opts).From(1000)
		for _, row := range []int{0, 1, 6, 255, 256, rows - 2} {
			for _, c := range []struct {
				value float64
				col   int
				cause error
			}{{math.NaN(), 1, anstar.ErrNotFinite}, {math.Inf(-1), 1, anstar.ErrNotFinite}, {1e17, -1, anstar.ErrRange}, {math.MaxFloat64, -1, anstar.ErrRange}} {
				src := noise[float64](2*rows, 9, 1)
				src[2*row+1], src[2*row+2] = c.value, math.NaN()
				check(callsOnFloats(q, rows, src), row, c.col, c.cause)
			}
			for _, u := range []int64{math.MinInt64, math.MaxInt64, 1 << 61 / 3} {
				index := make([]int64, 2*rows)
				index[2*row+1], index[2*row+2] = u, u
				check(callsOnIntegers(q, newCode(t, "A2*", 3), rows, index), row, 1, anstar.ErrRange)
			}
		}
	}
}

func TestMissComesBeforeALaterFault(t *testing.T) {
	q, dst := newSetup(t, "Z1", 0.001, quant.Options{}).Quantizer, []float32{9, 9, 9}
	err := quant.Quantize(q, dst, []float64{0, 1e6 + 0.03, math.NaN()})
	wantFault(t, err, 1, -1, quant.ErrBound)
	wantCause(t, err, quant.ErrBound, "write float64")
	wantSame(t, "dst", dst, []float32{0, 9, 9})
}

func TestDecodeRefusesAPointThatOverflows(t *testing.T) {
	q := newSetup(t, "Z2", 1e30, quant.Options{}).Quantizer
	wantFault(t, quant.Decode(q, make([]float32, 4), []int64{1, 1, 1, 1e10}), 1, 1, anstar.ErrRange)
}

func TestWrongShapesWriteNothing(t *testing.T) {
	q, code := newSetup(t, "A2*", 1, quant.Options{}).Quantizer, newCode(t, "A2*", 3)
	for _, c := range []struct {
		q      quant.Quantizer
		code   quant.Code
		values int
	}{{q, code, 2}, {q, code, 5}, {q, code, 6}, {quant.Quantizer{}, quant.Code{}, 4}} {
		for _, calls := range []map[string]call{callsOnFloats(c.q, 2, make([]float64, c.values)), callsOnIntegers(c.q, c.code, 2, make([]int64, c.values))} {
			for name, call := range calls {
				wantCause(t, call.run(), anstar.ErrShape, "quant: ")
				wantSame(t, name+": rows written", call.written(), []bool{false, false})
			}
		}
	}
	floats, ints := make([]float64, 20), make([]int64, 20)
	for _, err := range []error{
		quant.Quantize(q, floats[1:5], floats[:4]),
		quant.Distance(q, floats[:2], floats[1:5], floats[10:14]),
		quant.Distance(q, floats[:2], floats[10:14], floats[1:5]),
		quant.Distance(q, floats[:2], floats[4:6], floats[10:14]),
		quant.Enclose(q, ints[:6], floats[:3], floats[:2]),
		quant.Enclose(q, ints[:6], floats[5:7], floats[:2]),
		quant.Neighbors(q, ints[:12], ints[:2]),
		code.Encode(ints[:4], make([]bool, 1), ints[:4]),
		code.Encode(ints[:4], nil, ints[2:6]),
		code.Pack(make([]byte, 2), ints[:2]),
		code.Pack(make([]byte, 1), ints[:3]),
		code.Unpack(ints[:2], nil),
		quant.Code{}.Pack(nil, nil),
	} {
		wantCause(t, err, anstar.ErrShape, "quant: ")
	}
	wantFault(t, code.Pack(make([]byte, 1), []int64{0, 1, -1, 2}), 1, 0, anstar.ErrRange)
}

func TestNoRowsIsFine(t *testing.T) {
	q := newSetup(t, "A2*", 1, quant.Options{}).Quantizer
	for _, calls := range []map[string]call{callsOnFloats(q, 0, nil), callsOnIntegers(q, newCode(t, "A2*", 3), 0, nil)} {
		for _, c := range calls {
			noError(t, c.run())
		}
	}
}

func TestWarmCallsAllocateNothing(t *testing.T) {
	if testing.Short() {
		t.Skip("under the race detector a pool drops its scratch")
	}
	const rows = 300
	code, src, digits := newCode(t, "A2*", 5), noise[float64](2*rows, 9, 1), randomDigits(2*rows, 5)
	bytes, overload := packed(t, code, digits), make([]bool, rows)
	for _, opts := range []quant.Options{{}, {Dither: true, Metric: randomMetric(2, 1)}} {
		q := newSetup(t, "A2*", 1, opts).Quantizer
		for _, calls := range []map[string]call{callsOnFloats(q, rows, src), callsOnIntegers(q, code, rows, digits), {
			"Distance": newCall(rows, 1, func(dst []float64) error { return quant.Distance(q, dst, src, src) }),
			"Encode":   newCall(rows, 2, func(dst []int64) error { return code.Encode(dst, overload, digits) }),
			"Pack":     {run: func() error { return code.Pack(bytes, digits) }},
			"Unpack":   newCall(rows, 2, func(dst []int64) error { return code.Unpack(dst, bytes) }),
		}} {
			for name, c := range calls {
				if count := testing.AllocsPerRun(20, func() { noError(t, c.run()) }); count != 0 {
					t.Errorf("%s allocates %v times", name, count)
				}
			}
		}
	}
}
