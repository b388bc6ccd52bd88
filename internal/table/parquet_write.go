package table

import (
	"encoding/binary"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"strconv"

	"github.com/anstar-go/anstar/internal/table/parquet"
)

// A parquetEncoder writes named values as columns, and others as one list.
type parquetEncoder struct {
	*parquet.Writer
	values, labels []*parquet.Field
}

var parquetKinds = map[LabelKind]parquet.Kind{
	LabelText: parquet.Text, LabelJSON: parquet.Text, LabelInt: parquet.Int, LabelUint: parquet.Uint, LabelFloat: parquet.Float, LabelBool: parquet.Bool,
}

func createParquet(w io.Writer, layout Layout, _ Target) (encoder, error) {
	e := &parquetEncoder{}
	labelNames, valueNames := layout.columnNames(layout.Names == nil)
	kind := map[Type]parquet.Kind{Float64: parquet.Float, Float32: parquet.Float, Int64: parquet.Int, Uint64: parquet.Uint}[layout.Type]
	for _, name := range valueNames {
		e.values = append(e.values, &parquet.Field{Name: name, Kind: kind, Size: dtypes[layout.Type].size})
	}
	if layout.Names == nil {
		e.values[0].Length = layout.Width
	}
	var fields []*parquet.Field
	placed := 0
	for i, label := range layout.Labels {
		e.labels = append(e.labels, &parquet.Field{Name: labelNames[i], Kind: parquetKinds[label.Kind], Size: 8, Nullable: label.Kind != LabelText})
		before := min(label.Position, len(e.values))
		fields, placed = append(append(fields, e.values[placed:before]...), e.labels[i]), before
	}
	metadata := map[string]string{}
	if labelNames != nil {
		list, _ := json.Marshal(labelNames) // strings cannot fail
		metadata[parquetLabelsKey] = string(list)
	}
	e.Writer = parquet.NewWriter(w, append(fields, e.values[placed:]...), metadata)
	return e, nil
}

func (e *parquetEncoder) encode(p *piece) error {
	p.bytes = p.batch.littleEndian()
	return nil
}

func (e *parquetEncoder) write(p *piece) error {
	raw, size := p.bytes, e.values[0].Size*max(1, e.values[0].Length)
	for row := range p.rows {
		rowBytes := size * len(e.values)
		for _, field := range e.values {
			field.Append(raw[:size])
			raw = raw[size:]
		}
		for i, field := range e.labels {
			text := p.batch.Labels.At(row*len(e.labels) + i)
			if rowBytes += field.Size + len(text); appendParquetLabel(field, text) != nil {
				return &RowError{Row: row, Col: -1, Err: fmt.Errorf("label %s is %q, of another type than in the first rows, and a Parquet column has one type; "+
					"give it one, or write CSV or JSON Lines", quoteName(field.Name), excerpt(text))}
			}
		}
		if err := e.EndRow(rowBytes); err != nil {
			return err
		}
	}
	return nil
}

func appendParquetLabel(field *parquet.Field, text []byte) (err error) {
	var bits uint64
	size := field.Size
	switch {
	case len(text) == 0 && field.Nullable:
		field.AppendNull()
		return nil
	case field.Kind == parquet.Text:
		field.Append(text)
		return nil
	case field.Kind == parquet.Int:
		var k int64
		k, err = ParseWhole(text)
		bits = uint64(k)
	case field.Kind == parquet.Uint:
		bits, err = strconv.ParseUint(string(text), 10, 64)
	case field.Kind == parquet.Float:
		var x float64
		x, err = parseFloat(text)
		bits = math.Float64bits(x)
	case string(text) == "true":
		bits, size = 1, 1
	case string(text) == "false":
		size = 1
	default:
		err = strconv.ErrSyntax
	}
	var value [8]byte
	binary.LittleEndian.PutUint64(value[:], bits)
	field.Append(value[:size])
	return err
}

func (e *parquetEncoder) finish() error { return e.Finish() }
func (e *parquetEncoder) Close() error  { return nil }
