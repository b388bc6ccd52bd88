// Package bench repeats Table 2 of Reznik's paper: the time that each
// closest-point algorithm takes on a row, at each dimension.
package bench

import (
	"fmt"
	"math"
	"runtime"
	"slices"
	"time"

	"github.com/anstar-go/anstar"
	"github.com/anstar-go/anstar/internal/kernel"
)

// A Plan says what to measure and for how long.
type Plan struct {
	Dims   []int
	Rows   int           // different rows at each dimension
	Sample time.Duration // the least time that one sample takes
	Total  time.Duration // sampling stops here, once every figure has one sample
}

// Paper returns the plan with the dimensions and rows of Table 2. A slower
// machine takes no longer over it: it times fewer rows.
func Paper() Plan {
	plan := Plan{Rows: 100_000, Sample: 3 * time.Millisecond, Total: 25 * time.Second}
	for _, row := range paperTimes {
		plan.Dims = append(plan.Dims, row.n)
	}
	return plan
}

// A Report holds the figures of one run. Its JSON form is the output of
// "anstar bench --json".
type Report struct {
	CPU      string   `json:"cpu"`
	Platform string   `json:"platform"`
	Go       string   `json:"go"`
	Kernel   string   `json:"kernel"`  // the one that anstar.Closest uses here
	Kernels  []string `json:"kernels"` // all that were timed
	Timings  []Timing `json:"timings"`
}

// A Timing is one figure of the table.
type Timing struct {
	Lattice  anstar.Family `json:"lattice"`
	N        int           `json:"n"`
	Method   string        `json:"method"`     // a baseline, a kernel of anstar.Closest, or "copy"
	NsPerRow float64       `json:"ns_per_row"` // in the fastest sample
	Samples  int           `json:"samples"`
	Rows     int           `json:"rows"` // different rows in all the samples
}

// Run carries out the plan, and reports its progress now and then. It fails if an
// algorithm disagrees with the exact answer. It switches the kernel of the whole
// process, so no other search may run meanwhile.
func Run(plan Plan, progress func(done, total int)) (*Report, error) {
	kernels := kernel.Available()
	report := &Report{
		CPU:      cpuName(),
		Platform: runtime.GOOS + "/" + runtime.GOARCH,
		Go:       runtime.Version(),
		Kernel:   anstar.Kernel(),
		Kernels:  kernels,
	}
	var err error
	if report.Timings, err = measure(plan, allColumns(kernels), progress); err != nil {
		return nil, err
	}
	return report, nil
}

// passes is how many times each dimension is visited, so that one busy spell of
// the machine does not spoil it.
const passes = 4

func measure(plan Plan, columns []column, progress func(done, total int)) ([]Timing, error) {
	end := time.Now().Add(plan.Total)
	in := newInput(plan)
	table := make([][]*cell, len(plan.Dims))
	for i, n := range plan.Dims {
		var err error
		if table[i], err = newCells(columns, n, in); err != nil {
			return nil, err
		}
	}
	visits := passes * len(table)
	for v := 0; v < visits && (v < len(table) || time.Now().Before(end)); v++ {
		deadline := time.Now().Add(time.Until(end) / time.Duration(visits-v))
		in.draw(plan.Dims[v%len(table)])
		if err := sampleInTurn(table[v%len(table)], plan.Sample, deadline); err != nil {
			return nil, err
		}
		progress(v+1, visits)
	}
	var timings []Timing
	for _, c := range slices.Concat(table...) {
		timings = append(timings, c.timing)
	}
	return timings, nil
}

// sampleInTurn samples the cells in whole rounds, so that a busy spell slows
// them alike, until a round ends after the deadline.
func sampleInTurn(cells []*cell, least time.Duration, deadline time.Time) error {
	for {
		for _, c := range cells {
			if err := c.sample(least); err != nil {
				return fmt.Errorf("%s on %v: %w", c.method, c.lattice, err)
			}
		}
		if !time.Now().Before(deadline) {
			return nil
		}
	}
}

// A cell is a column at one dimension.
type cell struct {
	column
	lattice  anstar.Lattice
	dst, src []float64
	size     int // rows in a sample; they wrap round if there are too few
	next     int // where in src the next sample starts
	timing   Timing
}

func newCells(columns []column, n int, in *input) ([]*cell, error) {
	var cells []*cell
	for _, col := range columns {
		if col.family == anstar.E8 && n != 8 {
			continue
		}
		l, err := anstar.New(col.family, n)
		if err != nil {
			return nil, err
		}
		dst, src := in.buffers(l)
		cells = append(cells, &cell{
			column: col, lattice: l, dst: dst, src: src, size: 1,
			timing: Timing{Lattice: col.family, N: n, Method: col.method, NsPerRow: math.Inf(1)},
		})
	}
	return cells, nil
}

// sample times enough rows to take the least time given. Each sample carries on
// through the rows from where the last one ended, so that even a column that
// times few of them gives the branch predictor nothing to learn.
func (c *cell) sample(least time.Duration) error {
	for ; ; c.size *= 2 {
		elapsed, err := c.timeRows()
		if err != nil {
			return err
		}
		if elapsed > least {
			c.timing.NsPerRow = min(c.timing.NsPerRow, float64(elapsed)/float64(c.size))
			c.timing.Samples++
			c.timing.Rows = min(c.timing.Rows+c.size, len(c.src)/c.lattice.Width())
			return nil
		}
	}
}

// checkedRows is how many rows of each sample are compared with the exact answer.
const checkedRows = 256

// timeRows times the next c.size rows, and then checks the first of them.
func (c *cell) timeRows() (time.Duration, error) {
	width := c.lattice.Width()
	from := c.next
	to := min(from+min(c.size, checkedRows)*width, len(c.src))
	for i := from; i < to; i++ {
		c.dst[i] = math.NaN() // another column may have left the right answer here
	}

	var elapsed time.Duration
	err := onKernel(c.kernel, func() error {
		start := time.Now()
		for left := c.size; left > 0; {
			rows := min(left, (len(c.src)-c.next)/width)
			end := c.next + rows*width
			if err := c.search(c.lattice, c.dst[c.next:end], c.src[c.next:end]); err != nil {
				return err
			}
			left, c.next = left-rows, end%len(c.src)
		}
		elapsed = time.Since(start)
		return nil
	})
	if err != nil || c.method == copyMethod {
		return elapsed, err
	}
	return elapsed, checkAgreement(c.lattice, c.dst[from:to], c.src[from:to])
}
