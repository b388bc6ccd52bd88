//go:build cgo

package main

// #include "anstar.h"
import "C"

import (
	"fmt"
	"unsafe"

	"github.com/anstar-go/anstar"
	"github.com/anstar-go/anstar/quant"
)

// A rounder is a quantizer or a codebook.
type rounder interface {
	quantize(dst, src buffer, firstRow int64) error
	decode(dst buffer, index []int64, firstRow int64) error
	distance(dst []float64, points, src buffer) error
}

func rounderOf(h handle) rounder { return lookUp[rounder](h, "a quantizer or a codebook") }

//export goQuantize
func goQuantize(h C.anstar_handle, dst C.anstar_output, src C.anstar_input, firstRow C.int64_t, e *C.anstar_error) C.int {
	return guard(e, func() error { return rounderOf(h).quantize(out("dst", dst), in("src", src), int64(firstRow)) })
}

//export goDecode
func goDecode(h C.anstar_handle, dst C.anstar_output, index C.anstar_input, firstRow C.int64_t, e *C.anstar_error) C.int {
	return guard(e, func() error {
		return rounderOf(h).decode(out("dst", dst), view[int64](in("index", index)), int64(firstRow))
	})
}

//export goDistance
func goDistance(h C.anstar_handle, dst C.anstar_output, points, src C.anstar_input, e *C.anstar_error) C.int {
	return guard(e, func() error {
		return rounderOf(h).distance(view[float64](out("dst", dst)), in("points", points), in("src", src))
	})
}

type quantizer struct{ quant.Quantizer }

func quantizerOf(h handle) quant.Quantizer { return lookUp[quantizer](h, "a quantizer").Quantizer }

//export goQuantizerNew
func goQuantizerNew(h *C.anstar_handle, l C.anstar_lattice, maxError C.double, options unsafe.Pointer, e *C.anstar_error) C.int {
	return create(h, e, func() object {
		o := optionsOf[C.anstar_quantizer_options](options)
		return quantizer{must(quant.New(latticeOf(l), float64(maxError), quant.Options{
			Blocks: narrow[int]("blocks", o.blocks),
			Origin: optional[float64]("origin", &o.origin),
			Metric: optional[float64]("metric", &o.metric),
			Dither: o.dither != 0,
			Seed:   uint64(o.seed),
		}))}
	})
}

func (q quantizer) get(p property, dst buffer) error {
	switch p {
	case C.ANSTAR_WIDTH:
		return put(dst, int64(q.Dim()))
	case C.ANSTAR_SCALE:
		return put(dst, q.Scale())
	}
	return errNoProperty("quantizer", p)
}

func (q quantizer) quantize(dst, src buffer, firstRow int64) error {
	if src.isFloat32() {
		return quantizeVectors(q.From(firstRow), dst, view[float32](src))
	}
	return quantizeVectors(q.From(firstRow), dst, view[float64](src))
}

func quantizeVectors[S anstar.Float](q quant.Quantizer, dst buffer, src []S) error {
	switch dst.oneOf(f32, f64, i64, u64) {
	case f32:
		return quant.Quantize(q, view[float32](dst), src)
	case f64:
		return quant.Quantize(q, view[float64](dst), src)
	case i64:
		return quant.Index(q, view[int64](dst), src)
	}
	return quant.Keys(q, view[uint64](dst), src)
}

func (q quantizer) decode(dst buffer, index []int64, firstRow int64) error {
	if dst.isFloat32() {
		return quant.Decode(q.From(firstRow), view[float32](dst), index)
	}
	return quant.Decode(q.From(firstRow), view[float64](dst), index)
}

func (q quantizer) distance(dst []float64, points, src buffer) error {
	if points.isFloat32() {
		return distanceToVectors(q.Quantizer, dst, view[float32](points), src)
	}
	return distanceToVectors(q.Quantizer, dst, view[float64](points), src)
}

func distanceToVectors[F anstar.Float](q quant.Quantizer, dst []float64, points []F, src buffer) error {
	if src.isFloat32() {
		return quant.Distance(q, dst, points, view[float32](src))
	}
	return quant.Distance(q, dst, points, view[float64](src))
}

//export goKey
func goKey(dst C.anstar_output, index C.anstar_input, width C.int64_t, e *C.anstar_error) C.int {
	return guard(e, func() error {
		if width < 1 {
			return fmt.Errorf("width %d is %w: an index has at least one value", width, anstar.ErrRange)
		}
		return eachRow(out("dst", dst), 1, in("index", index), narrow[int]("width", width), func(key []uint64, index []int64) error {
			key[0] = quant.Key(index)
			return nil
		})
	})
}

//export goEnclose
func goEnclose(h C.anstar_handle, vertices, weights C.anstar_output, src C.anstar_input, firstRow C.int64_t, e *C.anstar_error) C.int {
	return guard(e, func() error {
		q, rows := quantizerOf(h).From(int64(firstRow)), in("src", src)
		v, w := out("vertices", vertices), view[float64](out("weights", weights))
		if rows.isFloat32() {
			return enclose(q, v, w, view[float32](rows))
		}
		return enclose(q, v, w, view[float64](rows))
	})
}

func enclose[F anstar.Float](q quant.Quantizer, vertices buffer, weights []float64, src []F) error {
	if vertices.oneOf(i64, u64) == i64 {
		return quant.Enclose(q, view[int64](vertices), weights, src)
	}
	return quant.EncloseKeys(q, view[uint64](vertices), weights, src)
}

//export goNeighbors
func goNeighbors(h C.anstar_handle, dst C.anstar_output, index C.anstar_input, e *C.anstar_error) C.int {
	return guard(e, func() error {
		q, around, points := quantizerOf(h), out("dst", dst), view[int64](in("index", index))
		if around.oneOf(i64, u64) == i64 {
			return quant.Neighbors(q, view[int64](around), points)
		}
		return quant.NeighborKeys(q, view[uint64](around), points)
	})
}
