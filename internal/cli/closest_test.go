package cli

import (
	"bufio"
	"fmt"
	"io"
	"path/filepath"
	"strings"
	"testing"
)

func runClosest(stdin, args string) outcome {
	return runCommand(stdin, append([]string{"closest"}, strings.Fields(args)...)...)
}

const thirds = "0.6666666666666666,-0.3333333333333333,-0.3333333333333333\n"

func TestClosest(t *testing.T) {
	for _, c := range []struct{ args, in, want string }{
		{"", "0.9,0.05,0.05", thirds},
		{"- -o -", "0.25,-0.25\n0.75,-0.75\n", "0,0\n0.5,-0.5\n"},
		{"", "0.5,5e-324\n0.5,-5e-324\n", "0,0\n0.5,-0.5\n"},
		{"--lattice an", "3e9,-1.5e9,-1.5e9", "3000000000,-1500000000,-1500000000\n"},
		{"--lattice zn", "0.49999999999999994,0.5,-0.5,-0.2", "0,0,-1,0\n"},
		{"--lattice dn", "2147483649,0", "2147483648,0\n"},
		{"--lattice dnstar", "0.4,0.6,1.4", "0.5,0.5,1.5\n"},
		{"--lattice E8", "0.9,0.4,0.1,0,0,0,0,0,.5,.5,.5,.5,.5,.5,.5,-.4", "1,1,0,0,0,0,0,0" + strings.Repeat(",0.5", 8) + "\n"},
		{"--lattice e8 --block 8 --integer", "0.9,0.4,0.1,0,0,0,0,0", "2,2,0,0,0,0,0,0\n"},
		{"--block 2", "0.25,-0.25,0.75,-0.75", "0,0,0.5,-0.5\n"},
		{"--integer", "0.9,0.05,0.05", "1,0,0\n"},
		{"--decode", "1,0,0\n8.0,7,0.7e1\n", thirds + thirds},
		{"--decode --resolution 50 --quiet", "1,0,0", thirds},
		{"--den 20", "18,1,1", thirds},
		{"--den 010 --lattice zn", "14,16", "1,2\n"},
		// 2^53+1 over 2^54 is just past a half, and a float would make it a tie.
		{"--den 18014398509481984 --lattice zn", "9007199254740993,9007199254740992", "1,0\n"},
		{"--resolution 2", "0,1,1,1", "-0.75,0.25,0.25,0.25\n"},
		{"--resolution 1e1 --lattice zn --block 2 --integer", "1,4,30,70", "2,8,3,7\n"},
		{"--resolution 1 --lattice zn", "9223372036854775806,1", "1,0\n"},
	} {
		t.Run(c.args, func(t *testing.T) { runClosest(c.in, c.args).wantSuccess(t, c.want) })
	}
}

func TestShippedSample(t *testing.T) {
	runCommand("", "closest", filepath.Join("..", "..", "examples", "points.csv"), "--integer").
		wantSuccess(t, "1,0,0\n1,0,1\n0,0,0\n3,0,-1\n0,2,-1\n")
}

func TestBadData(t *testing.T) {
	const most = "9223372036854775807"
	for _, c := range []struct{ args, in, message, written string }{
		{"", "", "standard input: there are no rows", ""},
		{"missing.csv", "", "cannot read missing.csv: ", ""},
		{"", "1,1\n2,2,2\n", "standard input: line 2, column 3: the row has 3 values", "0,0\n"},
		{"", "1,1\n\n\n2,nan\n3,x\n", "line 4, column 2: NaN is not finite; replace it", "0,0\n"},
		{"--integer", "1,1\n-inf,2\n", "line 2, column 1: -Inf is not finite", "0,0\n"},
		{"", "1,1125899906842624", "line 1, column 2: 1.125899906842624e+15 is out of range: the magnitude must be below 2^50; scale", ""},
		{"--block 2", "1,1,2,2\n1,1,2,nan\n", "line 2, column 4: NaN", "0,0,0,0\n"},
		{"", "1\n", "line 1: the row has 1 value, and anstar takes 2 to 1048576 values", ""},
		{"", "1,abc,3\n", `line 1, column 2: "abc" is not a number`, ""},
		{"", "name;x;y\na;1;1\nb;2;nan\n", "line 3, column 3: NaN", "name,x,y\na,0,0\n"},
		{"--lattice e8", "\n1,2,3\n", "line 2: the row has 3 values, and e8 takes a multiple of 8", ""},
		{"--block 2", "1,2,3\n", "the row has 3 values, and --block 2 takes a multiple of 2; choose a block that divides 3", ""},
		{"--den 2", "1,1\n1,0.5\n", "line 2, column 2: 0.5 is not a whole number", "0,0\n"},
		{"--den 2", "1,1\n1,2251799813685248\n", "line 2, column 2: 2251799813685248/2 is out of range", "0,0\n"},
		{"--resolution 4", "1,1\n1,-1\n", "line 2, column 2: count -1 is negative", "0,0\n"},
		{"--resolution 4", "1,3.0000000000000000001\n", "column 2: 3.0000000000000000001 is not a whole number", ""},
		{"--resolution 4 --integer", "1,1\n0,0\n", "line 2: the counts are all zero", "0,0\n"},
		{"--resolution 4 --block 2", "1,1,1,1\n1,1,0,0\n", "line 2, column 3: in the block of 2 that starts here: the counts are all zero", "0,0,0,0\n"},
		{"--resolution 2", "1,4611686018427387904\n", "column 2: count 4611686018427387904 times --resolution 2 does not fit", ""},
		{"--resolution 4", "1,4611686018427387904\n", "column 2: count 4611686018427387904 times --resolution 4 does not fit", ""},
		{"--resolution 1", most + ",1,1\n", "column 2: the sum of the counts", ""},
		{"--resolution 1125899906842624", "1,1\n0,1\n", "line 2, column 2: 1125899906842624/1 is out of range: the magnitude must be below 2^50; lower the resolution", "0,0\n"},
		{"--decode --lattice dn", "1,1\n1,2\n", "line 2: not in the lattice", "1,1\n"},
		{"--decode --lattice dn --block 2", "1,1,1,2\n", "line 1, column 3: in the block of 2", ""},
		{"--decode", "0,4503599627370496\n", "column 2: 4503599627370496 is out of range", ""},
	} {
		t.Run(c.message, func(t *testing.T) {
			got := runClosest(c.in, c.args)
			got.wantFailure(t, exitFailure, c.message)
			if got.stdout != c.written {
				t.Errorf("wrote %q before the fault, want %q", got.stdout, c.written)
			}
		})
	}
}

func TestFaultInALaterBatch(t *testing.T) {
	const rows = 50000
	got := runClosest(strings.Repeat("1,1,2,2\n\n", rows)+"1,1,inf,2\n", "--block 2")
	got.wantFailure(t, exitFailure, fmt.Sprintf("line %d, column 3: +Inf", 2*rows+1))
	if got.stdout != strings.Repeat("0,0,0,0\n", rows) {
		t.Errorf("wrote %d bytes before the fault, want %d", len(got.stdout), 8*rows)
	}
}

func TestLongestVector(t *testing.T) {
	row := "1" + strings.Repeat(",0", maxVectorLength-1)
	runClosest(row, "--integer").wantSuccess(t, row+"\n")
	runClosest(row+",0", "").wantFailure(t, exitFailure, "anstar takes 2 to 1048576 values; split the row into vectors with --block")
	runClosest(row+","+row, "--integer --block 1048576").wantSuccess(t, row+","+row+"\n")
}

func TestNotesAndQuiet(t *testing.T) {
	for args, want := range map[string]string{
		"--lattice zn":                  "line 1: 0,1,... was read as a row of data",
		"--lattice zn --decode --den 7": "--decode does not use --den",
	} {
		const rows = "0,1\n2,3\n"
		if got := runClosest(rows, args); got.status != exitOK || got.stdout != rows || !strings.Contains(got.stderr, want) {
			t.Errorf("%s: got %+v, want the note %q", args, got, want)
		}
		runClosest(rows, args+" --quiet").wantSuccess(t, rows)
	}
}

// A program may write a row and wait for its point. If the command waited for
// more input instead, this test would never end.
func TestAnswersEachRowOfAPipe(t *testing.T) {
	stdin, feed := io.Pipe()
	points, stdout := io.Pipe()
	status := make(chan int)
	go func() { status <- Run([]string{"closest", "--lattice", "zn"}, stdin, stdout, io.Discard) }()
	lines := bufio.NewScanner(points)
	for k := 1; k <= 3; k++ {
		fmt.Fprintf(feed, "%d.2\n", k)
		if lines.Scan(); lines.Text() != fmt.Sprint(k) {
			t.Errorf("got %q, want %d", lines.Text(), k)
		}
	}
	if err := feed.Close(); err != nil || <-status != exitOK {
		t.Errorf("the command failed: %v", err)
	}
}
