package codec

import (
	"encoding/binary"
	"fmt"
	"math"

	"github.com/anstar-go/anstar"
	"github.com/anstar-go/anstar/codec/internal/block"
)

// A Mode says what [Header.Bound] guarantees. Its numbers are stable.
type Mode uint8

const (
	// MaxError keeps every row within L2 distance Bound of the original.
	MaxError Mode = iota

	// RMSE keeps the root mean squared error of the values at most Bound, over
	// each block and so over the file.
	RMSE

	// Simplex divides each row by its sum, and returns a distribution within L2
	// distance Bound of that.
	Simplex

	// SimplexKeepZeros is Simplex, and zeros come back as zeros.
	SimplexKeepZeros
)

// String returns "max-error", "rmse", "simplex" or "simplex-keep-zeros".
func (m Mode) String() string {
	if m > SimplexKeepZeros {
		return fmt.Sprintf("Mode(%d)", uint8(m))
	}
	return [...]string{"max-error", "rmse", "simplex", "simplex-keep-zeros"}[m]
}

// A Header describes the rows of a file. Only Bound and Width must be set.
type Header struct {
	Mode  Mode
	Bound float64 // finite, and above 0
	Width int     // values in a row, from 1 to 2^20

	// Float32 says that the rows come back as float32, and not as float64.
	Float32 bool

	// Shape is the length of every axis of the array, and ends with Width. It is
	// nil if the number of rows is not known at the start.
	Shape []int64

	Names  []string // of the Width columns, or nil
	Array  string   // the name of the whole array
	Labels []Label  // in order of Position
}

// A Label describes a column of text that is kept, exactly, beside the values.
type Label struct {
	Name     string
	Position int // how many columns of values stand before it

	// Kind says what the text stands for: 0 text, 1 an int64, 2 a float64, 3 a
	// bool, 4 JSON, 5 a uint64. It is stored, and has no other effect.
	Kind uint8
}

const (
	mostAxes       = 64
	mostLabels     = 1 << 16
	mostRows       = 1 << 62
	mostHeaderSize = 1 << 26

	modeBits   = 3
	float32Bit = 1 << 2
	namesBit   = 1 << 3
	arrayBit   = 1 << 4
	labelsBit  = 1 << 5
)

func (h *Header) check() error {
	switch {
	case h.Mode > SimplexKeepZeros:
		return fmt.Errorf("%v is %w", h.Mode, anstar.ErrRange)
	case !(h.Bound > 0) || math.IsInf(h.Bound, 0):
		return fmt.Errorf("bound %v is %w: it must be finite and above 0", h.Bound, anstar.ErrRange)
	case h.Width < 1 || h.Width > block.MaxValues:
		return fmt.Errorf("width %d is %w: a row has 1 to %d values", h.Width, anstar.ErrRange, block.MaxValues)
	case h.Mode >= Simplex && h.Bound < h.leastSimplexBound():
		return fmt.Errorf("bound %v is %w: dividing %d values by their sum in float64 can move them by %.2g",
			h.Bound, anstar.ErrRange, h.Width, h.leastSimplexBound())
	case len(h.Shape) > mostAxes || len(h.Labels) > mostLabels:
		return fmt.Errorf("the header is %w: it may have %d axes and %d labels", anstar.ErrRange, mostAxes, mostLabels)
	case len(h.Shape) > 0 && h.Shape[len(h.Shape)-1] != int64(h.Width):
		return fmt.Errorf("%w: shape %v does not end with the width, %d", anstar.ErrShape, h.Shape, h.Width)
	case len(h.Names) != 0 && len(h.Names) != h.Width:
		return fmt.Errorf("%w: %d names for %d columns", anstar.ErrShape, len(h.Names), h.Width)
	}
	values := int64(1)
	for _, length := range h.Shape {
		if length < 0 || length > mostRows/values {
			return fmt.Errorf("shape %v is %w", h.Shape, anstar.ErrRange)
		}
		values *= max(length, 1)
	}
	position := 0
	for _, label := range h.Labels {
		if label.Position < position || label.Position > h.Width {
			return fmt.Errorf("the position of label %q is %w: they must be in order, from 0 to the width", label.Name, anstar.ErrRange)
		}
		position = label.Position
	}
	return nil
}

// leastSimplexBound covers the rounding of a row's sum and of its quotients.
func (h *Header) leastSimplexBound() float64 { return float64(h.Width) * 0x1p-52 }

// rows returns the number of rows that Shape gives, or -1.
func (h *Header) rows() int64 {
	if len(h.Shape) == 0 {
		return -1
	}
	rows := int64(1)
	for _, length := range h.Shape[:len(h.Shape)-1] {
		rows *= length
	}
	return rows
}

// mostBlockRows is the format's limit on the rows of a block.
func (h *Header) mostBlockRows() int { return block.MaxValues / max(h.Width, len(h.Labels), 4) }

func (h *Header) params() block.Params {
	return block.Params{
		Width: h.Width, Bound: h.Bound, Float32: h.Float32,
		RMSE: h.Mode == RMSE, Simplex: h.Mode >= Simplex, KeepZeros: h.Mode == SimplexKeepZeros,
	}
}

func appendText(b []byte, text string) []byte {
	return append(binary.AppendUvarint(b, uint64(len(text))), text...)
}

func (h *Header) marshal() []byte {
	b := binary.LittleEndian.AppendUint64([]byte{byte(h.Mode)}, math.Float64bits(h.Bound))
	if h.Float32 {
		b[0] |= float32Bit
	}
	b = append(binary.AppendUvarint(b, uint64(h.Width)), byte(len(h.Shape)))
	for _, length := range h.Shape[:max(len(h.Shape)-1, 0)] {
		b = binary.AppendUvarint(b, uint64(length))
	}
	for _, name := range h.Names {
		b[0] |= namesBit
		b = appendText(b, name)
	}
	if h.Array != "" {
		b[0] |= arrayBit
		b = appendText(b, h.Array)
	}
	if len(h.Labels) > 0 {
		b[0] |= labelsBit
		b = binary.AppendUvarint(b, uint64(len(h.Labels)))
	}
	for _, label := range h.Labels {
		b = append(binary.AppendUvarint(appendText(b, label.Name), uint64(label.Position)), label.Kind)
	}
	return b
}

// unmarshal reports whether b is a valid header.
func (h *Header) unmarshal(b []byte) bool {
	f := fields{rest: b}
	flags := f.bytes(1)[0]
	*h = Header{Mode: Mode(flags & modeBits), Float32: flags&float32Bit != 0}
	h.Bound, h.Width = math.Float64frombits(binary.LittleEndian.Uint64(f.bytes(8))), int(f.number(block.MaxValues))
	if axes := f.bytes(1)[0]; axes > 0 {
		for range axes - 1 {
			h.Shape = append(h.Shape, f.number(mostRows))
		}
		h.Shape = append(h.Shape, int64(h.Width))
	}
	for flags&namesBit != 0 && len(h.Names) < h.Width && !f.bad {
		h.Names = append(h.Names, string(f.text()))
	}
	if flags&arrayBit != 0 {
		h.Array = string(f.text())
	}
	if flags&labelsBit != 0 {
		for n := f.number(mostLabels); n > 0 && !f.bad; n-- {
			h.Labels = append(h.Labels, Label{string(f.text()), int(f.number(block.MaxValues)), f.bytes(1)[0]})
		}
	}
	return flags < 2*labelsBit && !f.bad && len(f.rest) == 0 && h.check() == nil
}

// fields reads the parts of some bytes in turn. After a fault, they are zeros.
type fields struct {
	rest []byte
	bad  bool
}

func (f *fields) number(most int64) int64 {
	v, n := binary.Uvarint(f.rest)
	if f.bad = f.bad || n <= 0 || v > uint64(most); f.bad {
		return 0
	}
	f.rest = f.rest[n:]
	return int64(v)
}

func (f *fields) bytes(n int) []byte {
	if f.bad = f.bad || n > len(f.rest); f.bad {
		return make([]byte, min(n, 8))
	}
	b := f.rest[:n]
	f.rest = f.rest[n:]
	return b
}

func (f *fields) text() []byte { return f.bytes(int(f.number(int64(len(f.rest))))) }
