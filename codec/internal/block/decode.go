package block

import "github.com/anstar-go/anstar/codec/internal/entropy"

// A method is the first byte of a block.
type method struct {
	grid    gridKind
	model   modelKind
	repeats bool
	narrows bool // the bound still holds if the values are rounded to float32
}

const (
	repeatsBit = 1 << 6
	narrowsBit = 1 << 7
)

func (m method) pack() byte {
	b := byte(m.grid) | byte(m.model)<<3
	if m.repeats {
		b |= repeatsBit
	}
	if m.narrows {
		b |= narrowsBit
	}
	return b
}

func methodOf(data []byte) (m method, valid bool) {
	if len(data) == 0 {
		return m, false
	}
	b := data[0]
	m = method{gridKind(b & 7), modelKind(b >> 3 & 7), b&repeatsBit != 0, b&narrowsBit != 0}
	return m, m.grid < gridKinds && m.model < modelKinds
}

// Describe names the grid and the model of a block.
func Describe(data []byte) (string, error) {
	m, valid := methodOf(data)
	if !valid {
		return "", ErrInvalid
	}
	name := gridNames[m.grid]
	if m.grid != noGrid {
		name += ", " + modelNames[m.model]
	}
	if m.repeats {
		name += ", repeats"
	}
	return name, nil
}

// A Decoder decodes blocks, and keeps its memory from one to the next.
type Decoder struct {
	Params
	space            workspace
	ids              []int32
	exact, corrected []bool
	k                []int64
}

// Decode fills x, which has the block's size. It reports whether the bound still
// holds if the values are rounded to float32.
func (d *Decoder) Decode(x []float64, data []byte) (narrows bool, err error) {
	m, valid := methodOf(data)
	if !valid || m.grid != noGrid && d.Simplex != (m.grid >= countsGrid) {
		return false, ErrInvalid
	}
	c, rows := entropy.NewReader(data[1:]), len(x)/d.Width
	if m.repeats {
		d.ids = resize(d.ids, rows)
		if rows = codeRepeats(c, d.ids); rows == 0 {
			return false, ErrInvalid
		}
	}
	d.exact = resize(d.exact, rows)
	if m.grid == noGrid {
		fill(d.exact, true)
	} else if !d.readGridRows(c, m, x) {
		return false, ErrInvalid
	}
	if !codeExactRows(c, d.Params, d.exact, func(i int) []float64 { return rowOf(x, i, d.Width) }) {
		return false, ErrInvalid
	}
	if m.repeats {
		spreadDistinct(x, d.ids, d.Width)
	}
	return m.narrows, nil
}

func (d *Decoder) readGridRows(c *entropy.Coder, m method, x []float64) bool {
	rows := len(d.exact) - codeFlags(c, d.exact)
	g := newGrid(m.grid, d.Width)
	d.k, d.corrected = resize(d.k, rows*d.Width), resize(d.corrected, rows)
	if rows == 0 || !g.code(c) || !d.space.newModel(m.model).code(c, g, d.k, nil) {
		return false
	}
	var step float64
	if !g.onSimplex() && codeFlags(c, d.corrected) > 0 {
		if step = c.Float(0); !isPositive(step) {
			return false
		}
	}
	var corrections entropy.Number
	next := 0
	for i, exact := range d.exact {
		if exact {
			continue
		}
		row := rowOf(x, i, d.Width)
		if !g.point(row, rowOf(d.k, next, d.Width)) {
			return false
		}
		if step > 0 && d.corrected[next] {
			for j := range row {
				row[j] += float64(float64(c.Signed(&corrections, 0)) * step)
			}
		}
		if !d.round(row) {
			return false // CPUs differ in the NaNs that they make
		}
		next++
	}
	return true
}

// codeExactRows writes or reads the rows whose flags are set.
func codeExactRows(c *entropy.Coder, p Params, exact []bool, row func(i int) []float64) bool {
	var coder *exactCoder
	for i, isExact := range exact {
		if !isExact {
			continue
		}
		if coder == nil {
			coder = newExactCoder(p)
		}
		if !coder.code(c, row(i)) {
			return false
		}
	}
	return true
}

func fill[T any](s []T, v T) {
	for i := range s {
		s[i] = v
	}
}
