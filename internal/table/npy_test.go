package table

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/anstar-go/anstar/internal/latticetest"
)

func npyWithHeader(version byte, header, data string) string {
	length := binary.LittleEndian.AppendUint32(nil, uint32(len(header)))
	if version == 1 {
		length = length[:2]
	}
	return npyMagic + string([]byte{version, 0}) + string(length) + header + data
}

func npyFile(descr string, fortran bool, shape, data string) string {
	order := map[bool]string{false: "False", true: "True"}[fortran]
	return npyWithHeader(1, fmt.Sprintf("{'descr': '%s', 'fortran_order': %s, 'shape': %s, }  \n", descr, order, shape), data)
}

func encode(order binary.ByteOrder, values any) string {
	b, err := binary.Append(nil, order, values)
	if err != nil {
		panic(err)
	}
	return string(b)
}

func littleEndian(values any) string { return encode(binary.LittleEndian, values) }

func TestNPYTypes(t *testing.T) {
	for _, c := range []struct {
		descr  string
		values any
		want   []int64
	}{
		{"f2", []uint16{0xc000, 0x7bff}, []int64{-2, 65504}},
		{"f4", []float32{-3, 1 << 40}, []int64{-3, 1 << 40}},
		{"f8", []float64{-1 << 63, 1<<53 - 1}, []int64{-1 << 63, 1<<53 - 1}},
		{"i1", []int8{-128, 127}, []int64{-128, 127}},
		{"i2", []int16{-32768, 258}, []int64{-32768, 258}},
		{"i4", []int32{-1 << 31, 1<<31 - 1}, []int64{-1 << 31, 1<<31 - 1}},
		{"i8", []int64{-1 << 63, 1<<53 - 1}, []int64{-1 << 63, 1<<53 - 1}},
		{"u1", []uint8{255, 1}, []int64{255, 1}},
		{"u2", []uint16{65535, 258}, []int64{65535, 258}},
		{"u4", []uint32{1<<32 - 1, 258}, []int64{1<<32 - 1, 258}},
		{"u8", []uint64{1 << 62, 258}, []int64{1 << 62, 258}},
	} {
		floats := Batch{Float64: []float64{float64(c.want[0]), float64(c.want[1])}}
		if c.descr == "f2" || c.descr == "f4" {
			floats = Batch{Float32: []float32{float32(c.want[0]), float32(c.want[1])}}
		}
		for mark, order := range map[string]binary.ByteOrder{"<": binary.LittleEndian, ">": binary.BigEndian} {
			file := npyFile(mark+c.descr, false, "(2,)", encode(order, c.values))
			eachSource(t, mark+c.descr, file, false, wantValues(2, floats))
			eachSource(t, mark+c.descr+" whole", file, true, wantValues(2, Batch{Int64: c.want}))
		}
	}
	eachSource(t, "past 2^53", npyFile("<i8", false, "(1,)", littleEndian(int64(1<<53+1))), true,
		wantValues(1, Batch{Int64: []int64{1<<53 + 1}}))
	eachSource(t, "past 2^63", npyFile("<u8", false, "(1,)", littleEndian(uint64(1<<63))), false,
		wantValues(1, Batch{Float64: []float64{1 << 63}}))
}

func TestNPYValuesThatCannotBeHeld(t *testing.T) {
	for _, c := range []struct {
		descr  string
		values any
		whole  bool
		want   string
	}{
		{"<u8", []uint64{1, 2, 3, 1 << 63}, true, "9223372036854775808 does not fit"},
		{"<u8", []uint64{1, 2, 3, math.MaxUint64}, false, "18446744073709551615 is too large for a float64 to hold exactly"},
		{"<i8", []int64{1, 2, 3, 1<<53 + 1}, false, "9007199254740993 is too large"},
		{"<i8", []int64{1, 2, 3, math.MaxInt64}, false, "9223372036854775807 is too large"},
		{"<f8", []float64{1, 2, 3, 1 << 63}, true, "9.223372036854776e+18 does not fit"},
		{"<f8", []float64{1, 2, 3, math.NaN()}, true, "NaN is not finite"},
		{"<f4", []float32{1, 2, 3, 0.1}, true, "0.1 is not a whole number"},
	} {
		eachSource(t, c.want, npyFile(c.descr, false, "(2, 2)", littleEndian(c.values)), c.whole, func(t *testing.T, got result) {
			wantError("in: row 1, column 1 (counting from 0): "+c.want)(t, got)
			if got.values.Len() != 2 {
				t.Errorf("got %v before the fault, want the first row", got.values)
			}
		})
	}
}

var npyHeaderSpellings = []string{
	npyWithHeader(2, "{'descr': '|u1', 'fortran_order': False, 'shape': (1, 2), }\n", "\x01\x02"),
	npyWithHeader(3, "{'descr': '|u1', 'fortran_order': False, 'shape': (1, 2), }\n", "\x01\x02"),
	npyWithHeader(1, `{"shape":(1,2,),"fortran_order":True,"descr":"u1"}`, "\x01\x02"),
	npyWithHeader(1, "{ 'descr' : '<u1',\n 'fortran_order' : False, 'shape' : (1L, 2L) } \n", "\x01\x02"),
}

func TestNPYHeaderSpellings(t *testing.T) {
	for i, file := range npyHeaderSpellings {
		eachSource(t, fmt.Sprint(i), file, true, wantValues(2, Batch{Int64: []int64{1, 2}}))
	}
}

var npyFaults = []struct{ file, want string }{
	{npyWithHeader(4, "{}", ""), "version 4.0 is not known"},
	{npyMagic + "\x02\x00\xff\xff\xff\xff", "header claims 4294967295 bytes"},
	{npyWithHeader(1, "descr", ""), "not a dict"},
	{npyWithHeader(1, "{'descr': '<f8', 'shape': (1,)}", ""), `lacks "fortran_order"`},
	{npyWithHeader(1, "{'shape': (1,), 'shape': (2,)}", ""), `has "shape" twice`},
	{npyWithHeader(1, "{'fortran_order': 1}", ""), "is not expected"},
	{npyWithHeader(1, "{'shape': ((1,),)}", ""), "cannot be read"},
	{npyWithHeader(1, "{'descr': [('x', '<f8')]}", ""), "records with named fields"},
	{npyFile("|O", false, "(1,)", ""), "Python objects"},
	{npyFile("<c16", false, "(1,)", ""), "complex numbers"},
	{npyFile("|b1", false, "(1,)", "\x01"), "booleans"},
	{npyFile("<f16", false, "(1,)", ""), "extended-precision"},
	{npyFile("<M8[ns]", false, "(1,)", ""), "dates"},
	{npyFile("=f8", false, "(1,)", "12345678"), "no byte order"},
	{npyFile("|u1", false, "()", "a"), "scalar"},
	{npyFile("|u1", false, "7", "a"), "not a tuple"},
	{npyFile("|u1", false, "(0, 3)", ""), "there are no rows"},
	{npyFile("|u1", true, "(2, 0, 3)", ""), "there are no rows"},
	{npyFile("|u1", false, "(3, 0)", ""), "shape (3, 0), so it holds no values"},
	{npyFile("|u1", false, "(-1, 3)", ""), `"-1" is not the length of an axis`},
	{npyFile("|u1", false, "("+strings.Repeat("1,", 65)+")", "a"), "more than 64 axes"},
	{npyFile("|u1", false, "(4294967296, 4294967296, 2)", ""), "larger than any file"},
	{npyFile("|u1", false, "(1, 4294967298)", "ab"), "a row has 4294967298 values"},
	{npyFile("<f8", false, "(1000000000, 16777216)", "12345678"), "row 0, column 1 (counting from 0): the file is cut short"},
	{npyFile("<f8", true, "(1000000000, 16777216)", "12345678"), "row 1, column 0 (counting from 0): the file is cut short"},
	{npyFile("<u2", false, "(2, 2)", "aabbccd"), "row 1, column 1 (counting from 0): the file is cut short: shape (2, 2) needs 8 bytes of values, and it has 7"},
	{npyFile("|u1", false, "(2, 3, 2)", "1234567"), "row 3, column 1 (index [1, 0, 1]): the file is cut short"},
	{npyFile("|u1", true, "(2, 3, 2)", "12345678"), "row 1, column 1 (index [0, 1, 1]): the file is cut short"},
	{npyFile("|u1", false, "(2, 2)", "abcde"), "more data follows"},
	{npyFile("|u1", true, "(2, 2)", "abcde"), "more data follows"},
}

// memoryCap is the most that reading a small file may allocate, whatever it claims.
const memoryCap = 4 << 20

func TestNPYFaults(t *testing.T) {
	for _, c := range npyFaults {
		eachSource(t, c.want, c.file, false, wantError(c.want))
		if n := allocatedBy(func() { readStream(strings.NewReader(c.file), false) }); n > memoryCap {
			t.Errorf("%s: allocated %d bytes", c.want, n)
		}
	}
}

func TestNPYCutAtEveryByte(t *testing.T) {
	for _, fortran := range []bool{false, true} {
		file := npyFile("<u2", fortran, "(3, 2)", "aabbccddeeff")
		for n := 1; n < len(file); n++ {
			wantError("cut short")(t, readStream(strings.NewReader(file[:n]), false))
			wantError("cut short")(t, readFile(tempFile(t, "in.npy", file[:n]), false))
		}
	}
}

func TestNPYFortranOrder(t *testing.T) {
	spoolDir := t.TempDir()
	// Some of these span several batches, windows and tiles.
	for _, shape := range [][]int64{{5}, {1, 5}, {5, 1}, {4, 3}, {2, 3, 4}, {3, 1, 4, 2, 5}, {3, 40000}, {fortranTileRows + 9, 2}, {401, 400, 2}} {
		count := int64(1)
		for _, length := range shape {
			count *= length
		}
		if testing.Short() && count > 1000 {
			continue
		}
		// Each value is its own place in C order. The file counts up the first axis first.
		stored, want := make([]int32, count), make([]int64, count)
		index := make([]int64, len(shape))
		for i := range stored {
			for axis, length := range shape {
				stored[i] = stored[i]*int32(length) + int32(index[axis])
			}
			for axis, length := range shape {
				if index[axis] = (index[axis] + 1) % length; index[axis] != 0 {
					break
				}
			}
			want[i] = int64(i)
		}
		t.Setenv("TMPDIR", spoolDir)
		eachSource(t, fmt.Sprint(shape), npyFile("<i4", true, npyTuple(shape), littleEndian(stored)), true,
			wantValues(int(shape[len(shape)-1]), Batch{Int64: want}))
	}
	if left, _ := filepath.Glob(filepath.Join(spoolDir, "anstar-*")); len(left) > 0 {
		t.Errorf("temporary files are left: %v", left)
	}
}

func TestNPYSamples(t *testing.T) {
	upTo := func(n int64) (list []int64) {
		for k := range n {
			list = append(list, k)
		}
		return list
	}
	for _, c := range []struct {
		files       string
		shape, want []int64
	}{
		{"made/n_be made/n_f2 made/n_f4 made/n_fortran made/n_v2 made/n_v3", []int64{4, 3}, upTo(12)},
		{"npyio/data_float32_2x3_corder npyio/data_float64_2x3_corder npyio/data_int32_2x3_corder " +
			"npyio/data_int64_2x3_corder npyio/data_int8_2x3_corder npyio/data_uint8_2x3_corder", []int64{2, 3}, upTo(6)},
		{"npyio/data_float32_2x3_forder npyio/data_float64_2x3_forder", []int64{2, 3}, []int64{0, 2, 4, 1, 3, 5}},
		{"npyio/data_float64_2x3x4_corder", []int64{2, 3, 4}, upTo(24)},
		{"npyio/data_float64_6x1_corder", []int64{6, 1}, upTo(6)},
	} {
		for name := range strings.FieldsSeq(c.files) {
			got := readFile(latticetest.Testdata(t, "formats", name+".npy"), true)
			if got.err != nil || !slices.Equal(got.layout.Shape, c.shape) || !slices.Equal(got.values.Int64, c.want) {
				t.Errorf("%s: got %+v", name, got)
			}
		}
	}
	got := readFile(latticetest.Testdata(t, "formats", "npyio/nans_inf.npy"), false)
	if text := fmt.Sprint(got.values.Float64); got.err != nil || text != "[NaN -Inf 0 +Inf]" {
		t.Errorf("nans_inf: got %s, %v", text, got.err)
	}
	wantError("scalar")(t, readFile(latticetest.Testdata(t, "formats", "npyio/data_float32_scalar_corder.npy"), false))
}

func TestNPYWriterMatchesNumpy(t *testing.T) {
	path := latticetest.Testdata(t, "data", "glove.npy")
	want, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	in := readFile(path, false)
	var got bytes.Buffer
	write(t, "npy", &got, in.layout, in.values)
	if !bytes.Equal(got.Bytes(), want) {
		t.Errorf("the copy differs, and starts %q", head(got.Bytes(), 128))
	}
}

func TestNPYWriter(t *testing.T) {
	for _, c := range []struct {
		layout       Layout
		batch        Batch
		descr, shape string
	}{
		{Layout{Type: Float64, Width: 2}, Batch{Float64: []float64{1.5, -2}}, "<f8", "(2, 2)"},
		{Layout{Type: Int64, Width: 1}, Batch{Int64: make([]int64, 50000)}, "<i8", "(100000, 1)"},
		{Layout{Type: Float32, Width: 2, Shape: []int64{2, 1, 2}}, Batch{Float32: []float32{1.5, -2}}, "<f4", "(2, 1, 2)"},
	} {
		data := littleEndian(c.batch.Float64) + littleEndian(c.batch.Float32) + littleEndian(c.batch.Int64)
		dict := fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': %s, }", c.descr, c.shape)
		want := npyWithHeader(1, fmt.Sprintf("%-117s\n", dict), data+data)

		var stream bytes.Buffer
		write(t, "npy", &stream, c.layout, c.batch, c.batch)
		f, err := os.Create(filepath.Join(t.TempDir(), "out"))
		if err != nil {
			t.Fatal(err)
		}
		write(t, "npy", f, c.layout, c.batch, c.batch)
		if err := f.Close(); err != nil {
			t.Fatal(err)
		}
		file, err := os.ReadFile(f.Name())
		if err != nil || string(file) != want || stream.String() != want {
			t.Errorf("got file %q (%v) and stream %q, want %.160q", head(file, 160), err, head(stream.Bytes(), 160), want)
		}
	}
}

// FuzzNPY checks that memory follows the file's true size, and that whatever is
// accepted has all its values and survives being written and read again.
func FuzzNPY(f *testing.F) {
	for _, file := range npyHeaderSpellings {
		f.Add(file[len(npyMagic):], true)
	}
	for _, c := range npyFaults {
		f.Add(c.file[len(npyMagic):], false)
	}
	f.Add(npyFile(">f2", true, "(2, 1, 2)", "aabbccdd")[len(npyMagic):], false)
	f.Fuzz(func(t *testing.T, rest string, whole bool) {
		var got result
		if n := allocatedBy(func() { got = readStream(strings.NewReader(npyMagic+rest), whole) }); n > memoryCap+200*uint64(len(rest)) {
			t.Fatalf("allocated %d bytes", n)
		}
		if got.err != nil {
			return
		}
		var file bytes.Buffer
		write(t, "npy", &file, got.layout, got.values)
		again := readStream(&file, whole)
		if again.err != nil || !sameBits(again.values, got.values) || !slices.Equal(again.layout.Shape, got.layout.Shape) {
			t.Fatalf("read %+v, and then %+v", got, again)
		}
	})
}
