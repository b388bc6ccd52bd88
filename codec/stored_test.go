package codec

import (
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"embed"
	"encoding/binary"
	"flag"
	"fmt"
	"io"
	"io/fs"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"
)

// Files in testdata were written by releases, and must open for ever. Never change one.
var addSamples = flag.Bool("add-samples", false, "write the samples that testdata lacks")

//go:embed testdata
var testdata embed.FS

type sample struct {
	name   string
	file   []byte
	values []float64
}

func storedSamples(tb testing.TB) (all []sample) {
	tb.Helper()
	must := func(b []byte, err error) []byte {
		if err != nil {
			tb.Fatal(err)
		}
		return b
	}
	names, _ := fs.Glob(testdata, "testdata/*.anz")
	for _, name := range names {
		packed, err := gzip.NewReader(bytes.NewReader(must(testdata.ReadFile(strings.TrimSuffix(name, "anz") + "f64.gz"))))
		must(nil, err)
		plain := must(io.ReadAll(packed))
		values := make([]float64, len(plain)/8)
		_, err = binary.Decode(plain, binary.LittleEndian, values)
		must(nil, err)
		all = append(all, sample{name, must(testdata.ReadFile(name)), values})
	}
	return all
}

func TestStoredFilesOpen(t *testing.T) {
	var seen strings.Builder
	for _, s := range storedSamples(t) {
		info, err := Inspect(bytes.NewReader(s.file))
		got, labels, readErr := read(bytes.NewReader(s.file), ReadOptions{})
		if err != nil || readErr != nil || !sameBits(got, s.values) {
			t.Errorf("%s: the values differ, or %v, %v", s.name, err, readErr)
		}
		if h, _, want := labelled(50); s.name == "testdata/v1-labels.anz" && (!reflect.DeepEqual(info.Header, h) || !slices.Equal(labels, want)) {
			t.Errorf("%s: got %+v and the labels %q", s.name, info.Header, labels)
		}
		fmt.Fprintln(&seen, info.Mode, info.Methods)
	}
	for _, want := range []string{
		"max-error ", "rmse ", "simplex ", "simplex-keep-zeros ", "exact", "zn,", "anstar,", "e8,", "counts,", "anstar-simplex,",
		"linear", "mixing", "copy", "panel", "repeats",
	} {
		if !strings.Contains(seen.String(), want) {
			t.Errorf("no stored file has %q:\n%s", want, &seen)
		}
	}
}

var recipes = []struct {
	name, kind string
	rows       int
	header     Header
}{
	{"linear", "walks", 500, Header{Bound: 0.02, Width: 3}},
	{"fine", "walks", 1500, Header{Bound: 1e-5, Width: 3, Float32: true}},
	{"mixing", "sparse", 300, Header{Bound: 0.02, Width: 10}},
	{"mixing-far", "sparse", 100, Header{Bound: 1e-4, Width: 30, Float32: true}},
	{"mixing-lattice", "bursts", 600, Header{Mode: RMSE, Bound: 0.01, Width: 9, Float32: true}},
	{"copy-fresh", "cycles", 1000, Header{Bound: 0.001, Width: 3, Float32: true}},
	{"copy", "ramps", 600, Header{Bound: 0.01, Width: 4}},
	{"copy-slopes", "slopes", 1200, Header{Bound: 0.02, Width: 3, Float32: true}},
	{"tenths", "tenths", 200, Header{Bound: 0.01, Width: 5}},
	{"origin", "far away", 300, Header{Bound: 0.01, Width: 2}},
	{"repeats", "repeats", 200, Header{Bound: 0.01, Width: 6}},
	{"exact", "any bits", 20, Header{Bound: 1e-300, Width: 20}},
	{"some-exact", "any size", 100, Header{Bound: 1, Width: 2, Float32: true}},
	{"panel", "embeddings", 200, Header{Bound: 0.5, Width: 70, Float32: true}},
	{"panel-fine", "embeddings", 300, Header{Bound: 0.003, Width: 16, Float32: true}},
	{"panel-floors", "floors", 1100, Header{Bound: 0.2, Width: 32, Float32: true}},
	{"panel-period", "frames", 850, Header{Bound: 0.1, Width: 40, Float32: true}},
	{"wide", "noise", 3, Header{Bound: 0.5, Width: 1030, Float32: true}},
	{"rmse", "embeddings", 300, Header{Mode: RMSE, Bound: 0.05, Width: 21}},
	{"rmse-walks", "walks", 300, Header{Mode: RMSE, Bound: 0.005, Width: 10}},
	{"simplex", "noise", 400, Header{Mode: Simplex, Bound: 0.01, Width: 3}},
	{"simplex-wide", "walks", 400, Header{Mode: Simplex, Bound: 0.002, Width: 12, Float32: true}},
	{"simplex-zeros", "floors", 300, Header{Mode: SimplexKeepZeros, Bound: 0.01, Width: 8}},
}

// CI runs this on other CPUs. Unlike the stored files, the digest may change with the encoder.
func TestEncoderGivesTheSameBytesEverywhere(t *testing.T) {
	const want = "dd0509468af94852"
	digest := sha256.New()
	add := func(name string, file []byte) {
		if digest.Write(file); *addSamples {
			store(t, fmt.Sprintf("testdata/v%d-%s", version, name), file)
		}
	}
	for _, r := range recipes {
		file, _ := write(t, r.header, WriteOptions{}, suited(r.header, draw(r.kind, r.rows, r.header.Width)), nil)
		add(r.name, file)
	}
	h, x, labels := labelled(50)
	file, _ := write(t, h, WriteOptions{BlockRows: 20}, x, labels)
	add("labels", file)
	if got := fmt.Sprintf("%.8x", digest.Sum(nil)); got != want {
		t.Errorf("got the digest %s, want %s", got, want)
	}
}

func store(t *testing.T, stem string, file []byte) {
	if _, err := os.Stat(stem + ".anz"); err == nil {
		return
	}
	var values bytes.Buffer
	w, _ := gzip.NewWriterLevel(&values, gzip.BestCompression)
	for _, err := range []error{
		binary.Write(w, binary.LittleEndian, mustRead(t, file)), w.Close(),
		os.WriteFile(stem+".anz", file, 0o600), os.WriteFile(stem+".f64.gz", values.Bytes(), 0o600),
	} {
		if err != nil {
			t.Fatal(err)
		}
	}
}
