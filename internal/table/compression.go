package table

import (
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
)

// maxZstdWindow is the most that the zstd command itself takes without a flag.
const maxZstdWindow = 128 << 20

// A compression wraps a stream of any format.
type compression struct {
	name       string
	endings    []string
	matches    func(start []byte) bool
	decompress func(io.Reader) (io.ReadCloser, error)
	compress   func(io.Writer) (io.WriteCloser, error)
}

var compressions = []*compression{
	{
		name: "gzip", endings: []string{".gz", ".gzip"},
		matches:    hasMark("\x1f\x8b\x08"),
		decompress: func(r io.Reader) (io.ReadCloser, error) { return gzip.NewReader(r) },
		compress:   func(w io.Writer) (io.WriteCloser, error) { return gzip.NewWriter(w), nil },
	},
	{
		name: "zstd", endings: []string{".zst", ".zstd"},
		matches: func(start []byte) bool {
			// pzstd starts with a frame that is to be skipped.
			isSkippable := len(start) >= 4 && start[0]>>4 == 5 && string(start[1:4]) == "\x2a\x4d\x18"
			return isSkippable || hasMark("\x28\xb5\x2f\xfd")(start)
		},
		decompress: func(r io.Reader) (io.ReadCloser, error) {
			d, err := zstd.NewReader(r, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxZstdWindow))
			if err != nil {
				return nil, err
			}
			return d.IOReadCloser(), nil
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

// open returns the bytes that r holds in compressed form.
func (c *compression) open(r io.Reader) (io.ReadCloser, error) {
	d, err := c.decompress(r)
	if err != nil {
		return nil, explainInflation(c.name, err)
	}
	return inflater{d, c.name}, nil
}

// An inflater puts a decompressor's errors in plain words. None of them can be
// taken for the end of the data.
type inflater struct {
	io.ReadCloser
	method string
}

func (r inflater) Read(p []byte) (int, error) {
	n, err := r.ReadCloser.Read(p)
	if err != nil && err != io.EOF { //nolint:errorlint // an error that wraps it is a fault
		err = explainInflation(r.method, err)
	}
	return n, err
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
