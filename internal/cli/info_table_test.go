package cli

import (
	"path/filepath"
	"reflect"
	"testing"
)

func TestInfoOfATable(t *testing.T) {
	const rows = "Run 1\n\nid;x;y\na;1,5;nan\nb;-2;inf\n"
	const want = `format   csv
shape    2 x 2 (2 rows of 2 values)
type     text, read as float64
values   -2 to 1.5; 1 NaN, 1 infinite
columns  x  -2 to 1.5
         y  no finite value; 1 NaN, 1 infinite
labels   id
read as  semicolons separate the cells
         commas mark the decimals
         line 3 is the header
         the rows start on line 4; left out above them: line 1 ("Run 1")
         the data is 2 columns (x, y); labels: id
`
	runCommand(rows, "info").wantSuccess(t, want)
	runCommand("", "info", writeFile(t, filepath.Join(t.TempDir(), "rows"), rows), "--threads", "3").wantSuccess(t, want)
	runCommand("1,2\n3\n", "info", "-").wantFailure(t, exitFailure, "line 2, column 2")
}

func TestInfoOfATableAsJSON(t *testing.T) {
	t.Chdir(t.TempDir())
	runClosest("9007199254740993,-6", "--lattice zn --den 1000 --integer -o forms.npy.gz").wantSuccess(t, "")
	want := map[string]any{
		"format": "npy", "compression": "gzip", "shape": []any{1.0, 2.0}, "rows": 1.0, "width": 2.0, "stored_type": "int64", "type": "float64",
		"min": 0.0, "max": 9007199254741.0, "nan": 0.0, "infinite": 0.0, "columns": nil, "labels": []any{}, "details": []any{},
	}
	if got := jsonReport(t, "info forms.npy.gz"); !reflect.DeepEqual(got, want) {
		t.Errorf("got %v\nwant %v", got, want)
	}
}
