package simplex

import (
	"errors"
	"math"
	"math/big"
	"math/rand/v2"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/anstar-go/anstar"
	"github.com/anstar-go/anstar/internal/latticetest"
	"github.com/anstar-go/anstar/internal/table"
)

// checkRow quantizes row to both types, and returns its index.
func checkRow[W Weight](t *testing.T, c Codebook, row []W) []int64 {
	t.Helper()
	k, wide, decoded := make([]int64, len(row)), make([]float64, len(row)), make([]float64, len(row))
	check(t, errors.Join(Index(c, k, row), Quantize(c, wide, row), Point(c, decoded, k)))
	if !slices.Equal(wide, decoded) {
		t.Fatalf("%s: Quantize gave %v and Point %v", describe(c), wide, decoded)
	}
	checkWritten(t, c, wide, row)
	if c.allowsFloat32() {
		narrow := make([]float32, len(row))
		check(t, Quantize(c, narrow, row))
		checkWritten(t, c, narrow, row)
	}
	return k
}

// Small histograms on coarse codebooks tie all the time, at the simplex's edges too.
func TestEverySmallHistogram(t *testing.T) {
	movedInside := 0
	eachSmall([]int{2, 3, 4, 5}[:sized(4, 2)], sized(4, 2), func(c Codebook) {
		for total := int64(1); total <= int64(16-2*c.Width()); total++ {
			eachList(c.Width(), total, func(counts []int64) {
				if !checkClosest(t, c, checkRow(t, c, counts), counts) {
					movedInside++
				}
			})
		}
	})
	if movedInside == 0 {
		t.Error("no row tied with a point outside the codebook")
	}
}

func TestCountsAreExact(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range sized(1500, 150) {
		c := must(coarsest(kinds[rng.IntN(2)], 2+rng.IntN(12)))
		c.sum = min(c.sum+rng.Int64N(1<<rng.IntN(50)), c.finest().sum)
		counts := randomCounts(rng, c.Width(), []int{4, 20, 53, 62}[rng.IntN(4)])
		if hole := deepHole(rng, c); hole != nil && rng.IntN(2) == 0 {
			// One count in up to 2^62 decides between the cells that meet here.
			factor := (totalLimit - 2) / sumOf(hole) >> (9 * rng.IntN(2))
			for j := range counts {
				counts[j] = hole[j] * factor
			}
			counts[rng.IntN(len(counts))] += rng.Int64N(2)
		}
		k := checkRow(t, c, counts)
		checkClosest(t, c, k, counts)
		if floats := convert[float64](counts); slices.Max(counts) <= 1<<53 && !slices.Equal(checkRow(t, c, floats), k) {
			t.Fatalf("%s: %v has another index as floats", describe(c), counts)
		}
	}
}

// A deep hole uses all of the lattice's share of the bound, so rounding must fit in the rest.
func TestBoundAtDeepHoles(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for _, kind := range kinds {
		for _, width := range []int{2, 3, 8, 21} {
			for _, bound := range []float64{0.01, 1e-4, 1e-6, 6e-7, 4e-7, 1e-9, 2e-13} {
				c, worst := must(New(kind, width, bound)), 0.0
				for left, tries := sized(12, 2), 0; left > 0 && tries < 200; tries++ {
					hole := deepHole(rng, c)
					if hole == nil {
						continue
					}
					left--
					row, point, distance := convert[float64](hole), make([]float64, width), []float64{0}
					for j := range row {
						row[j] /= float64(sumOf(hole))
					}
					checkRow(t, c, hole)
					checkRow(t, c, row)
					checkRow(t, c, convert[float32](row))
					checkPrinted(t, c, hole)
					check(t, errors.Join(Quantize(c, point, hole), Distance(c, distance, point, hole)))
					worst = max(worst, distance[0])
				}
				if worst < 0.99*c.latticeError() || worst > bound {
					t.Errorf("%s: the worst error is %v, for a bound of %v", describe(c), worst, bound)
				}
			}
		}
	}
}

// checkPrinted holds the shortest digits of float32 output to the bound.
func checkPrinted(t *testing.T, c Codebook, counts []int64) {
	t.Helper()
	if !c.allowsFloat32() {
		return
	}
	point, read, distance := make([]float32, len(counts)), make([]float64, len(counts)), []float64{0}
	check(t, Quantize(c, point, counts))
	for j, v := range point {
		read[j] = must(strconv.ParseFloat(strconv.FormatFloat(float64(v), 'g', -1, 32), 64))
	}
	check(t, Distance(c, distance, read, counts))
	if distance[0] > c.MaxError() {
		t.Fatalf("%s: %v printed is %v away", describe(c), point, distance[0])
	}
}

func TestWeightsOfAnySize(t *testing.T) {
	const huge, tiny = math.MaxFloat64, math.SmallestNonzeroFloat64
	for _, kind := range kinds {
		c := must(New(kind, 4, 1e-12))
		want := checkRow(t, c, []int64{3, 0, 7, 5})
		for exponent := -1074; exponent <= 1021; exponent += 5 {
			unit := math.Ldexp(1, exponent)
			if got := checkRow(t, c, []float64{3 * unit, math.Copysign(0, -1), 7 * unit, 5 * unit}); !slices.Equal(got, want) {
				t.Fatalf("at 2^%d: got %v, want %v", exponent, got, want)
			}
		}
		for _, row := range [][]float64{{huge, huge, huge, huge}, {huge, tiny, 1, huge}, {0, 0, tiny, 0}, {1, 1e-17, 1e-300, 0.1}} {
			checkRow(t, c, row)
		}
		checkRow(t, c, []float32{math.MaxFloat32, math.MaxFloat32, math.SmallestNonzeroFloat32, 0})
		checkRow(t, c, []int64{totalLimit - 2, 0, 1, 0})
	}
}

// The nearest distribution to v is the x with v - x equal to some θ wherever x
// is positive, and v <= θ elsewhere.
func TestPointIsTheNearestDistribution(t *testing.T) {
	clipped := 0
	for _, width := range []int{2, 3, 6, 9} {
		c := must(coarsest(AnStar, width))
		c.sum += 2
		num, den := c.resolution()
		point := make([]float64, width)
		for sum := c.leastSum(); sum <= c.sum; sum++ {
			eachList(width, sum, func(k []int64) {
				check(t, Point(c, point, k))
				v, total := convert[float64](k), 0.0
				for j := range v {
					v[j] *= float64(den) / float64(num)
					total += point[j]
				}
				theta := slices.Max(v) - slices.Max(point)
				for j, x := range point {
					if math.Abs(x-max(v[j]-theta, 0)) > 1e-14 || math.Abs(total-1) > 1e-14 {
						t.Fatalf("%s: %v gave %v", describe(c), k, point)
					}
					if x == 0 && k[j] > 0 {
						clipped++
					}
				}
			})
		}
	}
	if clipped == 0 {
		t.Error("no positive value was clipped")
	}
}

func TestWideRows(t *testing.T) {
	for _, kind := range kinds {
		c := must(New(kind, sized(1<<20, 1<<12), 1e-4))
		for _, row := range [][]int64{randomCounts(rand.New(rand.NewPCG(3, 3)), c.Width(), 62), append(make([]int64, c.Width()-1), 1)} {
			point, distance := make([]float32, len(row)), []float64{0}
			check(t, errors.Join(Quantize(c, point, row), Distance(c, distance, point, row), Index(c, row, row)))
			if fault := c.checkCodeword(row); fault != nil || distance[0] > 1e-4 {
				t.Errorf("%s: error %v, %v", describe(c), distance[0], fault)
			}
		}
	}
}

func TestRealHistograms(t *testing.T) {
	for _, name := range []string{"districts", "ferplus", "hog16", "softmax"} {
		rows, width := readRows(t, latticetest.Testdata(t, "data", name+".npy"))
		for _, kind := range kinds {
			for _, bound := range []float64{0.1, 0.01, 1e-6} {
				c, points, worst := must(New(kind, width, bound)), make([]float32, len(rows)), 0.0
				check(t, Quantize(c, points, rows))
				for start := 0; start < len(rows); start += width {
					sum, squares := 0.0, 0.0
					for _, v := range rows[start : start+width] {
						sum += v
					}
					for j := start; j < start+width; j++ {
						d := float64(points[j]) - rows[j]/sum
						squares += d * d
					}
					worst = max(worst, math.Sqrt(squares))
				}
				if worst > bound || slices.Min(points) < 0 {
					t.Errorf("%s, %s: worst error %v, least value %v", name, describe(c), worst, slices.Min(points))
				}
			}
		}
	}
}

func readRows(t *testing.T, path string) (rows []float64, width int) {
	r := must(table.Open(path, table.Options{}))
	defer func() { check(t, r.Close()) }()
	all := must(r.ReadAll(1 << 24))
	return append(all.Float64, convert[float64](all.Float32)...), r.Layout().Width
}

func wantFault(t *testing.T, err, cause error, row, col int, text string) {
	t.Helper()
	fault, ok := errors.AsType[*anstar.RowError](err)
	if !ok || !errors.Is(err, cause) || fault.Row != row || fault.Col != col || !strings.Contains(err.Error(), text) {
		t.Errorf("got %v, want %q at row %d, column %d", err, text, row, col)
	}
}

func TestBadRows(t *testing.T) {
	c := must(New(TypeLattice, 2, 0.2))
	for _, bad := range []struct {
		a, b  float64
		cause error
		col   int
		text  string
	}{
		{1, -1e-300, anstar.ErrRange, 1, "-1e-300 is out of range: a count or probability cannot be negative"},
		{math.NaN(), 1, anstar.ErrNotFinite, 0, "NaN"},
		{1, math.Inf(1), anstar.ErrNotFinite, 1, "+Inf"},
		{1, math.Inf(-1), anstar.ErrNotFinite, 1, "-Inf"},
		{0, 0, anstar.ErrRange, -1, "a row of zeros"},
	} {
		src, points, k := []float64{1, 3, bad.a, bad.b, 1, 1}, []float64{9, 9, 9, 9, 9, 9}, []int64{9, 9, 9, 9, 9, 9}
		wantFault(t, Quantize(c, points, src), bad.cause, 1, bad.col, bad.text)
		wantFault(t, Index(c, k, src), bad.cause, 1, bad.col, bad.text)
		wantFault(t, Distance(c, make([]float64, 3), points, src), bad.cause, 1, bad.col, bad.text)
		if !slices.Equal(points, []float64{0.25, 0.75, 9, 9, 9, 9}) || !slices.Equal(k, []int64{1, 3, 9, 9, 9, 9}) {
			t.Errorf("%s: wrote %v and %v", bad.text, points, k)
		}
	}
	k, point := make([]int64, 2), make([]float64, 2)
	wantFault(t, Index(c, k, []int64{1, math.MinInt64}), anstar.ErrRange, 0, 1, "negative")
	wantFault(t, Index(c, k, []int64{1, totalLimit - 1}), anstar.ErrRange, 0, -1, "below 2^62")
	wantFault(t, Index(c, k, []int64{1, math.MaxInt64}), anstar.ErrRange, 0, -1, "below 2^62")
	wantFault(t, Point(c, point, []int64{2, 1}), anstar.ErrNotInLattice, 0, -1, "sums to 3, and a codeword's sum is 4")
	wantFault(t, Point(c, point, []int64{4, -1}), anstar.ErrNotInLattice, 0, 1, "from 0 to 4")
	wantFault(t, Point(c, point, []int64{math.MaxInt64, 5}), anstar.ErrNotInLattice, 0, 0, "from 0 to 4")
	wantFault(t, Point(must(New(AnStar, 2, 0.1)), point, []int64{0, 1}), anstar.ErrNotInLattice, 0, -1, "from 3 to 4")
	wantFault(t, Distance(c, []float64{0}, []float64{1, math.NaN()}, []int64{1, 1}), anstar.ErrNotFinite, 0, 1, "NaN")
}

func TestShapes(t *testing.T) {
	c, x, k := must(New(AnStar, 2, 0.1)), []float64{1, 2, 3, 4, 5}, []int64{2, 2, 2}
	for name, err := range map[string]error{
		"zero Codebook":       Quantize(Codebook{}, x[:0], x[:0]),
		"unequal":             Index(c, k[:2], x[:4]),
		"partial row":         Point(c, x[:3], k),
		"partial overlap":     Quantize(c, x[1:], x[:4]),
		"distances too many":  Distance(c, make([]float64, 2), x[:2], k[:2]),
		"distances in points": Distance(c, x[:1], x[:2], k[:2]),
		"rank of two rows":    c.Rank(new(big.Int), make([]int64, 4)),
		"nil rank":            c.Unrank(k[:2], nil),
		"rank in no codebook": Codebook{}.Rank(new(big.Int), nil),
	} {
		if !errors.Is(err, anstar.ErrShape) {
			t.Errorf("%s: got %v", name, err)
		}
	}
	if err := Quantize(must(New(AnStar, 2, 1e-7)), make([]float32, 2), x[:2]); !errors.Is(err, anstar.ErrRange) {
		t.Errorf("float32 at 1e-7: got %v", err)
	}
	if !slices.Equal(x, []float64{1, 2, 3, 4, 5}) || !slices.Equal(k, []int64{2, 2, 2}) {
		t.Errorf("a refused call wrote %v and %v", x, k)
	}
	apart := make([]float64, 4)
	check(t, errors.Join(Quantize(c, apart[:0], x[:0]), Quantize(c, apart, x[:4]), Quantize(c, x[:4], x[:4])))
	if !slices.Equal(apart, x[:4]) {
		t.Errorf("in place %v, apart %v", x[:4], apart)
	}
}

func TestWarmCallsAllocateNothing(t *testing.T) {
	if info, ok := debug.ReadBuildInfo(); ok && slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
		t.Skip("under -race, sync.Pool drops items on purpose")
	}
	for _, kind := range kinds {
		for _, width := range []int{3, 300} {
			c, row := must(New(kind, width, 0.01)), convert[float32](randomCounts(rand.New(rand.NewPCG(8, 8)), width, 20))
			k, point, distance := make([]int64, width), make([]float32, width), []float64{0}
			if allocs := testing.AllocsPerRun(10, func() {
				check(t, errors.Join(Quantize(c, point, row), Index(c, k, row), Point(c, point, k), Distance(c, distance, point, row)))
			}); allocs != 0 {
				t.Errorf("%s: %v allocations", describe(c), allocs)
			}
		}
	}
}

// Codebooks of all widths share two pools of scratch.
func TestManyGoroutines(t *testing.T) {
	var group sync.WaitGroup
	for width := 2; width < 10; width++ {
		c, row := must(New(kinds[width%2], width, 1e-5)), randomCounts(rand.New(rand.NewPCG(9, 9)), width, 30)
		want := checkRow(t, c, row)
		group.Go(func() {
			k, rank := make([]int64, width), new(big.Int)
			for range 50 {
				if err := errors.Join(Index(c, k, row), c.Rank(rank, k), c.Unrank(k, rank)); err != nil || !slices.Equal(k, want) {
					t.Errorf("%s: got %v and %v, want %v", describe(c), k, err, want)
				}
			}
		})
	}
	group.Wait()
}

func BenchmarkQuantize(b *testing.B) {
	for _, kind := range kinds {
		for _, width := range []int{8, 128} {
			c, rng := must(New(kind, width, 0.01)), rand.New(rand.NewPCG(4, 4))
			src, dst := make([]float32, 1<<14), make([]float32, 1<<14)
			for j := range src {
				src[j] = float32(rng.ExpFloat64())
			}
			b.Run(describe(c), func(b *testing.B) {
				b.ReportAllocs()
				for b.Loop() {
					check(b, Quantize(c, dst, src))
				}
				b.ReportMetric(float64(b.Elapsed())/float64(b.N)/float64(len(src)), "ns/value")
			})
		}
	}
}
