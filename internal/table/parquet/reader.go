package parquet

import (
	"errors"
	"slices"
)

// The faults of a table that a sound file may have.
var (
	ErrNull     = errors.New("the value is null; fill it in or remove its row")
	ErrNullList = errors.New("the list is null; fill it in or remove its row")
	ErrLongList = errors.New("the list is too long")
)

// A Reader gives one column's values, as the encoding PLAIN has them: numbers
// are little-endian. It is for a column in at most one list.
type Reader struct {
	pageReader
	group      int   // the next to read
	valuesLeft int64 // in this row group, after the current page
	rowsLeft   int64 // in this row group, after the levels that are decoded

	// The levels of the next entries.
	repetition, definitions []uint32
	buffers                 [2][]uint32
}

// Reader returns a reader of c, whose place in the file it checks.
func (f *File) Reader(c *Column) (*Reader, error) {
	for i := range f.groups {
		if _, err := f.firstPage(&f.groups[i], c); err != nil {
			return nil, err
		}
	}
	return &Reader{pageReader: pageReader{file: f, column: c, end: f.r.Size()}}, nil
}

var errRowCount = damaged("a column has another number of rows than its row group")

// fill decodes more levels if none are left, and reports whether the column has any.
func (r *Reader) fill() (more bool, err error) {
	if len(r.definitions) > 0 {
		return true, nil
	}
	for r.left == 0 {
		switch {
		case r.valuesLeft > 0:
			if err := r.next(); err != nil {
				return false, err
			}
			r.valuesLeft -= int64(r.left)
		case r.rowsLeft != 0:
			return false, errRowCount
		case r.group == len(r.file.groups):
			return false, nil
		default:
			r.startGroup()
		}
	}
	const window = 1 << 10
	n := min(r.left, window)
	r.left, r.buffers[0] = r.left-n, resize(r.buffers[0], n)
	if r.definitions = r.buffers[0]; r.column.valueLevel > 0 {
		err = r.definition.read(r.definitions)
	}
	if r.column.Depth > 0 && err == nil {
		r.buffers[1] = resize(r.buffers[1], n)
		r.repetition, n = r.buffers[1], 0
		err = r.repetitions.read(r.repetition)
		for _, level := range r.repetition {
			if level == 0 {
				n++
			}
		}
	}
	if r.rowsLeft -= int64(n); err != nil {
		return false, badPage(err)
	}
	if r.rowsLeft < 0 || r.valuesLeft < 0 {
		return false, errRowCount
	}
	return true, nil
}

func (r *Reader) startGroup() {
	g := &r.file.groups[r.group]
	if r.group++; g.NumRows > 0 {
		meta := &g.Columns[r.column.index].MetaData
		r.at, _ = r.file.firstPage(g, r.column) // File.Reader has checked it
		r.codec, r.valuesLeft, r.rowsLeft, r.hasDictionary = meta.Codec, meta.NumValues, g.NumRows, false
	}
}

// need is fill where the file has promised more.
func (r *Reader) need() error {
	more, err := r.fill()
	if !more && err == nil {
		return errRowCount
	}
	return err
}

// appendPresent appends up to n values of those whose levels are decoded, and stops at a null.
func (r *Reader) appendPresent(dst []byte, n int) (_ []byte, count int, err error) {
	want := uint32(r.column.valueLevel)
	for count < n && r.definitions[count] == want {
		count++
	}
	out, err := r.appendFixed(dst, count)
	if r.definitions = r.definitions[count:]; err != nil {
		return dst, 0, badPage(err)
	}
	if count < n {
		err = ErrNull
	}
	return out, count, err
}

// AppendValues appends the next n rows of a flat column whose values are of one
// size. With an error, it gives the count of those before it.
func (r *Reader) AppendValues(dst []byte, n int) (_ []byte, count int, err error) {
	for count < n && err == nil {
		if err = r.need(); err == nil {
			var added int
			dst, added, err = r.appendPresent(dst, min(n-count, len(r.definitions)))
			count += added
		}
	}
	return dst, count, err
}

// AppendValue appends the next row of a flat column, unless it is null.
func (r *Reader) AppendValue(dst []byte) (_ []byte, present bool, err error) {
	if err := r.need(); err != nil {
		return dst, false, err
	}
	present, r.definitions = r.definitions[0] == uint32(r.column.valueLevel), r.definitions[1:]
	if present {
		if dst, err = r.appendOne(dst); err != nil {
			return dst, false, badPage(err)
		}
	}
	return dst, present, nil
}

// AppendList appends the next row of a list whose values are of one size, if it
// has no more than most. The row may span pages.
func (r *Reader) AppendList(dst []byte, most int) (_ []byte, count int, err error) {
	if err := r.need(); err != nil {
		return dst, 0, err
	}
	switch level := int(r.definitions[0]); {
	case r.repetition[0] != 0:
		return dst, 0, errRowCount
	case level < r.column.itemLevel-1:
		return dst, 0, ErrNullList
	case level < r.column.itemLevel:
		r.repetition, r.definitions = r.repetition[1:], r.definitions[1:]
		return dst, 0, nil
	}
	for more := true; more && err == nil && (count == 0 || r.repetition[0] != 0); {
		n := slices.Index(r.repetition[1:], 0) + 1
		if n == 0 {
			n = len(r.repetition)
		}
		if count+n > most {
			return dst, most, ErrLongList
		}
		dst, n, err = r.appendPresent(dst, n)
		if count, r.repetition = count+n, r.repetition[n:]; err == nil {
			more, err = r.fill()
		}
	}
	return dst, count, err
}
