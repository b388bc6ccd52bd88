package table

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strconv"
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

var errNumberedHeader = errors.New("0,1,... above rows of fractions may be the header that pandas writes; " +
	"add --header yes if it is, or --header no if it is data")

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
	if o.findWordyHeader(body) {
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
		o.numbered = len(top.cells) > 1 && countsUp(top, 0, top.filled)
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
func (o *outline) findWordyHeader(body int) bool {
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
// with a name: text, or whole numbers that are quoted or that count the rows.
func (o *outline) isAboveRowNames(i int) bool {
	r := o.records[i]
	if r.blankBelow || len(r.cells) != o.length-1 || r.filled != o.filled-1 || !r.isWordy() || o.words(r, 1) == 0 {
		return false
	}
	if o.columns[0].isLabel() {
		return true
	}
	for n, row := range o.records[i+1:] {
		if k, ok := parseShortInteger(row.cell(0)); !ok || !row.cells[0].quoted && k != int64(n) && k != int64(n+1) {
			return false
		}
	}
	return true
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
	if len(top.cells) == o.length-1 && top.filled > 1 && o.delimiter == ' ' && isSpace(top.text[0]) && countsUp(top, 0, top.filled) {
		return true, nil // pandas, with a space for the index's name
	}
	if len(top.cells) != o.length || top.filled < o.filled {
		return false, nil
	}
	start := 0 // of the numbers that end the line
	for col := range top.filled {
		if top.class(col) != numberCell {
			start = col + 1
		}
	}
	fractions := slices.ContainsFunc(below, hasFraction)
	counts, words := top.filled-start > 1 && countsUp(top, start, top.filled), o.words(top, 0)
	switch {
	case top.class(0) == emptyCell && !o.columns[0].isEmpty() && top.counts[emptyCell] == len(top.cells)-top.filled+1:
		// The cell above pandas' index.
		return words > 0 || countsUp(top, 1, top.filled) || top.cells[0].quoted && top.cells[1].quoted || isRowIndex(below), nil
	case words > 1 && words >= top.numbers(), words > 0 && counts && fractions && !isTypo(top.cell(0)):
		return true, nil
	case words > 0 || top.numbers() == 0:
		return false, nil
	case isQuoted(top, start) && !slices.ContainsFunc(below, func(r *record) bool { return r.filled > 0 && r.cells[r.filled-1].quoted }):
		return true, nil
	case counts && fractions:
		return false, errNumberedHeader
	case isScale(top, start) && !isScale(below[0], start):
		return false, fmt.Errorf("%s,%s,... may be the names of columns, such as years; add --header yes if they are, or --header no if they are data",
			top.cell(start), top.cell(start+1))
	}
	o.numbered = counts
	return false, nil
}

func hasFraction(r *record) bool {
	for col := range r.cells {
		if r.class(col) == numberCell {
			if _, err := (dialect{}).parseWhole(r.cell(col)); errors.Is(err, errNotWhole) {
				return true
			}
		}
	}
	return false
}

// countsUp reports whether some cells are 0,1,2,..., as pandas names the columns of a plain array.
func countsUp(r *record, start, end int) bool {
	for col := start; col < end; col++ {
		if string(r.cell(col)) != strconv.Itoa(col-start) {
			return false
		}
	}
	return start < end
}

func isRowIndex(rows []*record) bool {
	for i, r := range rows {
		if string(r.cell(0)) != strconv.Itoa(i) {
			return false
		}
	}
	return true
}

func isQuoted(r *record, start int) bool {
	return start < r.filled && !slices.ContainsFunc(r.cells[start:r.filled], func(c cell) bool { return !c.quoted })
}

// isScale reports whether the last cells rise in small, even steps, as years and wavelengths do.
func isScale(r *record, start int) bool {
	first, _ := parseShortInteger(r.cell(start))
	second, _ := parseShortInteger(r.cell(start + 1))
	step, isYear := second-first, first >= 1800 && first <= 2100
	if first < 100 || step < 1 || step > first/10 || r.filled-start < 3 && (!isYear || step != 1) {
		return false
	}
	for col := start; col < r.filled; col++ {
		if k, _ := parseShortInteger(r.cell(col)); k != first+step*int64(col-start) {
			return false
		}
	}
	return true
}
