package cli

import (
	"maps"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/anstar-go/anstar"
	"github.com/anstar-go/anstar/internal/bench"
)

// shortBench swaps in a plan of one sample for each figure, and counts the runs.
func shortBench(t *testing.T) (runs *int) {
	runs, plan := new(int), benchPlan
	benchPlan = func() bench.Plan {
		*runs++
		return bench.Plan{Dims: []int{2, 8}, Rows: 10}
	}
	t.Cleanup(func() { benchPlan = plan })
	return runs
}

func TestBenchTextAndPlot(t *testing.T) {
	shortBench(t)
	t.Chdir(t.TempDir())
	status, stdout, stderr := runReport("bench --plot times.svg")
	if status != exitOK || stderr != "" || !strings.Contains(stdout, "Kernel: "+anstar.Kernel()) || !strings.Contains(stdout, "E_8") {
		t.Errorf("status %d\n%s%s", status, stdout, stderr)
	}
	if svg, err := os.ReadFile("times.svg"); err != nil || !strings.HasSuffix(string(svg), "</svg>\n") {
		t.Errorf("the plot has %d bytes, and error %v", len(svg), err)
	}
}

func TestBenchJSONFields(t *testing.T) {
	shortBench(t)
	report := jsonReport(t, "bench --quiet")
	first := report["timings"].([]any)[0].(map[string]any)
	got := slices.Concat(slices.Sorted(maps.Keys(report)), slices.Sorted(maps.Keys(first)))
	want := strings.Fields("cpu go kernel kernels platform timings lattice method n ns_per_row rows samples")
	if !slices.Equal(got, want) || first["lattice"] != "anstar" || first["method"] != "CS" || first["n"] != 2.0 {
		t.Errorf("the fields are %v, and the first timing is %v", got, first)
	}
}

func TestBenchFindsABadPlotFileBeforeItRuns(t *testing.T) {
	runs := shortBench(t)
	t.Chdir(t.TempDir())
	status, stdout, stderr := runReport("bench --plot missing/times.svg")
	if status != exitFailure || stdout != "" || !strings.Contains(stderr, "missing/times.svg") || *runs != 0 {
		t.Errorf("status %d after %d runs\n%s%s", status, *runs, stdout, stderr)
	}
}
