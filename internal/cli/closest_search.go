package cli

import (
	"errors"
	"fmt"
	"math"
	"math/bits"

	"github.com/anstar-go/anstar"
	"github.com/anstar-go/anstar/internal/table"
)

// A search does the work of the closest command on each batch. To the library
// a "row" is one vector, of which a row of the file may hold several.
type search struct {
	closestOptions
	lattice anstar.Lattice
	in      table.Reader

	// For results that cannot overwrite their input.
	forms  []int64
	points []float64
}

func (s *search) resultType() table.Type {
	switch {
	case s.integer:
		return table.Int64
	case s.in.Layout().Type == table.Float32:
		return table.Float32
	default:
		return table.Float64
	}
}

// mapBatch is a mapping.
func (s *search) mapBatch(b table.Batch) (table.Batch, error) {
	var err error
	switch inType := s.in.Layout().Type; {
	case inType == table.Int64:
		b, err = s.fromWholeNumbers(b.Int64)
	case s.integer && inType == table.Float32:
		b, err = integerForms(s, b.Float32)
	case s.integer:
		b, err = integerForms(s, b.Float64)
	case inType == table.Float32:
		err = anstar.Closest(s.lattice, b.Float32, b.Float32)
	default:
		err = anstar.Closest(s.lattice, b.Float64, b.Float64)
	}
	if err == nil {
		return b, nil
	}
	fault, ok := errors.AsType[*anstar.RowError](err)
	if !ok {
		return table.Batch{}, err
	}
	row, err := s.locate(fault)
	return b.Head(row * s.in.Layout().Width), err
}

func integerForms[F anstar.Float](s *search, src []F) (table.Batch, error) {
	s.forms = table.Resize(s.forms, len(src))
	return table.Batch{Int64: s.forms}, anstar.ClosestInt(s.lattice, s.forms, src)
}

// fromWholeNumbers serves --den, --resolution and --decode. It overwrites k.
func (s *search) fromWholeNumbers(k []int64) (table.Batch, error) {
	var err error
	switch {
	case s.decode: // k holds integer forms already
	case s.den != 0:
		err = anstar.ClosestRational(s.lattice, k, k, s.den)
	default:
		err = closestToCounts(s.lattice, k, s.resolution)
	}
	if s.integer {
		return table.Batch{Int64: k}, err
	}
	if fault, ok := errors.AsType[*anstar.RowError](err); ok {
		k = k[:fault.Row*s.lattice.Width()]
	}
	s.points = table.Resize(s.points, len(k))
	if pointErr := anstar.Point(s.lattice, s.points, k); pointErr != nil {
		err = pointErr
	}
	return table.Batch{Float64: s.points}, err
}

// closestToCounts replaces each vector of counts c by the integer form of the
// point closest to resolution·c/sum(c).
func closestToCounts(l anstar.Lattice, counts []int64, resolution int64) error {
	width := l.Width()
	for vector := range len(counts) / width {
		c := counts[vector*width:][:width]
		sum, err := scaleCounts(c, resolution)
		if err == nil {
			err = anstar.ClosestRational(l, c, c, sum)
		}
		if err != nil {
			if fault, ok := errors.AsType[*anstar.RowError](err); ok {
				fault.Row = vector
			}
			return err
		}
	}
	return nil
}

// scaleCounts multiplies c by resolution, and returns the sum that c had before.
func scaleCounts(c []int64, resolution int64) (sum int64, err error) {
	for col, count := range c {
		high, product := bits.Mul64(uint64(count), uint64(resolution))
		switch {
		case count < 0:
			err = fmt.Errorf("count %d is negative; correct it, or use --den for signed numerators", count)
		case high != 0 || product > math.MaxInt64:
			err = fmt.Errorf("count %d times --resolution %d does not fit in a 64-bit signed integer; lower the resolution, or scale the counts down", count, resolution)
		case count > math.MaxInt64-sum:
			err = errors.New("the sum of the counts up to here does not fit in a 64-bit signed integer; scale the counts down")
		}
		if err != nil {
			return 0, &anstar.RowError{Col: col, Err: err}
		}
		c[col], sum = int64(product), sum+count
	}
	if sum == 0 {
		return 0, &anstar.RowError{Col: -1, Err: errors.New("the counts are all zero, so they have no proportions; remove the row")}
	}
	return sum, nil
}

// locate turns a fault in a vector into one in a row of the batch.
func (s *search) locate(fault *anstar.RowError) (row int, err error) {
	length, width := s.lattice.Width(), s.in.Layout().Width
	start := fault.Row * length
	row, col := start/width, start%width+max(fault.Col, 0)

	cause := fault.Err
	if advice := s.advice(cause); advice != "" {
		cause = fmt.Errorf("%w; %s", cause, advice)
	}
	switch {
	case fault.Col >= 0:
	case length == width:
		col = -1
	default:
		cause = fmt.Errorf("in the block of %d that starts here: %w", length, cause)
	}
	return row, s.in.ErrorAt(row, col, cause)
}

// advice says what to do about one of the library's errors.
func (s *search) advice(cause error) string {
	switch outOfRange := errors.Is(cause, anstar.ErrRange); {
	case errors.Is(cause, anstar.ErrNotFinite):
		return "replace it or remove its row"
	case errors.Is(cause, anstar.ErrNotInLattice), outOfRange && s.decode:
		return "decode what --integer wrote, with the same --lattice and --block"
	case outOfRange && s.resolution != 0:
		return "lower the resolution"
	case outOfRange:
		return "scale the data down"
	default:
		return ""
	}
}
