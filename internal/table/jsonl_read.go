package table

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
)

// A jsonParser reads JSON Lines: arrays of numbers, objects with such an array,
// or objects of numbers.
type jsonParser struct {
	*lineSource
	*jsonPlan
	picked []int // from the vector, or nil for all
}

func openJSONLines(src *source) (parser, Layout, error) {
	p := &jsonParser{lineSource: newLineSource(src)}
	err := p.study(func(sample []byte) (rows int, plain bool, err error) {
		p.jsonPlan, rows, err = planJSON(src, sample)
		return rows, true, err
	})
	if err != nil {
		return nil, Layout{}, err
	}
	layout := p.columns.layout(float64Type.readAs(src.opts))
	for i, field := range p.columns.labels {
		layout.Labels[i].Name, layout.Labels[i].Kind = string(src.asUTF8([]byte(p.fields[field].name))), p.fields[field].kind()
	}
	if p.width == 0 {
		p.columns.note(src)
		return p, layout, nil
	}
	if p.picked, err = src.pickFromVector(p.width); err != nil {
		return nil, Layout{}, err
	}
	layout = layout.asVector(cmp.Or(len(p.picked), p.width))
	src.noteVector(layout, nil)
	return p, layout, nil
}

func (p *jsonParser) cut(c *chunk) error { return p.cutRecords(c, nil) }

func (p *jsonParser) decode(c *chunk) error {
	tokens := make([][]byte, len(p.fields))
	line := c.first - 1
	for text := range bytes.Lines(c.raw) {
		s := jsonScanner{text: text}
		if line++; isBlankJSON(&s) {
			continue
		}
		col, err := p.appendRow(c, &s, tokens)
		if err == nil && s.next() != '\n' {
			err = s.unexpected()
		}
		if err != nil {
			values := len(c.lines) * cmp.Or(len(p.picked), p.width, len(p.columns.values))
			c.batch.Float64, c.batch.Int64 = head(c.batch.Float64, values), head(c.batch.Int64, values)
			return p.errorAt(p.placeOnLine(line, col), err)
		}
		c.lines = append(c.lines, line)
	}
	return nil
}

// appendRow returns the place at fault in the vector or among the fields, or -1.
func (p *jsonParser) appendRow(c *chunk, s *jsonScanner, tokens [][]byte) (col int, err error) {
	switch first := s.next(); {
	case first == '[' && p.fields == nil:
		return p.appendVector(c, s)
	case first != '[' && first != '{':
		return -1, errNotJSONRow
	case first == '[' || p.fields == nil:
		return -1, fmt.Errorf("the row is not of the same kind as line %d; make every row an array, or every row an object", p.firstLine)
	}
	clear(tokens)
	col, field := -1, -1
	err = s.each('}', func() error {
		key, err := s.key()
		if err != nil {
			return err
		}
		// Keys mostly come in the same order, which spares the map.
		known := true
		if field++; field >= len(p.fields) || p.fields[field].name != string(key) {
			field, known = p.index[string(key)]
		}
		switch {
		case !known:
			p.notef("keys that the first lines do not have were left out")
			_, err = s.value(1)
		case tokens[field] != nil:
			err = fmt.Errorf("the object has %q twice; remove one", excerpt(key))
		case field == p.vector && s.next() == '[':
			tokens[field] = s.text[s.at:]
			col, err = p.appendVector(c, s)
		default:
			tokens[field], err = s.value(1)
		}
		return err
	})
	if err != nil {
		return col, err
	}
	return p.appendFields(c, tokens)
}

func (p *jsonParser) appendFields(c *chunk, tokens [][]byte) (col int, err error) {
	for _, field := range p.columns.values {
		switch token := tokens[field]; {
		case token == nil:
			return -1, fmt.Errorf("the object lacks %q; fill it in or remove its row", p.fields[field].name)
		case field != p.vector:
			if err := p.appendNumber(&c.batch, token); err != nil {
				return field, err
			}
		case token[0] != '[':
			return -1, fmt.Errorf("%q is %s, and not an array; fill it in or remove its row", p.fields[field].name, excerpt(token))
		}
	}
	for _, field := range p.columns.labels {
		token := tokens[field]
		switch kind := p.fields[field].kind(); {
		case token == nil || token[0] == 'n':
			token = nil
		case kind == LabelText && token[0] == '"':
			token = unquoteJSON(p.asUTF8(token))
		}
		c.batch.Labels.Append(p.asUTF8(token))
	}
	return -1, nil
}

func (p *jsonParser) appendVector(c *chunk, s *jsonScanner) (col int, err error) {
	c.cells = c.cells[:0]
	for s.at++; len(c.cells) > 0 || !s.take(']'); {
		word := s.word()
		if len(word) == 0 || word[0] == '[' || word[0] == '{' {
			s.at -= len(word)
			if word, err = s.value(1); err != nil {
				return len(c.cells), err
			}
		}
		c.cells = append(c.cells, cell{start: int32(s.at - len(word)), end: int32(s.at)})
		if s.take(']') {
			break
		}
		if !s.take(',') {
			return len(c.cells) - 1, s.unexpected()
		}
		if len(c.cells) > maxWidth {
			return -1, errTooManyCells
		}
	}
	for i := range cmp.Or(len(p.picked), min(p.width, len(c.cells))) {
		if col = i; p.picked != nil {
			col = p.picked[i]
		}
		if col < len(c.cells) {
			if err := p.appendNumber(&c.batch, c.cells[col].in(s.text)); err != nil {
				return col, err
			}
		}
	}
	if len(c.cells) != p.width {
		return min(len(c.cells), p.width), raggedRowError(len(c.cells), "value", p.firstLine, p.width, false)
	}
	return -1, nil
}

func (p *jsonParser) appendNumber(b *Batch, token []byte) (err error) {
	if p.opts.Whole {
		var k int64
		k, err = ParseWhole(token)
		b.Int64 = append(b.Int64, k)
	} else {
		x, ok := parseShortDecimal(token, '.')
		if !ok {
			x, err = parseFloat(token)
		}
		b.Float64 = append(b.Float64, x)
	}
	switch {
	case err == nil:
		return nil
	case string(token) == "null":
		return errors.New("the value is null; fill it in or remove its row")
	case errors.Is(err, errNotNumber):
		return fmt.Errorf("%s is not a number; correct it", quoteName(excerpt(token)))
	}
	return fmt.Errorf("%s %w", excerpt(token), err)
}

func (p *jsonParser) place(c *chunk, row, col int) string {
	if col >= 0 && p.width == 0 {
		col = p.columns.values[col]
	} else if col >= 0 && p.picked != nil {
		col = p.picked[col]
	}
	return p.placeOnLine(c.lineOf(row, p.firstLine), col)
}

// placeOnLine counts the values of the vector as its columns.
func (p *jsonParser) placeOnLine(line int64, col int) string {
	if col >= 0 && p.width == 0 {
		return fmt.Sprintf("line %d, key %q", line, p.fields[col].name)
	}
	return linePlace(line, col)
}
