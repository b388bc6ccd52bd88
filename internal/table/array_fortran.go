package table

import (
	"cmp"
	"errors"
	"io"
	"slices"
)

const (
	// Each tile of rows costs a pass over every column, so tiles are large.
	fortranTileBytes = 32 << 20
	fortranTileRows  = 1 << 17

	fortranWindowBytes = 16 << 10
)

// A fortranReader gives the bytes of an array in row order, from a file in which
// the first axis varies fastest. It gathers a tile of rows at a time, and visits
// the tile's values in the file's order, so that one read serves many of them.
type fortranReader struct {
	file     *io.SectionReader
	shape    []int64
	size     int // bytes in a value
	width    int
	rows     int64
	tileRows int

	nextRow int64
	slots   []fortranSlot
	tile    []byte
	unread  []byte // the end of tile

	window      []byte
	windowStart int64
}

// A fortranSlot ties a row of the tile to its place in each column of the file.
type fortranSlot struct {
	offset int64 // in values
	row    int
}

func newFortranReader(file *io.SectionReader, shape []int64, size int) *fortranReader {
	width := int(shape[len(shape)-1])
	return &fortranReader{
		file: file, shape: shape, size: size, width: width,
		rows:     file.Size() / int64(width*size),
		tileRows: min(max(1, fortranTileBytes/(width*size)), fortranTileRows),
	}
}

func (r *fortranReader) Read(p []byte) (int, error) {
	if len(r.unread) == 0 {
		if r.nextRow == r.rows {
			return 0, io.EOF
		}
		if err := r.gatherTile(); err != nil {
			return 0, err
		}
	}
	n := copy(p, r.unread)
	r.unread = r.unread[n:]
	return n, nil
}

func (r *fortranReader) gatherTile() error {
	r.slots = Resize(r.slots, int(min(r.rows-r.nextRow, int64(r.tileRows))))
	for i := range r.slots {
		r.slots[i] = fortranSlot{fortranOffset(r.nextRow+int64(i), r.shape), i}
	}
	slices.SortFunc(r.slots, func(a, b fortranSlot) int { return cmp.Compare(a.offset, b.offset) })

	r.tile = Resize(r.tile, len(r.slots)*r.width*r.size)
	for col := range r.width {
		for _, slot := range r.slots {
			at := (int64(col)*r.rows + slot.offset) * int64(r.size)
			if at < r.windowStart || at >= r.windowStart+int64(len(r.window)) {
				if err := r.moveWindow(at); err != nil {
					return err
				}
			}
			copy(r.tile[(slot.row*r.width+col)*r.size:][:r.size], r.window[at-r.windowStart:])
		}
	}
	r.nextRow += int64(len(r.slots))
	r.unread = r.tile
	return nil
}

func (r *fortranReader) moveWindow(start int64) error {
	r.window = Resize(r.window, int(min(fortranWindowBytes, r.file.Size()-start)))
	r.windowStart = start
	n, err := r.file.ReadAt(r.window, start)
	switch {
	case n == len(r.window):
		return nil
	case isEOF(err):
		return errors.New("it became shorter while it was read")
	default:
		return err
	}
}

// fortranOffset returns the place of a row within a column of the file.
func fortranOffset(row int64, shape []int64) int64 {
	offset := int64(0)
	for axis := len(shape) - 2; axis >= 0; axis-- {
		offset, row = offset*shape[axis]+row%shape[axis], row/shape[axis]
	}
	return offset
}

// rowAtFortranOffset undoes fortranOffset.
func rowAtFortranOffset(offset int64, shape []int64) int64 {
	row := int64(0)
	for _, length := range shape[:len(shape)-1] {
		row, offset = row*length+offset%length, offset/length
	}
	return row
}
