package codec

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"runtime"
	"slices"
	"strings"
	"testing"
)

// damaged yields the file cut at every length, and with a bit flipped in every byte.
func damaged(file []byte) func(yield func(at int, bad []byte) bool) {
	return func(yield func(int, []byte) bool) {
		for at := range file {
			flipped := slices.Clone(file)
			flipped[at] ^= 1 << (at % 8)
			if !yield(at, file[:at]) || !yield(at, flipped) {
				return
			}
		}
	}
}

func isRefusal(err error) bool {
	return errors.Is(err, ErrCorrupt) || errors.Is(err, ErrFormat) || errors.Is(err, ErrVersion)
}

func TestEveryByteIsChecked(t *testing.T) {
	h, x, labels := labelled(24)
	for _, blockRows := range []int{0, 8} {
		h.Shape = nil
		file, _ := write(t, h, WriteOptions{BlockRows: blockRows}, x, labels)
		want := mustRead(t, file)
		for at, bad := range damaged(file) {
			got, _, err := read(bytes.NewReader(bad), ReadOptions{})
			if !isRefusal(err) || !sameBits(got, want[:len(got)]) {
				t.Fatalf("byte %d of %d: got %d values and %v", at, len(bad), len(got), err)
			}
			if _, err := Inspect(bytes.NewReader(bad)); !isRefusal(err) {
				t.Fatalf("byte %d of %d: Inspect gave %v", at, len(bad), err)
			}
			got, _, err = read(bytes.NewReader(bad), ReadOptions{First: 9, End: 12})
			if !isRefusal(err) && (err != nil || !sameBits(got, want[27:36])) {
				t.Fatalf("byte %d of %d: rows 9:12 gave %v and %v", at, len(bad), got, err)
			}
		}
		if _, _, err := read(bytes.NewReader(slices.Concat(file, file)), ReadOptions{}); !errors.Is(err, ErrCorrupt) {
			t.Errorf("two files in a row: got %v", err)
		}
	}
}

func TestSalvageNamesWhatIsLost(t *testing.T) {
	const rows = 24
	h, x, labels := labelled(rows)
	for _, shape := range [][]int64{h.Shape, nil} {
		h.Shape = shape
		file, _ := write(t, h, WriteOptions{BlockRows: 8}, x, labels)
		all := mustRead(t, file)
		start, _ := appendStart(nil, h.marshal())
		for at, bad := range damaged(file) {
			var want []float64
			next, lost := int64(0), int64(0)
			got, _, err := read(bytes.NewReader(bad), ReadOptions{Salvage: func(first, end int64) {
				if end < 0 {
					end = rows
				}
				want, next, lost = append(want, all[3*next:3*first]...), end, lost+end-first
			}})
			if at < len(start) && isRefusal(err) {
				continue
			}
			if want = append(want, all[3*next:]...); err != nil || !sameBits(got, want) || len(bad) == len(file) && lost > 8 {
				t.Fatalf("byte %d of %d: got %d values and %v, with %d rows lost", at, len(bad), len(got), err, lost)
			}
		}
	}
}

func TestNewerVersionIsNamed(t *testing.T) {
	_, _, err := Decompress[float64]([]byte(mark + "\x02 whatever follows"))
	if !errors.Is(err, ErrVersion) || !strings.Contains(err.Error(), "version 2") {
		t.Errorf("got %v", err)
	}
}

// readsWithinMemory fails if a few bytes can make a Reader panic or allocate much.
func readsWithinMemory(t *testing.T, file []byte, opts ReadOptions) {
	const most = 256 << 20
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	opts.Threads = 1
	r, err := NewReader(bytes.NewReader(file), opts)
	if err == nil {
		for room := make([]float64, max(r.Header().Width, 1<<12)); err == nil; {
			_, err = r.ReadFloat64(room)
		}
	}
	runtime.ReadMemStats(&after)
	if used := after.TotalAlloc - before.TotalAlloc; !errors.Is(err, io.EOF) && !isRefusal(err) || used > most {
		t.Errorf("got %v after allocating %d bytes", err, used)
	}
}

func FuzzFile(f *testing.F) {
	h, x, labels := labelled(24)
	file, _ := write(f, h, WriteOptions{BlockRows: 8}, x, labels)
	f.Add(file)
	f.Add(binary.AppendUvarint([]byte(mark+"\x01"), mostHeaderSize))
	f.Fuzz(func(t *testing.T, file []byte) {
		readsWithinMemory(t, file, ReadOptions{First: 9})
		readsWithinMemory(t, file, ReadOptions{Salvage: func(int64, int64) {}})
	})
}

// FuzzParts puts the right checksums round whatever it is given.
func FuzzParts(f *testing.F) {
	for _, s := range storedSamples(f) {
		scanner, err := newScanner(bytes.NewReader(s.file))
		if err != nil {
			f.Fatal(err)
		}
		first, body, err := scanner.next()
		if err != nil {
			f.Fatal(err)
		}
		scanner.header.Shape = nil
		f.Add(scanner.header.marshal(), uint32(first.rows), body[:min(len(body), 2000)], []byte(nil))
	}
	f.Fuzz(func(t *testing.T, header []byte, rows uint32, body, index []byte) {
		start, seed := appendStart(nil, header)
		block := appendFrame(nil, seed, head{tag: blockTag, rows: int(rows % (1 << 19))}, body)
		if len(index) == 0 {
			index = appendEntry(nil, int(rows%(1<<19)), len(block))
		}
		end := appendFrame(nil, seed, head{tag: indexTag, first: int64(rows % (1 << 19))}, index)
		file := binary.LittleEndian.AppendUint32(slices.Concat(start, block, end), uint32(len(end)))
		readsWithinMemory(t, file, ReadOptions{First: int64(len(index) % 3)})
	})
}
