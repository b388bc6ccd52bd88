package cli

import (
	"fmt"
	"math"

	"github.com/anstar-go/anstar/internal/table"
)

// tableInfo is the output of "anstar info FILE --json".
type tableInfo struct {
	Format      string  `json:"format"`
	Compression string  `json:"compression,omitempty"`
	Array       string  `json:"array,omitempty"`
	Shape       []int64 `json:"shape"`
	Rows        int64   `json:"rows"`
	Width       int     `json:"width"`
	Stored      string  `json:"stored_type"`
	Type        string  `json:"type"`
	valueRange
	Columns []columnInfo `json:"columns"` // null if they have no names
	Labels  []string     `json:"labels"`
	Details []string     `json:"details"`

	bits int // of the floats
}

type columnInfo struct {
	Name string `json:"name"`
	valueRange
}

// A valueRange has null bounds if no value is finite.
type valueRange struct {
	Min      *float64 `json:"min"`
	Max      *float64 `json:"max"`
	NaN      int64    `json:"nan"`
	Infinite int64    `json:"infinite"`
}

// A tally sums up some values. Its bounds are those of the finite ones.
type tally struct {
	low, high     float64
	nan, infinite int64
}

func newTallies(n int) []tally {
	tallies := make([]tally, n)
	for i := range tallies {
		tallies[i] = tally{low: math.Inf(1), high: math.Inf(-1)}
	}
	return tallies
}

func (t *tally) merge(u tally) {
	*t = tally{min(t.low, u.low), max(t.high, u.high), t.nan + u.nan, t.infinite + u.infinite}
}

func (t tally) valueRange() valueRange {
	if t.low > t.high {
		return valueRange{nil, nil, t.nan, t.infinite}
	}
	return valueRange{&t.low, &t.high, t.nan, t.infinite}
}

// A tallyTask keeps a tally for each column, or one for them all.
type tallyTask []tally

func (t tallyTask) Work(_ int64, b table.Batch) error {
	addToTallies(t, b.Float64)
	addToTallies(t, b.Float32)
	return nil
}

func (tallyTask) Commit() error { return nil }

func addToTallies[F float32 | float64](tallies []tally, values []F) {
	col := 0
	for _, v := range values {
		switch t, x := &tallies[col], float64(v); {
		case x > t.low && x < t.high:
		case math.IsNaN(x):
			t.nan++
		case math.IsInf(x, 0):
			t.infinite++
		default:
			t.low, t.high = min(t.low, x), max(t.high, x)
		}
		if col++; col == len(tallies) {
			col = 0
		}
	}
}

// tableReport reads every row of a file.
func (a *app) tableReport(in *inputFlags) (report, error) {
	in.Rounded = true
	opener := *a
	opener.quiet = a.quiet || !isTerminal(a.stdin) || in.name != "-" // the report has the notes
	r, err := opener.openRows(in)
	if err != nil {
		return nil, err
	}
	defer func() { _ = r.Close() }() // it was only read
	layout := r.Layout()
	var tasks []tallyTask
	err = a.eachRow(r, func() table.Task {
		tasks = append(tasks, newTallies(max(1, len(layout.Names))))
		return tasks[len(tasks)-1]
	})
	if err != nil {
		return nil, err
	}

	about := r.About()
	info := &tableInfo{
		Format: about.Format, Compression: about.Compression, Array: layout.Array, Shape: layout.Shape, Width: layout.Width,
		Stored: about.Stored, Type: layout.Type.String(), Labels: []string{}, Details: append([]string{}, about.Details...), bits: 64,
	}
	if info.Rows, _ = r.Progress(); info.Shape == nil {
		info.Shape = []int64{info.Rows, int64(layout.Width)}
	}
	if layout.Type == table.Float32 {
		info.bits = 32
	}
	for _, label := range layout.Labels {
		info.Labels = append(info.Labels, label.Name)
	}
	all := newTallies(1)[0]
	for col, sum := range tasks[0] {
		for _, task := range tasks[1:] {
			sum.merge(task[col])
		}
		if all.merge(sum); layout.Names != nil {
			info.Columns = append(info.Columns, columnInfo{layout.Names[col], sum.valueRange()})
		}
	}
	info.valueRange = all.valueRange()
	return info, nil
}

func (r valueRange) describe(bits int) string {
	text := "no finite value"
	if r.Min != nil {
		text = string(table.AppendFloat(append(table.AppendFloat(nil, *r.Min, bits), " to "...), *r.Max, bits))
	}
	if r.NaN+r.Infinite > 0 {
		text += fmt.Sprintf("; %d NaN, %d infinite", r.NaN, r.Infinite)
	}
	return text
}

func (info *tableInfo) Text() string {
	var f fieldList
	f.add("format", info.Format)
	f.add("compression", info.Compression)
	f.add("array", printable(info.Array))
	f.add("shape", describeShape(info.Shape, info.Rows, info.Width))
	if info.Stored == info.Type {
		f.add("type", info.Type)
	} else {
		f.add("type", info.Stored+", read as "+info.Type)
	}
	f.add("values", info.describe(info.bits))
	f.add("columns", describeColumns(info.Columns, func(c columnInfo) string { return printable(c.Name) + "\t" + c.describe(info.bits) })...)
	f.add("labels", describeLabels(info.Labels))
	f.add("read as", info.Details...)
	return f.String()
}
