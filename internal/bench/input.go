package bench

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/anstar-go/anstar"
)

// spread bounds the coordinates of the random vectors. The paper gives no
// figure; this is the one in its program, fanstar.
const spread = 10

// input holds the rows of one dimension at a time.
type input struct {
	rows    int
	vectors []float64 // n values a row
	lifted  []float64 // the same vectors in the zero-sum plane, n+1 values a row
	dst     []float64
}

func newInput(plan Plan) *input {
	size := plan.Rows * (slices.Max(plan.Dims) + 1)
	return &input{plan.Rows, make([]float64, size), make([]float64, size), make([]float64, size)}
}

// draw fills in the rows for dimension n, the same ones in every run.
func (in *input) draw(n int) {
	random := rand.New(rand.NewPCG(uint64(n), 0))
	for i := range in.rows * n {
		in.vectors[i] = (2*random.Float64() - 1) * spread
	}
	lift(in.lifted, in.vectors[:in.rows*n], n)
	clear(in.dst[:in.rows*(n+1)]) // so that no sample pays for page faults
}

func (in *input) buffers(l anstar.Lattice) (dst, src []float64) {
	size := in.rows * l.Width()
	if l.Width() > l.Dim() {
		return in.dst[:size], in.lifted[:size]
	}
	return in.dst[:size], in.vectors[:size]
}

// lift carries rows of n values into the zero-sum plane, keeping distances.
// Value i weighs the Helmert vector (1, ..., 1, -i, 0, ..., 0)/sqrt(i(i+1)), for i from 1.
func lift(dst, src []float64, n int) {
	unit := make([]float64, n+1)
	for i := 1; i <= n; i++ {
		unit[i] = 1 / math.Sqrt(float64(i)*float64(i+1))
	}
	for row := range len(src) / n {
		y, v := dst[row*(n+1):], src[row*n:]
		later := 0.0
		for i := n; i > 0; i-- {
			weight := v[i-1] * unit[i]
			y[i] = later - float64(i)*weight
			later += weight
		}
		y[0] = later
	}
}
