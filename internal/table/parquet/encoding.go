package parquet

import (
	"encoding/binary"
	"errors"
	"io"
)

// bitsAt returns up to 64 bits that are packed from the low end of each byte.
func bitsAt(data []byte, offset uint64, width uint) uint64 {
	at, shift := offset/8, uint(offset%8)
	var bits uint64
	if at+8 <= uint64(len(data)) && shift+width <= 64 {
		bits = binary.LittleEndian.Uint64(data[at:]) >> shift
	} else {
		var padded [9]byte
		copy(padded[:], data[at:])
		bits = binary.LittleEndian.Uint64(padded[:])>>shift | uint64(padded[8])<<(64-shift)
	}
	return bits & (1<<width - 1)
}

// A hybrid reads Parquet's mix of runs and packed bits, as far as it is asked
// to, so that a long run costs no memory.
type hybrid struct {
	byteWalker
	width uint

	left   uint64 // values in the current run
	value  uint32 // if it repeats one
	packed []byte // or else their bits
	offset uint64
}

func newHybrid(data []byte, width uint) hybrid {
	return hybrid{byteWalker: byteWalker{rest: data}, width: width}
}

func (h *hybrid) read(dst []uint32) error {
	for len(dst) > 0 && h.err == nil {
		if h.left == 0 {
			h.nextRun()
			continue
		}
		run := dst[:min(uint64(len(dst)), h.left)]
		if h.packed == nil {
			for i := range run {
				run[i] = h.value
			}
		} else {
			for i := range run {
				run[i] = uint32(bitsAt(h.packed, h.offset, h.width))
				h.offset += uint64(h.width)
			}
		}
		dst, h.left = dst[len(run):], h.left-uint64(len(run))
	}
	return h.err
}

func (h *hybrid) nextRun() {
	header := h.uvarint()
	count := min(header>>1, 1<<31)
	switch h.packed, h.value = nil, 0; {
	case header&1 == 0:
		h.left, h.value = count, uint32(bitsAt(h.take(uint64(h.width+7)/8), 0, 32))
	case h.width == 0:
		h.left = 8 * count
	default:
		// Some writers leave out the padding of the last run.
		h.setPacked(h.take(min(count*uint64(h.width), uint64(len(h.rest)))))
	}
}

func (h *hybrid) setPacked(bits []byte) {
	h.packed, h.offset, h.left = bits, 0, 8*uint64(len(bits))/uint64(h.width)
}

var errDelta = errors.New("its differences are not well formed")

// deltas reads the encoding DELTA_BINARY_PACKED, of no more than most values.
func (w *byteWalker) deltas(most int) []int64 {
	// No writer has blocks so long that a byte stands for this many values.
	const mostForAByte = 1 << 10
	blockSize, parts, count, last := w.uvarint(), w.uvarint(), w.uvarint(), w.zigzag()
	if parts == 0 || blockSize > 1<<30 || blockSize%parts != 0 || blockSize/parts%8 != 0 || blockSize == 0 ||
		count > uint64(min(most, maxPageBytes/8)) || count/mostForAByte > uint64(len(w.rest)) {
		w.fail(errDelta)
	}
	if w.err != nil || count == 0 {
		return nil
	}
	values := []int64{last}
	for uint64(len(values)) < count && w.err == nil {
		least := w.zigzag()
		for _, width := range w.take(parts) {
			n := min(blockSize/parts, count-uint64(len(values)))
			if n == 0 {
				break
			}
			if width > 64 || (n*uint64(width)+7)/8 > uint64(len(w.rest)) {
				w.fail(errDelta)
				break
			}
			bits := w.take(min(blockSize/parts/8*uint64(width), uint64(len(w.rest))))
			for i := range n {
				last += least + int64(bitsAt(bits, i*uint64(width), uint(width)))
				values = append(values, last)
			}
		}
	}
	return values
}

// The functions below rewrite a page's values in the encoding PLAIN.

func plainFromDeltas(dst, src []byte, size, most int) ([]byte, error) {
	w := byteWalker{rest: src}
	for _, k := range w.deltas(most) {
		dst = binary.LittleEndian.AppendUint64(dst, uint64(k))[:len(dst)+size]
	}
	return dst, w.err
}

// plainFromLengths reads byte arrays, each of which may start as the one before does.
func plainFromLengths(dst, src []byte, size, most int, sharesPrefixes bool) ([]byte, error) {
	w := byteWalker{rest: src}
	var prefixes []int64
	if sharesPrefixes {
		prefixes = w.deltas(most)
	}
	lengths := w.deltas(most)
	if sharesPrefixes && len(prefixes) != len(lengths) {
		return nil, errDelta
	}
	var previous []byte
	for i, length := range lengths {
		suffix, shared := w.take(uint64(uint32(length))), uint32(0)
		if sharesPrefixes {
			shared = uint32(prefixes[i])
		}
		if w.err != nil || uint64(shared) > uint64(len(previous)) || size > 0 && int(shared)+len(suffix) != size || len(dst) > maxPageBytes {
			return nil, errDelta
		}
		if size == 0 {
			dst = binary.LittleEndian.AppendUint32(dst, shared+uint32(len(suffix)))
		}
		start := len(dst)
		dst = append(append(dst, previous[:shared]...), suffix...)
		previous = dst[start:]
	}
	return dst, w.err
}

func plainFromStreams(dst, src []byte, size int) ([]byte, error) {
	if len(src)%size != 0 {
		return nil, io.ErrUnexpectedEOF
	}
	dst = resize(dst, len(src))
	count := len(src) / size
	for stream := range size {
		for i, b := range src[stream*count:][:count] {
			dst[i*size+stream] = b
		}
	}
	return dst, nil
}
