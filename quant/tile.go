package quant

import (
	"errors"
	"sync"

	"github.com/anstar-go/anstar"
)

// A tile is a few rows on their way through the maps, the search and the check,
// with the scratch for each stage. It is small enough to stay in the cache, and
// nothing reaches the caller's dst until the last stage has passed it.
type tile struct {
	*plan
	start  int   // the first row, counted in the caller's slices
	number int64 // and as the dither counts it
	rows   int
	err    error

	moved, offsets, lifted, squares, points64 []float64
	points32                                  []float32
	form, index, digits, coarse               []int64
	steps                                     []step
}

var tiles = sync.Pool{New: func() any { return new(tile) }}

// tileRows suits the vector search, which takes up to 16 rows at a time.
func tileRows(width int) int {
	return min(max(1<<16/width, 1), 16*max(48/width, 1))
}

// eachTile does work on each tile of a slice of whole rows, until one fails.
func (q Quantizer) eachTile(values int, work func(*tile)) error {
	t := tiles.Get().(*tile)
	t.plan = q.plan
	rows := values / t.dim
	for t.start = 0; t.start < rows && t.err == nil; t.start += t.tileRows {
		t.number, t.rows = q.firstRow+int64(t.start), min(t.tileRows, rows-t.start)
		work(t)
	}
	err := t.err
	t.plan, t.err = nil, nil
	tiles.Put(t)
	return err
}

// fail cuts the tile short before a row. The later stages go on with the rows
// that are left, and may find an earlier fault.
func (t *tile) fail(row, col int, cause error) {
	t.rows, t.err = row, &anstar.RowError{Row: t.start + row, Col: col, Err: cause}
}

// rowsOf returns the tile's part of one of the caller's slices.
func rowsOf[T any](t *tile, all []T) []T { return all[t.start*t.dim:][:t.rows*t.dim] }

func (t *tile) forms() []int64 { return sized(&t.form, t.rows*t.width) }

// lift returns src in the lattice's coordinates.
func lift[F anstar.Float](t *tile, src []F) []float64 {
	y := sized(&t.lifted, t.rows*t.width)
	if t.origin == nil {
		toLattice(t.frame, y, src)
		return y
	}
	moved := sized(&t.moved, len(src))
	for at := 0; at < len(src); at += t.dim {
		subtract(moved[at:], src[at:], t.origin)
	}
	if t.metric != nil {
		t.metric.whiten(moved)
	}
	if t.dither {
		t.drawDither()
		add(moved, t.offsets, moved)
	}
	toLattice(t.frame, y, moved)
	return y
}

// search finds the integer forms of the points nearest src.
func search[F anstar.Float](t *tile, src []F) {
	l := t.frame.lattice
	err := anstar.ClosestInt(l, t.forms(), lift(t, src))
	if rowErr, ok := errors.AsType[*anstar.RowError](err); ok {
		failToLift(t, src, rowErr.Row*l.Width()/t.width)
	}
}

// failToLift reports a row whose lattice coordinates are of no use.
func failToLift[F anstar.Float](t *tile, src []F, row int) {
	values := src[row*t.dim:][:t.dim]
	if col := firstNotFinite(values); col >= 0 {
		t.fail(row, col, errNotFinite(float64(values[col])))
	} else {
		t.fail(row, -1, errTooFar)
	}
}

// decodable returns the tile's rows of index, up to the first that is too large.
func decodable(t *tile, index []int64) []int64 {
	l, u := t.frame.lattice, rowsOf(t, index)
	if at := firstBeyond(u, indexLimit(l)); at >= 0 {
		t.fail(at/t.dim, at%t.dim, errIndexRange(l, u[at]))
	}
	return rowsOf(t, index)
}

// place returns the points of the tile's integer forms, in the user's
// coordinates. It undoes the steps of lift, and rounds to F once. The tile's
// dither must have been drawn.
func place[F anstar.Float](t *tile) []F {
	scratch, ok := any(&t.points64).(*[]F)
	if !ok {
		scratch = any(&t.points32).(*[]F)
	}
	points := sized(scratch, t.rows*t.dim)
	if t.origin == nil {
		fromForm(t.frame, points, t.forms())
		return points
	}
	moved := sized(&t.moved, len(points))
	fromForm(t.frame, moved, t.forms())
	if t.dither {
		subtract(moved, moved, t.offsets[:len(moved)])
	}
	if t.metric != nil {
		t.metric.unwhiten(moved)
	}
	for at := 0; at < len(points); at += t.dim {
		add(points[at:], moved[at:], t.origin)
	}
	return points
}

// subtract writes a - b, for as many values as b has.
func subtract[A, B anstar.Float](dst []float64, a []A, b []B) {
	dst, a = dst[:len(b)], a[:len(b)]
	for j, v := range b {
		dst[j] = float64(a[j]) - float64(v)
	}
}

// add writes a + b, for as many values as b has.
func add[F anstar.Float](dst []F, a, b []float64) {
	dst, a = dst[:len(b)], a[:len(b)]
	for j, v := range b {
		dst[j] = F(a[j] + v)
	}
}

// sized returns the first n values of *s, which it replaces if they do not fit.
func sized[T any](s *[]T, n int) []T {
	if n > len(*s) {
		*s = make([]T, n)
	}
	return (*s)[:n]
}
