package table

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"unicode"
)

// parseFloat reads a cell to the nearest float64.
func (d dialect) parseFloat(s []byte) (float64, error) {
	if x, ok := parseShortDecimal(s, d.decimal); ok {
		return x, nil
	}
	if d.decimal != ',' {
		if x, err := parseFloat(s); !errors.Is(err, errNotNumber) {
			return x, err
		}
	}
	var buffer [48]byte
	return parseFloat(d.respell(buffer[:0], s))
}

// parseWhole reads a cell exactly.
func (d dialect) parseWhole(s []byte) (int64, error) {
	if k, ok := parseShortInteger(s); ok {
		return k, nil
	}
	var buffer [48]byte
	return ParseWhole(d.respell(buffer[:0], s))
}

const invisible = " \t\u00a0\u2007\u2009\u200b\u200e\u202f\ufeff"

// respell writes a number as strconv reads it. It leaves anything else a non-number.
func (d dialect) respell(dst, s []byte) []byte {
	if len(s) > 0 && (s[0] <= ' ' || s[0] > '~' || s[len(s)-1] <= ' ' || s[len(s)-1] > '~') {
		s = bytes.Trim(s, invisible)
	}
	commaIsMark := d.decimal == ',' || d.decimal == 0 && !mayBeGrouped(s, ',')
	for i := 0; i < len(s); i++ {
		switch b := s[i]; {
		case b == ',' && commaIsMark && i+1 < len(s) && isDigit(s[i+1]):
			dst = append(dst, '.')
		case b == '.' && d.decimal == ',':
			dst = append(dst, '?')
		case b == 0xe2 && hasMark("\u2212")(s[i:]):
			dst, i = append(dst, '-'), i+len("\u2212")-1
		case b == 'D' && i+1 < len(s) && (s[i+1] == '+' || s[i+1] == '-') && bytes.IndexByte(s[:i], '.') >= 0:
			dst = append(dst, 'e') // Fortran's exponent
		default:
			dst = append(dst, b)
		}
	}
	return dst
}

func isDigit(b byte) bool { return b-'0' <= 9 }

// mayBeGrouped reports whether the one mark in a number, as in 1,234, could be
// that of thousands.
func mayBeGrouped(s []byte, mark byte) bool {
	at := len(s) - 4
	if at < 1 || s[at] != mark || !isDigit(s[at+1]) || !isDigit(s[at+2]) || !isDigit(s[at+3]) {
		return false
	}
	whole := bytes.TrimLeft(s[:at], "+-\u2212")
	return len(whole) >= 1 && len(whole) <= 3 && whole[0] != '0'
}

// A cellClass is what a cell looks like.
type cellClass uint8

const (
	emptyCell   cellClass = iota
	missingCell           // such as NA
	textCell
	numberCell
	dressedCell // a number that cannot be read as it is, such as 1,234.5 or 12%
	joinedCell  // several numbers, with some other separator between them
	cellClasses
)

var (
	missingValue  = regexp.MustCompile(`^(?i:NA|<NA>|#?N/A|null|none|missing|\\N|--?|\?|\.)$`)
	groupedNumber = regexp.MustCompile(`^[-+\x{2212}]?[1-9]\d{0,2}((,\d{3})+(\.\d+)?|(\.\d{3})+(,\d+)?|([ '’_\x{a0}\x{2009}\x{202f}]\d{3})+([.,]\d+)?)$`)
	nameWithIndex = regexp.MustCompile(`^[A-HJ-NP-Za-km-np-z_]\d+$`) // x1, but not l1 or O1
)

func isNumber(s []byte) bool {
	_, err := dialect{decimal: '.'}.parseFloat(s)
	if errors.Is(err, errNotNumber) && bytes.IndexByte(s, ',') >= 0 {
		_, err = dialect{decimal: ','}.parseFloat(s)
	}
	return !errors.Is(err, errNotNumber) && (!errors.Is(err, errTooLong) || len(bytes.Trim(s, "+-.eE0123456789")) == 0)
}

func classify(s []byte) cellClass {
	const longestMark, longestDressed = 12, 48
	switch {
	case len(s) == 0:
		return emptyCell
	case len(s) <= maxNumberLength && !bytes.ContainsAny(s, "0123456789") && len(s) > longestMark:
		return textCell
	case isNumber(s):
		return numberCell
	case len(s) <= longestMark && (missingValue.Match(s) || s[0] == '#' && spreadsheetError.Match(s)):
		return missingCell
	case endsWithTabbedNumber(s):
		return joinedCell
	case unicode.IsLetter(rune(s[0])) && s[0] < 0x80:
		return textCell
	case isJoined(s) && !groupedNumber.Match(s):
		return joinedCell
	case len(s) <= longestDressed && isDressed(s):
		return dressedCell
	}
	return textCell
}

// endsWithTabbedNumber finds a label and the first value, where a tab comes
// between them and commas between the values.
func endsWithTabbedNumber(s []byte) bool {
	tab := bytes.LastIndexByte(s, '\t')
	return tab > 0 && isNumber(s[tab+1:])
}

// isDressed looks under currency signs, per cent, brackets, a minus that comes
// last, digits of full width, <0.1, ="1.5" and a comment after the number.
func isDressed(s []byte) bool {
	s, _, _ = bytes.Cut(s, []byte(" #"))
	s = bytes.Map(func(c rune) rune {
		if c >= '\uff01' && c <= '\uff5e' {
			return c - '\uff01' + '!'
		}
		return c
	}, s)
	s = bytes.TrimFunc(s, func(c rune) bool {
		return unicode.Is(unicode.Sc, c) || unicode.IsSpace(c) || slices.Contains([]rune(`%()[]-–'°<>≤≥="`), c)
	})
	return len(s) > 0 && isNumber(s) || groupedNumber.Match(s)
}

func isJoined(s []byte) bool {
	const enough = 256
	parts := bytes.FieldsFunc(head(s, enough), func(c rune) bool { return slices.Contains([]rune(" \t\n,;|[](){}"), c) })
	if len(s) > enough && len(parts) > 0 {
		parts = parts[:len(parts)-1]
	}
	return len(parts) > 1 && !slices.ContainsFunc(parts, func(part []byte) bool { return !isNumber(part) })
}

// isTypo reports whether one character less would make text a number.
func isTypo(text []byte) bool {
	const longest = 32
	if len(text) > longest || nameWithIndex.Match(text) {
		return false
	}
	chars := bytes.Runes(text)
	for i := range chars {
		if rest := []byte(string(chars[:i]) + string(chars[i+1:])); bytes.ContainsAny(rest, "0123456789") && isNumber(rest) {
			return true
		}
	}
	return false
}

// explain says why a cell gave err, and what to do.
func (d dialect) explain(s []byte, err error) error {
	shown := fmt.Sprintf("%q", excerpt(s))
	const orPick = "or list the columns of data with --columns"
	switch class := classify(s); {
	case class == numberCell && !errors.Is(err, errNotNumber):
		return fmt.Errorf("%s %w", excerpt(s), err)
	case class == emptyCell:
		return errors.New("the cell is empty; fill it in, remove its row, " + orPick)
	case class == missingCell && s[0] == '#':
		return fmt.Errorf("%s is a spreadsheet's error value; correct its formula or remove its row", shown)
	case class == missingCell:
		return fmt.Errorf("%s marks a missing value; fill it in or remove its row", shown)
	case class == numberCell && d.decimal == 0:
		return fmt.Errorf("the comma in %s may mark decimals or thousands; add --decimal , if it is decimals, or else write the numbers without grouping", shown)
	case class == numberCell:
		return fmt.Errorf("%s has another decimal mark than %q, or its digits are grouped in thousands; write every number one way, without grouping, and name its mark with --decimal",
			shown, string(d.decimal))
	case groupedNumber.Match(s):
		return fmt.Errorf("%s has its digits grouped in thousands; write the numbers without grouping, %s", shown, orPick)
	case class == joinedCell && !isJoined(s):
		return fmt.Errorf("%s has a tab before a number, and other cells are separated otherwise; use one separator throughout", shown)
	case class == joinedCell:
		return fmt.Errorf("%s holds several numbers; give each its own cell, name the separator with --delimiter, %s", shown, orPick)
	case class == dressedCell:
		return fmt.Errorf("%s is not a plain number; write it as in -1.5 or 2e-3, %s", shown, orPick)
	default:
		return fmt.Errorf("%s is not a number; correct it, %s", shown, orPick)
	}
}
