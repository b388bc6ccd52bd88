package quant_test

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/anstar-go/anstar"
	"github.com/anstar-go/anstar/internal/latticetest"
	"github.com/anstar-go/anstar/quant"
)

// A setup is what New was given, and the quantizer that it made.
type setup struct {
	quant.Quantizer
	lattice anstar.Lattice
	bound   float64
	opts    quant.Options
}

func newSetup(tb testing.TB, name string, bound float64, opts quant.Options) setup {
	tb.Helper()
	l := named(name)
	q, err := quant.New(l, bound, opts)
	noError(tb, err)
	return setup{q, l, bound, opts}
}

func (s setup) String() string {
	return fmt.Sprintf("%v blocks=%d origin=%t metric=%t dither=%t", s.lattice, s.opts.Blocks, s.opts.Origin != nil, s.opts.Metric != nil, s.opts.Dither)
}

func named(name string) anstar.Lattice {
	l, err := anstar.Parse(name)
	if err != nil {
		panic(err)
	}
	return l
}

var smallLattices = []string{"A1*", "A2*", "A3*", "A8*", "A1", "A2", "A5", "Z1", "Z3", "D1", "D2", "D4", "D1*", "D4*", "D5*", "E8"}

// eachSetup tries the small lattices plain, with each option alone, and with all.
func eachSetup(t *testing.T, test func(t *testing.T, s setup)) {
	for _, name := range smallLattices {
		n := named(name).Dim()
		for _, opts := range []quant.Options{
			{},
			{Blocks: 3},
			{Origin: noise[float64](n, 50, 1)},
			{Metric: randomMetric(n, 2)},
			{Dither: true, Seed: 7},
			{Blocks: 2, Origin: noise[float64](2*n, 50, 3), Metric: randomMetric(2*n, 4), Dither: true},
		} {
			if s := newSetup(t, name, 0.3, opts); !testing.Short() || n == 4 || n == 8 && opts.Blocks == 2 {
				t.Run(s.String(), func(t *testing.T) { test(t, s) })
			}
		}
	}
}

// noise returns values that are uniform between -reach and reach, the same on every CPU.
func noise[F anstar.Float](count int, reach float64, seed uint64) []F {
	rng, values := rand.NewPCG(seed, 0), make([]F, count)
	for i := range values {
		values[i] = F(float64(int64(rng.Uint64())>>11) * 0x1p-52 * reach)
	}
	return values
}

// randomMetric returns a·aᵀ + I/16.
func randomMetric(n int, seed uint64) []float64 {
	a, g := noise[float64](n*n, 2, seed), make([]float64, n*n)
	for i := range n {
		g[i*n+i] = 1.0 / 16
		for j := range n {
			for k := range n {
				g[i*n+j] += float64(a[i*n+k] * a[j*n+k])
			}
		}
	}
	return g
}

// helmertAxes returns n orthonormal rows that span the lattice's space.
func helmertAxes(l anstar.Lattice) [][]float64 {
	axes := make([][]float64, l.Dim())
	for j := range axes {
		axes[j] = make([]float64, l.Width())
		if l.Width() == l.Dim() {
			axes[j][j] = 1
			continue
		}
		i := float64(j + 1)
		for k := range j + 1 {
			axes[j][k] = -1 / math.Sqrt(i*(i+1))
		}
		axes[j][j+1] = i / math.Sqrt(i*(i+1))
	}
	return axes
}

func inner(a, b []float64) (sum float64) {
	for j := range a {
		sum += a[j] * b[j]
	}
	return sum
}

// cholesky returns the rows of the lower triangular L with g = L·Lᵀ.
func cholesky(g []float64, n int) [][]float64 {
	lower := make([][]float64, n)
	for i := range lower {
		lower[i] = make([]float64, n)
		for j := range i {
			lower[i][j] = (g[i*n+j] - inner(lower[i][:j], lower[j])) / lower[j][j]
		}
		lower[i][i] = math.Sqrt(g[i*n+i] - inner(lower[i], lower[i]))
	}
	return lower
}

// combine returns the sum of the rows, each times its weight.
func combine(weights []float64, rows [][]float64) []float64 {
	sum := make([]float64, len(rows[0]))
	for i, row := range rows {
		for j, v := range row {
			sum[j] += weights[i] * v
		}
	}
	return sum
}

// solve finds one row's index by dense matrices and the exact oracle, and the
// distance to that point. zero is the point whose index is all zeros.
func (s setup) solve(row, zero []float64) (index []int64, distance float64) {
	l, v := s.lattice, make([]float64, len(row))
	radius, _ := latticetest.SquaredCoveringRadius(l).Float64()
	scale := s.bound * 1023 / 1024 / math.Sqrt(radius*float64(len(row)/l.Dim()))
	for j := range v {
		v[j] = (row[j] - zero[j]) / scale
	}
	if s.opts.Metric != nil {
		v = combine(v, cholesky(s.opts.Metric, len(v)))
	}
	squares := 0.0
	for block := range slices.Chunk(v, l.Dim()) {
		y := latticetest.FromFloats(combine(block, helmertAxes(l)))
		x := latticetest.Closest(l.Family(), y)
		square, _ := latticetest.SquaredDistance(l.Family(), y, x).Float64()
		index, squares = append(index, indexOfPoint(l, x.Rats())...), squares+square
	}
	return index, scale * math.Sqrt(squares)
}

// indexOfPoint follows the table in docs/quantize.md.
func indexOfPoint(l anstar.Lattice, x []*big.Rat) []int64 {
	halfSum, differences := new(big.Rat), []*big.Rat{}
	for _, v := range x {
		halfSum.Add(halfSum, new(big.Rat).Quo(v, big.NewRat(2, 1)))
		differences = append(differences, new(big.Rat).Sub(v, x[0]))
	}
	twice := []*big.Rat{new(big.Rat).Add(x[0], x[0])}
	switch l.Family() {
	case anstar.AnStar:
		x = differences[1:]
	case anstar.An:
		x = x[1:]
	case anstar.Dn:
		x = append([]*big.Rat{halfSum}, x[1:]...)
	case anstar.DnStar:
		x = slices.Concat(twice, differences[1:])
	case anstar.E8:
		x = append(append(twice, differences[1:7]...), halfSum)
	}
	index := make([]int64, len(x))
	for j, v := range x {
		if !v.IsInt() {
			panic("an index is not whole")
		}
		index[j] = v.Num().Int64()
	}
	return index
}

// trulyWithin decides in fractions whether two rows are within s's bound.
func trulyWithin[A, B anstar.Float](s setup, a []A, b []B) bool {
	exact := func(v float64) *big.Rat { return new(big.Rat).SetFloat64(v) }
	d, sum := make([]*big.Rat, len(a)), new(big.Rat)
	for j := range d {
		d[j] = new(big.Rat).Sub(exact(float64(a[j])), exact(float64(b[j])))
	}
	for i := range d {
		if s.opts.Metric == nil {
			sum.Add(sum, new(big.Rat).Mul(d[i], d[i]))
			continue
		}
		for j := range d {
			term := exact(s.opts.Metric[i*len(d)+j])
			sum.Add(sum, term.Mul(term.Mul(term, d[i]), d[j]))
		}
	}
	return sum.Cmp(new(big.Rat).Mul(exact(s.bound), exact(s.bound))) <= 0
}

func pointsOf[D, S anstar.Float](tb testing.TB, q quant.Quantizer, src []S) []D {
	tb.Helper()
	dst := make([]D, len(src))
	noError(tb, quant.Quantize(q, dst, src))
	return dst
}

func indexesOf[F anstar.Float](tb testing.TB, q quant.Quantizer, src []F) []int64 {
	tb.Helper()
	dst := make([]int64, len(src))
	noError(tb, quant.Index(q, dst, src))
	return dst
}

func decoded[F anstar.Float](tb testing.TB, q quant.Quantizer, index []int64) []F {
	tb.Helper()
	dst := make([]F, len(index))
	noError(tb, quant.Decode(q, dst, index))
	return dst
}

func distancesOf[D, S anstar.Float](tb testing.TB, q quant.Quantizer, points []D, src []S) []float64 {
	tb.Helper()
	dst := make([]float64, len(src)/q.Dim())
	noError(tb, quant.Distance(q, dst, points, src))
	return dst
}

func noError(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

func wantSame[T comparable](tb testing.TB, what string, got, want []T) {
	tb.Helper()
	if len(got) != len(want) {
		tb.Fatalf("%s: got %d values, want %d", what, len(got), len(want))
	}
	for i := range got {
		if got[i] != want[i] {
			tb.Fatalf("%s: value %d is %v, want %v", what, i, got[i], want[i])
		}
	}
}

func wantFault(tb testing.TB, err error, row, col int, cause error) {
	tb.Helper()
	if fault, ok := errors.AsType[*anstar.RowError](err); !ok || fault.Row != row || fault.Col != col || !errors.Is(err, cause) {
		tb.Fatalf("got %v; want row %d, column %d: %v", err, row, col, cause)
	}
}
