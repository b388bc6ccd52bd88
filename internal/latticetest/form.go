package latticetest

import (
	"math/big"
	"slices"

	"github.com/anstar-go/anstar"
)

// IntegerForm returns the integer form of the lattice point x.
func IntegerForm(f anstar.Family, x Vector) []int64 {
	k := make([]int64, len(x.Num))
	var value, rest big.Int
	for j := range k {
		value.Set(&x.Num[j])
		if hasHalves(f) {
			value.Lsh(&value, 1)
		}
		// For AnStar, x = k - mean(k) with the mean in [0, 1), so k is the
		// ceiling of x. In the other families the division is exact.
		if value.QuoRem(&value, x.Den, &rest); rest.Sign() > 0 {
			k[j] = 1
		}
		k[j] += value.Int64()
	}
	return k
}

// FromIntegerForm returns the point that k stands for, and whether there is one.
// For AnStar every k has a point.
func FromIntegerForm(f anstar.Family, k []int64) (x Vector, ok bool) {
	x = FromRational(k, 1)
	if hasHalves(f) {
		x.Den.SetInt64(2)
		if slices.ContainsFunc(k, func(v int64) bool { return (v^k[0])&1 != 0 }) {
			return x, false
		}
	}
	total := sum(x.Num)
	switch f {
	case anstar.AnStar:
		return centred(x), true
	case anstar.An:
		return x, total.Sign() == 0
	case anstar.Dn:
		return x, total.Bit(0) == 0
	case anstar.E8:
		return x, total.Bit(0) == 0 && total.Bit(1) == 0
	}
	return x, true
}

// centred returns z - mean(z) for a vector of integers.
func centred(z Vector) Vector {
	x := newVector(len(z.Num), big.NewInt(int64(len(z.Num))))
	total := sum(z.Num)
	for j := range x.Num {
		x.Num[j].Sub(x.Num[j].Mul(&z.Num[j], x.Den), total)
	}
	return x
}

// An Answer holds the closest points of a batch of rows in each form that
// package anstar writes.
type Answer struct {
	Int     []int64
	Float32 []float32
	Float64 []float64
}

// Append adds the lattice point x as the last row.
func (a *Answer) Append(f anstar.Family, x Vector) {
	a.Int = append(a.Int, IntegerForm(f, x)...)
	a.Float32 = append(a.Float32, Round[float32](x)...)
	a.Float64 = append(a.Float64, Round[float64](x)...)
}

// Coordinates returns a.Float32 or a.Float64.
func Coordinates[F anstar.Float](a Answer) []F {
	if single, ok := any(a.Float32).([]F); ok {
		return single
	}
	return any(a.Float64).([]F)
}

// Solve returns the oracle's answer for each row of src.
func Solve[F anstar.Float](l anstar.Lattice, src []F) Answer {
	var a Answer
	for row := range slices.Chunk(src, l.Width()) {
		a.Append(l.Family(), Closest(l.Family(), FromFloats(row)))
	}
	return a
}

// SolveRational returns the oracle's answer for each row of num/den.
func SolveRational(l anstar.Lattice, num []int64, den int64) Answer {
	var a Answer
	for row := range slices.Chunk(num, l.Width()) {
		a.Append(l.Family(), Closest(l.Family(), FromRational(row, den)))
	}
	return a
}
