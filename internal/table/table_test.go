package table

import (
	"bytes"
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
)

// A result is all that a Reader gave.
type result struct {
	layout Layout
	values Batch
	notes  []string
	err    error
}

func collect(open func(Options) (Reader, error), whole bool) (res result) {
	r, err := open(Options{Whole: whole, Note: func(s string) { res.notes = append(res.notes, s) }})
	if err != nil {
		return result{err: err}
	}
	res.layout = r.Layout()
	for err == nil {
		var b Batch
		b, err = r.Read()
		res.values.Float64 = append(res.values.Float64, b.Float64...)
		res.values.Float32 = append(res.values.Float32, b.Float32...)
		res.values.Int64 = append(res.values.Int64, b.Int64...)
	}
	if res.err = r.Close(); !errors.Is(err, io.EOF) {
		res.err = err
	}
	return res
}

func readStream(r io.Reader, whole bool) result {
	return collect(func(o Options) (Reader, error) { return NewReader("in", r, o) }, whole)
}

func readFile(path string, whole bool) result {
	return collect(func(o Options) (Reader, error) { return Open(path, o) }, whole)
}

func tempFile(t *testing.T, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// eachSource checks content as a file, as a stream, and as a stream that trickles.
func eachSource(t *testing.T, name, content string, whole bool, check func(*testing.T, result)) {
	t.Helper()
	t.Run(name+"/file", func(t *testing.T) { check(t, readFile(tempFile(t, "in", content), whole)) })
	t.Run(name+"/stream", func(t *testing.T) { check(t, readStream(strings.NewReader(content), whole)) })
	if len(content) < 1<<16 {
		t.Run(name+"/trickle", func(t *testing.T) {
			check(t, readStream(iotest.OneByteReader(strings.NewReader(content)), whole))
		})
	}
}

func sameBits(a, b Batch) bool {
	return slices.Equal(a.Int64, b.Int64) &&
		slices.EqualFunc(a.Float64, b.Float64, func(x, y float64) bool { return math.Float64bits(x) == math.Float64bits(y) }) &&
		slices.EqualFunc(a.Float32, b.Float32, func(x, y float32) bool { return math.Float32bits(x) == math.Float32bits(y) })
}

func wantValues(width int, want Batch) func(*testing.T, result) {
	return func(t *testing.T, got result) {
		t.Helper()
		if got.err != nil {
			t.Fatal(got.err)
		}
		if got.layout.Width != width || !sameBits(got.values, want) {
			t.Errorf("got width %d, %d values %v; want width %d, %d values %v",
				got.layout.Width, got.values.Len(), got.values.Head(30), width, want.Len(), want.Head(30))
		}
	}
}

func wantError(text string) func(*testing.T, result) {
	return func(t *testing.T, got result) {
		t.Helper()
		if got.err == nil || !strings.Contains(got.err.Error(), text) {
			t.Errorf("got error %v, want one with %q", got.err, text)
		}
	}
}

// allocatedBy returns the bytes that f allocates.
func allocatedBy(f func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	f()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

func write(t testing.TB, format Format, w io.Writer, layout Layout, batches ...Batch) {
	t.Helper()
	out, err := format(w, layout)
	if err != nil {
		t.Fatal(err)
	}
	for _, b := range batches {
		if err := out.Write(b); err != nil {
			t.Fatal(err)
		}
	}
	if err := errors.Join(out.Finish(), out.Close()); err != nil {
		t.Fatal(err)
	}
}

func TestOtherFormatsAreNamed(t *testing.T) {
	for content, want := range map[string]string{
		"\xff\xfe1\x00,\x002\x00":          "UTF-16 text; save it as UTF-8",
		"\xfe\xff\x001\x00,\x002":          "UTF-16",
		"1\x00,\x002\x00\n\x00":            "UTF-16",
		"\x001\x00,\x002\x00\n":            "UTF-16",
		"\xff\xfe\x00\x001\x00\x00\x00":    "UTF-32",
		"\x1f\x8b\x08\x00":                 "gzip; decompress",
		"\x28\xb5\x2f\xfd":                 "zstd",
		"PK\x03\x04":                       ".npz or .xlsx",
		"PAR1\x15":                         "Parquet",
		"\x80\x00\x00\x00\x00\x00\x80\x3f": "binary data",
	} {
		eachSource(t, want, content, false, wantError(want))
	}
	wantError("does not start as a .npy file")(t, readFile(tempFile(t, "a.NPY", "1,2\n"), false))
}

func TestReadErrors(t *testing.T) {
	dir := t.TempDir()
	wantError("cannot read "+dir)(t, readFile(dir, false))
	if got := readFile(filepath.Join(dir, "missing"), false); !errors.Is(got.err, os.ErrNotExist) {
		t.Errorf("missing file: got %v", got.err)
	}
	// A failure at any byte is never taken for the end of the data.
	broken := errors.New("broken")
	for _, content := range []string{"1,2\n3,4\n5,66", npyFile("|u1", false, "(2, 2)", "abcd"), npyFile("|u1", true, "(2, 2)", "abcd")} {
		for n := range len(content) + 1 {
			got := readStream(io.MultiReader(strings.NewReader(content[:n]), iotest.ErrReader(broken)), false)
			if !errors.Is(got.err, broken) {
				t.Errorf("failure after %q: got %v", content[:n], got.err)
			}
		}
	}
}

func TestFileIsReadFromItsPosition(t *testing.T) {
	f, err := os.Open(tempFile(t, "in", "skip"+npyFile("|u1", true, "(2, 2)", "\x01\x03\x02\x04")))
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = f.Close() }()
	if _, err := f.Seek(4, io.SeekStart); err != nil {
		t.Fatal(err)
	}
	wantValues(2, Batch{Int64: []int64{1, 2, 3, 4}})(t, readStream(f, true))
}

func TestAllocationDoesNotGrowWithRows(t *testing.T) {
	for name, format := range map[string]Format{"csv": CSV, "npy": NPY} {
		for _, whole := range []bool{false, true} {
			allocated := func(batches int) uint64 {
				var file bytes.Buffer
				b := Batch{Float64: slices.Repeat([]float64{1234, -5, 6e9, 0}, batchValues/4)}
				write(t, format, &file, Layout{Width: 4}, slices.Repeat([]Batch{b}, batches)...)
				return allocatedBy(func() { copyTable(t, format, &file, whole) })
			}
			if few, many := allocated(2), allocated(20); many > few+64<<10 {
				t.Errorf("%s, whole %v: 2 batches allocate %d bytes, and 20 allocate %d", name, whole, few, many)
			}
		}
	}
}

// copyTable reads a table and writes it to nowhere.
func copyTable(tb testing.TB, format Format, in io.Reader, whole bool) {
	r, err := NewReader("in", in, Options{Whole: whole})
	if err != nil {
		tb.Fatal(err)
	}
	w, err := format(io.Discard, r.Layout())
	for err == nil {
		var b Batch
		if b, err = r.Read(); err == nil {
			err = w.Write(b)
		}
	}
	if !errors.Is(err, io.EOF) {
		tb.Fatal(err)
	}
}

func BenchmarkCopy(b *testing.B) {
	values := make([]float64, 1<<19)
	for i := range values {
		values[i] = 10 * math.Sin(float64(i))
	}
	for _, f := range outputFormats {
		b.Run(f.ending[1:], func(b *testing.B) {
			var file bytes.Buffer
			write(b, f.format, &file, Layout{Width: 8}, Batch{Float64: values})
			b.SetBytes(int64(file.Len()))
			b.ReportAllocs()
			for b.Loop() {
				copyTable(b, f.format, bytes.NewReader(file.Bytes()), false)
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N)/float64(len(values)), "ns/value")
		})
	}
}
