package table

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"sync"
	"sync/atomic"
)

const streamBufferBytes = 64 << 10

// A source is the bytes under a Reader, and what has been learnt about them.
type source struct {
	name   string
	opts   Options
	stream *bufio.Reader     // after decompression
	file   *io.SectionReader // the same bytes, if they are in a regular file
	input  *countingReader   // before decompression
	size   int64             // of the input, or 0 if it is no regular file
	owned  []io.Closer

	mu    sync.Mutex // chunks are decoded at once, and may add details
	about About
}

func newSource(name string, r io.Reader, opts Options) *source {
	s := &source{name: name, opts: opts, file: regularFile(r)}
	if s.file != nil {
		// Its end is fixed, so output appended to the input is not read again.
		r, s.size = s.file, s.file.Size()
	}
	s.input = &countingReader{r: r}
	s.stream = bufio.NewReaderSize(s.input, streamBufferBytes)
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

// A countingReader repeats its first error, since a terminal gives EOF only once.
type countingReader struct {
	r     io.Reader
	count atomic.Int64
	err   error
}

func (c *countingReader) Read(p []byte) (n int, err error) {
	if c.err == nil {
		n, c.err = c.r.Read(p)
		c.count.Add(int64(n))
	}
	return n, c.err
}

// peek returns the first bytes. It waits for no more than a format's mark or a
// line, since the other end of a pipe may be waiting for the answer.
func (s *source) peek() ([]byte, error) {
	const longestMark, enough = 24, 512
	for n := 1; n <= longestMark; n++ {
		b, err := s.stream.Peek(n)
		if errors.Is(err, io.EOF) || err == nil && n > 1 && b[n-1] == '\n' {
			break
		}
		if err != nil {
			return nil, readError(s.name, err)
		}
	}
	return s.stream.Peek(min(s.stream.Buffered(), enough))
}

// wholeFile returns the bytes for a format that must seek.
func (s *source) wholeFile() (*io.SectionReader, error) {
	if s.file != nil {
		return s.file, nil
	}
	return s.spool(s.stream)
}

// spool copies r to a temporary file, which lasts as long as s.
func (s *source) spool(r io.Reader) (*io.SectionReader, error) {
	file, err := newSpool()
	if err != nil {
		return nil, err
	}
	s.owned = append(s.owned, file)
	input := &countingReader{r: r}
	size, err := io.Copy(file, input)
	if err != nil && errors.Is(input.err, err) {
		return nil, readError(s.name, err)
	}
	return io.NewSectionReader(file.file, 0, size), err
}

// readUpTo appends size bytes to dst, or as many as there are. It grows dst only
// as they arrive, so a header's claim costs no memory.
func readUpTo(dst []byte, r io.Reader, size int) ([]byte, error) {
	const firstStep = 8 * batchValues
	for end := len(dst) + size; len(dst) < end; {
		have := len(dst)
		step := min(end-have, max(have, firstStep))
		dst = slices.Grow(dst, step)
		n, err := io.ReadFull(r, dst[have:have+step])
		if dst = dst[:have+n]; err != nil {
			return dst, err
		}
	}
	return dst, nil
}

func isEOF(err error) bool { return errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) }

// shareRead returns how much of the input has been read, or -1 if it has no size.
func (s *source) shareRead() float64 {
	if s.size == 0 {
		return -1
	}
	return float64(s.input.count.Load()) / float64(s.size)
}

// mayWait reports whether a read may block for ever.
func (s *source) mayWait() bool { return s.stream != nil && s.size == 0 }

// detailf records how the file was understood, and reports whether that is news.
func (s *source) detailf(format string, args ...any) (isNew bool) {
	detail := fmt.Sprintf(format, args...)
	s.mu.Lock()
	defer s.mu.Unlock()
	if isNew = !slices.Contains(s.about.Details, detail); isNew {
		s.about.Details = append(s.about.Details, detail)
	}
	return isNew
}

// notef records a detail that the user should hear of unasked.
func (s *source) notef(format string, args ...any) {
	if s.detailf(format, args...) && s.opts.Note != nil {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.opts.Note(s.errorf(format, args...).Error())
	}
}

// wrap puts the file's name before cause.
func (s *source) wrap(cause error) error { return fmt.Errorf("%s: %w", s.name, cause) }

func (s *source) errorf(format string, args ...any) error { return s.wrap(fmt.Errorf(format, args...)) }

func (s *source) errorAt(place string, cause error) error { return s.errorf("%s: %w", place, cause) }

func (s *source) Close() error {
	var err error
	for _, c := range slices.Backward(s.owned) {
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
