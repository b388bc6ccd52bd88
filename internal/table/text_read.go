package table

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
)

// A textParser reads delimited text and word vectors.
type textParser struct {
	*lineSource
	*textPlan
	padding     []int // the columns that must stay empty
	labelsFirst bool
}

func newTextParser(src *source, plan func(sample []byte) (p *textPlan, rows int, err error)) (parser, Layout, error) {
	p := &textParser{lineSource: newLineSource(src)}
	err := p.study(func(sample []byte) (rows int, plain bool, err error) {
		p.textPlan, rows, err = plan(sample)
		return rows, err == nil && len(p.labels) == 0, err
	})
	if err != nil {
		return nil, Layout{}, err
	}
	p.skip(p.start)
	p.padding, p.labelsFirst = p.withRole(asPadding), p.roles[0] == asLabel

	switch src.about.Format = "csv"; {
	case p.words && p.wordCount >= 0:
		src.about.Format = "word2vec"
	case p.words:
		src.about.Format = "glove"
	case p.delimiter == '\t':
		src.about.Format = "tsv"
	case p.delimiter == ' ':
		src.about.Format = "txt"
	}
	for _, detail := range p.details {
		src.detailf("%s", detail)
	}
	for _, note := range p.notes {
		src.notef("%s", note)
	}
	// A word is a label by the format's own rule, which is no news.
	if !p.declared || src.opts.Columns != "" {
		p.note(src)
	}
	return p, p.layout(float64Type.readAs(src.opts)), nil
}

func (p *textParser) cut(c *chunk) error {
	if p.words || len(p.values)+len(p.padding) == len(p.roles) { // no cell may span lines
		return p.cutRecords(c, nil)
	}
	return p.cutRecords(c, func(text []byte) (n int) {
		for {
			quote := bytes.IndexByte(text[n:], '"')
			if quote < 0 {
				return len(text)
			}
			n += bytes.LastIndexByte(text[n:n+quote], '\n') + 1
			var length int
			var err error
			if c.cells, length, err = p.nextRecord(c.cells, text[n:]); errors.Is(err, errOpenQuote) {
				return n
			} else if err != nil {
				return len(text) // decode meets it too
			}
			n += length
		}
	})
}

// nextRecord is split, with no cells for a comment or a blank line.
func (p *textParser) nextRecord(cells []cell, text []byte) (_ []cell, length int, err error) {
	kind := p.commentKind(text)
	if kind == noComment {
		if cells, length, err = p.split(cells, text); err == nil && isBlank(cells) {
			cells = cells[:0]
		}
		return cells, length, err
	}
	text = text[:lineLength(text)]
	if kind == likelyComment && p.labelsFirst {
		cells, _, err = p.split(cells, text)
		isNumeric := func(c cell) bool { return isNumber(c.in(text)) }
		if err == nil && len(cells) >= len(p.roles) && slices.ContainsFunc(cells, isNumeric) {
			return cells, len(text), nil
		}
	}
	if hasMark("# name: ")(text) {
		return cells[:0], 0, errors.New("another of Octave's variables starts here; save one matrix in each file")
	}
	return cells[:0], len(text), nil
}

func (p *textParser) decode(c *chunk) error {
	var length int
	var err error
	for text, line := c.raw, c.first; len(text) > 0; text, line = text[length:], line+1 {
		if c.cells, length, err = p.nextRecord(c.cells, text); err != nil {
			return p.errorOnLine(line, min(len(c.cells), len(p.roles)), err)
		}
		if len(c.cells) == 0 {
			continue
		}
		if col, err := p.appendRow(c, text); err != nil {
			return p.errorOnLine(line, col, p.advise(err, c, text[:length], line, col, length == len(text)))
		}
		if c.lines = append(c.lines, line); len(p.values) < len(p.roles) && !p.words {
			line += countLines(text[:length]) - 1
		}
	}
	return p.checkChunk(c)
}

// advise turns appendRow's fault into a message, with any flag that may settle it.
func (p *textParser) advise(err error, c *chunk, record []byte, line int64, col int, endsChunk bool) error {
	if len(c.cells) < len(p.roles) && col == len(c.cells) || col >= len(p.roles) {
		err = raggedRowError(max(len(withoutPadding(c.cells)), col), "value", p.widthLine, len(p.roles), c.last && p.unterminated && endsChunk)
		if p.delimiter == ',' && p.opts.Delimiter == 0 && max(len(c.cells), len(p.roles)) == 2 && len(p.labels) == 0 {
			return fmt.Errorf("%w; if commas mark decimals, add --decimal ,", err)
		}
		return err
	}
	class := classify(c.cells[col].in(record))
	mayBeHeader := !p.hasHeader || len(p.values) == 1 && class == textCell
	if line == p.firstLine && mayBeHeader && !p.words && p.opts.Header == Auto && class != missingCell && class != numberCell {
		return fmt.Errorf("%w; if the line is a header, add --header yes", err)
	}
	return err
}

var errRagged = errors.New("the row has another length")

// appendRow adds the row in c.cells to the batch, or names the column at fault.
func (p *textParser) appendRow(c *chunk, text []byte) (col int, err error) {
	cells := c.cells
	if len(cells) != len(p.roles) {
		if p.words {
			cells = joinWord(cells, text, len(p.roles))
		}
		if len(cells) < len(p.roles) || len(withoutPadding(cells)) > len(p.roles) {
			return min(len(cells), len(p.roles)), errRagged
		}
	}
	for _, col := range p.padding {
		if len(cells[col].in(text)) > 0 {
			return col, errors.New("the cell is in a column that has no name and is empty above; give the column a name, or clear the cell")
		}
	}
	if b := &c.batch; p.opts.Whole {
		b.Int64, col, err = appendValues(b.Int64, text, cells, p.values, p.dialect, dialect.parseWhole)
	} else {
		b.Float64, col, err = appendValues(b.Float64, text, cells, p.values, p.dialect, dialect.parseFloat)
	}
	if err != nil {
		return col, p.explain(cells[col].in(text), err)
	}
	for _, col := range p.labels {
		c.batch.Labels.Append(p.asUTF8(cells[col].text(text)))
	}
	return 0, nil
}

func appendValues[T any](dst []T, text []byte, cells []cell, columns []int, d dialect, parse func(dialect, []byte) (T, error)) (_ []T, col int, err error) {
	start := len(dst)
	dst = slices.Grow(dst, len(columns))[:start+len(columns)]
	for i, col := range columns {
		if dst[start+i], err = parse(d, cells[col].in(text)); err != nil {
			return dst[:start], col, err
		}
	}
	return dst, 0, nil
}

var totalLabel = regexp.MustCompile(`^(?i)(grand )?(totals?|sum|summe|mean|average):?$`)

// checkChunk looks for what only the rows together can show.
func (p *textParser) checkChunk(c *chunk) error {
	rows := len(c.lines)
	if p.numbered {
		if i := slices.IndexFunc(c.batch.Float64, func(x float64) bool { return math.Abs(x-math.Trunc(x)) > 0 }); i >= 0 {
			c.batch.Float64 = c.batch.Float64[:i]
			return p.errorOnLine(p.firstLine, -1, errNumberedHeader)
		}
	}
	if c.last && rows > 0 && len(p.labels) > 0 && !p.words {
		if label := c.batch.Labels.At((rows - 1) * len(p.labels)); totalLabel.Match(label) {
			p.source.notef("line %d: the row called %q was read as data; remove it if it sums up the others", c.lines[rows-1], label)
		}
	}
	return nil
}

// checkRows holds a word2vec file to its first line, and Octave's to its comments.
func (p *textParser) checkRows(rows int64) error {
	switch {
	case p.octaveRows > rows:
		return p.errorf("the file is cut short: its comments count %s, and it has %d; %s, or remove them", Count(p.octaveRows, "row"), rows, copyAgain)
	case p.wordCount > rows:
		return p.errorf("the file is cut short: its first line counts %s, and it has %d; %s, or remove that line", Count(p.wordCount, "word"), rows, copyAgain)
	case p.wordCount >= 0 && p.wordCount < rows:
		return p.errorf("its first line counts %s, and it has %d; correct that line, or remove it", Count(p.wordCount, "word"), rows)
	}
	return nil
}

func (p *textParser) place(c *chunk, row, col int) string {
	if col >= 0 {
		col = p.values[col]
	}
	return linePlace(c.lineOf(row, p.firstLine), col)
}

// lineOf returns the line of a row of c, or otherwise if c is nil.
func (c *chunk) lineOf(row int, otherwise int64) int64 {
	if c == nil {
		return otherwise
	}
	return c.lines[row]
}
