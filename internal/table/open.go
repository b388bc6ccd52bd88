package table

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
)

// Options says how a table is read.
type Options struct {
	Format  string // one of InputFormats, or "" to tell it from the file
	Array   string // which array to read, of several
	Columns string // which columns to read, as --columns has it

	// For text. Zero values are worked out from the file.
	Header             Choice
	Delimiter, Decimal byte

	// Whole asks for Int64 batches. Each value is read exactly, and one that
	// is no whole number in the range of an int64 is an error.
	Whole bool

	// Rounded takes the nearest float64 to an integer that it cannot hold,
	// which is otherwise an error.
	Rounded bool

	// Note, if set, is told of a doubt that does not stop the reading, and of
	// anything that is not taken as data.
	Note func(message string)
}

// A Choice is yes, no, or left to the file.
type Choice uint8

// The choices.
const (
	Auto Choice = iota
	Yes
	No
)

// Open opens the named file, and tells its format by its content or its ending.
func Open(name string, opts Options) (*Reader, error) {
	f, err := os.Open(name)
	if err != nil {
		return nil, readError(name, err)
	}
	src := newSource(name, f, opts)
	src.owned = append(src.owned, f)
	return src.open()
}

// NewReader is Open for a stream, which messages call name. It does not close r.
func NewReader(name string, r io.Reader, opts Options) (*Reader, error) {
	return newSource(name, r, opts).open()
}

func (s *source) open() (r *Reader, err error) {
	defer func() {
		if err != nil {
			_ = s.Close() // the first error is the one to report
		}
	}()
	start, err := s.uncompressedStart()
	if err != nil {
		return nil, err
	}
	if len(start) == 0 {
		return nil, s.wrap(errNoRows)
	}
	f, err := s.chooseFormat(start)
	if err != nil {
		return nil, s.wrap(err)
	}
	s.about.Format = f.name
	r = &Reader{src: s}
	if r.parser, r.layout, err = f.open(s); err != nil {
		return nil, err
	}
	if s.opts.Array != "" && r.layout.Array == "" {
		return nil, s.errorf("it has no named arrays for --array to pick from; leave the flag out, or pick columns with --columns")
	}
	if o := s.opts; (o.Header != Auto || o.Delimiter != 0 || o.Decimal != 0) && !f.isText {
		s.notef("--header, --delimiter and --decimal are for text, and were not used")
	}
	return r, nil
}

// uncompressedStart takes off any compression, and returns the first bytes.
func (s *source) uncompressedStart() ([]byte, error) {
	start, err := s.peek()
	c := compressionOf(start)
	if err != nil || c == nil {
		return start, err
	}
	plain, err := c.open(s.stream, s.input)
	if err != nil {
		return nil, s.wrap(err)
	}
	s.stream, s.file, s.about.Compression = bufio.NewReaderSize(plain, streamBufferBytes), nil, c.name
	return s.peek()
}

func (s *source) chooseFormat(start []byte) (*format, error) {
	named, _ := formatByEnding(s.name)
	marked := findFormat(func(f *format) bool { return f.matches != nil && f.matches(start) })
	if s.opts.Format != "" {
		if named = formatNamed(s.opts.Format); named == nil {
			return nil, fmt.Errorf("no format is called %q", s.opts.Format)
		}
		if marked != nil && marked != named && (named.isText || named.matches != nil) {
			return nil, fmt.Errorf("its content is %s, not %s; leave out --from", marked.name, named.name)
		}
	}
	// The formats without a mark can start with any bytes, a mark's among them.
	isUnmarked := named != nil && !named.isText && named.matches == nil
	switch {
	case isUnmarked && (marked == nil || s.opts.Format != "" || marked.name == "safetensors"):
		return named, nil
	case marked != nil:
		return marked, nil
	}
	if err := foreignFormat(start); err != nil {
		return nil, err
	}
	switch {
	case named != nil && !named.isText && s.opts.Format != "":
		return nil, fmt.Errorf("it does not start as a .%s file does; leave out --from, or name its true format", named.name)
	case named != nil && !named.isText:
		return nil, fmt.Errorf("it does not start as a .%s file does; if it is text, add --from csv", named.name)
	case isBinary(start):
		return nil, errors.New("it holds binary data with no mark of a format; if it is fvecs, ivecs or bvecs, say so with --from")
	case s.opts.Format == "" && startsAsJSON(start), named == nil && strings.EqualFold(filepath.Ext(s.name), ".json"):
		return formatNamed("jsonl"), nil
	case named != nil:
		return named, nil
	}
	return formats[0], nil
}

const (
	saveAsTable = "save the rows as CSV, .npy or Parquet"
	decompress  = "decompress it first, as in a pipe"
	copyAgain   = "copy or save it again"
)

var foreignMarks = []struct{ mark, what, advice string }{
	{"\x1f\x8b", "compressed twice, or cut short", decompress},
	{"\x28\xb5\x2f\xfd", "compressed twice", decompress},
	{"\xfd7zXZ", "compressed with xz", decompress},
	{"BZh9", "compressed with bzip2", decompress},
	{"\x04\x22\x4d\x18", "compressed with lz4", decompress},
	{"\x89ANZ", "an .anz file", "read its rows with anstar decompress"},
	{"\x89HDF", "an HDF5 file", saveAsTable},
	{"ARROW1", "an Arrow or Feather file", saveAsTable},
	{"MATLAB 5.0 MAT", "a MATLAB file", saveAsTable},
	{"MATLAB 7.3 MAT", "a MATLAB file", saveAsTable},
	{"SQLite format 3", "an SQLite database", saveAsTable},
	{"\xd0\xcf\x11\xe0", "an old Excel workbook", "save the sheet as CSV"},
	{"\x80\x04\x95", "a Python pickle", saveAsTable},
	{"\x80\x05\x95", "a Python pickle", saveAsTable},
	{"Octave-1-", "in Octave's binary form", "write the matrix with csvwrite"},
	{"X\n\x00\x00\x00", "an R data file", "write the rows with write.csv"},
	{"RDX3\n", "an R data file", "write the rows with write.csv"},
	{"\xba\x16\x4f\x2f", "a fastText model", "use its .vec file"},
	{"GGUF\x03", "a GGUF model", "save the tensor as safetensors or .npy"},
	{"%%MatrixMarket", "a Matrix Market file, whose lines are not the rows", saveAsTable},
	{"ply\nformat ", "a PLY mesh", saveAsTable},
	{"ply\r\nformat ", "a PLY mesh", saveAsTable},
	{"# .PCD v", "a PCD point cloud", saveAsTable},
	{"version https://git-lfs", "a Git LFS pointer", "fetch the data with git lfs pull"},
	{"<!DOCTYPE", "a web page", "download the data again"},
	{"<!doctype", "a web page", "download the data again"},
}

// foreignFormat names what a file is, if its start shows a format that is not read.
func foreignFormat(start []byte) error {
	for _, f := range foreignMarks {
		if bytes.HasPrefix(start, []byte(f.mark)) {
			return fmt.Errorf("it is %s; %s", f.what, f.advice)
		}
	}
	if startsAsBinaryWords(start) {
		return errBinaryWords
	}
	const tarMarkOffset = 257
	if len(start) > tarMarkOffset && bytes.HasPrefix(start[tarMarkOffset:], []byte("ustar")) {
		return errors.New("it is a tar archive; unpack it, and name the file that holds the rows")
	}
	return nil
}

// isBinary allows text a stray NUL, as exports of fixed width leave in labels.
func isBinary(start []byte) bool {
	if unit, _, _ := wideEncoding(start); unit > 0 {
		return false
	}
	controls := 0
	for _, c := range start {
		if c > 0 && c < '\t' || c > '\r' && c < '\x1a' {
			controls++
		}
	}
	const firstCount = 4 // the bytes of the number that starts most binary files
	return bytes.IndexByte(head(start, firstCount), 0) >= 0 || controls > 1+len(start)/64
}
