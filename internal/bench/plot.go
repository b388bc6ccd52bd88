package bench

import (
	"io"

	"github.com/anstar-go/anstar"
	"github.com/anstar-go/anstar/internal/chart"
)

// WriteSVG draws time against n: on the left for each way to search A_n^*, and
// on the right for each lattice on the kernel in use.
func (r *Report) WriteSVG(w io.Writer) error {
	var methods, lattices []chart.Line
	for _, b := range baselines {
		methods = append(methods, r.line(b.method, anstar.AnStar, b.method))
	}
	for _, name := range r.Kernels {
		methods = append(methods, r.line("exact, "+name, anstar.AnStar, name))
	}
	for _, f := range families {
		lattices = append(lattices, r.line(f.label, f.Family, r.Kernel))
	}
	copied := r.line(copyMethod, anstar.AnStar, copyMethod)
	copied.Style = chart.Reference

	x := chart.Axis{Label: "dimension n", LogTicks: []float64{1, 2, 5}}
	y := chart.Axis{Label: "time for a row", LogTicks: []float64{1}, Format: withUnit, Decades: true}
	return chart.WriteSVG(w,
		chart.Panel{Title: "A_n^* on " + r.CPU, X: x, Y: y, Lines: append(methods, copied)},
		chart.Panel{Title: "Each lattice: exact, " + r.Kernel, X: x, Y: y, Lines: append(lattices, copied)})
}

func (r *Report) line(label string, family anstar.Family, method string) chart.Line {
	line := chart.Line{Label: label}
	for _, n := range r.dims() {
		if ns, ok := r.find(family, method, n); ok {
			line.Add(float64(n), ns)
		}
	}
	return line
}

func withUnit(ns float64) string {
	switch {
	case ns >= 1e6:
		return chart.Digits(ns/1e6) + " ms"
	case ns >= 1e3:
		return chart.Digits(ns/1e3) + " µs"
	default:
		return chart.Digits(ns) + " ns"
	}
}
