package cli

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/anstar-go/anstar/codec"
	"github.com/anstar-go/anstar/internal/table"
)

const anzMark = "\x89ANZ"

// anzInfo is the output of "anstar info FILE.anz --json".
type anzInfo struct {
	Format     string           `json:"format"`
	Version    int              `json:"version"`
	Mode       string           `json:"mode"`
	Bound      float64          `json:"bound"`
	Array      string           `json:"array,omitempty"`
	Shape      []int64          `json:"shape"`
	Rows       int64            `json:"rows"`
	Width      int              `json:"width"`
	Type       string           `json:"type"`
	Columns    []anzColumn      `json:"columns"` // null if they have no names
	Labels     []string         `json:"labels"`
	Bytes      int64            `json:"bytes"`
	BitsPerRow float64          `json:"bits_per_row"`
	Ratio      float64          `json:"ratio"`
	Blocks     int64            `json:"blocks"`
	Methods    map[string]int64 `json:"methods"`
}

type anzColumn struct {
	Name string `json:"name"`
}

// isCompressed reports whether the input is an .anz file, and leaves it unread.
func (a *app) isCompressed(name string) bool {
	if name == "-" {
		if isTerminal(a.stdin) {
			return false
		}
		in := bufio.NewReader(a.stdin)
		start, _ := in.Peek(len(anzMark)) // the reader that follows meets any error again
		a.stdin = in
		return string(start) == anzMark
	}
	if strings.EqualFold(filepath.Ext(name), ".anz") {
		return true
	}
	if info, err := os.Stat(name); err != nil || !info.Mode().IsRegular() {
		return false // a pipe cannot be read twice
	}
	f, err := os.Open(name)
	if err != nil {
		return false
	}
	defer func() { _ = f.Close() }() // it was only read
	start, _ := io.ReadAll(io.LimitReader(f, int64(len(anzMark))))
	return string(start) == anzMark
}

// anzReport verifies the checksums of a whole file, and describes it.
func (a *app) anzReport(name string) (report, error) {
	in, closeFile, err := a.openCompressed(name)
	if err != nil {
		return nil, err
	}
	defer closeFile()
	file, err := codec.Inspect(in)
	if err != nil {
		return nil, explainCodecError(name, err, true)
	}
	info := &anzInfo{
		Format: "anz", Version: file.Version, Mode: file.Mode.String(), Bound: file.Bound, Array: file.Array,
		Shape: file.Shape, Rows: file.Rows, Width: file.Width, Type: floatsOf(file.Header).String(), Labels: []string{},
		Bytes: file.Bytes, BitsPerRow: 8 * float64(file.Bytes) / float64(max(file.Rows, 1)),
		Ratio: rawBytes(file.Header, file.Rows) / float64(file.Bytes), Methods: file.Methods,
	}
	if info.Shape == nil {
		info.Shape = []int64{file.Rows, int64(file.Width)}
	}
	for _, name := range file.Names {
		info.Columns = append(info.Columns, anzColumn{name})
	}
	for _, label := range file.Labels {
		info.Labels = append(info.Labels, label.Name)
	}
	for _, blocks := range file.Methods {
		info.Blocks += blocks
	}
	return info, nil
}

func (info *anzInfo) Text() string {
	const mostColumns = 40
	var columns, labels []string
	for _, c := range info.Columns[:min(len(info.Columns), mostColumns)] {
		columns = append(columns, printable(c.Name))
	}
	if more := len(info.Columns) - mostColumns; more > 0 {
		columns = append(columns, fmt.Sprintf("and %d more, which --json lists", more))
	}
	for _, name := range info.Labels {
		labels = append(labels, cmp.Or(printable(name), "(no name)"))
	}
	blocks := fmt.Sprintf("%d, all with the right checksums", info.Blocks)
	for _, method := range slices.Sorted(maps.Keys(info.Methods)) {
		blocks += fmt.Sprintf("\n\t%d with %s", info.Methods[method], method)
	}

	var out strings.Builder
	w := tabwriter.NewWriter(&out, 0, 0, 2, ' ', 0)
	for _, field := range [][2]string{
		{"format", fmt.Sprintf("anz, version %d", info.Version)},
		{"mode", info.Mode},
		{"bound", fmt.Sprint(info.Bound)},
		{"array", printable(info.Array)},
		{"shape", strings.ReplaceAll(strings.Trim(fmt.Sprint(info.Shape), "[]"), " ", " x ") +
			" (" + table.Count(info.Rows, "row") + " of " + table.Count(info.Width, "value") + ")"},
		{"type", info.Type},
		{"columns", strings.Join(columns, ", ")},
		{"labels", strings.Join(labels, ", ")},
		{"size", fmt.Sprintf("%s: ratio %.2f to %s, %.2f bits a row", table.Count(info.Bytes, "byte"), info.Ratio, info.Type, info.BitsPerRow)},
		{"blocks", blocks},
	} {
		if field[1] != "" {
			fmt.Fprintf(w, "%s\t%s\n", field[0], field[1])
		}
	}
	_ = w.Flush() // a strings.Builder does not fail
	return out.String()
}
