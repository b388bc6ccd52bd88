package bench

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/anstar-go/anstar"
)

// paperTimes is from Table 2: milliseconds for 10^5 rows, in C on a Core i9-13900H.
var paperTimes = []struct {
	n            int
	mcsq, reznik float64
}{
	{2, 7, 3}, {3, 7, 3}, {4, 9, 5}, {5, 11, 5}, {6, 14, 7}, {7, 16, 6}, {8, 18, 7}, {9, 20, 9},
	{13, 26, 11}, {18, 33, 13}, {25, 44, 16}, {35, 59, 22}, {50, 87, 29}, {72, 121, 42}, {100, 165, 56},
}

// Text returns the report as tables for people to read.
func (r *Report) Text() string {
	var out strings.Builder
	fmt.Fprintf(&out, `CPU: %s (%s, %s). Kernel: %s.
Nanoseconds for a float64 row on one thread, in the fastest sample.
Divide by 10,000 for the paper's unit, seconds for 10^5 rows.

A_n^*. CS to Reznik (the paper's "Proposed") are package baseline: plain Go, not exact.
"ratio" is MCSQ / Reznik here, and "paper" is that ratio in Table 2.
The columns named for kernels are the exact anstar.Closest. "copy" only copies the rows.

`, r.CPU, r.Platform, r.Go, r.Kernel)

	var fields []field
	for _, b := range baselines {
		fields = append(fields, r.timeField(b.method, anstar.AnStar, b.method))
	}
	fields = append(fields, field{"ratio", r.ratio}, field{"paper", paperRatio})
	for _, method := range slices.Concat(r.Kernels, []string{copyMethod}) {
		fields = append(fields, r.timeField(method, anstar.AnStar, method))
	}
	r.writeTable(&out, fields)

	for _, name := range r.Kernels {
		fmt.Fprintf(&out, "\nAll six lattices by the exact anstar.Closest on the %s kernel,\n"+
			"not by the Conway-Sloane routines that the paper times.\n\n", name)
		fields = nil
		for _, f := range families {
			fields = append(fields, r.timeField(f.label, f.Family, name))
		}
		r.writeTable(&out, fields)
	}
	return out.String()
}

// A field is a column of a printed table.
type field struct {
	heading string
	at      func(n int) string
}

const absent = "-"

func (r *Report) writeTable(out *strings.Builder, fields []field) {
	fields = slices.Insert(fields, 0, field{"n", strconv.Itoa})
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', tabwriter.AlignRight)
	for _, f := range fields {
		fmt.Fprint(table, f.heading, "\t")
	}
	fmt.Fprintln(table)
	for _, n := range r.dims() {
		for _, f := range fields {
			fmt.Fprint(table, f.at(n), "\t")
		}
		fmt.Fprintln(table)
	}
	_ = table.Flush() // a strings.Builder does not fail
}

func (r *Report) timeField(heading string, f anstar.Family, method string) field {
	return field{heading, func(n int) string {
		switch ns, ok := r.find(f, method, n); {
		case !ok:
			return absent
		case ns < 99.95:
			return fmt.Sprintf("%.1f", ns)
		default:
			return fmt.Sprintf("%.0f", ns)
		}
	}}
}

func (r *Report) ratio(n int) string {
	mcsq, _ := r.find(anstar.AnStar, "MCSQ", n)
	reznik, _ := r.find(anstar.AnStar, "Reznik", n)
	return fmt.Sprintf("%.2f", mcsq/reznik)
}

func paperRatio(n int) string {
	for _, row := range paperTimes {
		if row.n == n {
			return fmt.Sprintf("%.1f", row.mcsq/row.reznik)
		}
	}
	return absent
}

func (r *Report) find(f anstar.Family, method string, n int) (nsPerRow float64, ok bool) {
	for _, t := range r.Timings {
		if t.Lattice == f && t.Method == method && t.N == n {
			return t.NsPerRow, true
		}
	}
	return 0, false
}

func (r *Report) dims() []int {
	var dims []int
	for _, t := range r.Timings {
		dims = append(dims, t.N)
	}
	return slices.Compact(dims)
}
