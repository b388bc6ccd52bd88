package codec

import (
	"bytes"
	"errors"
	"io"
	"slices"

	"github.com/anstar-go/anstar"
)

// Compress returns the file that a [Writer] makes of h and rows, with the default
// options. h must have no labels.
func Compress[F anstar.Float](h Header, rows []F) ([]byte, error) {
	var out bytes.Buffer
	w, err := NewWriter(&out, h, WriteOptions{})
	if err != nil {
		return nil, err
	}
	// Close returns the error of a write too.
	switch rows := any(rows).(type) {
	case []float32:
		_ = w.WriteFloat32(rows, nil)
	case []float64:
		_ = w.WriteFloat64(rows, nil)
	}
	if err := w.Close(); err != nil {
		return nil, err
	}
	return out.Bytes(), nil
}

// Decompress returns the header and all the rows of a file, without their labels.
// A few bytes can stand for millions of values, so use a [Reader] where the
// file's source is not trusted.
func Decompress[F anstar.Float](file []byte) (Header, []F, error) {
	r, err := NewReader(bytes.NewReader(file), ReadOptions{})
	if err != nil {
		return Header{}, nil, err
	}
	var rows []F
	for width, n := r.Header().Width, 0; err == nil; rows = rows[:len(rows)+n*width] {
		rows = slices.Grow(rows, width)
		switch room := any(rows[len(rows):cap(rows)]).(type) {
		case []float32:
			n, err = r.ReadFloat32(room)
		case []float64:
			n, err = r.ReadFloat64(room)
		}
	}
	if !errors.Is(err, io.EOF) {
		return Header{}, nil, err
	}
	return r.Header(), rows, nil
}
