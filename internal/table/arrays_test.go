package table

import (
	"archive/zip"
	"bytes"
	"io"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/anstar-go/anstar/internal/latticetest"
)

func zipFile(method uint16, namesAndContents ...string) string {
	var file bytes.Buffer
	archive := zip.NewWriter(&file)
	for pair := range slices.Chunk(namesAndContents, 2) {
		w, _ := archive.CreateHeader(&zip.FileHeader{Name: pair[0], Method: method})
		_, _ = io.WriteString(w, pair[1]) // a buffer does not fail
	}
	_ = archive.Close()
	return file.String()
}

func npzCases() []readCase {
	a, b := npyFile("|u1", false, "(2, 2)", "\x01\x02\x03\x04"), npyFile("|i1", true, "(2, 2)", "\x01\x02\x03\xff")
	one, two := zipFile(zip.Store, "a.npy", a), zipFile(zip.Deflate, "a.npy", a, "b.npy", b)
	return []readCase{
		{one, Options{}, "1 2 / 3 4"},
		{two, Options{Array: "b"}, "1 3 / 2 -1"},
		{two, Options{Array: "a.npy", Columns: "1"}, "2 / 4"},
		{two, Options{}, "error: it holds 2 arrays: a, b; pick one with --array"},
		{two, Options{Array: "c"}, `error: no array called "c", only a, b`},
		{one[:len(one)-5], Options{}, "error: cut short"},
		{strings.Replace(one, "\x03\x04P", "\x03\x05P", 1), Options{}, "error: checksum"},
		{zipFile(zip.Deflate, "a.npy", npyFile("<f8", false, "(1000000000, 9)", "")), Options{}, "error: the file is cut short"},
		{zipFile(zip.Store, "a.npy", "1,2,3,4,5,6"), Options{}, "error: a.npy: it does not start as a .npy file"},
		{zipFile(zip.Store, "a.npy", a, "a.npy", b), Options{Array: "a"}, "error: two arrays"},
		{zipFile(zip.Store), Options{}, "error: it holds no array"},
		{zipFile(zip.Store, "xl/workbook.xml", ""), Options{}, "error: save the sheet as CSV"},
		{zipFile(zip.Store, "rows.csv", ""), Options{}, "error: a zip archive of rows.csv"},
	}
}

func TestNPZ(t *testing.T) { checkCases(t, "in", npzCases()) }

func safetensorsFile(header, data string) string {
	return littleEndian(uint64(len(header))) + header + data
}

func oneTensor(dtype, shape, data string) string {
	return safetensorsFile(`{"t":{"dtype":"`+dtype+`","shape":`+shape+`,"data_offsets":[0,`+joinIntegers([]int64{int64(len(data))})+`]}}`, data)
}

func safetensorsCases() []readCase {
	const a, b = `"a":{"dtype":"U8","shape":[1,2],"data_offsets":[0,2]}`, `"b":{"dtype":"I8","shape":[2,1],"data_offsets":[2,4]}`
	two := safetensorsFile(`{"__metadata__":{"format":"pt"},`+b+`,`+a+`}  `, "\x01\x02\x03\xff")
	return []readCase{
		{oneTensor("BF16", "[2]", "\xc0\x3f\x80\xff"), Options{}, "1.5 -Inf"},
		{oneTensor("F16", "[1,1,2]", "\x00\x3e\x01\x00"), Options{}, "1.5 5.9604645e-08"},
		{oneTensor("F8_E4M3", "[5]", "\x7e\xb8\x01\x08\xff"), Options{}, "448 -1 0.001953125 0.015625 NaN"},
		{oneTensor("F8_E5M2", "[3]", "\x7b\xbc\x7c"), Options{}, "57344 -1 +Inf"},
		{two, Options{Array: "a"}, "1 2"},
		{two, Options{Array: "b"}, "3 / -1"},
		{two, Options{}, "error: it holds 2 tensors: a, b"},
		{two[:len(two)-1], Options{Array: "a"}, "error: cut short"},
		{two[:len(two)-1], Options{Array: "b"}, "error: cut short"},
		{two[:20], Options{}, "error: cut short inside its safetensors header"},
		{two + "x", Options{Array: "b"}, "error: more data follows"},
		{oneTensor("BOOL", "[1]", "\x01"), Options{}, `error: its type "BOOL" is not read`},
		{oneTensor("U8", "[]", "\x01"), Options{}, "error: scalar"},
		{oneTensor("U8", "[-1,-1]", "\x01"), Options{}, "error: lacks a proper dtype, shape"},
		{oneTensor("F32", "[1000000000,1000]", "1234"), Options{}, "error: needs 4000000000000 bytes, and the offsets give 4"},
		{safetensorsFile(`{`+b+`}`, "1234"), Options{}, "error: leaves a gap"},
		{safetensorsFile(`{`+a+`,`+a+`}`, "12"), Options{}, `error: it has "a" twice`},
		{safetensorsFile(`{"a"`, ""), Options{}, "error: not a JSON object"},
		{safetensorsFile(`{}`, ""), Options{}, "error: it holds no tensor"},
		{"\xff\xff\xff\x7f\x00\x00\x00\x00{", Options{}, "error: it claims 2147483647 bytes"},
		{"\x00\x00\x00\x05\x00\x00\x00\x00{", Options{}, "error: cut short"},
	}
}

// checkFilesAndStreams also holds each case to the cap on memory.
func checkFilesAndStreams(t *testing.T, name string, cases []readCase) {
	t.Helper()
	for _, c := range cases {
		wantText(c.want)(t, readUnderCap(t, name, c.content, c.opts))
		path := tempFile(t, name, c.content)
		wantText(c.want)(t, collect(func(Options) (*Reader, error) { return Open(path, c.opts) }, false))
	}
}

func TestSafetensors(t *testing.T) { checkFilesAndStreams(t, "in", safetensorsCases()) }

func vecsCases() []readCase {
	two := littleEndian([]int32{2, 1, -2, 2, 3, 4})
	return []readCase{
		{two, Options{}, "1 -2 / 3 4"},
		{two, Options{Columns: "1"}, "-2 / 4"},
		{littleEndian(int32(2)) + littleEndian([]float32{0.1, -2}), Options{Format: "fvecs"}, "0.1 -2"},
		{"\x02\x00\x00\x00\xff\x01", Options{Format: "bvecs"}, "255 1"},
		{littleEndian([]int32{1, 0, 1, 123}), Options{}, "0 / 123"},
		{littleEndian([]int32{2, 0, 123}), Options{}, "0 123"}, // it starts as safetensors does
		{two[:len(two)-1], Options{}, "error: cut short"},
		{two[:3], Options{}, "error: cut short"},
		{littleEndian([]int32{2, 1, 2, 1, 3, 0}), Options{}, "error: row 1 (counting from 0): the row has 1 value, but row 0 has 2"},
		{littleEndian([]int32{maxWidth, 1}), Options{}, "error: cut short"},
		{littleEndian([]int32{-1, 1}), Options{}, "error: its first row claims -1 values"},
		{"1,2,3\n", Options{}, "error: check that it is a .ivecs file"},
	}
}

func TestVecs(t *testing.T) { checkFilesAndStreams(t, "in.IVECS", vecsCases()) }

func TestValuesThatVecsCannotHold(t *testing.T) {
	for _, c := range []struct {
		format string
		typ    Type
		batch  Batch
		want   string
	}{
		{"ivecs", Float64, Batch{Float64: []float64{-1 << 31, 0.5}}, "0.5 is not a whole number"},
		{"ivecs", Float64, Batch{Float64: []float64{1, math.NaN()}}, "NaN is not a whole number"},
		{"ivecs", Float32, Batch{Float32: []float32{1, 1 << 31}}, "2.1474836e+09 does not fit"},
		{"ivecs", Int64, Batch{Int64: []int64{1<<31 - 1, -1<<31 - 1}}, "-2147483649 does not fit"},
		{"ivecs", Uint64, Batch{Uint64: []uint64{1, math.MaxUint64}}, "18446744073709551615 does not fit"},
		{"fvecs", Int64, Batch{Int64: []int64{1 << 24, 1<<24 + 1}}, "16777217 is no float32"},
		{"fvecs", Int64, Batch{Int64: []int64{1 << 60, 1<<60 + 1}}, "1152921504606846977 is no float32"},
		{"fvecs", Float64, Batch{Float64: []float64{math.Inf(1), 1e300}}, "1e+300 is no float32"},
	} {
		err := tryWrite(c.format, io.Discard, Layout{Type: c.typ, Width: 2}, c.batch)
		wantError("row 0, column 1 (counting from 0): the result "+c.want)(t, result{err: err})
	}
}

func TestArraySamples(t *testing.T) {
	open := func(name, array string) result {
		path := latticetest.Testdata(t, "formats", name)
		return collect(func(Options) (*Reader, error) { return Open(path, Options{Array: array, Whole: true}) }, true)
	}
	for _, c := range [][2]string{{"n_c.npz", ""}, {"a.safetensors", "a"}, {"a.safetensors", "b"}, {"a.safetensors", "h"}, {"f8.safetensors", "a"}, {"f8.safetensors", "e"}} {
		wantText("0 1 2 / 3 4 5 / 6 7 8 / 9 10 11")(t, open("made/"+c[0], c[1]))
	}
	wantText("0 1 2 / 3 4 5")(t, open("npyio/data_float64_corder.npz", "arr0"))
	wantText("0 2 4 / 1 3 5")(t, open("npyio/data_float64_forder.npz", "arr0"))
	for _, name := range []string{"jvector/siftsmall_query.fvecs", "made/siftsmall_query.bvecs"} {
		got, sum := open(name, ""), int64(0)
		for _, k := range got.values.Int64 {
			sum += k
		}
		if got.err != nil || sum != 335028 || !slices.Equal(got.layout.Shape, []int64{100, 128}) {
			t.Errorf("%s: got shape %v, sum %d, %v", name, got.layout.Shape, sum, got.err)
		}
	}
	for _, name := range []string{"siftsmall_query.fvecs", "siftsmall_groundtruth.ivecs"} {
		want := fileContent(t, latticetest.Testdata(t, "formats", "jvector", name))
		if got, _, err := convert(name, want, name[len(name)-5:], 2); got != want || err != nil {
			t.Errorf("%s: the copy differs: %v", name, err)
		}
	}
}

// A file learns its number of rows last, and a stream must get the same bytes.
func TestSafetensorsWriter(t *testing.T) {
	layout, rows := Layout{Type: Float32, Width: 2, Array: "e"}, Batch{Float32: []float32{1.5, -2, 3, 4}}
	var stream strings.Builder
	write(t, "safetensors", &stream, layout, rows)
	f, err := os.Create(tempFile(t, "out", ""))
	if err != nil {
		t.Fatal(err)
	}
	write(t, "safetensors", f, layout, rows)
	const header = `{"e":{"dtype":"F32","shape":[2, 2],"data_offsets":[0,16]}}`
	want := safetensorsFile(header+strings.Repeat(" ", 96-len(header)), littleEndian(rows.Float32))
	if err := f.Close(); err != nil || stream.String() != want || fileContent(t, f.Name()) != want {
		t.Errorf("got %q and %q, %v", stream.String(), fileContent(t, f.Name()), err)
	}
}

func fuzzArrays(f *testing.F, name string, seeds []readCase) {
	for _, c := range seeds {
		f.Add(c.content, c.opts.Array)
	}
	f.Fuzz(func(t *testing.T, content, array string) {
		checkRoundTrip(t, "safetensors", readUnderCap(t, "in", content, Options{Format: name, Array: array}))
	})
}

func FuzzNPZ(f *testing.F)         { fuzzArrays(f, "npz", npzCases()) }
func FuzzSafetensors(f *testing.F) { fuzzArrays(f, "safetensors", safetensorsCases()) }
func FuzzVecs(f *testing.F)        { fuzzArrays(f, "ivecs", vecsCases()) }
