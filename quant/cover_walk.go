package quant

import "math"

// A walk finds the points of a bank's lattice whose cells meet the shadow.
//
// A point's cell meets the shadow just when the point is in the sum of the shadow
// and the cell at 0. The cell of A_k^* is a zonotope, with the generators
// (e_a - e_b)/(2(k+1)) for all a < b, so that sum is a zonotope too. The walk
// lists the indexes in it one coordinate at a time, each between the bounds that
// the zonotope sets for those before it.
type walk struct {
	middle      []float64 // of the zonotope, as an index
	above       []*ceiling
	below       []*ceiling // sees the zonotope reflected in its middle
	from, minus []float64
}

func newWalk(b *bank) *walk {
	k := b.k
	w := &walk{from: make([]float64, k), minus: make([]float64, k)}
	helmert := make([]float64, k)
	toIndex := func(coordinate func(p placement) float64) []float64 {
		for i, p := range b.pose {
			helmert[i] = coordinate(p)
		}
		y := make([]float64, k+1)
		b.frame.toLattice(y, helmert)
		return y[1:] // y[0] is 0
	}
	w.middle = toIndex(func(p placement) float64 { return p.offset })
	shadow := make([][]float64, len(b.shadow))
	for c, generator := range b.shadow {
		shadow[c] = toIndex(func(p placement) float64 { return p.sign * generator[p.along] })
	}
	for i := range k {
		generators := append(cellGenerators(k, i+1), shadow...)
		w.above, w.below = append(w.above, newCeiling(generators, i)), append(w.below, newCeiling(generators, i))
	}
	return w
}

// cellGenerators returns the generators of the cell of A_k^*, in the first dim
// coordinates of an index. There e_0 is all -1, and e_b is 0 for b > dim, so the
// generators with such a b add up to one for each a. Those with b = dim come first.
func cellGenerators(k, dim int) [][]float64 {
	var generators [][]float64
	add := func(a, b, times int) {
		generator, size := make([]float64, dim), float64(times)/float64(2*(k+1))
		for i := range generator {
			if a == 0 {
				generator[i] = -size
			} else if i+1 == a {
				generator[i] = size
			}
			if i+1 == b {
				generator[i] -= size
			}
		}
		generators = append(generators, generator)
	}
	for b := dim; b > 0; b-- {
		for a := 1; a <= b; a++ {
			add(a%b, b, 1)
		}
	}
	for a := 0; a <= dim && dim < k; a++ {
		add(a, dim+1, k-dim)
	}
	return generators
}

// span returns the first value that may follow prefix in an index, and how many may.
func (w *walk) span(prefix []float64) (first, length float64) {
	i := len(prefix)
	for j, u := range prefix {
		w.from[j], w.minus[j] = u-w.middle[j], w.middle[j]-u
	}
	first = math.Ceil(w.middle[i] - w.below[i].over(w.minus[:i]))
	last := math.Floor(w.middle[i] + w.above[i].over(w.from[:i]))
	return first, max(last-first+1, 0)
}

// work returns what the spans of coordinate i have taken so far.
func (w *walk) work(i int) int64 { return w.above[i].work + w.below[i].work }

// eachLine passes visit each run of indexes that differ only in their last
// coordinate, for as long as it returns true.
func (w *walk) eachLine(visit func(first []int64, length int64) bool) {
	k := len(w.middle)
	prefix, index := make([]float64, k), make([]int64, k)
	var descend func(i int) bool
	descend = func(i int) bool {
		first, length := w.span(prefix[:i])
		if i == k-1 {
			index[i] = int64(first)
			return length == 0 || visit(index, int64(length))
		}
		for u := first; u < first+length; u++ {
			if prefix[i], index[i] = u, int64(u); !descend(i + 1) {
				return false
			}
		}
		return true
	}
	descend(0)
}

// measure sets the size of b, and returns the work that this took. It walks all
// prefixes of one length at a time, or an even sample of them if there are more
// than samples. Once the size is sure to be well above giveUp, it is infinite.
func (b *bank) measure(samples int, giveUp float64) (work int64) {
	if b.size, b.exact = b.copies(), true; b.k == 0 {
		return 0
	}
	if b.size*b.leastFrom(0) > min(giveUp, math.MaxFloat64) {
		b.size, b.exact = math.Inf(1), false
		return 0
	}
	w := newWalk(b)
	var prefixes, longer, firsts, lengths []float64
	count, weight := 1, b.size
	for i := range b.k {
		firsts, lengths = firsts[:0], lengths[:0]
		total := 0.0
		for p := range count {
			first, length := w.span(prefixes[p*i:][:i])
			firsts, lengths, total = append(firsts, first), append(lengths, length), total+length
		}
		work += w.work(i)
		if b.size = weight * total; total == 0 || b.size*b.leastFrom(i+1) > 2*giveUp {
			b.size, b.exact = math.Inf(1), false
			break
		}
		if i == b.k-1 {
			break
		}
		count = int(min(total, float64(samples)))
		stride := total / float64(count)
		weight, b.exact = weight*stride, b.exact && stride == 1
		longer = longer[:0]
		for q, p, passed := 0, 0, 0.0; q < count; q++ {
			at := float64(float64(q) * stride)
			if stride > 1 {
				at = math.Floor(at + float64(randomShare(uint64(i), uint64(q))*stride))
			}
			for p < len(lengths)-1 && at >= passed+lengths[p] {
				passed += lengths[p]
				p++
			}
			longer = append(append(longer, prefixes[p*i:][:i]...), firsts[p]+(at-passed))
		}
		prefixes, longer = longer, prefixes
	}
	return work
}
