package table

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
)

// maxRank is numpy's own limit on the axes of an array.
const maxRank = 64

// A rowDecoder turns rows of stored values into a batch. It serves every format
// whose rows are vectors of one type.
type rowDecoder struct {
	dtype   dtype
	width   int   // values in a stored row
	picked  []int // the columns to take, or nil for all
	as      Type
	rounded bool
}

func newRowDecoder(src *source, t dtype, width int) (d rowDecoder, err error) {
	src.about.Stored = t.String()
	d = rowDecoder{dtype: t, width: width, as: t.readAs(src.opts), rounded: src.opts.Rounded}
	d.picked, err = src.pickFromVector(width)
	return d, err
}

func (d rowDecoder) layout() Layout { return Layout{Type: d.as, Width: cmp.Or(len(d.picked), d.width)} }

func (d rowDecoder) rowBytes() int { return d.width * d.dtype.size }

func (d rowDecoder) batchRows() int { return max(1, batchValues/d.width) }

func (d rowDecoder) decode(c *chunk) error {
	raw, width := c.raw, d.layout().Width
	if size := d.dtype.size; d.picked != nil {
		c.scratch = c.scratch[:0]
		for row := range slices.Chunk(raw, d.rowBytes()) {
			for _, col := range d.picked {
				c.scratch = append(c.scratch, row[col*size:][:size]...)
			}
		}
		raw = c.scratch
	}
	if err := d.dtype.decode(&c.batch, &c.buffers, raw, d.as, d.rounded); err != nil {
		return &RowError{Row: c.batch.Len() / width, Col: c.batch.Len() % width, Err: err}
	}
	return nil
}

// storedColumn undoes the picking of columns.
func (d rowDecoder) storedColumn(col int) int {
	if col < 0 || d.picked == nil {
		return col
	}
	return d.picked[col]
}

func (d rowDecoder) place(c *chunk, row, col int) string {
	return rowPlace(c.rowNumber(row), d.storedColumn(col)) + countingFromZero
}

const countingFromZero = " (counting from 0)"

// An array is values of one type, one after another. Its last axis is the row.
type array struct {
	name    string
	dtype   dtype
	shape   []int64
	fortran bool // the first axis varies fastest
}

// An arrayData is where an array's values are. Nothing may follow them.
type arrayData struct {
	stream io.Reader
	size   int64             // or -1 if it shows only at the end
	file   *io.SectionReader // the same bytes, or nil
}

type arrayParser struct {
	rowDecoder
	src   *source
	array array
	data  io.Reader // the values in row order

	rows, nextRow int64
}

func (a array) open(src *source, data arrayData) (parser, Layout, error) {
	rows, width, err := a.size()
	if err != nil {
		return nil, Layout{}, src.wrap(err)
	}
	p := &arrayParser{src: src, array: a, data: data.stream, rows: rows}
	if p.rowDecoder, err = newRowDecoder(src, a.dtype, width); err != nil {
		return nil, Layout{}, err
	}
	reorder := a.fortran && rows > 1
	if data.size >= 0 {
		err = p.checkSize(data.size)
	}
	if reorder && err == nil && data.file == nil {
		if data.file, err = src.spool(io.LimitReader(data.stream, p.dataBytes()+1)); err == nil {
			err = p.checkSize(data.file.Size())
		}
	}
	if err != nil {
		return nil, Layout{}, err
	}
	if reorder {
		src.detailf("the values are in Fortran order")
		p.data = newFortranReader(data.file, a.shape, a.dtype.size)
	}
	if a.dtype.bigEndian {
		src.detailf("the values are big-endian")
	}
	layout := p.layout()
	layout.Array, layout.Shape = a.name, slices.Clone(a.shape)
	layout.Shape[len(a.shape)-1] = int64(layout.Width)
	return p, layout, nil
}

// size returns the array's size as a table, whose bytes fit in an int64 with room to spare.
func (a array) size() (rows int64, width int, err error) {
	if len(a.shape) == 0 {
		return 0, 0, errors.New("the array is a scalar, with no rows; reshape it to one axis or more")
	}
	last := a.shape[len(a.shape)-1]
	switch {
	case len(a.shape) > maxRank:
		return 0, 0, fmt.Errorf("the array has more than %d axes; reshape it", maxRank)
	case last == 0:
		return 0, 0, fmt.Errorf("the array has shape %s, so it holds no values; check the step that made this input", npyTuple(a.shape))
	case last > maxWidth:
		return 0, 0, tooWideError(last)
	}
	rows = 1
	mostRows := math.MaxInt64 / 2 / (last * int64(a.dtype.size))
	for _, length := range a.shape[:len(a.shape)-1] {
		if length == 0 {
			return 0, 0, errNoRows
		}
		if length > mostRows/rows {
			return 0, 0, fmt.Errorf("the header is damaged: shape %s is larger than any file; %s", npyTuple(a.shape), copyAgain)
		}
		rows *= length
	}
	return rows, int(last), nil
}

func (p *arrayParser) dataBytes() int64 { return p.rows * int64(p.rowBytes()) }

// checkSize compares the bytes after the header with those that the shape needs.
func (p *arrayParser) checkSize(size int64) error {
	need, shape := p.dataBytes(), npyTuple(p.array.shape)
	switch {
	case size > need:
		return p.src.errorf("more data follows the array of shape %s; save one array in each file", shape)
	case size < need:
		index := size / int64(p.dtype.size)
		row, col := index/int64(p.width), index%int64(p.width)
		if p.array.fortran {
			row, col = rowAtFortranOffset(index%p.rows, p.array.shape), index/p.rows
		}
		return p.src.errorAt(p.placeInArray(row, int(col)),
			fmt.Errorf("the file is cut short: shape %s needs %s of values, and it has %d; %s", shape, Count(need, "byte"), size, copyAgain))
	}
	return nil
}

func (p *arrayParser) cut(c *chunk) (err error) {
	rowBytes := p.rowBytes()
	c.raw, err = readUpTo(c.raw, p.data, int(min(p.rows-p.nextRow, int64(p.batchRows())))*rowBytes)
	if isEOF(err) {
		err = p.checkSize(p.nextRow*int64(rowBytes) + int64(len(c.raw)))
	} else if err != nil {
		err = readError(p.src.name, err)
	}
	rows := len(c.raw) / rowBytes
	c.raw, c.first = c.raw[:rows*rowBytes], p.nextRow
	if p.nextRow += int64(rows); err == nil && p.nextRow == p.rows {
		return p.checkEnd()
	}
	return err
}

// checkEnd returns io.EOF if nothing follows the last row.
func (p *arrayParser) checkEnd() error {
	switch _, err := io.ReadFull(p.data, make([]byte, 1)); {
	case err == nil:
		return p.checkSize(p.dataBytes() + 1)
	case errors.Is(err, io.EOF):
		return io.EOF
	default:
		return readError(p.src.name, err)
	}
}

func (p *arrayParser) place(c *chunk, row, col int) string {
	return p.placeInArray(c.rowNumber(row), p.storedColumn(col))
}

// placeInArray counts from 0, as numpy does, and says so.
func (p *arrayParser) placeInArray(row int64, col int) string {
	shape, place := p.array.shape, rowPlace(row, col)
	if len(shape) <= 2 {
		return place + countingFromZero
	}
	index := make([]int64, len(shape)-1)
	for axis := len(index) - 1; axis >= 0; axis-- {
		index[axis], row = row%shape[axis], row/shape[axis]
	}
	if col >= 0 {
		index = append(index, int64(col))
	}
	return place + " (index [" + joinIntegers(index) + "])"
}

func joinIntegers(list []int64) string {
	words := make([]string, len(list))
	for i, k := range list {
		words[i] = strconv.FormatInt(k, 10)
	}
	return strings.Join(words, ", ")
}

// An arrayEncoder writes values as they are in memory, below a header of fixed size.
type arrayEncoder struct{ *headedWriter }

func newArrayEncoder(w io.Writer, layout Layout, t Target, header func(shape []int64) []byte) (encoder, error) {
	t.noteLeftOut(layout.Names, layout.Labels)
	out, err := newCountedWriter(w, layout, true, func(rows int64) []byte {
		if layout.Shape != nil {
			return header(layout.Shape)
		}
		return header([]int64{rows, int64(layout.Width)})
	})
	return arrayEncoder{out}, err
}

func (arrayEncoder) encode(p *piece) error {
	p.bytes = p.batch.littleEndian()
	return nil
}
