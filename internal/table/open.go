package table

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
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

	// Note, if set, is told of a doubt that does not stop the reading.
	Note func(message string)
}

// Open opens the named file, and tells its format by its content.
func openSerial(name string, opts Options) (serialReader, error) {
	f, err := os.Open(name)
	if err != nil {
		return nil, readError(name, err)
	}
	src := newSource(name, f)
	src.owned = append(src.owned, f)
	return src.open(opts)
}

// NewReader is Open for a stream, which messages call name. It does not close r.
func newSerial(name string, r io.Reader, opts Options) (serialReader, error) {
	return newSource(name, r).open(opts)
}

// A source is the bytes under a Reader.
type source struct {
	name   string
	stream *bufio.Reader
	file   *io.SectionReader // the same bytes, if they are in a regular file
	owned  []io.Closer
}

func newSource(name string, r io.Reader) *source {
	s := &source{name: name, file: regularFile(r)}
	if s.file != nil {
		// Its end is fixed, so output appended to the input is not read again.
		r = s.file
	}
	s.stream = bufio.NewReaderSize(r, 64<<10)
	return s
}

// regularFile returns the rest of r if it is a file of known size, or else nil.
func regularFile(r io.Reader) *io.SectionReader {
	f, ok := r.(*os.File)
	if !ok {
		return nil
	}
	info, err := f.Stat()
	if err != nil || !info.Mode().IsRegular() || info.Size() == 0 {
		return nil
	}
	start, err := f.Seek(0, io.SeekCurrent)
	if err != nil || start > info.Size() {
		return nil
	}
	return io.NewSectionReader(f, start, info.Size()-start)
}

func (s *source) open(opts Options) (r serialReader, err error) {
	defer func() {
		if err != nil {
			_ = s.Close() // the first error is the one to report
		}
	}()
	start, err := s.peek()
	if err != nil {
		return nil, readError(s.name, err)
	}
	if c := compressionOf(start); c != nil {
		plain, err := c.open(s.stream)
		if err != nil {
			return nil, s.wrap(err)
		}
		s.stream, s.file, s.owned = bufio.NewReaderSize(plain, 64<<10), nil, append(s.owned, plain)
		if start, err = s.peek(); err != nil {
			return nil, readError(s.name, err)
		}
	}
	// A file that ends inside the mark is a cut .npy file, and is reported so.
	if len(start) > 0 && bytes.HasPrefix([]byte(npyMagic), head(start, len(npyMagic))) {
		return newNPYReader(s, opts)
	}
	if err := unreadableFormat(start); err != nil {
		return nil, s.wrap(err)
	}
	if hasEnding(s.name, ".npy") && len(start) > 0 {
		return nil, s.wrap(errors.New("it does not start as a .npy file does; if it is CSV, rename it"))
	}
	return newCSVReader(s, opts)
}

// peek returns the first bytes. It waits for no more than a format's mark or a
// line, since the other end of a pipe may be waiting for the answer.
func (s *source) peek() ([]byte, error) {
	const longestMark, enough = 8, 512
	for n := 1; n <= longestMark; n++ {
		b, err := s.stream.Peek(n)
		if errors.Is(err, io.EOF) || err == nil && b[n-1] == '\n' {
			break
		}
		if err != nil {
			return nil, err
		}
	}
	return s.stream.Peek(min(s.stream.Buffered(), enough))
}

const (
	saveAsTable = "save the rows as CSV or .npy"
	saveAsUTF8  = "save it as UTF-8"
	decompress  = "decompress it first, as in a pipe"
)

var foreignMarks = []struct{ mark, what, advice string }{
	{"\xff\xfe\x00\x00", "UTF-32 text", saveAsUTF8},
	{"\x00\x00\xfe\xff", "UTF-32 text", saveAsUTF8},
	{"\xff\xfe", "UTF-16 text", saveAsUTF8},
	{"\xfe\xff", "UTF-16 text", saveAsUTF8},
	{"\x1f\x8b", "compressed with gzip", decompress},
	{"\x28\xb5\x2f\xfd", "compressed with zstd", decompress},
	{"\xfd7zXZ", "compressed with xz", decompress},
	{"BZh", "compressed with bzip2", decompress},
	{"PK\x03\x04", "a zip archive, such as .npz or .xlsx", saveAsTable},
	{"PAR1", "a Parquet file", saveAsTable},
	{"\x89HDF", "an HDF5 file", saveAsTable},
}

// unreadableFormat names what a file is, if its start shows that it is not CSV.
func unreadableFormat(start []byte) error {
	for _, f := range foreignMarks {
		if bytes.HasPrefix(start, []byte(f.mark)) {
			return fmt.Errorf("it is %s; %s", f.what, f.advice)
		}
	}
	switch {
	case bytes.IndexByte(start, 0) < 0:
		return nil
	case isUTF16ASCII(start):
		return errors.New("it is UTF-16 text; " + saveAsUTF8)
	default:
		return errors.New("it holds binary data, and is not a .npy file; " + saveAsTable)
	}
}

// isUTF16ASCII reports whether b is plain text with every other byte zero.
func isUTF16ASCII(b []byte) bool {
	for i, c := range b {
		isText := c >= '\t' && c <= '~'
		if c != 0 && !isText || i > 0 && (c == 0) == (b[i-1] == 0) {
			return false
		}
	}
	return len(b) > 1
}

// wrap puts the file's name before cause.
func (s *source) wrap(cause error) error { return fmt.Errorf("%s: %w", s.name, cause) }

func (s *source) Close() error {
	var err error
	for _, c := range s.owned {
		err = errors.Join(err, c.Close())
	}
	s.owned = nil
	return err
}

func readError(name string, err error) error {
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		err = e.Err
	}
	return fmt.Errorf("cannot read %s: %w", name, err)
}
