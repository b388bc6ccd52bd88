// Package latticetest holds what the tests of this module share: an exact
// oracle, awkward inputs, buffers beside unreadable pages, and a way to run a
// test on every kernel. Only tests import it.
//
// Its functions trust their callers, and panic on a row that the contract of
// package anstar does not allow.
package latticetest

import (
	"math"
	"math/big"
	"math/bits"

	"github.com/anstar-go/anstar"
)

// A Vector has the exact coordinates Num[j]/Den, with Den > 0.
type Vector struct {
	Num []big.Int
	Den *big.Int
}

// newVector returns the zero vector.
func newVector(width int, den *big.Int) Vector {
	// One allocation gives each numerator room for the usual case.
	const room = 128 / bits.UintSize
	words := make([]big.Word, width*room)
	v := Vector{Num: make([]big.Int, width), Den: den}
	for j := range v.Num {
		v.Num[j].SetBits(words[j*room : j*room : (j+1)*room])
	}
	return v
}

// FromRational returns the vector num/den.
func FromRational(num []int64, den int64) Vector {
	v := newVector(len(num), big.NewInt(den))
	for j, u := range num {
		v.Num[j].SetInt64(u)
	}
	return v
}

// FromFloats returns the exact value of a row of finite floats.
func FromFloats[F anstar.Float](row []F) Vector {
	lowest := 0
	for _, y := range row {
		_, exp := decompose(float64(y))
		lowest = min(lowest, exp)
	}
	v := newVector(len(row), new(big.Int).Lsh(big.NewInt(1), uint(-lowest)))
	for j, y := range row {
		odd, exp := decompose(float64(y))
		v.Num[j].Lsh(v.Num[j].SetInt64(odd), uint(exp-lowest))
	}
	return v
}

// decompose writes y as odd·2^exp, and zero as 0·2^0.
func decompose(y float64) (odd int64, exp int) {
	if math.IsNaN(y) || math.IsInf(y, 0) {
		panic("latticetest: a value that is not finite has no closest point")
	}
	if y == 0 {
		return 0, 0
	}
	frac, exp := math.Frexp(y)
	mantissa := int64(frac * (1 << 53))
	zeros := bits.TrailingZeros64(uint64(mantissa))
	return mantissa >> zeros, exp - 53 + zeros
}

// Rats returns the coordinates in lowest terms.
func (v Vector) Rats() []*big.Rat {
	out := make([]*big.Rat, len(v.Num))
	for j := range out {
		out[j] = new(big.Rat).SetFrac(&v.Num[j], v.Den)
	}
	return out
}

// Round returns the float nearest each coordinate of a lattice point, with
// ties to even and zero as +0.
func Round[F anstar.Float](x Vector) []F {
	var num, den, quotient big.Float
	// Quo rounds once, to the precision of F. No lattice point has a subnormal
	// coordinate, so the conversions that follow it are exact.
	digits := precision[F]()
	quotient.SetPrec(uint(digits))
	den.SetInt(x.Den)
	out := make([]F, len(x.Num))
	for j := range out {
		if max(x.Num[j].BitLen(), x.Den.BitLen()) <= digits {
			// Both are exact in F, and IEEE 754 division rounds correctly.
			out[j] = F(x.Num[j].Int64()) / F(x.Den.Int64())
			continue
		}
		f, _ := quotient.Quo(num.SetPrec(0).SetInt(&x.Num[j]), &den).Float64()
		out[j] = F(f)
	}
	return out
}

// precision returns the number of significant bits in F.
func precision[F anstar.Float]() int {
	if _, single := any(F(0)).(float32); single {
		return 24
	}
	return 53
}

// minus returns v - w.
func (v Vector) minus(w Vector) Vector {
	out := newVector(len(v.Num), new(big.Int).Mul(v.Den, w.Den))
	var term big.Int
	for j := range out.Num {
		out.Num[j].Sub(out.Num[j].Mul(&v.Num[j], w.Den), term.Mul(&w.Num[j], v.Den))
	}
	return out
}

// compare orders two vectors of one denominator lexicographically.
func (v Vector) compare(w Vector) int {
	for j := range v.Num {
		if c := v.Num[j].Cmp(&w.Num[j]); c != 0 {
			return c
		}
	}
	return 0
}

func sum(values []big.Int) *big.Int {
	total := new(big.Int)
	for j := range values {
		total.Add(total, &values[j])
	}
	return total
}

// SquaredDistance returns the squared distance from y to x. For An and AnStar
// it leaves out the part that is perpendicular to the lattice's plane.
func SquaredDistance(f anstar.Family, y, x Vector) *big.Rat {
	e := y.minus(x)
	var total, square big.Int
	for j := range e.Num {
		total.Add(&total, square.Mul(&e.Num[j], &e.Num[j]))
	}
	den := new(big.Int).Mul(e.Den, e.Den)
	if zeroSum(f) {
		width, s := big.NewInt(int64(len(e.Num))), sum(e.Num)
		total.Sub(total.Mul(&total, width), square.Mul(s, s))
		den.Mul(den, width)
	}
	return new(big.Rat).SetFrac(&total, den)
}

// zeroSum reports whether the family lies in the plane of rows that sum to zero.
func zeroSum(f anstar.Family) bool { return f == anstar.An || f == anstar.AnStar }

// hasHalves reports whether the family has points of half-integers.
func hasHalves(f anstar.Family) bool { return f == anstar.DnStar || f == anstar.E8 }
