package entropy

import (
	"encoding/binary"
	"math/bits"
)

// A table's alphabet is the offsets from -Middle to Middle, and then an escape.
const (
	Symbols = 64
	Middle  = 31

	escape = Symbols - 1
)

const (
	countStep   = 32             // what one symbol adds to its count
	priorCount  = 48 * countStep // what the first guess is worth
	mostCount   = 1 << 19
	firstPeriod = 8
	lastPeriod  = 1024
	guideShift  = 8
)

// A table learns the odds of a symbol, and codes it in one step. It counts every
// symbol, but turns counts into odds only now and then, which makes it fast.
type table struct {
	left, period int32
	starts       [Symbols + 1]uint32
	counts       [Symbols]uint32
	guide        [One >> guideShift]uint8 // for a reader, where the search starts
}

func (set *Tables) add(context uint8, reading bool) {
	weights := set.FirstGuess(int(context))
	var total uint32
	for _, w := range weights {
		total += w
	}
	t := &table{period: firstPeriod}
	for s, w := range weights {
		t.counts[s] = w * priorCount / total
	}
	t.refresh(reading)
	set.tables[context] = t
}

func (t *table) refresh(reading bool) {
	var total, sum uint64
	for _, n := range &t.counts {
		total += uint64(n)
	}
	ratio := (One - Symbols) << 32 / total
	for s, n := range &t.counts {
		t.starts[s] = uint32(sum*ratio>>32) + uint32(s)
		sum += uint64(n)
		if total > mostCount {
			t.counts[s] = n / 2
		}
	}
	t.starts[Symbols] = One
	t.left, t.period = t.period, min(t.period+t.period/2, lastPeriod)
	if !reading {
		return
	}
	at := uint32(0)
	for s, end := range t.starts[1:] {
		for ; at<<guideShift < end; at++ {
			t.guide[uint8(at)] = uint8(s)
		}
	}
}

// symbol codes s, which is below Symbols, and teaches it to t.
func (c *Coder) symbol(t *table, s uint) uint {
	unit := c.span >> precision
	if c.reading {
		at := uint32(min(c.low/unit, One-1))
		for s = uint(t.guide[uint8(at>>guideShift)]); t.starts[s%Symbols+1] <= at; {
			s++
		}
	}
	s %= Symbols
	c.narrow(unit*uint64(t.starts[s]), unit*uint64(t.starts[s+1]-t.starts[s]))
	t.counts[s] += countStep
	if t.left--; t.left == 0 {
		t.refresh(c.reading)
	}
	return s
}

// Tables is a table for each context, made when it is first needed.
type Tables struct {
	// FirstGuess returns weights, from 1 to 2^20, for the odds to start with.
	FirstGuess func(context int) *[Symbols]uint32

	tables  [256]*table
	escapes Number
}

// Offset codes v, which is likely to be small, with the table of a context.
func (c *Coder) Offset(set *Tables, context uint8, v int64) int64 {
	if set.tables[context] == nil {
		set.add(context, c.reading)
	}
	if s := c.symbol(set.tables[context], uint(min(uint64(v+Middle), escape))); s != escape {
		return int64(s) - Middle
	}
	return c.Signed(&set.escapes, v)
}

// Run is Offset for each of offsets in place. It keeps the coder in registers, and
// leaves its loops only for what is rare.
func (c *Coder) Run(set *Tables, contexts, offsets []int32) {
	for i := 0; i < len(offsets); i++ {
		if c.reading {
			i += c.readRun(&set.tables, contexts[i:], offsets[i:])
		} else {
			i += c.writeRun(&set.tables, contexts[i:], offsets[i:])
		}
		if i < len(offsets) {
			offsets[i] = int32(c.Offset(set, uint8(contexts[i]), int64(offsets[i])))
		}
	}
}

func (c *Coder) readRun(tables *[256]*table, contexts, offsets []int32) (i int) {
	low, span := c.low, c.span
	contexts = contexts[:len(offsets)]
	for ; i < len(offsets) && len(c.data) >= 4; i++ {
		t := tables[uint8(contexts[i])]
		unit := span >> precision
		at := low / unit
		if t == nil || t.left == 1 || at >= uint64(t.starts[escape]) {
			break
		}
		s := uint(t.guide[uint8(at>>guideShift)]) % Symbols
		for t.starts[s+1] <= uint32(at) {
			s = (s + 1) % Symbols
		}
		low, span = low-unit*uint64(t.starts[s]), unit*uint64(t.starts[s+1]-t.starts[s])
		t.counts[s] += countStep
		t.left--
		offsets[i] = int32(s) - Middle
		if span < leastSpan {
			low, span = low<<32|uint64(binary.BigEndian.Uint32(c.data)), span<<32
			c.data = c.data[4:]
		}
	}
	c.low, c.span = low, span
	return i
}

// writeRun has no branch on whether a word is due, since that cannot be foretold.
// It stores one every time, and adds the carries afterward.
func (c *Coder) writeRun(tables *[256]*table, contexts, offsets []int32) (i int) {
	var words [128]uint64 // each with the carry into the word before, above it
	offsets = offsets[:min(len(offsets), len(words))]
	contexts = contexts[:len(offsets)]
	low, span, carry, n := c.low, c.span, c.carry, uint64(0)
	for ; i < len(offsets); i++ {
		t, s := tables[uint8(contexts[i])], uint32(offsets[i]+Middle)
		if t == nil || t.left == 1 || s >= escape {
			break
		}
		t.counts[s] += countStep
		t.left--
		unit, start := span>>precision, t.starts[s]
		var over uint64
		low, over = bits.Add64(low, unit*uint64(start), 0)
		span, carry = unit*uint64(t.starts[s+1]-start), carry+over
		words[n%uint64(len(words))] = carry<<32 | low>>32
		_, due := bits.Sub64(span, leastSpan, 0)
		low, span, carry, n = low<<(32*due&63), span<<(32*due&63), carry&^due, n+due
	}
	for _, word := range words[:n] {
		addCarry(c.data, word>>32)
		c.data = binary.BigEndian.AppendUint32(c.data, uint32(word))
	}
	c.low, c.span, c.carry = low, span, carry
	return i
}
