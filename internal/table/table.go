// Package table reads and writes files of numeric rows, a batch at a time, so
// that memory depends on the length of a row and not on the number of rows.
//
// A file is cut into chunks in order. The chunks are decoded, worked on and
// encoded in parallel, and written in order: see Reader.Each and Copy.
package table

import (
	"errors"
	"fmt"
	"slices"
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

// The types that rows are worked in. Readers widen everything to the first three.
const (
	Float64 Type = iota
	Float32
	Int64
	Uint64
	Decimal // whole numbers of any size, as their digits
)

func (t Type) String() string {
	return [...]string{"float64", "float32", "int64", "uint64", "decimal"}[t]
}

// IsFloat reports whether t is Float64 or Float32.
func (t Type) IsFloat() bool { return t == Float64 || t == Float32 }

// A Layout describes a table. It is plain data: stored with the batches, it is
// all that is needed to write the table again.
type Layout struct {
	Type  Type
	Width int // values in a row

	// Shape is the length of every axis, and ends with Width. It is nil where
	// the number of rows is not known until the last has been read.
	Shape []int64

	Names  []string // of the Width columns of values, or nil
	Array  string   // the name of the tensor, list column or key that held the values, or ""
	Labels []Label  // in order of Position
}

// A Label describes a column that is carried beside the values, as text.
type Label struct {
	Name     string // may be empty
	Position int    // how many columns of values stand before it
	Kind     LabelKind
}

// A LabelKind says what a label's text stands for, to formats that have types.
// In every kind but LabelText, empty text is a null.
type LabelKind uint8

// The numbers of the kinds may be stored in files.
const (
	LabelText  LabelKind = iota
	LabelInt             // an int64
	LabelFloat           // a float64
	LabelBool            // true or false
	LabelJSON            // any JSON value
	LabelUint            // a uint64
)

// WithType returns the layout of the same columns in another type.
func (l Layout) WithType(t Type) Layout {
	l.Type = t
	return l
}

// WithColumns returns the layout of the same rows and labels with other values
// in place of l's, such as an index or an error. If l has named columns, the new
// ones are called name, or name0, name1 and so on if there are several.
func (l Layout) WithColumns(t Type, width int, name string) Layout {
	out := Layout{Type: t, Width: width, Labels: slices.Clone(l.Labels)}
	if l.Shape != nil {
		out.Shape = append(slices.Clone(l.Shape[:len(l.Shape)-1]), int64(width))
	}
	if l.Array != "" {
		out.Array = name
	}
	if l.Names != nil {
		out.Names = numberedNames(name, width)
	}
	for i, label := range out.Labels {
		if label.Position > 0 {
			out.Labels[i].Position = width
		}
	}
	return out
}

func numberedNames(stem string, count int) []string {
	if count == 1 {
		return []string{stem}
	}
	names := make([]string, count)
	for i := range names {
		names[i] = fmt.Sprint(stem, i)
	}
	return names
}

// Rows returns the number of rows, if Shape gives it.
func (l Layout) Rows() (rows int64, known bool) {
	if l.Shape == nil {
		return 0, false
	}
	rows = 1
	for _, length := range l.Shape[:len(l.Shape)-1] {
		rows *= length
	}
	return rows, true
}

// A Batch is some whole rows, one after another, in the field that the layout's
// Type names. The other fields of values are empty.
type Batch struct {
	Float64 []float64
	Float32 []float32
	Int64   []int64
	Uint64  []uint64
	Decimal Strings

	// Labels has one string for each of the layout's Labels, row after row.
	Labels Strings
}

// Len returns the number of values.
func (b Batch) Len() int {
	return len(b.Float64) + len(b.Float32) + len(b.Int64) + len(b.Uint64) + b.Decimal.Len()
}

// headRows returns the first rows of a batch of the given layout.
func (b Batch) headRows(rows int, l Layout) Batch {
	n := rows * l.Width
	return Batch{
		head(b.Float64, n), head(b.Float32, n), head(b.Int64, n), head(b.Uint64, n),
		b.Decimal.head(n), b.Labels.head(rows * len(l.Labels)),
	}
}

// reset empties the batch, and keeps its memory.
func (b *Batch) reset() { *b = b.headRows(0, Layout{}) }

func (b *Batch) append(more Batch) {
	b.Float64 = append(b.Float64, more.Float64...)
	b.Float32 = append(b.Float32, more.Float32...)
	b.Int64 = append(b.Int64, more.Int64...)
	b.Uint64 = append(b.Uint64, more.Uint64...)
	b.Decimal.appendAll(more.Decimal)
	b.Labels.appendAll(more.Labels)
}

// Strings is a list of strings in one buffer. The zero value is empty.
type Strings struct {
	text []byte
	ends []int
}

// Len returns the number of strings.
func (s Strings) Len() int { return len(s.ends) }

// At returns string i, in the list's own memory.
func (s Strings) At(i int) []byte {
	if i == 0 {
		return s.text[:s.ends[0]]
	}
	return s.text[s.ends[i-1]:s.ends[i]]
}

// Append adds a copy of text.
func (s *Strings) Append(text []byte) {
	s.text = append(s.text, text...)
	s.ends = append(s.ends, len(s.text))
}

// Reset empties the list, and keeps its memory.
func (s *Strings) Reset() { *s = s.head(0) }

func (s *Strings) appendAll(more Strings) {
	for i := range more.Len() {
		s.Append(more.At(i))
	}
}

func (s Strings) head(n int) Strings {
	if s.ends = head(s.ends, n); len(s.ends) == 0 {
		return Strings{s.text[:0], s.ends}
	}
	return Strings{s.text[:s.ends[len(s.ends)-1]], s.ends}
}

// A RowError is a fault in a batch. Reader.Each and Copy put the file's name and
// its own line or row in place of Row and Col.
type RowError struct {
	Row, Col int // from 0, within the batch and among the input's values; Col -1 is the whole row
	Err      error
}

func (e *RowError) Error() string { return e.Err.Error() }
func (e *RowError) Unwrap() error { return e.Err }

func head[T any](s []T, n int) []T { return s[:min(n, len(s))] }

// Resize returns a slice of n values, in the memory of s if they fit.
func Resize[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }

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
