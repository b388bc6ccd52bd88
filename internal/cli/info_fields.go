package cli

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/anstar-go/anstar/internal/table"
)

// A fieldList is the text that describes a file: names, with their lines beside them.
type fieldList struct{ tabbed strings.Builder }

// add leaves out empty lines, and a field that has no others.
func (f *fieldList) add(name string, lines ...string) {
	for _, line := range lines {
		if line != "" {
			fmt.Fprintf(&f.tabbed, "%s\t%s\n", name, line)
			name = ""
		}
	}
}

func (f *fieldList) String() string {
	var out strings.Builder
	w := tabwriter.NewWriter(&out, 0, 0, 2, ' ', 0)
	fmt.Fprint(w, f.tabbed.String())
	_ = w.Flush() // a strings.Builder does not fail
	return out.String()
}

func describeShape(shape []int64, rows int64, width int) string {
	return strings.ReplaceAll(strings.Trim(fmt.Sprint(shape), "[]"), " ", " x ") +
		" (" + table.Count(rows, "row") + " of " + table.Count(width, "value") + ")"
}

func describeColumns[C any](columns []C, describe func(C) string) (lines []string) {
	const most = 40
	for _, c := range columns[:min(len(columns), most)] {
		lines = append(lines, describe(c))
	}
	if more := len(columns) - most; more > 0 {
		lines = append(lines, fmt.Sprintf("and %d more, which --json lists", more))
	}
	return lines
}

func describeLabels(names []string) string {
	var labels []string
	for _, name := range names {
		labels = append(labels, cmp.Or(printable(name), "(no name)"))
	}
	return strings.Join(labels, ", ")
}

// printable keeps a file's control characters from the terminal.
func printable(name string) string {
	if strings.ContainsFunc(name, func(c rune) bool { return !strconv.IsGraphic(c) }) {
		return strconv.Quote(name)
	}
	return name
}
