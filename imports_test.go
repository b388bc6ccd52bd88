package anstar_test

import (
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"slices"
	"strconv"
	"strings"
	"testing"
)

const (
	modulePath = "github.com/anstar-go/anstar"
	rootDir    = "."
)

// layers gives, for each folder and those under it, the next ones that it may
// import. It may also import whatever those may.
var layers = map[string][]string{
	"cmd/anstar":           {"internal/cli"},
	"cmd/libanstar":        {"codec"},
	"internal/cli":         {"internal/curve", "internal/table", "internal/bench"},
	"internal/curve":       {"codec", "internal/chart"},
	"internal/bench":       {"baseline", "internal/chart"},
	"internal/versus":      {rootDir, "internal/chart"},
	"internal/chart":       nil,
	"codec":                {"quant", "simplex"},
	"quant":                {rootDir},
	"simplex":              {rootDir},
	"baseline":             {rootDir},
	rootDir:                {"internal/kernel"},
	"examples":             {"codec", "baseline", "internal/table"},
	"internal/latticetest": {rootDir},
	"internal/kernel":      nil,
	"internal/kernelgen":   nil,
	"internal/table":       nil,
}

// lean lists the layers that take nothing from outside the module but the
// standard library and golang.org/x/sys/cpu.
var lean = []string{rootDir, "internal/kernel", "baseline", "quant", "simplex"}

// layerOf returns the key of layers that covers dir, or "".
func layerOf(dir string) string {
	for {
		if _, ok := layers[dir]; ok {
			return dir
		}
		if dir = path.Dir(dir); dir == rootDir {
			return ""
		}
	}
}

func reaches(from, to string) bool {
	return from == to || slices.ContainsFunc(layers[from], func(next string) bool { return reaches(next, to) })
}

// importFault says why code in dir, other than a test, may not import a package.
func importFault(dir, imported string) string {
	layer := layerOf(dir)
	first, _, _ := strings.Cut(imported, "/")
	switch rest, ours := strings.CutPrefix(imported+"/", modulePath+"/"); {
	case layer == "":
		return "its folder is not in the table of layers"
	case ours && !reaches(layer, layerOf(path.Clean(rest))):
		return "that is against the order of the layers"
	case imported == "C" && layer != "cmd/libanstar":
		return "only cmd/libanstar may use cgo"
	case !ours && strings.Contains(first, ".") && imported != "golang.org/x/sys/cpu" && slices.Contains(lean, layer):
		return "this package must not bring in other modules"
	}
	return ""
}

// The files are parsed one by one, so those of every platform and build tag count.
func TestImportsKeepTheirOrder(t *testing.T) {
	if testing.Short() {
		t.Skip("needs the source tree")
	}
	checked := 0
	err := fs.WalkDir(os.DirFS("."), ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && name != "." && (entry.Name() == "testdata" || strings.ContainsAny(entry.Name()[:1], "._")):
			return fs.SkipDir
		case entry.IsDir() || !strings.HasSuffix(name, ".go") || strings.HasSuffix(name, "_test.go"):
			return nil
		}
		file, err := parser.ParseFile(token.NewFileSet(), name, nil, parser.ImportsOnly)
		if err != nil {
			return err
		}
		for _, spec := range file.Imports {
			imported, _ := strconv.Unquote(spec.Path.Value)
			if fault := importFault(path.Dir(name), imported); fault != "" {
				t.Errorf("%s imports %s: %s", name, imported, fault)
			}
			checked++
		}
		return nil
	})
	if err != nil || checked == 0 {
		t.Fatalf("checked %d imports: %v", checked, err)
	}
}

func TestImportRules(t *testing.T) {
	for _, c := range []struct {
		dir, imported string
		allowed       bool
	}{
		{"internal/cli", modulePath + "/internal/kernel", true},
		{"internal/table/npy", modulePath + "/internal/table", true},
		{"codec", "github.com/klauspost/compress/zstd", true},
		{"cmd/libanstar", "C", true},
		{"quant", modulePath, true},
		{"quant", modulePath + "/simplex", false},
		{"quant", "gonum.org/v1/gonum/mat", false},
		{"codec", "C", false},
		{"internal/kernel", modulePath, false},
		{"internal/kernel", "golang.org/x/sys/unix", false},
		{"internal/kernelgen", modulePath + "/internal/kernel", false},
		{"internal/table", modulePath, false},
		{"internal/cli", modulePath + "/internal/latticetest", false},
		{rootDir, modulePath + "/baseline", false},
		{"unlisted", "fmt", false},
	} {
		if fault := importFault(c.dir, c.imported); (fault == "") != c.allowed {
			t.Errorf("%s importing %s: got %q, want allowed = %t", c.dir, c.imported, fault, c.allowed)
		}
	}
}
