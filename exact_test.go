package anstar_test

import (
	"math"
	"slices"
	"testing"

	"github.com/anstar-go/anstar"
	"github.com/anstar-go/anstar/internal/latticetest"
)

// tileRows is more than the rows in a tile of any kernel.
const tileRows = 17

// narrowWidths has every width up to 40, or under -short those of each size class.
func narrowWidths() []int { return sized(span(1, 40), append(span(1, 13), 16, 17, 24, 31)) }

// blockWidths has the neighbours of the multiples of 8 from 40 to 264.
func blockWidths() []int {
	widths := []int{41}
	for width := 48; width <= 264; width += 8 {
		widths = append(widths, width-1, width, width+1)
	}
	return sized(widths, []int{41, 64, 127, 255, 257})
}

// rowsFor gives narrow lattices, whose rows are cheap, about as many values as wide ones.
func rowsFor(l anstar.Lattice, values int) int { return max(tileRows, values/l.Width()) }

// oneOf picks among choices by the seed, which changes with each batch.
func oneOf[T any](s *suite, choices []T) T {
	return choices[int(s.seed*0x9e3779b97f4a7c15>>40)%len(choices)]
}

func TestKnownAnswers(t *testing.T) {
	cases := []struct {
		lattice string
		y       []float64
		num     []int64
		den     int64
	}{
		{"A2*", []float64{0.9, 0.05, 0.05}, []int64{2, -1, -1}, 3},
		{"A2*", []float64{1, 1, 1}, []int64{0, 0, 0}, 3},
		{"A1*", []float64{0.5, -0.5}, []int64{1, -1}, 2},
		{"A1*", []float64{0.25, -0.25}, []int64{0, 0}, 2},
		{"A1*", []float64{0.75, -0.75}, []int64{1, -1}, 2},
		{"A1*", []float64{0.5, 5e-324}, []int64{0, 0}, 2},
		{"A1*", []float64{0.5, -5e-324}, []int64{1, -1}, 2},
		{"A2*", []float64{0.4, -0.4, 0}, []int64{1, -2, 1}, 3},
		{"A2*", []float64{0.25000000000000006, -0.33333333333333337, 0.08333333333333331}, []int64{1, -2, 1}, 3},
		{"A2*", []float64{-0.1666666666666668, 0.16666666666666657, 0.4999999999999999}, []int64{-2, 1, 1}, 3},
		{"A2*", []float64{0.16666666666666666, 0.8333333333333334, 0.5}, []int64{-1, 2, -1}, 3},
		{"A2", []float64{3e9, -1.5e9, -1.5e9}, []int64{3e9, -1.5e9, -1.5e9}, 1},
		{"D2", []float64{2147483649, 0}, []int64{2147483648, 0}, 1},
		{"Z3", []float64{0.49999999999999994, 0.5, -0.5}, []int64{0, 0, -1}, 1},
		{"E8", []float64{0.9, 0.4, 0.1, 0, 0, 0, 0, 0}, []int64{1, 1, 0, 0, 0, 0, 0, 0}, 1},
		{"E8", []float64{0.5, 0.5, 0.5, 0.5, 0.5, 0.5, 0.5, -0.4}, []int64{1, 1, 1, 1, 1, 1, 1, 1}, 2},
	}
	s := &suite{t: t}
	for _, c := range cases {
		l := mustParse(t, c.lattice)
		var want latticetest.Answer
		for range tileRows {
			want.Append(l.Family(), latticetest.FromRational(c.num, c.den))
		}
		if oracle := latticetest.Solve(l, c.y).Int; !slices.Equal(oracle, want.Int[:l.Width()]) {
			t.Errorf("%v: the oracle gives the integer form %v for %v", l, oracle, c.y)
		}
		s.trials = append(s.trials, floatTrials(l, "known answer", slices.Repeat(c.y, tileRows), want)...)
	}
	s.run()
}

func TestEveryKindOfRow(t *testing.T) {
	s := &suite{t: t}
	for _, l := range latticetest.OfWidth(sized([]int{1, 2, 3, 4, 5, 8, 11, 16, 25}, []int{3, 8})...) {
		for _, kind := range latticetest.Kinds {
			rows := rowsFor(l, sized(400, 0))
			if l.Family() == anstar.E8 {
				rows *= sized(10, 2)
			}
			addKind[float64](s, l, kind, rows)
			addKind[float32](s, l, kind, rows)
		}
	}
	s.run()
}

func TestEveryNarrowWidth(t *testing.T) {
	s := &suite{t: t}
	for _, l := range latticetest.OfWidth(narrowWidths()...) {
		rows := rowsFor(l, sized(1200, 0))
		addKind[float64](s, l, latticetest.Mixed, rows)
		addKind[float32](s, l, latticetest.Mixed, rows)
		s.addRationals(l, latticetest.MixedRationals, 12*int64(l.Width()), rows)
	}
	s.run()
}

func TestEveryBlockWidth(t *testing.T) {
	s := &suite{t: t}
	for _, l := range latticetest.OfWidth(blockWidths()...) {
		addKind[float64](s, l, latticetest.Mixed, 9)
		addKind[float32](s, l, oneOf(s, latticetest.Small), 1)
		s.addRationals(l, latticetest.MixedRationals, oneOf(s, latticetest.Denominators), 1)
	}
	s.run()
}

// Whatever margin a filter has, some of these rows are just inside it and some just outside.
func TestRowsNearFacets(t *testing.T) {
	s := &suite{t: t}
	for _, l := range latticetest.OfWidth(sized([]int{2, 3, 4, 6, 7, 8, 12, 13, 16, 33, 100}, []int{2, 8})...) {
		for _, kind := range latticetest.NearFacets {
			addKind[float64](s, l, kind, latticetest.FacetDistances*sized(1+16/l.Width(), 1))
		}
		addKind[float32](s, l, oneOf(s, latticetest.NearFacets), latticetest.FacetDistances)
	}
	for _, l := range latticetest.OfWidth(sized([]int{301, 1023}, []int{17})...) {
		addKind[float64](s, l, latticetest.NearFacets[1], latticetest.FacetDistances)
	}
	s.run()
}

// After a group with many ties, a call of E_8 goes on with another search.
func TestE8AfterManyTies(t *testing.T) {
	const ties = 128
	s, l, rows := &suite{t: t}, mustParse(t, "E8"), sized(2000, 2*latticetest.FacetDistances)
	for _, kind := range latticetest.Kinds {
		addRows(s, l, kind.Name, append(slices.Repeat([]float64{0.25}, 8*ties), latticetest.Rows[float64](l, kind, rows, s.nextSeed())...))
	}
	addKind[float32](s, l, latticetest.Centred, 2*rows)
	for _, den := range []int64{4, 12, 1000, 3 << 24, 1e12} {
		for _, kind := range append(latticetest.RationalKinds, latticetest.NumeratorBits(40)) {
			num := append(slices.Repeat([]int64{den / 4}, 8*ties), latticetest.Numerators(l, kind, den, rows/4, s.nextSeed())...)
			s.trials = append(s.trials, rationalTrial(l, kind.Name, num, den, latticetest.SolveRational(l, num, den).Int))
		}
	}
	s.runInCallsOf(allRows)
}

// Each power of two has its own batch, so some batch is just below whatever
// size a kernel hands to other code.
func TestEveryMagnitude(t *testing.T) {
	s := &suite{t: t}
	for _, l := range latticetest.OfWidth(sized([]int{2, 3, 8, 19}, []int{8})...) {
		for _, exp := range sized(span(0, 50), []int{23, 32, 41, 43, 45, 50}) {
			addKind[float64](s, l, latticetest.Magnitude(exp), rowsFor(l, 160))
			addKind[float32](s, l, latticetest.Magnitude(exp), tileRows)
		}
	}
	for _, l := range latticetest.OfWidth(sized([]int{150}, nil)...) {
		for exp := 28; exp <= 50; exp++ {
			addKind[float64](s, l, latticetest.Magnitude(exp), 5)
		}
	}
	s.run()
}

func TestEveryDenominator(t *testing.T) {
	s := &suite{t: t}
	for _, l := range latticetest.OfWidth(sized([]int{1, 2, 3, 8, 17}, []int{8})...) {
		for _, den := range latticetest.Denominators {
			for _, kind := range sized(latticetest.RationalKinds, []latticetest.RationalKind{oneOf(s, latticetest.RationalKinds)}) {
				s.addRationals(l, kind, den, rowsFor(l, 64))
			}
		}
	}
	s.run()
}

// The larger a numerator, the more a kernel that divides in floating point is off.
func TestEveryNumeratorSize(t *testing.T) {
	s := &suite{t: t}
	for _, l := range latticetest.OfWidth(sized([]int{2, 5, 8, 20}, []int{8})...) {
		for _, bits := range sized(span(24, 63), []int{36, 42, 46, 51, 63}) {
			for _, den := range []int64{oneOf(s, []int64{1, 3, 6, 10, 1000}), oneOf(s, []int64{1<<20 - 1, 3 << 24, 1e9 + 7, 1e12})} {
				s.addRationals(l, latticetest.NumeratorBits(bits), den, rowsFor(l, 160))
			}
		}
	}
	s.run()
}

// From 4098 values N·k - sum(k) can overflow int64, and from 8193 sum(k) can.
func TestWideRows(t *testing.T) {
	s := &suite{t: t}
	for _, l := range latticetest.OfWidth(sized([]int{511, 1023, 4098, 8193}, []int{511})...) {
		rows := sized(max(16000/l.Width(), 3), 2)
		addKind[float64](s, l, latticetest.Mixed, rows)
		addKind[float32](s, l, latticetest.Mixed, rows/2)
		addKind[float64](s, l, latticetest.Magnitude(50), 5)
		s.addRationals(l, latticetest.MixedRationals, 1e6, 2)
		s.addRationals(l, latticetest.NumeratorBits(30), 1<<22-1, 2)
		s.addRationals(l, latticetest.NumeratorBits(63), oneOf(s, []int64{1 << 13, 1<<13 + 1, math.MaxInt64}), 2)
	}
	for _, l := range latticetest.OfWidth(sized([]int{65537}, nil)...) {
		addKind[float32](s, l, latticetest.Uniform, 1)
		addKind[float64](s, l, latticetest.NearFacets[1], 1)
		s.addRationals(l, latticetest.MixedRationals, 65537, 1)
	}
	s.run()
}

func TestWidestRows(t *testing.T) {
	if testing.Short() {
		t.Skip("rows of 2^20 values take seconds to certify")
	}
	s := &suite{t: t}
	for _, l := range latticetest.OfWidth(1 << 20) {
		addKind[float64](s, l, latticetest.Uniform, 1)
	}
	s.run()
}

// A row of equal whole numbers has a known answer at any width, and the largest
// ones take every sum over the row to its extreme.
func TestWidestRowsAtTheLimit(t *testing.T) {
	s := &suite{t: t}
	for _, l := range latticetest.OfWidth(sized(1<<20, 8200)) {
		var src []float64
		var want latticetest.Answer
		for _, whole := range []int64{latticetest.Limit, -latticetest.Limit} {
			src = append(src, slices.Repeat([]float64{math.Nextafter(float64(whole), 0)}, l.Width())...)
			form := whole
			switch l.Family() {
			case anstar.AnStar, anstar.An:
				whole, form = 0, 0
			case anstar.DnStar:
				form *= 2
			}
			want.Int = append(want.Int, slices.Repeat([]int64{form}, l.Width())...)
			want.Float64 = append(want.Float64, slices.Repeat([]float64{float64(whole)}, l.Width())...)
		}
		s.trials = append(s.trials, floatTrials(l, "the limit", src, want)...)
	}
	s.runInCallsOf(allRows)
}

// All N candidates tie at the deep hole (0, 1, …, N-1)/N of A_n^*, and the first
// coordinate is least when every other one is raised. Moving that coordinate up
// by 1/den breaks the tie in favour of raising none.
func TestWidestDeepHole(t *testing.T) {
	width := sized(1<<20, 1<<11)
	l, den := latticetest.OfWidth(width)[0], int64(1)<<62
	num, want := make([]int64, 2*width), make([]int64, 2*width)
	for j := 1; j < width; j++ {
		num[j], want[j] = den/int64(width)*int64(j), 1
		num[width+j] = num[j]
	}
	num[width] = 1
	s := &suite{t: t, trials: []trial{
		rationalTrial(l, "a deep hole", num, den, want),
		call[int64, float64]{"a deep hole", l, anstar.ClosestInt[float64], over(num, den), want, nil},
	}}
	s.runInCallsOf(allRows)
}
