package table

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/anstar-go/anstar/internal/table/parquet"
)

// parquetRows is what the two kinds of Parquet table share.
type parquetRows struct {
	src            *source
	values, labels []parquetColumn
	rows, nextRow  int64
	value, text    []byte
}

// cutLabels reads the labels of up to most rows, and fewer if they are long.
func (p *parquetRows) cutLabels(c *chunk, most int) (rows int, err error) {
	const enoughBytes = 1 << 20
	c.first, most = p.nextRow, int(min(int64(most), p.rows-p.nextRow))
	for ; rows < most && len(c.batch.Labels.text)+c.batch.Labels.Len() < enoughBytes; rows++ {
		for _, column := range p.labels {
			var present bool
			if p.value, present, err = column.AppendValue(p.value[:0]); err != nil {
				return rows, p.faultAt(rows, column, err)
			}
			switch p.text = p.text[:0]; {
			case !present:
			case column.Kind != parquet.Float:
				p.text = column.AppendText(p.text, p.value)
			case column.Size == 8:
				p.text = AppendFloat(p.text, math.Float64frombits(binary.LittleEndian.Uint64(p.value)), 64)
			default:
				p.text = AppendFloat(p.text, float64(column.dtype(false).float32s(make([]float32, 1), p.value)[0]), 32)
			}
			c.batch.Labels.Append(p.src.asUTF8(p.text))
		}
	}
	return rows, nil
}

func (p *parquetRows) faultAt(row int, column parquetColumn, err error) error {
	return p.src.errorAt(namedPlace(p.nextRow+int64(row), column.Name), err)
}

func namedPlace(row int64, column string) string {
	return fmt.Sprintf("row %d%s, column %q", row, countingFromZero, column)
}

// advance ends a cut.
func (p *parquetRows) advance(rows int, err error) error {
	if p.nextRow += int64(rows); err == nil && p.nextRow == p.rows {
		return io.EOF
	}
	return err
}

// A flatParquet has a column for each value. Its chunks hold one column after another.
type flatParquet struct {
	parquetRows
	dtypes   []dtype
	rowBytes int
	as       Type
}

func newFlatParquet(rows parquetRows, layout Layout) (parser, Layout) {
	p := &flatParquet{parquetRows: rows, as: Float32}
	var stored []string
	for _, c := range p.values {
		t := c.dtype(p.src.opts.Whole)
		if p.dtypes, p.rowBytes = append(p.dtypes, t), p.rowBytes+t.size; t.readAs(p.src.opts) != Float32 {
			p.as = t.readAs(p.src.opts)
		}
		name := t.String()
		if c.Kind == parquet.Decimal {
			name = "decimal"
		}
		if !slices.Contains(stored, name) {
			stored = append(stored, name)
		}
	}
	p.src.about.Stored = strings.Join(stored, ", ")
	return p, layout.WithType(p.as)
}

func (p *flatParquet) cut(c *chunk) error {
	rows, fault := p.cutLabels(c, max(1, batchValues/len(p.values)))
	starts := make([]int, len(p.values))
	for col, column := range p.values {
		var err error
		var count int
		if starts[col] = len(c.raw); column.Kind == parquet.Decimal {
			c.raw, count, err = p.appendDecimals(c.raw, column, rows)
		} else {
			c.raw, count, err = column.AppendValues(c.raw, rows)
		}
		if err != nil {
			rows, fault = count, p.faultAt(count, column, err)
		}
	}
	if fault != nil { // keep the rows before it
		kept := c.raw[:0]
		for col, t := range p.dtypes {
			kept = append(kept, c.raw[starts[col]:][:rows*t.size]...)
		}
		c.raw = kept
	}
	return p.advance(rows, fault)
}

// appendDecimals reads each as its text would be read.
func (p *flatParquet) appendDecimals(dst []byte, column parquetColumn, rows int) (_ []byte, count int, err error) {
	for ; count < rows; count++ {
		var present bool
		if p.value, present, err = column.AppendValue(p.value[:0]); !present {
			return dst, count, cmp.Or(err, parquet.ErrNull)
		}
		p.text = column.AppendText(p.text[:0], p.value)
		x, err := parseFloat(p.text)
		bits := int64(math.Float64bits(x))
		if p.src.opts.Whole {
			bits, err = ParseWhole(p.text)
		}
		if err != nil {
			return dst, count, fmt.Errorf("%s %w", excerpt(p.text), err)
		}
		dst = binary.LittleEndian.AppendUint64(dst, uint64(bits))
	}
	return dst, count, nil
}

func (p *flatParquet) decode(c *chunk) (fault error) {
	width, raw := len(p.values), c.raw
	rows := len(raw) / p.rowBytes
	good := rows
	var column Batch
	for col, t := range p.dtypes {
		if err := t.decode(&column, &c.buffers, raw[:good*t.size], p.as, p.src.opts.Rounded); err != nil {
			good = column.Len()
			fault = &RowError{Row: good, Col: col, Err: err}
		}
		switch raw = raw[rows*t.size:]; p.as {
		case Float64:
			c.batch.Float64 = scatter(Resize(c.batch.Float64, good*width), column.Float64, col, width)
		case Float32:
			c.batch.Float32 = scatter(Resize(c.batch.Float32, good*width), column.Float32, col, width)
		default:
			c.batch.Int64 = scatter(Resize(c.batch.Int64, good*width), column.Int64, col, width)
		}
	}
	return fault
}

func scatter[T any](rows, column []T, col, width int) []T {
	for row, v := range column {
		rows[row*width+col] = v
	}
	return rows
}

func (p *flatParquet) place(c *chunk, row, col int) string {
	if col < 0 {
		return rowPlace(c.rowNumber(row), col) + countingFromZero
	}
	return namedPlace(c.rowNumber(row), p.values[col].Name)
}

// A listParquet has each row in one list.
type listParquet struct {
	parquetRows
	rowDecoder
	firstRow []byte // read for its length, and not cut yet
}

func newListParquet(rows parquetRows, layout Layout) (_ parser, _ Layout, err error) {
	p, list := &listParquet{parquetRows: rows}, rows.values[0]
	var width int
	switch p.firstRow, width, err = list.AppendList(nil, maxWidth); {
	case errors.Is(err, parquet.ErrLongList):
		err = errTooManyCells
	case err == nil && width == 0:
		err = errors.New("the list is empty; fill it in or remove its row")
	}
	if err != nil {
		return nil, layout, p.listFault(0, width, err)
	}
	if p.rowDecoder, err = newRowDecoder(p.src, list.dtype(false), width); err != nil {
		return nil, layout, err
	}
	return p, layout.WithType(p.as).asVector(p.layout().Width), nil
}

func (p *listParquet) listFault(row, count int, err error) error {
	if !errors.Is(err, parquet.ErrNull) {
		return p.faultAt(row, p.values[0], err)
	}
	return p.src.errorAt(rowPlace(p.nextRow+int64(row), count)+countingFromZero, err)
}

func (p *listParquet) cut(c *chunk) error {
	rows, fault := p.cutLabels(c, p.batchRows())
	for row := range rows {
		if p.firstRow != nil {
			c.raw, p.firstRow = p.firstRow, nil
			continue
		}
		raw, count, err := p.values[0].AppendList(c.raw, p.width)
		if errors.Is(err, parquet.ErrLongList) {
			err = fmt.Errorf("the list has more than the %s of row 0; give every row the same length", Count(p.width, "value"))
		} else if err == nil && count != p.width {
			err = fmt.Errorf("the list has %s, but row 0 has %d; give every row the same length", Count(count, "value"), p.width)
		}
		if err != nil {
			return p.listFault(row, count, err)
		}
		c.raw = raw
	}
	return p.advance(rows, fault)
}
