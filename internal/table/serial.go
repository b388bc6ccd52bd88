package table

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"
)

// A Choice is yes, no, or left to the file.
type Choice uint8

// The choices.
const (
	Auto Choice = iota
	Yes
	No
)

type (
	cell       struct{}
	floatCache struct{}
)

type serialReader interface {
	Layout() Layout
	Read() (Batch, error)
	io.Closer
}

// Open opens the named file.
func Open(name string, opts Options) (*Reader, error) { return adapt(openSerial(name, opts)) }

// NewReader is Open for a stream, which messages call name. It does not close r.
func NewReader(name string, r io.Reader, opts Options) (*Reader, error) {
	return adapt(newSerial(name, r, opts))
}

func adapt(s serialReader, err error) (*Reader, error) {
	if err != nil {
		return nil, err
	}
	if csv, ok := s.(*csvReader); ok {
		return &Reader{src: csv.source, parser: csv, layout: s.Layout()}, nil
	}
	npy := s.(*npyReader)
	return &Reader{src: npy.source, parser: npy, layout: s.Layout()}, nil
}

func (r *csvReader) cut(c *chunk) error {
	b, err := r.Read()
	c.batch.append(b)
	c.lines = append(c.lines, r.lines...)
	return err
}

func (r *npyReader) cut(c *chunk) error {
	b, err := r.Read()
	c.batch.append(b)
	c.first = r.batchStart
	return err
}

func (r *csvReader) decode(*chunk) error { return nil }
func (r *npyReader) decode(*chunk) error { return nil }

func (r *csvReader) place(c *chunk, row, col int) string {
	line := r.firstLine
	if c != nil {
		line = c.lines[row]
	}
	if col < 0 {
		return fmt.Sprintf("line %d", line)
	}
	return fmt.Sprintf("line %d, column %d", line, col+1)
}

func (r *npyReader) place(c *chunk, row, col int) string {
	text := r.errorOnRow(c.rowNumber(row), col, errors.New("")).Error()
	return text[len(r.name)+2 : len(text)-2]
}

func (s *source) shareRead() float64 { return -1 }
func (s *source) mayWait() bool      { return s.stream != nil && s.file == nil }
func (s *source) errorAt(place string, cause error) error {
	return s.wrap(fmt.Errorf("%s: %w", place, cause))
}

func hasEnding(name, ending string) bool { return strings.EqualFold(filepath.Ext(name), ending) }

// A Target says how a table is written.
type Target struct {
	npy bool

	RawText bool                 // write labels to CSV as they are, formulas too
	Note    func(message string) // if set, is told of what the format cannot hold
}

// InputFormats returns the names that Options.Format takes.
func InputFormats() []string { return []string{"csv", "npy"} }

// OutputFormats returns the names that TargetFor takes.
func OutputFormats() []string { return InputFormats() }

// TargetFor returns the target for a format, or if that is "" for the ending of
// a file's name. A stream needs no ending, and is then CSV.
func TargetFor(format, name string, isStream bool) (Target, error) {
	if format != "" {
		name, isStream = "."+format, false
	}
	if isStream || hasEnding(name, ".csv") || hasEnding(name, ".npy") {
		return Target{npy: hasEnding(name, ".npy")}, nil
	}
	return Target{}, fmt.Errorf("no format to write is known for %q; end the name with one of .csv, .npy", name)
}

// Floats returns the type of float to write, where t is the one wanted.
func (Target) Floats(t Type) Type { return t }

type serialWriter interface {
	Write(Batch) error
	Finish() error
	io.Closer
}

type serialEncoder struct{ serialWriter }

func (serialEncoder) encode(*piece) error    { return nil }
func (e serialEncoder) write(p *piece) error { return e.Write(p.batch) }
func (e serialEncoder) finish() error        { return e.Finish() }

func (t Target) create(w io.Writer, layout Layout) (encoder, error) {
	format := newCSVWriter
	if t.npy {
		format = newNPYWriter
	}
	if t.npy && layout.Type == Decimal {
		return nil, errors.New("npy cannot hold whole numbers past 64 bits; write CSV")
	}
	out, err := format(w, layout)
	return serialEncoder{out}, err
}
