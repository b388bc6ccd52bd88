package codec

import (
	"bytes"
	"compress/flate"
	"encoding/binary"
	"io"
)

const (
	enoughLabelBytes = 1 << 22 // end a block
	mostRowLabels    = 1 << 24 // bytes in one row
	mostLabelBytes   = 1 << 25 // in a block
)

// appendLabels appends the labels of a block. Each column is its texts, each
// after its length.
func appendLabels(b []byte, columns [][]byte) []byte {
	// Nothing here can fail: the level is valid, and the output is memory.
	var packed bytes.Buffer
	w, _ := flate.NewWriter(&packed, flate.DefaultCompression)
	for _, column := range columns {
		_, _ = w.Write(column)
	}
	_ = w.Close()
	return append(binary.AppendUvarint(b, uint64(packed.Len())), packed.Bytes()...)
}

// splitBody returns the two parts of a block's body.
func splitBody(h *Header, body []byte) (labels, values []byte) {
	f := fields{rest: body}
	if len(h.Labels) > 0 {
		labels = f.text()
	}
	if f.bad {
		return nil, nil
	}
	return labels, f.rest
}

// unpackLabels returns the labels of a block, row after row, in the memory of dst.
func unpackLabels(dst []string, packed []byte, rows, columns int) (_ []string, valid bool) {
	plain, err := io.ReadAll(io.LimitReader(flate.NewReader(bytes.NewReader(packed)), mostLabelBytes+1))
	if err != nil || len(plain) > mostLabelBytes || len(plain) < rows*columns {
		return dst, false
	}
	all, f := string(plain), fields{rest: plain}
	dst = resize(dst, rows*columns)
	for j := range columns {
		for i := range rows {
			length := len(f.text())
			if f.bad {
				return dst, false
			}
			end := len(plain) - len(f.rest)
			dst[i*columns+j] = all[end-length : end]
		}
	}
	return dst, len(f.rest) == 0
}
