package table

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
)

const (
	// maxZstdWindow is the most that the zstd command itself takes without a flag.
	maxZstdWindow = 128 << 20

	// Past freeExpansion bytes, data may be at most maxExpansion times its
	// compressed size. Only a long run of one byte comes near that.
	freeExpansion = 1 << 30
	maxExpansion  = 10_000
)

// A compression wraps a stream of any format.
type compression struct {
	name       string
	endings    []string
	matches    func(start []byte) bool
	decompress func(io.Reader) (io.Reader, error)
	compress   func(io.Writer) (io.WriteCloser, error)
}

var compressions = []*compression{
	{
		name: "gzip", endings: []string{".gz", ".gzip"},
		matches:    hasMark("\x1f\x8b\x08"),
		decompress: func(r io.Reader) (io.Reader, error) { return gzip.NewReader(r) },
		compress:   func(w io.Writer) (io.WriteCloser, error) { return gzip.NewWriter(w), nil },
	},
	{
		name: "zstd", endings: []string{".zst", ".zstd"},
		matches: func(start []byte) bool {
			// pzstd starts with a frame that is to be skipped.
			isSkippable := len(start) >= 4 && start[0]>>4 == 5 && string(start[1:4]) == "\x2a\x4d\x18"
			return isSkippable || hasMark("\x28\xb5\x2f\xfd")(start)
		},
		decompress: func(r io.Reader) (io.Reader, error) {
			// With a concurrency of 1 it starts no goroutine, and needs no Close.
			return zstd.NewReader(r, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxZstdWindow))
		},
		compress: func(w io.Writer) (io.WriteCloser, error) {
			return zstd.NewWriter(w, zstd.WithEncoderConcurrency(1))
		},
	},
}

func hasMark(mark string) func([]byte) bool {
	return func(start []byte) bool { return bytes.HasPrefix(start, []byte(mark)) }
}

func compressionOf(start []byte) *compression {
	for _, c := range compressions {
		if c.matches(start) {
			return c
		}
	}
	return nil
}

// cutCompression takes a compression's ending off a name in lower case.
func cutCompression(name string) (string, *compression) {
	for _, c := range compressions {
		if ending := filepath.Ext(name); slices.Contains(c.endings, ending) {
			return strings.TrimSuffix(name, ending), c
		}
	}
	return name, nil
}

// open returns the bytes that r, which reads from packed, holds in compressed form.
func (c *compression) open(r io.Reader, packed *countingReader) (io.Reader, error) {
	d, err := c.decompress(r)
	if err != nil {
		return nil, explainInflation(c.name, err)
	}
	return &inflater{r: d, method: c.name, packed: packed}, nil
}

// An inflater puts a decompressor's errors in plain words. None of them can be
// taken for the end of the data.
type inflater struct {
	r      io.Reader
	method string
	packed *countingReader
	size   int64
	err    error
}

func (r *inflater) Read(p []byte) (n int, _ error) {
	if r.err != nil {
		return 0, r.err
	}
	n, r.err = r.r.Read(p)
	if r.size += int64(n); r.size > freeExpansion && r.size/maxExpansion > r.packed.count.Load() {
		r.err = fmt.Errorf("its %s data expands more than %d times, which is the limit; if that is right, %s", r.method, maxExpansion, decompress)
	} else if r.err != nil && r.err != io.EOF { //nolint:errorlint // an error that wraps it is a fault
		r.err = explainInflation(r.method, r.err)
	}
	return n, r.err
}

func explainInflation(method string, err error) error {
	switch {
	case isEOF(err):
		return fmt.Errorf("its %s data is cut short; %s", method, copyAgain)
	case errors.Is(err, zstd.ErrWindowSizeExceeded), errors.Is(err, zstd.ErrDecoderSizeExceeded):
		return fmt.Errorf("its zstd window is larger than the limit of %d MiB; pipe it through zstd -dc --long=31", maxZstdWindow>>20)
	default:
		return fmt.Errorf("its %s data cannot be decompressed: %w; %s", method, err, copyAgain)
	}
}
