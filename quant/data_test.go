package quant_test

import (
	"math"
	"slices"
	"testing"

	"github.com/anstar-go/anstar"
	"github.com/anstar-go/anstar/internal/latticetest"
	"github.com/anstar-go/anstar/internal/table"
	"github.com/anstar-go/anstar/quant"
)

func TestRealDataStaysWithinTheBound(t *testing.T) {
	if testing.Short() {
		t.Skip("reads large files")
	}
	for name, bound := range map[string]float64{
		"room": 0.001, "imu": 0.01, "glove": 0.25, "sift": 25, "hog16": 0.01, "districts": 10, "softmax": 0.01, "ferplus": 0.5,
	} {
		r, err := table.Open(latticetest.Testdata(t, "data", name+".npy"), table.Options{})
		noError(t, err)
		rows, err := r.ReadAll(1 << 24)
		noError(t, err)
		noError(t, r.Close())
		for family := anstar.AnStar; family < anstar.E8; family++ {
			l, _ := anstar.New(family, r.Layout().Width)
			for _, dither := range []bool{false, true} {
				s := newSetup(t, l.String(), bound, quant.Options{Dither: dither})
				// One of the two types has the rows.
				if worst := max(worstError(t, s, rows.Float32), worstError(t, s, rows.Float64)); worst > bound || worst < bound/4 {
					t.Errorf("%s on %v: the worst row is %v away, and the bound is %v", name, s, worst, bound)
				}
			}
		}
	}
}

func worstError[F anstar.Float](t *testing.T, s setup, src []F) (worst float64) {
	for point := range slices.Chunk(pointsOf[F](t, s.Quantizer, src), s.Dim()) {
		worst, src = max(worst, math.Sqrt(squaredGap(point, src))), src[s.Dim():]
	}
	return worst
}
