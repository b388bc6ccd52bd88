package main

import (
	"errors"
	"strings"
	"testing"

	"github.com/anstar-go/anstar/internal/kernel"
)

func smallPlan(t *testing.T, source string) plan {
	if testing.Short() {
		t.Skip("runs a C compiler")
	}
	programs, err := compile(source, t.TempDir())
	if errors.Is(err, errNoCompiler) {
		t.Skip(err)
	} else if err != nil {
		t.Fatal(err)
	}
	return plan{programs: programs, kernels: kernel.Available(), rows: 200, mostValues: 1e4, passes: 1, rounds: 2}
}

func TestEverySuiteAgreesWithC(t *testing.T) {
	p := smallPlan(t, paperSource)
	var table, svg strings.Builder
	if err := p.writeTable(&table, "1,4,40", nil); err != nil {
		t.Fatal(err)
	}
	if got, want := strings.Count(table.String(), "×"), len(suites)*3*len(p.kernels); got != want {
		t.Errorf("%d ratios, want %d:\n%s", got, want, &table)
	}
	if err := p.writeSweep(&svg, []int{2, 400}); err != nil || !strings.Contains(svg.String(), ">portable<") {
		t.Errorf("the sweep gave the error %v, or has no line for the portable kernel", err)
	}
}

func TestAWrongPeerGivesNoFigure(t *testing.T) {
	p := smallPlan(t, strings.Replace(paperSource, "(bucket[j] <= best_bucket)", "0", 1))
	if _, err := p.measure(suites[0], 4); err == nil || !strings.Contains(err.Error(), "squared distance") {
		t.Errorf("got the error %v", err)
	}
}
