package latticetest

import (
	"math"
	"math/big"
	"math/rand/v2"

	"github.com/anstar-go/anstar"
)

// A source draws random points of one lattice's geometry. It works in integer
// numerators, which serve for float rows and rational ones alike.
type source struct {
	*rand.Rand
	family anstar.Family
	width  int
}

func newSource(l anstar.Lattice, seed uint64) source {
	stream := uint64(l.Family())<<32 | uint64(l.Width())
	return source{rand.New(rand.NewPCG(seed, stream)), l.Family(), l.Width()}
}

// within returns an integer of magnitude at most bound.
func (s source) within(bound int64) int64 { return int64(s.Uint64N(2*uint64(bound)+1)) - bound }

func (s source) sign() int64 { return 2*s.Int64N(2) - 1 }

func pick[T any](s source, choices ...T) T { return choices[s.IntN(len(choices))] }

// noPivot asks shift to leave no coordinate alone.
const noPivot = -1

// shift returns integers of magnitude at most spread+1 that move the closest
// point by a lattice vector. The one at pivot is zero.
func (s source) shift(spread int64, pivot int) []int64 {
	v := make([]int64, s.width)
	var free []int
	for _, j := range s.Perm(s.width) {
		if j != pivot {
			free = append(free, j)
		}
	}
	var parity int64
	for i, j := range free {
		switch {
		case s.family != anstar.An:
			v[j] = s.within(spread)
			parity ^= v[j] & 1
		case i%2 == 1:
			v[j] = s.within(spread)
			v[free[i-1]] = -v[j]
		}
	}
	if parity != 0 && (s.family == anstar.Dn || s.family == anstar.E8) {
		v[free[0]]++
	}
	return v
}

// translate moves num/den by a random lattice vector whose coordinates are at
// most spread+2 in magnitude, or by less where int64 would overflow.
func (s source) translate(num []int64, den, spread int64, pivot int) {
	spread = min(spread, math.MaxInt64/den-4)
	if spread < 0 {
		return
	}
	var half int64
	if hasHalves(s.family) && pivot == noPivot && den%2 == 0 {
		half = s.Int64N(2) * (den / 2)
	}
	for j, v := range s.shift(spread, pivot) {
		num[j] += v*den + half
	}
}

// RandomPoints returns the integer forms of count lattice points, whose
// coordinates are at most 2·spread+2 in magnitude. For AnStar each row is a k
// with any sum.
func RandomPoints(l anstar.Lattice, count int, spread int64, seed uint64) []int64 {
	s := newSource(l, seed)
	den := int64(1)
	if hasHalves(s.family) {
		den = 2
	}
	k := make([]int64, count*s.width)
	for i := range count {
		s.translate(k[i*s.width:(i+1)*s.width], den, spread, noPivot)
	}
	return k
}

// hole returns a vertex of the origin's Voronoi cell, most often a deep hole.
func (s source) hole() (num []int64, den int64) {
	num = make([]int64, s.width)
	n := int64(s.width)
	rare := s.IntN(3) == 0
	for i, j := range s.Perm(s.width) {
		i := int64(i)
		switch s.family {
		case anstar.AnStar:
			num[j], den = i, n
		case anstar.An:
			num[j], den = choose(i < choose(rare, 1, n/2), 1, 0), 1
		case anstar.Zn:
			num[j], den = s.sign(), 2
		case anstar.Dn:
			num[j], den = choose(rare || n == 1, choose(i == 0, 2, 0), s.sign()), 2
		case anstar.DnStar:
			num[j], den = s.sign()*choose(i < n/2, 2, choose(i == n/2, n%2, 0)), 4
		case anstar.E8:
			num[j], den = choose(rare, choose(i == 0, 5, 1), choose(i == 0, 6, 0)), 6
		}
	}
	return num, den
}

func choose(condition bool, yes, no int64) int64 {
	if condition {
		return yes
	}
	return no
}

// A split says which facets to draw.
type split int

const (
	splitOne  split = iota // the normal singles out one coordinate, or a pair
	splitHalf              // the normal involves the whole row, where the lattice has such facets
	splitAny
)

// A facet is a point on a facet of the origin's Voronoi cell, or as near one as
// the denominator allows.
type facet struct {
	num    []int64
	normal []int64 // the signs of the outward normal
	pivot  int     // a coordinate whose change leaves the facet
}

// facet draws a point of a facet, with numerators at most den in magnitude. If
// anchored, its pivot is zero where the lattice allows, so that a float of any
// smallness can be put there.
func (s source) facet(den int64, how split, anchored bool) facet {
	f := facet{num: make([]int64, s.width), normal: make([]int64, s.width)}
	diagonal := how == splitHalf || how == splitAny && s.IntN(2) == 0
	switch {
	case s.family == anstar.AnStar:
		s.subsetFacet(f, den, []int{1, s.width / 2, 1 + s.IntN(s.width-1)}[how])
	case hasHalves(s.family) && (diagonal || anchored || s.width <= 2): // D_1^* and D_2^* have no others
		s.diagonalFacet(f, den, anchored)
	case s.family == anstar.Zn || s.family == anstar.DnStar:
		s.axisFacet(f, den)
	default:
		s.pairFacet(f, den, anchored)
	}

	// The facets above are in one orientation, with the pivot first.
	out := facet{num: make([]int64, s.width), normal: make([]int64, s.width)}
	order := s.Perm(s.width)
	sign, product := s.sign(), int64(1)
	for i, j := range order {
		if !zeroSum(s.family) {
			sign = s.sign()
		}
		if s.family == anstar.E8 && i == s.width-1 {
			sign = product
		}
		product *= sign
		out.num[j], out.normal[j] = sign*f.num[i], sign*f.normal[i]
	}
	out.pivot = order[0]
	return out
}

// subsetFacet makes the facet of A_n^* that parts the first size coordinates
// from the rest. It is the product of two permutohedra, half a unit apart.
func (s source) subsetFacet(f facet, den int64, size int) {
	// Little slack puts the point near a deep hole, where other facets are close.
	slack := pick(s, 0.5, 0.5, 0.1, 0x1p-8)
	s.permutohedron(f.num[:size], den, slack)
	s.permutohedron(f.num[size:], den, slack)
	for j := range f.num {
		f.normal[j] = choose(j < size, 1, -1)
		// With an odd den, alternate the rounding so that its errors cancel.
		f.num[j] += choose(j < size, den/2+den&int64(j)&1, 0)
	}
}

// permutohedron fills t with values that sum to zero and are majorised by
// equal steps of den/width.
func (s source) permutohedron(t []int64, den int64, slack float64) {
	step := float64(den) / float64(s.width)
	for j := range len(t) / 2 {
		a := int64(step * float64(len(t)-1-2*j) / 2 * (1 - slack - slack*s.Float64()))
		t[j], t[len(t)-1-j] = a, -a
	}
	// Without these transfers, rounding errors would cancel in pairs.
	most := int64(step * slack * float64(len(t)) / 8)
	for j := range t {
		moved := s.Int64N(most + 1)
		t[j] += moved
		t[(j+1)%len(t)] -= moved
	}
}

// axisFacet makes the facet where the first coordinate is a half.
func (s source) axisFacet(f facet, den int64) {
	room := den / 2
	if s.family == anstar.DnStar {
		// The magnitudes must add up to less than width/4.
		room = den / 8
	}
	for j := range f.num {
		f.num[j] = s.within(room)
	}
	f.num[0], f.normal[0] = den/2, 1
}

// pairFacet makes the facet of a root of A_n, D_n or E_8 in the first two coordinates.
func (s source) pairFacet(f facet, den int64, anchored bool) {
	if s.width == 1 {
		f.num[0], f.normal[0] = den, 1
		return
	}
	smaller := s.Int64N(den/2 + 1)
	if anchored && s.family == anstar.Dn {
		smaller = 0
	}
	room := smaller
	if s.family == anstar.E8 {
		smaller, room = den/2-smaller/4, den/8
	}
	for j := range f.num {
		f.num[j] = s.within(room)
	}
	f.num[0], f.num[1], f.normal[0], f.normal[1] = smaller, den-smaller, 1, 1
	if s.family == anstar.An {
		f.num[1], f.normal[1] = smaller-den, -1
	}
}

// diagonalFacet makes the facet of (½, …, ½), where the coordinates average ¼.
func (s source) diagonalFacet(f facet, den int64, anchored bool) {
	room := den / 8
	if s.family == anstar.E8 {
		room = den / 32
	}
	for j := range f.num {
		// These add up to width·den/4, rounded down.
		f.num[j] = den/4 + (den%4*int64(j+1))/4 - (den%4*int64(j))/4
		f.normal[j] = 1
	}
	first := 0
	if anchored && s.width > 1 {
		f.num[0], f.num[1], first = 0, f.num[0]+f.num[1], 2
	}
	rest := f.num[first:]
	for j := range rest {
		moved := s.within(room)
		rest[j] += moved
		rest[(j+1)%len(rest)] -= moved
	}
}

// SquaredCoveringRadius returns the squared distance from a deep hole to the lattice.
func SquaredCoveringRadius(l anstar.Lattice) *big.Rat {
	n, width := int64(l.Dim()), int64(l.Width())
	switch l.Family() {
	case anstar.AnStar:
		return big.NewRat(n*(n+2), 12*width)
	case anstar.An:
		return big.NewRat(width/2*(width-width/2), width)
	case anstar.Zn:
		return big.NewRat(n, 4)
	case anstar.Dn:
		return big.NewRat(max(n, 4), 4)
	case anstar.DnStar:
		return big.NewRat(2*n-n%2, 16)
	}
	return big.NewRat(1, 1)
}
