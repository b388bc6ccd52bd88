package cli

import (
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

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
		return string(a.peekPipedInput(len(anzMark))) == anzMark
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
	blocks := []string{fmt.Sprintf("%d, all with the right checksums", info.Blocks)}
	for _, method := range slices.Sorted(maps.Keys(info.Methods)) {
		blocks = append(blocks, fmt.Sprintf("%d with %s", info.Methods[method], method))
	}
	var f fieldList
	f.add("format", fmt.Sprintf("anz, version %d", info.Version))
	f.add("mode", info.Mode)
	f.add("bound", fmt.Sprint(info.Bound))
	f.add("array", printable(info.Array))
	f.add("shape", describeShape(info.Shape, info.Rows, info.Width))
	f.add("type", info.Type)
	f.add("columns", strings.Join(describeColumns(info.Columns, func(c anzColumn) string { return printable(c.Name) }), ", "))
	f.add("labels", describeLabels(info.Labels))
	f.add("size", fmt.Sprintf("%s: ratio %.2f to %s, %.2f bits a row", table.Count(info.Bytes, "byte"), info.Ratio, info.Type, info.BitsPerRow))
	f.add("blocks", blocks...)
	return f.String()
}
