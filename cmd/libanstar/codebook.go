//go:build cgo

package main

// #include "anstar.h"
import "C"

import (
	"math/big"
	"slices"
	"sync"
	"unsafe"

	"github.com/anstar-go/anstar"
	"github.com/anstar-go/anstar/simplex"
)

type codebook struct {
	simplex.Codebook
	bits func() int // Bits, which can be slow
}

//export goCodebookNew
func goCodebookNew(h *C.anstar_handle, width C.int64_t, maxError C.double, options unsafe.Pointer, e *C.anstar_error) C.int {
	return create(h, e, func() object {
		o, kind := optionsOf[C.anstar_codebook_options](options), simplex.AnStar
		if o.keep_zeros != 0 {
			kind = simplex.TypeLattice
		}
		var book simplex.Codebook
		switch {
		case o.bits == 0:
			book = must(simplex.New(kind, narrow[int]("width", width), float64(maxError)))
		case maxError == 0:
			book = must(simplex.ForBits(kind, narrow[int]("width", width), narrow[int]("bits", o.bits)))
		default:
			panic(refuse("max_error must be 0 if bits is set"))
		}
		return codebook{book, sync.OnceValue(book.Bits)}
	})
}

func (c codebook) get(p property, dst buffer) error {
	switch p {
	case C.ANSTAR_WIDTH:
		return put(dst, int64(c.Width()))
	case C.ANSTAR_MAX_ERROR:
		return put(dst, c.MaxError())
	case C.ANSTAR_SUM:
		return put(dst, c.Sum())
	case C.ANSTAR_BITS:
		return put(dst, int64(c.bits()))
	case C.ANSTAR_SIZE:
		putLowestFirst(exactly[byte](dst, int64(c.bits()/8+1)), c.Size())
		return nil
	}
	return errNoProperty("codebook", p)
}

func (c codebook) quantize(dst, src buffer, _ int64) error {
	switch src.oneOf(f32, f64, i64) {
	case f32:
		return quantizeWeights(c.Codebook, dst, view[float32](src))
	case f64:
		return quantizeWeights(c.Codebook, dst, view[float64](src))
	}
	return quantizeWeights(c.Codebook, dst, view[int64](src))
}

func quantizeWeights[W simplex.Weight](c simplex.Codebook, dst buffer, src []W) error {
	switch dst.oneOf(f32, f64, i64) {
	case f32:
		return simplex.Quantize(c, view[float32](dst), src)
	case f64:
		return simplex.Quantize(c, view[float64](dst), src)
	}
	return simplex.Index(c, view[int64](dst), src)
}

func (c codebook) decode(dst buffer, index []int64, _ int64) error {
	if dst.isFloat32() {
		return simplex.Point(c.Codebook, view[float32](dst), index)
	}
	return simplex.Point(c.Codebook, view[float64](dst), index)
}

func (c codebook) distance(dst []float64, points, src buffer) error {
	if points.isFloat32() {
		return distanceToWeights(c.Codebook, dst, view[float32](points), src)
	}
	return distanceToWeights(c.Codebook, dst, view[float64](points), src)
}

func distanceToWeights[F anstar.Float](c simplex.Codebook, dst []float64, points []F, src buffer) error {
	switch src.oneOf(f32, f64, i64) {
	case f32:
		return simplex.Distance(c, dst, points, view[float32](src))
	case f64:
		return simplex.Distance(c, dst, points, view[float64](src))
	}
	return simplex.Distance(c, dst, points, view[int64](src))
}

func (c codebook) rankBytes() int { return (c.bits() + 7) / 8 }

//export goRank
func goRank(h C.anstar_handle, ranks C.anstar_output, index C.anstar_input, e *C.anstar_error) C.int {
	return guard(e, func() error {
		c, rank := lookUp[codebook](h, "a codebook"), new(big.Int)
		return eachRow(out("ranks", ranks), c.rankBytes(), in("index", index), c.Width(), func(dst []byte, index []int64) error {
			err := c.Rank(rank, index)
			if err == nil {
				putLowestFirst(dst, rank)
			}
			return err
		})
	})
}

//export goUnrank
func goUnrank(h C.anstar_handle, index C.anstar_output, ranks C.anstar_input, e *C.anstar_error) C.int {
	return guard(e, func() error {
		c, rank := lookUp[codebook](h, "a codebook"), new(big.Int)
		highestFirst := make([]byte, c.rankBytes())
		return eachRow(out("index", index), c.Width(), in("ranks", ranks), c.rankBytes(), func(dst []int64, src []byte) error {
			copy(highestFirst, src)
			slices.Reverse(highestFirst)
			return c.Unrank(dst, rank.SetBytes(highestFirst))
		})
	})
}

func putLowestFirst(dst []byte, x *big.Int) { slices.Reverse(x.FillBytes(dst)) }
