package cli

import (
	"fmt"
	"strings"
	"testing"

	"github.com/anstar-go/anstar/internal/latticetest"
)

func TestFlagsForRows(t *testing.T) {
	const rows = "t;name;x\n0,4;=a;1,6\n1,4;b;16777217\n"
	for args, want := range map[string]string{
		"":                                     "t,name,x\n0,'=a,2\n1,b,16777217\n",
		"--raw-text --columns x":               "name,x\n=a,2\nb,16777217\n",
		"--dtype float32 --to TSV":             "t\tname\tx\n0\t'=a\t2\n1\tb\t16777216\n",
		"--to jsonl --columns :1":              `{"values":[0],"name":"=a"}` + "\n" + `{"values":[1],"name":"b"}` + "\n",
		"--to word2vec --header yes":           "2 2\n=a 0 2\nb 1 16777217\n",
		"--delimiter ; --decimal , --to glove": "=a 0 2\nb 1 16777217\n",
	} {
		runClosest(rows, "--lattice zn --quiet "+args).wantSuccess(t, want)
	}
	for args, want := range map[string]string{
		"--columns x,,t":             "list names, numbers from 0 or ranges",
		"--from xlsx":                "use csv, ",
		"--to npz":                   "use one of csv, ",
		"--header maybe":             "use yes or no",
		"--delimiter 1":              "use tab, space",
		"--to fvecs --dtype float64": "cannot hold float64",
		"--integer --dtype float32":  "whole numbers",
	} {
		runClosest(rows, args).wantFailure(t, exitUsage, want)
	}
}

func TestValueThatTheOutputCannotHold(t *testing.T) {
	t.Chdir(t.TempDir())
	writeFile(t, "out.ivecs", "old")
	runClosest("1,1,1\n0.9,0.05,0.05\n", "-o out.ivecs").wantFailure(t, exitFailure, "line 2, column 1: the result 0.6666666666666666 is not a whole number")
	wantFile(t, "out.ivecs", "old")
}

func TestSameBytesOnAnyThreads(t *testing.T) {
	var rows strings.Builder
	for i := range 12_000 {
		fmt.Fprintf(&rows, "row %d,%d.25,0.%07d,-%d.5\n", i, i, i*i%9999991, i%977)
	}
	want := runClosest(rows.String(), "--quiet --threads 1")
	if lines := strings.Split(want.stdout, "\n"); len(lines) != 12_001 || !strings.HasPrefix(lines[11_999], "row 11999,") {
		t.Fatalf("got %d lines and %q", len(lines), want.stderr)
	}
	runClosest(rows.String(), "--quiet --threads 5").wantSuccess(t, want.stdout)
}

func TestRealTablesWithHeaders(t *testing.T) {
	votes := runCommand("", "closest", latticetest.Testdata(t, "data", "fer2013new.csv"), "--resolution", "10")
	const start = "Usage,Image name,neutral,happiness,surprise,sadness,anger,disgust,fear,contempt,unknown,NF\n" +
		"Training,fer0000000.png,3,-1,-1,0,2,1,-1,-1,-1,-1\n"
	if votes.status != exitOK || !strings.HasPrefix(votes.stdout, start) || strings.Count(votes.stdout, "\n") != 35888 {
		t.Errorf("got %.300q and %q", votes.stdout, votes.stderr)
	}
	sensors := latticetest.Testdata(t, "data", "sensor_data.csv")
	byRange := runCommand("", "closest", sensors, "--columns", "7:10")
	const names = "Magnetometer X (uT),Magnetometer Y (uT),Magnetometer Z (uT)"
	if !strings.HasPrefix(byRange.stdout, names+"\n23.666666666666668,8.666666666666666,-32.333333333333336\n") || !strings.Contains(byRange.stderr, "left out: Time (s), ") {
		t.Errorf("got %.300q and %q", byRange.stdout, byRange.stderr)
	}
	runCommand("", "closest", sensors, "--columns", names, "--quiet").wantSuccess(t, byRange.stdout)
}
