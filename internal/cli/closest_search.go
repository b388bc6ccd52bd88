package cli

import (
	"cmp"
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
	in      table.Layout
	result  table.Type

	buffers table.Batch // for results that cannot overwrite their input
}

// mapBatch is a table.Mapper.
func (s *search) mapBatch(_ int64, b table.Batch) (table.Batch, error) {
	var err error
	switch {
	case s.in.Type != s.result || s.result == table.Int64:
		b, err = s.throughIntegerForms(b)
	case s.result == table.Float32:
		err = anstar.Closest(s.lattice, b.Float32, b.Float32)
	default:
		err = anstar.Closest(s.lattice, b.Float64, b.Float64)
	}
	if fault, ok := errors.AsType[*anstar.RowError](err); ok {
		return b, s.locate(fault)
	}
	return b, err
}

// throughIntegerForms serves a change of type, since a form gives a point that
// is rounded only once.
func (s *search) throughIntegerForms(b table.Batch) (table.Batch, error) {
	k, err := s.integerForms(b)
	if fault, ok := errors.AsType[*anstar.RowError](err); ok {
		k = k[:fault.Row*s.lattice.Width()]
	}
	var pointErr error
	switch buf := &s.buffers; s.result {
	case table.Int64:
		b = table.Batch{Int64: k}
	case table.Float32:
		buf.Float32 = table.Resize(buf.Float32, len(k))
		b, pointErr = table.Batch{Float32: buf.Float32}, anstar.Point(s.lattice, buf.Float32, k)
	default:
		buf.Float64 = table.Resize(buf.Float64, len(k))
		b, pointErr = table.Batch{Float64: buf.Float64}, anstar.Point(s.lattice, buf.Float64, k)
	}
	return b, cmp.Or(pointErr, err)
}

func (s *search) integerForms(b table.Batch) ([]int64, error) {
	switch k := b.Int64; {
	case s.decode:
		return k, nil
	case s.den != 0:
		return k, anstar.ClosestRational(s.lattice, k, k, s.den)
	case s.resolution != 0:
		return k, closestToCounts(s.lattice, k, s.resolution)
	}
	k := table.Resize(s.buffers.Int64, b.Len())
	if s.buffers.Int64 = k; s.in.Type == table.Float32 {
		return k, anstar.ClosestInt(s.lattice, k, b.Float32)
	}
	return k, anstar.ClosestInt(s.lattice, k, b.Float64)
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
func (s *search) locate(fault *anstar.RowError) error {
	length, width := s.lattice.Width(), s.in.Width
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
	return &table.RowError{Row: row, Col: col, Err: cause}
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
