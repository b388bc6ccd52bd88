package cli

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/anstar-go/anstar/internal/curve"
	"github.com/anstar-go/anstar/internal/latticetest"
	"github.com/anstar-go/anstar/internal/table"
)

const townVotes = "town,yes,no\nnorth,30,10\nsouth,5,5\nwest,0,7\n"

func mustRun(t *testing.T, stdin, args string) outcome {
	t.Helper()
	got := runCommand(stdin, strings.Fields(args)...)
	if got.status != exitOK {
		t.Fatalf("%s: got status %d and %q", args, got.status, got.stderr)
	}
	return got
}

func TestCompressThroughPipes(t *testing.T) {
	packed := mustRun(t, townVotes, "compress --max-error 0.01")
	for _, want := range []string{"3 rows in ", "ratio ", "bits a row", "worst 0, mean 0"} {
		if !strings.Contains(packed.stderr, want) {
			t.Errorf("got the report %q, want %q in it", packed.stderr, want)
		}
	}
	runCommand(packed.stdout, "decompress").wantSuccess(t, townVotes)
	runCommand(packed.stdout, "decompress", "--rows", "1:2").wantSuccess(t, "town,yes,no\nsouth,5,5\n")
	runCommand(packed.stdout, "decompress", "--rows", "3:").wantFailure(t, exitFailure, "starts past the last row")
	if got := mustRun(t, packed.stdout, "info").stdout; !strings.Contains(got, "max-error") || !strings.Contains(got, "town") {
		t.Errorf("info gave %q", got)
	}

	packed = mustRun(t, townVotes, "compress --max-error 0.001 --simplex --keep-zeros --quiet")
	runCommand(packed.stdout, "decompress").wantSuccess(t, "town,yes,no\nnorth,0.75,0.25\nsouth,0.5,0.5\nwest,0,1\n")
}

func TestCompressRefusals(t *testing.T) {
	t.Chdir(t.TempDir())
	old := writeFile(t, "old.anz", "old")
	for _, c := range []struct {
		args, stdin string
		status      int
		want        string
	}{
		{"compress", "1,2", exitUsage, "give --max-error E"},
		{"compress --max-error 0", "1,2", exitUsage, "above 0"},
		{"compress --max-error 1 --rmse 1", "1,2", exitUsage, "give one of them"},
		{"compress --rmse 1 --simplex", "1,2", exitUsage, "in place of --rmse"},
		{"compress --rmse 1 --keep-zeros", "1,2", exitUsage, "add --simplex"},
		{"compress --max-error 1 --simplex", "1,2\n\n3,-4\n", exitFailure, "line 3, column 2"},
		{"compress --max-error 1e-20 --simplex", "1,2", exitFailure, "float64"},
		{"compress --max-error 0.1 --dtype float32", "1,2\n1000000001,2\n", exitFailure, "row 1 (counting from 0)"},
		{"decompress --to csv", "1,2", exitFailure, "not an .anz file"},
		{"decompress --to csv", "\x89ANZ\x07", exitFailure, "version 7"},
		{"decompress --rows 5:2", "", exitUsage, "A below B"},
	} {
		runCommand(c.stdin, strings.Fields(c.args+" -o "+old)...).wantFailure(t, c.status, c.want)
		wantFile(t, old, "old")
	}
}

func TestDamageAndSalvage(t *testing.T) {
	const blockRows = 1 << 18
	packed := mustRun(t, strings.Repeat("1\n", blockRows)+"2\n3\n", "compress --max-error 0.001").stdout
	at := strings.IndexByte(packed, 'B') + 12
	bad := packed[:at] + string([]byte{^packed[at]}) + packed[at+1:]
	runCommand(bad, "decompress").wantFailure(t, exitFailure, "--salvage")
	if got := mustRun(t, bad, "decompress --salvage --quiet"); got.stdout != "2\n3\n" || !strings.Contains(got.stderr, fmt.Sprint("rows 0:", blockRows, " are lost")) {
		t.Errorf("got %.200v", got)
	}
}

func readFloats(t *testing.T, name string) (values []float64, width int) {
	t.Helper()
	r, err := table.Open(name, table.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = r.Close() }()
	b, err := r.ReadAll(1 << 24)
	if err != nil {
		t.Fatal(err)
	}
	return append(widen(nil, b.Float32), b.Float64...), r.Layout().Width
}

func TestSizesOfRealData(t *testing.T) {
	if testing.Short() {
		t.Skip("the sets take seconds")
	}
	for _, c := range []struct {
		name, flag  string
		bound, bits float64
	}{
		{"room", "", 0.001, 16}, {"imu", "", 0.01, 28.5}, {"glove", "", 0.25, 204}, {"sift", "", 25, 360},
		{"hog16", "--simplex", 0.01, 67.5}, {"districts", "--simplex", 0.01, 19.3},
		{"softmax", "--simplex", 0.01, 21}, {"ferplus", "--simplex", 0.01, 11.2},
	} {
		name, back := latticetest.Testdata(t, "data", c.name+".npy"), t.TempDir()+"/back.npy"
		packed := mustRun(t, "", fmt.Sprint("compress ", name, " --max-error ", c.bound, " ", c.flag)).stdout
		mustRun(t, packed, "decompress -o "+back)
		x, width := readFloats(t, name)
		got, _ := readFloats(t, back)
		if bits := float64(8*len(packed)*width) / float64(len(x)); bits > c.bits || len(got) != len(x) {
			t.Fatalf("%s: %.2f bits a row, and %d values of %d", c.name, bits, len(got), len(x))
		}
		for at := 0; at < len(x); at += width {
			sum, distance := 0.0, 0.0
			for _, v := range x[at:][:width] {
				sum += v
			}
			for j, v := range x[at:][:width] {
				if c.flag != "" {
					v /= sum
				}
				distance = math.Hypot(distance, v-got[at+j])
			}
			if !(distance <= c.bound) {
				t.Fatalf("%s: row %d moved by %v", c.name, at/width, distance)
			}
		}
	}
}

func TestCurve(t *testing.T) {
	t.Chdir(t.TempDir())
	var rows strings.Builder
	for i := range 300 {
		fmt.Fprintf(&rows, "%v,%v\n", 2+math.Sin(float64(i*i)), 2+math.Cos(float64(i)))
	}
	var points []curve.Point
	if err := json.Unmarshal([]byte(mustRun(t, rows.String(), "curve --max-error 0.01,0.1 --json").stdout), &points); err != nil || len(points) != 2 {
		t.Fatalf("got %v and %v", points, err)
	}
	for i, bound := range []float64{0.1, 0.01} {
		size := len(mustRun(t, rows.String(), fmt.Sprint("compress --max-error ", bound)).stdout)
		if p := points[i]; p.Bound != bound || p.Bits != 8*float64(size)/300 || p.Worst > bound || p.PeerBits < p.Bits/2 {
			t.Errorf("got %+v, where compress writes %d bytes", p, size)
		}
	}

	lines := slices.Collect(strings.Lines(mustRun(t, rows.String(), "curve --simplex --plot c.svg").stdout))
	if svg, err := os.ReadFile("c.svg"); err != nil || len(lines) != 11 || !strings.Contains(string(svg), "round + zstd") {
		t.Errorf("got %q, and a plot of %d bytes (%v)", lines, len(svg), err)
	}
	runCommand("1,2\n3,-4\n", "curve", "--simplex").wantFailure(t, exitFailure, "line 2, column 2")
	runCommand("1,2\n", "curve", "--max-error", "1,,2").wantFailure(t, exitUsage, "commas between them")
	runCommand("1,2\n", "curve", "--plot", "c.png").wantFailure(t, exitUsage, "ends in .svg")
}
