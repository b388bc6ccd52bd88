package table

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
)

func startsAsZip(start []byte) bool {
	return hasMark("PK\x03\x04")(start) || hasMark("PK\x05\x06")(start)
}

// openNPZ reads one .npy file of a zip archive.
func openNPZ(src *source) (parser, Layout, error) {
	file, err := src.wholeFile()
	if err != nil {
		return nil, Layout{}, err
	}
	entry, err := pickNPZEntry(file, src.opts.Array)
	if err != nil {
		return nil, Layout{}, src.wrap(err)
	}
	content, err := entry.Open()
	if err != nil {
		return nil, Layout{}, src.wrap(explainInflation("zip", err))
	}
	src.owned = append(src.owned, content)
	packed := new(countingReader)
	packed.count.Store(file.Size())
	stream := &inflater{r: content, method: "zip", packed: packed}
	h, err := readNPYHeader(stream)
	if err != nil {
		return nil, Layout{}, src.errorAt(quoteName(entry.Name), err)
	}
	h.name = strings.TrimSuffix(entry.Name, ".npy")
	return h.open(src, arrayData{stream: stream, size: int64(min(entry.UncompressedSize64, math.MaxInt64)) - h.length})
}

func pickNPZEntry(file *io.SectionReader, want string) (*zip.File, error) {
	archive, err := zip.NewReader(file, file.Size())
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) { // no entry is unpacked
		return nil, fmt.Errorf("the zip archive is cut short or damaged (%w); %s", err, copyAgain)
	}
	var entries []*zip.File
	var names, others []string
	for _, f := range archive.File {
		if name, ok := strings.CutSuffix(f.Name, ".npy"); ok && !strings.HasPrefix(name, "__MACOSX/") {
			entries, names = append(entries, f), append(names, name)
		} else {
			others = append(others, f.Name)
		}
	}
	switch {
	case len(entries) > 0 || len(others) == 0:
	case slices.Contains(others, "xl/workbook.xml") || slices.Contains(others, "content.xml"):
		return nil, errors.New("it is a spreadsheet's workbook; save the sheet as CSV")
	case strings.HasSuffix(others[0], "/data.pkl"):
		return nil, errors.New("it is a PyTorch file; save the tensor as safetensors or .npy")
	default:
		return nil, fmt.Errorf("it is a zip archive of %s, with no .npy file; unpack it, as with unzip -p", listNames(head(others, 5)))
	}
	if !slices.Contains(names, want) {
		want = strings.TrimSuffix(want, ".npy")
	}
	i, err := pickArray(want, "array", names)
	if err != nil {
		return nil, err
	}
	if slices.Contains(names[i+1:], names[i]) {
		return nil, fmt.Errorf("it holds two arrays called %q; save them under different names", names[i])
	}
	return entries[i], nil
}
