package table

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
)

// In word2vec and GloVe text, each line is a word and its values, with spaces
// between them. Any word may come, so nothing is quoted and nothing is a comment.
// word2vec starts with a line of the number of words and their dimension.
var wordDialect = dialect{delimiter: ' ', words: true}

func openWords(src *source) (parser, Layout, error) {
	return newTextParser(src, func(text []byte) (*textPlan, int, error) { return planWords(src, text, true) })
}

var (
	wordsStart     = regexp.MustCompile(`^\d+ \d+\n\S+ `)
	errBinaryWords = errors.New("it is word2vec's binary form; save it as text, as gensim's save_word2vec_format does")
)

func startsAsBinaryWords(start []byte) bool {
	m := wordsStart.Find(start)
	return m != nil && hasControls(head(start[len(m):], 256))
}

func hasControls(text []byte) bool {
	return slices.ContainsFunc(text, func(b byte) bool { return b < '\t' || b > '\r' && b < ' ' })
}

// countLine returns the number of words that the first record states, or -1.
func countLine(records []*record) (count int64, dim int) {
	if len(records) == 0 || len(records[0].cells) != 2 {
		return -1, 0
	}
	count, isCount := parseShortInteger(records[0].cell(0))
	width, isWidth := parseShortInteger(records[0].cell(1))
	if !isCount || !isWidth || count < 0 || width < 1 || width > maxWidth {
		return -1, 0
	}
	return count, int(width)
}

// looksLikeWords reports whether text with no telling name is word vectors.
func looksLikeWords(text []byte) bool {
	first := text[:lineLength(text)]
	if bytes.IndexByte(first, ' ') < 0 || bytes.IndexByte(first, '\t') >= 0 {
		return false
	}
	rows := newSample(text, 0, wordDialect).records
	count, dim := countLine(rows)
	hasCount := count > 0 && len(rows) > 1 && len(rows[1].cells) == dim+1 && dim > 1
	if hasCount {
		return true
	}
	if count > 0 && dim == 1 {
		rows = rows[1:]
	}
	if len(rows) == 0 || len(rows[0].cells) < 2 || rows[0].filled > 2 && countsFrom(0, rows[0], 1, rows[0].filled) {
		return false
	}
	var odd, quoted, fractions int
	for i, r := range rows {
		word := r.cell(0)
		values := r.counts[numberCell]
		if r.class(0) == numberCell {
			if values--; bytes.ContainsAny(word, ".eE") {
				fractions++
			}
		}
		switch {
		case len(r.cells) == len(rows[0].cells) && values == len(r.cells)-1:
			if len(word) > 1 && word[0] == '"' && word[len(word)-1] == '"' || len(word) > 1 && word[len(word)-1] == ',' {
				quoted++
			}
		case i == 0 || word[0] == '#' || word[0] == '"':
			return false // a header, a comment or a quoted label
		default:
			odd++
		}
	}
	words := tallyColumns(rows, 1)[0]
	isText := words.isMostlyText() && len(rows) > 1 || words.counts[textCell] > 1 && fractions == 0 && slices.ContainsFunc(rows, hasFraction)
	return isText && odd <= len(rows)/10 && quoted <= len(rows)/2
}

func planWords(src *source, text []byte, declared bool) (p *textPlan, _ int, err error) {
	s := newSample(text, 0, wordDialect)
	rows := s.records
	count, dim := countLine(rows)
	// With one value in a row, 1999 1 is as likely to be a word and its value.
	if count >= 0 && src.opts.Header != No && (len(rows) == 1 || len(rows[1].cells) > 2 || dim == 1 && src.opts.Format != "glove") {
		rows = rows[1:]
	} else if count = -1; len(rows) > 0 {
		dim = len(rows[0].cells) - 1
	}
	switch {
	case len(rows) == 0:
		s.records = nil
		return nil, 0, s.noRowsError(src)
	case count >= 0 && hasControls(rows[0].text[:rows[0].end-rows[0].offset]):
		return nil, sampleRows, src.wrap(errBinaryWords)
	case dim == 0:
		return nil, len(rows), src.errorOnLine(rows[0].line, 1, errors.New("the word has no values after it; put spaces between them, or name another format with --from"))
	case len(rows[0].cells) <= dim:
		return nil, len(rows), src.errorOnLine(rows[0].line, len(rows[0].cells),
			fmt.Errorf("the word has %s, but line %d gives the dimension as %d; correct that line", Count(len(rows[0].cells)-1, "value"), s.records[0].line, dim))
	}
	p = &textPlan{dialect: wordDialect, start: rows[0].offset, firstLine: rows[0].line, widthLine: rows[0].line, wordCount: count, octaveRows: -1, declared: declared || count >= 0}
	roles := make([]role, 1+dim)
	roles[0] = asLabel
	if p.columnPlan, err = newColumnPlan(src.opts.Columns, nil, roles); err != nil {
		return nil, len(rows), src.wrap(err)
	}
	p.chooseDecimal(src.opts.Decimal, rows)
	if p.details = []string{"each line is a word and its values"}; count >= 0 {
		p.details = append(p.details, fmt.Sprintf("line %d counts the words", s.records[0].line))
		if !declared && rows[0].class(0) == numberCell {
			p.notef("line %d was read as word2vec's count of words, and the first column as the words", s.records[0].line)
		}
	}
	return p, len(rows), nil
}

// joinWord makes one cell of a word with spaces in it, as a few in GloVe have.
// If any of its later parts is a number, the row is too long instead.
func joinWord(cells []cell, text []byte, want int) []cell {
	extra := len(cells) - want
	if extra <= 0 || slices.ContainsFunc(cells[1:extra+1], func(c cell) bool { return isNumber(c.in(text)) || isTypo(c.in(text)) }) {
		return cells
	}
	cells[extra].start = cells[0].start
	return cells[extra:]
}

// createWords writes the first column of labels as the words, or else the rows' numbers.
func createWords(counted bool) func(io.Writer, Layout, Target) (encoder, error) {
	return func(w io.Writer, layout Layout, t Target) (encoder, error) {
		// Text makes better words than an index or a number does.
		word := max(0, slices.IndexFunc(layout.Labels, func(l Label) bool { return l.Kind == LabelText && l.Name != "" }))
		if len(layout.Labels) == 0 {
			t.notef("the rows have no labels, so their numbers from 0 stand as the words")
			t.noteLeftOut(layout.Names, nil)
		} else {
			t.noteLeftOut(layout.Names, slices.Delete(slices.Clone(layout.Labels), word, word+1))
		}
		e := &wordEncoder{headedWriter: newPlainWriter(w, nil), layout: layout, word: word}
		var err error
		if counted {
			e.headedWriter, err = newCountedWriter(w, layout, false, func(rows int64) []byte { return fmt.Appendf(nil, "%d %d\n", rows, layout.Width) })
		}
		return e, err
	}
}

type wordEncoder struct {
	*headedWriter
	layout Layout
	word   int // which label
}

func (e *wordEncoder) encode(p *piece) error {
	text, width := p.buffer[:0], e.layout.Width
	defer func() { p.buffer, p.bytes = text, text }()
	for row := range p.rows {
		if labels := len(e.layout.Labels); labels == 0 {
			text = fmt.Append(text, p.firstRow+int64(row))
		} else if word := p.batch.Labels.At(row*labels + e.word); len(word) == 0 || bytes.ContainsAny(word, " \t\r\n") {
			return &RowError{Row: row, Col: -1, Err: fmt.Errorf("the label %q is empty or has a space, so it cannot be a word; write another format", excerpt(word))}
		} else {
			text = append(text, word...)
		}
		text = p.appendValues(append(text, ' '), row*width, (row+1)*width, ' ')
		text[len(text)-1] = '\n'
	}
	return nil
}
