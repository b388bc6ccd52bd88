package parquet

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"
	"maps"
	"slices"

	"github.com/klauspost/compress/s2"
	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
)

// A Field is a column to write, and its values in the current row group.
type Field struct {
	Name     string
	Kind     Kind // Float, Int, Uint, Bool or Text
	Size     int  // bytes in a number
	Length   int  // values in each row's list, or 0 if it is flat
	Nullable bool

	values  []byte
	present []byte // 1 or 0 for each row, if it is nullable
}

// Append adds a row's value, or its list. A Bool is one byte.
func (f *Field) Append(value []byte) {
	if f.Kind == Text {
		f.values = binary.LittleEndian.AppendUint32(f.values, uint32(len(value)))
	}
	if f.values = append(f.values, value...); f.Nullable {
		f.present = append(f.present, 1)
	}
}

// AppendNull adds a row with no value.
func (f *Field) AppendNull() { f.present = append(f.present, 0) }

// A Writer writes each row group as one page of each column, PLAIN and with Snappy.
type Writer struct {
	w      io.Writer
	fields []*Field
	meta   format.FileMetaData
	offset int64

	rows, bytes, groupBytes int // of the current row group, and the size that ends it
	page, packed, out       []byte
}

// NewWriter writes nothing until a row group is full.
func NewWriter(w io.Writer, fields []*Field, metadata map[string]string) *Writer {
	// Wide tables get larger groups, or the footer would outgrow them.
	writer := &Writer{w: w, fields: fields, out: []byte(Magic), groupBytes: min(max(256, len(fields)), 4096) << 15}
	root := format.SchemaElement{Name: "schema", NumChildren: thrift.New(int32(len(fields)))}
	writer.meta = format.FileMetaData{Version: 1, CreatedBy: "anstar", Schema: []format.SchemaElement{root}, RowGroups: []format.RowGroup{}}
	for _, f := range fields {
		writer.meta.Schema = append(writer.meta.Schema, f.schema()...)
	}
	for _, key := range slices.Sorted(maps.Keys(metadata)) {
		writer.meta.KeyValueMetadata = append(writer.meta.KeyValueMetadata, format.KeyValue{Key: key, Value: metadata[key]})
	}
	return writer
}

func (f *Field) physical() format.Type {
	switch {
	case f.Kind == Text:
		return format.ByteArray
	case f.Kind == Bool:
		return format.Boolean
	case f.Kind == Float && f.Size == 4:
		return format.Float
	case f.Kind == Float:
		return format.Double
	}
	return format.Int64
}

func (f *Field) schema() []format.SchemaElement {
	required, one := thrift.New(format.Required), thrift.New(int32(1))
	leaf := format.SchemaElement{Name: f.Name, Type: thrift.New(f.physical()), RepetitionType: required}
	switch f.Kind {
	case Text:
		leaf.ConvertedType, leaf.LogicalType.Value = thrift.New(deprecated.UTF8), &format.StringType{}
	case Uint:
		leaf.ConvertedType, leaf.LogicalType.Value = thrift.New(deprecated.Uint64), &format.IntType{BitWidth: 64}
	}
	if f.Nullable {
		leaf.RepetitionType = thrift.New(format.Optional)
	}
	if f.Length == 0 {
		return []format.SchemaElement{leaf}
	}
	leaf.Name = "element"
	return []format.SchemaElement{
		{Name: f.Name, RepetitionType: required, NumChildren: one, ConvertedType: thrift.New(deprecated.List), LogicalType: format.LogicalType{Value: &format.ListType{}}},
		{Name: "list", RepetitionType: thrift.New(format.Repeated), NumChildren: one},
		leaf,
	}
}

// EndRow follows the appending of a row, of the given size, to every field.
func (w *Writer) EndRow(size int) error {
	if w.rows, w.bytes = w.rows+1, w.bytes+size; w.bytes < w.groupBytes {
		return nil
	}
	return w.endGroup()
}

func (w *Writer) endGroup() error {
	group := format.RowGroup{NumRows: int64(w.rows), Ordinal: int16(min(len(w.meta.RowGroups), 1<<15-1))}
	for _, f := range w.fields {
		chunk, err := w.writeColumn(f)
		if err != nil {
			return err
		}
		group.Columns = append(group.Columns, format.ColumnChunk{MetaData: chunk})
		group.TotalByteSize += chunk.TotalUncompressedSize
	}
	w.meta.RowGroups, w.meta.NumRows = append(w.meta.RowGroups, group), w.meta.NumRows+group.NumRows
	w.rows, w.bytes = 0, 0
	return w.flush()
}

func (w *Writer) writeColumn(f *Field) (meta format.ColumnMetaData, err error) {
	count, path := w.rows*max(1, f.Length), []string{f.Name}
	if f.Length > 0 {
		path = append(path, "list", "element")
	}
	if w.page = f.appendPage(w.page[:0], w.rows); len(w.page) > maxPageBytes {
		return meta, errors.New("a row is too large for a page of Parquet; write another format")
	}
	// A count of nulls is always written, and readers skip row groups by it.
	statistics := format.Statistics{NullCount: int64(bytes.Count(f.present, []byte{0}))}
	f.values, f.present = f.values[:0], f.present[:0]
	w.packed = s2.EncodeSnappy(w.packed[:cap(w.packed)], w.page)

	start := len(w.out)
	w.out, err = appendThrift(w.out, &format.PageHeader{
		Type: format.DataPage, UncompressedPageSize: int32(len(w.page)), CompressedPageSize: int32(len(w.packed)), CRC: int32(crc32.ChecksumIEEE(w.packed)),
		DataPageHeader: thrift.New(format.DataPageHeader{
			NumValues: int32(count), Encoding: format.Plain, DefinitionLevelEncoding: format.RLE, RepetitionLevelEncoding: format.RLE,
			Statistics: statistics,
		}),
	})
	headerBytes := len(w.out) - start
	w.out = append(w.out, w.packed...)
	return format.ColumnMetaData{
		Type: f.physical(), Encoding: []format.Encoding{format.Plain, format.RLE}, PathInSchema: path, Codec: format.Snappy,
		NumValues: int64(count), DataPageOffset: w.offset + int64(start), Statistics: statistics,
		TotalUncompressedSize: int64(headerBytes + len(w.page)), TotalCompressedSize: int64(headerBytes + len(w.packed)),
	}, err
}

// appendPage appends the levels and values of a page of version 1.
func (f *Field) appendPage(page []byte, rows int) []byte {
	// prefixed puts the length before what add appends.
	prefixed := func(add func()) {
		start := len(page)
		page = append(page, 0, 0, 0, 0)
		add()
		binary.LittleEndian.PutUint32(page[start:], uint32(len(page)-start-4))
	}
	run := func(count int, level byte) {
		if count > 0 {
			page = append(binary.AppendUvarint(page, uint64(count)<<1), level)
		}
	}
	switch {
	case f.Length > 0:
		prefixed(func() {
			for range rows {
				run(1, 0)
				run(f.Length-1, 1)
			}
		})
		prefixed(func() { run(rows*f.Length, 1) })
	case f.Nullable:
		prefixed(func() { page = appendBits(binary.AppendUvarint(page, uint64(rows+7)/8<<1|1), f.present) })
	}
	if f.Kind == Bool {
		return appendBits(page, f.values)
	}
	return append(page, f.values...)
}

func appendBits(dst, bits []byte) []byte {
	for i, bit := range bits {
		if i%8 == 0 {
			dst = append(dst, 0)
		}
		dst[len(dst)-1] |= bit << (i % 8)
	}
	return dst
}

func (w *Writer) flush() error {
	n, err := w.w.Write(w.out)
	w.offset, w.out = w.offset+int64(n), w.out[:0]
	return err
}

// Finish writes the last row group and the footer.
func (w *Writer) Finish() (err error) {
	if w.rows > 0 {
		if err := w.endGroup(); err != nil {
			return err
		}
	}
	start := len(w.out)
	if w.out, err = appendThrift(w.out, &w.meta); err != nil {
		return err
	}
	w.out = append(binary.LittleEndian.AppendUint32(w.out, uint32(len(w.out)-start)), Magic...)
	return w.flush()
}
