package table

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/anstar-go/anstar/internal/latticetest"
)

func fileContent(t testing.TB, path ...string) string {
	t.Helper()
	content, err := os.ReadFile(filepath.Join(path...))
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

func TestParquetFromPyArrow(t *testing.T) {
	var rows []string
	for i := range 200 {
		rows = append(rows, fmt.Sprintf("[row %d] %d %d %d", i, 21*i%97, (21*i+7)%97, (21*i+14)%97))
	}
	for name, typ := range map[string]Type{
		"list_snappy_dictionary": Float32, "list_zstd_v2": Float64, "list_gzip_split": Float32,
		"flat_brotli": Float64, "flat_lz4_fallback": Float32, "flat_none_delta": Float64,
	} {
		content, want := fileContent(t, "testdata", name+".parquet"), strings.Join(rows, " / ")
		if name[0] == 'f' {
			want = "[id] x y z: " + want
		}
		for _, got := range []result{readWith("in", content, Options{}), readFile(tempFile(t, "in", content), true)} {
			wantText(want)(t, got)
			if got.layout.Type != typ && got.layout.Type != Int64 || !slices.Equal(got.layout.Shape, []int64{200, 3}) {
				t.Errorf("%s: got %+v", name, got.layout)
			}
		}
	}
}

func TestParquetTypesAndFaults(t *testing.T) {
	types, faults := fileContent(t, "testdata", "types.parquet"), fileContent(t, "testdata", "faults.parquet")
	checkCases(t, "in", []readCase{
		{types, Options{}, "[day] [time] [utc] [ok] [bytes] price at.x big: " +
			"[1969-07-20] [12:00:00.5] [1969-07-20T12:00:00.5Z] [true] [ff00] -0.05 1.5 4294967295 / [] [] [] [] [text] 12 -2 0"},
		{types, Options{Whole: true}, `error: row 0 (counting from 0), column "price": -0.05 is not a whole number`},
		{types, Options{Columns: "ok"}, "error: column ok holds booleans"},
		{faults, Options{}, "error: it holds 6 numeric list columns: good, short, long, empty, none, hole; pick one with --array"},
		{faults, Options{Array: "good"}, "1 2 [1.5] [1] [18446744073709551615] / 3 4 [] [9007199254740993] [0]"},
		{faults, Options{Array: "hole", Columns: "0"}, "error: row 1, column 1 (counting from 0): the value is null"},
		{faults, Options{Array: "short"}, `error: row 1 (counting from 0), column "short": the list has 1 value, but row 0 has 2`},
		{faults, Options{Array: "long"}, "error: the list has more than the 2 values of row 0"},
		{faults, Options{Array: "empty"}, "error: the list has 0 values"},
		{faults, Options{Array: "none"}, "error: the list is null"},
		{faults, Options{Columns: "good"}, "error: pick it with --array"},
		{faults, Options{Columns: "deep"}, "error: column deep holds lists of lists of integers"},
		{faults, Options{Columns: "huge,gap"}, `error: row 1 (counting from 0), column "gap": the value is null`},
		{faults, Options{Columns: "huge"}, `error: column "huge": 9007199254740993 is too large for a float64`},
		{faults, Options{Columns: "huge", Whole: true}, "huge: 1 / 9007199254740993"},
		{faults, Options{Columns: "key", Rounded: true}, "key: 18446744073709552000 / 0"},
		{types[:len(types)-1], Options{}, "error: the Parquet file is cut short"},
		{"PAR1\x15\xff\xff\xff\x7fPAR1", Options{}, "error: its footer claims 2147483647 bytes"},
		{"PAR1\x29\xfc\xff\xff\xff\x7f\x00\x07\x00\x00\x00PAR1", Options{}, "error: its footer cannot be read"},
		{"PARE\x00\x00\x00\x00\x01\x00\x00\x00PARE", Options{}, "error: encrypted"},
	})
}

func TestParquetChecksum(t *testing.T) {
	file, _, err := convert("in", "1.5,2.5\n", "parquet", 1)
	if err != nil {
		t.Fatal(err)
	}
	wantError("does not match its checksum")(t, readWith("in", strings.Replace(file, "\xf8\x3f", "\xf9\x3f", 1), Options{}))
}

func TestParquetKeepsTheTypesOfLabels(t *testing.T) {
	const rows = `{"n":-7,"x":0.5,"ok":true,"v":[1,2],"s":"a"}` + "\n" + `{"n":null,"x":null,"ok":false,"v":[3,4],"s":""}` + "\n"
	file, _, err := convert("in", rows, "parquet", 1)
	if err != nil {
		t.Fatal(err)
	}
	if got, _, err := convert("in", file, "jsonl", 1); got != rows || err != nil {
		t.Errorf("got %s, %v", got, err)
	}
}

func TestParquetOfSeveralRowGroups(t *testing.T) {
	if testing.Short() {
		t.Skip("a row group is 8 MiB")
	}
	want := Batch{Int64: make([]int64, 3*400_000)}
	for i := range want.Int64 {
		want.Int64[i] = int64(i) << 40
	}
	for _, names := range [][]string{nil, {"x", "y", "z"}} {
		var file strings.Builder
		write(t, "parquet", &file, Layout{Type: Int64, Width: 3, Names: names}, want)
		wantValues(3, want)(t, readWith("in", file.String(), Options{Whole: true}))
	}
}

func TestParquetSamples(t *testing.T) {
	for _, name := range strings.Fields("bss f16 f64 item large snappy v2 zstd") {
		got := readFile(latticetest.Testdata(t, "formats", "made", "s_"+name+".parquet"), true)
		if got.err != nil || got.values.Len() != 8000 || got.layout.Array != "emb" || string(got.values.Labels.At(999)) != "999" {
			t.Fatalf("%s: got %.200s", name, got)
		}
		for i, k := range got.values.Int64 {
			if k != int64(i%97) {
				t.Fatalf("%s: value %d is %d", name, i, k)
			}
		}
	}
	for name, want := range map[string]string{
		"made/s_nulls": "error: the list is null",
		"parquet-testing/float16_nonzeros_and_nans":  "error: the value is null",
		"parquet-testing/list_columns":               "error: row 1, column 0 (counting from 0): the value is null",
		"parquet-testing/null_list":                  "error: lists of nulls",
		"parquet-testing/old_list_structure":         "error: a holds lists of lists of integers",
		"parquet-testing/repeated_primitive_no_list": "error: Int32_list, group_of_lists.Int32_list_in_group",
		"parquet-testing/nested_lists.snappy":        "b: 1 / 1 / 1",
	} {
		wantText(want)(t, readFile(latticetest.Testdata(t, "formats", name+".parquet"), false))
	}
	// Each column is stored twice, the second time as split streams.
	got := readFile(latticetest.Testdata(t, "formats", "parquet-testing/byte_stream_split_extended.gzip.parquet"), false)
	if got.values.Len() != 200*12 || got.values.Float64[0] != 10.3046875 {
		t.Fatalf("got %.200s", got)
	}
	for pair := range slices.Chunk(got.values.Float64, 2) {
		if pair[0] != pair[1] {
			t.Fatalf("got %v", pair)
		}
	}
}

// Whichever byte is changed, reading ends, under the cap on memory.
func TestDamagedParquet(t *testing.T) {
	paths, _ := filepath.Glob("testdata/*.parquet")
	random, changes, refused := rand.New(rand.NewPCG(1, 2)), 40, 0
	if testing.Short() {
		changes = 3
	}
	for _, path := range paths {
		for range changes {
			content := []byte(fileContent(t, path))
			content[random.IntN(len(content))] = byte(random.Uint32())
			if readUnderCap(t, "in", string(content), Options{Format: "parquet"}).err != nil {
				refused++
			}
		}
	}
	if refused < changes*len(paths)/4 {
		t.Errorf("only %d changes were refused", refused)
	}
}

// FuzzParquet checks that memory follows what the file holds, and that whatever
// is accepted survives being written and read again.
func FuzzParquet(f *testing.F) {
	paths, _ := filepath.Glob("testdata/*.parquet")
	for _, path := range paths {
		f.Add(fileContent(f, path), "")
	}
	f.Add(fileContent(f, "testdata", "faults.parquet"), "good")
	f.Fuzz(func(t *testing.T, content, array string) {
		checkRoundTrip(t, "parquet", readUnderCap(t, "in.parquet", content, Options{Array: array, Format: "parquet"}))
	})
}

func checkRoundTrip(t *testing.T, format string, got result) {
	t.Helper()
	if got.err != nil {
		return
	}
	var file strings.Builder
	write(t, format, &file, got.layout, got.values)
	again := readWith("in", file.String(), Options{Format: format})
	if again.err != nil || !sameBits(again.values, got.values) || again.values.Labels.Len() != got.values.Labels.Len() {
		t.Fatalf("read %.300s, and then %.300s", got, again)
	}
}
