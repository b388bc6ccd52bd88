package table

import (
	"encoding/json"
	"io"
	"math"
	"slices"
)

// A jsonEncoder writes each row as an array, inside an object if it has labels.
type jsonEncoder struct {
	*headedWriter
	layout    Layout
	labelKeys [][]byte // each with its colon
	valuesKey []byte
	before    int // how many labels stand before the values
}

func createJSONLines(w io.Writer, layout Layout, t Target) (encoder, error) {
	t.noteLeftOut(layout.Names, nil)
	e := &jsonEncoder{headedWriter: newPlainWriter(w, nil), layout: layout}
	labels, values := layout.columnNames(true)
	for i, name := range labels {
		if e.labelKeys = append(e.labelKeys, append(appendJSONString(nil, []byte(name)), ':')); layout.Labels[i].Position == 0 {
			e.before++
		}
	}
	e.valuesKey = append(appendJSONString(nil, []byte(values[0])), ':')
	return e, nil
}

func (e *jsonEncoder) encode(p *piece) (err error) {
	text, width, rows := p.buffer[:0], e.layout.Width, p.rows
	if i, x := firstNotFinite(p.batch); i >= 0 {
		rows, err = i/width, cannotHold(i, width, x, "is not finite, and JSON has no such number; write another format")
	}
	for row := range rows {
		if len(e.labelKeys) > 0 {
			text = append(e.appendLabels(append(text, '{'), p.batch, row, 0, e.before), e.valuesKey...)
		}
		text = p.appendValues(append(text, '['), row*width, (row+1)*width, ',')
		if text[len(text)-1] = ']'; len(e.labelKeys) > 0 {
			text = e.appendLabels(append(text, ','), p.batch, row, e.before, len(e.labelKeys))
			text[len(text)-1] = '}'
		}
		text = append(text, '\n')
	}
	p.buffer, p.bytes = text, text
	return err
}

// appendLabels appends some of a row's labels, each followed by a comma.
func (e *jsonEncoder) appendLabels(dst []byte, b Batch, row, start, end int) []byte {
	for i := start; i < end; i++ {
		dst = append(dst, e.labelKeys[i]...)
		switch text, isText := b.Labels.At(row*len(e.labelKeys)+i), e.layout.Labels[i].Kind == LabelText; {
		case !isText && len(text) == 0:
			dst = append(dst, "null"...)
		case !isText && json.Valid(text):
			dst = append(dst, text...)
		default:
			dst = appendJSONString(dst, text)
		}
		dst = append(dst, ',')
	}
	return dst
}

func firstNotFinite(b Batch) (index int, value float64) {
	if i := slices.IndexFunc(b.Float64, func(x float64) bool { return !(math.Abs(x) <= math.MaxFloat64) }); i >= 0 {
		return i, b.Float64[i]
	}
	if i := slices.IndexFunc(b.Float32, func(x float32) bool { return !(math.Abs(float64(x)) <= math.MaxFloat64) }); i >= 0 {
		return i, float64(b.Float32[i])
	}
	return -1, 0
}
