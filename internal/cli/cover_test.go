package cli

import (
	"math"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
)

func runCover(args string) outcome {
	return runCommand("", append([]string{"cover"}, strings.Fields(args)...)...)
}

// coverPoints runs the command, and reads its pairs of values.
func coverPoints(t *testing.T, args string) (points [][2]float64) {
	t.Helper()
	got := runCover(args)
	if got.status != exitOK || got.stderr != "" {
		t.Fatalf("%s: status %d, messages %q", args, got.status, got.stderr)
	}
	for line := range strings.Lines(got.stdout) {
		x, y, _ := strings.Cut(strings.TrimSuffix(line, "\n"), ",")
		var point [2]float64
		for j, text := range []string{x, y} {
			var err error
			if point[j], err = strconv.ParseFloat(text, 64); err != nil {
				t.Fatalf("%s: %v", args, err)
			}
		}
		points = append(points, point)
	}
	return points
}

func TestCoverLeavesNoGapAsWritten(t *testing.T) {
	t.Chdir(t.TempDir())
	writeFile(t, "g.csv", "2,1.9\n1.9,2\n")
	const bound, steps = 0.003, 40
	for _, flags := range []string{"", "--dtype float32"} {
		args := "--bounds -1000.05:-1000,0:0.03 --metric g.csv --max-error 0.003 " + flags
		points := coverPoints(t, args)
		runCover(args+" --count").wantSuccess(t, strconv.Itoa(len(points))+"\n")
		worst := 0.0
		for at := range (steps + 1) * (steps + 1) {
			x, y, least := -1000-0.05*float64(at/(steps+1))/steps, 0.03*float64(at%(steps+1))/steps, math.Inf(1)
			for _, p := range points {
				dx, dy := x-p[0], y-p[1]
				least = min(least, 2*dx*dx+3.8*dx*dy+2*dy*dy)
			}
			worst = max(worst, math.Sqrt(least))
		}
		if worst > bound || worst < 0.9*bound {
			t.Errorf("%s: the farthest point is %v away", args, worst)
		}
	}
}

func TestCoverOutputs(t *testing.T) {
	t.Chdir(t.TempDir())
	runCover("--bounds 0:1,-0:0,2.5:2.5 --max-error 0.3 --dtype float32").wantSuccess(t, "0.25,0,2.5\n0.75,0,2.5\n")
	runCommand("", "cover", "--bounds", " -1 : 1, 2:4", "--max-error", "2").wantSuccess(t, "0,3\n")

	// More points than one batch holds.
	const args = "--bounds 0:1,0:1 --max-error 0.01"
	points := coverPoints(t, args)
	runCover(args+" --count").wantSuccess(t, strconv.Itoa(len(points))+"\n")
	runCover(args+" --threads 3 -o bank.npy").wantSuccess(t, "")
	for at, v := range npyValues[float64](t, "bank.npy", 2*len(points)) {
		if v != points[at/2][at%2] {
			t.Fatalf("value %d is %v in the file and %v as text", at, v, points[at/2][at%2])
		}
	}

	writeFile(t, "kept.csv", "old")
	if got := runCover("--bounds 0:1 --max-error 0.11 --count -o kept.csv"); got.stdout != "5\n" || !strings.Contains(got.stderr, "kept.csv is left") {
		t.Errorf("--count with -o: got %+v", got)
	}
	wantFile(t, "kept.csv", "old")
}

func TestCoverLimit(t *testing.T) {
	const args = "--bounds 0:1 --max-error 1.1e-9 --count"
	runCover(args).wantFailure(t, exitUsage, "and the limit is 100000000; use a larger --max-error or a smaller box, or raise the limit with --max-points")
	if got := runCover(args + " --max-points 1e9"); !strings.HasPrefix(got.stdout, "45454") {
		t.Errorf("with a higher limit: got %+v", got)
	}
}

func TestCoverMistakes(t *testing.T) {
	t.Chdir(t.TempDir())
	for name, text := range map[string]string{"three": "1,0,0\n0,1,0\n0,0,1\n", "lopsided": "1,0.5\n0,1\n", "saddle": "1,2\n2,1\n", "nan": "1,0\n0,nan\n"} {
		writeFile(t, name+".csv", text)
	}
	const square = "--max-error 0.1 --bounds 0:1,0:1 "
	for status, cases := range map[int]map[string]string{
		exitUsage: {
			"--max-error 1":                          "give --bounds",
			"--bounds 0:1":                           "give --max-error",
			"--bounds 0,1":                           `side 1 is "0"; write LO:HI`,
			"--bounds 0:1,":                          `side 2 is ""`,
			"--bounds 0:0.1:1":                       `side 1 is "0:0.1:1"`,
			"--bounds 0:1,2:1":                       "put the lower end first",
			"--bounds 0:1,0:inf":                     `side 2: "inf" is not a finite number`,
			"--bounds 1_0:20":                        `side 1: "1_0" is not a finite number`,
			"--bounds 0:1 0:1":                       "with commas and no spaces",
			"--bounds 0:1 --bounds 0:1":              "give it once",
			"--bounds 0:1 --max-error 0":             "use a number above 0",
			"--bounds 0:1 --max-error 1e-200":        "must be from 1e-150",
			"--bounds 1e15:1e16 --max-error 0.1":     "too fine for float64",
			"--bounds 0:1,0:1,0:1 --max-error 1e-05": "the cover has about 3.5e+14",
			square + "--max-points 5":                "and the limit is 5;",
			square + "--max-points 0":                "use a whole number from 1",
			square + "--metric=":                     "name is empty",
		},
		exitFailure: {
			square + "--metric missing.csv":  "missing.csv",
			square + "--metric three.csv":    "three.csv: the metric has 3 rows of 3 values; give 2 rows of 2",
			square + "--metric lopsided.csv": "lopsided.csv: bad metric: it is not symmetric",
			square + "--metric saddle.csv":   "saddle.csv: bad metric: it is not positive definite",
			square + "--metric nan.csv":      "nan.csv: row 1, column 1",
		},
	} {
		for args, want := range cases {
			got := runCover("-o out.npy " + args)
			got.wantFailure(t, status, want)
			if files, _ := filepath.Glob("*out*"); got.stdout != "" || len(files) > 0 {
				t.Errorf("%s: wrote %q and files %v", args, got.stdout, files)
			}
		}
	}
}
