// Package block turns one block of rows into bytes, and back.
//
// Repeated rows, and rows that no grid can hold, are set aside. A grid turns the
// others into integers, a model codes the integers, and rows that the grid left
// too far away get a correction. docs/format.md specifies all that Decode does.
// How the Encoder chooses (the files named choose*.go) is no part of the format.
//
// Both directions give the same bits on every CPU. So the models use integers
// alone, every product of floats stands inside float64(), which stops the compiler
// from fusing it with a sum, and no function from package math is used that rounds
// in a way of its own. Decoding makes no lattice search.
package block

import (
	"errors"
	"math"
)

// MaxValues is the most values in a block.
const MaxValues = 1 << 20

// Params holds what is the same for every block of a file.
type Params struct {
	Width   int
	Bound   float64
	Float32 bool // the type of the decoded values

	RMSE      bool // Bound is on the block's mean, not on each row
	Simplex   bool // the rows are distributions
	KeepZeros bool
}

// ErrInvalid is the error for bytes that no encoder wrote.
var ErrInvalid = errors.New("its contents break the format")

// round rounds decoded values to the type that they are returned in, and reports
// whether they are then finite.
func (p Params) round(values []float64) (finite bool) {
	var sums uint64 // the top bit is set by an exponent of all ones
	for i, v := range values {
		if p.Float32 {
			v = float64(float32(v))
			values[i] = v
		}
		sums |= math.Float64bits(v)&(0x7ff<<52) + 1<<52
	}
	return sums>>63 == 0
}

// Widen is float64(v), but keeps every bit of a NaN, which CPUs do not.
func Widen(v float32) float64 {
	if v == v {
		return float64(v)
	}
	b := uint64(math.Float32bits(v))
	return math.Float64frombits(b>>31<<63 | 0x7ff<<52 | b<<41>>12)
}

// Narrow is float32(v), and undoes Widen.
func Narrow(v float64) float32 {
	if v == v {
		return float32(v)
	}
	b := math.Float64bits(v)
	payload := uint32(b << 12 >> 41)
	if payload == 0 {
		payload = 1 << 22
	}
	return math.Float32frombits(uint32(b>>63<<31) | 0xff<<23 | payload)
}

// resize returns n values, in the memory of s if they fit. Unlike slices.Grow,
// make can be preempted while it clears them, so a collection need not wait.
func resize[T any](s []T, n int) []T {
	if n > cap(s) {
		return make([]T, n)
	}
	return s[:n]
}

// rowOf returns row i of a matrix.
func rowOf[T any](matrix []T, i, width int) []T { return matrix[i*width : (i+1)*width] }

func abs(v int64) int64 { return (v ^ v>>63) - v>>63 }

// hashFactor is 2^64 over the golden ratio.
const hashFactor = 0x9e3779b97f4a7c15
