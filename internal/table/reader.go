package table

import (
	"errors"
	"fmt"
	"io"
	"sync"
	"sync/atomic"
)

// A parser is what a format supplies to read a table.
type parser interface {
	// cut puts the next rows in c, with as little work as it can, since only
	// one call runs at a time. What comes before a fault, or io.EOF, may come
	// with it. It is not called again after an error.
	cut(c *chunk) error

	// decode fills c.batch from what cut left, up to the first fault. Calls
	// for different chunks run at once. A *RowError is given its place.
	decode(c *chunk) error

	// place names a value of c, or a row if col is -1, as the user would find
	// it. A nil c stands for the first chunk.
	place(c *chunk, row, col int) string
}

// A chunk is a piece of a file on its way to being a batch.
type chunk struct {
	raw   []byte
	first int64   // the number of raw's first line in text, or else of its first row
	lines []int64 // in text, the line of each row
	last  bool    // nothing follows raw
	batch Batch

	// Memory that decode keeps from one chunk to the next.
	scratch []byte
	cells   []cell
	buffers Batch
}

// A Reader reads a table once. NaN and infinity are passed on, except where
// whole numbers were asked for.
type Reader struct {
	src    *source
	parser parser
	layout Layout

	rowsDone atomic.Int64

	// A cut may wait on a pipe for ever, so Close leaves the closing to it.
	mu              sync.Mutex
	cutting, closed bool
}

// About says how a file was understood.
type About struct {
	Format      string
	Compression string   // or ""
	Stored      string   // the type of the values in the file
	Details     []string // such as "semicolons separate the cells"
}

// Layout returns the layout of the batches.
func (r *Reader) Layout() Layout { return r.layout }

// About says how the file was understood. Reading the rows may add details.
func (r *Reader) About() About {
	r.src.mu.Lock()
	defer r.src.mu.Unlock()
	return r.src.about
}

// Progress returns the rows that are finished, and the share of the table that
// they are, or -1 if its size is not known. It may be called at any time.
func (r *Reader) Progress() (rows int64, share float64) {
	rows = r.rowsDone.Load()
	if total, known := r.layout.Rows(); known && total > 0 {
		return rows, float64(rows) / float64(total)
	}
	return rows, r.src.shareRead()
}

// Locate gives a *RowError in the first row its place in the file. It returns
// any other error as it is.
func (r *Reader) Locate(err error) error { return r.locate(nil, err) }

func (r *Reader) locate(c *chunk, err error) error {
	fault, ok := errors.AsType[*RowError](err)
	if !ok {
		return err
	}
	return r.src.errorAt(r.parser.place(c, fault.Row, fault.Col), fault.Err)
}

func (r *Reader) cut(c *chunk) error {
	if closed := r.setCutting(true); closed {
		return io.ErrClosedPipe
	}
	c.raw, c.lines, c.last = c.raw[:0], c.lines[:0], false
	c.batch.reset()
	err := r.parser.cut(c)
	if closed := r.setCutting(false); closed {
		_ = r.src.Close() // nobody is waiting to hear
	}
	return err
}

func (r *Reader) setCutting(cutting bool) (closed bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.cutting = cutting
	return r.closed
}

// Close frees what the reader holds. It may be called more than once.
func (r *Reader) Close() error {
	r.mu.Lock()
	defer r.mu.Unlock()
	wasClosed := r.closed
	if r.closed = true; wasClosed || r.cutting {
		return nil
	}
	return r.src.Close()
}

// ReadAll returns every row, if there are at most limit values.
func (r *Reader) ReadAll(limit int) (Batch, error) {
	all := &collector{limit: limit, src: r.src}
	err := r.Each(1, func() Task { return all })
	return all.rows, err
}

type collector struct {
	rows  Batch
	limit int
	src   *source
}

func (c *collector) Work(_ int64, b Batch) error {
	if b.Len() > c.limit-c.rows.Len() {
		return c.src.wrap(fmt.Errorf("it has more than %s, which is too many here; check that it is the right file", Count(c.limit, "value")))
	}
	c.rows.append(b)
	return nil
}

func (c *collector) Commit() error { return nil }
