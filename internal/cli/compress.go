package cli

import (
	"errors"
	"fmt"
	"io"
	"os"
	"runtime/debug"

	"github.com/spf13/cobra"

	"github.com/anstar-go/anstar"
	"github.com/anstar-go/anstar/codec"
	"github.com/anstar-go/anstar/internal/table"
)

// compressOptions holds the command line. A number that was not given is 0.
type compressOptions struct {
	maxError, rmse     float64
	simplex, keepZeros bool
	output, dtype      string
}

func (a *app) compressCommand() *cobra.Command {
	var opts compressOptions
	cmd := &cobra.Command{
		Use:   "compress [FILE] -o OUT.anz (--max-error E | --rmse E)",
		Short: "Compress rows, with a guaranteed error",
		Long: `Compress the rows of FILE so that each comes back within L2 distance E of what it
was, or with --rmse so that the values' root mean squared error is at most E.
Every row is decoded and checked. One that cannot meet the bound, such as a row
with a NaN, is stored exactly. The shape, column names and labels are kept.

Without FILE, or with -, the rows come from standard input.`,
		Example: `  # No vector moves by more than 0.25
  anstar compress vectors.npy -o vectors.anz --max-error 0.25

  # Each row of counts comes back as a distribution within 0.01 of its own
  anstar compress votes.csv -o votes.anz --max-error 0.01 --simplex

  # Through pipes
  anstar compress --rmse 0.001 < rows.csv | anstar decompress`,
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringVarP(&opts.output, "output", "o", "-", "write to `OUT`; - is standard output")
	addBoundFlag(cmd, &opts.maxError, "max-error", "keep each row's L2 error within `E`")
	addBoundFlag(cmd, &opts.rmse, "rmse", "keep the root mean squared error of the values within `E`")
	flags.BoolVar(&opts.simplex, "simplex", false, "divide each row by its sum, and return a distribution")
	flags.BoolVar(&opts.keepZeros, "keep-zeros", false, "with --simplex, return zeros as zeros")
	addChoiceFlag(cmd, "dtype", "return floats as `TYPE`", []string{"float32", "float64"}, func(s string) { opts.dtype = s })
	in := addInputFlags(cmd)
	cmd.RunE = func(*cobra.Command, []string) error { return a.compress(opts, in) }
	return cmd
}

func (o compressOptions) mode() (codec.Mode, error) {
	switch {
	case o.maxError != 0 && o.rmse != 0:
		return 0, usagef("--max-error and --rmse are two kinds of bound; give one of them")
	case o.maxError == 0 && o.rmse == 0:
		return 0, usagef("give --max-error E, the most that a row may move, or --rmse E; anstar curve helps to choose E")
	case o.keepZeros && !o.simplex:
		return 0, usagef("--keep-zeros is for distributions; add --simplex, or leave it out")
	case o.simplex && o.rmse != 0:
		return 0, usagef("--simplex bounds each row; give --max-error in place of --rmse")
	case o.keepZeros:
		return codec.SimplexKeepZeros, nil
	case o.simplex:
		return codec.Simplex, nil
	case o.rmse != 0:
		return codec.RMSE, nil
	}
	return codec.MaxError, nil
}

func (a *app) compress(opts compressOptions, in *inputFlags) error {
	mode, err := opts.mode()
	switch {
	case err != nil:
		return err
	case opts.output == "":
		return errEmptyName
	case opts.output == "-" && isTerminal(a.stdout):
		return usagef("compressed bytes are not for a terminal; name a file with -o OUT.anz, or use a pipe")
	}
	defer limitMemory()()
	r, err := a.openRows(in)
	if err != nil {
		return err
	}
	defer func() { _ = r.Close() }() // it was only read
	layout := r.Layout()
	if err := checkCompressible(r); err != nil {
		return err
	}
	// The codec uses no more threads than these, and more readers would only take memory.
	if a.threads = int64(min(a.threadCount(), 3)); layout.Width > 1<<16 {
		a.threads = 1
	}
	header := headerOf(layout)
	header.Mode, header.Bound = mode, max(opts.maxError, opts.rmse)
	if opts.dtype != "" {
		header.Float32 = opts.dtype == "float32"
	}

	var w *codec.Writer
	err = a.writeOutput(opts.output, func(out io.Writer) (err error) {
		if w, err = codec.NewWriter(out, header, codec.WriteOptions{Threads: a.threadCount()}); err != nil {
			return err
		}
		if err := a.eachRow(r, func() table.Task { return &compressTask{w: w} }); err != nil {
			return err
		}
		return errors.Join(w.Close(), r.Close()) // the output may be the input
	})
	if fault, ok := errors.AsType[*anstar.RowError](err); ok && errors.Is(err, codec.ErrPrecision) {
		return fmt.Errorf("%s: row %d (counting from 0): %w; give --dtype float64, or a larger bound", inputName(in.name), fault.Row, fault.Err)
	}
	if err == nil {
		a.noteCompression(header, w.Stats())
	}
	return err
}

func inputName(name string) string {
	if name == "-" {
		return "standard input"
	}
	return name
}

func checkCompressible(r *table.Reader) error {
	if width := r.Layout().Width; width > maxVectorLength {
		return r.Locate(&table.RowError{Col: -1, Err: fmt.Errorf(
			"the row has %d values, and the limit is %d; reshape the array, to one column if it is a series", width, maxVectorLength)})
	}
	return nil
}

// limitMemory has garbage collected sooner as the heap nears the memory that the
// compressor promises, until undo is called.
func limitMemory() (undo func()) {
	if os.Getenv("GOMEMLIMIT") != "" {
		return func() {}
	}
	before := debug.SetMemoryLimit(140 << 20)
	return func() { debug.SetMemoryLimit(before) }
}

func headerOf(l table.Layout) codec.Header {
	h := codec.Header{Width: l.Width, Float32: l.Type == table.Float32, Shape: l.Shape, Names: l.Names, Array: l.Array}
	for _, label := range l.Labels {
		h.Labels = append(h.Labels, codec.Label{Name: label.Name, Position: label.Position, Kind: uint8(label.Kind)})
	}
	return h
}

// A compressTask passes batches to the writer, which has threads of its own.
type compressTask struct {
	w        *codec.Writer
	firstRow int64
	batch    table.Batch
	labels   []string
}

func (t *compressTask) Work(firstRow int64, b table.Batch) error {
	t.firstRow, t.batch, t.labels = firstRow, b, t.labels[:0]
	for i := range b.Labels.Len() {
		t.labels = append(t.labels, string(b.Labels.At(i)))
	}
	return nil
}

func (t *compressTask) Commit() (err error) {
	if len(t.batch.Float32) > 0 {
		err = t.w.WriteFloat32(t.batch.Float32, t.labels)
	} else {
		err = t.w.WriteFloat64(t.batch.Float64, t.labels)
	}
	if fault, ok := errors.AsType[*anstar.RowError](err); ok && !errors.Is(err, codec.ErrPrecision) {
		return &table.RowError{Row: fault.Row - int(t.firstRow), Col: fault.Col, Err: fmt.Errorf("%w; correct or remove the row", fault.Err)}
	}
	return err
}

// rawBytes is the size of the rows as floats of the header's type.
func rawBytes(h codec.Header, rows int64) float64 {
	if h.Float32 {
		return 4 * float64(rows) * float64(h.Width)
	}
	return 8 * float64(rows) * float64(h.Width)
}

func floatsOf(h codec.Header) table.Type {
	if h.Float32 {
		return table.Float32
	}
	return table.Float64
}

func (a *app) noteCompression(h codec.Header, s codec.Stats) {
	a.notef("%s in %s: ratio %.2f to %v, %.2f bits a row", table.Count(s.Rows, "row"), table.Count(s.Bytes, "byte"),
		rawBytes(h, s.Rows)/float64(s.Bytes), floatsOf(h), 8*float64(s.Bytes)/float64(max(s.Rows, 1)))
	a.notef("error of a row: worst %.6g, mean %.6g; rmse of the values %.6g", s.WorstError, s.MeanError, s.RMSE)
	if s.ExactRows > 0 {
		a.notef("%s stored exactly", table.Count(s.ExactRows, "row"))
	}
}
