package block

import (
	"math"
	"slices"

	"github.com/anstar-go/anstar/codec/internal/entropy"
)

// A literalCost is in bits.
type literalCost struct{ zero, other float64 }

// planColumns fills plans, lays the columns of k out in the workspace as planned,
// and returns what a literal costs in each.
func (m copyModel) planColumns(plans []columnPlan, k []int64) []literalCost {
	f := columnPlanner{m.space.columns, len(k) / len(plans), m.differences, make([]literalCost, len(plans))}
	if f.differences == nil {
		f.differences = []bool{false, true}
	}
	group := len(plans) // columns that are planned together
	if f.rows >= 64 {
		group = (len(plans) + 31) / 32
	}
	table := new(guessTable)
	for first := 0; first < len(plans); first += group {
		f.planGroup(plans, k, first, min(first+group, len(plans)), table)
	}
	return f.costs
}

type columnPlanner struct {
	values      []int64
	rows        int
	differences []bool
	costs       []literalCost
}

// planGroup tries each plan on the values of some columns that no copy would cover.
func (f *columnPlanner) planGroup(plans []columnPlan, k []int64, first, end int, table *guessTable) {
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
	for _, differences := range f.differences {
		layOut(differences)
		novel = table.novel(novel, values[:min(len(values), 1<<16)])
		tried := novel[:min(len(novel), max(1<<15*(end-first)/len(plans), 1024), 8192)]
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
		f.costs[j] = literalCost{min(zero, perLiteral+1), max(perLiteral+0.5, 1)}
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
