package table

import (
	"fmt"
	"io"
	"math/rand/v2"
	"strings"
	"testing"
)

func TestChoiceOfFormat(t *testing.T) {
	array := npyFile("|u1", false, "(2,)", "\x01\x02")
	checkCases(t, "in.csv", []readCase{
		{array, Options{}, "1 2"},
		{"[1,2]\n", Options{}, "1 2"},
		{array, Options{Format: "csv"}, "error: its content is npy, not csv"},
		{"1,2\n", Options{Format: "parquet"}, "error: does not start as a .parquet file"},
		{"\x80\x00\x00\x00\x00\x00\x80\x3f", Options{}, "error: binary data"},
		{"1 2\nthe \x00\x00\xc0\x3f\x00\x00\x00\xc0\n", Options{}, "error: word2vec's binary form"},
		{"\xfd7zXZ\x00", Options{}, "error: compressed with xz"},
		{"\x89HDF\r\n", Options{}, "error: an HDF5 file"},
		{"version https://git-lfs.github.com/spec/v1\nsize 5\n", Options{}, "error: a Git LFS pointer"},
		{"\x1f\x8b\x08\x00", Options{}, "error: gzip data is cut short"},
		{"\x28\xb5\x2f\xfd\x00", Options{}, "error: zstd data is cut short"},
		{"\x28\xb5\x2f\xfd\x00\xa0\x01\x00\x00", Options{}, "error: zstd window is larger than the limit"},
	})
	checkCases(t, "in.NPY", []readCase{
		{"1,2\n", Options{}, "error: does not start as a .npy file does; if it is text, add --from csv"},
		{"1,2\n", Options{Format: "csv"}, "1 2"},
	})
}

func TestChoiceOfTarget(t *testing.T) {
	for _, c := range []struct{ format, name, want string }{
		{"", "a.b.CSV.GZ", "csv gzip"},
		{"", "a.vec", "word2vec"},
		{"npy", "a.csv.zst", "npy zstd"},
		{"TSV.gz", "a", "tsv gzip"},
		{"", "a.npz", "no format to write is known"},
		{"", "a.gz", "no format to write is known"},
		{"bvecs", "a.csv", "use one of csv, "},
	} {
		target, err := TargetFor(c.format, c.name, false)
		got := fmt.Sprint(err)
		if err == nil {
			if got = target.format.name; target.compression != nil {
				got += " " + target.compression.name
			}
		}
		if got != c.want && (err == nil || !strings.HasPrefix(got, c.want)) {
			t.Errorf("%q, %q: got %q, want %q", c.format, c.name, got, c.want)
		}
	}
}

// Each format, in each compression, gives back the rows, with the same bytes on
// any number of threads. No part of a compressed file passes for the whole.
func TestEveryFormatReadsWhatItWrites(t *testing.T) {
	rows := 17_000
	if testing.Short() {
		rows = 300
	}
	var text strings.Builder
	var want Batch
	for i := range rows {
		fmt.Fprintf(&text, "word%d,%d,%d\n", i, i%1000, -i)
		want.Int64 = append(want.Int64, int64(i%1000), int64(-i))
	}
	for i, name := range OutputFormats() {
		for _, ending := range []string{"", []string{".gz", ".zst"}[i%2]} {
			file, _, err := convert("in", text.String(), name+ending, 1)
			again, _, _ := convert("in", text.String(), name+ending, 3)
			if err != nil || again != file {
				t.Fatalf("%s%s: %v; 1 thread gave %d bytes, and 3 gave %d", name, ending, err, len(file), len(again))
			}
			opts := Options{Whole: true}
			if strings.HasSuffix(name, "vecs") {
				opts.Format = name
			}
			wantValues(2, want)(t, readWith("in", file, opts))
			if ending != "" {
				wantError("cut short")(t, readWith("in", file[:len(file)-3], opts))
			}
		}
	}
}

func TestJoinedCompressedStreams(t *testing.T) {
	for _, format := range []string{"csv.gz", "csv.zst"} {
		part, _, _ := convert("in", "1,2\n", format, 1)
		eachSource(t, format, part+part, false, wantText("1 2 / 1 2"))
	}
}

func TestExpansionLimit(t *testing.T) {
	packed := new(countingReader)
	packed.count.Store(freeExpansion / maxExpansion / 2)
	r := &inflater{r: endless("1"), method: "zstd", packed: packed, size: freeExpansion - 1}
	n, err := io.Copy(io.Discard, r)
	if wantError("expands more than 10000 times")(t, result{err: err}); n != 2 {
		t.Errorf("read %d bytes", n)
	}
}

func TestWhatIsLeftOutIsTold(t *testing.T) {
	for format, want := range map[string]string{
		"npy":     "the output leaves out the names of the columns and 1 column of labels (id), since npy has no place for them",
		"ivecs":   "1 column of labels (id)",
		"jsonl":   "leaves out the names of the columns, since",
		"csv":     "--raw-text turns that off",
		"parquet": "",
	} {
		_, notes, err := convert("in", "id,x\n=a,1\n", format, 1)
		if wantNote(t, notes, want); err != nil {
			t.Error(err)
		}
	}
	_, notes, _ := convert("in", `{"id":1,"v":[2]}`, "csv", 1)
	wantNote(t, notes, "the label id looks like data")
}

func TestFirstFaultOnAnyThreads(t *testing.T) {
	good := strings.Repeat("11111111,22222222\n", 20_000)
	for threads := 1; threads <= 4; threads += 3 {
		got, _, err := convert("in", good+"1,x\n"+good+"y,2\n", "csv", threads)
		if wantError("line 20001, column 2")(t, result{err: err}); got != good {
			t.Errorf("%d threads wrote %d bytes before the fault, want %d", threads, len(got), len(good))
		}
	}
}

// BenchmarkRead and BenchmarkWrite are on one thread. The values are random, so no text repeats.
func BenchmarkRead(b *testing.B) {
	benchmarkFormats(b, func(b *testing.B, format string, layout Layout, rows Batch) {
		var file strings.Builder
		write(b, format, &file, layout, rows)
		for b.Loop() {
			r, err := NewReader("in", strings.NewReader(file.String()), Options{Format: format})
			if err == nil {
				err = r.Each(1, func() Task { return idleTask{} })
			}
			if err != nil || r.Close() != nil {
				b.Fatal(err)
			}
		}
	})
}

func BenchmarkWrite(b *testing.B) {
	benchmarkFormats(b, func(b *testing.B, format string, layout Layout, rows Batch) {
		for b.Loop() {
			write(b, format, io.Discard, layout, rows)
		}
	})
}

func benchmarkFormats(b *testing.B, run func(*testing.B, string, Layout, Batch)) {
	random, rows := rand.New(rand.NewPCG(1, 2)), Batch{Float64: make([]float64, 1<<21)}
	for i := range rows.Float64 {
		rows.Float64[i] = random.NormFloat64()
	}
	for _, format := range []string{"csv", "jsonl", "npy", "parquet"} {
		b.Run(format, func(b *testing.B) {
			run(b, format, Layout{Width: 8}, rows)
			b.ReportMetric(float64(b.Elapsed())/float64(b.N)/float64(rows.Len()), "ns/value")
		})
	}
}

type idleTask struct{}

func (idleTask) Work(int64, Batch) error { return nil }
func (idleTask) Commit() error           { return nil }
