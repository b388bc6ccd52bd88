package codec

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"testing"
)

func BenchmarkOneThread(b *testing.B) {
	for _, c := range []struct {
		kind  string
		width int
	}{{"embeddings", 50}, {"embeddings", 768}, {"embeddings", 4096}, {"walks", 6}, {"sparse", 100}, {"ramps", 3}} {
		h := Header{Bound: 0.25, Width: c.width, Float32: true}
		x := suited(h, draw(c.kind, 1<<21/c.width, c.width))
		file, _ := write(b, h, WriteOptions{}, x, nil)
		b.Run(fmt.Sprint("compress/", c.kind, "/", c.width), func(b *testing.B) {
			b.SetBytes(4 * int64(len(x)))
			for b.Loop() {
				write(b, h, WriteOptions{Threads: 1}, x, nil)
			}
		})
		b.Run(fmt.Sprint("decompress/", c.kind, "/", c.width), func(b *testing.B) {
			b.SetBytes(4 * int64(len(x)))
			for b.Loop() {
				r, err := NewReader(bytes.NewReader(file), ReadOptions{Threads: 1})
				for err == nil {
					_, err = r.ReadFloat64(x)
				}
				if !errors.Is(err, io.EOF) {
					b.Fatal(err)
				}
			}
		})
	}
}
