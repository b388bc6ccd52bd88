package anstar_test

import (
	"slices"
	"testing"

	"github.com/anstar-go/anstar"
	"github.com/anstar-go/anstar/internal/kernel"
	"github.com/anstar-go/anstar/internal/latticetest"
)

// These tests do not use the oracle's search, so they would outlive a mistake
// that it shared with the product.

func propertyLattices() []anstar.Lattice {
	return latticetest.OfWidth(sized([]int{1, 2, 3, 4, 8, 10, 21, 64, 130}, []int{8})...)
}

func integerForms[F anstar.Float](t *testing.T, l anstar.Lattice, src []F) []int64 {
	t.Helper()
	k := make([]int64, len(src))
	if err := anstar.ClosestInt(l, k, src); err != nil {
		t.Fatalf("%v: %v", l, err)
	}
	return k
}

func exactPoint(t *testing.T, l anstar.Lattice, k []int64) latticetest.Vector {
	t.Helper()
	x, ok := latticetest.FromIntegerForm(l.Family(), k)
	if !ok {
		t.Fatalf("%v is not in %v", k, l)
	}
	return x
}

// formScale is the factor between a point and its integer form.
func formScale(l anstar.Lattice) int64 {
	if l.Family() == anstar.DnStar || l.Family() == anstar.E8 {
		return 2
	}
	return 1
}

func over(num []int64, den int64) []float64 {
	y := make([]float64, len(num))
	for j := range y {
		y[j] = float64(num[j]) / float64(den)
	}
	return y
}

func TestTranslationMovesTheResult(t *testing.T) {
	const den = 1 << 10 // coarse, so that ties are common and translates are exact
	s := &suite{t: t}
	for _, l := range propertyLattices() {
		for _, spread := range []int64{1, 1 << 20, 1 << 41} {
			rows := rowsFor(l, sized(1000, 0))
			num := latticetest.Numerators(l, latticetest.MixedRationals, den, rows, s.nextSeed())
			k := integerForms(t, l, over(num, den))
			for j, v := range latticetest.RandomPoints(l, rows, spread, s.nextSeed()) {
				num[j] += v * den / formScale(l)
				k[j] += v
			}
			var want latticetest.Answer
			for row := range slices.Chunk(k, l.Width()) {
				want.Append(l.Family(), exactPoint(t, l, row))
			}
			s.trials = append(s.trials, rationalTrial(l, "translated", num, den, want.Int))
			s.trials = append(s.trials, floatTrials(l, "translated", over(num, den), want)...)
		}
	}
	s.run()
}

func TestCommonOffsetsChangeNothingInTheZeroSumPlane(t *testing.T) {
	const den = 1 << 10
	s := &suite{t: t}
	for _, l := range propertyLattices() {
		if l.Width() == l.Dim() {
			continue
		}
		num := latticetest.Numerators(l, latticetest.MixedRationals, den, rowsFor(l, sized(1000, 0)), s.nextSeed())
		want := integerForms(t, l, over(num, den))
		for _, offset := range []int64{1, den / 2, -333, 1<<40 + 7, -1<<52 + 5} {
			moved := slices.Clone(num)
			for j := range moved {
				moved[j] += offset
			}
			s.trials = append(s.trials, rationalTrial(l, "offset", moved, den, want),
				call[int64, float64]{"offset", l, anstar.ClosestInt[float64], over(moved, den), want, nil})
		}
	}
	s.run()
}

func TestLatticePointsStayPut(t *testing.T) {
	s := &suite{t: t}
	for _, l := range propertyLattices() {
		var want latticetest.Answer
		for row := range slices.Chunk(latticetest.RandomPoints(l, tileRows, 1<<12, s.nextSeed()), l.Width()) {
			want.Append(l.Family(), exactPoint(t, l, row))
		}
		s.trials = append(s.trials, floatTrials(l, "lattice points", want.Float32, want)...)
		s.trials = append(s.trials, floatTrials(l, "lattice points", want.Float64, want)...)
	}
	s.run()
}

func TestResultsAreWithinTheCoveringRadius(t *testing.T) {
	latticetest.EachKernel(t, func(t *testing.T) {
		for _, l := range propertyLattices() {
			src := latticetest.Rows[float64](l, latticetest.Mixed, rowsFor(l, sized(2000, 300)), 1)
			k, radius := integerForms(t, l, src), latticetest.SquaredCoveringRadius(l)
			for from := 0; from < len(src); from += l.Width() {
				y, x := src[from:from+l.Width()], exactPoint(t, l, k[from:from+l.Width()])
				if d := latticetest.SquaredDistance(l.Family(), latticetest.FromFloats(y), x); d.Cmp(radius) > 0 {
					t.Fatalf("%v: %v is at squared distance %v from %v, past %v", l, x.Rats(), d, y, radius)
				}
			}
		}
	})
}

func TestFloat32GetsTheSamePointAsFloat64(t *testing.T) {
	s := &suite{t: t}
	for _, l := range propertyLattices() {
		for _, kind := range []latticetest.Kind{latticetest.Mixed, latticetest.Magnitude(26), latticetest.Magnitude(50)} {
			singles := latticetest.Rows[float32](l, kind, rowsFor(l, sized(2000, 0)), s.nextSeed())
			doubles := make([]float64, len(singles))
			for j, y := range singles {
				doubles[j] = float64(y)
			}
			s.trials = append(s.trials, call[int64, float32]{kind.Name, l, anstar.ClosestInt[float32], singles, integerForms(t, l, doubles), nil})
		}
	}
	s.run()
}

// With no oracle to wait for, this can try many more rows.
func TestOneAnswerOnEveryKernelAndBatchSize(t *testing.T) {
	restore, ok := kernel.Use("portable")
	if !ok {
		t.Fatal("there is no portable kernel")
	}
	defer restore()
	s := &suite{t: t}
	for _, l := range latticetest.OfWidth(sized(append(span(2, 12), 15, 16, 24, 32, 50, 100, 128, 200), []int{6, 8, 20})...) {
		for _, kind := range append([]latticetest.Kind{latticetest.Mixed}, latticetest.NearFacets[1:]...) {
			src := latticetest.Rows[float64](l, kind, rowsFor(l, sized(8000, 500)), s.nextSeed())
			s.trials = append(s.trials, call[int64, float64]{kind.Name, l, anstar.ClosestInt[float64], src, integerForms(t, l, src), nil})
		}
	}
	s.runInCallsOf(allRows, 3, 29)
}
