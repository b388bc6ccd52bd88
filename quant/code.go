package quant

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/anstar-go/anstar"
)

// A Code is a Voronoi code, also called a nested-lattice code. With the ratio r
// it has r^n points: those of the lattice that lie in the origin's cell, enlarged
// r times. Each is named by n digits from 0 to r-1, so it takes log2(r) bits a
// value.
//
// A Code works on indexes, so it serves every [Quantizer] of its lattice. One of
// its rows is one block of the Quantizer's. It is immutable. The zero value is no
// code.
type Code struct {
	rows  Quantizer // for the shape and the scratch; its scale plays no part
	ratio int64
	group group
}

// NewCode returns the Voronoi code of l with the given ratio. It gives
// [anstar.ErrRange] unless the ratio is from 2 to 2^61 over l.Width().
func NewCode(l anstar.Lattice, ratio int64) (Code, error) {
	q, err := New(l, 1, Options{})
	if err != nil {
		return Code{}, err
	}
	if ratio < 2 || ratio > indexLimit(l) {
		return Code{}, fmt.Errorf("quant: the ratio %d is %w: for %v it must be from 2 to %d", ratio, anstar.ErrRange, l, indexLimit(l))
	}
	return Code{q, ratio, densestGroup(uint64(ratio))}, nil
}

// Encode writes to digits each row of index, modulo the ratio. It takes any
// integers.
//
// A row overloads the code if it is not one of the code's points. [Code.Decode]
// then gives another point, far away. Unless overload is nil, which saves a
// search, it has a value for each row, and Encode sets it for those rows and
// clears it for the rest.
func (c Code) Encode(digits []int64, overload []bool, index []int64) error {
	if err := c.checkRows(digits, index); err != nil {
		return err
	}
	n := c.rows.Dim()
	if overload != nil {
		if err := cmp.Or(checkOutput("overload", overload, len(index)/n, 1, index), checkApart("overload", overload, "digits", digits)); err != nil {
			return err
		}
	}
	return c.rows.eachTile(len(index), func(t *tile) {
		u, reduced := rowsOf(t, index), sized(&t.digits, t.rows*n)
		for j, v := range u {
			reduced[j] = modulo(v, c.ratio)
		}
		if overload != nil {
			points := c.pointsOf(t, reduced)
			for i := range t.rows {
				overload[t.start+i] = !slices.Equal(points[i*n:][:n], u[i*n:][:n])
			}
		}
		copy(rowsOf(t, digits), reduced)
	})
}

// Decode writes to index the code's point for each row of digits. A digit that
// is not from 0 to r-1 gives [anstar.ErrRange].
func (c Code) Decode(index, digits []int64) error {
	if err := c.checkRows(index, digits); err != nil {
		return err
	}
	return c.rows.eachTile(len(digits), func(t *tile) {
		part := rowsOf(t, digits)
		if at := c.firstNoDigit(part); at >= 0 {
			t.fail(at/t.dim, at%t.dim, c.errNoDigit(part[at]))
		}
		points := c.pointsOf(t, rowsOf(t, digits))
		copy(rowsOf(t, index), points)
	})
}

// pointsOf returns the index of w - r·closest(w/r), where w has the digits for
// its index. Many w/r lie on a border. The search is exact and its tie rule
// moves with the lattice, so every member of w's coset would give this point.
func (c Code) pointsOf(t *tile, digits []int64) []int64 {
	l, w := t.frame.lattice, t.forms()
	indexToForm(l, w, digits)
	den := c.ratio
	if t.frame.doubled() {
		den *= 2
	}
	coarse := sized(&t.coarse, len(w))
	// It cannot fail: den is positive, and |w/den| is under 2^22.
	_ = anstar.ClosestRational(l, coarse, w, den)
	for j, k := range coarse {
		w[j] -= c.ratio * k
	}
	index := sized(&t.index, len(digits))
	formToIndex(l, index, w)
	return index
}

func (c Code) checkRows(dst, src []int64) error {
	if c.ratio == 0 {
		return errNoCode
	}
	return checkRows(c.rows, dst, src)
}

func (c Code) firstNoDigit(digits []int64) int {
	return slices.IndexFunc(digits, func(d int64) bool { return uint64(d) >= uint64(c.ratio) })
}

func (c Code) errNoDigit(d int64) error {
	return fmt.Errorf("%d is %w: the digits of this code are 0 to %d", d, anstar.ErrRange, c.ratio-1)
}
