package quant

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/anstar-go/anstar"
)

// coverSize picks the size of a test: full, or short under -short.
func coverSize(full, short int) int {
	if testing.Short() {
		return short
	}
	return full
}

var skewedBox = coverCase{
	name: "skewed box", low: []float64{0, 0, -1}, high: []float64{1, 2, 1}, bound: 0.1,
	g: []float64{2, .5, .1, .5, 1, .3, .1, .3, 3},
}

// The second figure is from LALSuite's lattice tiling (lalpulsar 7.1.1), on A_n^*
// with its default padding and a mismatch of the bound squared.
var comparedCovers = []struct {
	coverCase
	ours, lalsuite int64
}{
	{cubeCase(2, 0.02), 1003, 1050},
	{skewedBox, 3816, 4262},
	{cubeCase(4, 0.1), 5945, 7633},
	{cubeCase(6, 0.25), 9100, 21054},
	{cubeCase(2, 0.002).with("correlation 0.9999", []float64{1, 0.9999, 0.9999, 1}), 2003, 2222},
	{cubeCase(4, 0.02).with("Hilbert 4", hilbertMetric(4)), 6307, 37110},
}

func TestCoversAreSmall(t *testing.T) {
	for _, c := range comparedCovers[:coverSize(len(comparedCovers), 1)] {
		cover := c.plan(t, usualEffort)
		if got := cover.Count(); got != c.ours || got > c.lalsuite {
			t.Errorf("%s: %d points, want %d, against LALSuite's %d", c.name, got, c.ours, c.lalsuite)
		}
		if worst := c.checkCover(t, cover, 300); worst < 0.9 {
			t.Errorf("%s: the farthest point found is at only %v of the bound", c.name, worst)
		}
	}
}

func TestAwkwardCovers(t *testing.T) {
	const far = 1e12
	type f = []float64
	longAndMedium := cubeCase(9, 1.3)
	longAndMedium.high[4] = 40
	for _, c := range []struct {
		coverCase
		most int64
	}{
		{coverCase{name: "a point", low: f{3, -1e300}, high: f{3, -1e300}, bound: 1e-100}, 1},
		{coverCase{name: "a line", low: f{-1}, high: f{1}, bound: 0.11}, 10},
		{coverCase{name: "a line with a metric", low: f{0}, high: f{1}, bound: 0.11, g: f{100}}, 46},
		{coverCase{name: "within one ball", low: f{0, 0}, high: f{6, 8}, bound: 5.0001}, 1},
		{coverCase{name: "just past one ball", low: f{0, 0}, high: f{6, 8}, bound: 4.9999}, 2},
		{coverCase{name: "a side of no width", low: f{0, 1e30, 0}, high: f{1, 1e30, 1}, bound: 0.02}, 1020},
		{coverCase{name: "skewed, with a side of no width", low: f{0, 7, -1}, high: f{1, 7, 1}, bound: 0.1, g: skewedBox.g}, 220},
		{coverCase{name: "a thin plate", low: f{0, 0, 0}, high: f{1e-3, 1, 1}, bound: 0.02}, 1020},
		{coverCase{name: "a needle", low: f{0, 0, 0, 0}, high: f{0.01, 0.01, 50, 0.01}, bound: 0.1}, 251},
		{coverCase{name: "a subnormal side", low: f{0, 0}, high: f{5e-324, 1}, bound: 0.11}, 5},
		{coverCase{name: "far from zero", low: f{far, -far}, high: f{far + 1, 1 - far}, bound: 0.02}, 1100},
		{coverCase{name: "a few floats to a cell", low: f{far, far}, high: f{far + 0.01, far + 0.01}, bound: 1e-3}, 200},
		{coverCase{name: "huge", low: f{-1e151, 0}, high: f{1e151, 1e151}, bound: 1e150}, 100},
		{coverCase{name: "tiny", low: f{-1e-149, 0}, high: f{1e-149, 1e-149}, bound: 1e-150}, 100},
		{coverCase{name: "mixed units", low: f{100, -1e-9}, high: f{100.0001, 0}, bound: 0.5, g: f{3e10, 1e15, 1e15, 4e19}}, 100},
		{coverCase{name: "float32", low: f{1000, 0.1, 0}, high: f{1000.1, 0.1, 0.1}, bound: 0.002, narrow: true}, 1200},
		{coverCase{name: "a float32 held fixed", low: f{1e9, 0}, high: f{1e9, 1}, bound: 0.11, narrow: true}, 5},
		{coverCase{name: "a float32 grid", low: f{1000}, high: f{1000.1}, bound: 3e-4, narrow: true}, 300},
		{cubeCase(3, 0.02).with("condition 1e12", turnedMetric(3, 1e6, 1)), 50},
		{cubeCase(10, 0.2).with("Hilbert 10", hilbertMetric(10)), 400},
		{cubeCase(30, 0.9).with("30 skewed sides", turnedMetric(30, 2, 2)), 3000},
		{longAndMedium, 320},
		{cubeCase(100, 4.9), 64},
	} {
		if testing.Short() && len(c.low) > 4 {
			continue
		}
		cover := c.plan(t, littleEffort)
		if cover.Count() > c.most {
			t.Errorf("%s: %d points, want at most %d", c.name, cover.Count(), c.most)
			continue
		}
		c.checkCover(t, cover, coverSize(600, 100))
		for p := range cover.Points() {
			for j, v := range p {
				if c.low[j] == c.high[j] && v != c.low[j] && !c.narrow {
					t.Fatalf("%s: %v is off the side of no width", c.name, p)
				}
			}
		}
	}
}

func randomCoverCase(rng *rand.Rand, n int) coverCase {
	c := cubeCase(n, 1)
	for j := range n {
		c.low[j] = rng.NormFloat64() * 100
		c.high[j] = c.low[j] + []float64{0, 0.1, 1, 1, 3, 3, 3}[rng.IntN(7)]*(0.2+rng.Float64())*8/float64(n+1)
	}
	if rng.IntN(4) > 0 {
		c.g = turnedMetric(n, math.Pow(1e6, rng.Float64()*rng.Float64()/float64(n)), rng.Uint64())
	}
	c.narrow, c.name = rng.IntN(4) == 0, ""
	c.name = fmt.Sprintf("%+v", c)
	return c
}

// Most candidates lose, so each is checked here as if it had won.
func TestEveryCandidateCovers(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	mixed := 0
	for trial := range coverSize(60, 25) {
		c := randomCoverCase(rng, 1+trial%coverSize(10, 5))
		var g *metric
		if c.g != nil {
			g, _ = newMetric(c.g, len(c.low))
		}
		for _, b := range candidates(newCoverBox(c.low, c.high, c.bound, g, c.narrow)) {
			if b.measure(screeningSamples, 500); b.size > 500 {
				continue
			}
			if b.k > 0 && b.copies() > 1 {
				mixed++
			}
			c.checkCover(t, Cover{b}, coverSize(150, 50))
		}
	}
	if mixed == 0 {
		t.Error("no candidate had both slabs and a lattice")
	}
}

func TestSmallCoversByProof(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for trial := range coverSize(45, 6) {
		c := randomCoverCase(rng, 1+trial%3)
		points := listed(c.plan(t, littleEffort))
		if x := c.checker(points).gap(c.low, c.high); x != nil {
			t.Fatalf("%s: %v is not covered", c.name, x)
		}
	}
}

// On a line every gap can be measured. Here a gap is only a few floats wide.
func TestCoverOfALineSurvivesRounding(t *testing.T) {
	rng := rand.New(rand.NewPCG(6, 6))
	for trial := range coverSize(400, 40) {
		// Just above a power of two, rounding is greatest for the size of the value.
		low, narrow := math.Ldexp(1+rng.Float64()/64, rng.IntN(40)), trial%2 == 0
		spacing := math.Nextafter(low, math.Inf(1)) - low
		if narrow {
			spacing *= 1 << 29
		}
		c := coverCase{low: []float64{low}, high: []float64{low + 500*spacing}, bound: spacing * (3 + 5*rng.Float64()), narrow: narrow}
		points := listed(c.plan(t, littleEffort))
		if narrow && trial%4 == 0 {
			points = printed(points)
		}
		line := slices.Sorted(slices.Values(slices.Concat(points...)))
		worst := max(line[0]-c.low[0], c.high[0]-line[len(line)-1])
		for i, v := range line[1:] {
			worst = max(worst, (v-line[i])/2)
		}
		if worst > c.bound {
			t.Fatalf("%+v: a point is %v away", c, worst)
		}
	}
}

func TestCoverChecksFindAMissingPoint(t *testing.T) {
	c := cubeCase(2, 0.1)
	points := listed(c.plan(t, littleEffort))
	for _, x := range [][]float64{{0, 0}, {0.5, 1}, {0.5, 0.5}} {
		missing, _ := c.checker(points).nearest(x)
		rest := c.checker(slices.DeleteFunc(slices.Clone(points), func(p []float64) bool { return slices.Equal(p, missing) }))
		if _, share := rest.worst(300); share <= 1 || rest.gap(c.low, c.high) == nil {
			t.Errorf("without %v, the farthest point is at %v of the bound", missing, share)
		}
	}
}

// A change that finds fewer points may change this digest. A CPU may not.
func TestCoversAreTheSameOnEveryCPU(t *testing.T) {
	const want = "917166e22a6569a3f794269ebdaacb343fc0c21044336be4e5bcd7a08a868af9"
	digest := sha256.New()
	narrow := cubeCase(3, 0.02).with("float32", turnedMetric(3, 30, 3))
	narrow.narrow = true
	for _, c := range []coverCase{
		cubeCase(1, 0.03), cubeCase(2, 0.07), cubeCase(12, 1.5), skewedBox, narrow,
		cubeCase(5, 0.2).with("turned", turnedMetric(5, 2, 4)), cubeCase(9, 0.1).with("Hilbert", hilbertMetric(9)),
	} {
		for p := range c.plan(t, littleEffort).Points() {
			for _, v := range p {
				fmt.Fprint(digest, math.Float64bits(v), " ")
			}
		}
	}
	if got := fmt.Sprintf("%x", digest.Sum(nil)); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestCoverStreams(t *testing.T) {
	for _, c := range []coverCase{cubeCase(3, 1e-5), cubeCase(1, 1e-14), cubeCase(45, 1.9)} {
		cover, err := newCover(c.low, c.high, c.bound, CoverOptions{MaxPoints: math.MaxInt64}, littleEffort)
		if err != nil {
			t.Fatalf("%s: %v", c.name, err)
		}
		// Far more points than memory holds; and a caller may write on the one it is lent.
		first := func(scribble bool) (values []float64) {
			for p := range cover.Points() {
				if values = append(values, p...); len(values) > 1000 {
					break
				}
				if scribble {
					clear(p)
				}
			}
			return values
		}
		if values := first(true); len(values) <= 1000 || !slices.Equal(values, first(false)) {
			t.Errorf("%s: two listings differ", c.name)
		}
	}
	if zero := (Cover{}); zero.Count() != 0 || listed(zero) != nil {
		t.Error("the zero Cover has points")
	}
}

func TestCoverLimitIsExact(t *testing.T) {
	for _, c := range []coverCase{cubeCase(2, 0.1), cubeCase(2, 5e-4)} {
		count := c.plan(t, littleEffort).Count()
		_, atLimit := newCover(c.low, c.high, c.bound, CoverOptions{MaxPoints: count}, littleEffort)
		_, over := newCover(c.low, c.high, c.bound, CoverOptions{MaxPoints: count - 1}, littleEffort)
		if atLimit != nil || !errors.Is(over, ErrTooManyPoints) || !strings.Contains(over.Error(), fmt.Sprint("has ", count, ",")) {
			t.Errorf("%s, of %d points: got %v at that limit, and %v below it", c.name, count, atLimit, over)
		}
	}
}

func TestCoverThatIsSlowToCountIsJudgedByItsEstimate(t *testing.T) {
	if testing.Short() {
		t.Skip("counts for a while")
	}
	c := cubeCase(8, 0.02) // about 4e13 points
	plan := func(limit float64) (Cover, error) {
		return newCover(c.low, c.high, c.bound, CoverOptions{MaxPoints: int64(limit)}, littleEffort)
	}
	cover, err := plan(1e15)
	if err != nil {
		t.Fatal(err)
	}
	if _, err := plan(0.99 * cover.bank.size); !errors.Is(err, ErrTooManyPoints) || !strings.Contains(err.Error(), "about") {
		t.Errorf("got %v", err)
	}
}

func TestCoverRefusesWithTheCause(t *testing.T) {
	type f = []float64
	square, nan := cubeCase(2, 0.1), math.NaN()
	for _, c := range []struct {
		coverCase
		cause error
		words string
	}{
		{cubeCase(2, 1e-6), ErrTooManyPoints, "has about 3.8e+11, and the limit is 100000000"},
		{cubeCase(1, 1.1e-9), ErrTooManyPoints, "has 45454"},
		{cubeCase(8, 1e-3), ErrTooManyPoints, "about 9.1e+23"},
		{cubeCase(40, 1e-9), ErrTooManyPoints, "more than 1e+308"},
		{cubeCase(2, 1e-20), anstar.ErrRange, "it would also take about 3.8e+39 points"},
		{cubeCase(2, 1e-140), anstar.ErrRange, "too fine for float64"},
		{coverCase{low: f{1e15}, high: f{1e15 + 1}, bound: 0.01}, anstar.ErrRange, "too fine for float64"},
		{coverCase{low: f{1e6, 0}, high: f{1e6 + 1, 1}, bound: 0.01, narrow: true}, anstar.ErrRange, "write float64"},
		{coverCase{low: f{1e6 + 0.1}, high: f{1e6 + 0.1}, bound: 0.01, narrow: true}, anstar.ErrRange, "write float64"},
		// This float32 is printed as 1000000.06.
		{coverCase{low: f{1000000.0625}, high: f{1000000.0625}, bound: 0.002, narrow: true}, anstar.ErrRange, "write float64"},
		{coverCase{low: f{-math.MaxFloat64}, high: f{math.MaxFloat64}, bound: 1}, anstar.ErrRange, "too fine"},
		{coverCase{low: f{-1e39}, high: f{0}, bound: 1e39, narrow: true}, anstar.ErrRange, "side 0 is out of range for float32"},
		{coverCase{low: f{0, 2}, high: f{1, 1}, bound: 1}, anstar.ErrRange, "side 1 is out of range: its low end, 2, is above"},
		{coverCase{low: f{0, nan}, high: f{1, 1}, bound: 1}, anstar.ErrNotFinite, "side 1: NaN"},
		{coverCase{low: f{0}, high: f{math.Inf(1)}, bound: 1}, anstar.ErrNotFinite, "side 0: +Inf"},
		{coverCase{low: f{0}, high: f{1, 1}, bound: 1}, anstar.ErrShape, "1 low ends and 2 high ends"},
		{cubeCase(0, 1), anstar.ErrRange, "1 to 1024"},
		{cubeCase(1025, 1), anstar.ErrRange, "1 to 1024"},
		{cubeCase(2, 0), anstar.ErrRange, "the bound 0"},
		{cubeCase(2, nan), anstar.ErrRange, "the bound NaN"},
		{square.with("", f{1, 0, 1}), anstar.ErrShape, "3 values"},
		{square.with("", f{1, 0, 0.5, 1}), ErrMetric, "not symmetric"},
		{square.with("", f{1, 2, 2, 1}), ErrMetric, "not positive definite"},
	} {
		if testing.Short() && len(c.low) == 40 {
			continue
		}
		_, err := NewCover(c.low, c.high, c.bound, CoverOptions{Metric: c.g, Float32: c.narrow})
		if !errors.Is(err, c.cause) || !strings.Contains(err.Error(), c.words) {
			t.Errorf("got %v, want %q", err, c.words)
		}
	}
	if _, err := NewCover(square.low, square.high, 1, CoverOptions{MaxPoints: -1}); !errors.Is(err, anstar.ErrRange) {
		t.Errorf("a negative limit gave %v", err)
	}
}

func BenchmarkCover(b *testing.B) {
	for _, c := range []coverCase{cubeCase(2, 6e-4), cubeCase(4, 0.025), cubeCase(6, 0.1), cubeCase(8, 0.22), cubeCase(10, 0.35)} {
		b.Run("plan/"+c.name, func(b *testing.B) {
			for b.Loop() {
				c.plan(b, usualEffort)
			}
		})
		b.Run("list/"+c.name, func(b *testing.B) {
			cover, points := c.plan(b, usualEffort), 0
			for b.Loop() {
				for range cover.Points() {
					points++
				}
			}
			b.ReportMetric(float64(b.Elapsed())/float64(points), "ns/point")
		})
	}
}
