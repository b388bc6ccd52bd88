package quant

import (
	"math"

	"github.com/anstar-go/anstar"
)

// A frame lays a lattice, enlarged by scale, in ordinary n-dimensional space.
// For An and AnStar that takes Helmert coordinates, which carry the space onto
// the zero-sum plane and keep distances.
//
// Indexes are stored data, so every operation here is fixed, and so is its
// order. Each product stands inside float64(), which stops the compiler from
// fusing it with an addition.
type frame struct {
	lattice anstar.Lattice
	scale   float64
	axes    []axis
}

// An axis holds the constants of one of the n coordinates, v.
type axis struct {
	gain  float64 // v·gain is how far the lattice coordinate is above the mean of those before it
	drift float64 // v·drift is how far that mean moves
	step  float64 // v is a whole multiple of step at every lattice point
	side  float64 // of a box that tiles space under the lattice
}

func newFrame(l anstar.Lattice, scale float64) *frame {
	f := &frame{lattice: l, scale: scale, axes: make([]axis, l.Dim())}
	for j := range f.axes {
		if !f.helmert() {
			f.axes[j] = axis{gain: 1 / scale, step: scale, side: scale}
			continue
		}
		i := float64(j + 1)
		root := math.Sqrt(i * (i + 1))
		step := scale / root
		f.axes[j] = axis{gain: (i + 1) / (scale * root), drift: 1 / (scale * root), step: step, side: i * step}
		if l.Family() == anstar.An {
			f.axes[j].side = (i + 1) * step
		}
	}
	if f.doubled() {
		for j := range f.axes {
			f.axes[j].step /= 2
		}
		f.axes[0].side /= 2
	}
	if family := l.Family(); family == anstar.Dn || family == anstar.E8 {
		f.axes[l.Dim()-1].side *= 2
	}
	return f
}

func (f *frame) helmert() bool { return f.lattice.Width() > f.lattice.Dim() }

// doubled reports whether the integer form is twice the point.
func (f *frame) doubled() bool {
	return f.lattice.Family() == anstar.DnStar || f.lattice.Family() == anstar.E8
}

// toLattice writes each vector of v, n values, as a row for the search, of the
// lattice's width. With Helmert coordinates the row starts with 0.
func (f *frame) toLattice(y, v []float64) { toLattice(f, y, v) }

// fromForm writes the n coordinates of each point whose integer form is in k.
// For AnStar, k may have any sum.
func (f *frame) fromForm(v []float64, k []int64) { fromForm(f, v, k) }

// Each Helmert coordinate waits for a sum over those before it, so both maps
// take several vectors at a time: four in assembly, and two in Go, where an odd
// one out is its own partner.

func toLattice[F anstar.Float](f *frame, y []float64, v []F) {
	if !f.helmert() {
		y, gain := y[:len(v)], f.axes[0].gain
		for j, x := range v {
			y[j] = float64(float64(x) * gain)
		}
		return
	}
	n := len(f.axes)
	rows := len(v) / n
	for a := liftInLanes(f.axes, y, v, rows); a < rows; a += 2 {
		b := min(a+1, rows-1)
		y[a*(n+1)], y[b*(n+1)] = 0, 0
		liftPair(f.axes, y[a*(n+1)+1:], y[b*(n+1)+1:], v[a*n:], v[b*n:])
	}
}

func liftPair[F anstar.Float](axes []axis, ya, yb []float64, va, vb []F) {
	ya, yb, va, vb = ya[:len(axes)], yb[:len(axes)], va[:len(axes)], vb[:len(axes)]
	var meanA, meanB float64
	for j := range axes {
		gain, drift, a, b := axes[j].gain, axes[j].drift, float64(va[j]), float64(vb[j])
		ya[j], yb[j] = meanA+float64(a*gain), meanB+float64(b*gain)
		meanA += float64(a * drift)
		meanB += float64(b * drift)
	}
}

func fromForm[F anstar.Float](f *frame, v []F, k []int64) {
	if !f.helmert() {
		v, step := v[:len(k)], f.axes[0].step
		for j, steps := range k {
			v[j] = F(float64(float64(steps) * step))
		}
		return
	}
	n := len(f.axes)
	rows := len(k) / (n + 1)
	for a := lowerInLanes(f.axes, v, k, rows); a < rows; a += 2 {
		b := min(a+1, rows-1)
		lowerPair(f.axes, v[a*n:], v[b*n:], k[a*(n+1):], k[b*(n+1):])
	}
}

// lowerPair counts the steps of coordinate i as i·k_i - (k_0 + ... + k_(i-1)).
// That is exact, so the point does not depend on which form stands for it.
func lowerPair[F anstar.Float](axes []axis, va, vb []F, ka, kb []int64) {
	sumA, sumB := ka[0], kb[0]
	va, vb, ka, kb = va[:len(axes)], vb[:len(axes)], ka[1:][:len(axes)], kb[1:][:len(axes)]
	for j := range axes {
		i, step, a, b := int64(j+1), axes[j].step, ka[j], kb[j]
		va[j], vb[j] = F(float64(float64(i*a-sumA)*step)), F(float64(float64(i*b-sumB)*step))
		sumA += a
		sumB += b
	}
}
