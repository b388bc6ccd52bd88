//go:build cgo

package main

// #include "anstar.h"
import "C"

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"unsafe"

	"github.com/anstar-go/anstar"
)

// The functions here turn C arguments into Go values, or panic with a refusal.

// A kind is the type of a buffer's values.
type kind C.int

const (
	f32 kind = C.ANSTAR_F32
	f64 kind = C.ANSTAR_F64
	i64 kind = C.ANSTAR_I64
	u64 kind = C.ANSTAR_U64
	u8  kind = C.ANSTAR_U8
)

func (k kind) String() string {
	if k < f32 || k > u8 {
		return fmt.Sprint(int(k))
	}
	return "ANSTAR_" + [...]string{f32: "F32", f64: "F64", i64: "I64", u64: "U64", u8: "U8"}[k]
}

type element interface {
	float32 | float64 | int64 | uint64 | byte | bool
}

func kindOf[T element]() kind {
	switch any(*new(T)).(type) {
	case float32:
		return f32
	case float64:
		return f64
	case int64:
		return i64
	case uint64:
		return u64
	}
	return u8
}

// A buffer is an input or an output, with the name that the header gives it.
type buffer struct {
	name  string
	data  unsafe.Pointer
	count C.size_t
	kind  kind
}

func in(name string, b input) buffer   { return buffer{name, b.data, b.count, kind(b._type)} }
func out(name string, b output) buffer { return buffer{name, b.data, b.count, kind(b._type)} }

// oneOf returns b's kind, which must be among those allowed.
func (b buffer) oneOf(allowed ...kind) kind {
	if !slices.Contains(allowed, b.kind) {
		var names []string
		for _, k := range allowed {
			names = append(names, k.String())
		}
		panic(refuse("%s has the type %v, and must have %s", b.name, b.kind, strings.Join(names, " or ")))
	}
	return b.kind
}

func (b buffer) isFloat32() bool { return b.oneOf(f32, f64) == f32 }

// view returns the caller's memory as a slice.
func view[T element](b buffer) []T {
	b.oneOf(kindOf[T]())
	switch {
	case b.count == 0:
		return []T{}
	case b.data == nil:
		panic(refuse("%s is NULL, with a count of %d", b.name, b.count))
	case uintptr(b.data)%unsafe.Alignof(*new(T)) != 0:
		panic(refuse("%s is not aligned for %v", b.name, b.kind))
	case uintptr(b.count) > min(math.MaxInt, -uintptr(b.data))/unsafe.Sizeof(*new(T)):
		panic(refuse("%s has a count of %d, which no memory holds", b.name, b.count))
	}
	return unsafe.Slice((*T)(b.data), b.count)
}

// optional is view for an option, and gives nil if its count is 0. The data may
// then be a pointer that must not reach the stack; entry.c says why.
func optional[T element](name string, option *input) []T {
	if option.count == 0 {
		return nil
	}
	return view[T](in(name, *option))
}

// exactly is view for a buffer whose count is known.
func exactly[T element](b buffer, count int64) []T {
	values := view[T](b)
	if int64(len(values)) != count {
		panic(refusal{fmt.Errorf("%w: %s has %d values, and needs %d", anstar.ErrShape, b.name, len(values), count)})
	}
	return values
}

// eachRow calls f on the matching rows of dst and src, which must be apart.
func eachRow[D, S element](dst buffer, dstWidth int, src buffer, srcWidth int, f func(dst []D, src []S) error) error {
	from := view[S](src)
	rows := len(from) / srcWidth
	if len(from)%srcWidth != 0 {
		return fmt.Errorf("%w: %s has %d values, which are not whole rows of %d", anstar.ErrShape, src.name, len(from), srcWidth)
	}
	to := exactly[D](dst, int64(rows)*int64(dstWidth))
	if max(uintptr(dst.data), uintptr(src.data)) < min(endOf(to), endOf(from)) && rows > 0 {
		return fmt.Errorf("%w: %s overlaps %s", anstar.ErrShape, dst.name, src.name)
	}
	for row := range rows {
		if err := f(to[row*dstWidth:][:dstWidth], from[row*srcWidth:][:srcWidth]); err != nil {
			return atRow(row, err)
		}
	}
	return nil
}

func endOf[T any](s []T) uintptr {
	return uintptr(unsafe.Pointer(unsafe.SliceData(s))) + uintptr(len(s))*unsafe.Sizeof(*new(T))
}

// result returns a pointer that a call is to write through.
func result[T any](name string, p *T) *T {
	if p == nil {
		panic(refuse("%s is NULL", name))
	}
	return p
}

// narrow converts a parameter to a type that may have fewer bits.
func narrow[T ~int | ~uint8](name string, v C.int64_t) T {
	if C.int64_t(T(v)) != v {
		panic(refusal{fmt.Errorf("%s %d is %w", name, v, anstar.ErrRange)})
	}
	return T(v)
}

func latticeOf(l lattice) anstar.Lattice {
	return must(anstar.New(narrow[anstar.Family]("family", C.int64_t(l.family)), narrow[int]("dimension", l.dim)))
}

// optionsOf copies a struct that starts with its own size. One from an earlier
// header is filled out with zeros. One from a later header must have zeros in
// the fields that T lacks, since they would be passed over.
// The copy is on the heap, as optional needs, so long as this is not inlined.
//
//go:noinline
func optionsOf[T any](p unsafe.Pointer) *T {
	options := new(T)
	if p == nil {
		return options
	}
	const mostBytes = 4096
	size := *(*C.size_t)(p)
	if size < C.sizeof_size_t || size > mostBytes {
		panic(refuse("options->size is %d; set it to the sizeof of the struct", size))
	}
	given := unsafe.Slice((*byte)(p), size)
	known := copy(unsafe.Slice((*byte)(unsafe.Pointer(options)), unsafe.Sizeof(*options)), given)
	if slices.ContainsFunc(given[known:], func(b byte) bool { return b != 0 }) {
		panic(refusal{errNewerOption})
	}
	return options
}
