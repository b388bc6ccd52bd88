package block

import (
	"math"
	"math/bits"

	"github.com/anstar-go/anstar/codec/internal/entropy"
)

// An exactCoder codes rows bit for bit. It learns the signs and exponents, values
// that stay the same down a column, and significands that end in zeros.
type exactCoder struct {
	float32 bool
	above   []uint64
	same    [exactColumns]entropy.Bit
	heads   [exactColumns][1 << 12]entropy.Bit
	zeros   [64]entropy.Bit
}

const exactColumns = 16

func newExactCoder(p Params) *exactCoder {
	return &exactCoder{float32: p.Float32, above: make([]uint64, p.Width)}
}

// code writes row, or reads into it. It reports whether what it read was valid.
func (e *exactCoder) code(c *entropy.Coder, row []float64) bool {
	head, tail := 12, 52
	if e.float32 {
		head, tail = 9, 23
	}
	for j, v := range row {
		b := math.Float64bits(v)
		if e.float32 {
			b = uint64(math.Float32bits(Narrow(v)))
		}
		if class := j % exactColumns; !c.Flag(&e.same[class], b == e.above[j]) {
			top := c.Tree(e.heads[class][:], head, b>>tail)
			zeros := int(c.Tree(e.zeros[:], 6, uint64(min(bits.TrailingZeros64(b), tail))))
			if zeros > tail {
				return false
			}
			if e.above[j] = top << tail; zeros < tail {
				e.above[j] |= (c.Raw(tail-zeros-1, b>>(zeros+1))<<1 | 1) << zeros
			}
		}
		switch {
		case !c.Reading():
		case e.float32:
			row[j] = Widen(math.Float32frombits(uint32(e.above[j])))
		default:
			row[j] = math.Float64frombits(e.above[j])
		}
	}
	return true
}

// codeFlags codes a flag for each row, in one bit if none is set, and returns how many are.
func codeFlags(c *entropy.Coder, flags []bool) (set int) {
	if c.Reading() {
		clear(flags)
	}
	if !c.RawFlag(count(flags) > 0) {
		return 0
	}
	var models [2]entropy.Bit
	last := 0
	for i, flag := range flags {
		flags[i] = c.Flag(&models[last], flag)
		if last = 0; flags[i] {
			last = 1
		}
		set += last
	}
	return set
}

func count(flags []bool) (set int) {
	for _, flag := range flags {
		if flag {
			set++
		}
	}
	return set
}
