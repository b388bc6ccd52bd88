package quant_test

import (
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/anstar-go/anstar"
	"github.com/anstar-go/anstar/quant"
)

// skewedFactor returns an upper triangular integer U whose columns are ever
// nearer parallel as size grows. Uᵀ·U is exact, so U is the true Cholesky factor.
func skewedFactor(size float64) (upper [][]float64, g []float64) {
	upper = [][]float64{{size, size - 1, -size}, {0, 1, size / 4}, {0, 0, 2}}
	for i := range 3 {
		for j := range 3 {
			g = append(g, upper[0][i]*upper[0][j]+upper[1][i]*upper[1][j]+upper[2][i]*upper[2][j])
		}
	}
	return upper, g
}

// Under g = Uᵀ·U, a row d must get the index that U·d gets without a metric.
func TestIllConditionedMetricWorksOrIsRefused(t *testing.T) {
	plain, worked, refused := newSetup(t, "A3*", 0.7, quant.Options{}), 0, 0
	for size := 4.0; size <= 1<<25; size *= 2 {
		upper, g := skewedFactor(size)
		q, err := quant.New(plain.lattice, plain.bound, quant.Options{Metric: g})
		if errors.Is(err, quant.ErrMetric) {
			refused++
			continue
		}
		noError(t, err)
		worked++
		s := setup{q, plain.lattice, plain.bound, quant.Options{Metric: g}}
		for white := range slices.Chunk(noise[float64](60, 1<<10, 1), 3) {
			// These are short enough in bits that d, with U·d = white, is exact.
			z := math.Round(white[2]) / 32
			y := math.Round(white[1])/32 - upper[1][2]*z
			x := (math.Round(white[0])/32 - upper[0][1]*y - upper[0][2]*z) / size
			d := []float64{x, y, z}
			want := indexesOf(t, plain.Quantizer, []float64{math.Round(white[0]) / 32, math.Round(white[1]) / 32, 2 * z})
			wantSame(t, "index", indexesOf(t, q, d), want)
			if point := pointsOf[float64](t, q, d); !trulyWithin(s, point, d) {
				t.Fatalf("size %v: %v is too far from %v", size, point, d)
			}
		}
	}
	if worked < 10 || refused == 0 {
		t.Errorf("%d metrics worked and %d were refused; the test needs some of each kind", worked, refused)
	}
}

func TestHilbertMetricsNeverBreakTheBound(t *testing.T) {
	largest := 0
	for n := 2; n <= 16; n++ {
		l, _ := anstar.New(anstar.AnStar, n)
		s := setup{lattice: l, bound: 0.01, opts: quant.Options{Metric: make([]float64, n*n)}}
		for at := range s.opts.Metric {
			s.opts.Metric[at] = 1 / float64(at/n+at%n+1)
		}
		var err error
		if s.Quantizer, err = quant.New(l, s.bound, s.opts); errors.Is(err, quant.ErrMetric) {
			continue
		}
		noError(t, err)
		largest = n
		for row := range slices.Chunk(noise[float64](4*n, 5, 2), n) {
			if point := pointsOf[float64](t, s.Quantizer, row); !trulyWithin(s, point, row) {
				t.Fatalf("n = %d: %v is too far from %v", n, point, row)
			}
		}
	}
	if largest < 10 || largest == 16 {
		t.Errorf("the largest Hilbert matrix that was taken has %d rows", largest)
	}
}

// Columns in very different units make a huge condition number that does no harm.
func TestUnitsDoNotMatter(t *testing.T) {
	units, g := []float64{0x1p-400, 1, 0x1p400}, randomMetric(3, 3)
	src := noise[float64](300, 9, 4)
	want := indexesOf(t, newSetup(t, "A3*", 0.1, quant.Options{Metric: g}).Quantizer, src)
	for at := range g {
		g[at] /= units[at/3] * units[at%3]
	}
	for at := range src {
		src[at] *= units[at%3]
	}
	wantSame(t, "index", indexesOf(t, newSetup(t, "A3*", 0.1, quant.Options{Metric: g}).Quantizer, src), want)
}
