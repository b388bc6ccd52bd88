package latticetest

import (
	"fmt"
	"math"
	"math/big"

	"github.com/anstar-go/anstar"
)

// Denominators lists small, odd, even and power-of-two values, and those beside
// the places where 32-bit, float64 and 64-bit arithmetic give out.
var Denominators = []int64{
	1, 2, 3, 4, 7, 10, 12, 100, 255, 1000, 1 << 13, 1<<13 + 1,
	1<<20 - 1, 1 << 20, 1<<22 - 1, 1 << 22, 1<<26 + 2, 1<<31 - 1, 1 << 31, 1<<32 + 1, 3 << 34, 1e12, 1<<44 - 1, 1 << 47, 1<<48 - 59,
	1<<50 + 1, 1<<53 - 1, 1 << 53, 1<<53 + 1, 1<<56 + 4, 1e18, 1<<61 - 1, 1 << 62, 1<<62 + 1,
	math.MaxInt64 - 1, math.MaxInt64,
}

// A RationalKind is a way to draw rows of numerators.
type RationalKind struct {
	Name string
	draw func(s source, den int64) []int64
}

// MixedRationals draws each row from one of the kinds whose values are small.
var MixedRationals = RationalKind{"mixed", func(s source, den int64) []int64 {
	return pick(s, smallRationals...).draw(s, den)
}}

// RationalKinds lists every kind.
var RationalKinds = append([]RationalKind{MixedRationals, NumeratorBits(40), NumeratorBits(63)}, smallRationals...)

// NumeratorBits returns the kind whose numerators reach up to 2^bits, or as far
// as den allows. With 63 bits that includes both ends of int64.
func NumeratorBits(bits int) RationalKind {
	return RationalKind{fmt.Sprintf("numerators of %d bits", bits), func(s source, den int64) []int64 {
		return s.large(den, math.MaxInt64>>(63-bits))
	}}
}

var smallRationals = []RationalKind{
	{"uniform", source.uniformNumerators},
	{"within 1/den of facets", func(s source, den int64) []int64 { return s.besideFacet(den, 2, s.within(1)) }},
	{"near facets", func(s source, den int64) []int64 {
		return s.besideFacet(den, 2, s.sign()*(1+den>>(8+s.IntN(54))))
	}},
	{"within 1/den of holes", source.besideHole},
}

// Numerators returns count rows of one kind, to be taken over den. The same
// arguments give the same rows.
func Numerators(l anstar.Lattice, kind RationalKind, den int64, count int, seed uint64) []int64 {
	s := newSource(l, seed)
	out := make([]int64, 0, count*s.width)
	for range count {
		out = append(out, kind.draw(s, den)...)
	}
	return out
}

// NumeratorRange returns the least and the greatest numerator that den allows.
func NumeratorRange(den int64) (least, greatest int64) {
	if den > 1<<63/Limit {
		return math.MinInt64, math.MaxInt64
	}
	greatest = int64(uint64(den)*Limit - 1)
	return -greatest, greatest
}

func (s source) uniformNumerators(den int64) []int64 {
	num := make([]int64, s.width)
	for j := range num {
		num[j] = s.within(4 * min(den, math.MaxInt64/4))
	}
	return num
}

func (s source) besideFacet(den, spread, offset int64) []int64 {
	f := s.facet(den, pick(s, splitOne, splitHalf, splitAny), false)
	s.translate(f.num, den, spread, noPivot)
	f.num[f.pivot] += offset
	return f.num
}

func (s source) besideHole(den int64) []int64 {
	num, holeDen := s.hole()
	var scaled big.Int
	for j, u := range num {
		num[j] = scaled.Quo(scaled.Mul(big.NewInt(u), big.NewInt(den)), big.NewInt(holeDen)).Int64()
	}
	s.translate(num, den, 2, noPivot)
	num[s.IntN(s.width)] += s.within(1)
	return num
}

// large draws numerators out to ±top, or to what den allows: of every
// magnitude, beside far facets, and at the very edge.
func (s source) large(den, top int64) []int64 {
	least, greatest := NumeratorRange(den)
	if top < greatest {
		least, greatest = -top, top
	}
	num := s.besideFacet(den, greatest/den-4, s.within(1))
	style := max(s.IntN(10)-4, 0)
	for j := range num {
		inset := pick(s, 0, 1, s.Int64N(min(den, greatest)), s.Int64N(greatest)>>20)
		num[j] = []int64{
			max(least, min(num[j], greatest)),
			s.within(greatest),
			s.within(greatest) >> s.IntN(63),
			greatest - inset,
			least + inset,
			pick(s, greatest-inset, least+inset),
		}[style]
	}
	return num
}
