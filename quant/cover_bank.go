package quant

import (
	"math"
	"slices"

	"github.com/anstar-go/anstar"
)

// A bank is one way to cover a box: slabs on the sides from the kth on, and in
// each slab the same points of A_k^* on the first k sides. With k = 0 it is a grid.
//
// The lattice has to cover the slab's shadow on the span of its sides, with the
// radius that the slab's thickness leaves, by Pythagoras.
type bank struct {
	box   *coverBox
	k     int
	slabs []float64 // on each side; 1 on the first k

	frame  *frame      // nil if k is 0
	shadow [][]float64 // the generators of the shadow, k values each
	pose   []placement // of each Helmert axis

	size  float64 // the number of points, once measured
	exact bool    // if not, size is an estimate
}

// A placement lays a Helmert axis along an axis of the box's space: its
// coordinate is sign·v[along] + offset.
type placement struct {
	along        int
	sign, offset float64
}

// newBank returns nil if the slabs leave the lattice too small a radius.
func newBank(s *slicer, slabs []float64, rounding float64) *bank {
	box, k := s.box, s.k
	b := &bank{box: box, k: k, slabs: slabs}
	if k == 0 {
		return b
	}
	reach, thickness := box.reach-rounding, s.thickness(slabs)
	radius := math.Sqrt((reach - thickness) * (reach + thickness))
	if !(radius > 0x1p-6) {
		return nil
	}
	lattice, _ := anstar.New(anstar.AnStar, k) // k is in range
	unitRadius, _ := lattice.CoveringRadius()
	b.frame = newFrame(lattice, radius/unitRadius)
	for j, side := range box.sides {
		generator := make([]float64, k)
		addMultiple(generator, side.share(slabs[j]), side.edge)
		if dot(generator, generator) > 0 {
			b.shadow = append(b.shadow, generator)
		}
	}
	// Points come in lines along the last Helmert axis, so that gets the longest side.
	b.pose = make([]placement, k)
	for i := range k {
		b.pose[i] = placement{along: k - 1 - i, sign: 1}
		b.center(i)
	}
	return b
}

// center puts the middle of the box on a layer of points across axis i, or
// halfway between two, whichever takes fewer layers.
func (b *bank) center(i int) {
	step, cellReach := b.frame.axes[i].step, float64((i+1)*(2*b.k-i))/float64(2*(b.k+1))
	layers := b.shadowReach(i)/step + cellReach // on each side of the middle
	if b.pose[i].offset = 0; layers-math.Floor(layers) < 0.5 {
		b.pose[i].offset = step / 2
	}
}

// shadowReach returns half the shadow's width along axis i.
func (b *bank) shadowReach(i int) (reach float64) {
	for _, generator := range b.shadow {
		reach += math.Abs(generator[b.pose[i].along])
	}
	return reach
}

// guess returns the size of a bank for the shadow's bounding box, very roughly.
func (b *bank) guess() float64 {
	size := b.copies()
	for i := range b.k {
		size *= 2*b.shadowReach(i)/b.frame.axes[i].side + 1
	}
	return size
}

// copies returns the number of slabs.
func (b *bank) copies() float64 {
	product := 1.0
	for _, count := range b.slabs {
		product *= count
	}
	return product
}

// leastFrom returns about the least number of points, on average, that start
// with given values on the first i axes.
func (b *bank) leastFrom(i int) float64 {
	product := 1.0
	for ; i < b.k; i++ {
		j := b.pose[i].along
		product *= max(1, 2*math.Abs(b.box.sides[j].edge[j])/b.frame.axes[i].side)
	}
	return product
}

func (b *bank) clone() *bank {
	twin := *b
	twin.pose = slices.Clone(b.pose)
	return &twin
}

// count returns the exact number of points, unless that takes more than work.
func (b *bank) count(work int64) (points int64, done bool) {
	if b.exact {
		return int64(b.size), true
	}
	w, done := newWalk(b), true
	w.eachLine(func(_ []int64, length int64) bool {
		points += length
		done = w.work(b.k-1) <= work
		return done
	})
	return points * int64(b.copies()), done
}

// eachPoint passes every point to yield, in the user's coordinates.
func (b *bank) eachPoint(yield func([]float64) bool) {
	inEachSlab := b.newSlabWriter(yield)
	if b.k == 0 {
		inEachSlab(nil)
		return
	}
	form, helmert, t := make([]int64, b.k+1), make([]float64, b.k), make([]float64, b.k)
	newWalk(b).eachLine(func(first []int64, length int64) bool {
		copy(form[1:], first)
		for ; length > 0; length-- {
			b.frame.fromForm(helmert, form)
			for i, p := range b.pose {
				t[p.along] = p.sign * (helmert[i] - p.offset)
			}
			if b.box.solve(t); !inEachSlab(t) {
				return false
			}
			form[b.k]++
		}
		return true
	})
}

// newSlabWriter returns a function that yields the point with t on the first k
// sides once for each slab, and reports whether to go on.
func (b *bank) newSlabWriter(yield func([]float64) bool) func(t []float64) bool {
	sides := b.box.sides
	point, lent, slab := make([]float64, len(sides)), make([]float64, len(sides)), make([]float64, len(sides))
	set := func(j int, t float64) {
		point[sides[j].column] = b.box.written(sides[j].middle + float64(sides[j].half*t))
	}
	setSlab := func(j int, number float64) {
		slab[j] = number
		set(j, (float64(2*number)+1-b.slabs[j])/b.slabs[j])
	}
	var sliced []int // the last column first, as it changes fastest
	for j := b.k; j < len(sides); j++ {
		if setSlab(j, 0); b.slabs[j] > 1 {
			sliced = append(sliced, j)
		}
	}
	slices.SortFunc(sliced, func(i, j int) int { return sides[j].column - sides[i].column })
	advance := func() bool {
		for _, j := range sliced {
			if slab[j]+1 < b.slabs[j] {
				setSlab(j, slab[j]+1)
				return true
			}
			setSlab(j, 0)
		}
		return false
	}
	return func(t []float64) bool {
		for j, v := range t {
			set(j, v)
		}
		for more := true; more; more = advance() {
			if copy(lent, point); !yield(lent) {
				return false
			}
		}
		return true
	}
}
