//go:build cgo

package main

// #include "anstar.h"
import "C"

import (
	"fmt"

	"github.com/anstar-go/anstar"
)

//export goKernel
func goKernel(name C.anstar_output, e *C.anstar_error) C.int {
	return guard(e, func() error {
		room, text := view[byte](out("name", name)), anstar.Kernel()+"\x00"
		if len(room) < len(text) {
			return fmt.Errorf("%w: name has %d bytes, and needs %d", anstar.ErrShape, len(room), len(text))
		}
		copy(room, text)
		return nil
	})
}

//export goClosest
func goClosest(l C.anstar_lattice, dst C.anstar_output, src C.anstar_input, e *C.anstar_error) C.int {
	return guard(e, func() error {
		rows := in("src", src)
		if rows.isFloat32() {
			return closest(latticeOf(l), out("dst", dst), view[float32](rows))
		}
		return closest(latticeOf(l), out("dst", dst), view[float64](rows))
	})
}

func closest[F anstar.Float](l anstar.Lattice, dst buffer, src []F) error {
	if dst.oneOf(kindOf[F](), i64) == i64 {
		return anstar.ClosestInt(l, view[int64](dst), src)
	}
	return anstar.Closest(l, view[F](dst), src)
}

//export goClosestRational
func goClosestRational(l C.anstar_lattice, dst C.anstar_output, num C.anstar_input, den C.int64_t, e *C.anstar_error) C.int {
	return guard(e, func() error {
		return anstar.ClosestRational(latticeOf(l), view[int64](out("dst", dst)), view[int64](in("num", num)), int64(den))
	})
}

//export goPoint
func goPoint(l C.anstar_lattice, dst C.anstar_output, forms C.anstar_input, e *C.anstar_error) C.int {
	return guard(e, func() error {
		points, k := out("dst", dst), view[int64](in("forms", forms))
		if points.isFloat32() {
			return anstar.Point(latticeOf(l), view[float32](points), k)
		}
		return anstar.Point(latticeOf(l), view[float64](points), k)
	})
}

//export goLatticeGet
func goLatticeGet(l C.anstar_lattice, p C.int, dst C.anstar_output, e *C.anstar_error) C.int {
	return guard(e, func() error { return getOfLattice(latticeOf(l), p, out("dst", dst)) })
}

func getOfLattice(l anstar.Lattice, p property, dst buffer) error {
	switch p {
	case C.ANSTAR_WIDTH:
		return put(dst, int64(l.Width()))
	case C.ANSTAR_COVERING_RADIUS:
		return put(dst, must(l.CoveringRadius()))
	case C.ANSTAR_PACKING_RADIUS:
		return put(dst, must(l.PackingRadius()))
	case C.ANSTAR_CELL_VOLUME:
		return put(dst, must(l.CellVolume()))
	case C.ANSTAR_SECOND_MOMENT:
		return put(dst, must(l.SecondMoment()))
	case C.ANSTAR_KISSING_NUMBER:
		return put(dst, must(l.KissingNumber()))
	case C.ANSTAR_GENERATOR:
		return l.Generator(exactly[float64](dst, int64(l.Dim())*int64(l.Width())), 0)
	}
	return errNoProperty("lattice", p)
}
