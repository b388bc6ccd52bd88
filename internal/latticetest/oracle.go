package latticetest

import (
	"cmp"
	"math/big"
	"slices"

	"github.com/anstar-go/anstar"
)

// Closest returns the lexicographically smallest of the lattice points closest
// to y. It follows Conway and Sloane: split the lattice into cosets of a simpler
// one, decode each coset, and compare the distances.
//
// For AnStar the time is quadratic in the width. Past a few thousand values,
// check an answer with [Certify].
func Closest(f anstar.Family, y Vector) Vector {
	switch f {
	case anstar.AnStar:
		return closestAnStar(y)
	case anstar.An:
		return newGrid(y).withSum(new(big.Int))
	case anstar.Zn:
		return closestZn(y)
	case anstar.Dn:
		return closestDn(y)
	case anstar.DnStar:
		return closestWithHalves(f, y, closestZn)
	case anstar.E8:
		return closestWithHalves(f, y, closestDn)
	}
	panic("latticetest: unknown family")
}

// A cell is the unit cube around a row y.
type cell struct {
	floor        Vector
	below, above []big.Int // Den²·(y - floor)² and Den²·(floor + 1 - y)²
}

func newCell(y Vector) cell {
	width := len(y.Num)
	c := cell{newVector(width, big.NewInt(1)), newVector(width, nil).Num, newVector(width, nil).Num}
	var gap big.Int
	for j := range y.Num {
		c.floor.Num[j].DivMod(&y.Num[j], y.Den, &gap)
		c.below[j].Mul(&gap, &gap)
		gap.Sub(y.Den, &gap)
		c.above[j].Mul(&gap, &gap)
	}
	return c
}

var one = big.NewInt(1)

func closestZn(y Vector) Vector {
	c := newCell(y)
	x := c.floor
	for j := range x.Num {
		if c.above[j].Cmp(&c.below[j]) < 0 {
			x.Num[j].Add(&x.Num[j], one)
		}
	}
	return x
}

// closestDn finds the shortest path through the trellis whose two states are
// the parity of the sum.
func closestDn(y Vector) Vector {
	c := newCell(y)
	x := c.floor
	width := len(x.Num)
	cost := func(j int, parity uint) *big.Int {
		if x.Num[j].Bit(0) == parity {
			return &c.below[j]
		}
		return &c.above[j]
	}
	// The nearest integer of the floor's other parity is above it, unless y is
	// whole: then the one below is as near, and smaller.
	step := func(j int, parity uint) int64 {
		switch {
		case x.Num[j].Bit(0) == parity:
			return 0
		case c.below[j].Sign() == 0:
			return -1
		}
		return 1
	}

	// choice[j][p] is the parity of x[j] when x[j:] must have a sum of parity p,
	// and tail[p] is the cost of those coordinates.
	choice := make([][2]uint, width)
	choice[width-1] = [2]uint{0, 1}
	var tail, next [2]big.Int
	tail[0].Set(cost(width-1, 0))
	tail[1].Set(cost(width-1, 1))
	var odd big.Int
	for j := width - 2; j >= 0; j-- {
		for p := range 2 {
			next[p].Add(cost(j, 0), &tail[p])
			odd.Add(cost(j, 1), &tail[1-p])
			if cmp.Or(odd.Cmp(&next[p]), cmp.Compare(step(j, 1), step(j, 0))) < 0 {
				choice[j][p] = 1
				next[p].Set(&odd)
			}
		}
		tail, next = next, tail
	}

	var owed uint
	var move big.Int
	for j := range x.Num {
		parity := choice[j][owed]
		x.Num[j].Add(&x.Num[j], move.SetInt64(step(j, parity)))
		owed ^= parity
	}
	return x
}

// closestWithHalves decodes the union of a lattice and its translate by (½, …, ½).
func closestWithHalves(f anstar.Family, y Vector, decode func(Vector) Vector) Vector {
	var found [2]Vector
	for coset := range found {
		glue := FromRational(slices.Repeat([]int64{int64(coset)}, len(y.Num)), 2)
		z := decode(y.minus(glue))
		for j := range z.Num {
			z.Num[j].Add(z.Num[j].Lsh(&z.Num[j], 1), &glue.Num[j])
		}
		found[coset] = Vector{z.Num, glue.Den}
	}
	nearer := SquaredDistance(f, y, found[0]).Cmp(SquaredDistance(f, y, found[1]))
	if cmp.Or(nearer, found[0].compare(found[1])) < 0 {
		return found[0]
	}
	return found[1]
}

// A grid decodes the translates of A_n: the integer vectors of one given sum.
type grid struct {
	cell
	// rank[j] counts the coordinates that are raised before j: those that are
	// cheaper to raise, and among equals the later ones.
	rank []int
}

func newGrid(y Vector) grid {
	g := grid{newCell(y), make([]int, len(y.Num))}
	order := indexes(len(y.Num))
	slices.SortFunc(order, func(i, j int) int { return cmp.Or(g.above[i].Cmp(&g.above[j]), j-i) })
	for rank, j := range order {
		g.rank[j] = rank
	}
	return g
}

// withSum returns the closest integer vector whose coordinates add up to total.
func (g grid) withSum(total *big.Int) Vector {
	var each, extra big.Int
	each.DivMod(new(big.Int).Sub(total, sum(g.floor.Num)), big.NewInt(int64(len(g.rank))), &extra)
	z := newVector(len(g.rank), big.NewInt(1))
	for j, rank := range g.rank {
		z.Num[j].Add(&g.floor.Num[j], &each)
		if int64(rank) < extra.Int64() {
			z.Num[j].Add(&z.Num[j], one)
		}
	}
	return z
}

// closestAnStar tries the n+1 glue cosets of A_n. Each is the projection of the
// integer vectors whose sum has one remainder modulo n+1.
func closestAnStar(y Vector) Vector {
	g := newGrid(y)
	width := big.NewInt(int64(len(y.Num)))
	sumY, sumFloor := sum(y.Num), sum(g.floor.Num)

	var best Vector
	var total, distance, least, offPlane big.Int
	var nearest []int
	for raised := range y.Num {
		// distance = width·Den²·(|y - z|² - the part of it that is off the plane).
		distance.SetInt64(0)
		for j, rank := range g.rank {
			if rank < raised {
				distance.Add(&distance, &g.above[j])
			} else {
				distance.Add(&distance, &g.below[j])
			}
		}
		total.Add(sumFloor, total.SetInt64(int64(raised)))
		offPlane.Sub(sumY, offPlane.Mul(&total, y.Den))
		distance.Sub(distance.Mul(&distance, width), total.Mul(&offPlane, &offPlane))

		switch c := distance.Cmp(&least); {
		case raised == 0 || c < 0:
			least.Set(&distance)
			nearest = append(nearest[:0], raised)
		case c == 0:
			nearest = append(nearest, raised)
		}
	}
	for i, raised := range nearest {
		x := centred(g.withSum(total.Add(sumFloor, big.NewInt(int64(raised)))))
		if i == 0 || x.compare(best) < 0 {
			best = x
		}
	}
	return best
}

func indexes(n int) []int {
	out := make([]int, n)
	for j := range out {
		out[j] = j
	}
	return out
}
