package anstar_test

import (
	"math"
	"slices"
	"testing"

	"github.com/anstar-go/anstar"
	"github.com/anstar-go/anstar/internal/latticetest"
)

const largestForm = 1<<52 - 1

// addPoints adds the trials of Point on k, and returns their answer.
func (s *suite) addPoints(l anstar.Lattice, name string, k []int64) (want latticetest.Answer) {
	for row := range slices.Chunk(k, l.Width()) {
		x, ok := latticetest.FromIntegerForm(l.Family(), row)
		if !ok {
			s.t.Fatalf("%v is not in %v", row, l)
		}
		want.Append(l.Family(), x)
	}
	s.trials = append(s.trials, pointTrial[float32](l, name, k, want), pointTrial[float64](l, name, k, want))
	return want
}

func TestPointAtEveryMagnitude(t *testing.T) {
	s := &suite{t: t}
	for _, l := range latticetest.OfWidth(sized([]int{1, 2, 3, 6, 7, 8, 16, 100}, []int{3, 8})...) {
		var k []int64
		for exp := 1; exp <= 51; exp++ {
			k = append(k, latticetest.RandomPoints(l, sized(1+64/l.Width(), 1), 1<<exp-2, s.nextSeed())...)
		}
		s.addPoints(l, "random points", k)
	}
	s.run()
}

func TestPointAtTheLimit(t *testing.T) {
	s := &suite{t: t}
	for _, l := range latticetest.OfWidth(sized([]int{2, 3, 8, 4098, 8193}, []int{3, 8, 2050})...) {
		var k []int64
		for _, v := range []int64{largestForm, -largestForm, largestForm - 1} {
			oneApart, opposed := slices.Repeat([]int64{v}, l.Width()), make([]int64, l.Width())
			oneApart[0], opposed[0], opposed[1] = -v, v, -v
			for _, row := range [][]int64{slices.Repeat([]int64{v}, l.Width()), oneApart, opposed} {
				if _, ok := latticetest.FromIntegerForm(l.Family(), row); ok {
					k = append(k, row...)
				}
			}
		}
		s.addPoints(l, "the largest forms", k)
	}
	s.run()
}

// doubleRoundings counts the coordinates that come out wrong if they are rounded
// to float64 on the way to float32.
func doubleRoundings(a latticetest.Answer) (count int) {
	for j, x := range a.Float64 {
		if float32(x) != a.Float32[j] {
			count++
		}
	}
	return count
}

// A coordinate k - s/N of A_n^* can lie so near the midpoint of two float32
// values that its nearest float64 is the midpoint itself.
func TestPointRoundsOnce(t *testing.T) {
	var midpoints []int64
	for exp := 24; exp < 52; exp++ {
		for _, halfUlps := range []int64{1, 3} {
			m := int64(1)<<exp + halfUlps<<(exp-24)
			midpoints = append(midpoints, m, m+1)
		}
	}
	s := &suite{t: t}
	for _, width := range sized([]int{7, 100, 4098, 65537}, []int{7, 300}) {
		var k []int64
		for some := range slices.Chunk(midpoints, (width-1)/2) {
			for _, sum := range []int{1, width - 1} {
				row := make([]int64, width)
				for j, m := range some {
					row[2*j], row[2*j+1] = m, -m
				}
				row[width-1] = int64(sum)
				k = append(k, row...)
			}
		}
		if doubleRoundings(s.addPoints(latticetest.OfWidth(width)[0], "midpoints", k)) == 0 {
			t.Errorf("no row of %d values is a trap", width)
		}
	}
	s.run()
}

// In these rows the mean carries a float32 value to within 1/N of a midpoint.
func TestClosestRoundsOnce(t *testing.T) {
	s := &suite{t: t}
	traps := 0
	for _, width := range sized([]int{5, 12, 100, 1000}, []int{5, 24}) {
		l := latticetest.OfWidth(width)[0]
		for exp := 24; exp < 50; exp++ {
			var src []float32
			for i := range max(4, min(tileRows, 400/width)) {
				halfUlp := float32(math.Ldexp(1, exp-24))
				large := halfUlp * float32(3<<23+i&2)
				row := make([]float32, width)
				row[0], row[1], row[2], row[3] = large, -large, halfUlp*float32(width), float32(i&1*2-1)
				src = append(src, row...)
			}
			traps += doubleRoundings(addRows(s, l, "midpoints", src))
		}
	}
	if traps == 0 {
		t.Error("no row is a trap")
	}
	s.run()
}

func TestPointRefusesOtherRows(t *testing.T) {
	for _, l := range latticetest.OfWidth(1, 2, 3, 8, 13) {
		k := latticetest.RandomPoints(l, 3, 1<<50, 1)
		want := (&suite{t: t}).addPoints(l, "", k)
		refused := 0
		for at := range k {
			for _, change := range []int64{1, -1, 2, -2, 4, 1 << 32} {
				changed, row := slices.Clone(k), at/l.Width()
				changed[at] += change
				if _, ok := latticetest.FromIntegerForm(l.Family(), changed[row*l.Width():][:l.Width()]); ok {
					if err := anstar.Point(l, make([]float64, len(k)), changed); err != nil {
						t.Fatalf("%v: %v: %v", l, changed, err)
					}
					continue
				}
				refused++
				checkNotInLattice[float32](t, l, changed, row, want)
				checkNotInLattice[float64](t, l, changed, row, want)
			}
		}
		if f := l.Family(); refused == 0 && f != anstar.AnStar && f != anstar.Zn && l.Width() > 1 {
			t.Errorf("%v: no row was outside the lattice", l)
		}
	}
}

func checkNotInLattice[F anstar.Float](t *testing.T, l anstar.Lattice, k []int64, row int, want latticetest.Answer) {
	c := pointTrial[F](l, "a row outside the lattice", k, want).(call[F, int64])
	c.checkRefusal(t, filled[F](len(k)), k, anstar.RowError{Row: row, Col: -1, Err: anstar.ErrNotInLattice})
}

func TestPointSumsWithoutWrapping(t *testing.T) {
	k := slices.Repeat([]int64{1 << 51}, 1<<13) // adds up to 2^64
	checkNotInLattice[float64](t, mustParse(t, "A8191"), k, 0, latticetest.Answer{})
}
