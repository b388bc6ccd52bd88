package table

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
)

// maxLineBytes leaves 256 characters for each value of the longest vector.
const maxLineBytes = 256 << 20

var errLongLine = fmt.Errorf("the line is longer than %d MiB; end each row with a line feed, or save the rows as .npy", maxLineBytes>>20)

// A csvReader reads lines of numbers with commas between them. It splits them
// itself, since encoding/csv allocates for each row and has no limit on a line.
type csvReader struct {
	*source
	opts   Options
	layout Layout

	line      []byte // the latest line that is not blank
	unread    bool   // line is not in a batch yet
	long      []byte // holds a line that outgrows the stream's buffer
	atEOF     bool
	lineNo    int64
	firstLine int64 // of the first row

	doubts csvDoubts

	batch Batch
	lines []int64 // the line of each row of batch
}

func newCSVReader(src *source, opts Options) (serialReader, error) {
	r := &csvReader{source: src, opts: opts}
	if opts.Whole {
		r.layout.Type = Int64
	}
	if err := r.nextLine(); errors.Is(err, io.EOF) {
		return nil, r.wrap(errNoRows)
	} else if err != nil {
		return nil, err
	}
	r.firstLine, r.unread = r.lineNo, true
	r.layout.Width = bytes.Count(r.line, []byte(",")) + 1
	if r.layout.Width > maxWidth {
		return nil, r.errorOnLine(r.lineNo, -1, tooWideError(int64(r.layout.Width)))
	}
	// The width means nothing unless this line is a row, so find that out now.
	if err := r.appendRow(); err != nil {
		return nil, err
	}
	return r, nil
}

func (r *csvReader) Layout() Layout { return r.layout }

func (r *csvReader) Read() (Batch, error) {
	r.batch, r.lines = r.batch.headRows(0, r.layout), r.lines[:0]
	err := r.fill()
	if headerErr := r.checkNumberedHeader(errors.Is(err, io.EOF)); headerErr != nil {
		return Batch{}, headerErr
	}
	if errors.Is(err, io.EOF) && r.batch.Len() > 0 {
		err = nil
	}
	return r.batch, err
}

func (r *csvReader) fill() error {
	for {
		if !r.unread {
			if err := r.nextLine(); err != nil {
				return err
			}
		}
		r.unread = false
		if err := r.appendRow(); err != nil {
			return err
		}
		r.inspectRow()
		// Do not hold rows back while a pipe has nothing more.
		if r.batch.Len() >= batchValues || r.stream.Buffered() == 0 {
			return nil
		}
	}
}

// nextLine moves to the next line that is not blank.
func (r *csvReader) nextLine() error {
	for !r.atEOF {
		line, err := r.readLine()
		r.atEOF = errors.Is(err, io.EOF) // a terminal gives EOF only once
		switch {
		case errors.Is(err, errLongLine):
			return r.errorOnLine(r.lineNo+1, -1, err)
		case err != nil && !r.atEOF:
			return readError(r.name, err)
		case len(line) == 0:
			continue
		}
		if r.lineNo++; r.lineNo == 1 {
			line = bytes.TrimPrefix(line, []byte("\ufeff"))
		}
		if r.line = bytes.TrimRight(line, "\r\n"); len(trimSpace(r.line)) > 0 {
			return nil
		}
	}
	return io.EOF
}

func (r *csvReader) readLine() ([]byte, error) {
	line, err := r.stream.ReadSlice('\n')
	if !errors.Is(err, bufio.ErrBufferFull) {
		return line, err
	}
	r.long = append(r.long[:0], line...)
	for errors.Is(err, bufio.ErrBufferFull) {
		line, err = r.stream.ReadSlice('\n')
		if len(r.long)+len(line) > maxLineBytes {
			return nil, errLongLine
		}
		if len(r.long)+len(line) > cap(r.long) {
			// append grows by a quarter, which leaves four times the line as garbage.
			r.long = slices.Grow(r.long, min(len(r.long), maxLineBytes-len(r.long)))
		}
		r.long = append(r.long, line...)
	}
	return r.long, err
}

// appendRow adds the current line to the batch.
func (r *csvReader) appendRow() error {
	var ok bool
	if r.opts.Whole {
		r.batch.Int64, ok = appendCells(r.batch.Int64, r.line, r.layout.Width, ParseWhole)
	} else {
		r.batch.Float64, ok = appendCells(r.batch.Float64, r.line, r.layout.Width, parseFloat)
	}
	if !ok {
		col, cause := r.explain()
		return r.errorOnLine(r.lineNo, col, cause)
	}
	r.lines = append(r.lines, r.lineNo)
	return nil
}

// appendCells appends the line's numbers if there are exactly width of them.
// A comma inside quotes needs no care: it leaves a lone quote, which fails.
func appendCells[T any](dst []T, line []byte, width int, parse func([]byte) (T, error)) ([]T, bool) {
	start := len(dst)
	dst = slices.Grow(dst, width)
	for range width - 1 {
		end := bytes.IndexByte(line, ',')
		if end < 0 {
			return dst[:start], false
		}
		x, err := parse(cellText(line[:end]))
		if err != nil {
			return dst[:start], false
		}
		dst, line = append(dst, x), line[end+1:]
	}
	x, err := parse(cellText(line))
	if err != nil {
		return dst[:start], false
	}
	return append(dst, x), true
}

// cellText drops the spaces and quotes round a cell.
func cellText(cell []byte) []byte {
	cell = trimSpace(cell)
	if n := len(cell); n >= 2 && cell[0] == '"' && cell[n-1] == '"' {
		return trimSpace(cell[1 : n-1])
	}
	return cell
}

// trimSpace keeps carriage returns, which may be the ends of rows.
func trimSpace(s []byte) []byte {
	for len(s) > 0 && (s[0] == ' ' || s[0] == '\t') {
		s = s[1:]
	}
	for len(s) > 0 && (s[len(s)-1] == ' ' || s[len(s)-1] == '\t') {
		s = s[:len(s)-1]
	}
	return s
}

func (r *csvReader) ErrorAt(row, col int, cause error) error {
	return r.errorOnLine(r.lines[row], col, cause)
}

func (r *csvReader) errorOnLine(line int64, col int, cause error) error {
	if col < 0 {
		return r.wrap(fmt.Errorf("line %d: %w", line, cause))
	}
	return r.wrap(fmt.Errorf("line %d, column %d: %w", line, col+1, cause))
}
