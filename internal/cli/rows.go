package cli

import (
	"errors"
	"io"
	"os"

	"github.com/anstar-go/anstar/internal/table"
)

// openRows opens the file that the user named, or standard input for "-".
func (a *app) openRows(name string, opts table.Options) (table.Reader, error) {
	opts.Note = func(message string) { a.notef("%s", message) }
	if name != "-" {
		return table.Open(name, opts)
	}
	if isTerminal(a.stdin) {
		a.notef("reading rows from standard input; type them and then end of file, or name a file to read")
	}
	return table.NewReader("standard input", a.stdin, opts)
}

func isTerminal(r io.Reader) bool {
	f, ok := r.(*os.File)
	if !ok {
		return false
	}
	info, err := f.Stat()
	return err == nil && info.Mode()&os.ModeCharDevice != 0 && !isFileNamed(f, os.DevNull)
}

// outputFormat picks the format by the name's ending. A stream needs none, and is then CSV.
func outputFormat(name string) (table.Format, error) {
	if name == "-" {
		return table.CSV, nil
	}
	format, unknown := table.FormatFor(name)
	if unknown == nil {
		return format, nil
	}
	if _, direct, _ := resolveOutput(name); direct {
		return table.CSV, nil
	}
	return nil, usageError{unknown}
}

// A mapping turns each batch into one of the same shape. When it fails, it
// returns the rows before the fault as well.
type mapping func(table.Batch) (table.Batch, error)

// mapRows streams in through f to out, and closes in.
func mapRows(out io.Writer, format table.Format, result table.Type, in table.Reader, f mapping) error {
	layout := in.Layout()
	layout.Type = result
	w, err := format(out, layout)
	if err != nil {
		return err
	}
	defer func() { _ = w.Close() }() // Finish has reported all that matters
	for {
		batch, readErr := in.Read()
		batch, mapErr := f(batch)
		if batch.Len() > 0 {
			if err := w.Write(batch); err != nil {
				return err
			}
		}
		switch {
		case mapErr != nil: // it lies before any fault that the reader met
			return mapErr
		case errors.Is(readErr, io.EOF):
			// The output may be the input, and Windows cannot replace an open file.
			return errors.Join(w.Finish(), in.Close())
		case readErr != nil:
			return readErr
		}
	}
}
