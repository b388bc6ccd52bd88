package table

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"unicode/utf16"
	"unicode/utf8"
)

const byteOrderMark = "\ufeff"

// wideEncoding returns the bytes in a unit of UTF-16 or UTF-32 text, or else 0.
func wideEncoding(start []byte) (unit int, order binary.ByteOrder, name string) {
	switch {
	case hasMark("\xff\xfe\x00\x00")(start):
		return 4, binary.LittleEndian, "UTF-32"
	case hasMark("\x00\x00\xfe\xff")(start):
		return 4, binary.BigEndian, "UTF-32"
	case hasMark("\xff\xfe")(start), isWideASCII(start, 1):
		return 2, binary.LittleEndian, "UTF-16"
	case hasMark("\xfe\xff")(start), isWideASCII(start, 0):
		return 2, binary.BigEndian, "UTF-16"
	}
	return 0, nil, ""
}

// isWideASCII reports whether b starts as plain text with every other byte zero.
func isWideASCII(b []byte, firstZero int) bool {
	const enough = 8
	for i, c := range head(b, enough) {
		if i%2 == firstZero && c != 0 || i%2 != firstZero && c < '\t' {
			return false
		}
	}
	return len(b) > 2
}

// A wideReader turns UTF-16 or UTF-32 into UTF-8.
type wideReader struct {
	r      *bufio.Reader
	unit   int
	order  binary.ByteOrder
	unread []byte
	text   []byte
}

func (w *wideReader) Read(p []byte) (int, error) {
	for need := w.unit; len(w.unread) == 0; need = 4 {
		if raw, err := w.r.Peek(need); errors.Is(err, io.EOF) && len(raw) > 0 {
			return 0, errors.New("it is cut short inside a character; " + copyAgain)
		} else if err != nil {
			return 0, err
		}
		raw, _ := w.r.Peek(w.r.Buffered())
		_, _ = w.r.Discard(w.convert(raw)) // they are in the buffer
		w.unread = w.text
	}
	n := copy(p, w.unread)
	w.unread = w.unread[n:]
	return n, nil
}

// convert sets w.text from the whole characters in raw, and returns their bytes.
func (w *wideReader) convert(raw []byte) (used int) {
	for w.text = w.text[:0]; used+w.unit <= len(raw); used += w.unit {
		c := rune(w.order.Uint16(raw[used:]))
		if w.unit == 4 {
			c = rune(w.order.Uint32(raw[used:]))
		} else if c >= 0xd800 && c < 0xdc00 {
			if used+4 > len(raw) {
				break
			}
			if c = utf16.DecodeRune(c, rune(w.order.Uint16(raw[used+2:]))); c != utf8.RuneError {
				used += 2
			}
		}
		w.text = utf8.AppendRune(w.text, c)
	}
	return used
}

// A newlineReader turns CR and CRLF into LF. A CR ends its line at once, so that
// nothing waits for the byte after it.
type newlineReader struct {
	r       io.Reader
	afterCR bool
}

func (r *newlineReader) Read(p []byte) (int, error) {
	size, err := r.r.Read(p)
	n := 0
	for rest := p[:size]; len(rest) > 0; {
		if r.afterCR && rest[0] == '\n' {
			rest = rest[1:]
		}
		var line []byte
		if line, rest, r.afterCR = bytes.Cut(rest, []byte{'\r'}); len(line) == size {
			return size, err
		}
		if n += copy(p[n:], line); r.afterCR {
			p[n] = '\n'
			n++
		}
	}
	return n, err
}

// windows1252 has the characters from 0x80 to 0x9f. The rest are as in Unicode.
var windows1252 = []rune("€\u0081‚ƒ„…†‡ˆ‰Š‹Œ\u008dŽ\u008f\u0090‘’“”•–—˜™š›œ\u009džŸ")

// asUTF8 returns text, or if that is not UTF-8 its reading as Windows-1252.
func (s *source) asUTF8(text []byte) []byte {
	if utf8.Valid(text) {
		return text
	}
	s.notef("text that is not UTF-8 was read as Windows-1252")
	out := make([]byte, 0, 2*len(text))
	for _, b := range text {
		if b >= 0x80 && b < 0xa0 {
			out = utf8.AppendRune(out, windows1252[b-0x80])
		} else {
			out = utf8.AppendRune(out, rune(b))
		}
	}
	return out
}
