//go:build cgo

package main

// #include "anstar.h"
import "C"

import (
	"sync"
	"unsafe"

	"github.com/anstar-go/anstar"
	"github.com/anstar-go/anstar/quant"
)

type cover struct {
	quant.Cover
	count   func() int64 // Count, which can be slow
	width   int64
	float32 bool
}

//export goCoverNew
func goCoverNew(h *C.anstar_handle, low, high C.anstar_input, maxError C.double, options unsafe.Pointer, e *C.anstar_error) C.int {
	return create(h, e, func() object {
		o := optionsOf[C.anstar_cover_options](options)
		c := must(quant.NewCover(view[float64](in("low", low)), view[float64](in("high", high)), float64(maxError), quant.CoverOptions{
			Metric:    optional[float64]("metric", &o.metric),
			MaxPoints: int64(o.max_points),
			Float32:   o.float32 != 0,
		}))
		return cover{c, sync.OnceValue(c.Count), int64(low.count), o.float32 != 0}
	})
}

func (c cover) get(p property, dst buffer) error {
	switch {
	case p == C.ANSTAR_COUNT:
		return put(dst, c.count())
	case p != C.ANSTAR_POINTS:
		return errNoProperty("cover", p)
	case c.float32 && dst.isFloat32():
		listPoints[float32](c, dst)
	default:
		listPoints[float64](c, dst)
	}
	return nil
}

func listPoints[F anstar.Float](c cover, dst buffer) {
	rest := exactly[F](dst, c.count()*c.width)
	for point := range c.Points() {
		for j, v := range point {
			rest[j] = F(v)
		}
		rest = rest[len(point):]
	}
}
