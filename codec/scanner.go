package codec

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
)

// A scanner finds the frames of a file, and checks them.
type scanner struct {
	in     io.Reader
	header Header
	seed   uint32

	buffer []byte
	ahead  []byte // the end of buffer: what has been read and not yet passed
	offset int64  // of ahead, in the file
	ended  bool

	row   int64  // where the next block should start
	total int64  // rows in the file, or -1 until that is known
	index []byte // of the blocks so far
	whole bool   // no block has been passed over, so index should equal the file's

	finished bool
}

// peek returns the next n bytes, or fewer at the end. Memory grows only as bytes
// arrive, whatever a file claims.
func (s *scanner) peek(n int) ([]byte, error) {
	for len(s.ahead) < n && !s.ended {
		have := len(s.ahead)
		more := min(n-have, max(have, 1<<16))
		if cap(s.ahead)-have < more {
			s.buffer = slices.Grow(append(s.buffer[:0], s.ahead...), have/2+more)
			s.ahead = s.buffer
		}
		got, err := s.in.Read(s.ahead[have : have+more])
		if s.ahead, s.ended = s.ahead[:have+got], errors.Is(err, io.EOF); err != nil && !s.ended {
			return nil, err
		}
	}
	return s.ahead[:min(n, len(s.ahead))], nil
}

func (s *scanner) pass(n int) { s.ahead, s.offset = s.ahead[n:], s.offset+int64(n) }

func newScanner(in io.Reader) (*scanner, error) {
	s := &scanner{in: in, whole: true}
	b, err := s.peek(len(mark) + 1 + binary.MaxVarintLen32)
	switch {
	case err != nil:
		return nil, err
	case len(b) == 0:
		return nil, fmt.Errorf("%w: it is empty", ErrFormat)
	case !bytes.HasPrefix([]byte(mark), b[:min(len(b), len(mark))]):
		return nil, ErrFormat
	case len(b) > len(mark) && b[len(mark)] > version:
		return nil, fmt.Errorf("%w: the file has version %d, and this release reads version %d", ErrVersion, b[len(mark)], version)
	}
	f := fields{rest: b}
	f.bytes(len(mark) + 1)
	size := int(f.number(mostHeaderSize))
	start := len(b) - len(f.rest)
	length := start + size + checksumSize
	if b, err = s.peek(length); err != nil {
		return nil, err
	}
	if len(b) < length {
		return nil, corruptf("it ends inside its header")
	}
	s.seed = checksum(0, b[:start+size])
	if f.bad || binary.LittleEndian.Uint32(b[start+size:]) != s.seed {
		return nil, corruptf("the header fails its checksum")
	}
	if b[len(mark)] != version || !s.header.unmarshal(b[start:start+size]) {
		return nil, corruptf("the header breaks the format")
	}
	s.pass(length)
	s.total = s.header.rows()
	return s, nil
}

// frame checks the frame that is next, without passing it. The body lasts until
// the next peek. With a fault in the body, the head is still returned.
func (s *scanner) frame() (head, []byte, error) {
	b, err := s.peek(longestHead)
	if err != nil {
		return head{}, nil, err
	}
	h, valid := parseHead(b, s.seed, s.header.mostBlockRows())
	switch {
	case !valid && len(b) < longestHead:
		return head{}, nil, corruptf("it is cut short or spoilt at byte %d, after %d rows", s.offset, s.row)
	case !valid:
		return head{}, nil, corruptf("no block starts at byte %d, after %d rows", s.offset, s.row)
	}
	if b, err = s.peek(h.frameLength()); err != nil {
		return h, nil, err
	}
	if len(b) < h.frameLength() {
		return h, nil, corruptf("it is cut short at byte %d, in %s", s.offset+int64(len(b)), h.name())
	}
	body, valid := h.body(b)
	if !valid {
		return h, nil, corruptf("%s, at byte %d, fails its checksum", h.name(), s.offset)
	}
	return h, body, nil
}

func (h head) name() string {
	if h.tag == indexTag {
		return "the index"
	}
	return fmt.Sprintf("the block of rows %d:%d", h.first, h.end())
}

// fits reports whether a frame agrees with the number of rows, if that is known.
func (s *scanner) fits(h head) bool {
	return s.total < 0 || h.end() == s.total || h.end() < s.total && h.tag == blockTag
}

// next returns the next block, or io.EOF once the index and the end have been checked.
func (s *scanner) next() (head, []byte, error) {
	if s.finished {
		return head{}, nil, io.EOF
	}
	h, body, err := s.frame()
	switch {
	case err != nil:
		return h, nil, err
	case h.first != s.row || !s.fits(h):
		return h, nil, corruptf("%s, at byte %d, is out of place after %d rows", h.name(), s.offset, s.row)
	case h.tag == onlyTag:
		body = bytes.Clone(body)
		s.pass(h.frameLength())
		return h, body, s.finish(h)
	case h.tag == blockTag:
		s.pass(h.frameLength())
		s.row, s.index = h.end(), appendEntry(s.index, h.rows, h.frameLength())
		return h, body, nil
	case s.whole && !bytes.Equal(body, s.index):
		return h, nil, corruptf("the index does not match the blocks")
	}
	s.pass(h.frameLength())
	switch b, err := s.peek(trailerSize); {
	case err != nil:
		return h, nil, err
	case len(b) < trailerSize || int64(binary.LittleEndian.Uint32(b)) != int64(h.frameLength()):
		return h, nil, corruptf("it is cut short or spoilt at byte %d, after the index", s.offset)
	}
	s.pass(trailerSize)
	return h, nil, cmp.Or(s.finish(h), io.EOF)
}

// finish checks that nothing is left after the last frame.
func (s *scanner) finish(last head) error {
	s.row, s.total, s.finished = last.end(), last.end(), true
	b, err := s.peek(1)
	if len(b) > 0 {
		return corruptf("there is more after its end, at byte %d", s.offset)
	}
	return err
}

// salvage is next for a damaged file: it returns the next block that is whole.
func (s *scanner) salvage() (head, []byte, error) {
	for wasted, start := int64(0), s.offset; ; {
		b, err := s.peek(1 << 12)
		if err != nil || len(b) == 0 {
			return head{}, nil, cmp.Or(err, io.EOF)
		}
		if _, valid := parseHead(b, s.seed, s.header.mostBlockRows()); !valid {
			s.pass(1)
			continue
		}
		h, body, err := s.frame()
		switch {
		case err != nil && !errors.Is(err, ErrCorrupt):
			return h, nil, err
		case err == nil && h.first >= s.row && s.fits(h) && h.tag == indexTag:
			s.total = h.first
			return h, nil, io.EOF
		case err == nil && h.first >= s.row && s.fits(h):
			s.pass(h.frameLength())
			if s.row = h.end(); h.tag == onlyTag {
				s.total = s.row
			}
			return h, body, nil
		}
		// Bytes may be missing, so the next head may lie inside this body. A run of
		// false heads must not have the same bytes checked over and over.
		length := min(h.frameLength(), len(s.ahead))
		if wasted += int64(length); wasted <= 4*(s.offset-start)+2*mostBlockBytes {
			length = 1
		}
		s.pass(length)
	}
}

// seekRow uses the index to go to the block that holds a row, or else to the
// index. The file starts at base.
func (s *scanner) seekRow(file io.Seeker, base, row int64) error {
	moveTo := func(offset int64) error {
		s.ahead, s.offset, s.ended, s.whole = s.buffer[:0], offset, false, false
		_, err := file.Seek(base+offset, io.SeekStart)
		return err
	}
	b, err := s.peek(longestHead)
	if h, valid := parseHead(b, s.seed, s.header.mostBlockRows()); err != nil || valid && h.tag == onlyTag {
		return err
	}
	blocksAt := s.offset
	end, err := file.Seek(0, io.SeekEnd)
	if end -= base + trailerSize; err != nil || end < blocksAt {
		return cmp.Or(err, errNoIndex)
	}
	if err := moveTo(end); err != nil {
		return err
	}
	if b, err = s.peek(trailerSize); err != nil || len(b) < trailerSize {
		return cmp.Or(err, errNoIndex)
	}
	indexAt := end - int64(binary.LittleEndian.Uint32(b))
	if indexAt < blocksAt {
		return errNoIndex
	}
	if err := moveTo(indexAt); err != nil {
		return err
	}
	h, body, err := s.frame()
	if err != nil && !errors.Is(err, ErrCorrupt) {
		return err
	}
	if err != nil || h.tag != indexTag || indexAt+int64(h.frameLength()) != end || !s.fits(h) {
		return errNoIndex
	}

	f, rows, offset, target := fields{rest: body}, int64(0), blocksAt, blocksAt
	for len(f.rest) > 0 && !f.bad {
		rows, offset = rows+f.number(int64(s.header.mostBlockRows())), offset+f.number(2*mostBlockBytes)
		if rows <= row {
			s.row, target = rows, offset
		}
	}
	if f.bad || rows != h.first || offset != indexAt {
		return corruptf("the index does not match the blocks")
	}
	s.total = rows
	return moveTo(target)
}

var errNoIndex = corruptf("it is cut short, or its index is spoilt")
