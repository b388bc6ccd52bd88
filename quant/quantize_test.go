package quant_test

import (
	"errors"
	"math"
	"slices"
	"sync"
	"testing"

	"github.com/anstar-go/anstar"
	"github.com/anstar-go/anstar/internal/latticetest"
	"github.com/anstar-go/anstar/quant"
)

func TestPointsAreTheOracles(t *testing.T) {
	eachSetup(t, func(t *testing.T, s setup) {
		n, rows := s.Dim(), 9
		src := noise[float64](rows*n, 20, 5)
		points, index := pointsOf[float64](t, s.Quantizer, src), indexesOf(t, s.Quantizer, src)
		zeros, distances := decoded[float64](t, s.Quantizer, make([]int64, len(src))), distancesOf(t, s.Quantizer, points, src)
		for i := range rows {
			row := src[i*n:][:n]
			want, distance := s.solve(row, zeros[i*n:][:n])
			wantSame(t, "index", index[i*n:][:n], want)
			if math.Abs(distances[i]-distance) > 1e-11 || !trulyWithin(s, points[i*n:][:n], row) {
				t.Fatalf("row %d is %v from its point, want %v", i, distances[i], distance)
			}
		}
		if !s.opts.Dither {
			wantSame(t, "origin", zeros[:n], append(slices.Clone(s.opts.Origin), make([]float64, n)...)[:n])
		}
	})
}

func TestEveryWayGivesTheSamePoint(t *testing.T) {
	eachSetup(t, func(t *testing.T, s setup) {
		q, n := s.Quantizer, s.Dim()
		src32 := noise[float32](451*n, 20, 6) // past the end of any tile
		src := make([]float64, len(src32))
		for i, v := range src32 {
			src[i] = float64(v)
		}
		points, index := pointsOf[float64](t, q, src), indexesOf(t, q, src)
		wantSame(t, "from float32", pointsOf[float64](t, q, src32), points)
		wantSame(t, "index from float32", indexesOf(t, q, src32), index)
		wantSame(t, "decoded", decoded[float64](t, q, index), points)
		wantSame(t, "index of the points", indexesOf(t, q, points), index)

		narrowed := make([]float32, len(src))
		for i, v := range points {
			narrowed[i] = float32(v)
		}
		wantSame(t, "to float32", pointsOf[float32](t, q, src), narrowed)
		wantSame(t, "decoded to float32", decoded[float32](t, q, index), narrowed)

		keys := make([]uint64, len(src)/n)
		noError(t, quant.Keys(q, keys, src))
		for i, key := range keys {
			if want := quant.Key(index[i*n:][:n]); key != want {
				t.Fatalf("key %d is %d, want %d", i, key, want)
			}
		}

		var batches sync.WaitGroup // of 1, 2, 3, ... rows, in place and all at once
		for first, rows := 0, 1; first < len(keys); first, rows = first+rows, rows+1 {
			batch := src[first*n : min(first+rows, len(keys))*n]
			batches.Go(func() {
				if err := quant.Quantize(q.From(int64(first)), batch, batch); err != nil {
					t.Error(err)
				}
			})
		}
		batches.Wait()
		wantSame(t, "in batches", src, points)
	})
}

func TestEveryIndexNamesItsOwnPoint(t *testing.T) {
	eachSetup(t, func(t *testing.T, s setup) {
		index := make([]int64, 40*s.Dim())
		for i, v := range noise[float64](len(index), 1e6, 7) {
			index[i] = int64(v)
		}
		wantSame(t, "index", indexesOf(t, s.Quantizer, decoded[float64](t, s.Quantizer, index)), index)
	})
}

// Holes are where the error is greatest, so they test the scale from both sides.
func TestHolesAreJustWithinTheBound(t *testing.T) {
	for _, name := range smallLattices {
		s := newSetup(t, name, 0.7, quant.Options{})
		var src []float64
		for y := range slices.Chunk(latticetest.Rows[float64](s.lattice, latticetest.Ties[0], 60, 1), s.lattice.Width()) {
			for _, axis := range helmertAxes(s.lattice) {
				src = append(src, s.Scale()*inner(axis, y))
			}
		}
		worst := slices.Max(distancesOf(t, s.Quantizer, pointsOf[float64](t, s.Quantizer, src), src))
		if math.Abs(worst/s.bound-1023.0/1024) > 1e-9 {
			t.Errorf("%s: the worst hole is %v of the bound away", name, worst/s.bound)
		}
	}
}

// As floats grow coarse, each row must be refused exactly when its point misses.
func TestBoundHoldsAsWritten(t *testing.T) {
	t.Run("float32", func(t *testing.T) { checkCoarseRows[float32](t, 2e4) })
	t.Run("float64", func(t *testing.T) { checkCoarseRows[float64](t, 1e12) })
}

func checkCoarseRows[D anstar.Float](t *testing.T, reach float64) {
	refused := 0
	for _, opts := range []quant.Options{{}, {Dither: true}, {Metric: randomMetric(2, 1)}, {Origin: []float64{1, 2}}} {
		s := newSetup(t, "A2*", 0.001, opts)
		for row := range slices.Chunk(noise[float64](600, reach, 8), 2) {
			point := []D{-1, -1}
			err := quant.Quantize(s.Quantizer, point, row)
			switch {
			case err == nil && !trulyWithin(s, point, row):
				t.Fatalf("%v: %v is too far from %v", s, point, row)
			case errors.Is(err, quant.ErrBound):
				refused++
				wantSame(t, "a refused row", point, []D{-1, -1})
				if index := make([]int64, 2); quant.Index(s.Quantizer, index, row) == nil && trulyWithin(s, decoded[D](t, s.Quantizer, index), row) {
					t.Fatalf("%v: %v was refused, and its point is near enough", s, row)
				}
			case err != nil:
				wantFault(t, err, 0, -1, anstar.ErrRange)
			}
		}
	}
	if refused == 0 || refused > 900 {
		t.Errorf("%d of 1200 rows were refused; the test needs some of each kind", refused)
	}
}

func TestDistanceIsExactAtTheBound(t *testing.T) {
	for _, c := range []struct {
		metric, d []float64
		within    bool
	}{
		{nil, []float64{3, 4}, true},
		{nil, []float64{5, 1e-300}, false},
		{nil, []float64{math.Nextafter(5, 0), 1e-8}, true},
		{nil, []float64{3, math.Nextafter(4, 5)}, false},
		{[]float64{25, 5, 5, 3}, []float64{1, 0}, true},
		{[]float64{25, 5, 5, 3}, []float64{1, 5e-324}, false},
		{[]float64{25, 5, 5, 3}, []float64{1, -5e-324}, true},
		{nil, []float64{1e200, 0}, false},
		{nil, []float64{math.NaN(), 0}, false},
		{[]float64{25, 5, 5, 3}, []float64{math.Inf(1), math.Inf(-1)}, false},
	} {
		s := newSetup(t, "Z2", 5, quant.Options{Metric: c.metric})
		if got := distancesOf(t, s.Quantizer, c.d, []float64{0, 0})[0]; got <= 5 != c.within {
			t.Errorf("%v under %v: got %v, want within = %t", c.d, c.metric, got, c.within)
		}
	}
}

func TestExtremeBounds(t *testing.T) {
	for _, bound := range []float64{1e-150, 1e150} {
		s := newSetup(t, "A3*", bound, quant.Options{Dither: true})
		src := noise[float64](30, 100*bound, 9)
		points := pointsOf[float64](t, s.Quantizer, src)
		for i := 0; i < len(src); i += 3 {
			if !trulyWithin(s, points[i:i+3], src[i:i+3]) {
				t.Errorf("%v is too far from %v", points[i:i+3], src[i:i+3])
			}
		}
		wantFault(t, quant.Quantize(s.Quantizer, make([]float32, 30), src), 0, -1, quant.ErrBound)
	}
}

func TestWideRows(t *testing.T) {
	names := []string{"A100*", "A5000*", "A300", "D300", "D301*"}
	if !testing.Short() {
		names = append(names, "A1048575*")
	}
	for _, name := range names {
		s := newSetup(t, name, 2, quant.Options{})
		src := noise[float64](s.Dim()*min(3, 2e6/s.Dim()), 10, 10)
		points := pointsOf[float64](t, s.Quantizer, src)
		wantSame(t, name, decoded[float64](t, s.Quantizer, indexesOf(t, s.Quantizer, src)), points)
		if d := math.Sqrt(squaredGap(points[:s.Dim()], src)); d < 1 || d > 2 {
			t.Errorf("%s: the error is %v", name, d)
		}
	}
}

func squaredGap[A, B anstar.Float](a []A, b []B) (sum float64) {
	for j := range a {
		d := float64(a[j]) - float64(b[j])
		sum += d * d
	}
	return sum
}

func TestMeanSquaredError(t *testing.T) {
	rows := 100_000
	if testing.Short() {
		rows = 25_000
	}
	for name, want := range map[string]float64{"A2*": 0.4167, "A4*": 0.5187, "A8*": 0.6234} {
		s := newSetup(t, name, 0.1, quant.Options{})
		src := noise[float64](rows*s.Dim(), 50, 11)
		if got := squaredGap(pointsOf[float64](t, s.Quantizer, src), src) / float64(rows) / 0.01; math.Abs(got-want) > 0.005 {
			t.Errorf("%s: the mean squared error is %.4f of E², want %v", name, got, want)
		}
	}
}

// With dither, the error of one row, repeated, must be uniform over the cell: it
// has no bias, the cell's second moment, and no memory of the row before.
func TestDitherIsUniformOverTheCell(t *testing.T) {
	rows := 40_000
	if testing.Short() {
		rows = 1000
	}
	for _, name := range smallLattices {
		s := newSetup(t, name, 1, quant.Options{Dither: true, Seed: 3})
		n := s.Dim()
		src := slices.Repeat(noise[float64](n, 3, 12), rows)
		errs, mean := pointsOf[float64](t, s.Quantizer, src), make([]float64, n)
		for i := range errs {
			errs[i] -= src[i]
			mean[i%n] += errs[i] / float64(rows)
		}
		moment, _ := s.lattice.SecondMoment()
		volume, _ := s.lattice.CellVolume()
		want := float64(n) * moment * math.Pow(volume, 2/float64(n)) * s.Scale() * s.Scale()
		square, memory := inner(errs, errs)/float64(rows)/want, inner(errs[n:], errs)/float64(rows)/want
		bias, allowed := math.Sqrt(inner(mean, mean)/want), 4/math.Sqrt(float64(rows))
		if math.Abs(square-1) > allowed || math.Abs(memory) > allowed || bias > allowed {
			t.Errorf("%s: second moment %.4f of the cell's, bias %.4f, correlation %.4f", name, square, bias, memory)
		}
	}
}

func TestSeedsDoNotShareDither(t *testing.T) {
	seen := map[float64]bool{}
	for seed := range uint64(30) {
		s := newSetup(t, "Z2", 1, quant.Options{Blocks: 2, Dither: true, Seed: seed})
		for _, v := range decoded[float64](t, s.Quantizer, make([]int64, 400)) {
			if seen[v] {
				t.Fatalf("seed %d repeats the offset %v", seed, v)
			}
			seen[v] = true
		}
	}
}
