package table

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"strconv"
	"testing"
)

// checkShortDecimal reports whether the short path took the text.
func checkShortDecimal(t *testing.T, text string) bool {
	t.Helper()
	got, ok := parseShortDecimal([]byte(text), '.')
	if want, err := strconv.ParseFloat(text, 64); ok && (err != nil || math.Float64bits(got) != math.Float64bits(want)) {
		t.Fatalf("%q: got %v, and strconv gives %v, %v", text, got, want, err)
	}
	return ok
}

func TestShortDecimalsAreTheNearestFloats(t *testing.T) {
	for _, text := range []string{"0", "-0.0", "+.5", "1e-27", "9999999999999999999", "9007199254740993", "9007199254740995",
		"4503599627370496.5", "4503599627370496.501", "0.0000000012345678901234567", "-1.234567890123456789E+05"} {
		if !checkShortDecimal(t, text) {
			t.Errorf("%q is left to strconv", text)
		}
	}
	random := rand.New(rand.NewPCG(1, 2))
	for range 3000 {
		digits := strconv.FormatUint(random.Uint64()>>random.IntN(64), 10)
		point := random.IntN(len(digits) + 1)
		checkShortDecimal(t, "-"+digits[:point]+"."+digits[point:])
		checkShortDecimal(t, fmt.Sprintf("00%se%d", digits, 3-random.IntN(33)))

		// The hardest lie beside the point halfway between two floats.
		halfway := new(big.Float).SetUint64(1<<53 | random.Uint64()>>11 | 1)
		if text := halfway.SetMantExp(halfway, 9-random.IntN(88)).Text('e', 18); !checkShortDecimal(t, text) {
			t.Fatalf("%q is left to strconv", text)
		}
	}
}

func FuzzShortDecimal(f *testing.F) {
	for _, text := range []string{"", "-", ".", "1.", "1e", "1e+", "1.2.3", "--1", "1234567/", "1234567:", "18446744073709551616", "0.12345678901234567e-3"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) { checkShortDecimal(t, text) })
}
