package baseline

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// The winning copy of A_n needs no mending, so CS's result does not show a fault here.
func TestMendSum(t *testing.T) {
	residuals := []float64{0.125, -0.375, 0.25, -0.25}
	for excess, want := range map[int64][]float64{
		1: {0, -1, 0, 0}, 2: {0, -1, 0, -1}, -1: {0, 0, 1, 0}, -2: {1, 0, 1, 0}, 9: {-1, -1, -1, -1},
	} {
		k, z := make([]float64, 4), slices.Clone(residuals)
		mendSum(k, z, excess, make([]ranked, 4))
		for j := range z {
			z[j] += k[j]
		}
		if !slices.Equal(k, want) || !slices.Equal(z, residuals) {
			t.Errorf("excess %d: k = %v and k + z = %v; want %v and %v", excess, k, z, want, residuals)
		}
	}
}

// VC's last step would find the answer from anywhere that the first leaves it,
// so the result does not show a fault in the second.
func TestVCSecondStepBoundsTheError(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for width := 2; width < 20; width++ {
		y, s := make([]float64, width), getScratch(width)
		for range 100 {
			for j := range y {
				y[j] = 10 * random.Float64()
			}
			vc(make([]float64, width), y, s)
			if slices.ContainsFunc(s.residual, func(d float64) bool { return math.Abs(d) > 0.5+1e-12 }) {
				t.Fatalf("%v leaves the error %v", y, s.residual)
			}
		}
	}
}
