package main

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/anstar-go/anstar/internal/latticetest"
)

func TestScanFindsTheNearest(t *testing.T) {
	trial := trial{stored: [][]float64{{9, 0}, {3, 4}, {0, 1}, {7, 7}, {-2, 0}}}
	if best, radius := trial.scan([]float64{0, 0}, 3); !slices.Equal(best, []int{2, 4, 1}) || radius != 5 {
		t.Errorf("got %v within %v", best, radius)
	}
}

// Candidates drawn blindly would have a recall equal to the share that is scanned.
func checkProbing(t *testing.T, rows [][]float64, dim int) {
	trial, err := newTrial(rows, 10)
	if err != nil {
		t.Fatal(err)
	}
	var ownCell float64
	for i, m := range methods {
		x, err := newIndex(m, trial.stored, 0.75*trial.radius, 4, dim)
		if err != nil {
			t.Fatal(err)
		}
		recall, scanned, err := trial.score(x)
		if err != nil || recall <= ownCell || recall < 3*scanned || recall > 1+1e-9 {
			t.Errorf("%s, %s: recall %.3f for %.3f scanned, and %.3f in the own cell (%v)", m.store.name, m.probe.name, recall, scanned, ownCell, err)
		}
		if i == 0 {
			ownCell = recall
		}
	}
}

func cloud(count, width int) [][]float64 {
	return slices.Collect(slices.Chunk(gaussian(rand.New(rand.NewPCG(3, 4)), count*width, 1), width))
}

func TestProbingBeatsChance(t *testing.T) { checkProbing(t, cloud(1000, 3), 6) }

func TestGloVe(t *testing.T) {
	if testing.Short() {
		t.Skip("scans 5,050 rows")
	}
	rows, err := readRows(latticetest.Testdata(t, "data", "glove.npy"))
	if err != nil {
		t.Fatal(err)
	}
	checkProbing(t, rows, 12)
}

func TestReport(t *testing.T) {
	var out strings.Builder
	if err := report(&out, cloud(50, 2), 3, 2, 1); err != nil || !strings.HasPrefix(out.String(), "5 queries among 45 rows") || strings.Count(out.String(), "%") != 32 {
		t.Errorf("got %q, %v", out.String(), err)
	}
	if err := report(&out, cloud(1, 2), 1, 1, 1); err == nil {
		t.Error("one row is not enough, and was taken")
	}
}
