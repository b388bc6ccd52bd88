package block

import (
	"cmp"
	"math"
	"slices"

	"github.com/anstar-go/anstar/codec/internal/entropy"
)

const (
	quickSample = 1 << 13 // values that the fast models are tried on
	smallBlock  = 1 << 12 // on which every model is tried
)

// handicap is how much smaller than the others a slow model must be, to be worth its time.
func (e *Encoder) handicap(kind modelKind) float64 {
	switch size := len(e.all.values); {
	case size <= smallBlock, kind == panelKind, kind == copyKind:
		return 1
	case kind == linearKind:
		return 1.015
	case size <= 1<<17:
		return 1.025
	}
	return 1.05
}

// A trial is a model on a grid, with the size that a sample foretells for the block.
type trial struct {
	kind modelKind
	grid *grid
	fit  *fit
	bits float64 // with the handicap
}

var noTrial = trial{bits: math.Inf(1)}

func (t *trial) keepLesser(other trial) {
	if other.bits < t.bits {
		*t = other
	}
}

// choose offers the ways to code e.usable that are likely to be best.
func (e *Encoder) choose() {
	perValue := math.Inf(1)
	switch {
	case e.usable.rows() == 0:
	case e.Simplex:
		perValue = e.chooseOnSimplex()
	default:
		perValue = e.chooseInSpace()
	}
	const manyBits = 16
	if perValue > manyBits && (!isFinite(perValue) || e.tryExact() < 1.1*perValue) || e.usable.size() <= smallBlock || len(e.best) == 0 {
		e.offer(&grid{}, linearModel{})
	}
}

// tryExact returns the bits that a value of a sample takes when it is stored exactly.
func (e *Encoder) tryExact() float64 {
	sample := e.usable.runs(sampleRows(e.longSample(), e.Width))
	c, coder := entropy.NewWriter(nil), newExactCoder(e.Params)
	for i := range sample.rows() {
		coder.code(c, sample.row(i))
	}
	return float64(c.Written()) / float64(sample.size())
}

func (e *Encoder) chooseInSpace() (bitsPerValue float64) {
	v := e.usable
	grids, plain := e.chooseGrids(v)
	across := e.fitter.start(v, e.origin, grids[0].cellSize(), v.rows())
	var along *fit
	if e.fitter.needsAlong(across) {
		along = e.fitter.along(across)
	}
	signs := survey(v, plain[0], cmp.Or(along, across).columnBits(v.width, plain[0].cellSize()), e.finder.marked)
	if v.size() <= smallBlock {
		signs.spikes, signs.repeats = true, true
	}
	if signs.spikes && along == nil {
		along = e.fitter.along(across)
	}

	// The grids are compared under the model that is likely to suit the block.
	var trials []trial
	var other trial
	if along == nil {
		trials = e.tryGrids(panelKind, grids, across, quickSample)
		if other = noTrial; across.period == 0 {
			other = e.try(linearKind, trials[0].grid, across, quickSample)
		}
	} else {
		trials = e.tryGrids(linearKind, grids, along, e.longSample())
		if other = noTrial; across != nil {
			other = e.try(panelKind, trials[0].grid, across, e.longSample())
		}
	}
	best := trials[0]
	best.keepLesser(other)
	if signs.spikes && across != nil {
		byHeight := *across
		byHeight.byHeight = true
		best.keepLesser(e.tryGrids(panelKind, grids[:min(len(grids), 2)], &byHeight, e.longSample())[0])
	}
	if best.kind == linearKind {
		e.tuneGauge(best.grid, best.fit)
	}
	bitsPerValue = best.bits / float64(v.size())

	// A trial takes whole rows, so on the widest it is too slow to make on this sign alone.
	serial := along != nil && best.bits < 0.9*other.bits && v.width <= mostFilters
	mixing := noTrial
	if along != nil && (signs.spikes || serial) && !e.outclasses(best.bits/4) {
		for _, t := range trials[:min(len(trials), 2)] {
			if t.bits <= 1.05*trials[0].bits {
				mixing.keepLesser(e.try(mixingKind, t.grid, along, e.longSample()))
			}
		}
		if signs.spikes && v.rows() >= leastRows {
			unblurred := fitPlain(v, e.origin, along)
			mixing.keepLesser(e.try(mixingKind, mixing.grid, unblurred, e.longSample()))
			best.keepLesser(e.try(linearKind, best.grid, unblurred, e.longSample()))
		}
	}
	if signs.repeats || signs.echoes || serial && bitsPerValue < 1.25 {
		e.offerCopies(plain, min(best.bits, mixing.bits), signs.echoes)
		// Where copies win, what is left is literals, which gain by the larger step.
		if tuned := grids[min(1, v.width-1)]; tuned.scale > 1.05*plain[0].scale && e.outclasses(min(best.bits, mixing.bits)) {
			e.offer(tuned, copyModel{space: &e.space})
		}
	}
	e.offerTrials(best, mixing)
	return bitsPerValue
}

// tryGrids returns a trial on each grid, the best first.
func (e *Encoder) tryGrids(kind modelKind, grids []*grid, f *fit, values int) []trial {
	trials := make([]trial, len(grids))
	for i, g := range grids {
		trials[i] = e.try(kind, g, f, values)
	}
	slices.SortStableFunc(trials, func(a, b trial) int { return cmp.Compare(a.bits, b.bits) })
	return trials
}

// offerCopies offers the copy model. Where it is in the running against that many
// bits, it is also tried with all columns as they are, and all as differences.
func (e *Encoder) offerCopies(grids []*grid, rival float64, echoes bool) {
	// A few columns do not show what columns share, and a block that is nearly empty is quick to copy.
	sampled := e.Width > 16 && e.usable.size() > e.longSample() && !echoes && 16*rival > float64(e.usable.size())
	for _, g := range grids {
		if sampled && e.tryCopies(g) > 1.15*rival {
			continue
		}
		size := e.offer(g, copyModel{space: &e.space})
		if 8*size < 1.1*rival && size < 1.1*float64(len(e.best)) && 8*size < float64(e.usable.size()) {
			e.offer(g, copyModel{&e.space, []bool{false}})
			e.offer(g, copyModel{&e.space, []bool{true}})
		}
	}
}

// tryCopies foretells the copy model's bits from a few whole columns.
func (e *Encoder) tryCopies(g *grid) float64 {
	if !e.settle(g) || len(e.k) == 0 {
		return math.Inf(1)
	}
	rows, columns := len(e.k)/e.Width, max(e.Width/16, 6)
	k := make([]int64, rows*columns)
	for c := range columns {
		j := scatter(c, columns, e.Width)
		for i := range rows {
			k[i*columns+c] = e.k[i*e.Width+j]
		}
	}
	c := entropy.NewWriter(e.spare)
	copyModel{space: &e.space}.code(c, &grid{width: columns}, k, nil)
	return float64(c.Written()) * float64(e.Width) / float64(columns)
}

// longSample is the values that a model is tried on where it has more to learn.
func (e *Encoder) longSample() int {
	return max(min(e.usable.size()/8, 1<<16), 1<<15, min(32*e.Width, 1<<17))
}

func (e *Encoder) chooseOnSimplex() (bitsPerValue float64) {
	v := e.usable
	linear, mixing := noTrial, noTrial
	for _, g := range e.chooseSimplexGrids(v) {
		// The predictor works on counts, which only a sample has so far.
		k := e.indexSample(g, v.runs(sampleRows(e.longSample(), v.width)))
		counts := make([]float64, len(k))
		for i, count := range k {
			counts[i] = float64(count)
		}
		fitted := e.fitter.along(e.fitter.start(viewOf(counts, v.width, nil), nil, 1, v.rows()))
		e.tuneGauge(g, fitted)
		linear.keepLesser(e.try(linearKind, g, fitted, e.longSample()))
		mixing.keepLesser(e.try(mixingKind, g, fitted, e.longSample()))
		unfitted := &fit{filters: []fittedFilter{{spread: 1}}, gauge: fitted.gauge}
		mixing.keepLesser(e.try(mixingKind, g, unfitted, e.longSample()))
	}
	e.offerTrials(linear, mixing)
	return linear.bits / float64(v.size())
}

// outclasses reports whether the best offer so far is clearly under that many bits.
func (e *Encoder) outclasses(bits float64) bool {
	return len(e.best) > 0 && 8*1.2*float64(len(e.best)) < bits
}

// offerTrials offers the better trial, or both if a sample cannot tell them apart.
// The mixing model goes on learning, so it gets the benefit of the doubt.
func (e *Encoder) offerTrials(fast, mixing trial) {
	if mixing.bits < 1.015*fast.bits && !e.outclasses(mixing.bits/1.2) {
		e.offer(mixing.grid, e.modelOf(mixing.kind, mixing.grid, mixing.fit))
	}
	if fast.bits < 1.1*mixing.bits && !e.outclasses(fast.bits) || len(e.best) == 0 {
		if size := e.offer(fast.grid, e.modelOf(fast.kind, fast.grid, fast.fit)); !isFinite(size) && fast.kind == panelKind {
			e.offer(fast.grid, e.modelOf(linearKind, fast.grid, fast.fit)) // which takes any integers
		}
	}
}

func (e *Encoder) modelOf(kind modelKind, g *grid, f *fit) model {
	p := f.predictor(g, e.usable.rows())
	switch kind {
	case mixingKind:
		return mixingModel{p, &e.space}
	case linearKind:
		return linearModel{p}
	}
	m := &panelModel{predictor: p, byHeight: f.byHeight, period: f.period, periodSpread: spreadOf(f.periodSpread, g)}
	m.shift = min(max(spreadOf(f.reach, g)/2-11, 0), mostShift)
	return m
}

func sampleRows(values, width int) int { return max(values/width, min(8, MaxValues/8/width), 1) }

// sampleFor returns a sample of about that many values, and the fit that does on
// it what f does on the block.
func (e *Encoder) sampleFor(f *fit, values int) (view, *fit) {
	v := e.usable
	n := sampleRows(values, v.width)
	if f.periodSpread > 0 {
		n = max(n, 2*panelRows)
	}
	half := n / 2
	switch {
	case n >= v.rows() || f.period == 0:
		return v.runs(n), f
	case f.period <= half:
		return v.with(v.picks[(v.rows()-n)/2:][:n]), f
	}
	// The second half of the sample is one period after the first.
	start := (v.rows() - f.period - half) / 2
	picks := slices.Concat(v.picks[start:][:half], v.picks[start+f.period:][:half])
	return v.with(picks), f.withPeriod(half, v.width)
}

// indexSample returns the integers of a sample, in memory that settle also uses.
func (e *Encoder) indexSample(g *grid, sample view) []int64 {
	e.grid, e.k = nil, resize(e.k, sample.size())
	e.index(g, e.k, sample)
	return e.k
}

// try codes a sample, and takes the rest of the block to cost what its last rows did.
func (e *Encoder) try(kind modelKind, g *grid, f *fit, values int) trial {
	sample, onSample := e.sampleFor(f, values)
	c := entropy.NewWriter(e.spare)
	markedRows, markedBits := 0, 0
	g.code(c)
	if !e.modelOf(kind, g, onSample).code(c, g, e.indexSample(g, sample), func(rows int) { markedRows, markedBits = rows, c.Written() }) {
		return trial{kind, g, f, math.Inf(1)}
	}
	perRow := float64(c.Written()-markedBits) / float64(sample.rows()-markedRows)
	bits := float64(c.Written()) + float64(perRow*float64(e.usable.rows()-sample.rows()))
	if moved := f.period - onSample.period; moved > 0 { // these rows have no period before them
		bits += float64((float64(markedBits)/float64(max(markedRows, 1)) - perRow) * float64(moved))
	}
	e.spare = c.Finish()
	return trial{kind, g, f, (bits + float64(g.extraBits*float64(e.usable.rows()))) * e.handicap(kind)}
}
