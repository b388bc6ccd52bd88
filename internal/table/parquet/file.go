// Package parquet reads the columns of a Parquet file a page at a time, and
// writes flat columns and lists of numbers.
//
// The metadata goes through parquet-go. The pages are decoded here, since that
// library allocates whatever a damaged page claims.
package parquet

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/parquet-go/parquet-go/format"
)

// Magic starts and ends a file.
const Magic = "PAR1"

const (
	maxFooterBytes = 256 << 20
	maxPageBytes   = 1 << 30
	maxNesting     = 100
)

// A File is the metadata of a Parquet file.
type File struct {
	Columns  []*Column // the leaves of the schema
	Rows     int64
	Metadata map[string]string

	r      *io.SectionReader
	groups []rowGroup
	codecs codecs
	stored []byte // the page that was read last; a wide table cannot afford one for each column
}

// A footer has only what is read of format.FileMetaData, which takes far more
// memory, and refuses a key without a value.
type footer struct {
	Schema           []format.SchemaElement `thrift:"2,required"`
	RowGroups        []rowGroup             `thrift:"4,required"`
	KeyValueMetadata []struct {
		Key   string `thrift:"1,required"`
		Value string `thrift:"2,optional"`
	} `thrift:"5,optional"`
}

type rowGroup struct {
	Columns []columnChunk `thrift:"1,required"`
	NumRows int64         `thrift:"3,required"`
}

type columnChunk struct {
	FilePath string `thrift:"1,optional"`
	MetaData struct {
		Type                 format.Type             `thrift:"1,required"`
		Codec                format.CompressionCodec `thrift:"4,required"`
		NumValues            int64                   `thrift:"5,required"`
		TotalCompressedSize  int64                   `thrift:"7,required"`
		DataPageOffset       int64                   `thrift:"9,required"`
		DictionaryPageOffset int64                   `thrift:"11,optional"`
	} `thrift:"3,optional"`
	CryptoMetadata format.ColumnCryptoMetaData `thrift:"8,optional"`
}

func damaged(format string, args ...any) error {
	return fmt.Errorf("the Parquet file is damaged: %s; copy or save it again", fmt.Sprintf(format, args...))
}

var errEncrypted = errors.New("the Parquet file is encrypted; save it without encryption")

// Open reads the metadata. The file's readers are for one goroutine at a time.
func Open(r *io.SectionReader) (*File, error) {
	encoded, err := readFooter(r)
	if err != nil {
		return nil, err
	}
	var meta footer
	if _, err := decodeThrift(encoded, &meta); err != nil {
		return nil, damaged("its footer cannot be read (%v)", err)
	}
	f := &File{r: r, groups: meta.RowGroups, Metadata: map[string]string{}}
	for _, pair := range meta.KeyValueMetadata {
		f.Metadata[pair.Key] = pair.Value
	}
	if f.Columns, err = leaves(meta.Schema); err != nil {
		return nil, err
	}
	for _, g := range f.groups {
		if len(g.Columns) != len(f.Columns) || g.NumRows < 0 || g.NumRows > math.MaxInt64>>28-f.Rows {
			return nil, damaged("a row group does not fit the schema")
		}
		f.Rows += g.NumRows
	}
	return f, nil
}

func readFooter(r *io.SectionReader) ([]byte, error) {
	var tail [8]byte
	end := r.Size() - int64(len(tail))
	if end >= int64(len(Magic)) {
		if err := readAt(r, tail[:], end); err != nil {
			return nil, err
		}
	}
	switch length := int64(binary.LittleEndian.Uint32(tail[:])); {
	case string(tail[4:]) == "PARE":
		return nil, errEncrypted
	case string(tail[4:]) != Magic:
		return nil, errors.New("the Parquet file is cut short, and lacks its footer; copy or save it again")
	case length > end-int64(len(Magic)):
		return nil, damaged("its footer claims %d bytes, more than it holds", length)
	case length > maxFooterBytes:
		return nil, fmt.Errorf("the Parquet footer is larger than the limit of %d MiB; save the file with fewer row groups", maxFooterBytes>>20)
	default:
		encoded := make([]byte, length)
		return encoded, readAt(r, encoded, end-length)
	}
}

func readAt(r io.ReaderAt, p []byte, offset int64) error {
	switch n, err := r.ReadAt(p, offset); {
	case n == len(p):
		return nil
	case errors.Is(err, io.EOF):
		return errors.New("it became shorter while it was read")
	default:
		return err
	}
}

// firstPage returns where a column starts in a row group. Its count of values
// says where it ends, since old writers left the dictionary out of its size.
func (f *File) firstPage(g *rowGroup, c *Column) (start int64, err error) {
	chunk := &g.Columns[c.index]
	m := &chunk.MetaData
	if start = m.DataPageOffset; m.DictionaryPageOffset > 0 && (m.DictionaryPageOffset < start || start == 0) {
		start = m.DictionaryPageOffset
	}
	switch {
	case chunk.CryptoMetadata.Value != nil:
		return 0, errEncrypted
	case chunk.FilePath != "":
		return 0, fmt.Errorf("its rows are in other files, such as %q; name one of those", chunk.FilePath)
	case g.NumRows == 0:
		return 0, nil
	case m.Type != c.physical, m.NumValues < g.NumRows, c.Depth == 0 && m.NumValues != g.NumRows:
		return 0, damaged("column %q does not fit its row group", c.Name)
	case start < int64(len(Magic)) || m.TotalCompressedSize < 0 || m.TotalCompressedSize > f.r.Size()-start:
		return 0, damaged("column %q claims more bytes than the file holds", c.Name)
	}
	return start, nil
}
