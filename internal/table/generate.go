package table

import (
	"fmt"
	"io"
	"iter"
)

// Generate returns a reader of the rows that produce passes to emit, which
// copies them. If emit fails, produce must return. There may be no rows.
func Generate(name string, layout Layout, produce func(emit func(Batch) error) error) *Reader {
	g := &generator{width: layout.Width}
	g.next, g.stop = iter.Pull(func(yield func(Batch) bool) {
		g.err = produce(func(b Batch) error {
			if !yield(b) {
				return io.ErrClosedPipe
			}
			return nil
		})
	})
	return &Reader{src: &source{name: name, owned: []io.Closer{g}}, parser: g, layout: layout}
}

type generator struct {
	next  func() (Batch, bool)
	stop  func()
	err   error
	width int
	rows  int64
}

func (g *generator) cut(c *chunk) (err error) {
	for err == nil && c.batch.Len() < batchValues {
		b, ok := g.next()
		c.batch.append(b)
		if err = g.err; !ok && err == nil {
			err = io.EOF
		}
	}
	c.first = g.rows
	g.rows += int64(c.batch.Len() / g.width)
	return err
}

func (g *generator) decode(*chunk) error { return nil }

func (g *generator) place(c *chunk, row, col int) string {
	return rowPlace(c.rowNumber(row), col) + countingFromZero
}

func (g *generator) Close() error {
	g.stop()
	return nil
}

// rowNumber returns the number in the file of a row of c, where first is a row.
func (c *chunk) rowNumber(row int) int64 {
	if c == nil {
		return int64(row)
	}
	return c.first + int64(row)
}

func rowPlace(row int64, col int) string {
	if col < 0 {
		return fmt.Sprintf("row %d", row)
	}
	return fmt.Sprintf("row %d, column %d", row, col)
}
