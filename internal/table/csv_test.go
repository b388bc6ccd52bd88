package table

import (
	"bytes"
	"encoding/csv"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"
)

var csvSpellings = map[string]string{
	"plain":            "1.5,-2\n300,0.25\n",
	"no last newline":  "1.5,-2\n300,0.25",
	"CRLF":             "1.5,-2\r\n300,0.25\r\n",
	"CR CR LF":         "1.5,-2\r\r\n300,0.25\r\r\n",
	"BOM":              "\ufeff1.5,-2\n300,0.25\n",
	"BOM and quotes":   "\ufeff\"1.5\",\"-2\"\r\n\" 300 \", \"0.25\"",
	"spaces":           " 1.5 , -2\t\n300,\t0.25  \n",
	"blank lines":      "\ufeff\n\n1.5,-2\n \t\r\n300,0.25\n\n\n",
	"other spellings":  "+15E-1,-2.\n3e+2,.25\n",
	"numpy's spelling": "1.500000000000000000e+00,-2.000000000000000000e+00\n3.000000000000000000e+02,2.500000000000000000e-01\n",
}

func TestCSVSpellings(t *testing.T) {
	for name, content := range csvSpellings {
		eachSource(t, name, content, false, wantValues(2, Batch{Float64: []float64{1.5, -2, 300, 0.25}}))
	}
	eachSource(t, "extremes", "5e-324,1e-400,-0,-inf", false,
		wantValues(4, Batch{Float64: []float64{5e-324, 0, math.Copysign(0, -1), math.Inf(-1)}}))
	eachSource(t, "whole", "9007199254740993,\"3.0\", 1e3", true, wantValues(3, Batch{Int64: []int64{1<<53 + 1, 3, 1000}}))
}

var csvFaults = map[string]string{
	"":                        "in: there are no rows",
	"\ufeff \n\r\n":           "in: there are no rows",
	"1,2,3\n\n4,5\n6,7,8\n":   "line 3, column 3: the row has 2 values, but line 1 has 3; give every row",
	"\n1,2\n4,5,6\n":          "line 3, column 3: the row has 3 values, but line 2 has 2",
	"1,2,3\n4":                "line 2, column 2: the row has 1 value, but line 1 has 3; the file may have been cut",
	"1,2\n3,O.7\n":            `line 2, column 2: "O.7" is not a number; correct it`,
	"cat,1,2\n":               `line 1, column 1: "cat" is not a number; correct it, or remove the column`,
	"1,0x1p4\n":               `column 2: "0x1p4" is not a number; write a plain decimal`,
	"1,1_000\n":               `column 2: "1_000" is not a number`,
	"1,-1e999\n":              "column 2: -1e999 is too large for a float64",
	"x1,x2\n1,2\n":            `line 1, column 1: "x1" is not a number, and the line looks like a header`,
	",0,1\n0,0.5,1\n":         "line 1, column 1: the cell is empty; fill it in, or if this is the header over a pandas",
	"0,1,2\n1,1,1\n0.5,1,2\n": "line 1: 0,1,... above rows of fractions may be the header",
	"# x,y\n1,2\n":            "line 1, column 1: the line is a comment",
	"#DIV/0!,2\n":             "spreadsheet's error value",
	"#N/A,2\n":                "marks a missing value",
	"1,2\n3,NA\n":             `line 2, column 2: "NA" marks a missing value`,
	"sep=,\n1,2\n":            "names a separator",
	"1.5;2\n":                 "semicolons between values; separate them with commas",
	"1,5;2,5\n":               "semicolons between values, and perhaps decimal commas",
	"1.5\t2\n":                "tabs between values;",
	"1,5\t2,5\n":              "tabs between values, and perhaps decimal commas",
	"1|2\n":                   "vertical bars",
	"1.5  -2\n":               "has a space between numbers",
	"1,5 2,5\n":               "has a space between numbers",
	"1,\"2,5\"\n":             `column 2: "2,5" has a decimal comma`,
	"1,2\r3,4\r":              "a carriage return stands alone",
	"[1, 2]\n":                "JSON",
	"1,2,\n":                  "column 3: the cell is empty, since the line ends with a comma",
	"1,2,3\n4,,6\n":           "line 2, column 2: the cell is empty; fill it in",
	"1,2,3\n4,5,\n":           "line 2, column 3: the cell is empty; fill it in",
	"1\n\"\"\n":               "line 2, column 1: the cell is empty",
	"1,2\n,\n":                "line 2, column 1: the line has only commas",
	"1,\"2\n3\",4\n":          "line 1, column 2: \"\\\"2\" has a quote that is not closed",
	"1,\u22122\n":             "Unicode minus",
	"1,2\n\ufeff3,4\n":        "line 2, column 1: \"\\ufeff3\" has an invisible character",
	"1,2\xb0\n":               "nor UTF-8",

	"1," + strings.Repeat("1", 801): "column 2: 1111111111111111111111111111111111111111... is longer than 800",
	strings.Repeat("1.5;", 300):     "semicolons",
}

func TestCSVFaults(t *testing.T) {
	for content, want := range csvFaults {
		eachSource(t, want, content, false, wantError(want))
	}
	for content, want := range map[string]string{
		"1,2\n3,3.0000000000000000001\n": "line 2, column 2: 3.0000000000000000001 is not a whole number",
		"1,9223372036854775808\n":        "line 1, column 2: 9223372036854775808 does not fit",
		"1,NaN\n":                        "column 2: NaN is not finite",
		"1;2\n":                          "semicolons",
	} {
		eachSource(t, want, content, true, wantError(want))
	}
}

func TestCSVDoubts(t *testing.T) {
	for content, want := range map[string]string{
		"0,1,2\n3,4,5\n":        "line 1: 0,1,... was read as a row of data",
		"0,9\n0,05\n0,07\n":     "line 2, column 1: 0,05 was read as two values",
		"5,1,000.5\n":           "line 1, column 2: 1,000.5 was read as two values",
		"0,1,2\n\n":             "",
		"0.0,1,2\n0.5,1,2\n":    "",
		"007,012\n1, 05\n":      "",
		"1.5,05\n10,0\n1,0.5\n": "",
	} {
		eachSource(t, content, content, false, func(t *testing.T, got result) {
			if got.err != nil || len(got.notes) != min(1, len(want)) || !strings.Contains(strings.Join(got.notes, ""), want) {
				t.Errorf("got notes %q, error %v; want note %q", got.notes, got.err, want)
			}
		})
	}
}

func TestCSVGivesTheRowsBeforeAFault(t *testing.T) {
	const rows = 3 * batchValues
	eachSource(t, "late", strings.Repeat("1,2\n", rows)+"3,x\n", false, func(t *testing.T, got result) {
		wantError("line "+strconv.Itoa(rows+1)+", column 2")(t, got)
		if got.values.Len() != 2*rows {
			t.Errorf("got %d values, want %d", got.values.Len(), 2*rows)
		}
	})
}

func TestCSVLongRows(t *testing.T) {
	want := Batch{Int64: make([]int64, 2<<20)}
	for i := range want.Int64 {
		want.Int64[i] = int64(i) - 7
	}
	var text bytes.Buffer
	write(t, "csv", &text, Layout{Type: Int64, Width: 1 << 20}, want)
	wantValues(1<<20, want)(t, readStream(&text, true))

	wantError("line 1: a row has 16777217 values, and the limit is 16777216")(t,
		readStream(strings.NewReader(strings.Repeat(",", maxWidth)), false))
}

type endlessDigits struct{}

func (endlessDigits) Read(p []byte) (int, error) {
	return copy(p, bytes.Repeat([]byte("1"), len(p))), nil
}

func TestCSVEndlessLine(t *testing.T) {
	if testing.Short() || strconv.IntSize == 32 {
		t.Skip("needs 1 GB of address space")
	}
	wantError("line 2: the line is longer than 256 MiB")(t, readStream(io.MultiReader(strings.NewReader("1\n"), endlessDigits{}), false))
}

func TestCSVWriter(t *testing.T) {
	for _, c := range []struct {
		typ   Type
		batch Batch
		want  string
	}{
		{Float64, Batch{Float64: []float64{2. / 3, 0, 1e6, 1 << 51, 1e-300, -1e21}}, "0.6666666666666666,0\n1000000,2251799813685248\n1e-300,-1e+21\n"},
		{Float32, Batch{Float32: []float32{2. / 3, 0.1}}, "0.6666667,0.1\n"},
		{Int64, Batch{Int64: []int64{math.MinInt64, 1<<53 + 1}}, "-9223372036854775808,9007199254740993\n"},
	} {
		var got strings.Builder
		write(t, "csv", &got, Layout{Type: c.typ, Width: 2}, c.batch, c.batch)
		if got.String() != c.want+c.want {
			t.Errorf("got %q, want %q twice", got.String(), c.want)
		}
	}
}

// FuzzCSV checks that whatever is accepted is what encoding/csv and strconv read.
func FuzzCSV(f *testing.F) {
	for _, content := range csvSpellings {
		f.Add(content)
	}
	for content := range csvFaults {
		f.Add(content)
	}
	f.Fuzz(func(t *testing.T, content string) {
		if strings.HasPrefix(content, npyMagic) {
			return
		}
		got, whole := readStream(strings.NewReader(content), false), readStream(strings.NewReader(content), true)
		if got.err != nil {
			if whole.err == nil {
				t.Fatalf("read as whole numbers, but not as floats: %v", got.err)
			}
			return
		}
		// No number that is accepted holds a space, so dropping them changes none.
		plain := strings.NewReplacer(" ", "", "\t", "", "\r", "").Replace(strings.TrimPrefix(content, "\ufeff"))
		records, err := csv.NewReader(strings.NewReader(plain)).ReadAll()
		if err != nil {
			t.Fatalf("accepted, but encoding/csv says: %v", err)
		}
		want := slices.Concat(records...)
		if got.layout.Width != len(records[0]) || got.values.Len() != len(want) {
			t.Fatalf("got %v in rows of %d, want %q", got.values, got.layout.Width, records)
		}
		for i, x := range got.values.Float64 {
			if y, err := strconv.ParseFloat(want[i], 64); !math.IsNaN(x) && (err != nil || x != y) {
				t.Fatalf("read %q as %v", want[i], x)
			}
			if whole.err == nil && float64(whole.values.Int64[i]) != x {
				t.Fatalf("read %q as the whole number %d", want[i], whole.values.Int64[i])
			}
		}
	})
}
