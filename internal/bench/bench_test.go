package bench

import (
	"bytes"
	"encoding/xml"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/anstar-go/anstar"
	"github.com/anstar-go/anstar/internal/kernel"
)

func ignoreProgress(int, int) {}

func TestRunFillsTheTable(t *testing.T) {
	plan := Paper()
	plan.Rows, plan.Sample, plan.Total = 10, 0, 0
	before, steps := anstar.Kernel(), 0
	report, err := Run(plan, func(done, _ int) { steps = done })
	if err != nil {
		t.Fatal(err)
	}
	if want := []int{2, 3, 4, 5, 6, 7, 8, 9, 13, 18, 25, 35, 50, 72, 100}; !slices.Equal(report.dims(), want) || steps != len(want) {
		t.Errorf("dimensions %v in %d steps, want %v", report.dims(), steps, want)
	}
	if anstar.Kernel() != before || report.Kernel != before || !slices.Contains(report.Kernels, before) || report.Kernels[0] != portable {
		t.Errorf("the kernel was %s and is %s; the report has %s of %v", before, anstar.Kernel(), report.Kernel, report.Kernels)
	}
	kernels := len(report.Kernels)
	if want := 15*(5+5*kernels+1) + kernels; len(report.Timings) != want {
		t.Errorf("%d timings, want %d", len(report.Timings), want)
	}
	for _, timing := range report.Timings {
		if timing.Samples != 1 || timing.Rows < 1 || timing.NsPerRow <= 0 || math.IsInf(timing.NsPerRow, 0) {
			t.Errorf("%+v", timing)
		}
	}
}

func TestAColumnRunsOnItsKernel(t *testing.T) {
	for _, name := range kernel.Available() {
		spy := column{anstar.Dn, name, name, func(l anstar.Lattice, dst, src []float64) error {
			if anstar.Kernel() != name {
				t.Errorf("column %s ran on %s", name, anstar.Kernel())
			}
			return anstar.Closest(l, dst, src)
		}}
		if _, err := measure(Plan{Dims: []int{3}, Rows: 5}, []column{spy}, ignoreProgress); err != nil {
			t.Error(err)
		}
	}
}

func TestAWrongColumnGivesNoTimes(t *testing.T) {
	for name, search := range map[string]func(anstar.Lattice, []float64, []float64) error{
		"idle":    func(anstar.Lattice, []float64, []float64) error { return nil },
		"copying": copyRows,
		"failing": func(anstar.Lattice, []float64, []float64) error { return errors.New("no") },
	} {
		columns := []column{baselines[4], {anstar.AnStar, name, portable, search}}
		timings, err := measure(Plan{Dims: []int{3}, Rows: 5}, columns, ignoreProgress)
		if timings != nil || err == nil || !strings.Contains(err.Error(), name+" on A3*") {
			t.Errorf("%s: got %v, %v", name, timings, err)
		}
	}
}

// The clock here is synctest's, and moves only when a column sleeps.
func TestSlowColumnsKeepToThePlan(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		rowTime := map[string]time.Duration{"quick": 2 * time.Microsecond, "slow": 40 * time.Millisecond}
		slowRows := map[float64]int{}
		var columns []column
		for name, d := range rowTime {
			columns = append(columns, column{anstar.Zn, name, portable, func(l anstar.Lattice, dst, src []float64) error {
				time.Sleep(d * time.Duration(len(src)/l.Width()))
				if name == "slow" {
					slowRows[src[0]]++
				}
				return anstar.Closest(l, dst, src)
			}})
		}
		plan, start := Plan{Dims: []int{1, 2}, Rows: 100, Sample: time.Millisecond, Total: time.Second}, time.Now()
		timings, err := measure(plan, columns, ignoreProgress)
		if took := time.Since(start); err != nil || took < plan.Total || took > plan.Total+2*rowTime["slow"] {
			t.Fatalf("took %v, with error %v", took, err)
		}
		for _, timing := range timings {
			rows := map[string]int{"quick": plan.Rows, "slow": timing.Samples}[timing.Method]
			if timing.NsPerRow != float64(rowTime[timing.Method]) || timing.Samples < 10 || timing.Rows != rows {
				t.Errorf("%+v", timing)
			}
		}
		for first, times := range slowRows {
			if times > 1 {
				t.Errorf("the row that starts with %v was timed %d times", first, times)
			}
		}
	})
}

// The images of the unit vectors must be orthonormal and sum to zero.
func TestLiftKeepsDistances(t *testing.T) {
	const n = 9
	identity, lifted := make([]float64, n*n), make([]float64, n*(n+1))
	for i := range n {
		identity[i*n+i] = 1
	}
	lift(lifted, identity, n)
	images := slices.Collect(slices.Chunk(lifted, n+1))
	for i, a := range images {
		for j, b := range images {
			var sum, product float64
			for c := range a {
				sum, product = sum+a[c], product+a[c]*b[c]
			}
			if math.Abs(sum) > 1e-15 || math.Abs(product-identity[i*n+j]) > 1e-15 {
				t.Errorf("image %d has sum %v, and product %v with image %d", i, sum, product, j)
			}
		}
	}
}

// madeUpReport gives column i the time (i+1)·n + 1/4.
func madeUpReport() *Report {
	r := &Report{CPU: "A <&> CPU", Platform: "os/arch", Go: "go1", Kernel: "avx2", Kernels: []string{portable, "avx2"}}
	for _, n := range []int{8, 100} {
		for i, c := range allColumns(r.Kernels) {
			if c.family != anstar.E8 || n == 8 {
				r.Timings = append(r.Timings, Timing{Lattice: c.family, N: n, Method: c.method, NsPerRow: float64((i+1)*n) + 0.25})
			}
		}
	}
	return r
}

func TestText(t *testing.T) {
	text := madeUpReport().Text()
	words := strings.Join(strings.Fields(text), " ")
	for _, want := range []string{
		"CPU: A <&> CPU (os/arch, go1). Kernel: avx2.",
		`n CS VC MCQ MCSQ Reznik ratio paper portable avx2 copy
		8 8.2 16.2 24.2 32.2 40.2 0.80 2.6 48.2 56.2 144
		100 100 200 300 400 500 0.80 2.9 600 700 1800`,
		`on the avx2 kernel, not by the Conway-Sloane routines that the paper times.
		n A_n^* Z^n A_n D_n D_n^* E_8
		8 56.2 72.2 88.2 104 120 136
		100 700 900 1100 1300 1500 -`,
	} {
		if !strings.Contains(words, strings.Join(strings.Fields(want), " ")) {
			t.Errorf("no %q in\n%s", want, text)
		}
	}
}

func TestPlotIsXMLWithEveryLabel(t *testing.T) {
	var svg bytes.Buffer
	if err := madeUpReport().WriteSVG(&svg); err != nil {
		t.Fatal(err)
	}
	var picture struct {
		Texts []string `xml:"g>text"`
	}
	if err := xml.Unmarshal(svg.Bytes(), &picture); err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{"A_n^* on A <&> CPU", "CS", "Reznik", "exact, portable", "exact, avx2", "copy", "E_8", "1 ns", "100 ns", "10 µs", "50"} {
		if !slices.Contains(picture.Texts, want) {
			t.Errorf("no %q among %q", want, picture.Texts)
		}
	}
}

func TestNameInCPUInfo(t *testing.T) {
	for text, want := range map[string]string{
		"processor\t: 0\nmodel\t\t: 1\nmodel name\t: AMD EPYC\n\nmodel name\t: other\n": "AMD EPYC",
		"CPU implementer\t: 0x41\nCPU part\t: 0xd0c\n":                                  "implementer 0x41, part 0xd0c",
		"cpu\t\t: POWER9": "POWER9",
		"":                "",
	} {
		if got := nameInCPUInfo(text); got != want {
			t.Errorf("%q: got %q, want %q", text, got, want)
		}
	}
}
