package entropy

import (
	"encoding/binary"
	"math/bits"
	"slices"
)

// Symbols is the size of a Table's alphabet.
const Symbols = 64

const (
	countStep   = 32             // what one symbol adds to its count
	priorCount  = 48 * countStep // what the first guess is worth
	mostCount   = 1 << 19
	firstPeriod = 8
	lastPeriod  = 1024
	guideShift  = 8
)

// A Table learns the odds of a symbol, and codes it in one step. It counts every
// symbol, but turns counts into odds only now and then, which makes it fast.
type Table struct {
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
	t := &Table{period: firstPeriod}
	for s, w := range weights {
		t.counts[s] = w * priorCount / total
	}
	t.refresh(reading)
	set.tables[context] = t
}

func (t *Table) refresh(reading bool) {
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

// Symbol codes s, which is below Symbols, and teaches it to t.
func (c *Coder) Symbol(t *Table, s uint) uint {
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

	tables [256]*Table
}

// Table returns the table of a context.
func (c *Coder) Table(set *Tables, context uint8) *Table {
	if set.tables[context] == nil {
		set.add(context, c.reading)
	}
	return set.tables[context]
}

// Run is Symbol for each of symbols in place, with the table of its context. It
// keeps the coder in registers, and leaves its loops only for what is rare.
func (c *Coder) Run(set *Tables, contexts, symbols []uint8) {
	for i := 0; i < len(symbols); i++ {
		if c.reading {
			i += c.readRun(&set.tables, contexts[i:], symbols[i:])
		} else {
			i += c.writeRun(&set.tables, contexts[i:], symbols[i:])
		}
		if i < len(symbols) {
			symbols[i] = uint8(c.Symbol(c.Table(set, contexts[i]), uint(symbols[i])))
		}
	}
}

func (c *Coder) readRun(tables *[256]*Table, contexts, symbols []uint8) (i int) {
	low, span := c.low, c.span
	contexts = contexts[:len(symbols)]
	for ; i < len(symbols); i++ {
		t := tables[contexts[i]]
		if t == nil || t.left == 1 || len(c.data) < 4 {
			break
		}
		unit := span >> precision
		at := uint32(min(low/unit, One-1))
		s := uint(t.guide[uint8(at>>guideShift)]) % Symbols
		for t.starts[s+1] <= at {
			s = (s + 1) % Symbols
		}
		low, span = low-unit*uint64(t.starts[s]), unit*uint64(t.starts[s+1]-t.starts[s])
		t.counts[s] += countStep
		t.left--
		symbols[i] = uint8(s)
		if span < leastSpan {
			low, span = low<<32|uint64(binary.BigEndian.Uint32(c.data)), span<<32
			c.data = c.data[4:]
		}
	}
	c.low, c.span = low, span
	return i
}

func (c *Coder) writeRun(tables *[256]*Table, contexts, symbols []uint8) (i int) {
	c.data = slices.Grow(c.data, 4*len(symbols))
	low, span, out := c.low, c.span, c.data[:cap(c.data)]
	end, carry := len(c.data), c.carry
	contexts = contexts[:len(symbols)]
	for ; i < len(symbols); i++ {
		t, s := tables[contexts[i]], uint(symbols[i])%Symbols
		if t == nil || t.left == 1 {
			break
		}
		unit := span >> precision
		var over uint64
		low, over = bits.Add64(low, unit*uint64(t.starts[s]), 0)
		span, carry = unit*uint64(t.starts[s+1]-t.starts[s]), carry+over
		t.counts[s] += countStep
		t.left--
		if span < leastSpan {
			addCarry(out[:end], carry)
			binary.BigEndian.PutUint32(out[end:], uint32(low>>32))
			low, span, end, carry = low<<32, span<<32, end+4, 0
		}
	}
	c.low, c.span, c.carry, c.data = low, span, carry, out[:end]
	return i
}
