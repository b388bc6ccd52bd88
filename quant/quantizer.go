package quant

import (
	"fmt"
	"math"
	"slices"

	"github.com/anstar-go/anstar"
)

// Options are the optional parts of a [Quantizer]. The zero value asks for none.
type Options struct {
	// Blocks is how many vectors of the lattice make up a row; 0 means 1. The
	// bound, the origin and the metric are still for the whole row.
	Blocks int
	// Origin is a row that is to be a lattice point; nil means zeros.
	Origin []float64
	// Metric is a symmetric, positive definite matrix g, row after row. The
	// length of d is then the square root of dᵀ·g·d; nil means the L2 norm.
	Metric []float64
	// Dither moves the lattice by a random offset for each row, which makes the
	// error uniform over the cell and independent of the data. The offset depends
	// on Seed and the row's number alone; see [Quantizer.From].
	Dither bool
	Seed   uint64
}

// A Quantizer is a lattice, scaled so that no row is farther than a bound from
// its nearest point. It is immutable. The zero value is no quantizer.
type Quantizer struct {
	plan     *plan
	firstRow int64
}

// A plan is what New works out once.
type plan struct {
	frame *frame
	ruler // of a whole row
	// dim and width count a row's values, as the user and the search see them.
	dim, width int
	tileRows   int
	origin     []float64 // nil if the rows go to the frame as they are
	dither     bool
	seed       uint64
}

const (
	// margin is the share of the bound that is kept back for rounding.
	margin = 0x1p-10
	maxDim = 1 << 20
	// Between these the square of the bound is an ordinary float.
	leastBound, greatestBound = 1e-150, 1e150
)

// New returns the quantizer that keeps rows of l.Dim() values within maxError.
//
// It gives [anstar.ErrRange] unless maxError is from 1e-150 to 1e150 and a row
// has at most 2^20 values; [anstar.ErrShape] or [anstar.ErrNotFinite] for an
// origin or metric of the wrong size or with such a value; and [ErrMetric].
func New(l anstar.Lattice, maxError float64, opts Options) (Quantizer, error) {
	radius, err := l.CoveringRadius()
	if err != nil {
		return Quantizer{}, errNoLattice
	}
	if !(leastBound <= maxError && maxError <= greatestBound) {
		return Quantizer{}, fmt.Errorf("quant: the bound %v is %w: it must be from %v to %v", maxError, anstar.ErrRange, leastBound, greatestBound)
	}
	if most := maxDim / l.Dim(); opts.Blocks < 0 || opts.Blocks > most {
		return Quantizer{}, fmt.Errorf("quant: %d blocks are %w: a row takes 1 to %d of %v", opts.Blocks, anstar.ErrRange, most, l)
	}
	if opts.Seed != 0 && !opts.Dither {
		return Quantizer{}, fmt.Errorf("quant: seed %d is %w: it has no effect unless Dither is set", opts.Seed, anstar.ErrRange)
	}
	blocks := max(opts.Blocks, 1)
	p := &plan{
		frame:    newFrame(l, maxError*(1-margin)/(radius*math.Sqrt(float64(blocks)))),
		dim:      blocks * l.Dim(),
		width:    blocks * l.Width(),
		tileRows: tileRows(blocks * l.Width()),
		dither:   opts.Dither,
		seed:     opts.Seed,
	}
	if err := p.setOrigin(opts); err != nil {
		return Quantizer{}, err
	}
	var g *metric
	if opts.Metric != nil {
		if g, err = newMetric(opts.Metric, p.dim); err != nil {
			return Quantizer{}, err
		}
	}
	p.ruler = newRuler(p.dim, maxError, g)
	return Quantizer{plan: p}, nil
}

func (p *plan) setOrigin(opts Options) error {
	switch at := firstNotFinite(opts.Origin); {
	case opts.Origin != nil && len(opts.Origin) != p.dim:
		return fmt.Errorf("quant: %w: the origin has %d values, and a row has %d", anstar.ErrShape, len(opts.Origin), p.dim)
	case at >= 0:
		return fmt.Errorf("quant: origin entry %d: %v is %w", at, opts.Origin[at], anstar.ErrNotFinite)
	case opts.Origin != nil:
		p.origin = slices.Clone(opts.Origin)
	case opts.Metric != nil || opts.Dither:
		p.origin = make([]float64, p.dim)
	}
	return nil
}

// Dim returns the number of values in a row, and of integers in its index.
func (q Quantizer) Dim() int {
	if q.plan == nil {
		return 0
	}
	return q.plan.dim
}

// Scale returns the factor by which the lattice is enlarged: the bound, times
// 1 - 2^-10, over the covering radius of a whole row.
func (q Quantizer) Scale() float64 {
	if q.plan == nil {
		return 0
	}
	return q.plan.frame.scale
}

// From returns q for slices whose first row has the given number, in place of 0.
// Only the dither depends on it: with From, rows get the same points however
// they are split into batches. A [*anstar.RowError] still counts from the start
// of the slice.
func (q Quantizer) From(row int64) Quantizer { return Quantizer{q.plan, row} }
