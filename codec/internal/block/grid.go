package block

import (
	"math"

	"github.com/anstar-go/anstar/codec/internal/entropy"
)

// A gridKind is a way to turn rows of integers into rows of values. The numbers
// are stored.
type gridKind uint8

const (
	noGrid      gridKind = iota // every row is stored exactly
	cubicGrid                   // Z^n
	anStarGrid                  // A_n^*, in Helmert coordinates
	e8Grid                      // E_8 on each 8 columns
	countsGrid                  // distributions: counts over their total
	simplexGrid                 // distributions: A_n^*, projected onto the simplex
	gridKinds
)

var gridNames = [gridKinds]string{"exact", "zn", "anstar", "e8", "counts", "anstar-simplex"}

const (
	anStarGroup = 1024 // longer lattices cover no better
	e8Group     = 8
	mostTotal   = 1 << 40 // of a row of counts, so that sums over a row fit an int64
)

// A grid is the set of rows that a block can hold without a correction.
type grid struct {
	kind  gridKind
	width int

	// Column j is steps·axes[j].unit·scale/divisor + origin[j].
	scale, divisor float64
	origin         []float64 // nil if all zero
	axes           []*axis

	// resolution is M for simplexGrid. For countsGrid it is the total that the
	// encoder tries first, and is not stored.
	resolution int64

	extraBits float64 // that the encoder expects corrections to add to a row
}

// An axis says where one column's values can lie, given the integers before it
// in the row: for the integer k, at stride·k - (carry & mask) steps. The carry
// then becomes (carry & keep) + weight·k.
type axis struct {
	stride, mask, keep, weight int64
	unit                       float64 // the length of a step, at a scale of 1

	// The models' fixed-point forms of unit, 1/(stride·unit) and 1/stride.
	unitFixed, perCell, perStride uint64
}

func newAxis(stride, mask, keep, weight int64, unit float64) *axis {
	fixed := func(v float64) uint64 { return uint64(int64(v * (1 << factorBits))) }
	return &axis{
		stride, mask, keep, weight, unit,
		fixed(unit), fixed(1 / float64(float64(stride)*unit)), 1 << factorBits / uint64(stride),
	}
}

var (
	plainAxis = newAxis(1, 0, 0, 0, 1)

	// D_n^* and E_8 count in halves. The first column sets the parity of the
	// others, and in E_8 the last makes the sum a multiple of 4.
	firstHalfAxis = newAxis(1, 0, 0, 3, 0.5)
	nextHalfAxis  = newAxis(2, 1, -1, 2, 0.5)
	lastE8Axis    = newAxis(4, 3, 0, 0, 0.5)

	helmertAxes = func() (axes [anStarGroup]*axis) {
		for j := range axes {
			i, all := int64(j+1), -int64(min(j, 1))
			axes[j] = newAxis(i, all, all, 1, 1/math.Sqrt(float64(i*(i+1))))
		}
		return axes
	}()
)

// A groupKind is the lattice of some adjacent columns.
type groupKind uint8

const (
	znGroup groupKind = iota
	helmertGroup
	dnStarGroup
	fullE8Group
)

// groupAt returns the lattice and length of the group that starts at column j.
func (g *grid) groupAt(j int) (groupKind, int) {
	switch left := g.width - j; {
	case g.kind == anStarGrid:
		return helmertGroup, min(left, anStarGroup)
	case g.kind != e8Grid || left == 1:
		return znGroup, left
	case left >= e8Group:
		return fullE8Group, e8Group
	case left == 2:
		return helmertGroup, left
	default:
		return dnStarGroup, left
	}
}

func newGrid(kind gridKind, width int) *grid {
	g := &grid{kind: kind, width: width, scale: 1, divisor: 1, axes: make([]*axis, width)}
	for j := 0; j < width; {
		group, n := g.groupAt(j)
		for i := range n {
			switch {
			case group == znGroup:
				g.axes[j] = plainAxis
			case group == helmertGroup:
				g.axes[j] = helmertAxes[i]
			case i == 0:
				g.axes[j] = firstHalfAxis
			case i == e8Group-1:
				g.axes[j] = lastE8Axis
			default:
				g.axes[j] = nextHalfAxis
			}
			j++
		}
	}
	return g
}

func (g *grid) onSimplex() bool { return g.kind >= countsGrid }

// code writes or reads the grid's numbers, and reports whether they are valid.
func (g *grid) code(c *entropy.Coder) bool {
	if g.kind == simplexGrid {
		g.resolution = int64(c.Unsigned(new(entropy.Number), uint64(g.resolution)))
		return g.resolution > 0 && g.resolution <= mostTotal
	}
	if g.kind == countsGrid {
		return true
	}
	g.scale = c.Float(g.scale)
	if c.RawFlag(g.divisor != 1) {
		g.divisor = c.Float(g.divisor)
	}
	valid := isPositive(g.scale) && isPositive(g.divisor)
	if c.RawFlag(g.origin != nil) {
		if c.Reading() {
			g.origin = make([]float64, g.width)
		}
		var changes entropy.Bit
		last := 0.0
		for j, v := range g.origin {
			if c.Flag(&changes, v != last) {
				last = c.Float(v)
			}
			g.origin[j], valid = last, valid && isFinite(last)
		}
	}
	return valid
}

func isFinite(v float64) bool   { return math.Abs(v) <= math.MaxFloat64 }
func isPositive(v float64) bool { return v > 0 && isFinite(v) }

// point writes the row that the integers k stand for, and reports whether they
// stand for one.
func (g *grid) point(row []float64, k []int64) bool {
	if g.onSimplex() {
		return g.distribution(row, k)
	}
	var carry int64
	row, k = row[:len(g.axes)], k[:len(g.axes)]
	scale := g.scale
	for j, a := range g.axes {
		steps := a.stride*k[j] - carry&a.mask
		carry = carry&a.keep + a.weight*k[j]
		row[j] = float64(float64(float64(steps)*a.unit) * scale)
	}
	if g.divisor != 1 {
		for j := range row {
			row[j] /= g.divisor
		}
	}
	for j, v := range g.origin {
		row[j] += v
	}
	return true
}

// distribution is point on the simplex, where k is the total of the counts, and
// then every count but the last.
func (g *grid) distribution(row []float64, k []int64) bool {
	total, counts, last := k[0], k[1:], k[0]
	if total < 0 || total > mostTotal || total == 0 && g.kind == countsGrid {
		return false
	}
	for _, v := range counts {
		if v < 0 || v > last {
			return false
		}
		last -= v
	}

	// The projection takes cut/kept from every count, and stops at zero. Each
	// round leaves out the counts that the one before took below zero.
	kept, cut, whole := int64(1), int64(0), total
	if g.kind == simplexGrid {
		kept, cut = int64(len(k)), total-g.resolution
		for before := int64(0); kept != before; {
			var n, sum int64
			if last*kept > cut {
				n, sum = 1, last
			}
			for _, v := range counts {
				above := (cut - v*kept) >> 63
				n, sum = n-above, sum+v&above
			}
			before, kept, cut = kept, n, sum-g.resolution
		}
		whole = kept * g.resolution
	}
	for j, v := range counts {
		row[j] = float64(max(v*kept-cut, 0)) / float64(whole)
	}
	row[len(counts)] = float64(max(last*kept-cut, 0)) / float64(whole)
	return true
}
