package table

import (
	"errors"
	"fmt"
	"io"
	"math"
	"strings"
)

// A Target says how a table is written.
type Target struct {
	format      *format
	compression *compression // or nil

	RawText bool                 // write labels to CSV as they are, formulas too
	Note    func(message string) // if set, is told of what the format cannot hold
}

// TargetFor returns the target for a format, or if that is "" for the ending of
// a file's name. A stream needs no ending, and is then CSV. Either the format or
// the name may add the ending of a compression.
func TargetFor(format, name string, isStream bool) (Target, error) {
	var t Target
	t.format, t.compression = formatByEnding(name)
	if format != "" {
		plain, c := cutCompression(strings.ToLower(format))
		if t.format = formatNamed(plain); c != nil {
			t.compression = c
		}
	} else if t.format == nil && isStream {
		t.format = formats[0]
	}
	switch {
	case t.format != nil && t.format.create != nil:
		return t, nil
	case format != "":
		return t, fmt.Errorf("use one of %s", strings.Join(OutputFormats(), ", "))
	}
	var endings []string
	for _, f := range formats {
		if f.create != nil {
			endings = append(endings, head(f.endings, 1)...)
		}
	}
	return t, fmt.Errorf("no format to write is known for %q; end the name with one of %s, or use --to", name, strings.Join(endings, ", "))
}

// Floats returns the type of float to write, where t is the one wanted.
func (t Target) Floats(wanted Type) Type {
	if t.format.floats == nil {
		return wanted
	}
	return t.format.floats(wanted)
}

// IsText reports whether the output may be shown on a terminal.
func (t Target) IsText() bool { return t.format.isText && t.compression == nil }

func (t Target) create(w io.Writer, layout Layout) (encoder, error) {
	if layout.Type == Decimal && !t.format.isText {
		return nil, fmt.Errorf("%s cannot hold whole numbers past 64 bits; write CSV or JSON Lines", t.format.name)
	}
	if t.compression == nil {
		return t.format.create(w, layout, t)
	}
	packer, err := t.compression.compress(w)
	if err != nil {
		return nil, err
	}
	out, err := t.format.create(packer, layout, t)
	return compressedEncoder{out, packer}, err
}

// A compressedEncoder leaves its stream without an end unless all went well, so
// that no reader takes a part for the whole.
type compressedEncoder struct {
	encoder
	packer io.Closer
}

func (e compressedEncoder) finish() error {
	if err := e.encoder.finish(); err != nil {
		return err
	}
	return e.packer.Close()
}

func (t Target) notef(format string, args ...any) {
	if t.Note != nil {
		t.Note(fmt.Sprintf(format, args...))
	}
}

// noteLeftOut tells of the names and labels that the format has no place for.
func (t Target) noteLeftOut(names []string, labels []Label) {
	var parts []string
	if names != nil {
		parts = append(parts, "the names of the columns")
	}
	if len(labels) > 0 {
		var list []string
		for _, l := range labels {
			if l.Name != "" {
				list = append(list, quoteName(l.Name))
			}
		}
		if parts = append(parts, Count(len(labels), "column")+" of labels"); list != nil {
			parts[len(parts)-1] += " (" + shortList(list) + ")"
		}
	}
	if parts != nil {
		t.notef("the output leaves out %s, since %s has no place for them", strings.Join(parts, " and "), t.format.name)
	}
}

// A headedWriter writes the bytes of each piece below a header, which may state
// the number of rows.
type headedWriter struct {
	out    io.Writer
	body   io.Writer // out or spool
	spool  *spool    // holds the body while the header waits for the count
	header func(rows int64) []byte
	rows   int64

	unwritten []byte // the header waits for a row, so that a fault in the first leaves nothing
	rewrite   bool
}

// newPlainWriter is for a header that is known at the start.
func newPlainWriter(w io.Writer, header []byte) *headedWriter {
	return &headedWriter{out: w, body: w, unwritten: header}
}

// newCountedWriter is for a header that states the number of rows. If fixedSize,
// that number does not change its length, and a file is mended in place.
func newCountedWriter(w io.Writer, layout Layout, fixedSize bool, header func(rows int64) []byte) (h *headedWriter, err error) {
	rows, known := layout.Rows()
	if _, canGoBack := w.(io.WriterAt); known || fixedSize && canGoBack {
		return &headedWriter{out: w, body: w, header: header, unwritten: header(rows), rewrite: !known}, nil
	}
	h = &headedWriter{out: w, header: header}
	h.spool, err = newSpool()
	h.body = h.spool
	return h, err
}

func (w *headedWriter) writeHeader() (err error) {
	if len(w.unwritten) > 0 {
		_, err = w.out.Write(w.unwritten)
		w.unwritten = nil
	}
	return err
}

func (w *headedWriter) write(p *piece) error {
	if err := w.writeHeader(); err != nil {
		return err
	}
	w.rows += int64(p.rows)
	_, err := w.body.Write(p.bytes)
	return err
}

func (w *headedWriter) finish() error {
	if w.spool != nil {
		w.unwritten = w.header(w.rows)
	}
	err := w.writeHeader()
	switch {
	case err != nil:
	case w.rewrite:
		_, err = w.out.(io.WriterAt).WriteAt(w.header(w.rows), 0)
	case w.spool != nil:
		_, err = io.Copy(w.out, io.NewSectionReader(w.spool.file, 0, math.MaxInt64))
	}
	return err
}

func (w *headedWriter) Close() error {
	if w.spool == nil {
		return nil
	}
	return w.spool.Close()
}

// cannotHold is the error for a value that a format has no place for.
func cannotHold(index, width int, value any, why string) error {
	return &RowError{Row: index / width, Col: index % width, Err: errors.New(fmt.Sprint("the result ", value, " ", why))}
}
