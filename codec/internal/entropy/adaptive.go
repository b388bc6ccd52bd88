package entropy

import (
	"math"
	"math/bits"
)

// A Bit learns the odds of one decision. The zero value knows nothing.
//
// Its top 24 bits are the probability of a 1, less a half; the rest is a count.
type Bit int32

const bitMemory = 254

// Rates has, at n, how far a probability moves at the decision after its nth.
var Rates = func() (rates [256]int32) {
	for n := range rates {
		rates[n] = int32(One / (n + 2))
	}
	return rates
}()

// Bit codes a bit, and teaches it to m.
func (c *Coder) Bit(m *Bit, bit uint64) uint64 {
	const half = 1 << 23
	p, n := int64(*m>>8)+half, uint8(*m)
	bit = c.Decide(uint32(max(p>>8, 1)), bit)
	p += (int64(bit)<<24 - p) * int64(Rates[n]) >> precision
	*m = Bit(p-half)<<8 | Bit(min(n+1, bitMemory))
	return bit
}

// Flag is Bit for a bool.
func (c *Coder) Flag(m *Bit, flag bool) bool { return c.Bit(m, bitOf(flag)) == 1 }

// Tree codes the low n bits of v, each with a Bit that those above it choose.
// It uses nodes[1 : 1<<n].
func (c *Coder) Tree(nodes []Bit, n int, v uint64) uint64 {
	node := uint64(1)
	for i := n - 1; i >= 0; i-- {
		node = node<<1 | c.Bit(&nodes[node], v>>i&1)
	}
	return node - 1<<n
}

// A Number learns the rough size of whole numbers. The zero value knows nothing.
type Number struct {
	nonzero Bit
	length  [64]Bit
	leading [64][1 << leadingBits]Bit
}

const leadingBits = 3

// Unsigned codes v by its length and leading bits, and the rest raw.
func (c *Coder) Unsigned(m *Number, v uint64) uint64 {
	if !c.Flag(&m.nonzero, v != 0) {
		return 0
	}
	n := int(c.Tree(m.length[:], 6, uint64(bits.Len64(v)-1)))
	lead := min(n, leadingBits)
	rest := n - lead
	top := 1<<lead | c.Tree(m.leading[n][:], lead, v>>rest)
	return top<<rest | c.Raw(rest, v)
}

// Count is Unsigned for an int. It reads anything above most as most+1.
func (c *Coder) Count(m *Number, v, most int) int {
	return int(min(c.Unsigned(m, uint64(v)), uint64(most)+1))
}

// Signed codes 0, -1, 1, -2, ... as Unsigned codes 0, 1, 2, 3, ...
func (c *Coder) Signed(m *Number, v int64) int64 {
	u := c.Unsigned(m, Zigzag(v))
	return int64(u>>1) ^ -int64(u&1)
}

// Zigzag maps 0, -1, 1, -2, ... to 0, 1, 2, 3, ...
func Zigzag(v int64) uint64 { return uint64(v<<1 ^ v>>63) }

// Float codes a float64, in half the room if its low 32 bits are zero.
func (c *Coder) Float(v float64) float64 {
	b := math.Float64bits(v)
	result := c.Raw(32, b>>32) << 32
	if c.RawFlag(uint32(b) != 0) {
		result |= c.Raw(32, b)
	}
	return math.Float64frombits(result)
}

// A Choice learns how often each entry of a growing list is chosen. The zero
// value knows nothing.
type Choice struct {
	length [32]Bit
	nodes  []Bit
}

// Choose codes v, which is below count. A stream that says otherwise reads as -1.
func (c *Coder) Choose(m *Choice, v, count int) int {
	n := int(c.Tree(m.length[:], 5, uint64(bits.Len(uint(v+1))-1)))
	if count>>n == 0 {
		return -1
	}
	if missing := 2<<n - len(m.nodes); missing > 0 {
		m.nodes = append(m.nodes, make([]Bit, missing)...)
	}
	if v = 1<<n + int(c.Tree(m.nodes[1<<n:], n, uint64(v+1))) - 1; v >= count {
		return -1
	}
	return v
}
