//go:build !purego

package quant

import (
	"unsafe"

	"github.com/anstar-go/anstar"
)

// These do the first rows of a map or of the check in AVX2, and return how many.
// The Go code that calls them is the specification, and does the rest.

const lanes = 4

// groupsOf returns how many groups of rows the assembly is to take. It follows
// the search's choice of kernel, which ANSTAR_KERNEL can change.
func groupsOf(rows, n int) int {
	if n < 2 || rows < lanes || anstar.Kernel() == "portable" {
		return 0
	}
	return rows / lanes
}

func isNarrow[F anstar.Float]() bool { return unsafe.Sizeof(F(0)) == 4 }

// pointerTo returns the start of s, which must have so many values.
func pointerTo[T any](s []T, values int) unsafe.Pointer {
	_ = s[values-1]
	return unsafe.Pointer(&s[0])
}

func liftInLanes[F anstar.Float](axes []axis, y []float64, v []F, rows int) (done int) {
	n, groups := len(axes), groupsOf(rows, len(axes))
	switch {
	case groups == 0:
	case isNarrow[F]():
		lift32(pointerTo(y, rows*(n+1)), pointerTo(v, rows*n), &axes[0], n, groups)
	default:
		lift64(pointerTo(y, rows*(n+1)), pointerTo(v, rows*n), &axes[0], n, groups)
	}
	return groups * lanes
}

// lowerInLanes does no rows if an integer is outside [-2^30, 2^30).
func lowerInLanes[F anstar.Float](axes []axis, v []F, k []int64, rows int) (done int) {
	n, groups, ok := len(axes), groupsOf(rows, len(axes)), false
	switch {
	case groups == 0:
	case isNarrow[F]():
		ok = lower32(pointerTo(v, rows*n), pointerTo(k, rows*(n+1)), &axes[0], n, groups)
	default:
		ok = lower64(pointerTo(v, rows*n), pointerTo(k, rows*(n+1)), &axes[0], n, groups)
	}
	if !ok {
		return 0
	}
	return groups * lanes
}

func squaresInLanes[A, B anstar.Float](sums []float64, a []A, b []B, n int) (done int) {
	groups := groupsOf(len(sums), n)
	if groups == 0 {
		return 0
	}
	switch pa, pb := pointerTo(a, len(sums)*n), pointerTo(b, len(sums)*n); {
	case isNarrow[A]() && isNarrow[B]():
		squares32(&sums[0], pa, pb, n, groups)
	case isNarrow[A]():
		squares64And32(&sums[0], pb, pa, n, groups)
	case isNarrow[B]():
		squares64And32(&sums[0], pa, pb, n, groups)
	default:
		squares64(&sums[0], pa, pb, n, groups)
	}
	return groups * lanes
}

//go:noescape
func lift64(y, v unsafe.Pointer, axes *axis, n, groups int)

//go:noescape
func lift32(y, v unsafe.Pointer, axes *axis, n, groups int)

//go:noescape
func lower64(v, k unsafe.Pointer, axes *axis, n, groups int) (ok bool)

//go:noescape
func lower32(v, k unsafe.Pointer, axes *axis, n, groups int) (ok bool)

//go:noescape
func squares64(sums *float64, a, b unsafe.Pointer, n, groups int)

//go:noescape
func squares32(sums *float64, a, b unsafe.Pointer, n, groups int)

//go:noescape
func squares64And32(sums *float64, a, b unsafe.Pointer, n, groups int)
