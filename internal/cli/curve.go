package cli

import (
	"encoding/json"
	"errors"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/anstar-go/anstar/codec"
	"github.com/anstar-go/anstar/internal/curve"
	"github.com/anstar-go/anstar/internal/table"
)

type curveOptions struct {
	simplex, keepZeros, asJSON bool
	bounds                     []float64
	plot                       string
}

func (a *app) curveCommand() *cobra.Command {
	var opts curveOptions
	cmd := &cobra.Command{
		Use:   "curve [FILE]",
		Short: "Show compressed size against error, to choose a bound",
		Long: `Compress the rows of FILE at a range of bounds, and print the size and the errors
at each, beside the size that plain rounding and zstd give. Names and labels are
not counted. Past a million values, runs of rows from all over the file stand for it.`,
		Example: `  anstar curve vectors.npy --plot curve.svg
  anstar curve votes.csv --simplex --max-error 0.1,0.03,0.01`,
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	addParsedFlag(cmd, "max-error", "try each bound in `LIST` (default: ten that suit the rows)", nil, opts.parseBounds)
	flags.BoolVar(&opts.simplex, "simplex", false, "divide each row by its sum, as compress --simplex does")
	flags.BoolVar(&opts.keepZeros, "keep-zeros", false, "with --simplex, return zeros as zeros")
	flags.BoolVar(&opts.asJSON, "json", false, "write the figures as JSON")
	addPlotFlag(cmd, &opts.plot, "also draw size against the bound in `OUT.svg`")
	in := addInputFlags(cmd)
	cmd.RunE = func(*cobra.Command, []string) error { return a.curve(opts, in) }
	return cmd
}

func (o *curveOptions) parseBounds(list string) error {
	for text := range strings.SplitSeq(list, ",") {
		bound, err := parseBound(strings.TrimSpace(text))
		if err != nil {
			return errors.New("use numbers above 0 with commas between them, such as 0.1,0.01")
		}
		o.bounds = append(o.bounds, bound)
	}
	slices.Sort(o.bounds)
	slices.Reverse(o.bounds)
	return nil
}

func (a *app) curve(opts curveOptions, in *inputFlags) error {
	mode, err := compressOptions{maxError: 1, simplex: opts.simplex, keepZeros: opts.keepZeros}.mode()
	if err != nil {
		return err
	}
	rows, layout, err := a.readSample(in, opts.simplex)
	if err != nil {
		return err
	}
	if opts.bounds == nil {
		opts.bounds = curve.Bounds(rows, layout.Width)
	}
	h := codec.Header{Mode: mode, Width: layout.Width, Float32: layout.Type == table.Float32}
	points, err := curve.Measure(h, rows, opts.bounds, a.threadCount())
	if errors.Is(err, codec.ErrPrecision) {
		return errors.New(inputName(in.name) + ": float32 cannot hold these distributions within the smallest bound; give larger ones with --max-error")
	}
	if err != nil {
		return err
	}

	err = a.writeOutput("-", func(w io.Writer) error {
		if opts.asJSON {
			return json.NewEncoder(w).Encode(points)
		}
		return curve.WriteTable(w, points)
	})
	if opts.plot == "" || err != nil && !isClosedPipe(err) {
		return err
	}
	return a.writeOutput(opts.plot, func(w io.Writer) error { return curve.WriteSVG(w, filepath.Base(inputName(in.name)), points) })
}

func (a *app) readSample(in *inputFlags, simplex bool) ([]float64, table.Layout, error) {
	r, err := a.openRows(in)
	if err != nil {
		return nil, table.Layout{}, err
	}
	defer func() { _ = r.Close() }() // it was only read
	layout := r.Layout()
	if err := checkCompressible(r); err != nil {
		return nil, layout, err
	}
	sample := curve.NewSample(layout.Width)
	if err := a.eachRow(r, func() table.Task { return &sampleTask{sample: sample, width: layout.Width, simplex: simplex} }); err != nil {
		return nil, layout, err
	}
	rows, seen := sample.Rows()
	if kept := int64(len(rows) / layout.Width); kept < seen {
		a.notef("measuring %d of the %d rows", kept, seen)
	}
	return rows, layout, nil
}

type sampleTask struct {
	sample  *curve.Sample
	width   int
	simplex bool
	rows    []float64
}

func (t *sampleTask) Work(_ int64, b table.Batch) error {
	if t.rows = append(t.rows[:0], b.Float64...); len(b.Float32) > 0 {
		t.rows = widen(t.rows, b.Float32)
	}
	for i := 0; t.simplex && i < len(t.rows)/t.width; i++ {
		if col, err := divideBySum(t.rows[i*t.width:][:t.width]); err != nil {
			return &table.RowError{Row: i, Col: col, Err: err}
		}
	}
	return nil
}

func (t *sampleTask) Commit() error {
	t.sample.Add(t.rows)
	return nil
}

func divideBySum(row []float64) (col int, err error) {
	if col = slices.IndexFunc(row, func(v float64) bool { return !(v >= 0) || math.IsInf(v, 0) }); col >= 0 {
		return col, errors.New("a distribution has only finite values of 0 or more; correct or remove the row")
	}
	largest, sum := slices.Max(row), 0.0
	if largest == 0 {
		return -1, errors.New("a distribution needs a positive value; correct or remove the row")
	}
	for _, v := range row {
		sum += v / largest // which cannot overflow
	}
	for j, v := range row {
		row[j] = v / largest / sum
	}
	return 0, nil
}
