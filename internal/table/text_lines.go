package table

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"
)

// These are variables so that tests can change them.
var (
	maxLineBytes     = 256 << 20              // 256 characters for each value of the longest vector
	maxPreambleBytes = 16 << 20               // above the first row
	pipePatience     = 200 * time.Millisecond // after which a pipe is quiet
)

const (
	// textChunkBytes is the size of a chunk, and of the sample that shows how a file is written.
	textChunkBytes = 256 << 10

	// A sample has at least this many rows, where it can.
	sampleRows = 3
)

// A lineSource cuts text into chunks of whole lines, in UTF-8 and each ended by LF.
type lineSource struct {
	*source
	r    io.Reader
	text []byte // read, and not cut yet
	end  int    // of the last whole line in text
	line int64  // the number of text's first line
	err  error  // what ended the reading

	started      bool // the byte-order mark is off
	unterminated bool // the last line had no end; set before the last chunk is cut

	pending chan readResult // a read that took too long, and is still under way
}

type readResult struct {
	text []byte
	err  error
}

func newLineSource(src *source) *lineSource {
	var r io.Reader = src.stream
	start, _ := src.peek() // it has been seen to work
	if unit, order, name := wideEncoding(start); unit > 0 {
		r = &wideReader{r: src.stream, unit: unit, order: order}
		src.detailf("the text is %s", name)
	}
	src.about.Stored = "text"
	return &lineSource{source: src, r: &newlineReader{r: r}, line: 1}
}

// read adds more text. It gives up after patience, unless that is 0.
func (l *lineSource) read(patience time.Duration) (ok bool) {
	have := len(l.text)
	var timeout <-chan time.Time
	if patience > 0 {
		timeout = time.After(patience)
	}
	if patience > 0 && l.pending == nil {
		l.pending = make(chan readResult, 1)
		go func(r io.Reader, text []byte, done chan<- readResult) {
			n, err := r.Read(text)
			done <- readResult{text[:n], err}
		}(l.r, make([]byte, min(max(have, 4<<10), streamBufferBytes)), l.pending)
	}
	if l.pending != nil {
		select {
		case result := <-l.pending:
			l.text, l.err, l.pending = append(l.text, result.text...), result.err, nil
		case <-timeout:
			return false
		}
	} else {
		if cap(l.text)-have < streamBufferBytes {
			// append grows by a quarter, which leaves four times a long line as garbage.
			l.text = slices.Grow(l.text, max(2*streamBufferBytes, min(have, maxLineBytes-have)))
		}
		var n int
		n, l.err = l.r.Read(l.text[have : have+streamBufferBytes])
		l.text = l.text[:have+n]
	}
	l.findEnd(have)
	return true
}

// findEnd looks at the text from an offset on, which is new.
func (l *lineSource) findEnd(from int) {
	if l.err != nil && !errors.Is(l.err, io.EOF) {
		l.err = readError(l.name, l.err)
	} else if l.err != nil && len(l.text) > 0 && l.text[len(l.text)-1] != '\n' {
		l.text, l.unterminated = append(l.text, '\n'), true
	}
	if bytes.IndexByte(l.text[from:], '\n') >= 0 {
		if !l.started {
			l.text, l.started = bytes.TrimLeft(l.text, byteOrderMark), true
		}
		l.end = bytes.LastIndexByte(l.text, '\n') + 1
	} else if len(l.text)-l.end > maxLineBytes {
		l.err = l.errorOnLine(l.line+countLines(l.text[:l.end]), -1,
			fmt.Errorf("the line is longer than %d MiB; end each row with a line feed, or save the rows as .npy", maxLineBytes>>20))
	}
}

// study passes the first lines to look, and more of them until it has seen
// enough rows. look reports the rows that it saw, and whether they are so plain
// that more would tell it nothing.
//
// The other end of a pipe may be waiting for an answer to its first rows, so
// when it falls quiet, those are the sample.
func (l *lineSource) study(look func(sample []byte) (rows int, plain bool, err error)) error {
	var patience time.Duration
	if l.mayWait() {
		patience = pipePatience
	}
	deadline := time.Now().Add(10 * patience)
	for want, least := textChunkBytes, 1; ; {
		quiet := false
		for l.err == nil && !quiet && l.end < max(want, least) {
			if l.end < least {
				l.read(0)
			} else {
				quiet = !l.read(patience) || patience > 0 && time.Now().After(deadline)
			}
		}
		size := l.end
		if from := max(want, least) - 1; size > from {
			size = from + bytes.IndexByte(l.text[from:], '\n') + 1
		}
		rows, plain, err := look(l.text[:size])
		switch isAll := size == l.end && l.err != nil; {
		case rows >= sampleRows, quiet && plain && err == nil:
			return err
		case isAll && !errors.Is(l.err, io.EOF):
			return l.err
		case isAll, size > maxPreambleBytes && rows > 0:
			return err
		case size > maxPreambleBytes && countLines(l.text[:size]) > 1:
			return l.errorf("it has no row of numbers in its first %d MiB, which is the limit; remove what stands above the rows", maxPreambleBytes>>20)
		}
		if least = size + 1; !quiet {
			want = min(4*want, maxPreambleBytes+1)
		}
	}
}

// skip drops the first bytes of the sample.
func (l *lineSource) skip(n int) {
	l.line += countLines(l.text[:n])
	l.text, l.end = l.text[n:], l.end-n
}

// cutRecords cuts at the offset that wholeRecords gives for some whole lines,
// or after them all if it is nil.
func (l *lineSource) cutRecords(c *chunk, wholeRecords func(text []byte) int) error {
	n := 0
	for seen := 0; l.err == nil; l.read(0) {
		// Do not hold rows back while a pipe has nothing more.
		isDue := len(l.text) >= textChunkBytes || l.mayWait() && (l.pending != nil || l.stream.Buffered() == 0)
		if !isDue || l.end == seen {
			continue
		}
		if n, seen = l.end, l.end; wholeRecords != nil {
			n = wholeRecords(l.text[:l.end])
		}
		if n > 0 {
			break
		}
	}
	if l.err != nil {
		n, c.last = l.end, true
	}
	c.raw, l.text, c.first = l.text[:n], append(c.raw[:0], l.text[n:]...), l.line
	l.line, l.end = l.line+countLines(c.raw), l.end-n
	return l.err
}

func countLines(text []byte) int64 { return int64(bytes.Count(text, []byte{'\n'})) }

// lineLength includes the LF, which must be there.
func lineLength(text []byte) int { return bytes.IndexByte(text, '\n') + 1 }

// linePlace counts from 1, as an editor does. col counts from 0, or is -1.
func linePlace(line int64, col int) string {
	if col < 0 {
		return fmt.Sprintf("line %d", line)
	}
	return fmt.Sprintf("line %d, column %d", line, col+1)
}

func (s *source) errorOnLine(line int64, col int, cause error) error {
	return s.errorAt(linePlace(line, col), cause)
}

// raggedRowError is for a row of count things, where the first line had want.
func raggedRowError(count int, noun string, firstLine int64, want int, mayBeCut bool) error {
	advice := "give every row the same length"
	if mayBeCut && count < want {
		advice = "the file may have been cut short"
	}
	return fmt.Errorf("the row has %s, but line %d has %d; %s", Count(count, noun), firstLine, want, advice)
}
