// Package kernel finds closest points. It trusts its caller for the shape of
// the slices, and checks only the values.
//
// The exact code is the specification: row.go splits a row into integers and
// residuals, one file for each kind of lattice searches it, and point.go writes
// the result. In front of it stand filters: filter.go and fractions.go in plain
// Go, and tile.go, wide.go and single.go on vectors. A filter answers for the rows
// whose result it can prove, and hands the others on.
package kernel

import (
	"sync"
	"unsafe"
)

// Family mirrors anstar.Family.
type Family uint8

// The families, with anstar's numbers.
const (
	AnStar Family = iota + 1
	An
	Zn
	Dn
	DnStar
	E8
)

const (
	// MaxWidth is the most values that a row may have.
	MaxWidth = 1 << 20
	// FormLimit bounds the magnitudes in an integer form.
	FormLimit = 1 << 52

	valueLimit = 1 << 50
	// stackBuckets serve rows so narrow that the pool would take as long as the search.
	stackBuckets = 20
)

// A Shape is a lattice, by its family and the number of values in a row.
type Shape struct {
	Family Family
	Width  int
}

// Number is the type of a value. An int64 is a numerator on the way in, and
// part of an integer form on the way out.
type Number interface{ float32 | float64 | int64 }

func isInteger[T Number]() bool { return T(1)/2 == 0 }

func isFloat32[T Number]() bool { return unsafe.Sizeof(T(0)) == 4 }

// A workspace is the scratch of one call.
type workspace struct {
	row    row
	vector vectorScratch
}

var workspaces = sync.Pool{New: func() any { return new(workspace) }}

// Closest writes to dst the closest point to each row of src, whose integers
// are numerators over den. It returns len(src), or the index of the first value
// that is not finite or is past the limit; only the rows before that one are
// then written.
func Closest[D, S Number](shape Shape, dst []D, src []S, den int64) int {
	done := 0
	if shape.Family == AnStar && !isInteger[S]() {
		if active != portable {
			done = filterFew(shape.Width, dst, src)
		} else if shape.Width < stackBuckets {
			var buckets [stackBuckets]int64
			done = filterAnStar(dst, src, buckets[:shape.Width+1])
		}
		if done == len(src) {
			return done
		}
	}
	w := workspaces.Get().(*workspace)
	done += closestOnKernel(w, shape, dst[done:], src[done:], den)
	workspaces.Put(w)
	return done
}

// closestPortable is Closest in plain Go.
func closestPortable[D, S Number](r *row, shape Shape, dst []D, src []S, den int64) int {
	if shape.Family != AnStar || shape.Width > maxFilterWidth || isInteger[S]() && (shape.Width > maxFractionWidth || den > maxFractionDen) {
		return closestExact(r, shape, dst, src, den)
	}
	r.resize(shape.Width)
	for done := 0; ; {
		buckets := r.sums[:shape.Width+1]
		clear(buckets)
		if isInteger[S]() {
			done += filterFractions(r, dst[done:], src[done:], den)
		} else {
			done += filterAnStar(dst[done:], src[done:], buckets)
		}
		if done == len(src) {
			return done
		}
		end := done + shape.Width
		if done += closestExact(r, shape, dst[done:end], src[done:end], den); done < end {
			return done
		}
	}
}

// closestExact is Closest with no filter.
func closestExact[D, S Number](r *row, shape Shape, dst []D, src []S, den int64) int {
	r.resize(shape.Width)
	for start := 0; start < len(src); start += shape.Width {
		end := start + shape.Width
		if j := split(r, src[start:end], den); j < shape.Width {
			return start + j
		}
		r.search(shape.Family)
		WritePoint(shape.Family, dst[start:end], r.k)
	}
	return len(src)
}

// search moves r.k from the closest integer vector to the closest point, in a
// form that WritePoint takes.
func (r *row) search(f Family) {
	switch f {
	case AnStar:
		r.searchAnStar()
	case An:
		r.searchAn()
	case Dn:
		r.searchDn()
	case DnStar:
		r.searchDnStar()
	case E8:
		r.searchE8()
	}
}

// sized returns a slice of n values, in s's memory if they fit. The values are
// left over from earlier use.
func sized[T any](s []T, n int) []T {
	if n > cap(s) {
		return make([]T, n)
	}
	return s[:n]
}

// oneIf compiles to an instruction that cannot be mispredicted.
func oneIf(b bool) int64 {
	if b {
		return 1
	}
	return 0
}

func abs(v int64) int64 { return max(v, -v) }
