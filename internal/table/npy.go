package table

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"strings"
)

// startsAsNPY takes a file that ends inside the mark too, which is then reported as cut.
func startsAsNPY(start []byte) bool {
	return bytes.HasPrefix([]byte(npyMagic), head(start, len(npyMagic)))
}

func openNPY(src *source) (parser, Layout, error) {
	h, err := readNPYHeader(src.stream)
	if err != nil {
		return nil, Layout{}, src.wrap(err)
	}
	data := arrayData{stream: src.stream, size: -1}
	if src.file != nil {
		data.size = src.file.Size() - h.length
		data.file = io.NewSectionReader(src.file, h.length, data.size)
	}
	return h.open(src, data)
}

// createNPY writes a numpy array: version 1.0, little-endian, in C order.
func createNPY(w io.Writer, layout Layout, t Target) (encoder, error) {
	stored := dtypes[layout.Type]
	// The header is padded to a multiple of 64 bytes, which with two axes is 128
	// for any number of rows.
	return newArrayEncoder(w, layout, t, func(shape []int64) []byte {
		const prefixBytes, alignment = len(npyMagic) + 4, 64
		dict := fmt.Sprintf("{'descr': '<%c%d', 'fortran_order': False, 'shape': %s, }", stored.kind, stored.size, npyTuple(shape))
		dict += strings.Repeat(" ", alignment-1-(prefixBytes+len(dict))%alignment) + "\n"
		return append(binary.LittleEndian.AppendUint16([]byte(npyMagic+"\x01\x00"), uint16(len(dict))), dict...)
	})
}
