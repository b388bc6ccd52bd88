package table

import (
	"io"
	"path/filepath"
	"slices"
	"strings"
)

// A format is one kind of file.
type format struct {
	name    string   // as --from and --to take it
	endings []string // in lower case

	// matches, if set, tells the format by its first bytes.
	matches func(start []byte) bool

	open   func(*source) (parser, Layout, error)
	create func(io.Writer, Layout, Target) (encoder, error) // nil if it is only read

	isText bool
	floats func(wanted Type) Type // nil if either type will do
}

var formats = []*format{
	{name: "csv", endings: []string{".csv"}, isText: true, open: openText(0), create: createText(',')},
	{name: "tsv", endings: []string{".tsv", ".tab"}, isText: true, open: openText('\t'), create: createText('\t')},
	{name: "txt", endings: []string{".txt"}, isText: true, open: openText(' '), create: createText(' ')},
	{name: "jsonl", endings: []string{".jsonl", ".ndjson"}, isText: true, open: openJSONLines, create: createJSONLines},
	{name: "word2vec", endings: []string{".vec"}, isText: true, open: openWords, create: createWords(true)},
	{name: "glove", isText: true, open: openWords, create: createWords(false)},
	{name: "npy", endings: []string{".npy"}, matches: startsAsNPY, open: openNPY, create: createNPY},
	{name: "npz", endings: []string{".npz"}, matches: startsAsZip, open: openNPZ},
	{name: "safetensors", endings: []string{".safetensors"}, matches: startsAsSafetensors, open: openSafetensors, create: createSafetensors},
	{name: "fvecs", endings: []string{".fvecs"}, open: openVecs(float32Type), create: createVecs(float32Type), floats: only(Float32)},
	{name: "ivecs", endings: []string{".ivecs"}, open: openVecs(int32Type), create: createVecs(int32Type), floats: only(Float64)},
	{name: "bvecs", endings: []string{".bvecs"}, open: openVecs(uint8Type)},
	{name: "parquet", endings: []string{".parquet", ".pq"}, matches: startsAsParquet, open: openParquet, create: createParquet},
}

func only(t Type) func(Type) Type { return func(Type) Type { return t } }

func findFormat(match func(*format) bool) *format {
	if i := slices.IndexFunc(formats, match); i >= 0 {
		return formats[i]
	}
	return nil
}

// formatNamed takes a format's name, or its ending without the point.
func formatNamed(name string) *format {
	return findFormat(func(f *format) bool { return f.name == name || slices.Contains(f.endings, "."+name) })
}

// formatByEnding returns nil for what the name does not show.
func formatByEnding(name string) (*format, *compression) {
	name, c := cutCompression(strings.ToLower(name))
	return findFormat(func(f *format) bool { return slices.Contains(f.endings, filepath.Ext(name)) }), c
}

// InputFormats returns the names that Options.Format takes.
func InputFormats() (names []string) {
	for _, f := range formats {
		names = append(names, f.name)
	}
	return names
}

// OutputFormats returns the names that TargetFor takes.
func OutputFormats() (names []string) {
	for _, f := range formats {
		if f.create != nil {
			names = append(names, f.name)
		}
	}
	return names
}
