package quant

import (
	"cmp"
	"math"
	"slices"
	"strconv"
)

const (
	// A lattice on more sides is slow to walk, and on a cube of 20 dimensions it
	// only draws level with a grid at about 1e10 points.
	maxLatticeSides = 20
	// maxEdge keeps squares and products of edges finite.
	maxEdge = 1e100
)

// A coverBox is a box as its metric sees it, in units of the bound: the set of
// sum(t_j·edge_j) with every |t_j| <= 1, in a space where lengths are ordinary.
//
// The sides are in order of their height over those before them, greatest first,
// and the space is turned so that the first k edges span the first k axes, for
// every k up to rank.
type coverBox struct {
	sides []boxSide
	rank  int

	float32 bool
	// unit bounds the rounding of a value as it is written, and drift that of the
	// way from the box to a lattice and back, each as a share of its size.
	unit, drift float64
	// reach is the distance that a point may be asked to cover: just under 1.
	reach float64
}

type boxSide struct {
	column       int
	middle, half float64 // in the user's coordinates; middle is written as it is
	edge         []float64
	length       float64 // of edge
	blur         float64 // the rounding of any other value on this side, as a share of half
}

// newCoverBox takes a nil g for the identity. It returns nil if an edge is too
// long for floats.
func newCoverBox(low, high []float64, bound float64, g *metric, narrow bool) *coverBox {
	n := len(low)
	b := &coverBox{sides: make([]boxSide, n), float32: narrow, unit: 0x1p-53}
	b.drift = float64(float64((min(n, maxLatticeSides)+2)*(n+16)) * 0x1p-50)
	b.reach = 1 - float64(float64(n)*b.drift)
	least := math.SmallestNonzeroFloat64
	if narrow {
		// Printing the shortest digits of a float32 can move it as far as rounding to it did.
		b.unit, least = 0x1p-23+0x1p-45, math.SmallestNonzeroFloat32
	}
	if g != nil {
		b.reach -= g.slack
	}
	for j, edge := range newMatrix(n, n) {
		s := &b.sides[j]
		s.column, s.edge = j, edge
		s.middle = b.written(low[j] + (float64(high[j]/2) - float64(low[j]/2)))
		read := b.readBack(s.middle)
		if s.half = max(high[j]-min(s.middle, read), max(s.middle, read)-low[j]); s.half == 0 {
			continue
		}
		edge[j] = s.half / bound
		for i := 0; g != nil && i <= j; i++ {
			edge[i] = s.half / bound * g.upper[i*n+j]
		}
		if s.length = math.Sqrt(dot(edge, edge)); !(s.length <= maxEdge) {
			return nil
		}
		s.blur = (float64(b.unit*math.Abs(s.middle))+least)/s.half + (b.unit + 0x1p-51)
	}
	b.turn()
	return b
}

// written rounds v to the type of the points. Zero is +0.
func (b *coverBox) written(v float64) float64 {
	if b.float32 {
		v = float64(float32(v))
	}
	return v + 0
}

// readBack returns the float64 that the shortest digits of a written value stand for.
func (b *coverBox) readBack(v float64) float64 {
	if b.float32 {
		v, _ = strconv.ParseFloat(strconv.FormatFloat(v, 'e', -1, 32), 64) // they are a number
	}
	return v
}

// turn is a QR factorization with pivoting, by Householder's reflections. It
// stops at sides that are too thin to matter.
func (b *coverBox) turn() {
	for ; b.rank < min(len(b.sides), maxLatticeSides); b.rank++ {
		k, tallest, height := b.rank, -1, 0x1p-20
		for j, s := range b.sides[k:] {
			if h := math.Sqrt(dot(s.edge[k:], s.edge[k:])); h > height {
				tallest, height = k+j, h
			}
		}
		if tallest < 0 {
			return
		}
		b.sides[k], b.sides[tallest] = b.sides[tallest], b.sides[k]
		pivot := b.sides[k].edge[k:]
		// With its largest coordinate first, a diagonal metric stays exactly diagonal.
		largest := k + slices.Index(pivot, slices.MaxFunc(pivot, byMagnitude))
		for _, s := range b.sides[k:] {
			s.edge[k], s.edge[largest] = s.edge[largest], s.edge[k]
		}
		normal := slices.Clone(pivot)
		height = math.Copysign(height, pivot[0])
		normal[0] += height
		square := dot(normal, normal)
		for _, s := range b.sides[k+1:] {
			addMultiple(s.edge[k:], -2*dot(normal, s.edge[k:])/square, normal)
		}
		clear(pivot)
		pivot[0] = -height
	}
}

func byMagnitude(a, b float64) int { return cmp.Compare(math.Abs(a), math.Abs(b)) }

// withoutRounding makes b the box that exact numbers would give, to tell how
// many points a bound would take that floats cannot keep.
func (b *coverBox) withoutRounding() {
	b.unit, b.drift = 0, 0
	for j := range b.sides {
		b.sides[j].blur = 0
	}
}

// solve replaces v, a point in the span of the first len(v) edges, with its t.
func (b *coverBox) solve(v []float64) {
	for j := len(v) - 1; j >= 0; j-- {
		edge := b.sides[j].edge
		v[j] /= edge[j]
		addMultiple(v[:j], -v[j], edge)
	}
}

// latticeRounding bounds how far rounding moves a point of a lattice on the first
// k sides, and the box itself as the lattice sees it. Such a point is within 1 of
// the box, which bounds its t. The result is infinite if a point could overflow.
func (b *coverBox) latticeRounding(k int) float64 {
	if k == 0 {
		return 0
	}
	farthest, v := make([]float64, k), make([]float64, k)
	addReach := func() {
		b.solve(v)
		for j, t := range v {
			farthest[j] += math.Abs(t)
		}
	}
	rounding := 0.0
	for j, s := range b.sides {
		copy(v, s.edge)
		addReach()
		if j < k {
			clear(v)
			v[j] = 1
			addReach()
		}
		rounding += float64(b.drift * s.length)
	}
	for j, s := range b.sides[:k] {
		if math.IsInf(b.written(math.Abs(s.middle)+float64(s.half*farthest[j]*(1+0x1p-10))), 0) {
			return math.Inf(1)
		}
		rounding += float64(s.length * (s.blur + float64((b.unit+b.drift)*farthest[j])))
	}
	return rounding
}
