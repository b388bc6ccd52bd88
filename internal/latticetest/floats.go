package latticetest

import (
	"fmt"
	"math"

	"github.com/anstar-go/anstar"
)

// Limit is the magnitude that every input value must stay below.
const Limit = 1 << 50

// A Kind is a way to draw rows of floats.
type Kind struct {
	Name string
	fill func(s *floatSource, row []float64)
}

// Rows returns count rows of one kind. The same arguments give the same rows.
func Rows[F anstar.Float](l anstar.Lattice, kind Kind, count int, seed uint64) []F {
	s := &floatSource{source: newSource(l, seed), bits: precision[F]()}
	s.turn = s.IntN(1 << 20)
	out := make([]F, 0, count*s.width)
	row := make([]float64, s.width)
	for range count {
		kind.fill(s, row)
		s.turn++
		for _, y := range row {
			out = append(out, F(y))
		}
	}
	return out
}

// FacetDistances is the number of rows in which each kind of NearFacets visits
// both sides of a facet at every distance 2^-8, 2^-9, …, 2^-60.
const FacetDistances = 2 * 53

var (
	// Uniform rows are the ordinary case: nearly none is close to a tie.
	Uniform = Kind{"uniform", (*floatSource).uniform}

	// Centred rows sum to zero before they are rounded. One in ten is then on or
	// beside a tie between the cosets of E_8.
	Centred = Kind{"centred", (*floatSource).centred}

	// NearFacets are the kinds whose rows fall on both sides of any filter's margin.
	NearFacets = []Kind{
		{"near facets that split off one value", nearFacets(splitOne)},
		{"near facets that split the row in half", nearFacets(splitHalf)},
		{"near any facet", nearFacets(splitAny)},
		{"rounded across a facet", (*floatSource).roundedAcross},
	}

	// Ties are the kinds in which many rows have several closest points, or nearly so.
	Ties = []Kind{
		{"holes", (*floatSource).holes},
		{"an ulp from holes", withUlps((*floatSource).holes)},
		{"facets", func(s *floatSource, row []float64) { s.onFacet(row, splitAny, false) }},
		{"an ulp from facets", (*floatSource).ulpFromFacet},
		{"short decimals", multiples(10, 10, 100)},
		{"histograms", (*floatSource).histogram},
		{"halves", multiples(1, 2, 2, 4, 8)},
		{"an ulp from halves", withUlps(multiples(2, 4))},
		{"bucket edges", withUlps((*floatSource).bucketEdges)},
		Centred,
		{"equal values", (*floatSource).equalValues},
		{"zeros", (*floatSource).zeros},
		{"subnormals break ties", (*floatSource).subnormals},
		{"tiny and ordinary", (*floatSource).tinyAndOrdinary},
	}

	// Small lists every kind whose values are below 2^18, so that no kernel
	// turns a batch away for its size.
	Small = append(append([]Kind{Uniform, Magnitude(18)}, NearFacets...), Ties...)

	// Mixed draws each row from one of the Small kinds.
	Mixed = Kind{"mixed", func(s *floatSource, row []float64) { pick(s.source, Small...).fill(s, row) }}

	// Kinds lists every kind.
	Kinds = append([]Kind{Mixed, Magnitude(33), Magnitude(50), {"mixed with huge", mixedWithHuge}}, Small...)
)

// Magnitude returns the kind whose values reach up to 2^exp and stay below it:
// at random, beside far facets, around a common offset, and at the very edge.
func Magnitude(exp int) Kind {
	top := math.Ldexp(1, exp)
	return Kind{fmt.Sprintf("below 2^%d", exp), func(s *floatSource, row []float64) {
		switch s.turn % 5 {
		case 0:
			s.each(row, func() float64 { return top * s.symmetric() })
		case 1:
			s.each(row, func() float64 { return math.Ldexp(s.symmetric(), s.IntN(exp+1)) })
		case 2:
			den := int64(1) << max(s.bits-exp, 2)
			f := s.facet(den, splitAny, false)
			s.translate(f.num, den, int64(top)-4, noPivot)
			divide(row, f.num, den)
			row[f.pivot] = s.step(row[f.pivot], s.within(1))
		case 3:
			pick(s.source, Uniform, Ties[s.IntN(len(Ties))]).fill(s, row)
			offset := top * pick(s.source, 0.5, -0.5, s.symmetric())
			for j := range row {
				row[j] += offset
			}
		case 4:
			sign := s.within(1)
			s.each(row, func() float64 {
				return float64(choose(sign == 0, s.sign(), sign)) * s.step(top, -1-s.Int64N(12))
			})
		}
		edge := s.step(top, -1)
		for j, y := range row {
			row[j] = max(-edge, min(y, edge))
		}
	}}
}

// mixedWithHuge makes huge rows rare enough that some groups of rows have none.
func mixedWithHuge(s *floatSource, row []float64) {
	Mixed.fill(s, row)
	if s.IntN(1000) < s.width+10 {
		row[s.IntN(s.width)] = math.Ldexp(0.99*s.symmetric(), 30+s.IntN(21))
	}
}

// A floatSource draws float64 values that will be stored with the given precision.
type floatSource struct {
	source
	bits int
	turn int // goes up by one each row, for the kinds that cycle through their cases
}

func (s *floatSource) symmetric() float64 { return 2*s.Float64() - 1 }

func (s *floatSource) each(row []float64, draw func() float64) {
	for j := range row {
		row[j] = draw()
	}
}

func divide(row []float64, num []int64, den int64) {
	for j := range row {
		row[j] = float64(num[j]) / float64(den)
	}
}

// step rounds y to the precision, then moves it by a number of ulps.
func (s *floatSource) step(y float64, ulps int64) float64 {
	towards := math.Inf(int(ulps))
	single := float32(y)
	for range max(ulps, -ulps) {
		y, single = math.Nextafter(y, towards), math.Nextafter32(single, float32(towards))
	}
	if s.bits == precision[float32]() {
		return float64(single)
	}
	return y
}

func (s *floatSource) uniform(row []float64) {
	s.each(row, func() float64 { return 8 * s.symmetric() })
}

func (s *floatSource) centred(row []float64) {
	reach, mean := pick(s.source, 0.5, 1, 8), 0.0
	s.each(row, func() float64 { return reach * s.symmetric() })
	for _, y := range row {
		mean += y / float64(len(row))
	}
	for j := range row {
		row[j] -= mean
	}
}

// multiples draws rows of small multiples of 1/den, for one of dens.
func multiples(dens ...int64) func(*floatSource, []float64) {
	return func(s *floatSource, row []float64) {
		den := pick(s.source, dens...)
		s.each(row, func() float64 { return float64(s.within(3*den)) / float64(den) })
	}
}

// withUlps moves one value, or all of them, by up to an ulp. Zeros stay, since
// their neighbours are subnormal and have a kind of their own.
func withUlps(fill func(*floatSource, []float64)) func(*floatSource, []float64) {
	return func(s *floatSource, row []float64) {
		fill(s, row)
		only := pick(s.source, -1, s.IntN(s.width))
		for j, y := range row {
			if y != 0 && (only < 0 || j == only) {
				row[j] = s.step(y, s.within(1))
			}
		}
	}
}

func (s *floatSource) holes(row []float64) {
	num, den := s.hole()
	if s.IntN(4) > 0 {
		s.translate(num, den, 2, noPivot)
	}
	divide(row, num, den)
}

// gridBits is the number of fractional bits with which onFacet's values are exact.
func (s *floatSource) gridBits() int { return s.bits - 4 }

// onFacet fills row with a point exactly on a facet, and returns its pivot.
func (s *floatSource) onFacet(row []float64, how split, anchored bool) int {
	den := int64(1) << s.gridBits()
	f := s.facet(den, how, anchored)
	if !anchored {
		s.translate(f.num, den, 2, noPivot)
		divide(row, f.num, den)
		return f.pivot
	}
	s.translate(f.num, den, 2, f.pivot)
	if zeroSum(s.family) {
		offset := f.num[f.pivot]
		for j := range f.num {
			f.num[j] -= offset
		}
	}
	divide(row, f.num, den)
	return f.pivot
}

func (s *floatSource) ulpFromFacet(row []float64) {
	pivot := s.onFacet(row, splitAny, false)
	row[pivot] = s.step(row[pivot], s.sign())
}

// nearFacets moves one value of a point on a facet by ±2^-k, or by an ulp where
// that is more, as it can be in Z^n.
func nearFacets(how split) func(*floatSource, []float64) {
	return func(s *floatSource, row []float64) {
		turn := s.turn % FacetDistances
		k, side := 8+turn/2, int64(turn%2*2-1)
		pivot := s.onFacet(row, how, k > s.gridBits())
		moved := s.step(row[pivot]+math.Ldexp(float64(side), -k), 0)
		if moved == row[pivot] {
			moved = s.step(moved, side)
		}
		row[pivot] = moved
	}
}

// roundedAcross is the worst case for a filter that keeps b fractional bits,
// for each b in turn. Rounded or truncated to b bits the row lies well outside
// a facet, yet all the errors lean one way and the true row is often inside.
func (s *floatSource) roundedAcross(row []float64) {
	const finest = 4 // bits below the filter's last one
	b := 8 + s.turn%(s.gridBits()-finest-7)
	den := int64(1) << b
	f := s.facet(den, pick(s.source, splitOne, splitHalf, splitAny), false)
	s.translate(f.num, den, 2, noPivot)
	const lean = 0.5 - 1.0/(1<<finest)
	centre, share := pick(s.source, 0, 0, 0.5, -0.5), 0.5*s.Float64()
	for j, normal := range f.normal {
		outward := choose(s.Float64() < share, normal, 0)
		row[j] = (float64(f.num[j]+outward) + centre - lean*float64(normal)) / float64(den)
	}
}

// counts returns a sparse histogram and its total.
func (s source) counts() (c []int64, total int64) {
	c = make([]int64, s.width)
	total = pick(s, 3, 10, 12, 100, int64(2*s.width))
	for range total {
		c[min(s.IntN(s.width), s.IntN(s.width))]++
	}
	return c, total
}

func (s *floatSource) histogram(row []float64) {
	c, total := s.counts()
	resolution := pick[int64](s.source, 1, 2, 5, 16, 50)
	for j := range c {
		c[j] *= resolution
	}
	divide(row, c, total)
}

func (s *floatSource) bucketEdges(row []float64) {
	n := int64(s.width)
	multiples(n, n+1, 2*n, 2<<s.IntN(10))(s, row)
}

func (s *floatSource) equalValues(row []float64) {
	a := 4 * s.symmetric()
	values := []float64{a, pick(s.source, a+0.5, a+1, -a, 0), 4 * s.symmetric()}[:1+s.IntN(3)]
	s.each(row, func() float64 { return pick(s.source, values...) })
}

func (s *floatSource) zeros(row []float64) {
	negative := math.Copysign(0, -1)
	values := []float64{negative, 0, pick(s.source, -0.01, 0.5, -0.5, 1)}[:1+s.IntN(3)]
	s.each(row, func() float64 { return pick(s.source, values...) })
}

// tie fills row with a tie that has zeros in it, where the lattice has one.
func (s *floatSource) tie(row []float64) {
	switch s.IntN(3) {
	case 0:
		num, den := s.hole()
		divide(row, num, den)
	case 1:
		s.each(row, func() float64 { return float64(s.within(2)) / 2 })
	case 2:
		s.onFacet(row, splitAny, true)
	}
}

func (s *floatSource) subnormals(row []float64) {
	s.tie(row)
	for j, y := range row {
		if y == 0 {
			row[j] = s.step(0, s.within(3))
		}
	}
}

// tinyAndOrdinary has values just past 64 and 128 fractional bits, and far past.
func (s *floatSource) tinyAndOrdinary(row []float64) {
	pick(s.source, (*floatSource).tie, (*floatSource).tie, (*floatSource).uniform)(s, row)
	row[s.IntN(s.width)] *= float64(s.IntN(2))
	scale := pick(s.source, 8+s.IntN(64), 8+s.IntN(140), s.IntN(1074))
	for j, y := range row {
		if y == 0 {
			row[j] = math.Ldexp(pick(s.source, s.symmetric(), 1, -1), -scale-s.IntN(3))
		}
	}
}
