package quant

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"math"

	"github.com/anstar-go/anstar"
)

// ErrTooManyPoints means that a [Cover] would have more points than its limit.
var ErrTooManyPoints = errors.New("too many points")

const (
	defaultMaxPoints  = 100_000_000
	greatestMaxPoints = 1 << 53 // sizes are floats
	maxCoverSides     = 1024
	// A bank whose estimate is this near the limit is counted, if that takes no more
	// than this work.
	estimateDoubt, doubtWork = 1.1, 400e6
)

// CoverOptions are the optional parts of a [Cover]. The zero value asks for none.
type CoverOptions struct {
	// Metric is as in [Options].
	Metric []float64
	// MaxPoints is the most points to allow; 0 means 100,000,000. No more than
	// 2^53 are ever allowed. A cover that is slow to count is judged by an estimate.
	MaxPoints int64
	// Float32 makes every value a float32. The bound holds for those, and for
	// their shortest decimal digits.
	Float32 bool
}

// A Cover is a list of points such that every point of a box is within a bound of
// one of them: a template bank, or a design for a search.
//
// The points are those of A_n^* whose cells meet the box, unless it takes fewer to
// cut some sides into equal slabs and put the lattice on the others. They may lie
// outside the box, by up to the bound. The bound holds for the points as rounded,
// and they are the same on every CPU. Another release may find fewer.
//
// A Cover is immutable, and holds no points. The zero value has none.
type Cover struct{ bank *bank }

// NewCover plans a cover of the box from low to high, ends included, within
// maxError. A side may have no width. Planning tries many covers, and its work
// does not grow with the number of points.
//
// It gives [ErrTooManyPoints], with an estimate of their number, or [ErrMetric].
// It gives [anstar.ErrRange] unless there are 1 to 1,024 sides with low <= high,
// and maxError is from 1e-150 to 1e150 and coarse enough for floats as large as
// the box's; and [anstar.ErrShape] or [anstar.ErrNotFinite] for a slice of the
// wrong length or with such a value.
func NewCover(low, high []float64, maxError float64, opts CoverOptions) (Cover, error) {
	return newCover(low, high, maxError, opts, usualEffort)
}

func newCover(low, high []float64, maxError float64, opts CoverOptions, e effort) (Cover, error) {
	if err := checkCover(low, high, maxError, opts); err != nil {
		return Cover{}, err
	}
	var g *metric
	if opts.Metric != nil {
		var err error
		if g, err = newMetric(opts.Metric, len(low)); err != nil {
			return Cover{}, err
		}
	}
	box := newCoverBox(low, high, maxError, g, opts.Float32)
	if box == nil {
		return Cover{}, errTooFine(maxError, opts)
	}
	limit := min(cmp.Or(opts.MaxPoints, defaultMaxPoints), greatestMaxPoints)
	b := smallestBank(box, float64(limit), e)
	if b == nil {
		box.withoutRounding()
		if b = smallestBank(box, 0, e); b == nil || b.size <= float64(limit) {
			return Cover{}, errTooFine(maxError, opts)
		}
		return Cover{}, fmt.Errorf("%w; it would also take %s points", errTooFine(maxError, opts), b.sizeInWords())
	}
	if !b.exact && b.size > float64(limit)/estimateDoubt && b.size < float64(limit)*estimateDoubt {
		if count, done := b.count(doubtWork); done {
			b.size, b.exact = float64(count), true
		}
	}
	if b.size > float64(limit) {
		return Cover{}, fmt.Errorf("quant: %w: the cover has %s, and the limit is %d", ErrTooManyPoints, b.sizeInWords(), limit)
	}
	return Cover{b}, nil
}

func checkCover(low, high []float64, maxError float64, opts CoverOptions) error {
	switch {
	case len(low) != len(high):
		return fmt.Errorf("quant: %w: the box has %d low ends and %d high ends", anstar.ErrShape, len(low), len(high))
	case len(low) < 1 || len(low) > maxCoverSides:
		return fmt.Errorf("quant: %d sides are %w: a box has 1 to %d", len(low), anstar.ErrRange, maxCoverSides)
	case !(leastBound <= maxError && maxError <= greatestBound):
		return fmt.Errorf("quant: the bound %v is %w: it must be from %v to %v", maxError, anstar.ErrRange, leastBound, greatestBound)
	case opts.MaxPoints < 0:
		return fmt.Errorf("quant: a limit of %d points is %w: it cannot be negative", opts.MaxPoints, anstar.ErrRange)
	}
	for j := range low {
		ends := []float64{low[j], high[j]}
		switch at := firstNotFinite(ends); {
		case at >= 0:
			return fmt.Errorf("quant: side %d: %w", j, errNotFinite(ends[at]))
		case low[j] > high[j]:
			return fmt.Errorf("quant: side %d is %w: its low end, %v, is above its high end, %v", j, anstar.ErrRange, low[j], high[j])
		case opts.Float32 && max(-low[j], high[j]) > math.MaxFloat32:
			return fmt.Errorf("quant: side %d is %w for float32: write float64", j, anstar.ErrRange)
		}
	}
	return nil
}

func errTooFine(bound float64, opts CoverOptions) error {
	floats, advice := "float64", "use a larger bound, or a box nearer to zero"
	if opts.Float32 {
		floats, advice = "float32", "write float64, or use a larger bound"
	}
	return fmt.Errorf("quant: the bound %v is %w: it is too fine for %s values as large as the box's (%s)", bound, anstar.ErrRange, floats, advice)
}

func (b *bank) sizeInWords() string {
	switch {
	case math.IsInf(b.size, 0):
		return "more than 1e+308"
	case b.exact && b.size < 1e15:
		return fmt.Sprintf("%.0f", b.size)
	}
	return fmt.Sprintf("about %.2g", b.size)
}

// Count returns the exact number of points. For a large cover that takes time,
// though less than listing them.
func (c Cover) Count() int64 {
	if c.bank == nil {
		return 0
	}
	count, _ := c.bank.count(math.MaxInt64)
	return count
}

// Points lists the points, always in the same order. It writes each over the one
// before, so copy those that are to be kept.
func (c Cover) Points() iter.Seq[[]float64] {
	return func(yield func([]float64) bool) {
		if c.bank != nil {
			c.bank.eachPoint(yield)
		}
	}
}
