package table

import (
	"bytes"
	"errors"
	"fmt"
	"iter"
	"regexp"
	"unicode/utf8"
)

// cells yields the text of a line's cells. Commas inside quotes do not split.
func cells(line []byte) iter.Seq2[int, []byte] {
	return func(yield func(int, []byte) bool) {
		col, start, quoted := 0, 0, false
		for i, c := range line {
			if c == '"' {
				quoted = !quoted
			} else if c == ',' && !quoted {
				if !yield(col, cellText(line[start:i])) {
					return
				}
				col, start = col+1, i+1
			}
		}
		yield(col, cellText(line[start:]))
	}
}

// explain finds why the current line is not a row, and in which column.
func (r *csvReader) explain() (col int, cause error) {
	count := 0
	for col, cell := range cells(r.line) {
		count++
		_, err := parseFloat(cell)
		if errors.Is(err, errNotNumber) || errors.Is(err, errTooLong) && !decimalCharacters.Match(cell) {
			return col, r.explainCell(col, cell)
		}
		if r.opts.Whole {
			_, err = ParseWhole(cell)
		}
		if err != nil {
			return col, fmt.Errorf("%s %w", excerpt(cell), err)
		}
	}
	advice := "give every row the same length"
	if r.atEOF && count < r.layout.Width {
		advice = "the file may have been cut short"
	}
	return min(count, r.layout.Width), fmt.Errorf("the row has %s, but line %d has %d; %s",
		Count(count, "value"), r.firstLine, r.layout.Width, advice)
}

var (
	decimalCharacters = regexp.MustCompile(`^[-+.0-9eE]+$`)
	spacedNumbers     = regexp.MustCompile(`^[-+.0-9eE"]*[0-9.]"? +"?[-+]?\.?[0-9]`)
	numberWithComma   = regexp.MustCompile(`^[-+]?[0-9.]*,[0-9][-+.,0-9eE]*$`)
	decimalComma      = regexp.MustCompile(`[0-9],[0-9]`)
	missingValue      = regexp.MustCompile(`^(?i:NA|#?N/A|null|none|-|\?)$`)
	spreadsheetError  = regexp.MustCompile(`^#[A-Z/0]+[!?]$`)
	startsAsNumber    = regexp.MustCompile(`^\W*[0-9]`)
)

var foreignSeparators = []struct {
	char byte
	name string
}{{';', "semicolons"}, {'\t', "tabs"}, {'|', "vertical bars"}}

// explainCell names the likeliest reason that a cell holds no number. Marks of
// another dialect come first, since they spoil every cell.
func (r *csvReader) explainCell(col int, cell []byte) error {
	line := trimSpace(r.line)
	isFirst := r.lineNo == r.firstLine
	shown := fmt.Sprintf("%q", excerpt(cell))

	switch {
	case bytes.IndexByte(line, '\r') >= 0:
		return errors.New("a carriage return stands alone; save the file with LF or CRLF line ends")
	case spreadsheetError.Match(cell):
		return fmt.Errorf("%s is a spreadsheet's error value; correct its formula or remove its row", shown)
	case missingValue.Match(cell):
		return fmt.Errorf("%s marks a missing value; fill it in or remove its row", shown)
	case bytes.HasPrefix(line, []byte("sep=")):
		return errors.New("the line names a separator for a spreadsheet; remove it, and separate values with commas")
	case line[0] == '#' || line[0] == '%':
		return errors.New("the line is a comment; remove it, since only rows of numbers are read")
	case line[0] == '[' || line[0] == '{':
		return errors.New("the line has brackets, as JSON does; write only numbers, with commas between them")
	}
	for _, sep := range foreignSeparators {
		if bytes.IndexByte(cell, sep.char) >= 0 {
			return separatorError(sep.name, line)
		}
	}
	switch {
	case len(cell) == 0:
		return r.explainEmptyCell(col)
	case spacedNumbers.Match(cell):
		return fmt.Errorf("%s has a space between numbers; separate values with commas, and write decimals with a point and no grouping", shown)
	case numberWithComma.Match(cell):
		return fmt.Errorf("%s has a decimal comma or grouped digits, or is a whole row in quotes; write each number as 1234.5", shown)
	case isFirst && isAllWords(line):
		return fmt.Errorf("%s is not a number, and the line looks like a header or title; remove it, since only rows of numbers are read", shown)
	case bytes.Count(cell, []byte(`"`))%2 == 1:
		return fmt.Errorf("%s has a quote that is not closed on this line; remove the quote", shown)
	case bytes.ContainsRune(cell, '\u2212'):
		return fmt.Errorf("%s has a Unicode minus sign; replace it with -", shown)
	case bytes.ContainsAny(cell, "\u00a0\u202f\u2009\u200b\ufeff"):
		return fmt.Errorf("%s has an invisible character or a special space; remove it", shown)
	case !utf8.Valid(cell):
		return fmt.Errorf("%s is not a number, nor UTF-8 text; correct it", shown)
	case startsAsNumber.Match(cell):
		return fmt.Errorf("%s is not a number; write a plain decimal, such as -1.5 or 2e-3", shown)
	default:
		return fmt.Errorf("%s is not a number; correct it, or remove the column if it holds labels", shown)
	}
}

func separatorError(name string, line []byte) error {
	if decimalComma.Match(line) {
		return fmt.Errorf("the line has %s between values, and perhaps decimal commas; separate values with commas, and write decimals with a point", name)
	}
	return fmt.Errorf("the line has %s between values; separate them with commas", name)
}

func (r *csvReader) explainEmptyCell(col int) error {
	isFirst := r.lineNo == r.firstLine
	isLast := col == bytes.Count(r.line, []byte(","))
	switch {
	case len(bytes.Trim(r.line, ", \t")) == 0:
		return errors.New("the line has only commas; remove it")
	case isFirst && col == 0 && !isLast:
		return errors.New("the cell is empty; fill it in, or if this is the header over a pandas or R row index, save the rows without both")
	case isLast && col > 0 && (isFirst || col == r.layout.Width):
		return errors.New("the cell is empty, since the line ends with a comma; remove the comma or fill in the value")
	default:
		return errors.New("the cell is empty; fill it in or remove its row")
	}
}

func isAllWords(line []byte) bool {
	for _, cell := range cells(line) {
		if startsAsNumber.Match(cell) {
			return false
		}
	}
	return true
}

// excerpt shortens text for a message.
func excerpt(text []byte) string {
	const most = 40
	if len(text) <= most {
		return string(text)
	}
	return string(bytes.ToValidUTF8(text[:most], nil)) + "..."
}
