package latticetest

import (
	"math"
	"math/big"
	"slices"
	"testing"

	"github.com/anstar-go/anstar"
)

// A generator that missed its facet would leave the tests that use it passing, and blind.
func TestFacetsPartTwoCells(t *testing.T) {
	for _, l := range OfWidth(1, 2, 3, 4, 5, 8, 9, 24, 101) {
		s := newSource(l, 1)
		for i := range 60 {
			den := pick[int64](s, 1<<20, 1<<40+1, 1<<40+2, 1e18+3, math.MaxInt64-8)
			f := s.facet(den, split(i%3), i%2 == 0)
			var sides [2][]int64
			for side, offset := range []int64{-4, 4} {
				num := slices.Clone(f.num)
				num[f.pivot] += offset
				sides[side] = SolveRational(l, num, den).Int
			}
			if slices.Equal(sides[0], sides[1]) {
				t.Fatalf("%v: %v over %d is not beside a facet", l, f.num, den)
			}
		}
	}
}

func TestNearFacetsAreNear(t *testing.T) {
	if testing.Short() {
		t.Skip("searches around every row")
	}
	t.Run("float32", testNearFacetsAreNear[float32])
	t.Run("float64", testNearFacetsAreNear[float64])
}

func testNearFacetsAreNear[F anstar.Float](t *testing.T) {
	e8, _ := anstar.New(anstar.E8, 8)
	for _, l := range append(OfWidth(2, 5), e8) {
		for _, kind := range NearFacets[:3] {
			// crossed[k] counts the rows where moving one value by 2^(1-k) changes the point.
			var crossed [61]int
			for row := range slices.Chunk(Rows[F](l, kind, FacetDistances, 1), l.Width()) {
				for k := 8; k < len(crossed) && crosses(l.Family(), FromFloats(row), k-1); k += 13 {
					crossed[k]++
				}
			}
			finest := 60
			if l.Family() == anstar.Zn {
				finest = precision[F]() - 4
			}
			for k := 8; k <= finest; k += 13 {
				if want := 2 * (61 - k); crossed[k] < want || k > 8 && k < precision[F]()-4 && crossed[k] == FacetDistances {
					t.Errorf("%v, %s: %d rows are within 2^-%d of a facet, want about %d", l, kind.Name, crossed[k], k, want)
				}
			}
		}
	}
}

// crosses reports whether moving one coordinate of y by ±2^-k changes its closest point.
func crosses(f anstar.Family, y Vector, k int) bool {
	x := Closest(f, y)
	for j := range y.Num {
		for _, sign := range []int64{-1, 1} {
			step := make([]int64, len(y.Num))
			step[j] = sign
			if Closest(f, y.minus(FromRational(step, 1<<k))).compare(x) != 0 {
				return true
			}
		}
	}
	return false
}

func TestHolesReachTheCoveringRadius(t *testing.T) {
	for _, l := range OfWidth(2, 3, 4, 5, 8, 13) {
		s, farthest := newSource(l, 1), new(big.Rat)
		for range 20 {
			y := FromRational(s.hole())
			if d := SquaredDistance(l.Family(), y, Closest(l.Family(), y)); d.Cmp(farthest) > 0 {
				farthest = d
			}
		}
		if want := SquaredCoveringRadius(l); farthest.Cmp(want) != 0 {
			t.Errorf("%v: the deepest hole is at squared distance %v, want %v", l, farthest, want)
		}
	}
}

func TestInputsAreRepeatableAndWithinTheLimit(t *testing.T) {
	for _, l := range OfWidth(1, 2, 8) {
		for _, kind := range Kinds {
			singles, doubles := Rows[float32](l, kind, 200, 5), Rows[float64](l, kind, 200, 5)
			if !slices.Equal(doubles, Rows[float64](l, kind, 200, 5)) {
				t.Errorf("%v, %s: one seed gave two batches", l, kind.Name)
			}
			for j := range doubles {
				if !(max(math.Abs(float64(singles[j])), math.Abs(doubles[j])) < Limit) {
					t.Fatalf("%v, %s: %g or %g is past the limit", l, kind.Name, singles[j], doubles[j])
				}
			}
		}
		for _, den := range Denominators {
			least, greatest := NumeratorRange(den)
			num := Numerators(l, NumeratorBits(63), den, 400, 5)
			if slices.Min(num) != least || slices.Max(num) != greatest {
				t.Errorf("%v: numerators over %d span %d to %d, want %d to %d", l, den, slices.Min(num), slices.Max(num), least, greatest)
			}
		}
	}
}
