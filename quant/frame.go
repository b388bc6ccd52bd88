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
	if family := l.Family(); family == anstar.DnStar || family == anstar.E8 {
		for j := range f.axes {
			f.axes[j].step /= 2 // the integer form is twice the point
		}
		f.axes[0].side /= 2
	}
	if family := l.Family(); family == anstar.Dn || family == anstar.E8 {
		f.axes[l.Dim()-1].side *= 2
	}
	return f
}

func (f *frame) helmert() bool { return f.lattice.Width() > f.lattice.Dim() }

// toLattice writes each vector of v, n values, as a row for the search, of the
// lattice's width. With Helmert coordinates the row starts with 0.
func (f *frame) toLattice(y, v []float64) {
	n, width := f.lattice.Dim(), f.lattice.Width()
	for ; len(v) > 0; y, v = y[width:], v[n:] {
		y[0] = 0
		mean := 0.0
		for j, a := range f.axes {
			y[width-n+j] = mean + float64(v[j]*a.gain)
			mean += float64(v[j] * a.drift)
		}
	}
}

// fromForm writes the n coordinates of each point whose integer form is in k.
// For AnStar, k may have any sum.
func (f *frame) fromForm(v []float64, k []int64) {
	n, width := f.lattice.Dim(), f.lattice.Width()
	for ; len(k) > 0; v, k = v[n:], k[width:] {
		sum := int64(0)
		for j, a := range f.axes {
			steps := k[j]
			if width > n {
				sum += k[j]
				steps = int64(j+1)*k[j+1] - sum
			}
			v[j] = float64(steps) * a.step
		}
	}
}
