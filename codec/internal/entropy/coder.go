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
	c.raise(-c.low & (unit - 1))
	return bytes.TrimRight(binary.BigEndian.AppendUint64(c.data, c.low), "\x00")
}

func (c *Coder) nextWord() uint64 {
	var word [4]byte
	c.data = c.data[copy(word[:], c.data):]
	return uint64(binary.BigEndian.Uint32(word[:]))
}

func (c *Coder) raise(by uint64) {
	if c.low += by; c.low >= by {
		return
	}
	for i := len(c.data) - 1; i >= 0; i-- {
		if c.data[i]++; c.data[i] != 0 {
			return
		}
	}
}

// narrow keeps the part of the interval that has this start and span.
func (c *Coder) narrow(start, span uint64) {
	if c.reading {
		if c.low -= start; span < leastSpan {
			c.low, span = c.low<<32|c.nextWord(), span<<32
		}
	} else if c.raise(start); span < leastSpan {
		c.data = binary.BigEndian.AppendUint32(c.data, uint32(c.low>>32))
		c.low, span = c.low<<32, span<<32
	}
	c.span = span
}

// Decide codes a bit that is 1 with the probability p/One, for 0 < p < One.
func (c *Coder) Decide(p uint32, bit uint64) uint64 {
	unit := c.span >> precision
	split := unit * uint64(p)
	if c.reading {
		_, bit = bits.Sub64(c.low, split, 0)
	}
	isZero := bit - 1
	c.narrow(split&isZero, split+(unit<<precision-2*split)&isZero)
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

// RawFlag codes a flag with no model.
func (c *Coder) RawFlag(flag bool) bool { return c.Raw(1, bitOf(flag)) == 1 }

func bitOf(flag bool) uint64 {
	if flag {
		return 1
	}
	return 0
}
