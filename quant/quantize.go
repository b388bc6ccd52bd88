package quant

import (
	"fmt"
	"math"

	"github.com/anstar-go/anstar"
)

// Quantize writes to dst the point nearest each row of src. It measures each
// point as it is in dst's type, and gives [ErrBound] for one that rounding has
// carried past the bound.
func Quantize[D, S anstar.Float](q Quantizer, dst []D, src []S) error {
	if err := checkRows(q, dst, src); err != nil {
		return err
	}
	return q.eachTile(len(src), func(t *tile) {
		points := nearest[D](t, rowsOf(t, src))
		copy(rowsOf(t, dst), points)
	})
}

// Index writes to dst the index of the point nearest each row of src: q.Dim()
// integers, the point's coordinates in a basis of the lattice. It checks the
// bound on the float64 point that [Decode] gives.
func Index[F anstar.Float](q Quantizer, dst []int64, src []F) error {
	if err := checkRows(q, dst, src); err != nil {
		return err
	}
	return q.eachTile(len(src), func(t *tile) {
		index := nearestIndex(t, rowsOf(t, src))
		copy(rowsOf(t, dst), index)
	})
}

// Keys writes to dst, one value a row, the [Key] of the index that [Index] gives.
func Keys[F anstar.Float](q Quantizer, dst []uint64, src []F) error {
	rows, err := q.countRows(len(src))
	if err != nil {
		return err
	}
	if err := checkOutput("dst", dst, rows, 1, src); err != nil {
		return err
	}
	return q.eachTile(len(src), func(t *tile) {
		index := nearestIndex(t, rowsOf(t, src))
		for i := range t.rows {
			dst[t.start+i] = Key(index[i*t.dim:][:t.dim])
		}
	})
}

// Decode writes to dst the point that each row of index names, in the same bits
// that [Quantize] gives. Any integers name a point, up to a magnitude of 2^61
// over the lattice's width; past that, or past the range of F, it gives
// [anstar.ErrRange].
//
// Decode has no original to measure against. If F is float32, the bound holds
// for the rows that [Quantize] takes with that type.
func Decode[F anstar.Float](q Quantizer, dst []F, index []int64) error {
	if err := checkRows(q, dst, index); err != nil {
		return err
	}
	return q.eachTile(len(index), func(t *tile) {
		u := decodable(t, index)
		indexToForm(t.frame.lattice, t.forms(), u)
		if t.dither {
			t.drawDither()
		}
		points := place[F](t)
		if at := firstNotFinite(points); at >= 0 {
			t.fail(at/t.dim, at%t.dim, fmt.Errorf("the point is %w of %T", anstar.ErrRange, F(0)))
		}
		copy(rowsOf(t, dst), points)
	})
}

// Distance writes to dst, one value a row, how far each row of points is from
// the same row of src, under q's metric. A value is at most q's bound exactly
// when the true distance is. It is NaN or infinite for a row that has such a
// value, or whose squared distance overflows.
func Distance[D, S anstar.Float](q Quantizer, dst []float64, points []D, src []S) error {
	rows, err := q.countRows(len(src))
	if err != nil {
		return err
	}
	if len(points) != len(src) {
		return fmt.Errorf("quant: %w: points has %d values and src has %d", anstar.ErrShape, len(points), len(src))
	}
	if err := checkOutput("dst", dst, rows, 1, src); err != nil {
		return err
	}
	if err := checkOutput("dst", dst, rows, 1, points); err != nil {
		return err
	}
	return q.eachTile(len(src), func(t *tile) {
		a, b := rowsOf(t, points), rowsOf(t, src)
		for i, square := range squaredDistances(t, a, b) {
			if isWithin(&t.ruler, square, a[i*t.dim:][:t.dim], b[i*t.dim:][:t.dim]) {
				dst[t.start+i] = min(math.Sqrt(square), t.bound)
			} else {
				dst[t.start+i] = max(math.Sqrt(square), math.Nextafter(t.bound, math.Inf(1)))
			}
		}
	})
}

// nearest returns the checked points of a tile's rows, and leaves their integer
// forms in the tile.
func nearest[D, S anstar.Float](t *tile, src []S) []D {
	search(t, src)
	points := place[D](t)
	for i, square := range squaredDistances(t, points, src[:len(points)]) {
		if square <= t.inside || isWithin(&t.ruler, square, points[i*t.dim:][:t.dim], src[i*t.dim:][:t.dim]) {
			continue
		}
		t.fail(i, -1, errMiss[D](math.Sqrt(square), t.bound))
		break
	}
	return points
}

// nearestIndex returns the indexes of a tile's rows, each one that Decode takes.
func nearestIndex[F anstar.Float](t *tile, src []F) []int64 {
	nearest[float64](t, src)
	l := t.frame.lattice
	if at := firstBeyond(t.forms(), indexLimit(l)); at >= 0 {
		t.fail(at/t.width, -1, errTooFar)
	}
	index := sized(&t.index, t.rows*t.dim)
	formToIndex(l, index, t.forms())
	if at := firstBeyond(index, indexLimit(l)); at >= 0 {
		t.fail(at/t.dim, -1, errTooFar)
	}
	return index
}
