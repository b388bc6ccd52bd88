package table

import (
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

func collect(open func(Options) (*Reader, error), whole bool) (res result) {
	r, err := open(Options{Whole: whole, Note: func(s string) { res.notes = append(res.notes, s) }})
	if err != nil {
		return result{err: err}
	}
	res.layout = r.Layout()
	res.values, err = r.ReadAll(math.MaxInt)
	res.err = errors.Join(err, r.Close())
	return res
}

func readStream(r io.Reader, whole bool) result {
	return collect(func(o Options) (*Reader, error) { return NewReader("in", r, o) }, whole)
}

func readFile(path string, whole bool) result {
	return collect(func(o Options) (*Reader, error) { return Open(path, o) }, whole)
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
				got.layout.Width, got.values.Len(), got.values.headRows(30, Layout{Width: 1}), width, want.Len(), want.headRows(30, Layout{Width: 1}))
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

func write(t testing.TB, format string, w io.Writer, layout Layout, batches ...Batch) {
	t.Helper()
	if err := tryWrite(format, w, layout, batches...); err != nil {
		t.Fatal(err)
	}
}

func tryWrite(format string, w io.Writer, layout Layout, batches ...Batch) error {
	target, err := TargetFor(format, "", false)
	if err != nil {
		return err
	}
	r := Generate("out", layout, func(emit func(Batch) error) error {
		for _, b := range batches {
			if err := emit(b); err != nil {
				return err
			}
		}
		return nil
	})
	return errors.Join(Copy(w, target, r, Mapping{Layout: layout}, 1), r.Close())
}

func TestOtherFormatsAreNamed(t *testing.T) {
	for content, want := range map[string]string{
		"\xff\xfe1\x00,\x002\x00":          "UTF-16 text; save it as UTF-8",
		"\xfe\xff\x001\x00,\x002":          "UTF-16",
		"1\x00,\x002\x00\n\x00":            "UTF-16",
		"\x001\x00,\x002\x00\n":            "UTF-16",
		"\xff\xfe\x00\x001\x00\x00\x00":    "UTF-32",
		"\x1f\x8b\x08\x00":                 "gzip data is cut short",
		"\x28\xb5\x2f\xfd\x00":             "zstd",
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
