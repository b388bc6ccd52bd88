package cli

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/anstar-go/anstar"
	"github.com/anstar-go/anstar/internal/latticetest"
)

// These tests make and take apart .npy files themselves, so that a fault in
// package table cannot cancel itself out.

const npyHeaderBytes = 128

func npyOf[T any](t *testing.T, descr, shape string, values []T) string {
	t.Helper()
	dict := fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': %s, }", descr, shape)
	file, err := binary.Append(fmt.Appendf(nil, "\x93NUMPY\x01\x00\x76\x00%-117s\n", dict), binary.LittleEndian, values)
	if err != nil {
		t.Fatal(err)
	}
	return string(file)
}

func npyValues[T any](t *testing.T, path string, count int) []T {
	t.Helper()
	file, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	values := make([]T, count)
	if n, err := binary.Decode(file[npyHeaderBytes:], binary.LittleEndian, values); err != nil || npyHeaderBytes+n != len(file) {
		t.Fatalf("%s does not hold %d values: %v", path, count, err)
	}
	return values
}

// wantNPY runs closest to a .npy file, and compares every byte of it.
func wantNPY(t *testing.T, want, stdin string, args ...string) {
	t.Helper()
	out := filepath.Join(t.TempDir(), "out.npy")
	runCommand(stdin, append([]string{"closest", "-o", out}, args...)...).wantSuccess(t, "")
	if got, err := os.ReadFile(out); err != nil || !bytes.Equal(got, []byte(want)) {
		t.Errorf("%v: the output differs from the oracle's (%v); it starts %.160q", args, err, got)
	}
}

func wantCSV[F anstar.Float](t *testing.T, want []F, width int, args ...string) {
	t.Helper()
	got := runCommand("", append([]string{"closest"}, args...)...)
	lines := strings.Fields(got.stdout)
	if got.status != exitOK || len(lines)*width != len(want) {
		t.Fatalf("got status %d, %d lines and messages %q", got.status, len(lines), got.stderr)
	}
	for i, line := range lines {
		var row []F
		for cell := range strings.SplitSeq(line, ",") {
			x, err := strconv.ParseFloat(cell, 8*binary.Size(F(0)))
			if err != nil {
				t.Fatal(err)
			}
			row = append(row, F(x))
		}
		if wantRow := want[i*width:][:width]; !slices.Equal(row, wantRow) {
			t.Fatalf("row %d: got %v, want %v", i, row, wantRow)
		}
	}
}

func namedLattice(t *testing.T, name string) anstar.Lattice {
	t.Helper()
	l, err := anstar.Parse(name)
	if err != nil {
		t.Fatal(err)
	}
	return l
}

func TestDistrictsEqualTheOracle(t *testing.T) {
	path := latticetest.Testdata(t, "data", "districts.npy")
	var want latticetest.Answer
	for counts := range slices.Chunk(npyValues[int32](t, path, 4301*8), 8) {
		var num []int64
		var den int64
		for _, c := range counts {
			num, den = append(num, 50*int64(c)), den+int64(c)
		}
		want.Append(anstar.AnStar, latticetest.Closest(anstar.AnStar, latticetest.FromRational(num, den)))
	}
	latticetest.EachKernel(t, func(t *testing.T) {
		wantCSV(t, want.Float64, 8, path, "--resolution", "50")
		wantNPY(t, npyOf(t, "<f8", "(4301, 8)", want.Float64), "", path, "--resolution", "50")
		wantNPY(t, npyOf(t, "<i8", "(4301, 8)", want.Int), "", path, "--resolution", "50", "--integer")
	})
}

func TestGloveEqualsTheOracle(t *testing.T) {
	path := latticetest.Testdata(t, "data", "glove.npy")
	want := latticetest.Solve(namedLattice(t, "A49*"), npyValues[float32](t, path, 5050*50))
	latticetest.EachKernel(t, func(t *testing.T) {
		wantCSV(t, want.Float32, 50, path)
		wantNPY(t, npyOf(t, "<f4", "(5050, 50)", want.Float32), "", path)
		wantNPY(t, npyOf(t, "<i8", "(5050, 50)", want.Int), "", path, "--integer")
	})
}

// Each mode keeps the array's shape, writes its own type, and equals the oracle.
func TestEveryLatticeAndMode(t *testing.T) {
	const shape, vectors, den = "(5, 4, 24)", 60, 12
	for _, l := range latticetest.OfWidth(8) {
		t.Run(l.String(), func(t *testing.T) {
			check := func(want, in string, args ...string) {
				t.Helper()
				wantNPY(t, want, in, append(args, "--block", "8", "--lattice", l.Family().String())...)
			}
			rows64 := latticetest.Rows[float64](l, latticetest.Mixed, vectors, 1)
			answer := latticetest.Solve(l, rows64)
			in, points, forms := npyOf(t, "<f8", shape, rows64), npyOf(t, "<f8", shape, answer.Float64), npyOf(t, "<i8", shape, answer.Int)
			check(points, in)
			check(forms, in, "--integer")
			check(points, forms, "--decode")

			rows32 := latticetest.Rows[float32](l, latticetest.Mixed, vectors, 2)
			check(npyOf(t, "<f4", shape, latticetest.Solve(l, rows32).Float32), npyOf(t, "<f4", shape, rows32))

			num := latticetest.Numerators(l, latticetest.RationalKinds[0], den, vectors, 3)
			var numAsFloats []float32
			for _, k := range num {
				numAsFloats = append(numAsFloats, float32(k))
			}
			points = npyOf(t, "<f8", shape, latticetest.SolveRational(l, num, den).Float64)
			check(points, npyOf(t, "<i8", shape, num), "--den", strconv.Itoa(den))
			check(points, npyOf(t, "<f4", shape, numAsFloats), "--den", strconv.Itoa(den))
		})
	}
}

func TestPlaceInAnArray(t *testing.T) {
	values := make([]int64, 3*20000*4)
	values[(2*20000+7)*4+3] = 1 << 50
	runClosest(npyOf(t, "<i8", "(3, 20000, 4)", values), "--block 2").
		wantFailure(t, exitFailure, "standard input: row 40007, column 3 (index [2, 7, 3]): 1.125899906842624e+15 is out of range")
}
