//go:build cgo

package main

// #include "anstar.h"
import "C"

import (
	"math"

	"github.com/anstar-go/anstar/quant"
)

type code struct{ quant.Code }

func codeOf(h handle) code { return lookUp[code](h, "a code") }

//export goCodeNew
func goCodeNew(h *C.anstar_handle, l C.anstar_lattice, ratio C.int64_t, e *C.anstar_error) C.int {
	return create(h, e, func() object { return code{must(quant.NewCode(latticeOf(l), int64(ratio)))} })
}

func (c code) get(p property, dst buffer) error {
	if p == C.ANSTAR_RATE {
		return put(dst, c.Rate())
	}
	return errNoProperty("code", p)
}

//export goCodeEncode
func goCodeEncode(h C.anstar_handle, digits, overload C.anstar_output, index C.anstar_input, e *C.anstar_error) C.int {
	return guard(e, func() error {
		var flags []bool
		if overload.count != 0 {
			flags = view[bool](out("overload", overload))
		}
		return codeOf(h).Encode(view[int64](out("digits", digits)), flags, view[int64](in("index", index)))
	})
}

//export goCodeDecode
func goCodeDecode(h C.anstar_handle, index C.anstar_output, digits C.anstar_input, e *C.anstar_error) C.int {
	return guard(e, func() error {
		return codeOf(h).Decode(view[int64](out("index", index)), view[int64](in("digits", digits)))
	})
}

//export goCodePackedSize
func goCodePackedSize(h C.anstar_handle, digits C.size_t, bytes *C.size_t, e *C.anstar_error) C.int {
	return guard(e, func() error {
		if digits > math.MaxInt/8 {
			return refuse("%d digits are more than memory holds", digits).error
		}
		*result("bytes", bytes) = C.size_t(codeOf(h).PackedLen(int(digits)))
		return nil
	})
}

//export goCodePack
func goCodePack(h C.anstar_handle, packed C.anstar_output, digits C.anstar_input, e *C.anstar_error) C.int {
	return guard(e, func() error {
		return codeOf(h).Pack(view[byte](out("packed", packed)), view[int64](in("digits", digits)))
	})
}

//export goCodeUnpack
func goCodeUnpack(h C.anstar_handle, digits C.anstar_output, packed C.anstar_input, e *C.anstar_error) C.int {
	return guard(e, func() error {
		return codeOf(h).Unpack(view[int64](out("digits", digits)), view[byte](in("packed", packed)))
	})
}
