// Versus times the search of A_n^* on one thread, beside the paper's algorithm
// in C and a plain copy. It needs gcc or clang, and takes the faster.
//
//	go run ./internal/versus [-n 2,8,100] [SUITE...]
//	go run ./internal/versus -sweep OUT.svg
//
// The suites are batch, float32, row, ties, large and rational.
package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/anstar-go/anstar/internal/chart"
	"github.com/anstar-go/anstar/internal/kernel"
)

func main() {
	log.SetFlags(0)
	dims := flag.String("n", "2,3,4,8,15,25,50,100,255,1023", "dimensions, separated by commas")
	sweep := flag.String("sweep", "", "time batches at every n up to 300 and some above, and draw them in this SVG `file`")
	flag.Parse()
	if err := run(*dims, *sweep, flag.Args()); err != nil {
		log.Fatal("versus: ", err)
	}
}

func run(dims, sweepFile string, suiteNames []string) error {
	dir, err := os.MkdirTemp("", "versus")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(dir) }()
	p := plan{kernels: kernel.Available(), rows: 100_000, mostValues: 12_000_000, passes: 3, rounds: 6}
	slices.Reverse(p.kernels)
	if p.programs, err = compile(paperSource, dir); err != nil {
		return err
	}
	if sweepFile == "" {
		return p.writeTable(os.Stdout, dims, suiteNames)
	}
	p.mostValues = 1 << 20
	var svg strings.Builder
	if err := p.writeSweep(&svg, sweepDims()); err != nil {
		return err
	}
	return os.WriteFile(sweepFile, []byte(svg.String()), 0o666)
}

// writeTable prints nanoseconds for a row in Markdown, with each kernel's speed
// as a multiple of C's.
func (p plan) writeTable(w io.Writer, list string, suiteNames []string) error {
	var dims []int
	for word := range strings.SplitSeq(list, ",") {
		n, err := strconv.Atoi(word)
		if err != nil {
			return errors.New("-n takes whole numbers, separated by commas")
		}
		dims = append(dims, n)
	}
	chosen := suites
	if len(suiteNames) > 0 {
		chosen = nil
	}
	for _, name := range suiteNames {
		i := slices.IndexFunc(suites, func(s suite) bool { return s.name == name })
		if i < 0 {
			return fmt.Errorf("no suite is named %q: use batch, float32, row, ties, large or rational", name)
		}
		chosen = append(chosen, suites[i])
	}
	row := func(cells ...string) { _, _ = fmt.Fprintf(w, "| %s |\n", strings.Join(cells, " | ")) }
	row(append([]string{"Suite", "n", copyColumn, cColumn}, p.kernels...)...)
	row(append([]string{"---"}, slices.Repeat([]string{"---:"}, 3+len(p.kernels))...)...)
	for _, s := range chosen {
		results, err := p.measureInRounds(s, dims)
		if err != nil {
			return err
		}
		for _, r := range results {
			cells := []string{s.name, strconv.Itoa(r.n), fmt.Sprintf("%.1f", r.ns[copyColumn]), fmt.Sprintf("%.1f", r.ns[cColumn])}
			for _, name := range p.kernels {
				cells = append(cells, fmt.Sprintf("%.1f (%.2f×)", r.ns[name], r.ns[cColumn]/r.ns[name]))
			}
			row(cells...)
		}
	}
	return nil
}

func inThousands(v float64) string {
	if v >= 1000 {
		return chart.Digits(v/1000) + "k"
	}
	return chart.Digits(v)
}

func sweepDims() (dims []int) {
	for n := 1; n <= 300; n++ {
		dims = append(dims, n)
	}
	for width := 512; width <= kernel.MaxWidth; width *= 2 {
		dims = append(dims, width*3/4, width-1)
	}
	return dims
}

func (p plan) writeSweep(w io.Writer, dims []int) error {
	results, err := p.measureInRounds(suites[0], dims)
	if err != nil {
		return err
	}
	panel := func(title string, x chart.Axis, widest int) chart.Panel {
		var lines []chart.Line
		for _, name := range slices.Concat([]string{cColumn}, p.kernels, []string{copyColumn}) {
			line := chart.Line{Label: name, Style: chart.Plain}
			for _, r := range results {
				if r.n <= widest {
					line.Add(float64(r.n), r.ns[name]/float64(r.n+1))
				}
			}
			lines = append(lines, line)
		}
		lines[len(lines)-1].Style = chart.Reference
		y := chart.Axis{Label: "ns for each value", LogTicks: []float64{1, 2, 5}, Decades: true}
		return chart.Panel{Title: title, X: x, Y: y, Lines: lines}
	}
	return chart.WriteSVG(w,
		panel("Batches of A_n^*: every n up to 300", chart.Axis{Label: "dimension n"}, 300),
		panel("Up to the widest row", chart.Axis{Label: "dimension n", LogTicks: []float64{1}, Format: inThousands}, kernel.MaxWidth))
}
