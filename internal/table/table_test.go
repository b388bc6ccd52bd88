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
	"time"
)

// On a busy machine, a stream in memory must not pass for a pipe that is quiet.
func TestMain(m *testing.M) {
	pipePatience = time.Hour
	os.Exit(m.Run())
}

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

func readWith(name, content string, opts Options) result {
	return collect(func(o Options) (*Reader, error) {
		opts.Note = o.Note
		return NewReader(name, strings.NewReader(content), opts)
	}, false)
}

// String shows all that was read: the names and a colon, then each row, with its labels in brackets.
func (res result) String() string {
	if res.err != nil {
		return "error: " + res.err.Error()
	}
	l, p := res.layout, piece{batch: res.values}
	line := func(value, label func(i int) string) string {
		var words []string
		for col := range l.Width + 1 {
			for i, each := range l.Labels {
				if each.Position == col {
					words = append(words, "["+label(i)+"]")
				}
			}
			if col < l.Width {
				words = append(words, value(col))
			}
		}
		return strings.Join(words, " ")
	}
	var rows []string
	for row := range res.values.Len() / l.Width {
		rows = append(rows, line(
			func(i int) string {
				return strings.TrimSpace(string(p.appendValues(nil, row*l.Width+i, row*l.Width+i+1, ' ')))
			},
			func(i int) string { return string(res.values.Labels.At(row*len(l.Labels) + i)) }))
	}
	if l.Names == nil {
		return strings.Join(rows, " / ")
	}
	return line(func(i int) string { return l.Names[i] }, func(i int) string { return l.Labels[i].Name }) + ": " + strings.Join(rows, " / ")
}

// wantText takes the whole of what String gives, or after "error: " a part of it.
func wantText(want string) func(*testing.T, result) {
	if message, ok := strings.CutPrefix(want, "error: "); ok {
		return wantError(message)
	}
	return func(t *testing.T, got result) {
		t.Helper()
		if got.String() != want {
			t.Errorf("got  %.400s\nwant %.400s", got, want)
		}
	}
}

// A readCase is a file, how it is read, and what wantText takes.
type readCase struct {
	content string
	opts    Options
	want    string
}

func checkCases(t *testing.T, name string, cases []readCase) {
	t.Helper()
	for _, c := range cases {
		t.Run(excerpt([]byte(c.content)), func(t *testing.T) { wantText(c.want)(t, readWith(name, c.content, c.opts)) })
	}
}

func wantNote(t *testing.T, notes []string, want string) {
	t.Helper()
	if all := strings.Join(notes, "\n"); !strings.Contains(all, want) || want == "" && all != "" {
		t.Errorf("got notes %q, want %q", notes, want)
	}
}

// convert copies a file to a format, and returns the bytes and the notes.
func convert(name, content, format string, threads int) (out string, notes []string, err error) {
	r, err := NewReader(name, strings.NewReader(content), Options{})
	if err != nil {
		return "", nil, err
	}
	target, err := TargetFor(format, "", false)
	if err != nil {
		return "", nil, err
	}
	target.Note = func(s string) { notes = append(notes, s) }
	var text strings.Builder
	err = errors.Join(Copy(&text, target, r, Mapping{Layout: r.Layout()}, threads), r.Close())
	return text.String(), notes, err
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
			t.Errorf("got %.400s\nwant an error with %q", got, text)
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
