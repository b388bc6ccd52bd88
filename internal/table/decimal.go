package table

import (
	"encoding/binary"
	"math"
	"math/bits"
)

const (
	uint64Digits = 19 // any number of so many digits fits in a uint64
	mostDecimals = 27 // 5^27 is the last power that does
)

var powersOfFive = func() (powers [mostDecimals + 1]uint64) {
	for i, p := 0, uint64(1); i < len(powers); i, p = i+1, 5*p {
		powers[i] = p
	}
	return powers
}()

// parseShortDecimal reads the numbers that programs commonly write, to the
// nearest float64. It leaves the rest to strconv, which is slower.
func parseShortDecimal(s []byte, mark byte) (x float64, ok bool) {
	if len(s) == 0 {
		return 0, false
	}
	// Signs are random, so this must not be a branch.
	negative := bit(s[0] == '-')
	s = s[negative|bit(s[0] == '+'):]

	digits, rest := addDigits(0, s)
	count, decimals := len(s)-len(rest), 0
	if len(rest) > 1 && rest[0] == mark && mark != 0 && isDigit(rest[1]) {
		fraction := rest[1:]
		digits, rest = addDigits(digits, fraction)
		decimals = len(fraction) - len(rest)
	}
	if count += decimals; count == 0 {
		return 0, false
	}
	for i := 0; count > uint64Digits; i++ { // zeros in front do not count
		if s[i] == '0' {
			count--
		} else if s[i] != mark {
			return 0, false
		}
	}
	if len(rest) > 0 {
		exponent, isShort := parseShortInteger(rest[1:])
		if rest[0]|0x20 != 'e' || !isShort || len(rest) > len("e+000") {
			return 0, false
		}
		decimals -= int(exponent)
	}
	if decimals < 0 || decimals > mostDecimals {
		return 0, false
	}
	return math.Float64frombits(math.Float64bits(nearestQuotient(digits, decimals)) | negative<<63), true
}

func bit(b bool) uint64 {
	if b {
		return 1
	}
	return 0
}

// addDigits appends the digits that start s to n, which may overflow.
func addDigits(n uint64, s []byte) (_ uint64, rest []byte) {
	for ; len(s) >= 8; s = s[8:] {
		v := binary.LittleEndian.Uint64(s) - everyByte*'0'
		if (v|(v+everyByte*(0x80-10)))&(everyByte*0x80) != 0 { // some byte is not 0 to 9
			break
		}
		// Join neighbours: digits into pairs, those into fours, and those into one.
		v = (v*10 + v>>8) & 0x00ff00ff00ff00ff
		v = (v*100 + v>>16) & 0x0000ffff0000ffff
		n = n*1e8 + (v*10000+v>>32)&0xffffffff
	}
	for ; len(s) > 0 && isDigit(s[0]); s = s[1:] {
		n = n*10 + uint64(s[0]-'0')
	}
	return n, s
}

const everyByte = 0x0101010101010101

// nearestQuotient returns the float64 nearest to n / 10^k, which is n / 5^k / 2^k.
//
// With both shifted to 64 bits, the division gives at least 63 bits of the
// quotient. All that lies below its top 62 or 63 is folded into the last of
// them, so the conversion to 53 bits rounds as the exact quotient would.
func nearestQuotient(n uint64, k int) float64 {
	if n == 0 {
		return 0
	}
	divisor := powersOfFive[k]
	nShift, divisorShift := bits.LeadingZeros64(n), bits.LeadingZeros64(divisor)
	n <<= nShift
	quotient, remainder := bits.Div64(n>>1, n<<63, divisor<<divisorShift)
	const bias, fractionBits = 1023, 52
	scale := math.Float64frombits(uint64(bias+divisorShift-nShift-k-62) << fractionBits)
	return float64(int64(quotient>>1|quotient&1|bit(remainder != 0))) * scale
}
