package quant

import (
	"math"
	"slices"
)

// A ceiling bounds the last coordinate of the points of a zonotope, given the
// others. The zonotope is the set of sum(λ_c·g_c) with every |λ_c| <= 1.
//
// Write each generator g_c as (a_c, b_c), with b_c its last coordinate. For any
// vector w at all, a point (p, t) of the zonotope has
//
//	t <= w·p + sum(|b_c - w·a_c|),
//
// and the best w gives the true greatest t. The dual simplex method looks for
// that w, starting from the one for the p before, which is seldom more than a few
// pivots away. The bound is then worked out from w alone, so a fault of rounding
// in the pivots can only loosen it.
type ceiling struct {
	dim     int         // of p
	a       [][]float64 // the first dim are positive multiples of the unit vectors
	b       []float64
	extents []float64 // of the zonotope, along each coordinate

	w      []float64
	height float64 // the bound at p = 0

	basis   []int       // the generators whose λ is free
	inverse [][]float64 // of the matrix of their a_c
	side    []float64   // λ_c: 1 or -1, and 0 in the basis
	reduced []float64   // b_c - w·a_c, perturbed
	corner  []float64   // sum(side_c·a_c)

	rest, slopes []float64
	ahead        []int
	age          int   // pivots since reset
	work         int64 // about the number of multiplications so far
}

const (
	// The pivots' rounding adds up, so they start afresh after so many.
	maxPivotAge = 2000
	// Many generators of a cell lie in one facet. Moving each b_c by up to this
	// breaks the ties among them, on which the method would cycle.
	perturbation = 0x1p-30
)

// newCeiling takes generators of dim+1 values.
func newCeiling(generators [][]float64, dim int) *ceiling {
	count := len(generators)
	z := &ceiling{
		dim: dim, a: make([][]float64, count), b: make([]float64, count), extents: make([]float64, dim+1),
		w: make([]float64, dim), basis: make([]int, dim), inverse: newMatrix(dim, dim),
		side: make([]float64, count), reduced: make([]float64, count), corner: make([]float64, dim),
		rest: make([]float64, dim), slopes: make([]float64, count),
	}
	for c, g := range generators {
		z.a[c], z.b[c] = g[:dim], g[dim]
		for i := range z.extents {
			z.extents[i] += math.Abs(g[i])
		}
	}
	z.reset()
	return z
}

func (z *ceiling) reset() {
	perturbed := func(c int) float64 { return z.b[c] + float64(perturbation*randomShare(0, uint64(c))) }
	for i, row := range z.inverse {
		clear(row)
		z.basis[i], row[i], z.w[i] = i, 1/z.a[i][i], perturbed(i)/z.a[i][i]
		z.side[i], z.reduced[i] = 0, 0
	}
	for c := z.dim; c < len(z.a); c++ {
		z.reduced[c] = perturbed(c) - dot(z.w, z.a[c])
		z.side[c] = math.Copysign(1, z.reduced[c])
	}
	clear(z.corner)
	for c, a := range z.a {
		addMultiple(z.corner, z.side[c], a)
	}
	z.age = 0
	z.setHeight()
}

// over returns a bound that no point of the zonotope that starts with p exceeds.
func (z *ceiling) over(p []float64) float64 {
	if z.age > maxPivotAge {
		z.reset()
	}
	age := z.age
	for range 8 * len(z.a) {
		if row, lambda := z.worstRow(p); row < 0 || !z.pivot(row, lambda) {
			break
		}
	}
	if z.age != age {
		z.setHeight()
	}
	if bound := z.height + dot(z.w, p); bound < z.extents[z.dim] {
		return bound
	}
	return z.extents[z.dim] * (1 + 0x1p-40)
}

// setHeight allows for the rounding of every sum and product in the bound, those
// of w·p included: no term is larger than scale.
func (z *ceiling) setHeight() {
	height, scale := 0.0, z.extents[z.dim]+1
	for c, a := range z.a {
		height += math.Abs(z.b[c] - dot(z.w, a))
	}
	for i, w := range z.w {
		scale += float64(math.Abs(w) * (z.extents[i] + 1))
	}
	z.height = height + float64(scale*float64(len(z.a)+z.dim+8)*0x1p-51)
	z.work += int64(len(z.a) * (z.dim + 2))
}

// worstRow returns the place in the basis of the λ that is farthest outside
// [-1, 1], and that λ. The place is -1 if none is outside: w is then the best.
func (z *ceiling) worstRow(p []float64) (row int, lambda float64) {
	for i, v := range p {
		z.rest[i] = v - z.corner[i]
	}
	row, lambda = -1, 1+0x1p-40
	for i, inverse := range z.inverse {
		if v := dot(inverse, z.rest); math.Abs(v) > math.Abs(lambda) {
			row, lambda = i, v
		}
	}
	z.work += int64(z.dim*z.dim + 16)
	return row, lambda
}

// pivot takes one generator out of the basis, and moves w along the edge that
// this opens for as long as the bound falls. It reports whether w could move.
func (z *ceiling) pivot(row int, lambda float64) bool {
	sign, direction := math.Copysign(1, lambda), z.inverse[row]
	z.ahead = z.ahead[:0]
	for c, a := range z.a {
		z.slopes[c] = float64(sign * dot(direction, a))
		if z.side[c]*z.slopes[c] < -0x1p-30 {
			z.ahead = append(z.ahead, c)
		}
	}
	z.work += int64(len(z.a) * (z.dim + 8))
	if len(z.ahead) == 0 {
		return false
	}
	entering := z.passCorners(math.Abs(lambda) - 1)
	distance := math.Abs(z.reduced[entering] / z.slopes[entering])
	addMultiple(z.reduced, distance, z.slopes)
	addMultiple(z.w, -sign*distance, direction)

	z.setSide(z.basis[row], sign)
	z.setSide(entering, 0)
	z.basis[row], z.reduced[entering] = entering, 0
	divisor := sign * z.slopes[entering]
	for i := range direction {
		direction[i] /= divisor
	}
	for i, other := range z.inverse {
		if i != row {
			addMultiple(other, -dot(other, z.a[entering]), direction)
		}
	}
	z.age++
	return true
}

// passCorners walks w past the generators ahead, nearest first. The bound falls
// at the rate fall, and more slowly after each. It returns the one that stops it.
func (z *ceiling) passCorners(fall float64) int {
	for {
		nearest, least := 0, math.Inf(1)
		for i, c := range z.ahead {
			if distance := math.Abs(z.reduced[c] / z.slopes[c]); distance < least {
				nearest, least = i, distance
			}
		}
		c := z.ahead[nearest]
		if fall -= float64(2 * math.Abs(z.slopes[c])); fall <= 0 || len(z.ahead) == 1 {
			return c
		}
		z.setSide(c, -z.side[c])
		z.ahead = slices.Delete(z.ahead, nearest, nearest+1)
	}
}

func (z *ceiling) setSide(c int, side float64) {
	addMultiple(z.corner, side-z.side[c], z.a[c])
	z.side[c] = side
}

// addMultiple adds factor·v to dst.
func addMultiple(dst []float64, factor float64, v []float64) {
	v = v[:len(dst)]
	for i, x := range v {
		dst[i] += float64(factor * x)
	}
}

func newMatrix(rows, width int) [][]float64 {
	matrix, values := make([][]float64, rows), make([]float64, rows*width)
	for i := range matrix {
		matrix[i] = values[i*width:][:width:width]
	}
	return matrix
}

// randomShare returns the ith of a fixed sequence of random numbers in [0, 1).
func randomShare(seed, i uint64) float64 { return float64(float64(draw(seed, i+1)>>11) * 0x1p-53) }
