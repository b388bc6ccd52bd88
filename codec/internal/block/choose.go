package block

import (
	"math"

	"github.com/anstar-go/anstar/codec/internal/entropy"
)

const (
	quickSample = 1 << 14 // values that the linear model is tried on
	longSample  = 1 << 16 // and the mixing model, which is slower to learn
	smallBlock  = 1 << 12 // on which every model is tried

	// mixingHandicap is what the slow model must save to be worth its time.
	mixingHandicap = 1.02
)

// A trial is a model on a grid, with the size that a sample foretells for the block.
type trial struct {
	grid *grid
	fit  *fit
	bits float64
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
	if perValue > manyBits || e.usable.size() <= smallBlock || len(e.best) == 0 {
		e.offer(&grid{}, nil, 1)
	}
}

func (e *Encoder) chooseInSpace() (bitsPerValue float64) {
	v := e.usable
	grids, plain := e.chooseGrids(v)
	fitted := fitPredictor(v, e.origin, grids[0].cellSize(), v.rows())
	linear, runnerUp := noTrial, noTrial
	for _, g := range grids {
		t := e.try(linearKind, g, fitted, quickSample)
		if t.bits < linear.bits {
			t, linear = linear, t
		}
		runnerUp.keepLesser(t)
	}
	signs := survey(v, plain[0], e.tuneGauge(linear.grid, fitted))
	bitsPerValue = linear.bits / float64(v.size())
	small := v.size() <= smallBlock

	mixing := noTrial
	if small || signs.spikes || bitsPerValue < 1 {
		linear = e.try(linearKind, linear.grid, fitted, longSample)
		mixing = e.try(mixingKind, linear.grid, fitted, longSample)
		if runnerUp.grid != nil {
			mixing.keepLesser(e.try(mixingKind, runnerUp.grid, fitted, longSample))
		}
		if signs.spikes && v.rows() >= leastRows {
			mixing.keepLesser(e.try(mixingKind, mixing.grid, fitPlain(v, e.origin, fitted), longSample))
		}
	}
	e.offerTrials(linear, mixing)
	if small || signs.repeats || bitsPerValue < 0.25 {
		for _, g := range plain {
			e.offer(g, copyModel{&e.space}, 1)
		}
	}
	return bitsPerValue
}

func (e *Encoder) chooseOnSimplex() (bitsPerValue float64) {
	v := e.usable
	linear, mixing := noTrial, noTrial
	for _, g := range e.chooseSimplexGrids(v) {
		// The predictor works on counts, which only a sample has so far.
		k := e.indexSample(g, v.runs(sampleRows(longSample, v.width)))
		counts := make([]float64, len(k))
		for i, count := range k {
			counts[i] = float64(count)
		}
		fitted := fitPredictor(viewOf(counts, v.width, nil), nil, 1, v.rows())
		e.tuneGauge(g, fitted)
		linear.keepLesser(e.try(linearKind, g, fitted, longSample))
		mixing.keepLesser(e.try(mixingKind, g, fitted, longSample))
		mixing.keepLesser(e.try(mixingKind, g, &fit{filters: []fittedFilter{{spread: 1}}, gauge: fitted.gauge}, longSample))
	}
	e.offerTrials(linear, mixing)
	return linear.bits / float64(v.size())
}

// offerTrials offers the better trial, or both if they are close.
func (e *Encoder) offerTrials(linear, mixing trial) {
	if linear.bits < 1.1*mixing.bits {
		e.offer(linear.grid, e.modelOf(linearKind, linear.grid, linear.fit), 1)
	}
	if mixing.bits < linear.bits*1.01 {
		e.offer(mixing.grid, e.modelOf(mixingKind, mixing.grid, mixing.fit), mixingHandicap)
	}
}

func (e *Encoder) modelOf(kind modelKind, g *grid, f *fit) model {
	p := f.predictor(g, e.usable.rows())
	if kind == mixingKind {
		return mixingModel{p, &e.space}
	}
	return linearModel{p}
}

func sampleRows(values, width int) int { return max(values/width, min(8, MaxValues/8/width), 1) }

// sampleFor returns a sample of about that many values, and the fit that does on
// it what f does on the block.
func (e *Encoder) sampleFor(f *fit, values int) (view, *fit) {
	v := e.usable
	n := sampleRows(values, v.width)
	half := n / 2
	switch {
	case n >= v.rows() || f.period == 0:
		return v.runs(n), f
	case f.period <= half:
		return v.with(v.picks[(v.rows()-n)/2:][:n]), f
	}
	// The second half of the sample is one period after the first.
	half = max(min(half, v.rows()-f.period), 1)
	start := (v.rows() - f.period - half) / 2
	picks := append(v.picks[start:start+half:start+half], v.picks[start+f.period:][:half]...)
	return v.with(picks), f.withPeriod(half, v.width)
}

// indexSample returns the integers of a sample, in memory that settle also uses.
func (e *Encoder) indexSample(g *grid, sample view) []int64 {
	e.grid, e.k = nil, resize(e.k, sample.size())
	e.index(g, e.k, sample)
	return e.k
}

// try codes a sample, and takes the rest of the block to cost what its second half did.
func (e *Encoder) try(kind modelKind, g *grid, f *fit, values int) trial {
	sample, onSample := e.sampleFor(f, values)
	c := entropy.NewWriter(e.spare)
	halfway := 0
	g.code(c)
	e.modelOf(kind, g, onSample).code(c, g, e.indexSample(g, sample), func() { halfway = c.Written() })
	perRow := float64(c.Written()-halfway) / float64(sample.rows()-sample.rows()/2)
	bits := float64(c.Written()) + float64(perRow*float64(e.usable.rows()-sample.rows()))
	e.spare = c.Finish()
	return trial{g, f, bits + float64(g.extraBits*float64(e.usable.rows()))}
}

// tuneGauge sets the rates of f's gauge. It returns roughly how many bits each
// column would take if it were rounded at the safe step.
func (e *Encoder) tuneGauge(g *grid, f *fit) (columnBits []float64) {
	sample, onSample := e.sampleFor(f, quickSample)
	p := onSample.predictor(g, e.usable.rows())
	misses, forecast := e.indexSample(g, sample), newForecast(p, g)
	columnBits = make([]float64, g.width)
	firstRow := 0
	if f.period > 0 {
		firstRow = sample.rows() / 2
	}
	finer := log2(g.cellSize() / e.safeStep())
	for i := range sample.rows() {
		if i == firstRow {
			forecast.start()
		}
		row := rowOf(misses, i, g.width)
		for j, k := range row {
			const entropyOverMean = 2.37
			if level := forecast.predict(j); i >= firstRow {
				columnBits[j] += (float64(level)/4 - fractionBits + entropyOverMean + finer) / float64(sample.rows()-firstRow)
			}
			forecast.learn(j, k)
			row[j] = k<<fractionBits - forecast.center
		}
	}

	misses = misses[firstRow*g.width:]
	cost := func() (total int64) {
		forecast.start()
		for start := 0; start < len(misses); start += g.width {
			for j, miss := range misses[start : start+g.width] {
				// The log of Student's t distribution, in 1/16 bit.
				size := levelSizes[min(forecast.level(forecast.errors[j]), len(levelSizes)-1)]
				ratio := int64(min(uint64(abs(miss)), 1<<24)) * size.inverse >> 24
				ratio = min(ratio, 1<<20)
				total += size.log + 3*log16(6<<16+ratio*ratio)
				forecast.errors[j] = forecast.observe(forecast.errors[j], miss)
			}
		}
		return total
	}
	least := cost()
	for _, step := range []struct {
		rate *int
		by   int
	}{{&p.columnRate, -1}, {&p.runWeight, -2}, {&p.runWeight, 2}, {&p.runRate, -1}, {&p.runRate, 1}} {
		for *step.rate+step.by >= 0 && *step.rate+step.by <= 7 {
			*step.rate += step.by
			next := cost()
			if next >= least {
				*step.rate -= step.by
				break
			}
			least = next
		}
	}
	f.gauge = p.rates
	return columnBits
}

// levelSizes has the log16 of the error that each level stands for, and 2^32 over it.
var levelSizes = func() (sizes [96]struct{ log, inverse int64 }) {
	for level := range sizes {
		size := max(int64(9+2*(level&3))<<(level>>2)>>3, cell/8)
		sizes[level].log, sizes[level].inverse = log16(size), 1<<32/size
	}
	return sizes
}()
