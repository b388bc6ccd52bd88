package quant_test

import (
	"cmp"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/anstar-go/anstar"
	"github.com/anstar-go/anstar/internal/latticetest"
	"github.com/anstar-go/anstar/quant"
)

func newCode(tb testing.TB, name string, ratio int64) quant.Code {
	tb.Helper()
	c, err := quant.NewCode(named(name), ratio)
	noError(tb, err)
	return c
}

func codePoints(tb testing.TB, c quant.Code, digits []int64) []int64 {
	tb.Helper()
	index := slices.Clone(digits)
	noError(tb, c.Decode(index, index))
	return index
}

func encoded(tb testing.TB, c quant.Code, n int, index []int64) (digits []int64, overload []bool) {
	tb.Helper()
	digits, overload = slices.Clone(index), slices.Repeat([]bool{true}, len(index)/n)
	noError(tb, c.Encode(digits, overload, digits))
	return digits, overload
}

func allTuples(n int, least, greatest int64) (all []int64) {
	eachTuple(n, least, greatest, func(tuple []int64) { all = append(all, tuple...) })
	return all
}

func randomDigits(count int, ratio int64) []int64 {
	rng, digits := rand.NewPCG(uint64(ratio), 0), make([]int64, count)
	for i := range digits {
		digits[i] = []int64{0, ratio - 1, int64(rng.Uint64() % uint64(ratio))}[min(rng.Uint64()%5, 2)]
	}
	return digits
}

// shrunk returns, in fractions, the point that an index names, over the ratio.
// It reverses the table in docs/quantize.md.
func shrunk(l anstar.Lattice, index []int64, ratio int64) latticetest.Vector {
	x, den := make([]big.Int, l.Width()), big.NewInt(ratio)
	for j, u := range index {
		x[len(x)-len(index)+j].SetInt64(u)
	}
	// setSum changes one coordinate so that all of them sum to factor·u.
	setSum := func(j int, factor, u int64) {
		rest := new(big.Int).Mul(big.NewInt(factor), big.NewInt(u))
		for i := range x {
			rest.Sub(rest, &x[i])
		}
		x[j].Add(&x[j], rest)
	}
	switch l.Family() {
	case anstar.An:
		setSum(0, 0, 0)
	case anstar.Dn:
		setSum(0, 2, index[0])
	case anstar.DnStar, anstar.E8:
		den.Lsh(den, 1)
		for j := 1; j < len(x); j++ {
			x[j].Add(x[j].Lsh(&x[j], 1), &x[0])
		}
		if l.Family() == anstar.E8 {
			setSum(7, 4, index[7])
		}
	}
	return latticetest.Vector{Num: x, Den: den}
}

// isCodePoint asks the oracle whether a point is in the origin's enlarged cell.
func isCodePoint(l anstar.Lattice, index []int64, ratio int64) bool {
	_, err := latticetest.Certify(l.Family(), shrunk(l, index, ratio), make([]int64, l.Width()))
	return err == nil
}

// checkCodewords shows that each row of digits decodes into the enlarged cell,
// and encodes to itself without overload. So no two rows share a point.
func checkCodewords(t *testing.T, name string, ratio int64, digits []int64) {
	l, c := named(name), newCode(t, name, ratio)
	index := codePoints(t, c, digits)
	for u := range slices.Chunk(index, l.Dim()) {
		if !isCodePoint(l, u, ratio) {
			t.Fatalf("%s, ratio %d: %v is outside the cell", name, ratio, u)
		}
	}
	checkRoundTrip(t, c, l.Dim(), index, digits)
}

func checkRoundTrip(t *testing.T, c quant.Code, n int, index, digits []int64) {
	t.Helper()
	again, overload := encoded(t, c, n, index)
	wantSame(t, "digits", again, digits)
	wantSame(t, "overload", overload, make([]bool, len(overload)))
}

// The cell holds one point of each of the r^n cosets, so r^n different points in
// it are all of them.
func TestCodesAndPointsMatchOneToOne(t *testing.T) {
	mostCodewords := 4096.0
	if testing.Short() {
		mostCodewords = 256
	}
	for _, name := range append([]string{"A4*", "A3", "A4", "Z2", "D3", "D5", "D2*", "D3*"}, smallLattices...) {
		n := named(name).Dim()
		for ratio := int64(2); ratio <= 7 && math.Pow(float64(ratio), float64(n)) <= mostCodewords; ratio++ {
			checkCodewords(t, name, ratio, allTuples(n, 0, ratio-1))
		}
	}
}

// The oracle is slow for 65,536 points, so they are held against E_8's 240 roots,
// which give the cell its facets. A point on a facet belongs to the cell if the
// root's first non-zero coordinate is positive.
func TestE8AtRatio4MatchesOneToOne(t *testing.T) {
	if testing.Short() {
		t.Skip("tries 65,536 codewords")
	}
	var roots [][8]int64 // doubled, as the points are
	eachTuple(8, -2, 2, func(v []int64) {
		if root := [8]int64(v); dot8(&root, &root) == 8 && sumOf(v)%4 == 0 && !slices.ContainsFunc(v, func(c int64) bool { return (c-v[0])%2 != 0 }) {
			roots = append(roots, root)
		}
	})
	wantSame(t, "roots", []int{len(roots)}, []int{240})

	l, c, digits := named("E8"), newCode(t, "E8", 4), allTuples(8, 0, 3)
	index := codePoints(t, c, digits)
	for u := range slices.Chunk(index, 8) {
		var x [8]int64
		for j, v := range shrunk(l, u, 4).Num {
			x[j] = v.Int64()
		}
		for i := range roots {
			if over := dot8(&x, &roots[i]) - 4*4; over > 0 || over == 0 && cmp.Or(roots[i][:]...) < 0 {
				t.Fatalf("%v is beyond the facet of %v", x, roots[i])
			}
		}
	}
	checkRoundTrip(t, c, 8, index, digits)
}

func dot8(a, b *[8]int64) (sum int64) {
	for j := range a {
		sum += a[j] * b[j]
	}
	return sum
}

// From the other side: of all points in a box round the cell, just r^n pass
// without overload, and they are the ones that come back.
func TestOverloadIsReportedForEveryOtherPoint(t *testing.T) {
	for _, name := range []string{"A1*", "A2*", "A3*", "A1", "A2", "A3", "Z1", "Z3", "D1", "D2", "D3", "D1*", "D2*", "D3*"} {
		for ratio := int64(2); ratio <= 5 && (ratio < 4 || !testing.Short()); ratio++ {
			n, c := named(name).Dim(), newCode(t, name, ratio)
			index := allTuples(n, -ratio-2, ratio+2)
			digits, overload := encoded(t, c, n, index)
			back, passed := codePoints(t, c, digits), 0
			for i, over := range overload {
				if over == slices.Equal(back[i*n:][:n], index[i*n:][:n]) {
					t.Fatalf("%s, ratio %d: %v comes back as %v, with overload %t", name, ratio, index[i*n:][:n], back[i*n:][:n], over)
				}
				if !over {
					passed++
				}
			}
			if want := int(math.Round(math.Pow(float64(ratio), float64(n)))); passed != want {
				t.Errorf("%s, ratio %d: %d points pass, want %d", name, ratio, passed, want)
			}
		}
	}
}

// Conway and Sloane count E_8's cosets modulo 2: the origin, 120 of norm 2 and
// 135 of norm 4.
func TestE8CodeHasItsKnownShells(t *testing.T) {
	s, shells := newSetup(t, "E8", 1, quant.Options{}), map[int]int{}
	for x := range slices.Chunk(decoded[float64](t, s.Quantizer, codePoints(t, newCode(t, "E8", 2), allTuples(8, 0, 1))), 8) {
		shells[int(math.Round(inner(x, x)/s.Scale()/s.Scale()))]++
	}
	if got := fmt.Sprint(shells); got != "map[0:1 2:120 4:135]" {
		t.Errorf("the points have the norms %s", got)
	}
}

func TestLargeCodes(t *testing.T) {
	for _, name := range append([]string{"A40*", "A40", "D40", "D41*"}, smallLattices...) {
		l := named(name)
		most := (1 << 61) / int64(l.Width())
		for _, ratio := range []int64{3, 1000, 1<<32 + 1, most - 1, most} {
			checkCodewords(t, name, ratio, randomDigits(10*l.Dim(), ratio))
		}
		_, err := quant.NewCode(l, most+1)
		wantCause(t, err, anstar.ErrRange, "from 2 to")
	}
}

func TestEncodeTakesAnyIntegers(t *testing.T) {
	c, index := newCode(t, "D2", 3), []int64{math.MinInt64, math.MaxInt64, -1, 0}
	digits, overload := encoded(t, c, 2, index)
	wantSame(t, "digits", digits, []int64{1, 1, 2, 0})
	wantSame(t, "overload", overload[:1], []bool{true})
	noError(t, c.Encode(index, nil, index))
	wantSame(t, "digits alone", index, digits)
}

// This is the rule that docs/quantize.md gives for choosing a ratio.
func TestNoOverloadInsideThePackingRadius(t *testing.T) {
	const ratio = 9
	for _, name := range smallLattices {
		for dither, bounds := range map[bool]float64{false: 1, true: 3} {
			s := newSetup(t, name, 0.1, quant.Options{Dither: dither})
			packing, _ := s.lattice.PackingRadius()
			reach, src := ratio*packing*s.Scale()-bounds*s.bound, noise[float64](200*s.Dim(), 1, 5)
			for row := range slices.Chunk(src, s.Dim()) {
				copy(row, combine([]float64{reach / math.Sqrt(inner(row, row))}, [][]float64{row}))
			}
			if _, overload := encoded(t, newCode(t, name, ratio), s.Dim(), indexesOf(t, s.Quantizer, src)); slices.Contains(overload, true) {
				t.Errorf("%v: row %d overloads", s, slices.Index(overload, true))
			}
		}
	}
}
