package table

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"math/bits"
	"unicode/utf8"
)

// maxJSONDepth is the deepest that a value may nest.
const maxJSONDepth = 100

// A jsonScanner walks one line of JSON, which ends with LF. encoding/json is too
// slow for the numbers, and refuses the NaN and Infinity that Python writes.
type jsonScanner struct {
	text []byte
	at   int
}

// next returns the first byte of the next token.
func (s *jsonScanner) next() byte {
	for isSpace(s.text[s.at]) {
		s.at++
	}
	return s.text[s.at]
}

func (s *jsonScanner) take(b byte) bool {
	if s.next() != b {
		return false
	}
	s.at++
	return true
}

var errJSONLineEnds = errors.New("the line ends inside a JSON value; the file may have been cut short, " +
	"or else it needs each row on one line, as jq -c writes them")

func (s *jsonScanner) unexpected() error {
	if s.next() == '\n' {
		return errJSONLineEnds
	}
	return fmt.Errorf("the line is not valid JSON at %q; correct it", excerpt(s.text[s.at:len(s.text)-1]))
}

// each calls item for each element of the array, or member of the object, that
// comes next, and that ends with closer.
func (s *jsonScanner) each(closer byte, item func() error) error {
	if s.at++; s.take(closer) {
		return nil
	}
	for {
		if err := item(); err != nil {
			return err
		}
		if s.take(closer) {
			return nil
		}
		if !s.take(',') {
			return s.unexpected()
		}
	}
}

// key returns a member's name, and moves to its value.
func (s *jsonScanner) key() ([]byte, error) {
	if s.next() != '"' {
		return nil, s.unexpected()
	}
	token, err := s.value(0)
	if err == nil && !s.take(':') {
		err = s.unexpected()
	}
	if err != nil {
		return nil, err
	}
	return unquoteJSON(token), nil
}

// word returns what may be a number, true, false or null, unchecked.
func (s *jsonScanner) word() []byte {
	s.next()
	start, i := s.at, s.at
	for ; i+8 <= len(s.text); i += 8 { // pass the bytes from - to 9, eight at a time
		v := binary.LittleEndian.Uint64(s.text[i:]) - everyByte*'-'
		if stop := (v | (v + everyByte*(0x7f-'9'+'-'))) & (everyByte * 0x80); stop != 0 {
			i += bits.TrailingZeros64(stop) / 8
			break
		}
	}
	for b := s.text[i]; b > ',' && b != ']' && b != '}' || b == '+'; b = s.text[i] {
		i++
	}
	s.at = i
	return s.text[start:i]
}

// value checks the next value, and returns its text.
func (s *jsonScanner) value(depth int) (token []byte, err error) {
	first, start := s.next(), s.at
	if depth > maxJSONDepth {
		return nil, fmt.Errorf("the JSON nests more than %d deep, which is the limit; flatten it", maxJSONDepth)
	}
	switch first {
	case '[', '{':
		err = s.each(first+2, func() (err error) { // ] and } come two after their openers
			if first == '{' {
				_, err = s.key()
			}
			if err == nil {
				_, err = s.value(depth + 1)
			}
			return err
		})
	case '"':
		err = s.skipString()
	default:
		if word := string(s.word()); word != "true" && word != "false" && word != "null" && !isJSONNumber(s.text[start:s.at]) {
			s.at = start
			err = s.unexpected()
		}
	}
	return s.text[start:s.at], err
}

func (s *jsonScanner) skipString() error {
	start, isPlain := s.at, true
	for s.at++; s.text[s.at] != '"'; s.at++ {
		if s.text[s.at] == '\\' {
			s.at, isPlain = s.at+1, false
		}
		if s.text[s.at] == '\n' {
			return errJSONLineEnds
		}
		isPlain = isPlain && s.text[s.at] >= ' '
	}
	if s.at++; !isPlain && !json.Valid(s.text[start:s.at]) {
		s.at = start
		return s.unexpected()
	}
	return nil
}

// isJSONNumber takes Python's NaN and Infinity too.
func isJSONNumber(s []byte) bool {
	if s = bytes.TrimPrefix(s, []byte("-")); len(s) == 0 || !isDigit(s[0]) {
		return string(s) == "NaN" || string(s) == "Infinity"
	}
	return isDigit(s[len(s)-1]) && isNumber(s)
}

// unquoteJSON returns the text of a string that has been checked.
func unquoteJSON(token []byte) []byte {
	if bytes.IndexByte(token, '\\') < 0 {
		return token[1 : len(token)-1]
	}
	var text string
	_ = json.Unmarshal(token, &text)
	return []byte(text)
}

func appendJSONString(dst, text []byte) []byte {
	dst = append(dst, '"')
	for _, c := range string(text) {
		switch {
		case c == '"' || c == '\\':
			dst = append(dst, '\\', byte(c))
		case c < ' ' || c == '\u0085' || c == '\u2028' || c == '\u2029': // some readers end a line at these
			dst = fmt.Appendf(dst, `\u%04x`, c)
		default:
			dst = utf8.AppendRune(dst, c)
		}
	}
	return append(dst, '"')
}
