package block

import (
	"cmp"
	"math"
	"slices"

	"github.com/anstar-go/anstar/codec/internal/entropy"
)

const (
	leastRows = 16      // for a filter in each column
	fitBudget = 1 << 21 // products, which keeps the cost of a fit level at any width
)

// A fit is a predictor that is not yet tied to a grid's scale.
type fit struct {
	far     []int
	filters []fittedFilter
	gauge   rates
	period  int // in rows, that the model follows, or 0

	// For the panel model, in the units of the data: how far values get from their
	// means, and from the values a period before.
	reach, periodSpread float64
	byHeight            bool
}

// A fittedFilter has its bias and spread in the units of the data.
type fittedFilter struct {
	near, far    []int64
	drop         int
	bias, spread float64
}

var firstRates = rates{columnRate: 7, runRate: 4, runWeight: 3}

// predictor returns the predictor for a block of that many rows on g.
func (f *fit) predictor(g *grid, rows int) *predictor {
	p := &predictor{far: slices.Clone(f.far), filters: make([]filter, len(f.filters)), rates: f.gauge}
	p.biasBits = int(min(whole(log2(float64(rows*g.width/len(f.filters)))/2), 7))
	gain := g.divisor / g.scale * cell
	for j, fitted := range f.filters {
		out := &p.filters[j]
		*out = filter{near: fitted.near, far: fitted.far, drop: fitted.drop}
		if len(out.far) != len(f.far) {
			out.far = make([]int64, len(f.far))
		}
		spread := fitted.spread
		if len(f.filters) > 1 {
			spread /= float64(g.axes[j].stride) * g.axes[j].unit
		}
		out.spread = spreadOf(spread, g)
		drop := p.biasDrop(out)
		out.bias = whole(fitted.bias*gain/float64(int64(1)<<drop)) << drop
	}
	return p
}

func spreadOf(size float64, g *grid) int {
	return int(min(whole(float64(2*log2(max(size/g.scale*g.divisor*cell, 1)))), mostSpread))
}

// columnBits returns roughly the bits that each column takes, when rounded at that step.
func (f *fit) columnBits(width int, step float64) []float64 {
	const entropyOverMean = 2.37
	bits := make([]float64, width)
	for j := range bits {
		bits[j] = log2(cmp.Or(f.periodSpread, f.filters[j%len(f.filters)].spread)/step+0.2) + entropyOverMean
	}
	return bits
}

// withPeriod returns f for data whose period is that many rows.
func (f *fit) withPeriod(period, width int) *fit {
	moved := *f
	moved.far, moved.period = slices.Clone(f.far), period
	for i, back := range f.far {
		if back == 2*f.period*width { // a sample has no room for it
			moved.far[i] = period * width
		} else if back >= (f.period-1)*width {
			moved.far[i] = max(back-(f.period-period)*width, 1)
		}
	}
	return &moved
}

// A fitter fits predictors to a view, which it sees in units of a grid's cell.
type fitter struct {
	view
	origin            []float64
	cellSize, perCell float64
	codedRows         int // that the predictor will code

	period           int    // in rows, or 0
	serial, periodic []bool // the columns that follow the row before, and the row a period before

	problem regression
	samples []float64
}

func (f *fitter) value(i, j int) float64 {
	v := f.at(i, j)
	if f.origin != nil {
		v -= f.origin[j]
	}
	return float64(v * f.perCell)
}

// gather fills dst with column j, from the row first on.
func (f *fitter) gather(dst []float64, first, j int) {
	values, width, origin, perCell := f.values[j:], f.width, 0.0, f.perCell
	if f.origin != nil {
		origin = f.origin[j]
	}
	for i, pick := range f.picks[first:][:len(dst)] {
		dst[i] = float64((values[int(pick)*width] - origin) * perCell)
	}
}

// before returns the value that many places before row i, column j, or 0.
func (f *fitter) before(i, j, back int) float64 {
	if j -= back; j < 0 {
		up := int(uint32(f.width-1-j) / uint32(f.width))
		if i, j = i-up, j+up*f.width; i < 0 {
			return 0
		}
	}
	return f.value(i, j)
}

// start turns to a new view, and returns the predictor whose taps stay within the
// row, if there are rows enough.
func (f *fitter) start(v view, origin []float64, cellSize float64, codedRows int) (across *fit) {
	f.view, f.origin, f.cellSize, f.perCell, f.codedRows = v, origin, cellSize, 1/cellSize, codedRows
	f.period = f.findPeriod()
	f.serial, _ = f.following(1)
	var periodSpread float64
	f.periodic, periodSpread = f.following(f.period)
	if v.rows() < leastRows || v.width == 1 || v.width > mostFilters {
		return nil
	}
	if across = f.fitAcross(); f.period >= panelRows && count(f.periodic) > v.width*7/8 && count(f.serial) == 0 {
		across.period, across.periodSpread = f.period, periodSpread
	}
	return across
}

// needsAlong reports whether taps that leave the row may do better than across.
func (f *fitter) needsAlong(across *fit) bool {
	return across == nil || f.width <= narrowRow || f.size() <= 4*quickSample ||
		count(f.serial) > 0 || count(f.periodic) > 0 && across.period == 0
}

// along returns the best of a few predictors whose taps may leave the row.
func (f *fitter) along(across *fit) (along *fit) {
	v, codedRows, period := f.view, f.codedRows, f.period
	if period > v.rows()/8 || count(f.periodic) == 0 { // the first period has no such taps
		period = 0
	}
	near, far := f.tapsAlong(period)
	fits := []*fit{{filters: []fittedFilter{f.fitLevel()}}}
	if v.size() >= 64 {
		fits = append(fits, &fit{far: far, filters: []fittedFilter{f.fitAlong(-1, near, far, 2048)}})
	}
	if _, local := f.tapsAlong(0); period > 0 {
		fits = append(fits, &fit{far: local, filters: []fittedFilter{f.fitAlong(-1, near, local, 2048)}})
	}
	if across != nil {
		following := make([]bool, v.width)
		for j := range following {
			following[j] = f.serial[j] || f.periodic[j] || v.width <= narrowRow
		}
		fits = append(fits, &fit{far: far, filters: f.fitColumns(across.filters, following, near, far)})
	}
	least, scratch := math.Inf(1), newGrid(cubicGrid, v.width)
	scratch.scale = f.cellSize
	for _, candidate := range fits {
		candidate.gauge = firstRates
		candidate.dropUnusedTaps(period, v.width)
		c := entropy.NewWriter(nil)
		candidate.predictor(scratch, codedRows).code(c, v.width)
		cost := f.score(candidate.filters, candidate.far, -1, 4096) + float64(c.Written())/float64(codedRows*v.width)
		if along == nil || cost < least {
			along, least = candidate, cost
		}
	}
	return along
}

// fitPlain returns a predictor that keeps the values of each column, or else its
// differences from the row before, apart as they are. A fitted one blurs them.
func fitPlain(v view, origin []float64, like *fit) *fit {
	f := &fitter{view: v, origin: origin, cellSize: 1, perCell: 1}
	plain := &fit{far: []int{v.width}, gauge: like.gauge}
	n := min(v.rows()-1, sampleRows(4*quickSample, v.width), 255)
	values := make([]float64, n)
	for j := range v.width {
		for s := range values {
			values[s] = f.value(1+scatter(s, n, v.rows()-1), j)
		}
		middle := median(values)
		var level, step float64
		for s := range n {
			i := 1 + scatter(s, n, v.rows()-1)
			level += math.Abs(f.value(i, j)-middle) / float64(n)
			step += math.Abs(f.value(i, j)-f.value(i-1, j)) / float64(n)
		}
		filter := fittedFilter{far: []int64{0}, drop: weightBits, bias: middle, spread: level}
		if step < 0.8*level {
			filter = fittedFilter{far: []int64{1 << weightBits}, drop: weightBits, spread: step}
		}
		plain.filters = append(plain.filters, filter)
	}
	plain.dropUnusedTaps(0, v.width)
	return plain
}

func (f *fit) dropUnusedTaps(period, width int) {
	f.far = slices.Clone(f.far)
	for t, back := range slices.Backward(f.far) {
		if slices.ContainsFunc(f.filters, func(f fittedFilter) bool { return len(f.far) > 0 && f.far[t] != 0 }) {
			if period > 0 && back >= (period-1)*width {
				f.period = period
			}
			continue
		}
		f.far = slices.Delete(f.far, t, t+1)
		for j := range f.filters {
			if far := &f.filters[j].far; len(*far) > 0 {
				*far = slices.Delete(*far, t, t+1)
			}
		}
	}
}

// place returns the sth of n places in a column, or in any if it is -1, from the
// row first on. n is at most f.places(column, first).
func (f *fitter) place(s, n, column, first int) (i, j int) {
	at := scatter(s, n, f.places(column, first))
	if column >= 0 {
		return first + at, column
	}
	return first + at/f.width, at % f.width
}

func (f *fitter) places(column, first int) int {
	if column >= 0 {
		return f.rows() - first
	}
	return (f.rows() - first) * f.width
}

// score returns the bits that a value takes, but for a constant.
func (f *fitter) score(filters []fittedFilter, far []int, column, probes int) (bits float64) {
	n := min(probes, f.places(column, 0))
	for s := range n {
		i, j := f.place(s, n, column, 0)
		filter := &filters[j%len(filters)]
		miss := f.value(i, j) - filter.bias/f.cellSize
		for t, w := range filter.near {
			if w != 0 {
				miss -= float64(weightOf(w) * f.before(i, j, len(filter.near)-t))
			}
		}
		for t, w := range filter.far {
			miss -= float64(weightOf(w) * f.before(i, j, far[t]))
		}
		bits += log2(math.Abs(miss) + 0.3 + float64(filter.spread/f.cellSize*0.25))
	}
	return bits / float64(n)
}

// filterOf returns the filter with those weights, the first near of which are
// for the values just before, the nearest first.
func (f *fitter) filterOf(weights []int64, near, drop int, spread float64) fittedFilter {
	filter := fittedFilter{far: weights[near:], drop: drop, bias: f.problem.bias(weights) * f.cellSize, spread: spread * f.cellSize}
	for near > 0 && weights[near-1] == 0 {
		near--
	}
	filter.near = slices.Clone(weights[:near])
	slices.Reverse(filter.near)
	return filter
}

// fitLevel returns the filter with no taps.
func (f *fitter) fitLevel() fittedFilter {
	values := make([]float64, min(f.size(), 255))
	for s := range values {
		values[s] = f.value(f.place(s, len(values), -1, 0))
	}
	middle, spread := median(values), 0.0
	for _, v := range values {
		spread += math.Abs(v-middle) / float64(len(values))
	}
	return fittedFilter{bias: middle * f.cellSize, spread: spread * f.cellSize}
}
