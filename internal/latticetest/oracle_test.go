package latticetest

import (
	"cmp"
	"math"
	"math/big"
	"slices"
	"testing"

	"github.com/anstar-go/anstar"
)

// nearby returns every lattice point whose coordinates are within reach of those
// of y, after projection. It knows the lattices only by their definitions.
func nearby(f anstar.Family, y Vector, reach float64) []Vector {
	width := len(y.Num)
	centre := make([]float64, width)
	var mean float64
	for j, r := range y.Rats() {
		centre[j], _ = r.Float64()
		mean += centre[j] / float64(width)
	}
	scale := 1.0
	if hasHalves(f) {
		scale = 2
	}
	if f != anstar.An {
		mean = 0
	}
	var points []Vector
	k := make([]int64, width)
	var visit func(j int)
	visit = func(j int) {
		if j == width {
			if x, ok := FromIntegerForm(f, k); ok {
				points = append(points, x)
			}
			return
		}
		for v := math.Ceil(scale * (centre[j] - mean - reach)); v <= scale*(centre[j]-mean+reach); v++ {
			if k[j] = int64(v); !hasHalves(f) || (k[j]-k[0])%2 == 0 {
				visit(j + 1)
			}
		}
	}
	visit(0)
	return points
}

// bruteForce returns the distinct points near y, the best first.
func bruteForce(f anstar.Family, y Vector) (points []Vector, tied bool) {
	type scored struct {
		x        Vector
		distance *big.Rat
	}
	var all []scored
	// No coordinate of a closest point is more than 1 from the input.
	for _, x := range nearby(f, y, 1.01) {
		all = append(all, scored{x, SquaredDistance(f, y, x)})
	}
	order := func(a, b scored) int { return cmp.Or(a.distance.Cmp(b.distance), a.x.compare(b.x)) }
	slices.SortFunc(all, order)
	all = slices.CompactFunc(all, func(a, b scored) bool { return order(a, b) == 0 })
	for _, s := range all {
		points = append(points, s.x)
	}
	return points, len(all) > 1 && all[0].distance.Cmp(all[1].distance) == 0
}

func TestOracleAndCertifyAgainstBruteForce(t *testing.T) {
	e8, _ := anstar.New(anstar.E8, 8)
	for _, l := range append(OfWidth(1, 2, 3, 4, 5), e8) {
		f, ties, count := l.Family(), 0, 200
		if l == e8 || testing.Short() {
			count = 40
		}
		var inputs []Vector
		for row := range slices.Chunk(Rows[float64](l, Mixed, count, 1), l.Width()) {
			inputs = append(inputs, FromFloats(row))
		}
		den := int64(12 * l.Width())
		for row := range slices.Chunk(Numerators(l, MixedRationals, den, count, 1), l.Width()) {
			inputs = append(inputs, FromRational(row, den))
		}
		for _, y := range inputs {
			points, tied := bruteForce(f, y)
			if tied {
				ties++
			}
			if got := Closest(f, y); !slices.Equal(IntegerForm(f, got), IntegerForm(f, points[0])) {
				t.Fatalf("%v: Closest(%v) = %v, want %v", l, y.Rats(), got.Rats(), points[0].Rats())
			}
			for i, x := range points[:min(len(points), 18)] {
				if _, err := Certify(f, y, IntegerForm(f, x)); (err == nil) != (i == 0) {
					t.Fatalf("%v: Certify(%v) on %v, which ranks %d: %v", l, y.Rats(), x.Rats(), i, err)
				}
			}
		}
		if ties == 0 {
			t.Errorf("%v: no input was a tie", l)
		}
	}
}

func TestCertifyAcceptsTheOracleOnWideRows(t *testing.T) {
	for _, l := range OfWidth(8, 9, 32, 101) {
		for _, kind := range Kinds {
			for row := range slices.Chunk(Rows[float64](l, kind, 5, 2), l.Width()) {
				f, y := l.Family(), FromFloats(row)
				if _, err := Certify(f, y, IntegerForm(f, Closest(f, y))); err != nil {
					t.Fatalf("%v, %s: %v: %v", l, kind.Name, row, err)
				}
			}
		}
	}
}

func TestCertifyRefusesOtherForms(t *testing.T) {
	origin := FromRational(make([]int64, 8), 1)
	if _, err := Certify(anstar.AnStar, origin, slices.Repeat([]int64{1}, 8)); err == nil {
		t.Error("accepted the origin with sum(k) = n+1")
	}
	y := FromRational([]int64{1, 0, 0}, 1)
	if _, err := Certify(anstar.Dn, y, []int64{1, 0, 0}); err == nil {
		t.Error("accepted a point of odd sum in D3")
	}
}

func TestRoundAgainstRat(t *testing.T) {
	for _, l := range OfWidth(3, 7, 8, 100) {
		for exp := range 51 {
			x, ok := FromIntegerForm(l.Family(), RandomPoints(l, 1, 1<<exp, 3))
			if !ok {
				t.Fatalf("%v: RandomPoints gave no point", l)
			}
			singles, doubles := Round[float32](x), Round[float64](x)
			for j, r := range x.Rats() {
				single, _ := r.Float32()
				double, _ := r.Float64()
				if math.Float32bits(singles[j]) != math.Float32bits(single) || math.Float64bits(doubles[j]) != math.Float64bits(double) {
					t.Fatalf("%v rounds to %v and %v, want %v and %v", r, singles[j], doubles[j], single, double)
				}
			}
		}
	}
}

func TestFromFloatsIsExact(t *testing.T) {
	row := []float64{0, math.Copysign(0, -1), 5e-324, -0x1p-1022, 0.1, -3, Limit - 0.125, 1 << 40}
	for j, got := range FromFloats(row).Rats() {
		if want := new(big.Rat).SetFloat64(row[j]); got.Cmp(want) != 0 {
			t.Errorf("%g became %v", row[j], got)
		}
	}
}
