package entropy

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

// NewTable returns a table whose first guess is in proportion to the weights,
// which are from 1 to 2^20.
func (c *Coder) NewTable(weights *[Symbols]uint32) *Table {
	var total uint32
	for _, w := range weights {
		total += w
	}
	t := &Table{period: firstPeriod}
	for s, w := range weights {
		t.counts[s] = w * priorCount / total
	}
	t.refresh(c.reading)
	return t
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
