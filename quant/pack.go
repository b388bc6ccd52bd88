package quant

import (
	"fmt"
	"math/bits"

	"github.com/anstar-go/anstar"
)

// Packed digits are stored data: the layout in this file may not change.

// A group is a run of digits that is packed as one number, first digit lowest.
// Groups run on across rows, so that short rows lose nothing to rounding up.
type group struct {
	digits, bits int
	greatest     uint64 // r^digits - 1
}

// grow returns the group of one more digit, if that fits in 64 bits.
func (g group) grow(ratio uint64) (longer group, ok bool) {
	high, low := bits.Mul64(g.greatest, ratio)
	greatest, carry := bits.Add64(low, ratio-1, 0)
	return group{g.digits + 1, bits.Len64(greatest), greatest}, high == 0 && carry == 0
}

// densestGroup returns the group with the fewest bits a digit, and of several
// such the longest.
func densestGroup(ratio uint64) (best group) {
	for g, ok := best.grow(ratio); ok; g, ok = g.grow(ratio) {
		if g.bits*best.digits <= best.bits*g.digits {
			best = g
		}
	}
	return best
}

// groupOf returns the next group when so many digits are left.
func (c Code) groupOf(left int) (g group) {
	if left >= c.group.digits {
		return c.group
	}
	for range left {
		g, _ = g.grow(uint64(c.ratio))
	}
	return g
}

// Rate returns the bits that [Code.Pack] takes for each digit. That is log2(r)
// if r is a power of two. Otherwise it is more, by under 0.5% up to r = 16, and
// by under 3.2% for any r.
func (c Code) Rate() float64 { return float64(c.group.bits) / float64(max(c.group.digits, 1)) }

// PackedLen returns the bytes that [Code.Pack] takes for a number of digits.
func (c Code) PackedLen(digits int) int {
	if c.ratio == 0 || digits <= 0 {
		return 0
	}
	// Eight groups are whole bytes, and taking those out first keeps clear of overflow.
	groups, last := digits/c.group.digits, c.groupOf(digits%c.group.digits)
	return groups/8*c.group.bits + (groups%8*c.group.bits+last.bits+7)/8
}

// Pack writes rows of digits to dst, which has c.PackedLen(len(digits)) bytes. A
// digit that is not from 0 to r-1 gives [anstar.ErrRange], and nothing is written.
func (c Code) Pack(dst []byte, digits []int64) error {
	if err := c.checkPacked(dst, digits); err != nil {
		return err
	}
	if at, n := c.firstNoDigit(digits), c.rows.Dim(); at >= 0 {
		return &anstar.RowError{Row: at / n, Col: at % n, Err: c.errNoDigit(digits[at])}
	}
	clear(dst)
	for stream := (bitStream{bytes: dst}); len(digits) > 0; {
		g, number := c.groupOf(len(digits)), uint64(0)
		for j := g.digits - 1; j >= 0; j-- {
			number = number*uint64(c.ratio) + uint64(digits[j])
		}
		stream.write(number, g.bits)
		digits = digits[g.digits:]
	}
	return nil
}

// Unpack undoes [Code.Pack]. The length of digits says how many there are. Bytes
// that Pack could not have written give [anstar.ErrRange], and nothing is written.
func (c Code) Unpack(digits []int64, src []byte) error {
	if err := c.checkPacked(src, digits); err != nil {
		return err
	}
	if err := c.checkGroups(src, len(digits)); err != nil {
		return err
	}
	for stream := (bitStream{bytes: src}); len(digits) > 0; {
		g := c.groupOf(len(digits))
		number := stream.read(g.bits)
		for j := range g.digits {
			number, digits[j] = number/uint64(c.ratio), int64(number%uint64(c.ratio))
		}
		digits = digits[g.digits:]
	}
	return nil
}

func (c Code) checkPacked(packed []byte, digits []int64) error {
	if err := c.checkRows(digits, digits); err != nil {
		return err
	}
	if want := c.PackedLen(len(digits)); len(packed) != want {
		return fmt.Errorf("quant: %w: %d digits pack into %d bytes, and the slice has %d", anstar.ErrShape, len(digits), want, len(packed))
	}
	return checkApart("digits", digits, "the packed bytes", packed)
}

func (c Code) checkGroups(packed []byte, digits int) error {
	const advice = "it is damaged, or was packed with another ratio or number of digits"
	stream := bitStream{bytes: packed}
	for digits > 0 {
		g, at := c.groupOf(digits), len(packed)-len(stream.bytes)
		if stream.read(g.bits) > g.greatest {
			return fmt.Errorf("quant: the packed number at byte %d is %w: %s", at, anstar.ErrRange, advice)
		}
		digits -= g.digits
	}
	if stream.used > 0 && stream.read(8-stream.used) != 0 {
		return fmt.Errorf("quant: the last packed byte is %w: %s", anstar.ErrRange, advice)
	}
	return nil
}

// A bitStream goes through bytes from the lowest bit of the first.
type bitStream struct {
	bytes []byte
	used  int // bits of bytes[0]
}

// write needs the bits that it reaches to be clear.
func (s *bitStream) write(number uint64, width int) {
	s.bytes[0] |= byte(number << s.used)
	for i, done := 1, 8-s.used; done < width; i, done = i+1, done+8 {
		s.bytes[i] = byte(number >> done)
	}
	s.skip(width)
}

func (s *bitStream) read(width int) uint64 {
	number := uint64(s.bytes[0]) >> s.used
	for i, done := 1, 8-s.used; done < width; i, done = i+1, done+8 {
		number |= uint64(s.bytes[i]) << done
	}
	s.skip(width)
	return number & (1<<width - 1)
}

func (s *bitStream) skip(width int) {
	s.bytes, s.used = s.bytes[(s.used+width)/8:], (s.used+width)%8
}
