package block

import (
	"math"
	"math/bits"
	"slices"

	"github.com/anstar-go/anstar/codec/internal/entropy"
)

const (
	fractionBits = 6  // of values and predictions
	weightBits   = 16 // of a tap's weight
	factorBits   = 60 // of an axis's constants
	cell         = 1 << fractionBits

	mostNear     = 64
	mostFar      = 16
	mostFilters  = 1 << 16
	mostSpread   = 88
	largestError = 1 << 44
)

// A predictor foretells each value from those before it, with the rows laid end
// to end, and how far off it is likely to be.
type predictor struct {
	far     []int    // how many values back each far tap is
	filters []filter // one for each column, or one for all

	biasBits int // how much finer than its spread a bias is stored
	rates
}

// The expected error of a column follows its errors at the rate 2^-columnRate.
// It is scaled by how the latest values fared, at the rate 2^-runRate, raised to
// a power that runWeight sets.
type rates struct{ columnRate, runRate, runWeight int }

// A filter is a weighted sum of earlier values.
type filter struct {
	near   []int64 // the weights of the values just before, the furthest first
	far    []int64
	drop   int // every weight is a multiple of 2^drop
	spread int // twice the log2 of the error to expect at first
	bias   int64
}

func (p *predictor) biasDrop(f *filter) int { return max(f.spread/2-p.biasBits, 0) }

// code writes or reads the predictor, and reports whether it is valid.
func (p *predictor) code(c *entropy.Coder, width int) bool {
	var m struct {
		offset, reach, drop, spread, bias entropy.Number
		near                              [3]entropy.Number
		far                               [mostFar]entropy.Number
	}
	for _, field := range []*int{&p.biasBits, &p.columnRate, &p.runRate, &p.runWeight} {
		*field = int(c.Raw(3, uint64(*field)))
	}
	taps, filters := c.Count(&m.reach, len(p.far), mostFar), 1
	if c.RawFlag(len(p.filters) > 1) {
		filters = width
	}
	if taps > mostFar || filters > mostFilters {
		return false
	}
	if c.Reading() {
		p.far, p.filters = make([]int, taps), make([]filter, filters)
	}
	for i, back := range p.far {
		if p.far[i] = c.Count(&m.offset, back-1, MaxValues) + 1; p.far[i] > MaxValues {
			return false
		}
	}
	weights, spread := 0, 0
	for j := range p.filters {
		f := &p.filters[j]
		reach := c.Count(&m.reach, len(f.near), mostNear)
		if weights += reach + taps; reach > mostNear || weights > MaxValues {
			return false
		}
		if c.Reading() {
			f.near, f.far = make([]int64, reach), make([]int64, taps)
		}
		if reach+taps > 0 {
			f.drop = c.Count(&m.drop, f.drop, weightBits)
		}
		for i := range reach {
			w := &f.near[reach-1-i]
			*w = c.Signed(&m.near[min(i, len(m.near)-1)], *w>>f.drop) << f.drop
		}
		for i, w := range f.far {
			f.far[i] = c.Signed(&m.far[i], w>>f.drop) << f.drop
		}
		next := int64(spread) + c.Signed(&m.spread, int64(f.spread-spread))
		if f.drop > weightBits || next < 0 || next > mostSpread {
			return false
		}
		spread = int(next)
		f.spread = spread
		f.bias = c.Signed(&m.bias, f.bias>>p.biasDrop(f)) << p.biasDrop(f)
	}
	return true
}

// A forecast runs a predictor along a block. Its sums may wrap round, which costs
// room but does no harm.
type forecast struct {
	*predictor
	gauge
	axes []*axis

	history []int64 // decoded values, in units of the grid's scale
	at      int     // where the next one goes
	depth   int     // how far back a tap reaches
	errors  []int64 // expected of each column, times 16
	shared  int     // 0 if the columns share a filter, and -1 if not
	carry   int64

	// Of the value in hand: the integer that is predicted, and the one that would
	// stand for zero, both times cell.
	center, zero int64
}

func newForecast(p *predictor, g *grid) *forecast {
	f := &forecast{predictor: p, axes: g.axes, errors: make([]int64, g.width)}
	f.depth = slices.Max(append([]int{mostNear}, p.far...))
	f.history, f.at = make([]int64, f.depth+max(f.depth/4, 4096)), f.depth
	f.shared = -min(len(p.filters)-1, 1)
	f.start()
	return f
}

// start sets the expected errors to those of the first row.
func (f *forecast) start() {
	f.gauge = gauge{columnShift: uint8(f.columnRate), runShift: uint8(f.runRate), weight: int64(f.runWeight)}
	for j := range f.errors {
		f.errors[j] = firstError(f.filters[j&f.shared].spread)
	}
}

func firstError(spread int) int64 { return int64(16+8*(spread&1)) << (spread / 2) }

// times returns a·factor/2^factorBits, rounded down.
func times(a int64, factor uint64) int64 {
	a <<= 64 - factorBits
	high, _ := bits.Mul64(uint64(a), factor)
	return int64(high - uint64(a>>63)&factor)
}

// predict sets center and zero for column j, and returns 4·log2 of the error to expect.
func (f *forecast) predict(j int) (level int) {
	filter, a := &f.filters[j&f.shared], f.axes[j]
	past := f.history[:f.at]
	var sum int64
	for i, w := range filter.far {
		sum += w * past[len(past)-f.far[i]]
	}
	weights := filter.near
	past = past[len(past)-len(weights):][:len(weights)]
	for i, w := range weights {
		sum += w * past[i]
	}
	f.zero = times(f.carry&a.mask<<fractionBits, a.perStride)
	f.center = times(sum>>weightBits+filter.bias, a.perCell) + f.zero
	return f.level(f.errors[j])
}

// learn takes in the integer of column j.
func (f *forecast) learn(j int, k int64) {
	a := f.axes[j]
	if f.at == len(f.history) {
		f.at = copy(f.history, f.history[f.at-f.depth:])
	}
	f.history[f.at] = times((a.stride*k-f.carry&a.mask)<<fractionBits, a.unitFixed)
	f.at++
	f.carry = f.carry&a.keep + a.weight*k
	f.errors[j] = f.observe(f.errors[j], k<<fractionBits-f.center)
}

// A gauge follows the size of a predictor's errors.
type gauge struct {
	columnShift, runShift uint8
	weight                int64
	run                   int64 // how the latest errors compare with what was expected
	expected              int64 // log16 of the error expected in the column in hand
}

// level returns 4·log2 of the error to expect in a column whose mean is mean/16.
func (g *gauge) level(mean int64) int {
	g.expected = log16(mean + 16)
	return int(max(g.expected-64+g.run*g.weight>>8, 0) >> 2)
}

// observe takes in an error, and returns the column's new mean. It follows level.
func (g *gauge) observe(mean, miss int64) int64 {
	// An outlier counts for no more than 16 usual errors.
	size := int64(min(uint64(abs(miss)), uint64(mean+4*cell), largestError)) << 4
	const usual = 23 // what the difference of logs comes to, on average
	g.run += ((log16(2*size+mean+16)-g.expected-usual)<<6 - g.run) >> (g.runShift & 7)
	return mean + (size-mean)>>(g.columnShift&7)
}

// log16 is 16·log2(v), straight between powers of two and rounded down, for v
// from 1 to 2^53. The conversion is exact, and quicker than counting bits.
func log16(v int64) int64 { return int64(math.Float64bits(float64(v))>>48) - 1023*16 }

// nearest returns the integer nearest v/cell, and v's distance from it, from
// -cell/2 up to cell/2.
func nearest(v int64) (k, phase int64) {
	k = (v + cell/2) >> fractionBits
	return k, v - k<<fractionBits
}
