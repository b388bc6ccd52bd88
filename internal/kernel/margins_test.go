//go:build (amd64 || arm64) && !purego

package kernel

import (
	"slices"
	"testing"
)

// leaning returns a row that is 0.4 units to one side of the facet that splits
// it in half, but 0.5 units to the other once rounded to whole units.
func leaning(width int, unit float64) []float64 {
	y := make([]float64, width)
	for j := range width / 2 {
		y[j], y[width/2+j] = -0.25+0.45*unit, 0.25+(float64(j&1)-0.45)*unit
	}
	return y
}

func agreesWithExact[S Number](t *testing.T, y []S, den int64) {
	t.Helper()
	shape, got, want := Shape{AnStar, len(y)}, make([]int64, len(y)), make([]int64, len(y))
	closestExact(new(row), shape, want, y, den)
	for _, name := range names {
		restore, ok := Use(name)
		if ok && (Closest(shape, got, y, den) != len(y) || !slices.Equal(got, want)) {
			t.Errorf("%s: a row of %d differs from the exact stage's", name, len(y))
		}
		restore()
	}
}

func TestPortableMarginGrowsWithWidth(t *testing.T) { agreesWithExact(t, leaning(1024, filterUnit), 0) }

func TestToleranceCoversDigits(t *testing.T) {
	for _, width := range []int{1024, fineWidth} {
		var v vectorScratch
		v.prepare(neon, Shape{AnStar, width}, wide)
		agreesWithExact(t, leaning(width, v.job.unit), 0)
	}
}

// Each row is an exact tie, which division in floating point breaks either way.
func TestToleranceCoversDivision(t *testing.T) {
	const width, den = 16, 1000
	for step := range int64(20) {
		num := make([]int64, width)
		for j := range width / 2 {
			num[j], num[width/2+j] = den<<30+step+int64(j&1*2-1)*7, den<<30+step+den/2
		}
		agreesWithExact(t, num, den)
	}
}

// One value is on a facet, where the costs are too large for a float to be exact.
func TestToleranceCoversCosts(t *testing.T) {
	if testing.Short() {
		t.Skip("the row has 2^20 values")
	}
	const width = 1 << 20
	y := make([]float64, width)
	for _, a := range []float64{-0.01, -0.02} {
		a = a + 1 - 1 // so that adding 1/2 is exact
		for j := range y {
			y[j] = a
		}
		y[1] = a + 0.5
		agreesWithExact(t, y, 0)
	}
}
