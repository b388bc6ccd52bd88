package cli

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/anstar-go/anstar/internal/table"
	"github.com/anstar-go/anstar/quant"
)

// coverOptions holds the command line. A number that was not given is 0.
type coverOptions struct {
	low, high []float64
	maxError  float64
	metric    sideTable
	count     bool
	maxPoints int64
}

func (a *app) coverCommand() *cobra.Command {
	var opts coverOptions
	cmd := &cobra.Command{
		Use:   "cover --bounds LO:HI,LO:HI,... --max-error E",
		Short: "List few points that leave no point of a box farther than a given error",
		Long: `List points such that every point of a box, edges and corners included, is
within E of one of them: a template bank, or a design for a parameter search.

They are the points of A_n^* whose cells meet the box, unless a grid on some or
all of the sides takes fewer. A point may lie outside the box, by up to E.`,
		Example: `  # 1,003 points for the unit square
  anstar cover --bounds 0:1,0:1 --max-error 0.02

  # A bank for a mismatch of 0.01 = 0.1^2, under a metric
  anstar cover --bounds 0:1,0:2,-1:1 --metric g.csv --max-error 0.1 -o bank.npy

  # How many points it would take, with the third value held at 5
  anstar cover --bounds 0:1,0:1,5:5 --max-error 0.001 --count`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) > 0 {
				return fmt.Errorf("cover reads no file, and got %q; write --bounds with commas and no spaces, and name the output with -o", args[0])
			}
			return nil
		},
		ValidArgsFunction: cobra.NoFileCompletions,
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	addParsedFlag(cmd, "bounds", "cover the box with the sides `LO:HI,LO:HI,...`", nil, opts.setBounds)
	addBoundFlag(cmd, &opts.maxError, "max-error", "leave no point of the box farther than `E` from the list")
	flags.StringVar(&opts.metric.name, "metric", "", "measure a step d as sqrt(d'*g*d), with the matrix g in `FILE`")
	flags.BoolVar(&opts.count, "count", false, "print the number of points in place of the points")
	addPositiveFlag(cmd, &opts.maxPoints, "max-points", "refuse to list or count more than `P` points (default 1e8)")
	out := addOutputFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		switch {
		case opts.low == nil:
			return usagef("give --bounds LO:HI,LO:HI,..., the sides of the box")
		case opts.maxError == 0:
			return usagef("give --max-error E, the farthest that a point of the box may be from the list")
		case cmd.Flags().Changed("metric") && opts.metric.name == "":
			return errEmptyName
		}
		return a.cover(opts, out)
	}
	return cmd
}

func (o *coverOptions) setBounds(text string) error {
	if o.low != nil {
		return errors.New("give it once, with commas between the sides")
	}
	for j, side := range strings.Split(text, ",") {
		ends := strings.Split(side, ":")
		if len(ends) != 2 {
			return fmt.Errorf("side %d is %q; write LO:HI, as in 0:1.5, or 2:2 to hold a value fixed", j+1, side)
		}
		low, lowErr := parseFinite(ends[0])
		high, highErr := parseFinite(ends[1])
		switch {
		case lowErr != nil:
			return fmt.Errorf("side %d: %w", j+1, lowErr)
		case highErr != nil:
			return fmt.Errorf("side %d: %w", j+1, highErr)
		case low > high:
			return fmt.Errorf("side %d is %q; put the lower end first", j+1, side)
		}
		o.low, o.high = append(o.low, low), append(o.high, high)
	}
	return nil
}

// parseFinite reads a decimal number, and not Go's 1_000 or 0x1p4.
func parseFinite(text string) (float64, error) {
	x, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	if err != nil || math.IsNaN(x) || math.IsInf(x, 0) || strings.ContainsAny(text, "_xX") {
		return 0, fmt.Errorf("%q is not a finite number", text)
	}
	return x, nil
}

func (a *app) cover(opts coverOptions, out *outputFlags) error {
	floats, err := a.outputFloats(out, table.Float64)
	if err != nil {
		return err
	}
	if err := opts.metric.read(a); err != nil {
		return err
	}
	cover, err := opts.plan(floats)
	if err != nil {
		return err
	}
	if opts.count {
		if out.name != "-" {
			a.notef("--count writes no points, so %s is left as it is", out.name)
		}
		_, err := fmt.Fprintln(a.stdout, cover.Count())
		return writeError("standard output", err)
	}
	return a.writeRows(out, table.Layout{Type: floats, Width: len(opts.low)}, func(emit func(table.Batch) error) error {
		if floats == table.Float32 {
			return emitCover[float32](cover, emit)
		}
		return emitCover[float64](cover, emit)
	})
}

func (o coverOptions) plan(floats table.Type) (cover quant.Cover, err error) {
	if n := len(o.low); o.metric.name != "" && !o.metric.is(n, n) {
		return cover, fmt.Errorf("%s: the metric has %v; give %s of %d, one for each side in --bounds",
			o.metric.name, o.metric, table.Count(n, "row"), n)
	}
	cover, err = quant.NewCover(o.low, o.high, o.maxError,
		quant.CoverOptions{Metric: o.metric.values, MaxPoints: o.maxPoints, Float32: floats == table.Float32})
	switch {
	case err == nil:
		return cover, nil
	case errors.Is(err, quant.ErrMetric):
		return cover, fmt.Errorf("%s: %s", o.metric.name, strings.Replace(withoutPackage(err), "entry", "counting from 0, entry", 1))
	case errors.Is(err, quant.ErrTooManyPoints):
		return cover, usagef("%s; use a larger --max-error or a smaller box, or raise the limit with --max-points", withoutPackage(err))
	}
	return cover, usagef("%s", withoutPackage(err))
}

func emitCover[F float32 | float64](cover quant.Cover, emit func(table.Batch) error) error {
	const batchValues = 1 << 12
	var values []F
	for point := range cover.Points() {
		if len(values) >= batchValues {
			if err := emit(batchOfFloats(values)); err != nil {
				return err
			}
			values = values[:0]
		}
		for _, v := range point {
			values = append(values, F(v))
		}
	}
	return emit(batchOfFloats(values))
}
