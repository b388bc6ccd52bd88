package block

import (
	"math"

	"github.com/anstar-go/anstar/codec/internal/entropy"
)

// Errors sums up the errors of a block's rows, in units of the bound.
type Errors struct {
	Worst, Sum, Squares float64
	ExactRows           int // stored bit for bit
}

// An Encoder encodes blocks, and keeps its memory from one to the next. Its bytes
// depend on nothing but Params and the block.
type Encoder struct {
	quantizer
	space  workspace
	finder repeatFinder
	fitter fitter

	all    view    // the rows to code: the block's, or its distinct ones
	ids    []int32 // if they are the distinct ones, which of them each row is
	copies []int32 // and how many times each of the block's rows stands
	usable view    // those of all that a grid can hold
	origin []float64

	settled
	best, spare []byte
	bestErrors  Errors
	bestCost    float64
}

// settled is a block on one grid, with every row checked.
type settled struct {
	grid             *grid
	k                []int64
	exact, corrected []bool // for each of all, and for each row of k
	corrections      []int32
	correctionStep   float64
	errors           Errors
	narrows          bool
}

// NewEncoder returns an encoder of blocks with those parameters.
func NewEncoder(p Params) *Encoder { return &Encoder{quantizer: quantizer{Params: p}} }

// Encode appends the block of whole rows x to dst. With Simplex, each row sums to 1.
// It reports false if a row cannot be returned within the bound, as may happen
// when x has values that Float32 cannot hold.
func (e *Encoder) Encode(dst []byte, x []float64) (_ []byte, _ Errors, ok bool) {
	e.best = e.best[:0]
	rows := len(x) / e.Width
	distinct := e.finder.find(x, e.Width)
	repeats, mapBytes := float64(rows-distinct), 0.0
	if distinct < rows {
		c := entropy.NewWriter(e.spare)
		codeRepeats(c, e.finder.ids)
		e.spare = c.Finish()
		mapBytes = float64(len(e.spare))
	}
	chooseFor := func(ids []int32) (bytes float64) {
		e.takeRows(x, ids)
		e.choose()
		return float64(len(e.best))
	}
	if 8*distinct > 7*rows {
		if size := chooseFor(nil); float64(size*(repeats/float64(rows)-0.02)) > mapBytes {
			chooseFor(e.finder.ids)
		}
	} else if size := chooseFor(e.finder.ids); 4*mapBytes > min(size, (size-mapBytes)/float64(distinct)*repeats) {
		chooseFor(nil) // naming the repeats costs enough that a model might do better
	}
	return append(dst, e.best...), e.bestErrors, len(e.best) > 0
}

// takeRows sets the rows to code: all of x, or with ids its distinct rows.
func (e *Encoder) takeRows(x []float64, ids []int32) {
	e.all, e.ids, e.grid = viewOf(x, e.Width, e.all.picks), ids, nil
	if ids != nil {
		e.copies, e.all.picks = resize(e.copies, len(ids)), e.all.picks[:0]
		for i, id := range ids {
			if int(id) == e.all.rows() {
				e.all.picks, e.copies[i] = append(e.all.picks, int32(i)), 0
			}
			e.copies[e.all.picks[id]]++
		}
	}

	e.origin = e.chooseOrigin(e.all)
	e.usable = e.all.with(e.usable.picks[:0])
	limit := min(e.safeStep()*mostSteps, 1e280)
	if e.Bound < 1e-260 {
		return
	}
	allWithin := e.origin == nil && e.finder.largest < limit
	for i, pick := range e.all.picks {
		if allWithin || isWithin(e.all.row(i), e.origin, limit) {
			e.usable.picks = append(e.usable.picks, pick)
		}
	}
	e.correctionStep = e.chooseCorrectionStep()
}

func isWithin(row, origin []float64, limit float64) bool {
	for j, v := range row {
		if origin != nil {
			v -= origin[j]
		}
		if !(math.Abs(v) < limit) {
			return false
		}
	}
	return true
}

// settle puts the block on g, and reports whether it then meets the bound. For a
// bound on the mean, it shrinks g until it does.
func (e *Encoder) settle(g *grid) bool {
	if g == e.grid {
		return true
	}
	for try := 0; ; try++ {
		e.grid = g
		over := e.checkRows(g)
		if over <= 1 {
			return true
		}
		if e.grid = nil; !e.RMSE || g.kind == noGrid || try == 8 || g.scale/g.divisor < e.safeStep()/4 {
			return false
		}
		g.scale = shorten(g.scale * max((1-float64(int(1)<<try)/1024)/math.Sqrt(over), 0.5))
	}
}

// checkRows fills e.settled, and returns the block's miss, which must be at most 1.
func (e *Encoder) checkRows(g *grid) (over float64) {
	usable := e.usable
	if g.kind == noGrid {
		usable.picks = nil
	}
	e.k, e.exact = resize(e.k, usable.size()), resize(e.exact, e.all.rows())
	e.corrected, e.corrections, e.errors = e.corrected[:0], e.corrections[:0], Errors{}

	var worst, total miss
	next, indexed, values := 0, 0, 0
	for i, pick := range e.all.picks {
		row, copies := e.all.row(i), 1
		if e.ids != nil {
			copies = int(e.copies[pick])
		}
		var m miss
		if e.exact[i] = true; next < usable.rows() && usable.picks[next] == pick {
			if next == indexed { // a tile at a time, while it is in the cache
				indexed = min(next+tileRows(e.Width), usable.rows())
				e.index(g, e.k[next*e.Width:], usable.with(usable.picks[next:indexed]))
			}
			m, e.exact[i] = e.placeRow(g, rowOf(e.k, next, e.Width), row)
			next++
		}
		if e.exact[i] {
			m = e.exactMiss(row)
			e.errors.ExactRows += copies
		}
		if !e.exact[i] || m.actual > 0 { // so the bound holds with or without the exact rows
			values += copies * e.Width
		}
		n := float64(copies)
		worst = miss{max(worst.actual, m.actual), max(worst.held, m.held), max(worst.narrowed, m.narrowed)}
		total = miss{total.actual + float64(n*m.actual), total.held + float64(n*m.held), total.narrowed + float64(n*m.narrowed)}
		e.errors.Sum += float64(n * math.Sqrt(m.actual))
	}
	e.k = e.k[:len(e.corrected)*e.Width]
	e.errors.Worst, e.errors.Squares = math.Sqrt(worst.actual), total.actual
	if e.RMSE {
		n := float64(max(values, 1)) / doubt
		worst = miss{held: total.held / n, narrowed: total.narrowed / n}
	}
	e.narrows = e.Float32 || worst.narrowed <= 1
	return worst.held
}

// placeRow checks the point k of a row, corrects it if need be, and adds it to
// the rows of e.k, unless the row has to be stored exactly.
func (e *Encoder) placeRow(g *grid, k []int64, row []float64) (m miss, exact bool) {
	m = e.check(g, k, row)
	corrected := m.held > 1 && !e.RMSE && !g.onSimplex()
	before := len(e.corrections)
	if corrected {
		for j, v := range e.decoded {
			steps := int32(whole((row[j] - v) / e.correctionStep))
			e.corrections = append(e.corrections, steps)
			e.decoded[j] = v + float64(float64(steps)*e.correctionStep)
		}
		m = e.measure(e.decoded, row)
	}
	if m.held > 1 && !e.RMSE || !isFinite(m.held) {
		e.corrections = e.corrections[:before]
		return m, true
	}
	if into := rowOf(e.k, len(e.corrected), e.Width); &into[0] != &k[0] {
		copy(into, k)
	}
	e.corrected = append(e.corrected, corrected)
	return m, false
}

// exactMiss is zero, unless the row has more digits than the type that it is stored in.
func (e *Encoder) exactMiss(row []float64) miss {
	m := miss{narrowed: e.narrowedMiss(row, row)}
	if e.Float32 {
		m.actual, m.held = m.narrowed, m.narrowed
	}
	return m
}

// offer encodes the block with m on g, and keeps the result if it is the best so far.
func (e *Encoder) offer(g *grid, m model) (bytes float64) {
	if !e.settle(g) {
		return math.Inf(1)
	}
	how := method{repeats: e.ids != nil, narrows: e.narrows}
	c := entropy.NewWriter(e.spare)
	if how.repeats {
		codeRepeats(c, e.ids)
	}
	if len(e.k) > 0 {
		how.grid, how.model = g.kind, m.kind()
		codeFlags(c, e.exact)
		g.code(c)
		if !m.code(c, g, e.k, nil) {
			return math.Inf(1)
		}
		if !g.onSimplex() && codeFlags(c, e.corrected) > 0 {
			c.Float(e.correctionStep)
			var corrections entropy.Number
			for _, steps := range e.corrections {
				c.Signed(&corrections, int64(steps))
			}
		}
	}
	codeExactRows(c, e.Params, e.exact, e.all.row)
	e.spare = c.Finish()
	if cost := float64(1+len(e.spare)) * e.handicap(m.kind()); len(e.best) == 0 || cost < e.bestCost {
		e.best, e.bestErrors, e.bestCost = append(append(e.best[:0], how.pack()), e.spare...), e.errors, cost
	}
	return float64(1 + len(e.spare))
}

// HardestRow returns the row of x that rounding to float32 moves furthest.
func (e *Encoder) HardestRow(x []float64) (hardest int) {
	most := 0.0
	for i := range len(x) / e.Width {
		if m := e.exactMiss(rowOf(x, i, e.Width)).actual; m > most {
			hardest, most = i, m
		}
	}
	return hardest
}
