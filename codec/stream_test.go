package codec

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"reflect"
	"slices"
	"testing"
	"testing/iotest"

	"github.com/anstar-go/anstar"
	"github.com/anstar-go/anstar/internal/latticetest"
)

// labelled returns a header with every field set, and rows and labels for it.
func labelled(rows int) (h Header, x []float64, labels []string) {
	h = Header{
		Bound: 0.1, Width: 3, Float32: true, Shape: []int64{2, int64(rows / 2), 3},
		Names: []string{"x", "", "höhe"}, Array: "points", Labels: []Label{{"word", 0, 0}, {"id", 3, 1}},
	}
	for i := range rows {
		labels = append(labels, []string{"", "a,\"b\"\n", "\xff\x00"}[i%3], fmt.Sprint(i))
	}
	return h, suited(h, draw("walks", rows, 3)), labels
}

func TestHeaderAndLabelsComeBack(t *testing.T) {
	for _, rows := range []int{0, 2, 50} {
		h, x, labels := labelled(rows)
		file, _ := write(t, h, WriteOptions{BlockRows: 7}, x, labels)
		got, gotLabels, err := read(iotest.OneByteReader(bytes.NewReader(file)), ReadOptions{})
		if err != nil || !slices.Equal(gotLabels, labels) {
			t.Errorf("got the labels %q, and %v", gotLabels, err)
		}
		checkBound(t, h, x, got)
		info, err := Inspect(bytes.NewReader(file))
		if err != nil || !reflect.DeepEqual(info.Header, h) || info.Rows != int64(rows) || info.Bytes != int64(len(file)) {
			t.Errorf("got %+v and %v, want %+v", info, err, h)
		}
	}
}

func TestBytesDependOnTheRowsAlone(t *testing.T) {
	for mode := range SimplexKeepZeros + 1 {
		h := Header{Mode: mode, Bound: 0.03, Width: 11, Float32: true}
		x := suited(h, slices.Concat(draw("embeddings", 100, 11), draw("sparse", 100, 11), draw("repeats", 90, 11)))
		want, _ := write(t, h, WriteOptions{Threads: 1, BlockRows: 100}, x, nil)
		latticetest.EachKernel(t, func(t *testing.T) {
			var out bytes.Buffer
			w, err := NewWriter(&out, h, WriteOptions{Threads: 3, BlockRows: 100})
			if err != nil {
				t.Fatal(err)
			}
			for part := range slices.Chunk(x, 37*h.Width) {
				var narrow []float32
				for _, v := range part {
					narrow = append(narrow, float32(v))
				}
				err = errors.Join(err, w.WriteFloat32(narrow, nil))
			}
			if err = errors.Join(err, w.Close()); err != nil || !bytes.Equal(out.Bytes(), want) {
				t.Errorf("%v: the bytes differ, or %v", mode, err)
			}
		})
	}
}

type countingFile struct {
	io.ReadSeeker
	bytes int
}

func (f *countingFile) Read(p []byte) (int, error) {
	n, err := f.ReadSeeker.Read(p)
	f.bytes += n
	return n, err
}

func TestRangesOfRows(t *testing.T) {
	h, x, labels := labelled(200)
	file, _ := write(t, h, WriteOptions{BlockRows: 10}, x, labels)
	all := mustRead(t, file)
	for _, r := range [][2]int64{{0, 1}, {9, 11}, {10, 20}, {55, 55}, {195, 0}, {195, 999}, {200, 0}, {500, 600}} {
		first, end := min(r[0], 200), min(r[1], 200)
		if r[1] == 0 {
			end = 200
		}
		seeking := &countingFile{ReadSeeker: bytes.NewReader(file)}
		for _, in := range []io.Reader{seeking, iotest.HalfReader(bytes.NewReader(file))} {
			got, gotLabels, err := read(in, ReadOptions{First: r[0], End: r[1]})
			if err != nil || !sameBits(got, all[3*first:3*end]) || !slices.Equal(gotLabels, labels[2*first:2*end]) {
				t.Errorf("rows %v from a %T: got %v, %q and %v", r, in, got, gotLabels, err)
			}
		}
		if seeking.bytes > len(file)/4 {
			t.Errorf("rows %v: read %d bytes of %d", r, seeking.bytes, len(file))
		}
	}
}

func TestBadArguments(t *testing.T) {
	for _, c := range []struct {
		h      Header
		values int
		want   error
	}{
		{Header{Width: 1}, 0, anstar.ErrRange},
		{Header{Width: 1, Bound: math.NaN()}, 0, anstar.ErrRange},
		{Header{Width: 1, Bound: math.Inf(1)}, 0, anstar.ErrRange},
		{Header{Bound: 1}, 0, anstar.ErrRange},
		{Header{Bound: 1, Width: 1<<20 + 1}, 0, anstar.ErrRange},
		{Header{Bound: 1, Width: 1, Mode: 4}, 0, anstar.ErrRange},
		{Header{Bound: 1, Width: 1, Shape: []int64{-1, 1}}, 0, anstar.ErrRange},
		{Header{Bound: 1, Width: 1, Labels: []Label{{Position: 2}}}, 0, anstar.ErrRange},
		{Header{Bound: 1, Width: 2, Names: []string{"a"}}, 0, anstar.ErrShape},
		{Header{Bound: 1, Width: 2, Shape: []int64{2, 3}}, 6, anstar.ErrShape},
		{Header{Bound: 1, Width: 2, Shape: []int64{2, 2}}, 6, anstar.ErrShape},
		{Header{Bound: 1, Width: 2, Shape: []int64{2, 2}}, 2, anstar.ErrShape},
		{Header{Bound: 1, Width: 2}, 3, anstar.ErrShape},
		{Header{Bound: 1, Width: 2, Labels: []Label{{}}}, 2, anstar.ErrShape},
	} {
		if _, err := Compress(c.h, make([]float64, c.values)); !errors.Is(err, c.want) {
			t.Errorf("%+v with %d values: got %v, want %v", c.h, c.values, err, c.want)
		}
	}
}

type fullDisk struct{ room int }

func (d *fullDisk) Write(p []byte) (int, error) {
	if d.room -= len(p); d.room < 0 {
		return 0, io.ErrShortWrite
	}
	return len(p), nil
}

func TestErrorsOfTheStreamComeThrough(t *testing.T) {
	h, x, labels := labelled(50)
	file, _ := write(t, h, WriteOptions{BlockRows: 10}, x, labels)
	for _, room := range []int{100, len(file) - 1} {
		w, err := NewWriter(&fullDisk{room}, h, WriteOptions{BlockRows: 10})
		if err != nil {
			t.Fatal(err)
		}
		_ = w.WriteFloat64(x, labels)
		if err := w.Close(); !errors.Is(err, io.ErrShortWrite) {
			t.Errorf("writing with room for %d: got %v", room, err)
		}
		_, _, err = read(io.MultiReader(bytes.NewReader(file[:room]), iotest.ErrReader(io.ErrNoProgress)), ReadOptions{})
		if !errors.Is(err, io.ErrNoProgress) {
			t.Errorf("reading %d bytes: got %v", room, err)
		}
	}
}
