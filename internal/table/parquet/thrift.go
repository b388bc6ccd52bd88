package parquet

import (
	"encoding/binary"
	"errors"
	"io"

	"github.com/parquet-go/parquet-go/encoding/thrift"
)

// decodeThrift fills v from the struct that starts data, and returns its length.
// It walks the struct first, since the decoder trusts the length of each list.
func decodeThrift(data []byte, v any) (length int, err error) {
	w := byteWalker{rest: data}
	if w.skipThrift(thriftStruct, 0); w.err != nil {
		return 0, w.err
	}
	length = len(data) - len(w.rest)
	return length, thrift.Unmarshal(new(thrift.CompactProtocol), data[:length], v)
}

func appendThrift(dst []byte, v any) ([]byte, error) {
	encoded, err := thrift.Marshal(new(thrift.CompactProtocol), v)
	return append(dst, encoded...), err
}

// A byteWalker gives zeros after its first error.
type byteWalker struct {
	rest []byte
	err  error
}

func (w *byteWalker) fail(err error) {
	if w.rest = nil; w.err == nil {
		w.err = err
	}
}

func (w *byteWalker) take(n uint64) []byte {
	if n > uint64(len(w.rest)) {
		w.fail(io.ErrUnexpectedEOF)
		return nil
	}
	taken := w.rest[:n]
	w.rest = w.rest[n:]
	return taken
}

func (w *byteWalker) byte() byte {
	if b := w.take(1); b != nil {
		return b[0]
	}
	return 0
}

// prefixed returns bytes that follow their length.
func (w *byteWalker) prefixed() []byte {
	if b := w.take(4); b != nil {
		return w.take(uint64(binary.LittleEndian.Uint32(b)))
	}
	return nil
}

func (w *byteWalker) uvarint() uint64 {
	k, n := binary.Uvarint(w.rest)
	if n <= 0 {
		w.fail(io.ErrUnexpectedEOF)
		return 0
	}
	w.rest = w.rest[n:]
	return k
}

func (w *byteWalker) zigzag() int64 {
	k := w.uvarint()
	return int64(k>>1) ^ -int64(k&1)
}

// The types of Thrift's compact protocol.
const (
	thriftTrue = 1 + iota
	thriftFalse
	thriftByte
	thriftI16
	thriftI32
	thriftI64
	thriftDouble
	thriftBinary
	thriftList
	thriftSet
	_ // Parquet has no maps
	thriftStruct
)

func (w *byteWalker) skipThrift(kind byte, depth int) {
	if depth > maxNesting {
		w.fail(errors.New("it nests too deep"))
		return
	}
	switch kind {
	case thriftTrue, thriftFalse, thriftByte:
		w.take(1)
	case thriftI16, thriftI32, thriftI64:
		w.uvarint()
	case thriftDouble:
		w.take(8)
	case thriftBinary:
		w.take(w.uvarint())
	case thriftList, thriftSet:
		header := w.byte()
		count := uint64(header >> 4)
		if count == 15 {
			count = w.uvarint()
		}
		for ; count > 0 && w.err == nil; count-- {
			w.skipThrift(header&15, depth+1)
		}
	case thriftStruct:
		for header := w.byte(); header != 0; header = w.byte() {
			if header>>4 == 0 {
				w.uvarint() // the field's number
			}
			if kind := header & 15; kind != thriftTrue && kind != thriftFalse { // a field's truth is in its header
				w.skipThrift(kind, depth+1)
			}
		}
	default:
		w.fail(errors.New("it has a value of an unknown type"))
	}
}
