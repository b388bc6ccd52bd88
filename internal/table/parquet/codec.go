package parquet

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/andybalholm/brotli"
	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/s2"
	"github.com/klauspost/compress/zstd"
	"github.com/parquet-go/parquet-go/format"
	"github.com/pierrec/lz4/v4"
)

// codecs holds the decompressors that a file's columns share.
type codecs struct {
	gzip   gzip.Reader
	zstd   *zstd.Decoder
	brotli *brotli.Reader
}

var errPageSize = errors.New("it has another size than its header gives")

// decompress returns size bytes in the memory of dst. A size that src cannot
// give costs no memory.
func (c *codecs) decompress(codec format.CompressionCodec, dst, src []byte, size int) (_ []byte, err error) {
	const mostSnappyRatio, mostLZ4Ratio = 32, 256
	switch stream := bytes.NewReader(src); codec {
	case format.Snappy:
		if n, err := s2.DecodedLen(src); err != nil || n != size || size/mostSnappyRatio > len(src) {
			return nil, badPage(errPageSize)
		}
		dst, err = s2.Decode(resize(dst, size), src)
	case format.Lz4Raw, format.Lz4:
		if size/mostLZ4Ratio > len(src) {
			return nil, badPage(errPageSize)
		}
		if dst = resize(dst, size); codec == format.Lz4Raw || !unpackHadoopLZ4(dst, src) {
			err = unpackLZ4(dst, src)
		}
	case format.Gzip:
		if err = c.gzip.Reset(stream); err == nil {
			dst, err = readExactly(dst, &c.gzip, size)
		}
	case format.Zstd:
		if c.zstd == nil {
			const mostWindow = 128 << 20
			c.zstd, _ = zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(mostWindow)) // the options are valid
		}
		if err = c.zstd.Reset(stream); err == nil {
			dst, err = readExactly(dst, c.zstd, size)
		}
	case format.Brotli:
		if c.brotli == nil {
			c.brotli = brotli.NewReader(stream)
		}
		if err = c.brotli.Reset(stream); err == nil {
			dst, err = readExactly(dst, c.brotli, size)
		}
	default:
		return nil, fmt.Errorf("the compression %v is not read; save the file with snappy or zstd", codec)
	}
	if err != nil {
		return nil, badPage(err)
	}
	return dst, nil
}

func badPage(err error) error { return damaged("a page cannot be decoded (%v)", err) }

func resize[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }

func readExactly(dst []byte, r io.Reader, size int) ([]byte, error) {
	out := bytes.NewBuffer(dst[:0])
	n, err := out.ReadFrom(io.LimitReader(r, int64(size)+1))
	if err == nil && n != int64(size) {
		err = errPageSize
	}
	return out.Bytes(), err
}

func unpackLZ4(dst, src []byte) error {
	n, err := lz4.UncompressBlock(src, dst)
	if err == nil && n != len(dst) {
		return errPageSize
	}
	return err
}

// unpackHadoopLZ4 reads blocks that each follow their two sizes. Some writers
// gave the same codec's number to a bare block.
func unpackHadoopLZ4(dst, src []byte) bool {
	for len(src) >= 8 {
		size, packed := uint64(binary.BigEndian.Uint32(src)), uint64(binary.BigEndian.Uint32(src[4:]))
		if src = src[8:]; size > uint64(len(dst)) || packed > uint64(len(src)) || unpackLZ4(dst[:size], src[:packed]) != nil {
			return false
		}
		dst, src = dst[size:], src[packed:]
	}
	return len(dst)+len(src) == 0
}
