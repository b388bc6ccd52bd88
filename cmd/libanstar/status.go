//go:build cgo

package main

// #include "anstar.h"
import "C"

import (
	"errors"
	"fmt"
	"strings"
	"unsafe"

	"github.com/anstar-go/anstar"
	"github.com/anstar-go/anstar/codec"
	"github.com/anstar-go/anstar/quant"
)

var (
	errArgument    = errors.New("bad argument")
	errNewerOption = errors.New("an option is set that this release of the library does not have")
)

var statuses = []struct {
	cause  error
	status status
}{
	{errArgument, C.ANSTAR_ERR_ARGUMENT},
	{errNewerOption, C.ANSTAR_ERR_VERSION},
	{codec.ErrFormat, C.ANSTAR_ERR_FORMAT},
	{codec.ErrVersion, C.ANSTAR_ERR_VERSION},
	{codec.ErrCorrupt, C.ANSTAR_ERR_CORRUPT},
	{codec.ErrPrecision, C.ANSTAR_ERR_BOUND},
	{quant.ErrBound, C.ANSTAR_ERR_BOUND},
	{quant.ErrMetric, C.ANSTAR_ERR_METRIC},
	{quant.ErrTooManyPoints, C.ANSTAR_ERR_TOO_MANY_POINTS},
	{anstar.ErrShape, C.ANSTAR_ERR_SHAPE},
	{anstar.ErrNotFinite, C.ANSTAR_ERR_NOT_FINITE},
	{anstar.ErrRange, C.ANSTAR_ERR_RANGE},
	{anstar.ErrNotInLattice, C.ANSTAR_ERR_NOT_IN_LATTICE},
}

// A refusal is the panic of a function that unwraps an argument. Every call has
// to recover anyway, and this keeps each one to the line that does its work.
type refusal struct{ error }

func refuse(format string, args ...any) refusal {
	return refusal{fmt.Errorf("%w: %s", errArgument, fmt.Sprintf(format, args...))}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(refusal{err})
	}
	return value
}

// guard does the work of a call, and turns its error or panic into a status.
func guard(out *failure, work func() error) (s status) {
	defer func() {
		switch p := recover().(type) {
		case nil:
		case refusal:
			s = report(out, p.error)
		default:
			s = report(out, fmt.Errorf("internal error, please report it: %v", p))
		}
	}()
	if err := work(); err != nil {
		return report(out, err)
	}
	return C.ANSTAR_OK
}

func report(out *failure, err error) status {
	if out != nil {
		describe(out, err)
	}
	for _, known := range statuses {
		if errors.Is(err, known.cause) {
			return known.status
		}
	}
	return C.ANSTAR_ERR_INTERNAL
}

func describe(out *failure, err error) {
	out.row, out.column = -1, -1
	if fault, ok := errors.AsType[*anstar.RowError](err); ok {
		out.row, out.column, err = C.int64_t(fault.Row), C.int64_t(fault.Col), fault.Err
	}
	text := err.Error()
	for _, goPackage := range []string{"anstar: ", "quant: ", "simplex: ", "codec: "} {
		text = strings.TrimPrefix(text, goPackage)
	}
	message := messageOf(out)
	text = strings.ToValidUTF8(text[:min(len(text), len(message)-1)], "")
	message[copy(message, text)] = 0
}

func messageOf(f *failure) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(&f.message)), len(f.message))
}

// atRow places the error of a call that saw only one row.
func atRow(row int, err error) error {
	if fault, ok := errors.AsType[*anstar.RowError](err); ok {
		return &anstar.RowError{Row: row, Col: fault.Col, Err: fault.Err}
	}
	return &anstar.RowError{Row: row, Col: -1, Err: err}
}
