package table

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/anstar-go/anstar/internal/table/parquet"
)

// parquetLabelsKey lists, in a file's metadata, the numeric columns that are labels.
const parquetLabelsKey = "anstar.labels"

func startsAsParquet(start []byte) bool {
	// Text may start so too, as a column called PARENT does.
	return (hasMark(parquet.Magic)(start) || hasMark("PARE")(start)) && (len(start) == len(parquet.Magic) || hasControls(start))
}

func openParquet(src *source) (parser, Layout, error) {
	content, err := src.wholeFile()
	if err != nil {
		return nil, Layout{}, err
	}
	file, err := parquet.Open(content)
	if err == nil && file.Rows == 0 {
		err = errNoRows
	}
	if err != nil {
		return nil, Layout{}, src.wrap(err)
	}
	plan, err := planParquet(file, src.opts)
	if err != nil {
		return nil, Layout{}, src.wrap(err)
	}
	rows := parquetRows{src: src, rows: file.Rows}
	if rows.values, err = parquetColumns(file, plan.values); err == nil {
		rows.labels, err = parquetColumns(file, plan.labels)
	}
	if err != nil {
		return nil, Layout{}, src.wrap(err)
	}
	layout := plan.layout(Float64)
	for i, c := range rows.labels {
		layout.Labels[i].Kind = parquetLabelKinds[c.Kind]
	}
	var p parser
	if rows.values[0].Depth == 0 {
		p, layout = newFlatParquet(rows, layout)
		plan.note(src)
	} else if p, layout, err = newListParquet(rows, layout); err != nil {
		return nil, Layout{}, err
	} else {
		var dropped []string
		for _, col := range plan.withRole(leftOut) {
			dropped = append(dropped, plan.names[col])
		}
		src.noteVector(layout, slices.Compact(dropped))
	}
	layout.Shape = []int64{file.Rows, int64(layout.Width)}
	return p, layout, nil
}

var parquetLabelKinds = map[parquet.Kind]LabelKind{parquet.Int: LabelInt, parquet.Uint: LabelUint, parquet.Float: LabelFloat, parquet.Bool: LabelBool}

// planParquet takes a list of numbers if there is one, and else the numeric columns.
func planParquet(file *parquet.File, opts Options) (columnPlan, error) {
	var names, lists, unfit []string
	var listColumns []int
	roles, labels := make([]role, len(file.Columns)), parquetIndexNames(file)
	for col, c := range file.Columns {
		names = append(names, strings.ToValidUTF8(c.Name, "\ufffd"))
		switch {
		case c.Depth == 1 && c.IsNumber() && c.Kind != parquet.Decimal && !c.InRecords:
			roles[col], lists, listColumns = leftOut, append(lists, names[col]), append(listColumns, col)
		case c.Depth > 0:
			roles[col], unfit = leftOut, append(unfit, quoteName(names[col])+" holds "+describeParquetColumn(c))
		case !c.IsNumber() || labels[c.Name] || isIndexName(c.Name):
			roles[col] = asLabel
		}
	}
	want := opts.Array
	if want == "" && slices.Contains(lists, opts.Columns) {
		return columnPlan{}, fmt.Errorf("%s is a list; pick it with --array in place of --columns", quoteName(opts.Columns))
	}
	if want != "" || len(lists) > 0 && !hasColumnNames(opts.Columns) {
		i, err := pickArray(want, "numeric list column", lists)
		if err != nil {
			return columnPlan{}, err
		}
		for col := range roles {
			if roles[col] == asValue {
				roles[col] = asLabel
			}
		}
		roles[listColumns[i]] = asValue
		return newColumnPlan("", names, roles)
	}
	plan, err := newColumnPlan(opts.Columns, names, roles)
	// Beside such a list, a column of numbers is more likely to be its id than the data.
	deep := slices.IndexFunc(file.Columns, func(c *parquet.Column) bool { return c.Depth > 0 && c.IsNumber() && !c.InRecords })
	switch {
	case err != nil:
	case len(plan.values) == 0:
		err = errors.New(strings.Join(append([]string{"it has no numeric column, and no flat list of numbers"}, head(slices.Compact(unfit), 5)...), "; ") +
			"; save each row as numeric columns, or as one list")
	case deep >= 0 && opts.Columns == "":
		err = fmt.Errorf("column %s holds %s, and only a flat list of floats or integers is a row; convert it, or pick other columns with --columns",
			quoteName(names[deep]), describeParquetColumn(file.Columns[deep]))
	}
	for _, col := range plan.values {
		if c := file.Columns[col]; c.Depth > 0 || !c.IsNumber() {
			return plan, fmt.Errorf("column %s holds %s; pick numeric columns with --columns, or a list of numbers with --array", quoteName(names[col]), describeParquetColumn(c))
		}
	}
	return plan, err
}

func describeParquetColumn(c *parquet.Column) string {
	what := map[parquet.Kind]string{
		parquet.Float: "floats", parquet.Int: "integers", parquet.Uint: "integers", parquet.Decimal: "decimals", parquet.Bool: "booleans",
		parquet.Text: "text", parquet.Binary: "bytes", parquet.UUID: "UUIDs", parquet.Date: "dates", parquet.TimeOfDay: "times",
		parquet.Timestamp: "times", parquet.Null: "nulls",
	}[c.Kind]
	if c.InRecords {
		what = "records"
	}
	return strings.Repeat("lists of ", min(c.Depth, 3)) + what
}

// parquetIndexNames returns the columns that pandas, or this package, marked as no data.
func parquetIndexNames(file *parquet.File) map[string]bool {
	var pandas struct {
		Index []any `json:"index_columns"` // names, or objects for ranges that are not stored
	}
	var ours []any
	// Metadata that cannot be read marks nothing.
	_ = json.Unmarshal([]byte(file.Metadata["pandas"]), &pandas)
	_ = json.Unmarshal([]byte(file.Metadata[parquetLabelsKey]), &ours)
	names := map[string]bool{}
	for _, item := range append(pandas.Index, ours...) {
		if name, ok := item.(string); ok {
			names[name] = true
		}
	}
	return names
}

type parquetColumn struct {
	*parquet.Column
	*parquet.Reader
}

func parquetColumns(file *parquet.File, which []int) (columns []parquetColumn, err error) {
	for _, col := range which {
		c := parquetColumn{Column: file.Columns[col]}
		if c.Reader, err = file.Reader(c.Column); err != nil {
			return nil, err
		}
		columns = append(columns, c)
	}
	return columns, nil
}

// dtype is how the column's values stand in a chunk.
func (c parquetColumn) dtype(whole bool) dtype {
	switch {
	case c.Kind == parquet.Decimal && whole:
		return dtypes[Int64]
	case c.Kind == parquet.Decimal:
		return float64Type
	}
	return dtype{kind: map[parquet.Kind]numberKind{parquet.Float: ieeeFloat, parquet.Int: signedInt, parquet.Uint: unsignedInt}[c.Kind], size: c.Size}
}
