package cli

import (
	"cmp"
	"errors"
	"io"
	"os"
	"runtime"

	"github.com/anstar-go/anstar/internal/table"
)

// A plan says what a command makes of rows with the layout in. A result of
// floats must have the type floats, which follows from in.Type, --dtype and the
// output's format. A *table.RowError is placed on the file's first row.
type plan func(in table.Layout, floats table.Type) (table.Mapping, error)

// mapRows streams the input to the output, through the mapping that p gives.
// It sees to threads, labels, progress, and the place of each *table.RowError.
// To read whole numbers, set in.Whole first.
func (a *app) mapRows(in *inputFlags, out *outputFlags, p plan) error {
	if _, err := a.target(out); err != nil { // before a wait for the input
		return err
	}
	r, err := a.openRows(in)
	if err != nil {
		return err
	}
	defer func() { _ = r.Close() }() // it was only read
	floats, err := a.outputFloats(out, r.Layout().Type)
	if err != nil {
		return err
	}
	mapping, err := p(r.Layout(), floats)
	if err != nil {
		return r.Locate(err)
	}
	return a.copyRows(out, r, mapping)
}

// writeRows writes the rows that produce passes to emit, which copies them. If
// they are floats, layout.Type comes from outputFloats. With layout.Shape set,
// the progress bar knows the end.
func (a *app) writeRows(out *outputFlags, layout table.Layout, produce func(emit func(table.Batch) error) error) error {
	r := table.Generate("the result", layout, produce)
	defer func() { _ = r.Close() }() // it holds no file
	return a.copyRows(out, r, table.Mapping{Layout: layout})
}

func (a *app) copyRows(out *outputFlags, r *table.Reader, m table.Mapping) error {
	target, err := a.target(out)
	if err != nil {
		return err
	}
	if out.dtype != "" && !m.Layout.Type.IsFloat() {
		return usagef("--dtype sets the type of floats, and this output is whole numbers; leave it out")
	}
	return a.writeOutput(out.name, func(w io.Writer) error {
		defer a.showProgress(r)()
		if err := table.Copy(w, target, r, m, a.threadCount()); err != nil {
			return err
		}
		return r.Close() // the output may be the input, and Windows cannot replace an open file
	})
}

// eachRow passes the rows of r through tasks, for a command that writes no rows.
func (a *app) eachRow(r *table.Reader, newTask func() table.Task) error {
	defer a.showProgress(r)()
	return r.Each(a.threadCount(), newTask)
}

// threadCount returns --threads, or the number of cores that may be used.
func (a *app) threadCount() int {
	const most = 256 // each thread holds a batch or two
	return int(min(cmp.Or(a.threads, int64(runtime.GOMAXPROCS(0))), most))
}

// openRows opens the file that the user named, or standard input for "-".
func (a *app) openRows(in *inputFlags) (*table.Reader, error) {
	opts := in.Options
	opts.Note = a.note
	switch {
	case in.name == "":
		return nil, errEmptyName
	case opts.Delimiter != 0 && opts.Delimiter == opts.Decimal && opts.Decimal != ',':
		return nil, usagef("--delimiter and --decimal are the same; change one of them")
	case in.name != "-":
		return table.Open(in.name, opts)
	case isTerminal(a.stdin):
		a.notef("reading rows from standard input; type them and then end of file, or name a file to read")
	}
	return table.NewReader("standard input", a.stdin, opts)
}

// readSideFile reads all of a small table in any format, such as an origin or a
// metric, as float64 rows of width values. NaN and infinity are passed on.
func (a *app) readSideFile(name string) (values []float64, width int, err error) {
	const mostValues = 1 << 24
	if name == "-" {
		return nil, 0, usagef("standard input is for the rows; name a file in place of -")
	}
	r, err := a.openRows(&inputFlags{name: name})
	if err != nil {
		return nil, 0, err
	}
	b, err := r.ReadAll(mostValues)
	if len(b.Float32) > 0 {
		b.Float64 = widen(nil, b.Float32)
	}
	return b.Float64, r.Layout().Width, errors.Join(err, r.Close())
}

// widen returns src as float64s, in the memory of dst if they fit.
func widen(dst []float64, src []float32) []float64 {
	dst = table.Resize(dst, len(src))
	for i, x := range src {
		dst[i] = float64(x)
	}
	return dst
}

var errEmptyName = usagef("a file's name is empty; give a name, or - for a standard stream")

// target picks the format by --to or the name's ending.
func (a *app) target(out *outputFlags) (table.Target, error) {
	if out.name == "" {
		return table.Target{}, errEmptyName
	}
	isStream := out.name == "-"
	if !isStream {
		_, isStream, _ = resolveOutput(out.name) // writeOutput reports a bad name
	}
	target, err := table.TargetFor(out.format, out.name, isStream)
	if err != nil {
		return target, usageError{err}
	}
	if out.name == "-" && !target.IsText() && isTerminal(a.stdout) {
		return target, usagef("the output is binary, and standard output is a terminal; name a file with -o, or redirect it")
	}
	target.RawText, target.Note = out.rawText, a.note
	return target, nil
}

// outputFloats returns the type of float to write for an input of the type in.
func (a *app) outputFloats(out *outputFlags, in table.Type) (table.Type, error) {
	target, err := a.target(out)
	if err != nil {
		return 0, err
	}
	want := table.Float64
	if out.dtype == "float32" || out.dtype == "" && in == table.Float32 {
		want = table.Float32
	}
	floats := target.Floats(want)
	if floats != want && out.dtype != "" {
		return 0, usagef("the output's format cannot hold %v; leave out --dtype, or write another format", want)
	}
	return floats, nil
}

func isTerminal(stream any) bool {
	return hasMode(stream, os.ModeCharDevice) && !isFileNamed(stream, os.DevNull)
}

func hasMode(stream any, mode os.FileMode) bool {
	f, ok := stream.(*os.File)
	if !ok {
		return false
	}
	info, err := f.Stat()
	return err == nil && info.Mode()&mode != 0
}
