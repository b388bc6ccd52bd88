package parquet

import (
	"slices"
	"strings"
	"time"

	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/format"
)

// A Kind is what a column's values stand for.
type Kind uint8

// The kinds up to Decimal are numbers.
const (
	Float Kind = iota
	Int
	Uint
	Decimal
	Bool
	Text
	Binary
	UUID
	Date
	TimeOfDay
	Timestamp
	Null // every value is
)

// A Column is a leaf of the schema.
type Column struct {
	Name  string // with a point between the names of nested fields
	Kind  Kind
	Size  int // bytes in a value, or 0 if they vary
	Depth int // how many lists it lies in
	Scale int // a Decimal's digits after the point

	// InRecords is set if each item of a list has fields, as a map's items do.
	InRecords bool

	index    int
	physical format.Type
	unit     time.Duration // of a time
	utc      bool

	// Definition levels: of a value, and of an item of the innermost list.
	valueLevel, itemLevel int
}

// IsNumber reports whether c holds numbers.
func (c *Column) IsNumber() bool { return c.Kind <= Decimal }

// leaves walks the schema, which lists a tree with each parent before its children.
func leaves(schema []format.SchemaElement) ([]*Column, error) {
	if len(schema) == 0 {
		return nil, damaged("it has no schema")
	}
	w := schemaWalker{rest: schema[1:]}
	for range schema[0].NumChildren.V {
		if err := w.visit(Column{}, nil, false, 0); err != nil {
			return nil, err
		}
	}
	return w.columns, nil
}

type schemaWalker struct {
	rest    []format.SchemaElement
	columns []*Column
}

func (w *schemaWalker) visit(c Column, path []string, inList bool, depth int) error {
	const longestName = 1 << 12
	if len(w.rest) == 0 || depth > maxNesting {
		return damaged("its schema is cut short, or nests more than %d deep", maxNesting)
	}
	e := &w.rest[0]
	w.rest = w.rest[1:]
	if e.RepetitionType.V != format.Required {
		c.valueLevel++
	}
	// A list has the name of what holds it, not of the groups inside it.
	isRepeated := e.RepetitionType.V == format.Repeated
	if c.Depth == 0 && (!isRepeated || !inList) {
		path = append(slices.Clip(path), e.Name[:min(len(e.Name), longestName)])
	}
	if isRepeated {
		c.Depth, c.itemLevel = c.Depth+1, c.valueLevel
	}
	if e.NumChildren.V == 0 && e.Type.Valid {
		c.Name, c.index = strings.Join(path, "."), len(w.columns)
		w.columns = append(w.columns, &c)
		return c.setType(e)
	}
	c.InRecords = c.InRecords || c.Depth > 0 && e.NumChildren.V > 1
	for range e.NumChildren.V {
		if err := w.visit(c, path, isListOrMap(e), depth+1); err != nil {
			return err
		}
	}
	return nil
}

func isListOrMap(e *format.SchemaElement) bool {
	switch e.LogicalType.Value.(type) {
	case *format.ListType, *format.MapType:
		return true
	}
	return e.ConvertedType.Valid && e.ConvertedType.V >= deprecated.Map && e.ConvertedType.V <= deprecated.List
}

func (c *Column) setType(e *format.SchemaElement) error {
	switch c.physical = e.Type.V; c.physical {
	case format.Boolean:
		c.Kind, c.Size = Bool, 1
	case format.Int32:
		c.Kind, c.Size = Int, 4
	case format.Int64:
		c.Kind, c.Size = Int, 8
	case format.Int96:
		c.Kind, c.Size = Timestamp, 12
	case format.Float:
		c.Kind, c.Size = Float, 4
	case format.Double:
		c.Kind, c.Size = Float, 8
	case format.ByteArray:
		c.Kind = Binary
	case format.FixedLenByteArray:
		if c.Kind, c.Size = Binary, int(e.TypeLength.V); c.Size < 1 || c.Size > 1<<24 {
			return damaged("column %q has values of %d bytes", c.Name, c.Size)
		}
	default:
		return damaged("column %q has an unknown type", c.Name)
	}
	if e.LogicalType.Value != nil {
		c.setLogicalType(e.LogicalType.Value)
	} else if e.ConvertedType.Valid {
		c.setLogicalType(logicalTypeOf(e))
	}
	const mostDigits = 700
	if c.Scale < -mostDigits || c.Scale > mostDigits {
		return damaged("column %q has a scale of %d", c.Name, c.Scale)
	}
	return nil
}

// setLogicalType passes over a type that does not suit the stored values.
func (c *Column) setLogicalType(logical format.LogicalTypeValue) {
	isInt, isBinary := c.Kind == Int, c.Kind == Binary
	switch t := logical.(type) {
	case *format.NullType:
		c.Kind = Null
	case *format.IntType:
		if isInt && !t.IsSigned {
			c.Kind = Uint
		}
	case *format.DecimalType:
		if isInt || isBinary {
			c.Kind, c.Scale = Decimal, int(t.Scale)
		}
	case *format.Float16Type:
		if isBinary && c.Size == 2 {
			c.Kind = Float
		}
	case *format.StringType, *format.EnumType, *format.JsonType:
		if isBinary {
			c.Kind = Text
		}
	case *format.UUIDType:
		if isBinary && c.Size == 16 {
			c.Kind = UUID
		}
	case *format.DateType:
		if isInt {
			c.Kind = Date
		}
	case *format.TimeType:
		if isInt && t.Unit.Value != nil {
			c.Kind, c.unit = TimeOfDay, t.Unit.Value.Duration()
		}
	case *format.TimestampType:
		if isInt && t.Unit.Value != nil {
			c.Kind, c.unit, c.utc = Timestamp, t.Unit.Value.Duration(), t.IsAdjustedToUTC
		}
	}
}

// logicalTypeOf translates the annotation that older writers use.
func logicalTypeOf(e *format.SchemaElement) format.LogicalTypeValue {
	milli, micro := format.TimeUnit{Value: &format.MilliSeconds{}}, format.TimeUnit{Value: &format.MicroSeconds{}}
	switch e.ConvertedType.V {
	case deprecated.UTF8, deprecated.Enum, deprecated.Json:
		return &format.StringType{}
	case deprecated.Decimal:
		return &format.DecimalType{Scale: e.Scale.V}
	case deprecated.Date:
		return &format.DateType{}
	case deprecated.TimeMillis:
		return &format.TimeType{Unit: milli}
	case deprecated.TimeMicros:
		return &format.TimeType{Unit: micro}
	case deprecated.TimestampMillis:
		return &format.TimestampType{Unit: milli, IsAdjustedToUTC: true}
	case deprecated.TimestampMicros:
		return &format.TimestampType{Unit: micro, IsAdjustedToUTC: true}
	case deprecated.Uint8, deprecated.Uint16, deprecated.Uint32, deprecated.Uint64:
		return &format.IntType{}
	}
	return nil
}
