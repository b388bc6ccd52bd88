package bench

import (
	"fmt"
	"math"
	"slices"

	"github.com/anstar-go/anstar"
	"github.com/anstar-go/anstar/baseline"
	"github.com/anstar-go/anstar/internal/kernel"
)

const (
	portable   = "portable"
	copyMethod = "copy"
)

// A column is one way to find the closest points of one family.
type column struct {
	family anstar.Family
	method string
	kernel string
	search func(l anstar.Lattice, dst, src []float64) error
}

var baselines = []column{
	{anstar.AnStar, "CS", portable, baseline.CS},
	{anstar.AnStar, "VC", portable, baseline.VC},
	{anstar.AnStar, "MCQ", portable, baseline.MCQ},
	{anstar.AnStar, "MCSQ", portable, baseline.MCSQ},
	{anstar.AnStar, "Reznik", portable, baseline.Reznik},
}

// families is in the order of Table 2.
var families = []struct {
	anstar.Family
	label string
}{
	{anstar.AnStar, "A_n^*"}, {anstar.Zn, "Z^n"}, {anstar.An, "A_n"},
	{anstar.Dn, "D_n"}, {anstar.DnStar, "D_n^*"}, {anstar.E8, "E_8"},
}

func allColumns(kernels []string) []column {
	columns := slices.Clone(baselines)
	for _, f := range families {
		for _, name := range kernels {
			columns = append(columns, column{f.Family, name, name, anstar.Closest[float64]})
		}
	}
	return append(columns, column{anstar.AnStar, copyMethod, portable, copyRows})
}

func copyRows(_ anstar.Lattice, dst, src []float64) error {
	copy(dst, src)
	return nil
}

func onKernel(name string, run func() error) error {
	restore, ok := kernel.Use(name)
	if !ok {
		return fmt.Errorf("the %s kernel is not available", name)
	}
	defer restore()
	return run()
}

// checkAgreement compares got with the exact closest points of src. It allows
// for rounding but not for ties: the rows are the same in every run, and the
// odds that one of them is within rounding of a tie are negligible.
func checkAgreement(l anstar.Lattice, got, src []float64) error {
	want := make([]float64, len(src))
	if err := onKernel(portable, func() error { return anstar.Closest(l, want, src) }); err != nil {
		return err
	}
	for i := range want {
		if agree := math.Abs(got[i]-want[i]) < 1e-9; !agree {
			from := i - i%l.Width()
			to := from + l.Width()
			return fmt.Errorf("the algorithms disagree, which is a fault in anstar: for %v it gave %v, not %v",
				src[from:to], got[from:to], want[from:to])
		}
	}
	return nil
}
