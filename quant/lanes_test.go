package quant_test

import (
	"fmt"
	"testing"

	"github.com/anstar-go/anstar"
	"github.com/anstar-go/anstar/internal/latticetest"
	"github.com/anstar-go/anstar/quant"
)

// A row on its own always takes the Go code, and a batch the assembly if there is any.
func TestBatchesGiveTheBitsOfSingleRows(t *testing.T) {
	latticetest.EachKernel(t, func(t *testing.T) {
		checkBatches[float64, float64](t)
		checkBatches[float64, float32](t)
		checkBatches[float32, float64](t)
		checkBatches[float32, float32](t)
	})
}

func checkBatches[D, S anstar.Float](t *testing.T) {
	const mostRows, mostValues = 9, 9 * 33
	inputs, outputs := latticetest.NewGuarded[S](t, mostValues), latticetest.NewGuarded[D](t, mostValues)
	for _, n := range []int{1, 2, 3, 4, 5, 8, 33} {
		q := newSetup(t, fmt.Sprintf("A%d*", n), 0.3, quant.Options{}).Quantizer
		for rows := 3; rows <= mostRows; rows++ {
			src, points := inputs.Tail(rows*n), outputs.Tail(rows*n)
			if rows%2 == 1 {
				src, points = inputs.Head(rows*n), outputs.Head(rows*n)
			}
			copy(src, noise[S](rows*n, 9, uint64(rows)))
			noError(t, quant.Quantize(q, points, src))
			distances := distancesOf(t, q, points, src)
			for i := range rows {
				row, point := src[i*n:][:n], points[i*n:][:n]
				wantSame(t, "point", point, pointsOf[D](t, q, row))
				wantSame(t, "distance", distances[i:i+1], distancesOf(t, q, point, row))
			}
		}
	}
}

// The assembly takes integers from -2^30 to 2^30 - 1, and must hand back the rest.
func TestBatchesDecodeLargeIndexes(t *testing.T) {
	latticetest.EachKernel(t, func(t *testing.T) {
		for _, name := range []string{"A2*", "A3*", "A3"} {
			q := newSetup(t, name, 0.3, quant.Options{}).Quantizer
			n := q.Dim()
			for _, size := range []int64{1<<30 - 1, 1 << 30, 1<<30 + 1, 3 << 30, 1 << 32, 1 << 51, 1<<58 + 1} {
				for at := range 2 * 4 * n {
					index := randomDigits(4*n, 2)
					index[at/2] = size * int64(1-at%2*2)
					points := decoded[float64](t, q, index)
					for i := range 4 {
						wantSame(t, name, points[i*n:][:n], decoded[float64](t, q, index[i*n:][:n]))
					}
				}
			}
		}
	})
}
