package table

import (
	"errors"
	"fmt"
	"io"
)

// A Mapper turns a batch into one with as many rows. It may change its input or
// return it, and need not pass the labels on. Its result must last until its
// next call. With a *RowError it returns at least the rows before that one.
type Mapper func(firstRow int64, in Batch) (Batch, error)

// A Mapping says what Copy makes of the rows.
type Mapping struct {
	// Layout is the input's, through WithType or WithColumns.
	Layout Layout

	// NewMapper is called a few times for each thread. Different mappers run at
	// once, so each needs scratch memory of its own. Nil leaves the rows as they are.
	NewMapper func() Mapper
}

// An encoder is what a format supplies to write a table.
type encoder interface {
	// encode fills p.bytes from p.batch. On a *RowError it leaves the rows
	// before that one. Calls for different pieces run at once.
	encode(p *piece) error

	write(p *piece) error // called in order, one at a time
	finish() error
	io.Closer
}

// A piece is a batch on its way to a file.
type piece struct {
	batch    Batch
	firstRow int64
	rows     int
	bytes    []byte

	buffer []byte // backs bytes, unless they are the batch's own memory
	floats floatCache
}

// Copy writes the rows of r to w, through m. After a fault in the data, a
// format that streams has had the rows before it. If w is an io.WriterAt, it
// must be empty.
func Copy(w io.Writer, target Target, r *Reader, m Mapping, threads int) error {
	out, err := target.create(w, m.Layout)
	if err != nil {
		return err
	}
	defer func() { _ = out.Close() }() // finish has reported all that matters
	err = r.Each(threads, func() Task {
		t := &copyTask{out: out, width: r.layout.Width, layout: m.Layout}
		if m.NewMapper != nil {
			t.mapper = m.NewMapper()
		}
		return t
	})
	if err != nil {
		return err
	}
	return out.finish()
}

type copyTask struct {
	piece
	out    encoder
	mapper Mapper
	width  int // of the input
	layout Layout
}

func (t *copyTask) Work(firstRow int64, in Batch) (err error) {
	t.batch, t.firstRow, t.rows = in, firstRow, in.Len()/t.width
	if t.mapper != nil {
		t.batch, err = t.mapper(firstRow, in)
		t.batch.Labels = in.Labels
	}
	if fault, ok := errors.AsType[*RowError](err); ok {
		t.rows = min(fault.Row, t.batch.Len()/t.layout.Width)
	} else if err != nil {
		t.rows = 0
	} else if t.batch.Len() != t.rows*t.layout.Width {
		err = fmt.Errorf("internal error: %d rows of %d were mapped to %d values", t.rows, t.layout.Width, t.batch.Len())
		t.rows = 0
	}
	t.batch = t.batch.headRows(t.rows, t.layout)

	encodeErr := t.out.encode(&t.piece)
	if fault, ok := errors.AsType[*RowError](encodeErr); ok {
		if t.rows = fault.Row; t.width != t.layout.Width {
			fault.Col = -1 // the input has no such column
		}
	}
	if encodeErr != nil {
		return encodeErr
	}
	return err
}

func (t *copyTask) Commit() error {
	if t.rows == 0 {
		return nil
	}
	return t.out.write(&t.piece)
}
