// Package entropy is the range coder of the .anz format, with its adaptive codes.
//
// One Coder serves both directions. Each call takes the value to write and
// returns it; when reading, it ignores that argument and returns what it read.
// So a model is written once, and its two sides cannot drift apart.
package entropy

import (
	"bytes"
	"encoding/binary"
	"math/bits"
	"slices"
)

const (
	// One is a probability of 1.
	One = 1 << precision

	precision = 16
	leastSpan = 1 << 32
)

// A Coder writes or reads one stream. Reading never fails: past its end a stream
// is zeros, and any bytes stand for some values.
type Coder struct {
	low     uint64 // when reading, how far the stream's value is above the low end
	span    uint64
	carry   uint64 // out of low, and not yet added to data
	data    []byte
	reading bool
}

// NewWriter returns a coder that writes into the memory of buffer.
func NewWriter(buffer []byte) *Coder { return &Coder{span: 1<<64 - 1, data: buffer[:0]} }

// NewReader returns a coder that reads data.
func NewReader(data []byte) *Coder {
	c := &Coder{span: 1<<64 - 1, data: data, reading: true}
	c.low = c.nextWord() << 32
	c.low |= c.nextWord()
	return c
}

// Reading reports the coder's direction.
func (c *Coder) Reading() bool { return c.reading }

// Written returns the number of bits so far, to within one.
func (c *Coder) Written() int { return 8*len(c.data) + bits.LeadingZeros64(c.span) }

// Finish returns the stream, ended with as few bytes as it can.
func (c *Coder) Finish() []byte {
	unit := uint64(1) << (bits.Len64(c.span) - 1)
	low, over := bits.Add64(c.low, -c.low&(unit-1), 0)
	addCarry(c.data, c.carry+over)
	return bytes.TrimRight(binary.BigEndian.AppendUint64(c.data, low), "\x00")
}

func (c *Coder) nextWord() uint64 {
	var word [4]byte
	c.data = c.data[copy(word[:], c.data):]
	return uint64(binary.BigEndian.Uint32(word[:]))
}

// addCarry adds 0 or 1 to the words that have been written.
func addCarry(words []byte, carry uint64) {
	for i := len(words) - 4; i >= 0; i -= 4 {
		sum := uint64(binary.BigEndian.Uint32(words[i:])) + carry
		binary.BigEndian.PutUint32(words[i:], uint32(sum))
		if carry = sum >> 32; carry == 0 {
			return
		}
	}
}

// narrow keeps the part of the interval that has this start and span.
func (c *Coder) narrow(start, span uint64) {
	if c.reading {
		c.low -= start
	} else {
		var over uint64
		c.low, over = bits.Add64(c.low, start, 0)
		c.carry += over
	}
	if c.span = span; span < leastSpan {
		c.shift()
	}
}

func (c *Coder) shift() {
	if c.span <<= 32; c.reading {
		c.low = c.low<<32 | c.nextWord()
		return
	}
	addCarry(c.data, c.carry)
	c.data = binary.BigEndian.AppendUint32(c.data, uint32(c.low>>32))
	c.low, c.carry = c.low<<32, 0
}

// Decide codes a bit that is 1 with the probability p/One, for 0 < p < One.
func (c *Coder) Decide(p uint32, bit uint64) uint64 {
	unit := c.span >> precision
	ones := unit * uint64(p)
	zeros := unit<<precision - ones
	if c.reading {
		_, bit = bits.Sub64(zeros-1, c.low, 0)
	}
	c.narrow(zeros&-bit, zeros+(ones-zeros)&-bit)
	return bit
}

// Raw codes the low n bits of v, with no model.
func (c *Coder) Raw(n int, v uint64) uint64 {
	var result uint64
	for n > 0 {
		take := min(n, precision)
		n -= take
		unit, most := c.span>>take, uint64(1)<<take-1
		part := v >> n & most
		if c.reading {
			part = min(c.low/unit, most)
		}
		c.narrow(unit*part, unit)
		result = result<<take | part
	}
	return result
}

// RawRun codes the low n bits of each value, and leaves only those in it. As many
// as fit in 16 bits go together, the first highest.
func (c *Coder) RawRun(n int, values []int32) {
	mask := int32(1)<<n - 1
	for group := range slices.Chunk(values, max(precision/n, 1)) {
		var packed int32
		for _, v := range group {
			packed = packed<<(n&31) | v&mask
		}
		packed = int32(c.Raw(n*len(group), uint64(packed)))
		for i := len(group) - 1; i >= 0; i-- {
			group[i], packed = packed&mask, packed>>(n&31)
		}
	}
}

// RawFlag codes a flag with no model.
func (c *Coder) RawFlag(flag bool) bool { return c.Raw(1, bitOf(flag)) == 1 }

func bitOf(flag bool) uint64 {
	if flag {
		return 1
	}
	return 0
}
