package quant

import (
	"cmp"
	"math"
	"slices"

	"github.com/anstar-go/anstar"
)

// Enclose writes the simplex of lattice points that holds each row of src: to
// index the n+1 vertices, each an index of n integers, and to weights their n+1
// weights. The weights are not negative and sum to 1, and the weighted sum of
// the vertices is the row, but for rounding. The nearest point is always a
// vertex. Vertex i is the one whose integers sum to i modulo n+1.
//
// It gives [anstar.ErrRange] unless q is A_n^* in one block.
func Enclose[F anstar.Float](q Quantizer, index []int64, weights []float64, src []F) error {
	n := q.Dim()
	if err := checkSimplexes(q, "index", index, int64(n), weights, src); err != nil {
		return err
	}
	return eachSimplex(q, weights, src, func(row, vertex int, u []int64, steps []step) {
		vertices := index[row*(n+1)*n:]
		copy(vertices[vertex*n:], u)
		for _, s := range steps {
			u[s.col]++
			vertex = nextVertex(vertex, n)
			copy(vertices[vertex*n:], u)
		}
	})
}

// EncloseKeys is [Enclose] with the [Key] of each vertex in place of its index.
// A row takes time n·log(n), where Enclose takes n².
func EncloseKeys[F anstar.Float](q Quantizer, keys []uint64, weights []float64, src []F) error {
	if err := checkSimplexes(q, "keys", keys, 1, weights, src); err != nil {
		return err
	}
	n := q.Dim()
	return eachSimplex(q, weights, src, func(row, vertex int, u []int64, steps []step) {
		vertices, sum := keys[row*(n+1):], sumOfTerms(u)
		vertices[vertex] = keyOfSum(sum)
		for _, s := range steps {
			sum += keyTerm(s.col, u[s.col]+1) - keyTerm(s.col, u[s.col])
			vertex = nextVertex(vertex, n)
			vertices[vertex] = keyOfSum(sum)
		}
	})
}

func checkSimplexes[V any, F anstar.Float](q Quantizer, name string, vertices []V, perVertex int64, weights []float64, src []F) error {
	rows, err := q.countAnStarRows(len(src))
	if err != nil {
		return err
	}
	count := int64(q.Dim() + 1)
	return cmp.Or(
		checkOutput(name, vertices, rows, count*perVertex, src),
		checkOutput("weights", weights, rows, count, src),
		checkApart(name, vertices, "weights", weights))
}

// A step leads from one vertex to the next, by adding 1 to a column of the index.
type step struct {
	fraction float64
	col      int
}

// eachSimplex writes the weights of each row, and passes visit the first vertex,
// as its number and its index u, and the steps to the others.
//
// In the lattice's coordinates a row y starts with 0. So the first vertex has
// the index floor(y), and the steps take the fractions from the greatest down.
// The fraction of a value between -1 and 0 may round, even to 1. That moves the
// row by 2^-54 and cannot lose the nearest point, whose weight is 1/(n+1) or more.
func eachSimplex[F anstar.Float](q Quantizer, weights []float64, src []F, visit func(row, vertex int, u []int64, steps []step)) error {
	return q.eachTile(len(src), func(t *tile) {
		n, part := t.dim, rowsOf(t, src)
		y, u, steps := lift(t, part), sized(&t.index, n), sized(&t.steps, n)
		limit := float64(min(searchLimit, indexLimit(t.frame.lattice)/2))
		for i := range t.rows {
			sum := int64(0)
			for col, v := range y[i*(n+1)+1:][:n] {
				if !(math.Abs(v) < limit) {
					failToLift(t, part, i)
					return
				}
				floor := math.Floor(v)
				u[col], steps[col] = int64(floor), step{v - floor, col}
				sum += u[col]
			}
			slices.SortFunc(steps, greatestFirst)
			first := int(modulo(sum, int64(n+1)))
			writeWeights(weights[(t.start+i)*(n+1):], first, steps)
			visit(t.start+i, first, u, steps)
		}
	})
}

// searchLimit is the magnitude at which package anstar refuses a value.
const searchLimit = 1 << 50

func greatestFirst(a, b step) int {
	switch {
	case a.fraction > b.fraction:
		return -1
	case a.fraction < b.fraction:
		return +1
	}
	return a.col - b.col
}

func writeWeights(weights []float64, vertex int, steps []step) {
	above := 1.0
	for _, s := range steps {
		weights[vertex], above = above-s.fraction, s.fraction
		vertex = nextVertex(vertex, len(steps))
	}
	weights[vertex] = above
}

func nextVertex(vertex, n int) int {
	if vertex == n {
		return 0
	}
	return vertex + 1
}

// modulo returns the remainder that is not negative.
func modulo(v, divisor int64) int64 {
	rest := v % divisor
	return rest + divisor&(rest>>63)
}
