package anstar_test

import (
	"bytes"
	"fmt"
	"slices"
	"testing"
	"unsafe"

	"github.com/anstar-go/anstar"
	"github.com/anstar-go/anstar/internal/latticetest"
)

// A trial is one function of the API with an input and its right answer. A test
// builds its trials once, and runs them on every kernel.
type trial interface {
	fmt.Stringer
	compare(callRows int) error
	checkBounds(t *testing.T, rowCounts []int)
	checkBadValues(t *testing.T, positions []int)
	checkShapes(t *testing.T)
	allocations() float64
}

// call is the trial of a function from rows of S to rows of D.
type call[D, S latticetest.Value] struct {
	name    string
	lattice anstar.Lattice
	f       func(l anstar.Lattice, dst []D, src []S) error
	src     []S
	want    []D
	bad     []badValue[S]
}

func (c call[D, S]) String() string {
	return fmt.Sprintf("%v, %s, %T to %T", c.lattice, c.name, S(0), D(0))
}

// compare passes the input in calls of callRows rows, and reports the first wrong row.
func (c call[D, S]) compare(callRows int) error {
	got := filled[D](len(c.src))
	step := min(callRows, len(got)/c.lattice.Width()) * c.lattice.Width()
	for start := 0; start < len(got); start += step {
		end := min(start+step, len(got))
		if err := c.f(c.lattice, got[start:end], c.src[start:end]); err != nil {
			return fmt.Errorf("%v: %w", c, err)
		}
	}
	if err := c.mismatch(got, c.want); err != nil {
		return fmt.Errorf("in calls of %d rows: %w", step/c.lattice.Width(), err)
	}
	return nil
}

// mismatch describes the first row in which got and want differ by a bit.
func (c call[D, S]) mismatch(got, want []D) error {
	if sameBits(got, want) {
		return nil
	}
	at := 0
	for sameBits(got[at:at+1], want[at:at+1]) {
		at++
	}
	const mostShown = 40
	width := c.lattice.Width()
	row, col := at/width, at%width
	from := at - col%mostShown
	to := min(from+mostShown, (row+1)*width)
	return fmt.Errorf("%v: row %d of %d differs at column %d; from column %d:\ninput %v\ngot   %v\nwant  %v",
		c, row, len(got)/width, col, from%width, c.src[from:to], got[from:to], want[from:to])
}

func bytesOf[T latticetest.Value](s []T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(s))), len(s)*int(unsafe.Sizeof(T(0))))
}

// sameBits tells -0 from +0, and takes a NaN as equal to itself.
func sameBits[T latticetest.Value](a, b []T) bool { return bytes.Equal(bytesOf(a), bytesOf(b)) }

// unwritten is a value that no call can write.
const unwritten = -1 << 60

func filled[T latticetest.Value](n int) []T { return slices.Repeat([]T{unwritten}, n) }

// floatTrials returns the trials of Closest, ClosestInt and Point for src.
func floatTrials[F anstar.Float](l anstar.Lattice, name string, src []F, want latticetest.Answer) []trial {
	return []trial{
		call[F, F]{name, l, anstar.Closest[F], src, latticetest.Coordinates[F](want), badFloats[F]()},
		call[int64, F]{name, l, anstar.ClosestInt[F], src, want.Int, badFloats[F]()},
		pointTrial[F](l, name, want.Int, want),
	}
}

func pointTrial[F anstar.Float](l anstar.Lattice, name string, k []int64, want latticetest.Answer) trial {
	return call[F, int64]{"Point for " + name, l, anstar.Point[F], k, latticetest.Coordinates[F](want), badForms}
}

func rationalTrial(l anstar.Lattice, name string, num []int64, den int64, want []int64) trial {
	f := func(l anstar.Lattice, dst, num []int64) error { return anstar.ClosestRational(l, dst, num, den) }
	return call[int64, int64]{fmt.Sprintf("%s over %d", name, den), l, f, num, want, badNumerators(den)}
}

// widestSolved is the width past which the oracle's search is too slow. The
// answers for wider rows come from the product, once the oracle has certified them.
const widestSolved = 300

// A suite collects trials whose answers come from the oracle.
type suite struct {
	t      *testing.T
	trials []trial
	seed   uint64
}

func (s *suite) nextSeed() uint64 {
	s.seed++
	return s.seed
}

func (s *suite) certify(l anstar.Lattice, name string, k []int64, row func(from, to int) latticetest.Vector) (a latticetest.Answer) {
	for from := 0; from < len(k); from += l.Width() {
		x, err := latticetest.Certify(l.Family(), row(from, from+l.Width()), k[from:from+l.Width()])
		if err != nil {
			s.t.Fatalf("%v, %s, on %s: row %d is wrong: %v", l, name, anstar.Kernel(), from/l.Width(), err)
		}
		a.Append(l.Family(), x)
	}
	return a
}

// addRows adds the trials for src, and returns their answer.
func addRows[F anstar.Float](s *suite, l anstar.Lattice, name string, src []F) (want latticetest.Answer) {
	if l.Width() <= widestSolved {
		want = latticetest.Solve(l, src)
	} else {
		k := make([]int64, len(src))
		if err := anstar.ClosestInt(l, k, src); err != nil {
			s.t.Fatalf("%v, %s: %v", l, name, err)
		}
		want = s.certify(l, name, k, func(from, to int) latticetest.Vector { return latticetest.FromFloats(src[from:to]) })
	}
	s.trials = append(s.trials, floatTrials(l, name, src, want)...)
	return want
}

// addKind adds a batch of one kind. A kernel may turn a whole group of rows away
// because of one, so mixed batches alone could leave the vector code untested.
func addKind[F anstar.Float](s *suite, l anstar.Lattice, kind latticetest.Kind, rows int) {
	addRows(s, l, kind.Name, latticetest.Rows[F](l, kind, rows, s.nextSeed()))
}

func (s *suite) addRationals(l anstar.Lattice, kind latticetest.RationalKind, den int64, rows int) {
	num := latticetest.Numerators(l, kind, den, rows, s.nextSeed())
	var want latticetest.Answer
	if l.Width() <= widestSolved {
		want = latticetest.SolveRational(l, num, den)
	} else {
		k := make([]int64, len(num))
		if err := anstar.ClosestRational(l, k, num, den); err != nil {
			s.t.Fatalf("%v, %s over %d: %v", l, kind.Name, den, err)
		}
		want = s.certify(l, kind.Name, k, func(from, to int) latticetest.Vector { return latticetest.FromRational(num[from:to], den) })
	}
	s.trials = append(s.trials, rationalTrial(l, kind.Name, num, den, want.Int))
}

// addEveryType adds a trial of each function and type, on rows that are mostly
// ordinary. Every fifth row is beside a facet, so that the exact code runs too.
func (s *suite) addEveryType(l anstar.Lattice, rows int) {
	addRows(s, l, "mostly uniform", mostlyUniform[float32](l, rows, s.nextSeed()))
	addRows(s, l, "mostly uniform", mostlyUniform[float64](l, rows, s.nextSeed()))
	s.addRationals(l, latticetest.MixedRationals, 1000, rows)
}

func mostlyUniform[F anstar.Float](l anstar.Lattice, rows int, seed uint64) []F {
	src := latticetest.Rows[F](l, latticetest.Uniform, rows, seed)
	for row := int(seed % 5); row < rows; row += 5 {
		copy(src[row*l.Width():], latticetest.Rows[F](l, latticetest.NearFacets[2], 1, seed<<20+uint64(row)))
	}
	return src
}

// each applies check to every trial on every kernel. The kernel is the first
// level of subtest, so that -run /avx512 selects it in all tests.
func (s *suite) each(check func(t *testing.T, c trial)) {
	latticetest.EachKernel(s.t, func(t *testing.T) {
		for _, c := range s.trials {
			check(t, c)
		}
	})
}

const allRows = 1 << 30

// run compares every trial with its answer, in one call and row by row, since
// the number of rows decides how a kernel lays them on its vectors.
func (s *suite) run() { s.runInCallsOf(allRows, 1) }

func (s *suite) runInCallsOf(rowCounts ...int) {
	s.each(func(t *testing.T, c trial) {
		for _, callRows := range rowCounts {
			if err := c.compare(callRows); err != nil {
				t.Fatal(err)
			}
		}
	})
}

// sized returns full, or short under -short.
func sized[T any](full, short T) T {
	if testing.Short() {
		return short
	}
	return full
}

// span returns the integers from first to last.
func span(first, last int) []int {
	var all []int
	for i := first; i <= last; i++ {
		all = append(all, i)
	}
	return all
}

func mustParse(tb testing.TB, name string) anstar.Lattice {
	tb.Helper()
	l, err := anstar.Parse(name)
	if err != nil {
		tb.Fatal(err)
	}
	return l
}
