package quant

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/anstar-go/anstar"
)

// ErrMetric means that a metric is not symmetric, is not positive definite, or
// is too close to singular to use.
var ErrMetric = errors.New("bad metric")

const (
	// A matrix that came from an inversion is symmetric only to its rounding.
	// dᵀ·g·d sees just the symmetric part, so that much does no harm.
	maxAsymmetry = 1e-12
	// maxSlack is far inside the margin of 2^-10 that the scale leaves.
	maxSlack = 0x1p-20
)

// A metric is a positive definite matrix g with its Cholesky factor, g = Uᵀ·U.
// The length of d under g is the ordinary length of U·d.
type metric struct {
	n     int
	g     []float64 // n by n, as given
	upper []float64 // U, n by n, zero below the diagonal
	// slack bounds the distance from what whiten writes to the exact U·d, as a
	// share of the length of d under g. It is at most maxSlack.
	slack float64
}

// newMetric checks and factors g, which holds n rows of n values.
func newMetric(g []float64, n int) (*metric, error) {
	if int64(len(g)) != int64(n)*int64(n) {
		return nil, fmt.Errorf("quant: %w: the metric has %d values, and rows of %d need %d by %d", anstar.ErrShape, len(g), n, n, n)
	}
	m := &metric{n: n, g: slices.Clone(g), upper: make([]float64, len(g))}
	if err := m.checkEntries(); err != nil {
		return nil, err
	}
	if err := m.factor(); err != nil {
		return nil, err
	}
	// Rounding d, U and the n products and sums of a row moves U·d by at most
	// (n+2)·2^-53 of sum(sqrt(g_jj)·|d_j|). Twice that also covers the factor's
	// error before it was rounded, and the error of skew itself.
	m.slack = float64(n+2) * 0x1p-52 * m.skew()
	if !(m.slack <= maxSlack) {
		return nil, fmt.Errorf("quant: %w: it is too close to singular for float64; drop a column that the others nearly determine", ErrMetric)
	}
	return m, nil
}

func (m *metric) checkEntries() error {
	n, g := m.n, m.g
	if at := firstNotFinite(g); at >= 0 {
		return fmt.Errorf("quant: metric entry (%d, %d): %v is %w", at/n, at%n, g[at], anstar.ErrNotFinite)
	}
	for i := range n {
		if g[i*n+i] <= 0 {
			return fmt.Errorf("quant: %w: it is not positive definite: entry (%d, %d) is %v, and the diagonal must be positive", ErrMetric, i, i, g[i*n+i])
		}
		for j := range i {
			if math.Abs(g[i*n+j]-g[j*n+i]) > maxAsymmetry*math.Sqrt(g[i*n+i])*math.Sqrt(g[j*n+j]) {
				return fmt.Errorf("quant: %w: it is not symmetric: entry (%d, %d) is %v and entry (%d, %d) is %v; if that is rounding, average it with its transpose",
					ErrMetric, j, i, g[j*n+i], i, j, g[i*n+j])
			}
		}
	}
	return nil
}

// factor fills m.upper. It works in double length, since in float64 the error
// would grow with the condition number and not with its square root. Powers of
// two first bring the diagonal near 1, so that the columns' units do not matter.
func (m *metric) factor() error {
	n := m.n
	exponent, lower := make([]int, n), make([][]wide, n)
	for i := range n {
		_, e := math.Frexp(m.g[i*n+i])
		exponent[i], lower[i] = e>>1, make([]wide, i+1)
		for j := range i + 1 {
			shift := -exponent[i] - exponent[j] - 1
			rest := exactSum(math.Ldexp(m.g[i*n+j], shift), math.Ldexp(m.g[j*n+i], shift))
			for k, above := range lower[j][:j] {
				rest = rest.minusProduct(lower[i][k], above)
			}
			switch {
			case j < i:
				lower[i][j] = rest.over(lower[j][j])
			case rest.hi > 0:
				lower[i][j] = rest.sqrt()
			default:
				return fmt.Errorf("quant: %w: it is not positive definite: its leading %d by %d block is singular or indefinite", ErrMetric, i+1, i+1)
			}
			m.upper[j*n+i] = math.Ldexp(lower[i][j].hi, exponent[i])
		}
	}
	return nil
}

// skew returns sum(sqrt(g_jj·h_jj)), where h is the inverse of g. No vector of
// length 1 under g has a larger sum(sqrt(g_jj)·|d_j|). It is n for a diagonal g.
func (m *metric) skew() float64 {
	n, skew := m.n, 0.0
	row := make([]float64, n) // sqrt(g_jj) times row j of the inverse of U
	for j := range n {
		clear(row)
		row[j] = math.Sqrt(m.g[j*n+j])
		squares := 0.0
		for i := j; i < n; i++ {
			x := row[i] / m.upper[i*n+i]
			squares += float64(x * x)
			for k := i + 1; k < n; k++ {
				row[k] -= float64(x * m.upper[i*n+k])
			}
		}
		skew += math.Sqrt(squares)
	}
	return skew
}

// whiten replaces each row d of rows with U·d.
func (m *metric) whiten(rows []float64) {
	for n := m.n; len(rows) > 0; rows = rows[n:] {
		for i := range n {
			rows[i] = dot(m.upper[i*n+i:(i+1)*n], rows[i:n])
		}
	}
}

// unwhiten undoes whiten.
func (m *metric) unwhiten(rows []float64) {
	for n := m.n; len(rows) > 0; rows = rows[n:] {
		for i := n - 1; i >= 0; i-- {
			rows[i] = (rows[i] - dot(m.upper[i*n+i+1:(i+1)*n], rows[i+1:n])) / m.upper[i*n+i]
		}
	}
}

// dot adds the products from left to right.
func dot(a, b []float64) (sum float64) {
	b = b[:len(a)]
	for j, v := range a {
		sum += float64(v * b[j])
	}
	return sum
}

// firstNotFinite returns the place of the first NaN or infinity, or -1.
func firstNotFinite[F anstar.Float](values []F) int {
	return slices.IndexFunc(values, func(v F) bool { return v*0 != 0 })
}
