package table

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math/bits"
	"regexp"
)

const (
	// maxQuotedBytes is the most for a cell that spans lines, so that a stray
	// quote is found without reading the rest of the file.
	maxQuotedBytes = 1 << 20

	maxCells = maxWidth + 1<<16 // with room for labels
)

// A dialect is a way of writing rows as text. Its lines are split here, since
// encoding/csv allocates for each row and has no limit on a line.
type dialect struct {
	delimiter byte // a space stands for any run of spaces and tabs
	decimal   byte // 0 while either mark may come
	words     bool // as in word2vec: no quotes and no comments
}

// A cell is a span of a record, without the spaces and quotes round it.
type cell struct {
	start, end int32
	quoted     bool
	class      cellClass // set only in the sample
}

func (c cell) in(record []byte) []byte { return record[c.start:c.end] }

// text is the cell with each doubled quote made single.
func (c cell) text(record []byte) []byte {
	if text := c.in(record); !c.quoted || bytes.IndexByte(text, '"') < 0 {
		return text
	}
	return bytes.ReplaceAll(c.in(record), []byte(`""`), []byte(`"`))
}

var (
	errOpenQuote    = errors.New("the quote that opens this cell is not closed; close it or remove it")
	errStrayQuote   = errors.New("the quote that opens this cell is not closed at the end of a cell; close it or remove it")
	errTooManyCells = fmt.Errorf("the row has more than %d values, which is the limit; split it into shorter rows", maxWidth)
)

// split returns the cells of the first record in text, which ends with LF, and
// the record's length. On a fault, the cells are those before it.
func (d dialect) split(cells []cell, text []byte) (_ []cell, length int, _ error) {
	delimiter, also := d.delimiter, d.delimiter
	if delimiter == ' ' {
		also = '\t'
	}
	for cells = cells[:0]; len(cells) < maxCells; length++ {
		i := length
		if text[i] <= ' ' {
			if i = d.skipSpaces(text, i); delimiter == ' ' && text[i] == '\n' {
				return cells, i + 1, nil
			}
		}
		c := cell{start: int32(i)}
		if text[i] == '"' && !d.words {
			end, next, err := d.closeQuote(text, i)
			if err != nil {
				return cells, 0, err
			}
			if end > 0 {
				c, i = cell{start: c.start + 1, end: int32(end), quoted: true}, next
			}
		}
		if !c.quoted {
			i += cellLength(text[i:], delimiter, also)
			for c.end = int32(i); c.end > c.start && isSpace(text[c.end-1]); {
				c.end--
			}
		}
		if cells, length = append(cells, c), i; text[i] == '\n' {
			return cells, i + 1, nil
		}
	}
	return cells, 0, errTooManyCells
}

// cellLength returns the offset of the first a, b or LF. It tests eight bytes at a time.
func cellLength(text []byte, a, b byte) (n int) {
	for ; n+8 <= len(text); n += 8 {
		v := binary.LittleEndian.Uint64(text[n:])
		x, y, z := v^everyByte*uint64(a), v^everyByte*uint64(b), v^everyByte*'\n'
		// Only a zero byte, or one above it, gains its top bit by a borrow.
		if found := ((x-everyByte)&^x | (y-everyByte)&^y | (z-everyByte)&^z) & (everyByte * 0x80); found != 0 {
			return n + bits.TrailingZeros64(found)/8
		}
	}
	for text[n] != a && text[n] != b && text[n] != '\n' {
		n++
	}
	return n
}

func isSpace(b byte) bool { return b == ' ' || b == '\t' }

func (d dialect) skipSpaces(text []byte, i int) int {
	for text[i] == ' ' || text[i] == '\t' && d.delimiter != '\t' {
		i++
	}
	return i
}

// closeQuote returns the offsets of the closing quote and of what ends the cell.
// They are 0 for a cell such as "Al" Smith, whose quotes are part of its text.
func (d dialect) closeQuote(text []byte, open int) (end, next int, err error) {
	for end = open + 1; ; end += 2 {
		n := bytes.IndexByte(text[end:], '"')
		if n < 0 && len(text)-open <= maxQuotedBytes {
			return 0, 0, errOpenQuote
		} else if n < 0 {
			return 0, 0, errStrayQuote
		}
		if end += n; text[end+1] != '"' {
			break
		}
	}
	if next = end + 1; d.delimiter != ' ' {
		next = d.skipSpaces(text, next)
	}
	endsCell := text[next] == d.delimiter || text[next] == '\n' || isSpace(text[next])
	switch {
	case endsCell && end-open <= maxQuotedBytes:
		return end, next, nil
	case bytes.IndexByte(text[open:end], '\n') >= 0:
		return 0, 0, errStrayQuote
	case endsCell:
		return end, next, nil
	}
	return 0, 0, nil
}

// withoutPadding drops the empty cells at the end. A record without the rest is blank.
func withoutPadding(cells []cell) []cell {
	for len(cells) > 0 && cells[len(cells)-1].start == cells[len(cells)-1].end {
		cells = cells[:len(cells)-1]
	}
	return cells
}

// isBlank takes a line of separators alone, but not the "" that pandas writes
// for a missing value in a table of one column.
func isBlank(cells []cell) bool {
	return len(withoutPadding(cells)) == 0 && (len(cells) != 1 || !cells[0].quoted)
}

// A commentKind says whether a line is a comment.
type commentKind uint8

const (
	noComment commentKind = iota
	sureComment
	likelyComment // such as #ff0000,1,2, which is a row if rows start with a label
)

var spreadsheetError = regexp.MustCompile(`^#(N/A|NV|[A-ZÜ/0]+[!?])|^#{4,}$`)

func (d dialect) commentKind(text []byte) commentKind {
	if b := text[0]; d.words || b > '%' && b != '`' {
		return noComment
	}
	switch text = text[d.skipSpaces(text, 0):]; {
	case hasMark("```")(text): // left from a page that the rows were copied from
		return sureComment
	case text[0] != '#' && text[0] != '%':
		return noComment
	case text[1] == d.delimiter && !isSpace(text[1]): // a column called #
		return noComment
	case text[1] == '\t' && d.delimiter == '\t':
		return likelyComment
	case isSpace(text[1]) || text[1] == '\n':
		return sureComment
	case text[1] != '#' && spreadsheetError.Match(head(text, 16)):
		return noComment
	}
	return likelyComment
}
