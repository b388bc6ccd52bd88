package table

import (
	"io"
	"math"
	"strconv"
)

// newCSVWriter writes text with a row on each line, commas between values, and
// the fewest digits that read back as the same float.
func newCSVWriter(w io.Writer, layout Layout) (serialWriter, error) {
	return &csvWriter{w: w, layout: layout}, nil
}

type csvWriter struct {
	w      io.Writer
	layout Layout
	text   []byte
}

func (w *csvWriter) Write(b Batch) error {
	switch w.layout.Type {
	case Float32:
		return writeCells(w, b.Float32, func(dst []byte, x float32) []byte { return AppendFloat(dst, float64(x), 32) })
	case Int64:
		return writeCells(w, b.Int64, func(dst []byte, k int64) []byte { return strconv.AppendInt(dst, k, 10) })
	case Uint64:
		return writeCells(w, b.Uint64, func(dst []byte, k uint64) []byte { return strconv.AppendUint(dst, k, 10) })
	case Decimal:
		i := -1
		return writeCells(w, b.Decimal.ends, func(dst []byte, _ int) []byte { i++; return append(dst, b.Decimal.At(i)...) })
	default:
		return writeCells(w, b.Float64, func(dst []byte, x float64) []byte { return AppendFloat(dst, x, 64) })
	}
}

func writeCells[T any](w *csvWriter, values []T, appendValue func([]byte, T) []byte) error {
	const flushAt = 64 << 10
	text, col := w.text[:0], 0
	for i, x := range values {
		text = append(appendValue(text, x), ',')
		if col++; col == w.layout.Width {
			text[len(text)-1], col = '\n', 0
		}
		if len(text) >= flushAt || i == len(values)-1 {
			if _, err := w.w.Write(text); err != nil {
				return err
			}
			text = text[:0]
		}
	}
	w.text = text
	return nil
}

// AppendFloat keeps exponents for extreme values, so a million is 1000000.
func AppendFloat(dst []byte, x float64, bitSize int) []byte {
	format := byte('f')
	if size := math.Abs(x); size >= 1e21 || size < 1e-7 && size != 0 {
		format = 'e'
	}
	return strconv.AppendFloat(dst, x, format, -1, bitSize)
}

func (w *csvWriter) Finish() error { return nil }
func (w *csvWriter) Close() error  { return nil }
