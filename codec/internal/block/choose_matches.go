package block

import (
	"math"
	"math/bits"
	"slices"

	"github.com/anstar-go/anstar/codec/internal/entropy"
)

const hashedValues = 3

// A matchFinder makes the copy model's choices.
type matchFinder struct {
	values      []int64
	rows        int
	costs       []literalCost // of each column
	heads, link []int32       // chains of the places, plus 1, whose next values hash alike
	shift       int
	inserted    int
	literalsTo  int // no match is sought before this place
}

// A literalCost is in bits.
type literalCost struct{ zero, other float64 }

// newMatchFinder fills plans, and w.columns with the columns of k as planned.
func newMatchFinder(w *workspace, plans []columnPlan, k []int64) *matchFinder {
	width, size := len(plans), min(bits.Len(uint(len(k))), 18)
	w.heads, w.link = resize(w.heads, 1<<size), resize(w.link, len(k))
	clear(w.heads)
	f := &matchFinder{
		values: w.columns, rows: len(k) / width, costs: make([]literalCost, width),
		heads: w.heads, link: w.link, shift: 64 - size,
	}
	group := width // columns that are planned together
	if f.rows >= 64 {
		group = (width + 31) / 32
	}
	table := new(guessTable)
	for first := 0; first < width; first += group {
		f.planGroup(plans, k, first, min(first+group, width), table)
	}
	return f
}

// planGroup tries each plan on the values of some columns that no copy would cover.
func (f *matchFinder) planGroup(plans []columnPlan, k []int64, first, end int, table *guessTable) {
	values := f.values[first*f.rows : end*f.rows]
	layOut := func(differences bool) {
		for j := first; j < end; j++ {
			column := rowOf(f.values, j, f.rows)
			for i := range column {
				column[i] = k[i*len(plans)+j]
			}
			base := column[0]
			if !differences {
				if base = 0; f.rows >= leastRows {
					base = offCenter(column)
				}
			}
			plans[j].center = base
			for i, v := range column {
				if column[i] = v - base; differences {
					base = v
				}
			}
		}
	}
	best, least, perLiteral := columnPlan{}, math.Inf(1), 0.0
	var novel []int64
	for _, differences := range []bool{false, f.rows > 1} {
		layOut(differences)
		novel = table.novel(novel, values[:min(len(values), 1<<16)])
		tried := novel[:min(len(novel), 8192)]
		for _, listed := range []bool{false, true} {
			c, l := entropy.NewWriter(nil), new(literals)
			for _, v := range tried {
				l.code(c, v, listed)
			}
			each := float64(c.Written()) / float64(max(len(tried), 1))
			if cost := float64(each * float64(len(novel))); cost < least {
				best, least, perLiteral = columnPlan{differences: differences, listed: listed}, cost, each
			}
		}
	}
	layOut(best.differences)
	zeros := 0
	for _, v := range values {
		if v == 0 {
			zeros++
		}
	}
	zero := max(log2(float64(len(values)+1)/float64(zeros+1)), 0.25)
	for j := first; j < end; j++ {
		plans[j] = columnPlan{best.differences, j == first && len(novel) >= 256, best.listed, plans[j].center}
		f.costs[j] = literalCost{min(zero, perLiteral+1), perLiteral + 0.5}
	}
}

// offCenter returns the middle of a column if its values are far from zero, or else 0.
func offCenter(column []int64) int64 {
	sample := make([]int64, min(len(column), 63))
	for i := range sample {
		sample[i] = column[scatter(i, len(sample), len(column))]
	}
	if center := median(sample); abs(center) > (slices.Max(sample)-slices.Min(sample))/4 {
		return center
	}
	return 0
}

// next returns the match to code at a place, which has length 0 for a literal.
func (f *matchFinder) next(at int, recent *recents) match {
	if at < f.literalsTo {
		return match{}
	}
	m, gain := f.longest(at, recent)
	if gain <= 0 {
		f.literalsTo = at + m.length/2
		return match{}
	}
	if _, later := f.longest(at+1, recent); later > gain+1 {
		return match{}
	}
	return m
}

func (f *matchFinder) head(at int) *int32 {
	var hash uint64
	for _, v := range f.values[at : at+hashedValues] {
		hash = (hash<<7 ^ hash>>29 + uint64(v)) * hashFactor
	}
	return &f.heads[hash>>f.shift]
}

// longest returns the match at a place that saves most, and the bits that it saves.
func (f *matchFinder) longest(at int, recent *recents) (best match, gain float64) {
	values := f.values
	if at >= len(values) {
		return best, 0
	}
	cost := f.costs[at/f.rows]
	gain = math.Inf(-1)
	consider := func(distance int, price float64) {
		if end := at + best.length; distance > at || end == len(values) || values[end] != values[end-distance] {
			return
		}
		length, zeros := 0, 0
		for ; at+length < len(values) && values[at+length] == values[at+length-distance]; length++ {
			if values[at+length] == 0 {
				zeros++
			}
		}
		saved := float64(float64(zeros)*cost.zero) + float64(float64(length-zeros)*cost.other)
		if saved -= price + float64(1.25*log2(float64(length+1))); length > 0 && saved > gain {
			best, gain = match{length, distance}, saved
		}
	}
	for _, distance := range recent {
		consider(distance, 6)
	}
	if at+hashedValues > len(values) {
		return best, gain
	}
	for ; f.inserted < at; f.inserted++ {
		// Of a run of one value, only the start is worth finding.
		i := f.inserted
		if v := values[i]; i == 0 || v != values[i-1] || v != values[i+1] || v != values[i+2] {
			head := f.head(i)
			f.link[i], *head = *head, int32(i+1)
		}
	}
	// A long match earns a longer search.
	for from, tries := int(*f.head(at)), 0; from > 0 && tries < 16+4*best.length; from, tries = int(f.link[from-1]), tries+1 {
		if distance := at - (from - 1); distance > 0 {
			consider(distance, 9+log2(float64(distance)))
		}
	}
	return best, gain
}
