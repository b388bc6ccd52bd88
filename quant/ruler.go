package quant

import (
	"math/big"

	"github.com/anstar-go/anstar"
)

// A ruler decides exactly whether two rows are within a bound of each other. A
// sum of squares in float64 settles nearly every case, and big numbers the rest.
type ruler struct {
	bound  float64
	metric *metric // nil for the L2 norm
	// A rounded squared distance proves that the true one is within the bound if
	// it is at most inside, and that it is not if it is above outside.
	inside, outside float64
}

// newRuler derives the band of doubt. With u = 2^-53, each difference, square
// and addition errs by u of its value, which over n terms comes to (n+2)·u of
// the sum. The thresholds' own rounding adds 3·u. Squares that underflow lose
// 2^-1055 in all, under u of the least squared bound. Doubling covers the terms
// in u². A metric's slack is a share of the distance, so it counts twice, and a
// third time for its square.
func newRuler(n int, bound float64, g *metric) ruler {
	doubt := float64(float64(n+6) * 0x1p-52)
	if g != nil {
		doubt += float64(3 * g.slack)
	}
	return ruler{bound: bound, metric: g, inside: bound * bound * (1 - doubt), outside: bound * bound * (1 + doubt)}
}

// squaredDistances returns the rounded squared distance between each row of a
// and of b.
func squaredDistances[A, B anstar.Float](t *tile, a []A, b []B) []float64 {
	n, squares := t.dim, sized(&t.squares, t.rows)
	if t.metric != nil {
		d := sized(&t.moved, len(b))
		subtract(d, a, b)
		t.metric.whiten(d)
		for i := range squares {
			squares[i] = dot(d[i*n:][:n], d[i*n:])
		}
		return squares
	}
	// As in the maps, two chains of additions run side by side.
	for i := squaresInLanes(squares, a, b, n); i < len(squares); i += 2 {
		k := min(i+1, len(squares)-1)
		squares[i], squares[k] = squaredPair(a[i*n:][:n], a[k*n:], b[i*n:], b[k*n:])
	}
	return squares
}

func squaredPair[A, B anstar.Float](a0, a1 []A, b0, b1 []B) (sum0, sum1 float64) {
	a1, b0, b1 = a1[:len(a0)], b0[:len(a0)], b1[:len(a0)]
	for j := range a0 {
		d0, d1 := float64(a0[j])-float64(b0[j]), float64(a1[j])-float64(b1[j])
		sum0 += float64(d0 * d0)
		sum1 += float64(d1 * d1)
	}
	return sum0, sum1
}

// isWithin reports whether the true distance between rows a and b is at most
// the bound, given its rounded square. NaN is not within it.
func isWithin[A, B anstar.Float](r *ruler, square float64, a []A, b []B) bool {
	return square <= r.inside || square <= r.outside && isExactlyWithin(r, a, b)
}

func isExactlyWithin[A, B anstar.Float](r *ruler, a []A, b []B) bool {
	// A float64 has its bits in 2,098 places, so this many hold any sum of 2^40
	// products of three.
	exact := func(v float64) *big.Float { return big.NewFloat(v).SetPrec(3*2100 + 40) }
	d := make([]*big.Float, len(a))
	for j := range d {
		d[j] = exact(float64(a[j]))
		d[j].Sub(d[j], exact(float64(b[j])))
	}
	sum, term := exact(0), exact(0)
	for i := range d {
		weighted := d[i]
		if r.metric != nil {
			weighted = exact(0)
			for j, g := range r.metric.g[i*len(d):][:len(d)] {
				weighted.Add(weighted, term.Mul(term.SetFloat64(g), d[j]))
			}
		}
		sum.Add(sum, term.Mul(weighted, d[i]))
	}
	return sum.Cmp(term.Mul(exact(r.bound), exact(r.bound))) <= 0
}
