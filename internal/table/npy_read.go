package table

import (
	"errors"
	"fmt"
	"io"
	"slices"
)

// An npyReader reads a numpy array. Its last axis is the row.
type npyReader struct {
	*source
	header npyHeader
	layout Layout
	data   io.Reader // the values in row order

	rows       int64 // in the array
	batchStart int64 // the first row of the latest batch
	nextRow    int64

	raw     []byte
	decoder npyDecoder
}

func newNPYReader(src *source, opts Options) (serialReader, error) {
	h, err := readNPYHeader(src.stream)
	if err != nil {
		return nil, src.wrap(err)
	}
	rows, width, err := h.table()
	if err != nil {
		return nil, src.wrap(err)
	}
	r := &npyReader{source: src, header: h, data: src.stream, rows: rows}
	r.decoder = npyDecoder{dtype: h.dtype, whole: opts.Whole}
	r.layout = Layout{Type: r.decoder.resultType(), Width: width, Shape: h.shape}

	var values *io.SectionReader
	reorder := h.fortran && rows > 1
	switch {
	case src.file != nil:
		values = io.NewSectionReader(src.file, h.length, src.file.Size()-h.length)
	case reorder:
		if values, err = r.spoolValues(); err != nil {
			return nil, src.wrap(err)
		}
	default:
		return r, nil // a stream's size shows only at its end
	}
	if err := r.checkSize(values.Size()); err != nil {
		return nil, err
	}
	if reorder {
		r.data = newFortranReader(values, h.shape, h.dtype.size)
	}
	return r, nil
}

func (r *npyReader) Layout() Layout { return r.layout }

func (r *npyReader) rowBytes() int    { return r.layout.Width * r.header.dtype.size }
func (r *npyReader) dataBytes() int64 { return r.rows * int64(r.rowBytes()) }

// spoolValues copies the rest of the stream to a file, and one byte more if there is one.
func (r *npyReader) spoolValues() (*io.SectionReader, error) {
	s, err := newSpool()
	if err != nil {
		return nil, err
	}
	r.owned = append(r.owned, s)
	size, err := io.Copy(s, io.LimitReader(r.stream, r.dataBytes()+1))
	if err != nil {
		return nil, spoolError(err)
	}
	return io.NewSectionReader(s, 0, size), nil
}

// checkSize compares the bytes after the header with those that the shape needs.
func (r *npyReader) checkSize(size int64) error {
	need, shape := r.dataBytes(), npyTuple(r.header.shape)
	switch {
	case size > need:
		return r.wrap(fmt.Errorf("more data follows the array of shape %s; save one array in each file", shape))
	case size < need:
		index := size / int64(r.header.dtype.size)
		row, col := index/int64(r.layout.Width), index%int64(r.layout.Width)
		if r.header.fortran {
			row, col = rowAtFortranOffset(index%r.rows, r.header.shape), index/r.rows
		}
		return r.errorOnRow(row, int(col), fmt.Errorf("the file is cut short: shape %s needs %s of values, and it has %d; %s",
			shape, Count(need, "byte"), size, copyAgain))
	}
	return nil
}

func (r *npyReader) Read() (Batch, error) {
	if r.nextRow == r.rows {
		return Batch{}, r.checkEnd()
	}
	width, rowBytes := r.layout.Width, r.rowBytes()
	rows := int(min(r.rows-r.nextRow, int64(max(1, batchValues/width))))
	err := r.readRaw(rows * rowBytes)
	if isEOF(err) {
		err = r.checkSize(r.nextRow*int64(rowBytes) + int64(len(r.raw)))
	} else if err != nil {
		err = readError(r.name, err)
	}
	rows = len(r.raw) / rowBytes
	r.batchStart, r.nextRow = r.nextRow, r.nextRow+int64(rows)

	batch, badValue := r.decoder.decode(r.raw[:rows*rowBytes])
	if badValue != nil {
		row, col := batch.Len()/width, batch.Len()%width
		return batch.headRows(row, r.layout), r.ErrorAt(row, col, badValue)
	}
	return batch, err
}

// readRaw reads size bytes into r.raw, or as many as there are. The buffer grows
// only as they arrive, so a header's claim costs no memory.
func (r *npyReader) readRaw(size int) error {
	const firstStep = 8 * batchValues
	r.raw = r.raw[:0]
	for len(r.raw) < size {
		have := len(r.raw)
		step := min(size-have, max(have, firstStep))
		r.raw = slices.Grow(r.raw, step)
		n, err := io.ReadFull(r.data, r.raw[have:have+step])
		if r.raw = r.raw[:have+n]; err != nil {
			return err
		}
	}
	return nil
}

// checkEnd returns io.EOF if nothing follows the last row.
func (r *npyReader) checkEnd() error {
	switch _, err := io.ReadFull(r.data, make([]byte, 1)); {
	case err == nil:
		return r.checkSize(r.dataBytes() + 1)
	case errors.Is(err, io.EOF):
		return io.EOF
	default:
		return readError(r.name, err)
	}
}

func (r *npyReader) ErrorAt(row, col int, cause error) error {
	return r.errorOnRow(r.batchStart+int64(row), col, cause)
}

// errorOnRow counts from 0, as numpy does, and says so.
func (r *npyReader) errorOnRow(row int64, col int, cause error) error {
	place := fmt.Sprintf("row %d", row)
	index := rowIndex(row, r.header.shape)
	if col >= 0 {
		place += fmt.Sprintf(", column %d", col)
		index = append(index, int64(col))
	}
	counting := "counting from 0"
	if len(r.header.shape) > 2 {
		counting = "index [" + joinIntegers(index) + "]"
	}
	return r.wrap(fmt.Errorf("%s (%s): %w", place, counting, cause))
}

// rowIndex returns a row's place on each axis but the last.
func rowIndex(row int64, shape []int64) []int64 {
	index := make([]int64, len(shape)-1)
	for axis := len(index) - 1; axis >= 0; axis-- {
		index[axis], row = row%shape[axis], row/shape[axis]
	}
	return index
}
