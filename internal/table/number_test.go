package table

import (
	"errors"
	"math"
	"math/big"
	"regexp"
	"strings"
	"testing"
)

var wholeCases = []struct {
	text string
	want int64
	err  error
}{
	{"0", 0, nil}, {"-0", 0, nil}, {"+7", 7, nil}, {"010", 10, nil},
	{"3.0", 3, nil}, {"3.", 3, nil}, {"1e3", 1000, nil}, {".5E+1", 5, nil}, {"1200e-2", 12, nil},
	{"3.000000000000000000e+00", 3, nil},
	{"9007199254740993", 1<<53 + 1, nil},
	{"9007199254740993.0", 1<<53 + 1, nil},
	{"9.007199254740993e15", 1<<53 + 1, nil},
	{"9223372036854775807", math.MaxInt64, nil},
	{"-9223372036854775808", math.MinInt64, nil},
	{"000000000000000000000001", 1, nil},
	{"0e99999999999999999999", 0, nil},
	{"3.0000000000000000001", 0, errNotWhole},
	{"2.9999999999999999999", 0, errNotWhole},
	{"1e-400", 0, errNotWhole},
	{"1e-99999999999999999999", 0, errNotWhole},
	{"9223372036854775808", 0, errPastInt64},
	{"-9223372036854775809", 0, errPastInt64},
	{"18446744073709551617", 0, errPastInt64},
	{"1e19", 0, errPastInt64}, {"1e999", 0, errPastInt64},
	{"nan", 0, errWholeIsNaN}, {"-Inf", 0, errWholeIsNaN},
	{"", 0, errNotNumber}, {"-", 0, errNotNumber}, {".", 0, errNotNumber}, {"1e", 0, errNotNumber},
	{"0x10", 0, errNotNumber}, {"-0X1p4", 0, errNotNumber}, {"1_000", 0, errNotNumber}, {"--1", 0, errNotNumber},
	{"1" + strings.Repeat("0", 900) + "e-900", 0, errTooLong},
}

func TestParseWhole(t *testing.T) {
	for _, c := range wholeCases {
		if got, err := ParseWhole([]byte(c.text)); got != c.want || !errors.Is(err, c.err) {
			t.Errorf("%q: got %d, %v; want %d, %v", c.text, got, err, c.want, c.err)
		}
	}
}

// FuzzNumber holds both parsers to the grammar and to exact arithmetic.
func FuzzNumber(f *testing.F) {
	for _, c := range wholeCases {
		f.Add(c.text)
	}
	decimal := regexp.MustCompile(`^[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?0*(\d+))?$`)
	f.Fuzz(func(t *testing.T, text string) {
		x, floatErr := parseFloat([]byte(text))
		k, wholeErr := ParseWhole([]byte(text))
		m := decimal.FindStringSubmatch(text)
		if m == nil || len(text) > maxNumberLength {
			if wholeErr == nil || floatErr == nil && !math.IsNaN(x) && !math.IsInf(x, 0) {
				t.Fatalf("%q was taken as a number: %v, %d", text, x, k)
			}
			return
		}
		if len(m[1]) > 4 {
			return // too large an exponent to expand
		}
		exact, _ := new(big.Rat).SetString(text)
		if want, _ := exact.Float64(); (floatErr != nil) != math.IsInf(want, 0) || floatErr == nil && x != want {
			t.Fatalf("%q: got %v, %v; want %v", text, x, floatErr, want)
		}
		if fits := exact.IsInt() && exact.Num().IsInt64(); fits != (wholeErr == nil) || fits && k != exact.Num().Int64() {
			t.Fatalf("%q: got %d, %v; want %v", text, k, wholeErr, exact)
		}
	})
}

func TestEveryHalfFloat(t *testing.T) {
	for h := range 1 << 16 {
		exponent, fraction := h>>10&31, float64(h&1023)
		want := math.Ldexp(1+fraction/1024, exponent-15)
		switch {
		case exponent == 0:
			want = math.Ldexp(fraction/1024, -14)
		case exponent == 31 && fraction == 0:
			want = math.Inf(1)
		case exponent == 31:
			want = math.NaN()
		}
		if h >= 1<<15 {
			want = -want
		}
		got := float64(float32FromHalf(uint16(h)))
		if math.Float64bits(got) != math.Float64bits(want) && (!math.IsNaN(got) || !math.IsNaN(want)) {
			t.Fatalf("%#04x: got %v, want %v", h, got, want)
		}
	}
}
