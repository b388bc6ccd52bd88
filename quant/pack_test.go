package quant_test

import (
	"errors"
	"math"
	"math/big"
	"slices"
	"testing"

	"github.com/anstar-go/anstar"
	"github.com/anstar-go/anstar/quant"
)

func packed(tb testing.TB, c quant.Code, digits []int64) []byte {
	tb.Helper()
	dst := slices.Repeat([]byte{0xff}, c.PackedLen(len(digits)))
	noError(tb, c.Pack(dst, digits))
	return dst
}

// packByTheManual follows docs/quantize.md, in big integers.
func packByTheManual(ratio int64, digits []int64) []byte {
	r := big.NewInt(ratio)
	width := func(count int) int {
		power := new(big.Int).Exp(r, big.NewInt(int64(count)), nil)
		return power.Sub(power, big.NewInt(1)).BitLen()
	}
	size := 1
	for count := 2; width(count) <= 64; count++ {
		if width(count)*size <= width(size)*count {
			size = count
		}
	}
	stream, bits := new(big.Int), 0
	for group := range slices.Chunk(digits, size) {
		number := new(big.Int)
		for _, d := range slices.Backward(group) {
			number.Add(number.Mul(number, r), big.NewInt(d))
		}
		stream.Or(stream, number.Lsh(number, uint(bits)))
		bits += width(len(group))
	}
	out := stream.FillBytes(make([]byte, (bits+7)/8))
	slices.Reverse(out)
	return out
}

func TestPackFollowsTheManual(t *testing.T) {
	for _, ratio := range []int64{2, 3, 4, 5, 6, 7, 8, 10, 14, 16, 255, 256, 257, 65535, 1<<32 - 1, 1 << 32, 1<<32 + 1, 1<<61 - 1, 1 << 61} {
		c := newCode(t, "Z1", ratio)
		for _, count := range []int{0, 1, 2, 3, 7, 8, 28, 29, 30, 63, 64, 65, 600} {
			digits, back := randomDigits(count, ratio), make([]int64, count)
			bytes := packed(t, c, digits)
			wantSame(t, "packed", bytes, packByTheManual(ratio, digits))
			noError(t, c.Unpack(back, bytes))
			wantSame(t, "unpacked", back, digits)
			if excess := float64(8*len(bytes)) - c.Rate()*float64(count); excess >= 9 {
				t.Errorf("ratio %d: %d digits take %.1f bits more than the rate", ratio, count, excess)
			}
		}
	}
}

func TestRate(t *testing.T) {
	check := func(ratio int64, allowed float64) {
		if excess := newCode(t, "Z1", ratio).Rate()/math.Log2(float64(ratio)) - 1; excess < -1e-15 || excess > allowed {
			t.Errorf("ratio %d: the rate is %.4g above log2", ratio, excess)
		}
	}
	for ratio := int64(2); ratio <= 16; ratio++ {
		check(ratio, 0.005)
	}
	for bits := 1; bits <= 60; bits++ {
		check(1<<bits, 0)
		check(1<<bits+1, 0.032)
		check(3<<(bits-1), 0.032)
	}
}

// Of all strings of two bytes, Unpack must take the r^n that Pack writes.
func TestUnpackTakesOnlyWhatPackWrites(t *testing.T) {
	if testing.Short() {
		t.Skip("tries 65,536 strings")
	}
	c, taken := newCode(t, "D3", 5), 0
	for v := range 1 << 16 {
		if checkUnpack(t, c, 6, []byte{byte(v), byte(v >> 8)}) {
			taken++
		}
	}
	if taken != 15625 {
		t.Errorf("took %d strings, want 5^6", taken)
	}
}

func checkUnpack(t *testing.T, c quant.Code, count int, src []byte) (taken bool) {
	untouched := slices.Repeat([]int64{-1}, count)
	digits := slices.Clone(untouched)
	switch err := c.Unpack(digits, src); {
	case err == nil:
		wantSame(t, "packed again", packed(t, c, digits), src)
		return true
	case errors.Is(err, anstar.ErrRange), errors.Is(err, anstar.ErrShape) && len(src) != c.PackedLen(count):
		wantSame(t, "digits after an error", digits, untouched)
	default:
		t.Fatal(err)
	}
	return false
}

func FuzzUnpack(f *testing.F) {
	f.Add(int64(3), uint8(30), []byte{1, 2, 3, 4, 5, 6})
	f.Add(int64(3), uint8(30), []byte{255, 255, 255, 255, 255, 63})
	f.Add(int64(1<<32+1), uint8(1), []byte{0, 0, 0, 0, 1})
	f.Fuzz(func(t *testing.T, ratio int64, count uint8, src []byte) {
		if c, err := quant.NewCode(named("Z1"), ratio); err == nil {
			checkUnpack(t, c, int(count), src)
			checkUnpack(t, c, int(count), append(src, make([]byte, 2048)...)[:c.PackedLen(int(count))])
		}
	})
}
