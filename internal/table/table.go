// Package table reads and writes files of numeric rows, a batch at a time, so
// that memory depends on the length of a row and not on the number of rows.
package table

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"
)

const (
	// maxWidth is the most values in a row, which may hold many vectors.
	maxWidth = 1 << 24

	// batchValues is the size that a batch aims at: small enough to stay in
	// the cache from the read to the write.
	batchValues = 1 << 15
)

// A Type is the type of the values in a Batch.
type Type uint8

// The types that rows are worked in. Readers widen everything else to these.
const (
	Float64 Type = iota
	Float32
	Int64
)

// A Layout describes a table.
type Layout struct {
	Type  Type
	Width int // values in a row

	// Shape is the length of every axis, and ends with Width. It is nil where
	// the number of rows is not known until the last has been read.
	Shape []int64
}

// A Batch is some whole rows, one after another, in the field that the layout's
// Type names. The other fields are empty.
type Batch struct {
	Float64 []float64
	Float32 []float32
	Int64   []int64
}

// Len returns the number of values.
func (b Batch) Len() int { return len(b.Float64) + len(b.Float32) + len(b.Int64) }

// Head returns the first n values.
func (b Batch) Head(n int) Batch {
	return Batch{head(b.Float64, n), head(b.Float32, n), head(b.Int64, n)}
}

func head[T any](s []T, n int) []T { return s[:min(n, len(s))] }

// Resize returns a slice of n values, in the memory of s if they fit.
func Resize[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }

// A Reader reads a table that has at least one row. NaN and infinity are passed
// on, except where whole numbers were asked for.
type Reader interface {
	Layout() Layout

	// Read returns the next rows, which the caller may change and which last
	// until the next call. After the last row it returns io.EOF. The rows
	// before a fault come with its error. Do not call it again after an error.
	Read() (Batch, error)

	// ErrorAt puts the file's name and a place in the latest batch before
	// cause. Both row and col count from 0; col -1 is the whole row. Before
	// the first Read, row 0 is the file's first.
	ErrorAt(row, col int, cause error) error

	io.Closer
}

// A Writer writes a table.
type Writer interface {
	Write(Batch) error

	// Finish completes the table after the last Write.
	Finish() error

	// Close frees what the writer holds. It does not close the destination.
	io.Closer
}

// A Format starts a table on w. If w is an io.WriterAt, it must be empty.
type Format func(w io.Writer, layout Layout) (Writer, error)

var outputFormats = []struct {
	ending string
	format Format
}{
	{".csv", CSV},
	{".npy", NPY},
}

// FormatFor returns the format that the ending of a file's name asks for.
func FormatFor(name string) (Format, error) {
	var endings []string
	for _, f := range outputFormats {
		if hasEnding(name, f.ending) {
			return f.format, nil
		}
		endings = append(endings, f.ending)
	}
	return nil, fmt.Errorf("no format to write is known for %q; end the name with one of %s",
		name, strings.Join(endings, ", "))
}

func hasEnding(name, ending string) bool { return strings.EqualFold(filepath.Ext(name), ending) }

var errNoRows = errors.New("there are no rows; check the step that made this input")

func tooWideError(width int64) error {
	return fmt.Errorf("a row has %d values, and the limit is %d; split it into shorter rows", width, maxWidth)
}

// Count returns n and the noun, which is plural unless n is 1.
func Count[N int | int64](n N, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}
