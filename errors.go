package anstar

import (
	"errors"
	"fmt"
)

// The causes of failure, for use with [errors.Is].
var (
	// ErrShape means that the slices do not hold matching, whole rows, or that
	// the Lattice is the zero value.
	ErrShape = errors.New("wrong shape")
	// ErrNotFinite means that a value is NaN or infinite.
	ErrNotFinite = errors.New("not finite")
	// ErrRange means that a value, family, dimension or denominator is outside
	// the limits.
	ErrRange = errors.New("out of range")
	// ErrNotInLattice means that a row is no point's integer form.
	ErrNotInLattice = errors.New("not in the lattice")
)

// A RowError reports the first row that could not be used. The rows before it
// have been written.
type RowError struct {
	Row int // from 0
	Col int // from 0, or -1 if the row as a whole is at fault
	Err error
}

func (e *RowError) Error() string {
	if e.Col < 0 {
		return fmt.Sprintf("anstar: row %d: %v", e.Row, e.Err)
	}
	return fmt.Sprintf("anstar: row %d, column %d: %v", e.Row, e.Col, e.Err)
}

// Unwrap returns the cause.
func (e *RowError) Unwrap() error { return e.Err }
