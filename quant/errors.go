package quant

import (
	"errors"
	"fmt"
	"math"
	"unsafe"

	"github.com/anstar-go/anstar"
)

// ErrBound means that a row's point, once rounded to the type that is written,
// is farther from the row than the bound. The bound is then too fine for floats
// of that size.
var ErrBound = errors.New("misses the bound")

var (
	errNoLattice   = fmt.Errorf("quant: %w: the zero Lattice has no points; use anstar.New or anstar.Parse", anstar.ErrShape)
	errNoQuantizer = fmt.Errorf("quant: %w: the zero Quantizer has no points; use New", anstar.ErrShape)
	errNoCode      = fmt.Errorf("quant: %w: the zero Code has no points; use NewCode", anstar.ErrShape)
	errTooFar      = fmt.Errorf("%w: the row is too many cells from the origin; use a larger bound, or an origin near the data", anstar.ErrRange)
)

func errMiss[F anstar.Float](distance, bound float64) error {
	advice := "use a larger bound, or subtract a common offset from the data"
	if unsafe.Sizeof(F(0)) == 4 {
		advice = "write float64, or use a larger bound"
	}
	if math.IsNaN(distance) || math.IsInf(distance, 0) {
		return fmt.Errorf("%w of %v: the point overflows %T; write a wider type, or scale the data down", ErrBound, bound, F(0))
	}
	return fmt.Errorf("%w of %v: rounded to %T, the point is %.6g away; %s", ErrBound, bound, F(0), distance, advice)
}

func errNotFinite(v float64) error { return fmt.Errorf("%v is %w", v, anstar.ErrNotFinite) }

func errIndexRange(l anstar.Lattice, u int64) error {
	return fmt.Errorf("%d is %w: the magnitudes in an index of %v must be below %d", u, anstar.ErrRange, l, indexLimit(l))
}

// firstBeyond returns the place of the first magnitude of limit or more, or -1.
func firstBeyond(values []int64, limit int64) int {
	for at, v := range values {
		if uint64(v+limit-1) > uint64(2*limit-2) {
			return at
		}
	}
	return -1
}

func (q Quantizer) countRows(values int) (int, error) {
	if q.plan == nil {
		return 0, errNoQuantizer
	}
	if values%q.plan.dim != 0 {
		return 0, fmt.Errorf("quant: %w: %d values are not whole rows of %d", anstar.ErrShape, values, q.plan.dim)
	}
	return values / q.plan.dim, nil
}

// countAnStarRows is countRows for the calls that only A_n^* has.
func (q Quantizer) countAnStarRows(values int) (int, error) {
	rows, err := q.countRows(values)
	if err != nil {
		return 0, err
	}
	if l := q.plan.frame.lattice; l.Family() != anstar.AnStar || l.Dim() != q.plan.dim {
		return 0, fmt.Errorf("quant: %v on rows of %d values is %w: simplexes and neighbors need A%[2]d*, in one block", l, q.plan.dim, anstar.ErrRange)
	}
	return rows, nil
}

// checkRows checks that dst and src hold the same number of q's rows.
func checkRows[D, S any](q Quantizer, dst []D, src []S) error {
	rows, err := q.countRows(len(src))
	if err != nil {
		return err
	}
	return checkOutput("dst", dst, rows, int64(q.plan.dim), src)
}

// checkOutput checks that dst has perRow values for each row, and that it is
// either apart from src or the very same memory.
func checkOutput[D, S any](name string, dst []D, rows int, perRow int64, src []S) error {
	if size := int64(len(dst)); size%perRow != 0 || size/perRow != int64(rows) {
		return fmt.Errorf("quant: %w: %s has %d values, and needs %d for each of %d rows", anstar.ErrShape, name, size, perRow, rows)
	}
	d, dEnd := addresses(dst)
	if s, sEnd := addresses(src); d == s && dEnd == sEnd && len(dst) == len(src) {
		return nil
	}
	return checkApart(name, dst, "the input without being the same slice", src)
}

func checkApart[A, B any](aName string, a []A, bName string, b []B) error {
	aStart, aEnd := addresses(a)
	bStart, bEnd := addresses(b)
	if max(aStart, bStart) < min(aEnd, bEnd) {
		return fmt.Errorf("quant: %w: %s overlaps %s", anstar.ErrShape, aName, bName)
	}
	return nil
}

func addresses[T any](s []T) (start, end uintptr) {
	start = uintptr(unsafe.Pointer(unsafe.SliceData(s)))
	return start, start + uintptr(len(s))*unsafe.Sizeof(*new(T))
}
