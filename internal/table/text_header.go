package table

import (
	"bytes"
	"fmt"
	"slices"
)

// An outline says which records of a sample are the header and the rows. Those
// that are neither are titles, or further lines of the header.
type outline struct {
	*sample
	header   *record // or nil
	rowNames bool    // the header has no cell above the first column, as R writes it
	first    int     // the first row among the records

	columns  []columnTally // of the rows that are sure to be rows
	numbered bool          // the first row is 0,1,2,..., and was taken as data
}

func (o *outline) rows() []*record { return o.records[o.first:] }

// findHeader fills in the outline. A doubt that it returns is about the first row.
func (o *outline) findHeader(choice Choice) (doubt error) {
	if choice == No {
		return nil
	}
	body := slices.IndexFunc(o.records, func(r *record) bool { return !o.mayPrecedeHeader(r) })
	if body < 0 {
		body = len(o.records) - 1
	}
	o.columns = tallyColumns(o.records[min(body+1, len(o.records)-1):], o.length)
	if o.findWordyHeader(body, choice) {
		return nil
	}
	for o.first < body && o.isTitle(o.records[o.first]) {
		o.first++
	}
	top, below := o.records[o.first], o.records[o.first+1:]
	isHeader := choice == Yes
	if !isHeader && len(below) > 0 {
		o.columns = tallyColumns(below, o.length)
		isHeader, doubt = o.judgeNumbers(top, below)
	} else if !isHeader {
		o.numbered = len(top.cells) > 1 && countsFrom(0, top, 0, top.filled)
	}
	if isHeader {
		o.header, o.rowNames = top, len(top.cells) == o.length-1 && top.filled == o.filled-1
		o.first++
	}
	return doubt
}

// mayPrecedeHeader takes words alone, and a line such as Rate,100 that is not shaped as the rows are.
func (o *outline) mayPrecedeHeader(r *record) bool {
	last := o.records[len(o.records)-1]
	return r.isWordy() || r.class(0) == textCell && !isTypo(r.cell(0)) &&
		(len(r.cells) != o.length || r.filled < o.filled || last.class(0) == numberCell)
}

// words counts the cells of r that are text and stand above columns of numbers.
func (o *outline) words(r *record, shift int) (n int) {
	columns, typos := 0, 0
	for col, t := range o.columns[shift:] {
		if t.isLabel() || t.isEmpty() {
			continue
		}
		if columns++; r.class(col) == textCell {
			if n++; n == 1 && isTypo(r.cell(col)) {
				typos++
			}
		}
	}
	if columns == 1 {
		return n - typos
	}
	return n
}

func (o *outline) fitsAsHeader(r *record) bool {
	return r.isWordy() && r.filled <= o.length && len(r.cells) >= o.filled && r.filled >= min(2, o.filled) && o.words(r, 0) > 0
}

// findWordyHeader looks for a header of words alone, above the given record.
func (o *outline) findWordyHeader(body int, choice Choice) bool {
	last := body - 1
	for last >= 0 && !o.fitsAsHeader(o.records[last]) {
		last--
	}
	if body > 0 && last < body-1 && (last < 0 || o.delimiter == ' ') && o.isAboveRowNames(body-1) {
		o.header, o.rowNames, o.first = o.records[body-1], true, body
		return true
	}
	if last < 0 {
		return false
	}
	// Of several such lines, the others are groups above the names or units below them.
	header := last
	for i := last - 1; i >= 0 && !o.records[i].blankBelow && o.fitsAsHeader(o.records[i]); i-- {
		r, below := o.records[i], o.records[header]
		// A lone word below a name may be a typo in the first row, or the name below a title.
		if o.words(below, 0) == 1 && (choice == Yes || len(r.cells) < len(below.cells)) {
			break
		}
		mayBeTitle := o.delimiter == ' ' && o.words(below, 0) > 1 && !bytes.ContainsAny(below.cell(o.filled-1), "([")
		if hasDistinctNames(r, o.filled) && !mayBeTitle {
			header = i
		}
	}
	o.header, o.first = o.records[header], header+1
	for o.first <= last && o.words(o.records[o.first], 0) > 1 { // one word would be a typo in a row
		o.first++
	}
	return true
}

func hasDistinctNames(r *record, count int) bool {
	seen := map[string]bool{}
	for col := range count {
		name := string(r.cell(col))
		if seen[name] || name == "" && col > 0 {
			return false
		}
		seen[name] = true
	}
	return true
}

// isAboveRowNames reports whether a record is one cell short of rows that start
// with a name: text, or whole numbers that are quoted, that count the rows, or
// that differ and stand before fractions.
func (o *outline) isAboveRowNames(i int) bool {
	r := o.records[i]
	if r.blankBelow || len(r.cells) != o.length-1 || r.filled != o.filled-1 || !r.isWordy() || o.words(r, 1) == 0 {
		return false
	}
	if o.columns[0].isLabel() {
		return true
	}
	rows := o.records[i+1:]
	seen, counts := map[int64]bool{}, true
	for n, row := range rows {
		k, ok := parseShortInteger(row.cell(0))
		if !ok || k < 0 {
			return false
		}
		seen[k], counts = true, counts && (row.cells[0].quoted || k == int64(n) || k == int64(n+1))
	}
	// With commas, this shape is more often a header that lacks a name.
	return counts || o.delimiter == ' ' && len(seen) == len(rows) && len(rows) > 1 && slices.ContainsFunc(rows, hasFraction)
}

// isTitle is for a record above rows that have no header.
func (o *outline) isTitle(r *record) bool {
	startsWithLabel := o.columns[0].isLabel()
	switch {
	case startsWithLabel && len(r.cells) >= o.filled, isTypo(r.cell(0)):
		return false // a row that lacks its values
	case r.blankBelow:
		return r.isWordy() || !startsWithLabel && len(r.cells) != o.length
	}
	return r.isWordy() && (r.filled == 1 || o.delimiter == ' ')
}

// judgeNumbers says whether a line that has numbers is the header of the rows below.
func (o *outline) judgeNumbers(top *record, below []*record) (isHeader bool, doubt error) {
	if len(top.cells) == o.length-1 && top.filled > 1 {
		isPandas := o.delimiter == ' ' && isSpace(top.text[0]) && countsFrom(0, top, 0, top.filled) // a space stands for the index's name
		return isPandas || isQuoted(top, 0) && hasQuotedRowNumbers(below), nil
	}
	if len(top.cells) != o.length || top.filled < o.filled {
		return false, nil
	}
	start, end := numberSpan(top)
	fractions := slices.ContainsFunc(below, hasFraction)
	counts, words := end-start > 1 && countsFrom(0, top, start, end), o.words(top, 0)
	if end < top.filled { // as in 0,1,2,label
		counts = counts && end-start > 2 && !isTypo(top.cell(end))
	}
	switch {
	case top.class(0) == emptyCell && !o.columns[0].isEmpty() && top.counts[emptyCell] == len(top.cells)-top.filled+1:
		// The cell above pandas' index.
		return words > 0 || counts && start == 1 || countsFrom(0, top, 1, top.filled) || top.cells[0].quoted && top.cells[1].quoted || rowsCountFrom(0, below, 0), nil
	case words > 1 && words >= top.numbers(), words > 0 && counts && fractions && !isTypo(top.cell(0)):
		return true, nil
	case words > 0 || top.numbers() == 0:
		return false, nil
	case end == top.filled && isQuoted(top, start) && !slices.ContainsFunc(below, endsQuoted):
		return true, nil
	case counts && fractions:
		return false, errNumberedHeader
	case mayNameColumns(top, below):
		return false, fmt.Errorf("%s,%s,... may be the names of columns, such as years or wavelengths; add --header yes if they are, or --header no if they are data",
			top.cell(start), top.cell(start+1))
	}
	o.numbered = counts
	return false, nil
}

func isQuoted(r *record, start int) bool {
	return start < r.filled && !slices.ContainsFunc(r.cells[start:r.filled], func(c cell) bool { return !c.quoted })
}

func endsQuoted(r *record) bool { return r.filled > 0 && r.cells[r.filled-1].quoted }

// hasQuotedRowNumbers reports whether rows start with "1", "2" and so on before
// bare values, as R writes them.
func hasQuotedRowNumbers(rows []*record) bool {
	return len(rows) > 1 && rowsCountFrom(1, rows, 0) && !slices.ContainsFunc(rows, func(r *record) bool {
		return !r.cells[0].quoted || !slices.ContainsFunc(r.cells, func(c cell) bool { return c.class == numberCell && !c.quoted })
	})
}
