package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/anstar-go/anstar/codec"
	"github.com/anstar-go/anstar/internal/table"
)

type decompressOptions struct {
	name       string // "-" for standard input
	rows       string // as it was given, or ""
	first, end int64  // an end of 0 is the file's
	salvage    bool
}

func (a *app) decompressCommand() *cobra.Command {
	opts := decompressOptions{name: "-"}
	cmd := &cobra.Command{
		Use:   "decompress [FILE.anz]",
		Short: "Write the rows of a compressed file",
		Long: `Write the rows of a file that compress made, with their shape, column names and
labels. A cut or damaged file is an error, unless --salvage is given.

Without FILE, or with -, the file comes from standard input.`,
		Example: `  anstar decompress vectors.anz -o vectors.npy

  # Ten rows, reading only the block that holds them
  anstar decompress vectors.anz --rows 5000:5010

  # What is left of a damaged file
  anstar decompress vectors.anz --salvage -o rest.npy`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) > 1 {
				return fmt.Errorf("decompress reads one file, and %d were named; name the output with -o", len(args))
			}
			return nil
		},
	}
	cmd.Flags().SortFlags = false
	addParsedFlag(cmd, "rows", "write only the rows `A:B`, from 0 and without B; either may be left out", nil, opts.parseRows)
	cmd.Flags().BoolVar(&opts.salvage, "salvage", false, "write the blocks that are whole, and say which rows are lost")
	out := addOutputFlags(cmd)
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		if len(args) == 1 {
			opts.name = args[0]
		}
		return a.decompress(opts, out)
	}
	return cmd
}

func (o *decompressOptions) parseRows(text string) error {
	a, b, found := strings.Cut(text, ":")
	first, errA := strconv.ParseUint(cmp.Or(a, "0"), 10, 63)
	end, errB := strconv.ParseUint(cmp.Or(b, "0"), 10, 63)
	if !found || errA != nil || errB != nil || b != "" && end <= first {
		return errors.New("use A:B with whole numbers and A below B, as in 100:200, 100: or :200")
	}
	o.rows, o.first, o.end = text, int64(first), int64(end)
	return nil
}

// openCompressed opens the file that the user named, or standard input for "-".
func (a *app) openCompressed(name string) (_ io.Reader, closeFile func(), _ error) {
	switch {
	case name == "":
		return nil, nil, errEmptyName
	case name == "-" && isTerminal(a.stdin):
		return nil, nil, usagef("compressed bytes do not come from a terminal; name a file, or use a pipe")
	case name == "-":
		return a.stdin, func() {}, nil
	}
	f, err := os.Open(name)
	if err != nil {
		return nil, nil, fmt.Errorf("cannot read %s: %w", name, withoutPath(err))
	}
	return f, func() { _ = f.Close() }, nil // it is only read
}

// explainCodecError names the file, and says what to do.
func explainCodecError(name string, err error, salvageable bool) error {
	var advice string
	switch {
	case errors.Is(err, codec.ErrFormat):
		advice = "name a file that anstar compress wrote"
	case errors.Is(err, codec.ErrVersion):
		advice = "install a newer anstar"
	case errors.Is(err, codec.ErrPrecision):
		advice = "write float64, or compress the original with --dtype float32"
	case errors.Is(err, codec.ErrCorrupt) && salvageable:
		advice = "decompress --salvage recovers the blocks that are whole"
	case errors.Is(err, codec.ErrCorrupt):
		advice = "get another copy"
	default:
		return fmt.Errorf("cannot read %s: %w", inputName(name), withoutPath(err))
	}
	return fmt.Errorf("%s: %w; %s", inputName(name), err, advice)
}

func (a *app) decompress(opts decompressOptions, out *outputFlags) error {
	if _, err := a.target(out); err != nil { // before a wait for the input
		return err
	}
	defer limitMemory()()
	in, closeFile, err := a.openCompressed(opts.name)
	if err != nil {
		return err
	}
	defer closeFile()
	read, lost := codec.ReadOptions{Threads: a.threadCount(), First: opts.first, End: opts.end}, false
	if opts.salvage {
		read.Salvage = func(first, end int64) {
			lost = true
			a.warnOfLoss(opts.name, first, end)
		}
	}
	r, err := codec.NewReader(in, read)
	if err != nil {
		return explainCodecError(opts.name, err, opts.rows != "" && !opts.salvage)
	}
	layout, err := layoutOf(r.Header())
	if err != nil {
		return fmt.Errorf("%s: %w", inputName(opts.name), err)
	}
	if layout.Type, err = a.outputFloats(out, layout.Type); err != nil {
		return err
	}
	if opts.salvage || opts.rows != "" {
		layout.Shape = opts.shapeOfPart(layout)
	}
	return a.writeRows(out, layout, func(emit func(table.Batch) error) error {
		rows, err := emitDecoded(r, layout, opts.name, emit)
		closeFile() // the output may be the input
		switch {
		case err != nil:
			return err
		case rows == 0 && lost:
			return fmt.Errorf("%s: no block is whole; get another copy", inputName(opts.name))
		case rows == 0 && opts.rows != "":
			return fmt.Errorf("%s: --rows %s starts past the last row; anstar info gives their number", inputName(opts.name), opts.rows)
		case opts.salvage && !lost:
			a.notef("no rows are lost")
		case !lost && opts.first+rows < opts.end:
			a.notef("--rows %s reaches past the end: the file has %s", opts.rows, table.Count(opts.first+rows, "row"))
		}
		return nil
	})
}

// warnOfLoss speaks even with --quiet, since the exit status is 0.
func (a *app) warnOfLoss(name string, first, end int64) {
	if end < 0 {
		fmt.Fprintf(a.stderr, "anstar: %s: the end is missing, so any rows from %d on are lost\n", inputName(name), first)
	} else {
		fmt.Fprintf(a.stderr, "anstar: %s: rows %d:%d are lost (%s, counting from 0)\n", inputName(name), first, end, table.Count(end-first, "row"))
	}
}

// shapeOfPart returns the shape of the rows that will be written, if it is known.
func (o decompressOptions) shapeOfPart(l table.Layout) []int64 {
	total, known := l.Rows()
	if !known || o.salvage {
		return nil
	}
	return []int64{max(min(cmp.Or(o.end, math.MaxInt64), total)-o.first, 0), int64(l.Width)}
}

func layoutOf(h codec.Header) (table.Layout, error) {
	l := table.Layout{Type: floatsOf(h), Width: h.Width, Shape: h.Shape, Names: h.Names, Array: h.Array}
	for _, label := range h.Labels {
		if table.LabelKind(label.Kind) > table.LabelUint {
			return l, fmt.Errorf("label %q is of the unknown kind %d; install a newer anstar", label.Name, label.Kind)
		}
		l.Labels = append(l.Labels, table.Label{Name: label.Name, Position: label.Position, Kind: table.LabelKind(label.Kind)})
	}
	return l, nil
}

// emitDecoded passes every row of r to emit, and returns how many there were.
func emitDecoded(r *codec.Reader, l table.Layout, name string, emit func(table.Batch) error) (total int64, err error) {
	const batchValues = 1 << 15
	room := (batchValues/l.Width + 1) * l.Width
	var b table.Batch
	for {
		var rows int
		if l.Type == table.Float32 {
			b.Float32 = table.Resize(b.Float32, room)
			rows, err = r.ReadFloat32(b.Float32)
			b.Float32 = b.Float32[:rows*l.Width]
		} else {
			b.Float64 = table.Resize(b.Float64, room)
			rows, err = r.ReadFloat64(b.Float64)
			b.Float64 = b.Float64[:rows*l.Width]
		}
		if errors.Is(err, io.EOF) {
			return total, nil
		}
		if err != nil {
			return total, explainCodecError(name, err, true)
		}
		b.Labels.Reset()
		for _, text := range r.Labels() {
			b.Labels.Append([]byte(text))
		}
		if err := emit(b); err != nil {
			return total, err
		}
		total += int64(rows)
	}
}
