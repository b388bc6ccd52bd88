package cli

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/anstar-go/anstar"
	"github.com/anstar-go/anstar/internal/table"
)

// This file holds what the two forms of quantize share.

// layoutOf returns the layout of the output, for the rows in.
func (o quantizeOptions) layoutOf(in table.Layout, floats table.Type) table.Layout {
	switch o.emit {
	case emitIndex:
		return in.WithType(table.Int64) // the names are kept for --decode
	case emitKey, emitRank:
		return in.WithColumns(table.Uint64, 1, o.emit)
	case emitError:
		return in.WithColumns(floats, 1, o.emit)
	}
	return in.WithType(floats)
}

// quantizeBuffers is one mapper's memory. F is the type of the floats it writes.
type quantizeBuffers[F anstar.Float] struct {
	floats    []F
	integers  []int64
	numbers   []uint64
	distances []float64
}

// resized gives *s the length n, and returns it.
func resized[T any](s *[]T, n int) []T {
	*s = table.Resize(*s, n)
	return *s
}

func batchOfFloats[F anstar.Float](values []F) (b table.Batch) {
	b.Float32, _ = any(values).([]float32)
	b.Float64, _ = any(values).([]float64)
	return b
}

// batchOfErrors returns the distances as floats. It rounds down one that would
// otherwise be written above the bound.
func (m *quantizeBuffers[F]) batchOfErrors(bound float64) table.Batch {
	errs := resized(&m.floats, len(m.distances))
	for i, d := range m.distances {
		if errs[i] = F(d); float64(errs[i]) > bound {
			errs[i] = F(math.Nextafter32(float32(d), 0))
		}
	}
	return batchOfFloats(errs)
}

// rowsBefore returns how many of a batch's rows were written in spite of err.
func rowsBefore(err error, rows int) int {
	if fault, ok := errors.AsType[*anstar.RowError](err); ok {
		return fault.Row
	}
	return rows
}

// withAdvice turns the library's fault in a row into one that the reader can place.
func withAdvice(err error, advise func(cause error) string) error {
	fault, ok := errors.AsType[*anstar.RowError](err)
	if !ok {
		return err
	}
	return &table.RowError{Row: fault.Row, Col: fault.Col, Err: fmt.Errorf("%w%s", fault.Err, advise(fault.Err))}
}

const adviceNotFinite = "; replace it or remove its row"

// withoutPackage returns the text of a library's error, less the package's name.
func withoutPackage(err error) string {
	return strings.TrimPrefix(strings.TrimPrefix(err.Error(), "quant: "), "simplex: ")
}
