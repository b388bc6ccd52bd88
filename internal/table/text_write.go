package table

import (
	"bytes"
	"io"
	"math"
	"slices"
	"strconv"
	"sync"
)

// A textEncoder writes a row on each line, with the labels in their places.
type textEncoder struct {
	*headedWriter
	layout    Layout
	target    Target
	delimiter byte
	asWords   bool // the rows are as GloVe has them, so a word needs no quotes

	noteFormula sync.Once
}

func createText(delimiter byte) func(io.Writer, Layout, Target) (encoder, error) {
	return func(w io.Writer, layout Layout, t Target) (encoder, error) {
		e := &textEncoder{layout: layout, target: t, delimiter: delimiter}
		e.asWords = delimiter == ' ' && layout.Names == nil && slices.Equal(layout.Labels, []Label{{}})
		e.headedWriter = newPlainWriter(w, e.header())
		if i := slices.IndexFunc(layout.Labels, Label.looksLikeData); i >= 0 {
			t.notef("in text, the label %s looks like data; to read the output again, pick the values with --columns", quoteName(layout.Labels[i].Name))
		}
		return e, nil
	}
}

func (l Label) looksLikeData() bool {
	return (l.Kind == LabelInt || l.Kind == LabelUint || l.Kind == LabelFloat) && !isIndexName(l.Name)
}

func (e *textEncoder) header() (text []byte) {
	names, labels := e.layout.Names, e.layout.Labels
	if names == nil && slices.ContainsFunc(labels, func(l Label) bool { return l.Name != "" }) {
		names = numberedNames(e.layout.Array, e.layout.Width)
	}
	if names == nil {
		return nil
	}
	// Quotes show that a line of numbers is the header, as an index's empty name does.
	quote := !slices.ContainsFunc(names, func(name string) bool { return !isNumber([]byte(name)) }) &&
		(len(labels) == 0 || labels[0] != Label{} || names[0] != "0")
	for col := range len(names) + 1 {
		for ; len(labels) > 0 && labels[0].Position == col; labels = labels[1:] {
			text = append(e.appendLabel(text, []byte(labels[0].Name), false), e.delimiter)
		}
		if col < len(names) {
			text = append(e.appendLabel(text, []byte(names[col]), quote), e.delimiter)
		}
	}
	text[len(text)-1] = '\n'
	return text
}

func (e *textEncoder) encode(p *piece) error {
	text, width, next := p.buffer[:0], e.layout.Width, 0
	for row := range p.rows {
		col := 0
		for _, label := range e.layout.Labels {
			text = p.appendValues(text, row*width+col, row*width+label.Position, e.delimiter)
			text = append(e.appendLabel(text, p.batch.Labels.At(next), false), e.delimiter)
			col, next = label.Position, next+1
		}
		text = p.appendValues(text, row*width+col, (row+1)*width, e.delimiter)
		text[len(text)-1] = '\n'
	}
	p.buffer, p.bytes = text, text
	return nil
}

// needsQuotes has the bytes that would end a cell, in any of the dialects.
var needsQuotes = [256]bool{'"': true, '\n': true, '\r': true, '\t': true}

func (e *textEncoder) appendLabel(dst, label []byte, quote bool) []byte {
	if len(label) == 0 {
		if e.delimiter == ' ' {
			return append(dst, `""`...)
		}
		return dst
	}
	if e.asWords && !bytes.ContainsAny(label, " \t\r\n") {
		return append(dst, label...)
	}
	if !e.target.RawText && e.delimiter != ' ' && isFormula(label) {
		e.noteFormula.Do(func() {
			e.target.notef("labels that a spreadsheet would run as formulas were written after a '; --raw-text turns that off")
		})
		label = append([]byte{'\''}, label...)
	}
	// A reader would take a comment's mark as one, and drop the spaces at either end.
	quote = quote || label[0] == '#' || label[0] == '%' || label[0] == '`' || label[0] == ' ' || label[len(label)-1] == ' '
	for _, b := range label {
		quote = quote || needsQuotes[b] || b == e.delimiter || b == ';' // some spreadsheets split CSV at semicolons
	}
	if !quote {
		return append(dst, label...)
	}
	dst = append(dst, '"')
	for _, b := range label {
		if dst = append(dst, b); b == '"' {
			dst = append(dst, b)
		}
	}
	return append(dst, '"')
}

// isFormula reports whether a spreadsheet would run a cell. A sign alone, or
// before a number, is safe.
func isFormula(label []byte) bool {
	text := bytes.TrimLeft(label, " \t\r\n")
	if len(text) < 2 {
		return false
	}
	switch text[0] {
	case '=', '@':
		return true
	case '+', '-':
		_, err := parseFloat(text)
		return err != nil || !isDigit(text[len(text)-1])
	}
	return false
}

// appendValues appends the batch's values from start up to end, each followed by after.
func (p *piece) appendValues(dst []byte, start, end int, after byte) []byte {
	switch b := &p.batch; {
	case len(b.Float64) > 0:
		for _, x := range b.Float64[start:end] {
			dst = append(p.floats.append(dst, x, 64), after)
		}
	case len(b.Float32) > 0:
		for _, x := range b.Float32[start:end] {
			dst = append(p.floats.append(dst, float64(x), 32), after)
		}
	case len(b.Int64) > 0:
		for _, k := range b.Int64[start:end] {
			dst = append(strconv.AppendInt(dst, k, 10), after)
		}
	case len(b.Uint64) > 0:
		for _, k := range b.Uint64[start:end] {
			dst = append(strconv.AppendUint(dst, k, 10), after)
		}
	default:
		for i := start; i < end; i++ {
			dst = append(append(dst, b.Decimal.At(i)...), after)
		}
	}
	return dst
}

// AppendFloat appends the fewest digits that read back as the same float. It
// keeps exponents for extreme values, so a million is 1000000.
func AppendFloat(dst []byte, x float64, bitSize int) []byte {
	format := byte('f')
	if size := math.Abs(x); size >= 1e21 || size < 1e-7 && size != 0 {
		format = 'e'
	}
	return strconv.AppendFloat(dst, x, format, -1, bitSize)
}

// A floatCache keeps the text of recent floats of one size, since the
// coordinates of lattice points come again and again.
type floatCache [1 << floatCacheBits]struct {
	bits   uint64
	length uint8
	text   [23]byte
}

const floatCacheBits = 11

func (c *floatCache) append(dst []byte, x float64, bitSize int) []byte {
	const goldenRatio = 0x9e3779b97f4a7c15
	bits := math.Float64bits(x)
	entry := &c[(bits^bits>>32)*goldenRatio>>(64-floatCacheBits)]
	if entry.bits == bits && entry.length > 0 {
		return append(dst, entry.text[:entry.length]...)
	}
	start := len(dst)
	if dst = AppendFloat(dst, x, bitSize); len(dst)-start <= len(entry.text) {
		entry.bits, entry.length = bits, uint8(copy(entry.text[:], dst[start:]))
	}
	return dst
}
