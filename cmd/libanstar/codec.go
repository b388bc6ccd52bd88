//go:build cgo

package main

// #include "anstar.h"
import "C"

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"sync"
	"unsafe"

	"github.com/anstar-go/anstar"
	"github.com/anstar-go/anstar/codec"
)

// A stream is a compressor or a decompressor.
type stream interface {
	read(dst buffer) (values int, err error)
}

//export goRead
func goRead(h C.anstar_handle, dst C.anstar_output, count *C.size_t, e *C.anstar_error) C.int {
	return guard(e, func() error {
		*result("count", count) = 0
		values, err := lookUp[stream](h, "a compressor or a decompressor").read(out("dst", dst))
		*count = C.size_t(values)
		return err
	})
}

// threadsAreSound says whether Go's own threads compute as Go expects. entry.c
// sees to that on ELF systems. Elsewhere they may have inherited another mode from
// the program that loaded the library, and then the caller's thread does the work.
var threadsAreSound = isDefaultEnvironment(1, 0x1p-60, math.SmallestNonzeroFloat64)

//go:noinline
func isDefaultEnvironment(one, tiny, subnormal float64) bool {
	return one+tiny == one && one-tiny == one && math.Float64bits(subnormal+subnormal) == 2
}

func threadsOf(asked C.int64_t) int {
	if asked < 0 {
		panic(refusal{fmt.Errorf("%d threads are %w", asked, anstar.ErrRange)})
	}
	if !threadsAreSound {
		return 1
	}
	return narrow[int]("threads", asked)
}

type compressor struct {
	mu       sync.Mutex
	writer   *codec.Writer
	unread   bytes.Buffer
	finished bool
}

//export goCompressorNew
func goCompressorNew(h *C.anstar_handle, width C.int64_t, bound C.double, options unsafe.Pointer, e *C.anstar_error) C.int {
	return create(h, e, func() object {
		o, c := optionsOf[C.anstar_compressor_options](options), new(compressor)
		c.writer = must(codec.NewWriter(&c.unread, codec.Header{
			Mode:    narrow[codec.Mode]("mode", o.mode),
			Bound:   float64(bound),
			Width:   narrow[int]("width", width),
			Float32: o.float32 != 0,
			Shape:   append([]int64(nil), optional[int64]("shape", &o.shape)...),
		}, codec.WriteOptions{Threads: threadsOf(o.threads)}))
		return c
	})
}

// whileOpen runs f on a compressor that has not been finished.
func whileOpen(h handle, e *failure, f func(*compressor) error) status {
	return guard(e, func() error {
		c := lookUp[*compressor](h, "a compressor")
		c.mu.Lock()
		defer c.mu.Unlock()
		if c.finished {
			return refuse("the compressor has been finished").error
		}
		return f(c)
	})
}

//export goCompressorWrite
func goCompressorWrite(h C.anstar_handle, rows C.anstar_input, e *C.anstar_error) C.int {
	return whileOpen(h, e, func(c *compressor) error {
		src := in("rows", rows)
		if src.isFloat32() {
			return c.writer.WriteFloat32(view[float32](src), nil)
		}
		return c.writer.WriteFloat64(view[float64](src), nil)
	})
}

//export goCompressorFinish
func goCompressorFinish(h C.anstar_handle, e *C.anstar_error) C.int {
	return whileOpen(h, e, func(c *compressor) error {
		c.finished = true
		return c.writer.Close()
	})
}

func (*compressor) get(p property, _ buffer) error { return errNoProperty("compressor", p) }

func (c *compressor) read(dst buffer) (int, error) {
	room := view[byte](dst)
	c.mu.Lock()
	defer c.mu.Unlock()
	return copy(room, c.unread.Next(len(room))), nil
}

type decompressor struct {
	mu     sync.Mutex
	reader *codec.Reader
	header codec.Header
}

//export goDecompressorNew
func goDecompressorNew(h *C.anstar_handle, file C.anstar_input, options unsafe.Pointer, e *C.anstar_error) C.int {
	return create(h, e, func() object {
		o := optionsOf[C.anstar_decompressor_options](options)
		r := must(codec.NewReader(bytes.NewReader(view[byte](in("file", file))),
			codec.ReadOptions{First: int64(o.first), End: int64(o.end), Threads: threadsOf(o.threads)}))
		return &decompressor{reader: r, header: r.Header()}
	})
}

func (d *decompressor) get(p property, dst buffer) error {
	switch p {
	case C.ANSTAR_WIDTH:
		return put(dst, int64(d.header.Width))
	case C.ANSTAR_TYPE:
		if d.header.Float32 {
			return put(dst, int64(f32))
		}
		return put(dst, int64(f64))
	case C.ANSTAR_AXES:
		return put(dst, int64(len(d.header.Shape)))
	case C.ANSTAR_SHAPE:
		return put(dst, d.header.Shape...)
	}
	return errNoProperty("decompressor", p)
}

func (d *decompressor) read(dst buffer) (int, error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if dst.isFloat32() {
		return fillRows(view[float32](dst), d.header.Width, d.reader.ReadFloat32)
	}
	return fillRows(view[float64](dst), d.header.Width, d.reader.ReadFloat64)
}

func fillRows[F anstar.Float](dst []F, width int, read func([]F) (int, error)) (values int, err error) {
	if len(dst)%width != 0 {
		return 0, fmt.Errorf("%w: dst has %d values, which are not whole rows of %d", anstar.ErrShape, len(dst), width)
	}
	for rows := 0; values < len(dst) && err == nil; values += rows * width {
		rows, err = read(dst[values:])
	}
	if errors.Is(err, io.EOF) {
		return values, nil
	}
	return values, err
}
