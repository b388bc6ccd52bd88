package table

import (
	"bytes"
	"errors"
	"math"
	"strconv"
)

// maxNumberLength keeps within the digits that strconv.ParseFloat holds
// exactly. Past them it can misplace the decimal point.
const maxNumberLength = 800

// These read as the rest of a sentence that starts with the value.
var (
	errNotNumber  = errors.New("is not a number")
	errTooLong    = errors.New("is longer than 800 characters; write it with fewer digits")
	errPastFloat  = errors.New("is too large for a float64; scale the data down")
	errInexact    = errors.New("is too large for a float64 to hold exactly; scale the data down, or leave its column out with --columns")
	errNotWhole   = errors.New("is not a whole number, and whole numbers are needed here; round it, or read the rows as plain coordinates")
	errPastInt64  = errors.New("does not fit in a 64-bit signed integer; scale the data down")
	errWholeIsNaN = errors.New("is not finite; replace it or remove its row")
)

// parseFloat reads a decimal number, NaN or infinity to the nearest float64.
func parseFloat(s []byte) (float64, error) {
	if len(s) > maxNumberLength {
		return 0, errTooLong
	}
	// strconv also takes Go's 1_000 and 0x1p4, which in a table are typos or labels.
	if bytes.IndexByte(s, '_') >= 0 || isHexadecimal(s) {
		return 0, errNotNumber
	}
	x, err := strconv.ParseFloat(string(s), 64)
	switch {
	case err == nil:
		return x, nil
	case errors.Is(err, strconv.ErrRange):
		return 0, errPastFloat
	case bytes.EqualFold(s, []byte("-nan")): // as C's printf writes it
		return math.NaN(), nil
	default:
		return 0, errNotNumber
	}
}

func isHexadecimal(s []byte) bool {
	_, s = cutSign(s)
	return len(s) > 1 && s[0] == '0' && (s[1] == 'x' || s[1] == 'X')
}

func cutSign(s []byte) (negative bool, rest []byte) {
	if len(s) > 0 && (s[0] == '-' || s[0] == '+') {
		return s[0] == '-', s[1:]
	}
	return false, s
}

// ParseWhole reads a whole number exactly, in any decimal spelling: 3, 3.0 or 0.3e1.
func ParseWhole(s []byte) (int64, error) {
	if k, ok := parseShortInteger(s); ok {
		return k, nil
	}
	// The float only checks the spelling. The value comes from the digits.
	switch x, err := parseFloat(s); {
	case errors.Is(err, errPastFloat):
		return 0, errPastInt64
	case err != nil:
		return 0, err
	case math.IsNaN(x) || math.IsInf(x, 0):
		return 0, errWholeIsNaN
	}

	negative, s := cutSign(s)
	exponent := int64(0)
	if i := bytes.IndexAny(s, "eE"); i >= 0 {
		// One that is out of range is clamped, which decides the same way.
		exponent, _ = strconv.ParseInt(string(s[i+1:]), 10, 32)
		s = s[:i]
	}
	integer, fraction, _ := bytes.Cut(s, []byte("."))
	var scratch [64]byte
	digits := append(append(scratch[:0], integer...), fraction...)
	significant := bytes.TrimRight(digits, "0")
	exponent += int64(len(digits) - len(significant) - len(fraction))
	significant = bytes.TrimLeft(significant, "0")

	switch {
	case len(significant) == 0:
		return 0, nil
	case exponent < 0:
		return 0, errNotWhole
	case int64(len(significant))+exponent > uint64Digits:
		return 0, errPastInt64
	}
	var magnitude uint64
	for _, c := range significant {
		magnitude = magnitude*10 + uint64(c-'0')
	}
	for range exponent {
		magnitude *= 10
	}
	switch {
	case negative && magnitude <= 1<<63:
		return int64(-magnitude), nil
	case magnitude < 1<<63:
		return int64(magnitude), nil
	default:
		return 0, errPastInt64
	}
}

// parseShortInteger reads a sign and up to 18 digits, which cannot overflow.
func parseShortInteger(s []byte) (k int64, ok bool) {
	negative, s := cutSign(s)
	if len(s) == 0 || len(s) > 18 {
		return 0, false
	}
	for _, c := range s {
		if c < '0' || c > '9' {
			return 0, false
		}
		k = k*10 + int64(c-'0')
	}
	if negative {
		k = -k
	}
	return k, true
}

// wholeFromFloat returns x as an integer, if it is exactly one.
func wholeFromFloat(x float64) (int64, error) {
	switch {
	case math.IsNaN(x) || math.IsInf(x, 0):
		return 0, errWholeIsNaN
	case x != math.Trunc(x):
		return 0, errNotWhole
	case x < -(1<<63) || x >= 1<<63:
		return 0, errPastInt64
	}
	return int64(x), nil
}
