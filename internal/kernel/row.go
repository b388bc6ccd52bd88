package kernel

import (
	"math"
	"math/bits"
)

// A row is an input y, split without error as y = k + z. The integers k are y
// rounded with halves down, so each residual z is in (-1/2, 1/2], and k is the
// lexicographically smallest closest point of Z^n.
//
// The searches see the residuals in two ways, which hide whether the input was
// floats or fractions: as keys, to compare them, and as digits, to add them up.
// For fractions neither uses floating point.
type row struct {
	k []int64

	den int64     // of the fractions, or 0 for floats
	z   []float64 // floats: the residuals, less the digits read so far
	key []int64   // fractions: 2·den·z; floats: filled by keys

	digit  []int64
	unread int // fractions: the bits below the last digit read, or -1 at the start

	bucket     []int32
	sums       []int64
	candidates []candidate
}

func (r *row) resize(width int) {
	if len(r.k) == width {
		return
	}
	r.k = sized(r.k, width)
	r.z = sized(r.z, width)
	r.key = sized(r.key, width)
	r.digit = sized(r.digit, width)
	r.bucket = sized(r.bucket, width)
	r.sums = sized(r.sums, width+2)
}

// Adding magic to a float below 2^51 rounds it to an integer, which is then the
// difference of the sum's bits from magicBits.
const (
	magic     = 0x1.8p52
	magicBits = 0x4338 << 48
)

// split loads y into r. It returns len(y), or the index of a bad value.
func split[S Number](r *row, y []S, den int64) int {
	r.den, r.unread = den, -1
	k, z, key := r.k[:len(y)], r.z[:len(y)], r.key[:len(y)]
	if isInteger[S]() {
		for j, num := range y {
			quo, rem := int64(num)/den, int64(num)%den
			if quo <= -valueLimit || quo >= valueLimit {
				return j
			}
			step := oneIf(rem > den/2) - oneIf(-rem > (den-1)/2)
			k[j], key[j] = quo+step, 2*(rem-step*den)
		}
		return len(y)
	}
	for j, v := range y {
		// The comparison is false for NaN.
		if !(math.Abs(float64(v)) < valueLimit) {
			return j
		}
		shifted := float64(v) + magic
		whole, residual := int64(math.Float64bits(shifted))-magicBits, float64(v)-(shifted-magic)
		if residual == -0.5 {
			whole, residual = whole-1, 0.5
		}
		k[j], z[j] = whole, residual
	}
	return len(y)
}

// keys returns integers with the signs of the residuals, whose magnitudes are
// ordered as the residuals' are. It must come before nextDigits.
func (r *row) keys() []int64 {
	if r.den == 0 {
		key := r.key[:len(r.z)]
		for j, z := range r.z {
			b := int64(math.Float64bits(z))
			key[j] = (b&math.MaxInt64 ^ b>>63) - b>>63
		}
	}
	return r.key
}

// nextDigits puts into r.digit the next digit of each residual, in base 2^size
// and from the top. It returns the same digit of 1/2, and whether any digits
// are left. A float has at most 1,074 bits of them and a fraction 63.
//
// No digit's magnitude exceeds 2^size. What is left of each number is less
// than one unit of this digit. It can have either sign for a float's residual,
// is zero for a float's 1/2, and is never negative for fractions.
func (r *row) nextDigits(size int) (half int64, more bool) {
	first := r.unread < 0
	if r.den == 0 {
		r.unread = 0
		base, digit, left := float64(int64(1)<<size), r.digit[:len(r.z)], uint64(0)
		for j, z := range r.z {
			// Each step is exact, so fusing them changes nothing.
			digit[j] = int64(z * base)
			r.z[j] = z*base - float64(digit[j])
			left |= math.Float64bits(r.z[j])
		}
		return oneIf(first) << (size - 1), left<<1 != 0
	}
	mask := int64(1)<<size - 1
	if first {
		mask, r.unread = -1, 0
		for r.unread+size < bits.Len64(uint64(r.den)) {
			r.unread += size
		}
	} else {
		r.unread -= size
	}
	digit, shift := r.digit[:len(r.key)], r.unread&63
	for j, key := range r.key {
		digit[j] = key >> shift & mask
	}
	return r.den >> shift & mask, shift > 0
}
