package main

import (
	"math"
	"os"
	"runtime"
	"strings"
	"testing"

	"github.com/anstar-go/anstar"
)

func TestSavingsAgreeWithKnownFigures(t *testing.T) {
	for _, c := range []struct {
		family anstar.Family
		n      int
		want   saving
	}{
		{anstar.Zn, 7, saving{}},
		// A hexagon in a circle has 3·sqrt(3)/4 of the area of a square in it.
		{anstar.AnStar, 2, saving{math.Log2(3*math.Sqrt(3)/4) / 2, -math.Log2(5/(3*math.Sqrt(3))) / 2}},
		{anstar.E8, 24, saving{0.5, -math.Log2(929.0/1080) / 2}},
	} {
		got, err := latticeSaving(c.family, c.n)
		if err != nil || math.Abs(got.worst-c.want.worst) > 1e-12 || math.Abs(got.mean-c.want.mean) > 1e-12 {
			t.Errorf("%v, n = %d: got %v and %v, want %v", c.family, c.n, got, err, c.want)
		}
	}
	if got := ballSaving(2); math.Abs(got.worst-math.Log2(math.Pi/2)/2) > 1e-12 || math.Abs(got.mean-math.Log2(math.Pi/3)/2) > 1e-12 {
		t.Errorf("a disc saves %v", got)
	}
}

func TestStoredPlotIsCurrent(t *testing.T) {
	if testing.Short() || runtime.GOARCH != "amd64" {
		t.Skip("needs the source tree, and the rounding of the CPU that drew it")
	}
	var drawn strings.Builder
	if err := writePlot(&drawn); err != nil {
		t.Fatal(err)
	}
	stored, err := os.ReadFile("../../docs/choosing.svg")
	if err != nil || strings.ReplaceAll(string(stored), "\r\n", "\n") != drawn.String() {
		t.Errorf("docs/choosing.svg is stale (%v); run: go run ./examples/choosing > docs/choosing.svg", err)
	}
}
