package codec

import (
	"encoding/binary"
	"hash/crc32"
)

// A file is a start, a frame for each block, a frame for the index, and the
// length of that last frame. A file of one block may be its start and one frame.
const (
	mark    = "\x89ANZ"
	version = 1

	blockTag = 'B'
	indexTag = 'I'
	onlyTag  = 'O'

	checksumSize   = 4
	trailerSize    = 4
	longestHead    = 1 + 3*binary.MaxVarintLen64 + checksumSize
	mostBlockBytes = 1 << 26
	mostIndexBytes = 1 << 30
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

func checksum(seed uint32, b []byte) uint32 { return crc32.Update(seed, castagnoli, b) }

// appendStart returns the start of a file, and the checksum that seeds its frames'.
func appendStart(b, header []byte) (_ []byte, seed uint32) {
	b = append(binary.AppendUvarint(append(append(b, mark...), version), uint64(len(header))), header...)
	seed = checksum(0, b)
	return binary.LittleEndian.AppendUint32(b, seed), seed
}

// A head starts a frame. It has a checksum of its own, so that its size can be
// trusted before the rest is read, and so that it can be found among damage.
type head struct {
	tag   byte
	first int64 // the rows before this frame
	rows  int   // none in the index
	size  int   // of the body

	length   int // of the head
	checksum uint32
}

func (h head) end() int64       { return h.first + int64(h.rows) }
func (h head) frameLength() int { return h.length + h.size + checksumSize }

// appendFrame appends a frame with h's tag and rows.
func appendFrame(b []byte, seed uint32, h head, body []byte) []byte {
	start := len(b)
	b = append(b, h.tag)
	for _, v := range []int64{h.first, int64(h.rows), int64(len(body))} {
		b = binary.AppendUvarint(b, uint64(v))
	}
	seed = checksum(seed, b[start:])
	b = append(binary.LittleEndian.AppendUint32(b, seed), body...)
	return binary.LittleEndian.AppendUint32(b, checksum(seed, body))
}

// parseHead reports whether b starts with a valid head.
func parseHead(b []byte, seed uint32, mostBlockRows int) (h head, valid bool) {
	if len(b) == 0 || b[0] != blockTag && b[0] != indexTag && b[0] != onlyTag {
		return h, false
	}
	f := fields{rest: b[1:]}
	h = head{tag: b[0], first: f.number(mostRows), rows: int(f.number(int64(mostBlockRows))), size: int(f.number(mostIndexBytes))}
	h.checksum = checksum(seed, b[:len(b)-len(f.rest)])
	valid = binary.LittleEndian.Uint32(f.bytes(checksumSize)) == h.checksum && !f.bad
	h.length = len(b) - len(f.rest)
	if h.tag != indexTag {
		return h, valid && h.rows > 0 && h.size <= mostBlockBytes && (h.tag == blockTag || h.first == 0)
	}
	return h, valid && h.rows == 0
}

// body returns the body of the whole frame, if its checksum is right.
func (h head) body(frame []byte) (_ []byte, valid bool) {
	body := frame[h.length:][:h.size]
	return body, binary.LittleEndian.Uint32(frame[h.length+h.size:]) == checksum(h.checksum, body)
}

// appendEntry adds a block to the body of an index.
func appendEntry(index []byte, rows, frameLength int) []byte {
	return binary.AppendUvarint(binary.AppendUvarint(index, uint64(rows)), uint64(frameLength))
}
