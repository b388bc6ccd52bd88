package block

import (
	"math"
	"slices"

	"github.com/anstar-go/anstar"
)

// mostSteps bounds a value, in the smallest steps that the encoder uses. It keeps
// what the lattice search is given well inside that search's limit of 2^50.
const mostSteps = 1 << 44

// A quantizer finds the grid's points near rows, and measures how near.
type quantizer struct {
	Params
	lifted, decoded []float64
	forms           []int64
}

// index writes to k the integers of a point of g close to each row. It is the
// closest point, except on countsGrid, where it is the first that is close enough.
func (q *quantizer) index(g *grid, k []int64, v view) {
	tile := tileRows(v.width)
	for start := 0; start < v.rows(); start += tile {
		part := v.with(v.picks[start:min(start+tile, v.rows())])
		into := k[start*v.width:][:part.size()]
		switch g.kind {
		case countsGrid:
			for i := range part.rows() {
				q.indexCounts(g, rowOf(into, i, v.width), part.row(i))
			}
		case simplexGrid:
			q.indexSimplex(g, into, part)
		default:
			for j := 0; j < v.width; {
				j += q.indexGroup(g, into, part, j)
			}
		}
	}
}

func tileRows(width int) int { return max(2048/width/16*16, 16) }

// search fills q.forms from q.lifted. Were it to fail, the points would be too
// far away, and be caught as any other such point is.
func (q *quantizer) search(family anstar.Family, dim int) {
	q.forms = resize(q.forms, len(q.lifted))
	lattice, err := anstar.New(family, dim)
	if err != nil || anstar.ClosestInt(lattice, q.forms, q.lifted) != nil {
		clear(q.forms)
	}
}

// indexGroup does the group of columns that starts at first, and returns its length.
func (q *quantizer) indexGroup(g *grid, k []int64, v view, first int) int {
	kind, n := g.groupAt(first)
	axes, gain, extra := g.axes[first:first+n], g.divisor/g.scale, 0
	if kind == helmertGroup {
		extra = 1
	}
	q.lifted = resize(q.lifted, v.rows()*(n+extra))
	for i := range v.rows() {
		x, y := v.row(i)[first:first+n], rowOf(q.lifted, i, n+extra)
		y[0], y = 0, y[extra:][:n]
		if g.origin != nil {
			for j, origin := range g.origin[first : first+n] {
				y[j] = x[j] - origin
			}
			x = y
		}
		if kind != helmertGroup {
			for j, value := range x {
				y[j] = float64(value * gain)
			}
			continue
		}
		lift(y, x, axes, gain)
	}

	q.search([...]anstar.Family{anstar.Zn, anstar.AnStar, anstar.DnStar, anstar.E8}[kind], n)
	for i := range v.rows() {
		form, out := rowOf(q.forms, i, n+extra), rowOf(k, i, v.width)[first:first+n]
		switch kind {
		case znGroup:
			copy(out, form)
		case helmertGroup:
			lessFirst(out, form)
		default:
			var carry int64
			for j, a := range axes {
				out[j] = (form[j] + carry&a.mask) >> (a.stride >> 1) // strides are 1, 2 and 4
				carry = carry&a.keep + a.weight*out[j]
			}
		}
	}
	return n
}

// lift turns Helmert coordinates x, times gain, into the values after a first 0.
// Inlined, its loop and the next would spill registers.
//
//go:noinline
func lift(y, x []float64, axes []*axis, gain float64) {
	y, x = y[:len(axes)], x[:len(axes)]
	mean, place := 0.0, 2.0
	for j, a := range axes {
		drift := float64(x[j] * float64(gain*a.unit))
		y[j] = mean + float64(drift*place)
		mean, place = mean+drift, place+1
	}
}

//go:noinline
func lessFirst(dst, form []int64) {
	first := form[0]
	for j, value := range form[1:][:len(dst)] {
		dst[j] = value - first
	}
}

func (q *quantizer) indexSimplex(g *grid, k []int64, v view) {
	q.lifted = resize(q.lifted, v.size())
	for i := range v.rows() {
		for j, p := range v.row(i) {
			q.lifted[i*v.width+j] = float64(p * float64(g.resolution))
		}
	}
	q.search(anstar.AnStar, v.width-1)
	n := int64(v.width)
	for i := range v.rows() {
		// Adding to every count leaves the point alone. Totals are kept near M.
		counts := rowOf(q.forms, i, v.width)
		least := slices.Min(counts)
		shift := max(g.resolution+(n-1)/2-(sum(counts)-n*least), 0)/n - least
		for j := range counts {
			counts[j] += shift
		}
		putCounts(rowOf(k, i, v.width), counts)
	}
}

func sum(values []int64) (total int64) {
	for _, v := range values {
		total += v
	}
	return total
}

func putCounts(k, counts []int64) {
	copy(k[1:], counts)
	k[0] = sum(counts)
}

// indexCounts tries the grid's total, then those beside it if it is small, as
// for votes, and then ever larger ones.
func (q *quantizer) indexCounts(g *grid, k []int64, p []float64) {
	const smallTotal = 32
	total := g.resolution
	if q.tryTotal(g, k, p, total) {
		return
	}
	for _, step := range []int64{-1, 1, -2, 2} {
		if total <= smallTotal && total+step > 0 && q.tryTotal(g, k, p, total+step) {
			return
		}
	}
	for total < mostTotal {
		if total = min(total+total/4+1, mostTotal); q.tryTotal(g, k, p, total) {
			return
		}
	}
}

// tryTotal writes to k the counts with that total that are closest to p, and
// reports whether they are close enough.
func (q *quantizer) tryTotal(g *grid, k []int64, p []float64, total int64) bool {
	if len(p) == 1 {
		k[0] = total
		return true
	}

	// Counts with a given total are A_n, moved off the origin.
	q.lifted = resize(q.lifted, len(p))
	for j, v := range p {
		q.lifted[j] = float64(v * float64(total))
	}
	q.lifted[0] -= float64(total)
	q.search(anstar.An, len(p)-1)
	q.forms[0] += total
	putCounts(k, q.forms)
	return q.check(g, k, p).held <= 1
}

// A miss is the square of a row's error, in units of the square of the bound.
type miss struct {
	actual float64

	// held is what the encoder holds to the bound. Where that costs little, it
	// leaves room for the row to be rounded to float32, or printed as one.
	held float64

	narrowed float64 // no less than the miss after rounding to float32
}

const (
	// doubt covers the rounding errors of a sum of MaxValues squares.
	doubt = 1 + 0x1p-30

	mostSlack = 1.0 / 64
)

// check decodes k into q.decoded, before rounding, and measures it against row.
func (q *quantizer) check(g *grid, k []int64, row []float64) miss {
	q.decoded = resize(q.decoded, len(row))
	valid := g.point(q.decoded, k)
	for j := 0; q.KeepZeros && j < len(row); j++ {
		valid = valid && (row[j] != 0 || q.decoded[j] == 0)
	}
	if !valid {
		return miss{math.Inf(1), math.Inf(1), math.Inf(1)}
	}
	return q.measure(q.decoded, row)
}

func (q *quantizer) measure(decoded, row []float64) miss {
	perBound := 1 / q.Bound
	actual, norm := distance(decoded, row, perBound, q.Float32)
	m := miss{actual, float64(actual * doubt), float64(actual * doubt)}
	if q.Simplex { // dividing by the sum was not exact
		m.held = square(math.Sqrt(m.held) + float64(float64(len(row))*0x1p-52*perBound))
	}
	if slack := q.slack(norm); slack <= mostSlack {
		slack = float64(slack * q.rowShare())
		m.held = square(math.Sqrt(m.held) + slack)
		m.narrowed = m.held
	} else if !q.Float32 {
		m.narrowed = q.narrowedMiss(decoded, row)
	}
	if m.held != m.held {
		m.held = math.Inf(1)
	}
	return m
}

// distance returns the squares of the row's error, scaled, and of its length.
//
//go:noinline
func distance(decoded, row []float64, scale float64, narrow bool) (miss, norm float64) {
	for j, v := range decoded[:len(row)] {
		if narrow {
			v = float64(float32(v))
		}
		miss += square((v - row[j]) * scale)
		norm += square(v)
	}
	return miss, norm
}

// rowShare is a row's part of the bound, in units of the bound.
func (p Params) rowShare() float64 {
	if p.RMSE {
		return math.Sqrt(float64(p.Width))
	}
	return 1
}

// slack is how far rounding to float32 can move a row whose squares have this
// sum, as a part of the row's share of the bound.
func (p Params) slack(squares float64) float64 {
	const tiny, huge = 0x1p-139, 0x1p254
	if squares > huge {
		return math.Inf(1)
	}
	return (float64(math.Sqrt(squares)*0x1p-24) + tiny) / p.Bound / p.rowShare()
}

func (q *quantizer) narrowedMiss(decoded, row []float64) (total float64) {
	for j, v := range decoded {
		if isFinite(v) {
			total += square((float64(float32(v)) - row[j]) / q.Bound)
		}
	}
	return float64(total * doubt)
}

// usedBound is the bound, or as much of it as leaves the encoder's sums finite.
func (p Params) usedBound() float64 { return min(p.Bound, 1e260) }

// safeStep is the step at which plain rounding keeps any row within its share.
func (p Params) safeStep() float64 {
	return 2 * p.usedBound() * p.rowShare() / math.Sqrt(float64(p.Width))
}
