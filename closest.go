package anstar

import (
	"fmt"
	"math"
	"unsafe"

	"github.com/anstar-go/anstar/internal/kernel"
)

// Float is the type of a coordinate.
type Float interface{ float32 | float64 }

// Closest writes to dst the point of l closest to each row of src.
func Closest[F Float](l Lattice, dst, src []F) error {
	return closestToFloats(l, dst, src)
}

// ClosestInt writes to dst the integer form of the point of l closest to each
// row of src.
func ClosestInt[F Float](l Lattice, dst []int64, src []F) error {
	return closestToFloats(l, dst, src)
}

func closestToFloats[D kernel.Number, F Float](l Lattice, dst []D, src []F) error {
	// A call for one row is short enough for these checks to count.
	if oneRow := len(src) == l.width && len(dst) == l.width && l.width > 0; !oneRow || overlapsPartly(dst, src) {
		if err := checkShape(l, dst, src); err != nil {
			return err
		}
	}
	done := kernel.Closest(l.shape(), dst, src, 0)
	if done == len(src) {
		return nil
	}
	if v := float64(src[done]); math.IsNaN(v) || math.IsInf(v, 0) {
		return l.errorAt(done, fmt.Errorf("%v is %w", v, ErrNotFinite))
	}
	return l.errorAt(done, fmt.Errorf("%v is %w: the magnitude must be below 2^50", src[done], ErrRange))
}

// ClosestRational writes to dst the integer form of the point of l closest to
// each row of num/den, taken as exact fractions. It gives ErrRange if den is
// not positive, or if |num/den| reaches 2^50.
func ClosestRational(l Lattice, dst, num []int64, den int64) error {
	if err := checkShape(l, dst, num); err != nil {
		return err
	}
	if den <= 0 {
		return fmt.Errorf("anstar: denominator %d is %w: it must be positive", den, ErrRange)
	}
	done := kernel.Closest(l.shape(), dst, num, den)
	if done == len(num) {
		return nil
	}
	return l.errorAt(done, fmt.Errorf("%d/%d is %w: the magnitude must be below 2^50", num[done], den, ErrRange))
}

// Point writes to dst the point that each row of k is the integer form of, in
// the same bits that Closest gives. For AnStar it takes any k, and writes
// k - mean(k); for the others, a row that is no point's integer form gives
// ErrNotInLattice. A magnitude of 2^52 or more gives ErrRange.
func Point[F Float](l Lattice, dst []F, k []int64) error {
	if err := checkShape(l, dst, k); err != nil {
		return err
	}
	shape := l.shape()
	for start := 0; start < len(k); start += shape.Width {
		row := k[start : start+shape.Width]
		for j, v := range row {
			if v <= -kernel.FormLimit || v >= kernel.FormLimit {
				return l.errorAt(start+j, fmt.Errorf("%d is %w: the magnitude must be below 2^52", v, ErrRange))
			}
		}
		if rule := kernel.BrokenRule(shape.Family, row); rule != "" {
			return &RowError{start / shape.Width, -1, fmt.Errorf("%w %v: %s", ErrNotInLattice, l, rule)}
		}
		kernel.WritePoint(shape.Family, dst[start:start+shape.Width], row)
	}
	return nil
}

// Kernel returns the name of the code in use: "avx512", "avx2", "neon" or
// "portable". It is the fastest that the CPU and the build have, unless
// ANSTAR_KERNEL named another of those at start-up.
func Kernel() string { return kernel.Name() }

func (l Lattice) shape() kernel.Shape {
	return kernel.Shape{Family: kernel.Family(l.family), Width: l.Width()}
}

func (l Lattice) errorAt(index int, cause error) error {
	return &RowError{index / l.Width(), index % l.Width(), cause}
}

func checkShape[D, S kernel.Number](l Lattice, dst []D, src []S) error {
	switch width := l.Width(); {
	case width == 0:
		return fmt.Errorf("anstar: %w: the zero Lattice has no points; use New or Parse", ErrShape)
	case len(dst) != len(src):
		return fmt.Errorf("anstar: %w: dst has %d values and the input has %d", ErrShape, len(dst), len(src))
	case len(src) != width && len(src)%width != 0:
		return fmt.Errorf("anstar: %w: %d values are not whole rows of %v, which have %d", ErrShape, len(src), l, width)
	case overlapsPartly(dst, src):
		return fmt.Errorf("anstar: %w: dst overlaps the input without being the same slice", ErrShape)
	}
	return nil
}

func overlapsPartly[D, S kernel.Number](dst []D, src []S) bool {
	d, s := uintptr(unsafe.Pointer(unsafe.SliceData(dst))), uintptr(unsafe.Pointer(unsafe.SliceData(src)))
	dEnd, sEnd := d+uintptr(len(dst))*unsafe.Sizeof(D(0)), s+uintptr(len(src))*unsafe.Sizeof(S(0))
	return d < sEnd && s < dEnd && (d != s || dEnd != sEnd)
}
