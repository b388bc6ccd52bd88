package baseline_test

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"
	"testing"

	"github.com/anstar-go/anstar"
	"github.com/anstar-go/anstar/baseline"
	"github.com/anstar-go/anstar/internal/latticetest"
)

type algorithm struct {
	name   string
	search func(l anstar.Lattice, dst, src []float64) error
}

var algorithms = []algorithm{
	{"CS", baseline.CS}, {"VC", baseline.VC}, {"MCQ", baseline.MCQ}, {"MCSQ", baseline.MCSQ}, {"Reznik", baseline.Reznik},
}

func anStar(tb testing.TB, n int) anstar.Lattice {
	tb.Helper()
	l, err := anstar.New(anstar.AnStar, n)
	if err != nil {
		tb.Fatal(err)
	}
	return l
}

// centered subtracts each row's exact mean, so that a row on a tie stays within rounding of it.
func centered(l anstar.Lattice, rows []float64) []float64 {
	for row := range slices.Chunk(rows, l.Width()) {
		exact, mean := latticetest.FromFloats(row).Rats(), new(big.Rat)
		for _, v := range exact {
			mean.Add(mean, v)
		}
		mean.Quo(mean, big.NewRat(int64(len(row)), 1))
		for j, v := range exact {
			row[j], _ = v.Sub(v, mean).Float64()
		}
	}
	return rows
}

// checkClosest fails unless each algorithm gives, for each row, a lattice point
// that is as close as the oracle's up to rounding, in place and not.
func checkClosest(t *testing.T, l anstar.Lattice, src []float64) {
	t.Helper()
	want, width := latticetest.Solve(l, src).Float64, l.Width()
	for _, a := range algorithms {
		got, inPlace := make([]float64, len(src)), slices.Clone(src)
		if err := errors.Join(a.search(l, got, src), a.search(l, inPlace, inPlace)); err != nil {
			t.Fatalf("%s on %v: %v", a.name, l, err)
		}
		if !slices.Equal(got, inPlace) {
			t.Fatalf("%s on %v: another answer in place", a.name, l)
		}
		for i := 0; i < len(src); i += width {
			y, x, best := src[i:i+width], got[i:i+width], want[i:i+width]
			ulp := 0x1p-52 * max(1, slices.Max(y), -slices.Min(y))
			var sum, fraction, excess float64
			for j := range x {
				sum += x[j] - best[j]
				fraction = max(fraction, math.Abs(math.Remainder(x[j]-x[0], 1)))
				excess += (y[j]-x[j])*(y[j]-x[j]) - (y[j]-best[j])*(y[j]-best[j])
			}
			slack := float64(width) * (4*ulp + 0x1p-41) // the sorts keep 42 bits
			if ok := math.Abs(sum) <= slack && fraction <= 4*ulp && excess <= slack; !ok {
				t.Fatalf("%s on %v: for %v got %v, want %v; the squared distance is %g more", a.name, l, y, x, best, excess)
			}
		}
	}
}

func TestAgainstOracle(t *testing.T) {
	for _, kind := range append(slices.Clone(latticetest.Small), latticetest.Magnitude(33), latticetest.Magnitude(48)) {
		t.Run(kind.Name, func(t *testing.T) {
			for _, n := range []int{1, 2, 3, 4, 5, 7, 8, 15, 26, 100} {
				l := anStar(t, n)
				checkClosest(t, l, centered(l, latticetest.Rows[float64](l, kind, 2+200/n, 1)))
			}
		})
	}
}

// Every zero-sum row of these grids: they are full of halves, bucket edges and ties.
func TestGrids(t *testing.T) {
	for _, grid := range []struct{ n, steps int }{{1, 16}, {2, 12}, {3, 8}, {4, 2}, {5, 2}} {
		var src []float64
		side := 2*grid.steps + 1
		for code := range int(math.Pow(float64(side), float64(grid.n))) {
			sum := 0
			for range grid.n {
				v := code%side - grid.steps
				src = append(src, float64(v)/float64(grid.steps))
				sum, code = sum+v, code/side
			}
			src = append(src, float64(-sum)/float64(grid.steps))
		}
		checkClosest(t, anStar(t, grid.n), src)
	}
}

func TestHalves(t *testing.T) {
	const below = 0.49999999999999994
	checkClosest(t, anStar(t, 1), []float64{0.5, -0.5, -0.5, 0.5, 1.5, -1.5, below, -below, 0.25, -0.25, 5e-324, -5e-324})
}

func TestWidestRow(t *testing.T) {
	l := anStar(t, 1<<20-1)
	// Values a little off a far lattice point, in pairs that cancel.
	src, want, got := make([]float64, l.Width()), make([]float64, l.Width()), make([]float64, l.Width())
	for j := 0; j < len(src); j += 2 {
		want[j] = 1<<40 + float64(j)
		src[j] = want[j] + float64(j%101)/512
		src[j+1], want[j+1] = -src[j], -want[j]
	}
	for _, a := range algorithms[1:] { // CS would take hours
		if err := a.search(l, got, src); err != nil || !slices.Equal(got, want) {
			t.Errorf("%s: wrong point (error %v)", a.name, err)
		}
	}
}

// Any values at all give a closest point, or past 2^49 at least no panic.
func FuzzRows(f *testing.F) {
	f.Add(0.5, -0.5, 1.5, uint8(3))
	f.Add(0x1p50-0.125, 0.5-0x1p50, 0.0, uint8(40))
	f.Add(math.NaN(), math.Inf(1), 1e300, uint8(2))
	f.Fuzz(func(t *testing.T, a, b, c float64, repeats uint8) {
		row := slices.Repeat([]float64{a, b, c, -(a + b + c)}, 1+int(repeats)%8)
		l := anStar(t, len(row)-1)
		if size := math.Abs(a) + math.Abs(b) + math.Abs(c); size < 1<<49 {
			checkClosest(t, l, centered(l, row))
			return
		}
		for _, alg := range algorithms {
			dst := make([]float64, len(row))
			if err := alg.search(l, dst, row); err != nil && !errors.As(err, new(*anstar.RowError)) {
				t.Errorf("%s: %v", alg.name, err)
			}
		}
	})
}

func TestArgumentsAreCheckedAsClosestDoes(t *testing.T) {
	a2 := anStar(t, 2)
	shared := make([]float64, 9)
	for _, a := range append(slices.Clone(algorithms), algorithm{"Closest", anstar.Closest[float64]}) {
		for name, err := range map[string]error{
			"zero lattice":  a.search(anstar.Lattice{}, nil, nil),
			"unequal":       a.search(a2, shared[:3], make([]float64, 6)),
			"partial row":   a.search(a2, shared[:4], make([]float64, 4)),
			"dst after src": a.search(a2, shared[3:], shared[:6]),
			"src after dst": a.search(a2, shared[:3], shared[2:5]),
		} {
			if !errors.Is(err, anstar.ErrShape) {
				t.Errorf("%s, %s: got %v, want ErrShape", a.name, name, err)
			}
		}
		if err := errors.Join(a.search(a2, nil, nil), a.search(a2, shared[:3], shared[3:6])); err != nil {
			t.Errorf("%s: %v", a.name, err)
		}
		for bad, cause := range map[float64]error{
			math.NaN(): anstar.ErrNotFinite, math.Inf(1): anstar.ErrNotFinite, math.Inf(-1): anstar.ErrNotFinite,
			1 << 50: anstar.ErrRange, -math.MaxFloat64: anstar.ErrRange,
		} {
			checkBadRow(t, a, []float64{bad, -bad, 0}, 0, cause)
			checkBadRow(t, a, []float64{0, 0, bad}, 2, cause)
		}
	}
}

// checkBadRow puts row between two good ones.
func checkBadRow(t *testing.T, a algorithm, row []float64, col int, cause error) {
	t.Helper()
	good, dst := []float64{1.1, -1.1, 0}, slices.Repeat([]float64{7}, 9)
	err := a.search(anStar(t, 2), dst, slices.Concat(good, row, good))
	if e, ok := errors.AsType[*anstar.RowError](err); !ok || e.Row != 1 || e.Col != col || !errors.Is(err, cause) {
		t.Errorf("%s on %v: got %v, want %v at row 1, column %d", a.name, row, err, cause, col)
	}
	if want := []float64{1, -1, 0, 7, 7, 7, 7, 7, 7}; !slices.Equal(dst, want) {
		t.Errorf("%s on %v: wrote %v, want %v", a.name, row, dst, want)
	}
}

func TestOnlyZeroSumRowsOfAnStar(t *testing.T) {
	for _, a := range algorithms {
		checkBadRow(t, a, []float64{0.9, 0.05, 0.05}, -1, anstar.ErrRange)
		checkBadRow(t, a, []float64{1e9, -1e9, -0.001}, -1, anstar.ErrRange)
		row := []float64{float64(float32(0.1)), float64(float32(0.7)), float64(float32(-0.8))}
		if err := a.search(anStar(t, 2), row, row); err != nil {
			t.Errorf("%s on a row rounded to float32: %v", a.name, err)
		}
		for _, l := range latticetest.OfWidth(8) {
			row := make([]float64, 8)
			if err := a.search(l, row, row); errors.Is(err, anstar.ErrRange) == (l.Family() == anstar.AnStar) {
				t.Errorf("%s on %v: got %v", a.name, l, err)
			}
		}
	}
}

// The race detector makes a pool forget at random, so a call may allocate its scratch.
func TestNoAllocationForEachRow(t *testing.T) {
	const rows = 200
	l := anStar(t, 20)
	src := centered(l, latticetest.Rows[float64](l, latticetest.Uniform, rows, 1))
	dst := make([]float64, len(src))
	for _, a := range algorithms {
		if allocs := testing.AllocsPerRun(3, func() { _ = a.search(l, dst, src) }); allocs > 12 {
			t.Errorf("%s: %v allocations for %d rows", a.name, allocs, rows)
		}
	}
}

// BenchmarkBranches shows what MCSQ loses to mispredicted branches. With one row
// repeated, it does the same loads but the CPU learns how long each list is.
func BenchmarkBranches(b *testing.B) {
	const rows = 4000
	for _, n := range []int{2, 8, 25, 100} {
		l := anStar(b, n)
		for _, different := range []int{rows, 1} {
			src := slices.Repeat(centered(l, latticetest.Rows[float64](l, latticetest.Uniform, different, 1)), rows/different)
			dst := make([]float64, len(src))
			for _, a := range algorithms[3:] {
				b.Run(fmt.Sprintf("n=%d/different=%d/%s", n, different, a.name), func(b *testing.B) {
					for b.Loop() {
						if err := a.search(l, dst, src); err != nil {
							b.Fatal(err)
						}
					}
					b.ReportMetric(float64(b.Elapsed())/float64(b.N)/rows, "ns/row")
				})
			}
		}
	}
}

func ExampleReznik() {
	l, _ := anstar.Parse("A3*")
	row := []float64{0.8, -0.3, -0.3, -0.2}
	if err := baseline.Reznik(l, row, row); err != nil {
		fmt.Println(err)
	}
	fmt.Println(row)
	// Output: [0.75 -0.25 -0.25 -0.25]
}
