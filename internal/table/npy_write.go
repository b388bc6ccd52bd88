package table

import (
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"strings"
)

// newNPYWriter writes a numpy array: version 1.0, little-endian, in C order.
func newNPYWriter(w io.Writer, layout Layout) (serialWriter, error) {
	n := &npyWriter{out: w, values: w, layout: layout}
	if _, canGoBack := w.(io.WriterAt); layout.Shape != nil || canGoBack {
		if _, err := w.Write(n.header()); err != nil {
			return nil, err
		}
		return n, nil
	}
	s, err := newSpool()
	if err != nil {
		return nil, err
	}
	n.spool, n.values = s, s
	return n, nil
}

type npyWriter struct {
	out    io.Writer
	values io.Writer // out or spool
	spool  *spool    // holds the values while the header waits for their count
	layout Layout
	rows   int64
	raw    []byte
}

var npyDescrs = [...]string{Float64: "<f8", Float32: "<f4", Int64: "<i8", Uint64: "<u8"}

// header is padded to a multiple of 64 bytes. With two axes that is 128 for any
// row count, so the final header takes the place of the first.
func (w *npyWriter) header() []byte {
	shape := w.layout.Shape
	if shape == nil {
		shape = []int64{w.rows, int64(w.layout.Width)}
	}
	const prefixBytes, alignment = len(npyMagic) + 4, 64
	dict := fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': %s, }", npyDescrs[w.layout.Type], npyTuple(shape))
	dict += strings.Repeat(" ", alignment-1-(prefixBytes+len(dict))%alignment) + "\n"
	header := binary.LittleEndian.AppendUint16([]byte(npyMagic+"\x01\x00"), uint16(len(dict)))
	return append(header, dict...)
}

func (w *npyWriter) Write(b Batch) error {
	raw := Resize(w.raw, 8*len(b.Float64)+4*len(b.Float32)+8*len(b.Int64)+8*len(b.Uint64))
	w.raw = raw
	for i, x := range b.Float64 {
		binary.LittleEndian.PutUint64(raw[8*i:8*i+8], math.Float64bits(x))
	}
	for i, x := range b.Float32 {
		binary.LittleEndian.PutUint32(raw[4*i:4*i+4], math.Float32bits(x))
	}
	for i, k := range b.Int64 {
		binary.LittleEndian.PutUint64(raw[8*i:8*i+8], uint64(k))
	}
	for i, k := range b.Uint64 {
		binary.LittleEndian.PutUint64(raw[8*i:8*i+8], k)
	}
	w.rows += int64(b.Len() / w.layout.Width)
	_, err := w.values.Write(raw)
	if err != nil && w.spool != nil {
		return spoolError(err)
	}
	return err
}

func (w *npyWriter) Finish() error {
	switch {
	case w.layout.Shape != nil:
		return nil
	case w.spool == nil:
		_, err := w.out.(io.WriterAt).WriteAt(w.header(), 0)
		return err
	}
	if _, err := w.out.Write(w.header()); err != nil {
		return err
	}
	_, err := io.Copy(w.out, io.NewSectionReader(w.spool, 0, math.MaxInt64))
	return err
}

func (w *npyWriter) Close() error {
	if w.spool == nil {
		return nil
	}
	return w.spool.Close()
}
