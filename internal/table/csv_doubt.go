package table

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
)

// csvDoubts tracks the ways in which lines that read as rows of numbers may
// have been meant as something else.
type csvDoubts struct {
	rows int64

	// numberedHeader is set if the first row is 0,1,2,..., which is how pandas
	// names the columns of a plain array.
	numberedHeader bool
	splitNumber    bool // it has been noted
}

var (
	errNumberedHeader = errors.New("0,1,... above rows of fractions may be the header that pandas writes; " +
		"remove the line if it is, or write its 0 as 0.0 if it is data")
	errTakenAsData = errors.New("0,1,... was read as a row of data; remove the line if it is the header that pandas writes")
)

// inspectRow looks at the current line, which has been read as a row.
func (r *csvReader) inspectRow() {
	// A habit of writing shows early, so the rest is read at full speed.
	const rowsInspected, bytesInspected = 100, 4096
	d := &r.doubts
	if d.rows++; d.rows == 1 {
		d.numberedHeader = r.layout.Width > 1 && isColumnNumbers(r.line)
	}
	if d.rows > rowsInspected || d.splitNumber {
		return
	}
	// In 0,05 and 1,000 only the leading zero hints that the comma is no separator.
	var before []byte
	for col, cell := range cells(head(r.line, bytesInspected)) {
		if hasLeadingZero(cell) && isUnpaddedInteger(before) && bytes.Contains(r.line, slices.Concat(before, []byte(","), cell)) {
			d.splitNumber = true
			r.note(r.lineNo, col-1, fmt.Errorf("%s,%s was read as two values; if it is one, write decimals with a point and no grouping",
				before, excerpt(cell)))
			return
		}
		before = cell
	}
}

func hasLeadingZero(s []byte) bool { return len(s) > 1 && s[0] == '0' && s[1] >= '0' && s[1] <= '9' }

func isUnpaddedInteger(s []byte) bool {
	_, ok := parseShortInteger(s)
	return ok && !hasLeadingZero(s)
}

func isColumnNumbers(line []byte) bool {
	for col, cell := range cells(line) {
		if string(cell) != strconv.Itoa(col) {
			return false
		}
	}
	return true
}

// checkNumberedHeader refuses 0,1,2,... above a batch with a fraction. Above
// whole numbers it is as likely to be data, and gets a note at the end.
func (r *csvReader) checkNumberedHeader(atEnd bool) error {
	switch d := &r.doubts; {
	case !d.numberedHeader:
	case slices.ContainsFunc(r.batch.Float64, func(x float64) bool { return math.Abs(x-math.Trunc(x)) > 0 }):
		return r.errorOnLine(r.firstLine, -1, errNumberedHeader)
	case atEnd && d.rows > 1:
		d.numberedHeader = false
		r.note(r.firstLine, -1, errTakenAsData)
	}
	return nil
}

func (r *csvReader) note(line int64, col int, doubt error) {
	if r.opts.Note != nil {
		r.opts.Note(r.errorOnLine(line, col, doubt).Error())
	}
}
