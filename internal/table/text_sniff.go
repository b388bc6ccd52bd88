package table

import (
	"bytes"
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// A textPlan is how a file of text is to be read, as its sample shows.
type textPlan struct {
	dialect
	columnPlan
	start     int   // the offset of the first row
	firstLine int64 // of the first row
	hasHeader bool
	numbered  bool // the first row is 0,1,2,..., which a fraction would make doubtful

	widthLine  int64 // a line that has the right number of cells
	octaveRows int64 // from Octave's comments, or -1
	wordCount  int64 // from word2vec's first line, or -1
	declared   bool  // the user, the name or that line says that the rows start with words

	notes, details []string
}

func (p *textPlan) notef(format string, args ...any) {
	p.notes = append(p.notes, fmt.Sprintf(format, args...))
}

// openText reads any delimited text. The ending's delimiter is only a hint.
func openText(hint byte) func(*source) (parser, Layout, error) {
	return func(src *source) (parser, Layout, error) {
		if hint == '\t' && src.opts.Format != "" {
			src.opts.Delimiter = cmp.Or(src.opts.Delimiter, hint)
		}
		return newTextParser(src, func(text []byte) (*textPlan, int, error) {
			if o := src.opts; (o.Delimiter == 0 || o.Delimiter == ' ') && o.Header != Yes && looksLikeWords(text) {
				return planWords(src, text, false)
			}
			return planText(src, text, hint)
		})
	}
}

var sepLine = regexp.MustCompile(`^(?i)"?sep=([[:punct:]\t ])"?[,;\t ]*\n`)

// planText returns the number of rows that it saw, even with an error.
func planText(src *source, text []byte, hint byte) (p *textPlan, rows int, err error) {
	delimiter, offset := src.opts.Delimiter, 0
	if m := sepLine.FindSubmatch(head(text, streamBufferBytes)); m != nil && m[1][0] != '"' {
		delimiter, offset = cmp.Or(delimiter, m[1][0]), len(m[0])
	}
	statedRows, err := octaveRows(text)
	if err != nil {
		return nil, sampleRows, src.wrap(err)
	}
	var o outline
	if delimiter != 0 {
		o.sample = newSample(text, offset, dialect{delimiter: delimiter})
	} else {
		o.sample = chooseDelimiter(text, offset, src.opts.Decimal, hint)
	}
	if o.length == 0 {
		return nil, 0, o.noRowsError(src)
	}
	if doubt := o.findHeader(src.opts.Header); doubt != nil {
		return nil, len(o.rows()), src.errorOnLine(o.rows()[0].line, -1, doubt)
	}
	if rows = len(o.rows()); rows == 0 {
		return nil, 0, o.noRowsError(src)
	}
	first := o.rows()[0]
	if doubt := o.checkFirstRow(src.opts); doubt != nil {
		return nil, rows, src.errorOnLine(first.line, -1, doubt)
	}
	p = &textPlan{
		dialect: o.dialect, start: first.offset, firstLine: first.line,
		hasHeader: o.header != nil, numbered: o.numbered, wordCount: -1, octaveRows: statedRows,
	}
	if p.columnPlan, err = o.planColumns(src); err != nil {
		return nil, rows, src.wrap(err)
	}
	if len(p.values) == 0 {
		return nil, rows, src.errorOnLine(first.line, -1, fmt.Errorf("no column holds numbers, and the row starts with %q; "+
			"check the file, or name its separator with --delimiter", excerpt(first.cell(0))))
	}
	isWhole := func(r *record) bool { return len(r.cells) == o.length }
	if p.widthLine = o.records[slices.IndexFunc(o.records, isWhole)].line; o.header != nil && !o.rowNames {
		p.widthLine = o.header.line
	} else if i := slices.IndexFunc(o.rows(), isWhole); i >= 0 {
		p.widthLine = o.rows()[i].line
	}
	p.chooseDecimal(src.opts.Decimal, o.rows())
	p.describe(&o, src.opts)
	return p, rows, nil
}

func (s *sample) noRowsError(src *source) error {
	switch {
	case s.fault != nil:
		return src.errorOnLine(s.faultLine, s.faultCol, s.fault)
	case len(s.records) == 0 || s.length > 0:
		return src.wrap(errNoRows)
	}
	last := s.records[len(s.records)-1]
	return src.errorf("there are no rows of numbers, and line %d, column 1 is %q; check the step that made this input, or name the separator with --delimiter",
		last.line, excerpt(last.cell(0)))
}

// names returns nil if there is no header. numpy writes its header as a comment,
// which serves if --columns asks for names.
func (o *outline) names(src *source) (names []string) {
	var text []byte
	var cells []cell
	if o.header != nil {
		text, cells = o.header.text, o.header.cells[:o.header.filled]
	} else if o.comment != nil && hasColumnNames(src.opts.Columns) {
		text = bytes.TrimLeft(o.comment, "#% \t")
		cells, _, _ = o.split(nil, text)
	}
	if o.header == nil && len(withoutPadding(cells)) != o.filled {
		return nil
	}
	if o.rowNames {
		names = []string{""}
	}
	for _, c := range cells {
		names = append(names, strings.Trim(string(src.asUTF8(c.text(text))), invisible))
	}
	return append(names, make([]string, max(0, o.length-len(names)))...)
}

func (o *outline) planColumns(src *source) (columnPlan, error) {
	names := o.names(src)
	tallies := tallyColumns(o.rows(), max(o.length, len(names)))
	roles := make([]role, len(tallies))
	isIndex := slices.ContainsFunc(names, func(name string) bool { return name != "" })
	for col, t := range tallies {
		name := ""
		if names != nil {
			name = names[col]
		}
		isIndex = isIndex && (name == "" || isIndexName(name)) // pandas and R leave the index without a name
		isMargin := col >= o.filled || (names != nil || len(o.rows()) > 1) && (col == 0 || roles[col-1] == asPadding)
		switch {
		case t.isEmpty() && name == "" && (isMargin || names != nil):
			roles[col] = asPadding
		case isIndex, isIndexName(name), col == 0 && names == nil && hasQuotedRowNumbers(o.rows()), src.opts.Columns != "" && t.isPartlyText():
			roles[col] = asLabel
		case t.isLabel() && (len(o.rows()) > 1 || len(name) > 2 || !slices.Contains(roles[:col], asValue)):
			// In a lone row, only its place or its name tells a label from a typo.
			roles[col] = asLabel
		}
	}
	for len(roles) > 1 && roles[len(roles)-1] == asPadding {
		roles = roles[:len(roles)-1]
	}
	return newColumnPlan(src.opts.Columns, head(names, len(roles)), roles)
}

// chooseDecimal leaves the mark open if the rows do not settle it.
func (p *textPlan) chooseDecimal(given byte, rows []*record) {
	var marks, sure [256]int
	for _, r := range rows {
		for _, col := range p.values {
			if i := bytes.IndexAny(r.cell(col), ".,"); i >= 0 && r.class(col) == numberCell {
				mark := r.cell(col)[i]
				if marks[mark]++; !mayBeGrouped(r.cell(col), mark) {
					sure[mark]++
				}
			}
		}
	}
	switch {
	case given != 0:
		p.decimal = given
		return
	case sure[','] > sure['.'], marks[','] > marks['.'] && sure['.'] == 0 && p.delimiter == ';':
		p.decimal = ','
	case marks['.'] > 0:
		p.decimal = '.'
	}
	if p.decimal != 0 && sure[p.decimal] == 0 && p.delimiter == ';' {
		p.notef("the mark in numbers such as 1%c234 was read as a decimal mark; if it groups thousands, write the numbers without it", p.decimal)
	} else if p.decimal == ',' && p.delimiter == ' ' {
		p.notef("spaces separate the cells, and commas mark the decimals; if commas separate them, add --delimiter ,")
	}
}

var delimiterNames = map[byte]string{',': "commas", ';': "semicolons", '\t': "tabs", ' ': "spaces"}

// describe tells what was passed over, and what may have been meant otherwise.
func (p *textPlan) describe(o *outline, opts Options) {
	if len(p.roles) > 1 {
		p.details = append(p.details, cmp.Or(delimiterNames[p.delimiter], fmt.Sprintf("%c signs", p.delimiter))+" separate the cells")
	}
	if p.decimal == ',' {
		p.details = append(p.details, "commas mark the decimals")
	}
	if p.details = append(p.details, "there is no header"); o.header != nil {
		p.details[len(p.details)-1] = fmt.Sprintf("line %d is the header", o.header.line)
	}
	skipped := slices.DeleteFunc(slices.Clone(o.records[:o.first]), func(r *record) bool { return r == o.header })
	if len(skipped) > 0 {
		more := ""
		if len(skipped) > 1 {
			more = " and " + Count(len(skipped)-1, "other line")
		}
		r := skipped[0]
		p.notef("the rows start on line %d; left out above them: line %d (%q)%s", p.firstLine, r.line, excerpt(r.text[:r.end-r.offset-1]), more)
	}
	if p.numbered && len(o.rows()) > 1 {
		p.notef("line %d: 0,1,... was read as a row of data; add --header yes if it is the header that pandas writes", p.firstLine)
	}
	const manyRows = 5
	if col, rows := p.values[0], o.rows(); opts.Columns == "" && len(p.values) > 1 && len(rows) >= manyRows && !p.isIdentifier(col) &&
		(rowsCountFrom(0, rows, col) || rowsCountFrom(1, rows, col)) {
		p.notef("%s counts the rows, and was read as data; to leave it out, list the others with --columns", p.columnPlan.describe([]int{col}, 1))
	}
	if p.delimiter == ',' && p.decimal != ',' && opts.Delimiter == 0 && o.header == nil {
		p.noteSplitNumber(o.rows())
	}
}

// noteSplitNumber looks for 0,05 and 1,000, where only the leading zero hints
// that the comma is no separator.
func (p *textPlan) noteSplitNumber(rows []*record) {
	hasLeadingZero := func(s []byte) bool { return len(s) > 1 && s[0] == '0' && isDigit(s[1]) }
	for _, r := range rows {
		for col := 1; col < len(r.cells); col++ {
			before, after := r.cell(col-1), r.cell(col)
			if !hasLeadingZero(after) || r.class(col) != numberCell || r.cells[col].start != r.cells[col-1].end+1 {
				continue
			}
			if _, isInteger := parseShortInteger(before); isInteger && !hasLeadingZero(before) {
				p.notef("%s: %s,%s was read as two values; add --decimal , if the comma marks decimals, or write thousands without it",
					linePlace(r.line, col-1), before, excerpt(after))
				return
			}
		}
	}
}
