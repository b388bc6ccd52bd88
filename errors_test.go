package anstar_test

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"
	"unsafe"

	"github.com/anstar-go/anstar"
	"github.com/anstar-go/anstar/internal/latticetest"
)

// A badValue is one that a call must refuse, for the given cause.
type badValue[S latticetest.Value] struct {
	value S
	cause error
}

func badFloats[F anstar.Float]() []badValue[F] {
	return []badValue[F]{
		{F(math.NaN()), anstar.ErrNotFinite},
		{latticetest.Limit, anstar.ErrRange},
		{F(math.Inf(1)), anstar.ErrNotFinite},
		{-latticetest.Limit, anstar.ErrRange},
		{F(math.Inf(-1)), anstar.ErrNotFinite},
		{-1 << 63, anstar.ErrRange},
		{F(math.Float64frombits(math.MaxUint64)), anstar.ErrNotFinite},
		{1 << 64, anstar.ErrRange},
		{math.MaxFloat32, anstar.ErrRange},
	}
}

func outOfRange(values ...int64) []badValue[int64] {
	var bad []badValue[int64]
	for _, v := range values {
		bad = append(bad, badValue[int64]{v, anstar.ErrRange})
	}
	return bad
}

var badForms = outOfRange(1<<52, -1<<52, math.MaxInt64, math.MinInt64, 1<<52+2)

func badNumerators(den int64) []badValue[int64] {
	least, greatest := latticetest.NumeratorRange(den)
	if least == math.MinInt64 {
		return nil
	}
	if greatest == math.MaxInt64 {
		return outOfRange(math.MinInt64)
	}
	return outOfRange(greatest+1, least-1, math.MaxInt64, math.MinInt64, greatest+2)
}

// checkBadValues puts a bad value at each position in turn, with another in the
// last place of the input, which must not be the one reported.
func (c call[D, S]) checkBadValues(t *testing.T, positions []int) {
	width, last := c.lattice.Width(), len(c.src)-1
	src, dst := slices.Clone(c.src), make([]D, len(c.src))
	blank := filled[D](len(c.src))
	for i, at := range positions {
		if at > last {
			continue
		}
		bad := c.bad[i%len(c.bad)]
		copy(src, c.src)
		if i%4 == 3 {
			src[last] = c.bad[0].value
		}
		src[at] = bad.value
		copy(dst, blank)
		c.checkRefusal(t, dst, src, anstar.RowError{Row: at / width, Col: at % width, Err: bad.cause})
		if same, ok := any(src).([]D); ok {
			c.checkRefusal(t, same, src, anstar.RowError{Row: at / width, Col: at % width, Err: bad.cause})
		}
	}
}

// checkRefusal expects the rows before want.Row to be written, and no others.
func (c call[D, S]) checkRefusal(t *testing.T, dst []D, src []S, want anstar.RowError) {
	expected := slices.Clone(dst)
	copy(expected, c.want[:want.Row*c.lattice.Width()])
	err := c.f(c.lattice, dst, src)
	var got *anstar.RowError
	if !errors.As(err, &got) || got.Row != want.Row || got.Col != want.Col || !onlyCause(err, want.Err) {
		t.Fatalf("%v: got the error %v, want %v", c, err, &want)
	}
	if err := c.mismatch(dst, expected); err != nil {
		t.Fatalf("after %v: %v", got, err)
	}
}

// onlyCause reports whether err has the given cause and none of the other three.
func onlyCause(err, cause error) bool {
	for _, e := range []error{anstar.ErrShape, anstar.ErrNotFinite, anstar.ErrRange, anstar.ErrNotInLattice} {
		if errors.Is(err, e) != errors.Is(cause, e) {
			return false
		}
	}
	return true
}

func TestBadValueAtEveryPositionOfATile(t *testing.T) {
	s := &suite{t: t}
	widths := sized([]int{1, 2, 3, 4, 7, 8, 13, 16}, []int{3, 8})
	for _, l := range latticetest.OfWidth(widths...) {
		s.addEveryType(l, sized(2*tileRows, tileRows))
	}
	s.each(func(t *testing.T, c trial) { c.checkBadValues(t, span(0, 2*tileRows*slices.Max(widths))) })
}

func TestBadValueAlongAWideRow(t *testing.T) {
	s := &suite{t: t}
	for _, l := range latticetest.OfWidth(sized([]int{19, 45, 267}, []int{19})...) {
		s.addEveryType(l, 2)
	}
	s.each(func(t *testing.T, c trial) { c.checkBadValues(t, span(0, 2*267)) })
}

func TestBadValueInALaterGroup(t *testing.T) {
	values := sized(9000, 1500)
	var positions []int
	for at := 0; at < values; at += sized(509, 251) {
		positions = append(positions, at)
	}
	s := &suite{t: t}
	for _, l := range latticetest.OfWidth(sized([]int{3, 8, 41}, []int{8})...) {
		s.addEveryType(l, values/l.Width())
	}
	s.each(func(t *testing.T, c trial) { c.checkBadValues(t, positions) })
}

func TestBadNumeratorsOfEveryDenominator(t *testing.T) {
	s := &suite{t: t}
	for _, l := range latticetest.OfWidth(8) {
		for _, den := range []int64{1, 2, 3, 1<<13 - 1, 1 << 13} {
			s.addRationals(l, latticetest.MixedRationals, den, tileRows)
		}
	}
	s.each(func(t *testing.T, c trial) { c.checkBadValues(t, span(60, 80)) })
}

// checkShapes needs at least three rows of at least two values.
func (c call[D, S]) checkShapes(t *testing.T) {
	width, n := c.lattice.Width(), len(c.src)
	if err := c.f(c.lattice, nil, nil); err != nil {
		t.Errorf("%v: no rows: %v", c, err)
	}
	for _, bad := range []struct {
		name     string
		lattice  anstar.Lattice
		dst, src int
	}{
		{"a short dst", c.lattice, n - width, n},
		{"a long dst", c.lattice, n, n - width},
		{"an empty dst", c.lattice, 0, n},
		{"an empty input", c.lattice, n, 0},
		{"a partial last row", c.lattice, n - 1, n - 1},
		{"less than a row", c.lattice, width - 1, width - 1},
		{"the zero Lattice", anstar.Lattice{}, n, n},
		{"the zero Lattice and no rows", anstar.Lattice{}, 0, 0},
	} {
		dst := filled[D](n)
		err := c.f(bad.lattice, dst[:bad.dst], c.src[:bad.src])
		if !onlyCause(err, anstar.ErrShape) || !sameBits(dst, filled[D](n)) {
			t.Errorf("%v: %s gave %v and left dst as %v, want ErrShape and nothing written", c, bad.name, err, dst)
		}
	}
	c.checkOverlaps(t)
}

// checkOverlaps slides dst across the input in one block of memory.
func (c call[D, S]) checkOverlaps(t *testing.T) {
	n := len(c.src)
	dstSize, srcSize := int(unsafe.Sizeof(D(0))), int(unsafe.Sizeof(S(0)))
	memory := make([]int64, 3*n)
	src := unsafe.Slice((*S)(unsafe.Pointer(&memory[n])), n)
	for offset := -n * dstSize; offset < n*srcSize+dstSize; offset += dstSize {
		if offset == 0 && dstSize == srcSize {
			continue // in place
		}
		dst := unsafe.Slice((*D)(unsafe.Add(unsafe.Pointer(&memory[n]), offset)), n)
		copy(src, c.src)
		before := slices.Clone(memory)
		err := c.f(c.lattice, dst, src)
		if offset == -n*dstSize || offset >= n*srcSize {
			if err = errors.Join(err, c.mismatch(dst, c.want)); err != nil {
				t.Fatalf("dst only touches the input: %v", err)
			}
		} else if !onlyCause(err, anstar.ErrShape) || !slices.Equal(memory, before) {
			t.Fatalf("%v: dst %d bytes from the input gave %v, want ErrShape and nothing written", c, offset, err)
		}
	}
}

func TestShapeErrors(t *testing.T) {
	s := &suite{t: t}
	for _, l := range latticetest.OfWidth(3, 8) {
		s.addEveryType(l, 3)
	}
	s.each(func(t *testing.T, c trial) { c.checkShapes(t) })
}

func TestBadDenominator(t *testing.T) {
	for _, l := range latticetest.OfWidth(8) {
		for _, den := range []int64{0, -1, -8, math.MinInt64} {
			for _, n := range []int{0, 8, 8 * tileRows} {
				dst := filled[int64](n)
				err := anstar.ClosestRational(l, dst, make([]int64, n), den)
				if !onlyCause(err, anstar.ErrRange) || !sameBits(dst, filled[int64](n)) {
					t.Errorf("%v: den %d gave %v and left dst as %v, want ErrRange and nothing written", l, den, err, dst)
				}
			}
		}
	}
}

func TestErrorsNameThePlaceAndTheCause(t *testing.T) {
	l, floats, ints := mustParse(t, "D2"), make([]float64, 4), make([]int64, 4)
	for _, c := range []struct {
		err  error
		want []string
	}{
		{anstar.Closest(l, floats, []float64{0, 0, math.NaN(), 0}), []string{"row 1, column 0", "NaN", "not finite"}},
		{anstar.ClosestInt(l, ints, []float64{0, -math.MaxFloat64, 0, 0}), []string{"row 0, column 1", "-1.797", "2^50"}},
		{anstar.ClosestRational(l, ints, []int64{0, 0, 0, 3 << 50}, 3), []string{"row 1, column 1", "3377699720527872/3", "2^50"}},
		{anstar.ClosestRational(l, ints, ints, -7), []string{"denominator -7", "positive"}},
		{anstar.Point(l, floats, []int64{0, 0, 0, 1}), []string{"row 1:", "D2", "even"}},
		{anstar.Point(l, floats, []int64{0, 1 << 52, 0, 0}), []string{"row 0, column 1", "2^52"}},
		{anstar.Closest(l, floats[:3], floats[:3]), []string{"3 values", "D2"}},
	} {
		for _, want := range c.want {
			if c.err == nil || !strings.Contains(c.err.Error(), want) {
				t.Errorf("the error %q does not mention %q", c.err, want)
			}
		}
	}
}
