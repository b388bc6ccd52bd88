package table

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// This file has the signs that a line of numbers may be something else than a row.

var errNumberedHeader = errors.New("0,1,... above rows of fractions may be the header that pandas writes; " +
	"add --header yes if it is, or --header no if it is data")

// numberSpan returns the columns of r's last run of numbers.
func numberSpan(r *record) (start, end int) {
	for end = r.filled; end > 0 && r.class(end-1) != numberCell; {
		end--
	}
	for start = end; start > 0 && r.class(start-1) == numberCell; {
		start--
	}
	return start, end
}

// countsFrom reports whether some cells count up from first. From 0, that is how
// pandas names the columns of a plain array.
func countsFrom(first int, r *record, start, end int) bool {
	for col := start; col < end; col++ {
		if string(r.cell(col)) != fmt.Sprint(first+col-start) {
			return false
		}
	}
	return start < end
}

// rowsCountFrom reports whether a column numbers the rows.
func rowsCountFrom(first int, rows []*record, col int) bool {
	for i, r := range rows {
		if string(r.cell(col)) != fmt.Sprint(first+i) {
			return false
		}
	}
	return true
}

func hasFraction(r *record) bool {
	return slices.ContainsFunc(r.cells, func(c cell) bool { return c.class == numberCell && isFraction(c.in(r.text)) })
}

func isFraction(number []byte) bool {
	_, err := dialect{}.parseWhole(number)
	return errors.Is(err, errNotWhole)
}

// mayNameColumns reports whether top's numbers are in an order that the rows below lack.
func mayNameColumns(top *record, below []*record) bool {
	const manyRows = 8
	start, end := numberSpan(top)
	switch {
	case isScale(top, start, end):
		return !isScale(below[0], start, end)
	case isSpectrum(top, start, end):
		return !slices.ContainsFunc(below, func(r *record) bool { return isSpectrum(r, start, end) })
	}
	return end-start > 2 && countsFrom(1, top, start, end) && len(below) >= manyRows &&
		!slices.ContainsFunc(below, func(r *record) bool { return !hasFraction(r) })
}

// isScale reports whether some cells are whole and rise in small, even steps, as years do.
func isScale(r *record, start, end int) bool {
	first, _ := parseShortInteger(r.cell(start))
	second, _ := parseShortInteger(r.cell(start + 1))
	step, isYear := second-first, first >= 1800 && first <= 2100
	if first < 100 || step < 1 || step > first/10 || end-start < 3 && (!isYear || step != 1) {
		return false
	}
	for col := start; col < end; col++ {
		if k, _ := parseShortInteger(r.cell(col)); k != first+step*int64(col-start) {
			return false
		}
	}
	return true
}

// isSpectrum reports whether many cells rise, or fall, in small steps of any
// size, as wavelengths and wavenumbers do.
func isSpectrum(r *record, start, end int) bool {
	const many = 10 // random values are in order once in 10!/2 rows
	var last, direction float64
	for col := start; col < end; col++ {
		x, _ := dialect{decimal: '.'}.parseFloat(r.cell(col))
		if x == 0 {
			x, _ = dialect{decimal: ','}.parseFloat(r.cell(col))
		}
		if col == start+1 {
			direction = x - last
		}
		if !(x >= 100) || col > start && ((x-last)*direction <= 0 || math.Abs(x-last) > x/10) {
			return false
		}
		last = x
	}
	return end-start >= many
}

// checkFirstRow looks for what findHeader has left in doubt.
func (o *outline) checkFirstRow(opts Options) error {
	rows := o.rows()
	if o.delimiter == ',' && opts.Delimiter == 0 && opts.Decimal == 0 && o.first > 0 {
		if above := o.records[o.first-1]; len(above.cells) == 1 && !above.blankBelow && isOneDecimalColumn(rows) {
			return fmt.Errorf("below the one name %q, a comma may mark decimals; add --decimal , if it does, or --delimiter , if it separates two values",
				excerpt(above.cell(0)))
		}
	}
	lacksIndex := func(r *record) bool { return r.class(0) == emptyCell }
	if o.header != nil && !o.rowNames && lacksIndex(o.header) && len(rows) > 1 && lacksIndex(rows[0]) && rowsCountFrom(0, rows[1:], 0) {
		return errors.New("the line has no row index, so it may be a second line of the header; remove it, or fill in its first cell if it is data")
	}
	return nil
}

// isOneDecimalColumn reports whether each row, split at commas, could be one number such as -1,25.
func isOneDecimalColumn(rows []*record) bool {
	split := false
	for _, r := range rows {
		if len(r.cells) > 2 || r.cells[0].quoted || !isNumber(r.text[:r.end-r.offset-1]) {
			return false
		}
		split = split || len(r.cells) == 2
	}
	return split
}
