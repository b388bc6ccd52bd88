package latticetest

import (
	"errors"
	"fmt"
	"math/big"
	"math/bits"
	"slices"

	"github.com/anstar-go/anstar"
)

// Certify returns the point whose integer form is k, and an error unless k is
// the answer that the contract gives for y. It does no search, so it suits rows
// of any width.
//
// With e = y - x, the point x is closest when 2·<e, v> <= |v|² for each vector v
// that gives the Voronoi cell a facet. It is also the lexicographically
// smallest when equality holds for no v whose first non-zero coordinate is
// negative, which is to say that x stays closest when y moves down by
// (ε, ε², ε³, …).
func Certify(f anstar.Family, y Vector, k []int64) (Vector, error) {
	x, ok := FromIntegerForm(f, k)
	if !ok || !slices.Equal(IntegerForm(f, x), k) {
		return x, errors.New("not the integer form of a lattice point")
	}
	e := y.minus(x)
	switch f {
	case anstar.AnStar:
		return x, checkSubsets(e)
	case anstar.An:
		return x, checkPairs(e, false)
	case anstar.Zn:
		return x, checkAxes(e, 1)
	case anstar.Dn:
		return x, errors.Join(checkAxes(e, 2), checkPairs(e, true))
	case anstar.DnStar:
		return x, errors.Join(checkAxes(e, 1), checkDiagonals(e, bestSigns(e)))
	case anstar.E8:
		return x, errors.Join(checkPairs(e, true), checkDiagonals(e, evenSigns()))
	}
	panic("latticetest: unknown family")
}

// beaten reports whether x + v is a better answer than x, given 2·<e, v> and
// |v|² in one scale, and whether v is lexicographically negative.
func beaten(twiceDot, norm *big.Int, negative bool) bool {
	c := twiceDot.Cmp(norm)
	return c > 0 || c == 0 && negative
}

// checkAxes tries ±length along each axis.
func checkAxes(e Vector, length int64) error {
	norm := new(big.Int).Mul(e.Den, big.NewInt(length))
	var dot big.Int
	for j := range e.Num {
		if beaten(dot.Lsh(dot.Abs(&e.Num[j]), 1), norm, e.Num[j].Sign() < 0) {
			return fmt.Errorf("a step along axis %d gives a better point", j)
		}
	}
	return nil
}

// checkPairs tries the vectors with one 1 and one -1, or with two entries of any sign.
func checkPairs(e Vector, anySigns bool) error {
	last := len(e.Num) - 1
	// The most that a later coordinate adds to the dot product, by a step up and a step down.
	up, down := new(big.Int).Set(&e.Num[last]), new(big.Int).Neg(&e.Num[last])
	var dot, negated big.Int
	for j := last - 1; j >= 0; j-- {
		if anySigns {
			raise(up, down)
			raise(down, up)
		}
		negated.Neg(&e.Num[j])
		if beaten(dot.Add(&e.Num[j], down), e.Den, false) || beaten(dot.Add(&negated, up), e.Den, true) {
			return fmt.Errorf("a step in coordinate %d and a later one gives a better point", j)
		}
		raise(up, &e.Num[j])
		raise(down, &negated)
	}
	return nil
}

// raise sets a to the greater of a and b.
func raise(a, b *big.Int) {
	if b.Cmp(a) > 0 {
		a.Set(b)
	}
}

// checkDiagonals tries vectors of ±½, each given by the places of its minus signs.
func checkDiagonals(e Vector, diagonals [][]bool) error {
	norm := new(big.Int).Mul(e.Den, big.NewInt(int64(len(e.Num))))
	for _, minus := range diagonals {
		var dot big.Int
		for j := range e.Num {
			if minus[j] {
				dot.Sub(&dot, &e.Num[j])
			} else {
				dot.Add(&dot, &e.Num[j])
			}
		}
		if beaten(dot.Lsh(&dot, 2), norm, minus[0]) {
			return errors.New("a step of a half in every coordinate gives a better point")
		}
	}
	return nil
}

// bestSigns returns the diagonal that leans most towards e, preferring minus signs.
func bestSigns(e Vector) [][]bool {
	minus := make([]bool, len(e.Num))
	for j := range minus {
		minus[j] = e.Num[j].Sign() <= 0
	}
	return [][]bool{minus}
}

// evenSigns returns the 128 diagonals of E_8.
func evenSigns() [][]bool {
	var diagonals [][]bool
	for mask := range uint(256) {
		if bits.OnesCount(mask)%2 != 0 {
			continue
		}
		minus := make([]bool, 8)
		for j := range minus {
			minus[j] = mask>>j&1 != 0
		}
		diagonals = append(diagonals, minus)
	}
	return diagonals
}

// checkSubsets tries the projection of each set's indicator vector. Of the sets
// of one size, the one with the largest errors comes nearest to failing. The
// vector is lexicographically negative when the set lacks coordinate 0, so that
// coordinate goes last among equals.
func checkSubsets(e Vector) error {
	order := indexes(len(e.Num))
	slices.SortFunc(order, func(i, j int) int {
		if c := e.Num[j].Cmp(&e.Num[i]); c != 0 || i != 0 && j != 0 {
			return c
		}
		return j - i
	})
	n := int64(len(order))
	width, total := big.NewInt(n), sum(e.Num)
	var dot, term, norm, count big.Int
	lacksFirst := true
	for i, j := range order[:n-1] {
		size := int64(i + 1)
		lacksFirst = lacksFirst && j != 0
		dot.Add(&dot, term.Sub(term.Mul(&e.Num[j], width), total))
		norm.Mul(e.Den, count.SetInt64(size*(n-size)))
		if beaten(term.Lsh(&dot, 1), &norm, lacksFirst) {
			return fmt.Errorf("raising the %d coordinates with the largest errors gives a better point", size)
		}
	}
	return nil
}
