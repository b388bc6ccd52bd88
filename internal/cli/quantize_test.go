package cli

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/anstar-go/anstar"
	"github.com/anstar-go/anstar/internal/table"
	"github.com/anstar-go/anstar/quant"
	"github.com/anstar-go/anstar/simplex"
)

func runQuantize(stdin, args string) outcome {
	return runCommand(stdin, append([]string{"quantize"}, strings.Fields(args)...)...)
}

// quantized returns the output of a run that must succeed.
func quantized(t *testing.T, stdin, args string) string {
	t.Helper()
	got := runQuantize(stdin, args)
	if got.status != exitOK {
		t.Fatalf("%s: status %d: %s", args, got.status, got.stderr)
	}
	return got.stdout
}

func quantizeText[T any](values []T, width int) string {
	var text strings.Builder
	for i, v := range values {
		fmt.Fprint(&text, v)
		text.WriteByte(",\n"[(i%width+1)/width])
	}
	return text.String()
}

func wantQuantizeValues[T int64 | uint64 | float32 | float64](t *testing.T, what, text string, want []T) {
	t.Helper()
	cells := strings.FieldsFunc(text, func(r rune) bool { return r == ',' || r == '\n' })
	if len(cells) != len(want) {
		t.Fatalf("%s: got %d values, want %d", what, len(cells), len(want))
	}
	for i, cell := range cells {
		var v T
		if _, err := fmt.Sscan(cell, &v); err != nil || v != want[i] {
			t.Fatalf("%s: value %d is %s, want %v", what, i, cell, want[i])
		}
	}
}

func quantizeInput(count int) []float64 {
	rng, values := rand.New(rand.NewPCG(1, 2)), make([]float64, count)
	for i := range values {
		values[i] = float64(rng.IntN(2000)) / 64 // exact in float32
	}
	return values
}

func mustQuantize(t *testing.T, errs ...error) {
	t.Helper()
	for _, err := range errs {
		if err != nil {
			t.Fatal(err)
		}
	}
}

func TestQuantizeByHand(t *testing.T) {
	// Z^1 has the covering radius 1/2, so this bound gives steps of 1023.
	const flags = "--lattice zn --max-error 512 "
	runQuantize("1000\n-3000\n511\n", flags).wantSuccess(t, "1023\n-3069\n0\n")
	runQuantize("1000\n-3000\n511\n", flags+"--emit index").wantSuccess(t, "1\n-3\n0\n")
	runQuantize("1000\n-3000\n511\n", flags+"--emit error").wantSuccess(t, "23\n69\n511\n")
	runQuantize("1\n-3\n", flags+"--decode").wantSuccess(t, "1023\n-3069\n")
	runQuantize("1.23,-4.56,7.89\n", "--max-error 0.1 --emit key").wantSuccess(t, "11634580813055918987\n")
	runQuantize("1,0,3\n", "--simplex --keep-zeros --bits 4 --quiet").wantSuccess(t, "0.25,0,0.75\n")
}

func TestQuantizeAgreesWithTheLibrary(t *testing.T) {
	t.Chdir(t.TempDir())
	const width, rows = 8, 20
	src, origin, metric := quantizeInput(width*rows), quantizeInput(width), make([]float64, width*width)
	for at := range metric {
		metric[at] = float64(1 + min(at/width, at%width))
	}
	text := quantizeText(src, width)
	writeFile(t, "origin.csv", quantizeText(origin, width))
	writeFile(t, "column.csv", quantizeText(origin, 1))
	writeFile(t, "metric.csv", quantizeText(metric, width))
	for _, c := range []struct {
		flags, lattice string
		opts           quant.Options
	}{
		{"", "A8*", quant.Options{}},
		{"--block 1 --origin column.csv", "A1*", quant.Options{Blocks: 8, Origin: origin}},
		{"--lattice an --dither 0", "A8", quant.Options{Dither: true}},
		{"--lattice zn --origin origin.csv", "Z8", quant.Options{Origin: origin}},
		{"--lattice dn --block 4 --metric metric.csv", "D4", quant.Options{Blocks: 2, Metric: metric}},
		{"--lattice dnstar --dither 18446744073709551615", "D8*", quant.Options{Dither: true, Seed: math.MaxUint64}},
		{"--lattice e8 --origin origin.csv --metric metric.csv --dither 5", "E8", quant.Options{Origin: origin, Metric: metric, Dither: true, Seed: 5}},
	} {
		l, _ := anstar.Parse(c.lattice)
		q, err := quant.New(l, 0.25, c.opts)
		points, narrow, index := make([]float64, len(src)), make([]float32, len(src)), make([]int64, len(src))
		keys, errs := make([]uint64, rows), make([]float64, rows)
		mustQuantize(t, err, quant.Quantize(q, points, src), quant.Quantize(q, narrow, src), quant.Index(q, index, src),
			quant.Keys(q, keys, src), quant.Distance(q, errs, points, src))

		flags := c.flags + " --max-error 0.25 "
		wantQuantizeValues(t, flags, quantized(t, text, flags), points)
		wantQuantizeValues(t, flags+"float32", quantized(t, text, flags+"--dtype float32"), narrow)
		wantQuantizeValues(t, flags+"index", quantized(t, text, flags+"--emit index"), index)
		wantQuantizeValues(t, flags+"key", quantized(t, text, flags+"--emit key"), keys)
		wantQuantizeValues(t, flags+"error", quantized(t, text, flags+"--emit error"), errs)
		wantQuantizeValues(t, flags+"decode", quantized(t, quantizeText(index, width), flags+"--decode"), points)
		wantQuantizeValues(t, flags+"decode float32", quantized(t, quantizeText(index, width), flags+"--decode --dtype float32"), narrow)
	}
}

// The file is many batches long, and they are cut differently for text, for
// arrays and for indexes.
func TestQuantizeDitherIgnoresThreadsAndBatches(t *testing.T) {
	if testing.Short() {
		t.Skip("needs a large file")
	}
	t.Chdir(t.TempDir())
	src := quantizeInput(3 * 100_000)
	l, _ := anstar.New(anstar.AnStar, 3)
	q, err := quant.New(l, 0.1, quant.Options{Dither: true, Seed: 9})
	want := make([]float64, len(src))
	mustQuantize(t, err, quant.Quantize(q, want, src))

	const flags = " --max-error 0.1 --dither 9 "
	text := quantizeText(src, 3)
	quantized(t, text, "--threads 1 -o one.npy"+flags)
	quantized(t, text, "--threads 5 --emit index -o index.npy"+flags)
	quantized(t, "", "index.npy --threads 3 --decode -o decoded.npy"+flags)
	for _, name := range []string{"one.npy", "decoded.npy"} {
		if _, got := readQuantized(t, name); !slices.Equal(got.Float64, want) {
			t.Errorf("%s has other points", name)
		}
	}
}

func readQuantized(t *testing.T, name string) (table.Layout, table.Batch) {
	t.Helper()
	r, err := table.Open(name, table.Options{})
	mustQuantize(t, err)
	b, err := r.ReadAll(1 << 20)
	mustQuantize(t, err, r.Close())
	return r.Layout(), b
}

func TestQuantizeKeepsFloat32(t *testing.T) {
	t.Chdir(t.TempDir())
	quantized(t, quantizeText(quantizeInput(40), 4), "--max-error 0.01 --dtype float32 -o in.npy")
	for flags, width := range map[string]int{"": 4, "--emit error": 1, "--simplex": 4, "--simplex --emit error": 1} {
		quantized(t, "", "in.npy --max-error 0.2 -o out.npy "+flags)
		if layout, b := readQuantized(t, "out.npy"); layout.Width != width || len(b.Float32) != 10*width {
			t.Errorf("%s: got %+v", flags, layout)
		}
	}
}

func TestQuantizeErrorIsNeverRoundedPastTheBound(t *testing.T) {
	m := quantizeBuffers[float32]{distances: []float64{0.1, 0.05}} // float32(0.1) is above 0.1
	if got, want := m.batchOfErrors(0.1).Float32, []float32{math.Nextafter32(0.1, 0), 0.05}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestQuantizeSimplexAgreesWithTheLibrary(t *testing.T) {
	const width, rows = 6, 15
	src := quantizeInput(width * rows)
	src[1], src[8] = 0, 0
	text := quantizeText(src, width)
	for kind, flag := range map[simplex.Kind]string{simplex.AnStar: "", simplex.TypeLattice: "--keep-zeros"} {
		for _, bits := range []int{20, 64, 65, 100} {
			book, err := simplex.ForBits(kind, width, bits)
			points, index, errs := make([]float64, len(src)), make([]int64, len(src)), make([]float64, rows)
			mustQuantize(t, err, simplex.Quantize(book, points, src), simplex.Index(book, index, src), simplex.Distance(book, errs, points, src))
			var ranks []*big.Int
			for k := range slices.Chunk(index, width) {
				ranks = append(ranks, new(big.Int))
				mustQuantize(t, book.Rank(ranks[len(ranks)-1], k))
			}

			flags := fmt.Sprintf("--simplex %s --bits %d ", flag, bits)
			got := runQuantize(text, flags)
			wantQuantizeValues(t, flags, got.stdout, points)
			bound := strings.TrimSpace(got.stderr[strings.LastIndexByte(got.stderr, ' ')+1:])
			if printed, err := strconv.ParseFloat(bound, 64); err != nil || printed != book.MaxError() || slices.Max(errs) > printed {
				t.Errorf("%s: printed %q, want the bound %v", flags, got.stderr, book.MaxError())
			}

			flags = fmt.Sprintf("--simplex %s --max-error %s ", flag, bound)
			wantQuantizeValues(t, flags+"index", quantized(t, text, flags+"--emit index"), index)
			wantQuantizeValues(t, flags+"error", quantized(t, text, flags+"--emit error"), errs)
			wantQuantizeValues(t, flags+"decode", quantized(t, quantizeText(index, width), flags+"--decode"), points)
			runQuantize(text, flags+"--emit rank").wantSuccess(t, quantizeText(ranks, 1))
		}
	}
}

func TestQuantizeNamesTheBadRow(t *testing.T) {
	for _, c := range []struct{ row, flags, want string }{
		{"3,nan", "", "line 2, column 2: NaN is not finite; replace it"},
		{"inf,1", "--emit key", "line 2, column 1: +Inf is not finite"},
		{"1,nan", "--block 1 --emit error", "line 2, column 2: NaN"},
		{"1e15,2", "--emit index", "line 2: out of range: the row is too many cells from the origin; use a larger bound"},
		{"1000000.03,2", "--dtype float32", "line 2: misses the bound of 0.001: rounded to float32, the point is 0.03"},
		{"1000000.03,2", "--dtype float32 --emit error", "(--dtype float64"},
		{"100000000,5", "--decode --dtype float32", "line 2: float32 moves the point by 0.002"},
		{"1,9e18", "--decode", "line 2, column 2: 9000000000000000000 is out of range"},
		{"1,2.5", "--decode", "line 2, column 2"},
		{"0,0", "--simplex", "line 2: a row of zeros"},
		{"0,0", "--simplex --emit rank", "line 2: a row of zeros"},
		{"3,-1", "--simplex --emit error", "line 2, column 2: -1 is out of range"},
		{"nan,1", "--simplex --emit index", "line 2, column 1: NaN is not finite"},
	} {
		flags := "--max-error 0.001 " + c.flags
		got := runQuantize("1,2\n"+c.row+"\n3,4\n", flags)
		got.wantFailure(t, exitFailure, c.want)
		if want := quantized(t, "1,2\n", flags); got.stdout != want {
			t.Errorf("%s: wrote %q, want just the first row, %q", flags, got.stdout, want)
		}
	}
}

func TestQuantizeRefusesWhatDoesNotFitTheData(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, c := range []struct{ flags, side, want string }{
		{"--block 3", "", "line 1: the row has 2 values, and --block 3 takes a multiple of 3"},
		{"--lattice e8", "", "e8 takes a multiple of 8"},
		{"--origin side.csv", "1,2,3\n", "side.csv: the origin has 1 row of 3 values; give one row of 2"},
		{"--origin side.csv", "1,2\n3,4\n", "side.csv: the origin has 2 rows"},
		{"--origin side.csv", "1,inf\n", "side.csv: row 0, column 1 (counting from 0): +Inf is not finite"},
		{"--origin missing.csv", "", "missing.csv"},
		{"--metric side.csv", "1,0,0,1\n", "side.csv: the metric has 1 row of 4 values; give 2 rows of 2"},
		{"--metric side.csv", "2,.5\n.4,1\n", "side.csv: bad metric: it is not symmetric: counting from 0, entry (0, 1) is 0.5"},
		{"--metric side.csv", "1,2\n2,1\n", "side.csv: bad metric: it is not positive definite"},
		{"--simplex --decode", "", "decode what --emit index wrote"},
	} {
		writeFile(t, "side.csv", c.side)
		runQuantize("1,200\n", "--max-error 0.1 -o out.csv "+c.flags).wantFailure(t, exitFailure, c.want)
		if files, _ := filepath.Glob("*"); len(files) != 1 {
			t.Errorf("%s left %v", c.flags, files)
		}
	}
	runQuantize("1\n", "--simplex --bits 8").wantFailure(t, exitFailure, "line 1: the row has 1 value, and --simplex takes 2 to")
}

func TestQuantizeBadUsage(t *testing.T) {
	for flags, want := range map[string]string{
		"":                                    "give --max-error E",
		"--decode":                            "give --max-error E",
		"--simplex":                           "or --bits B",
		"--max-error 0":                       "use a number above 0",
		"--max-error -1":                      "use a number above 0",
		"--max-error nan":                     "use a number above 0",
		"--max-error inf":                     "use a number above 0",
		"--max-error 1e-200":                  "from 1e-150 to 1e+150",
		"--max-error 1 --dither -1":           "from 0 to 2^64-1",
		"--max-error 1 --emit points":         "use point, index, key, rank or error",
		"--max-error 1 --emit rank":           "add --simplex",
		"--max-error 1 --emit point --decode": "give one of them",
		"--max-error 1 --emit key --dtype float32": "whole numbers",
		"--max-error 1 --lattice e8 --block 4":     "does not suit e8",
		"--max-error 1 --block 4294967298":         "up to 1048575 values",
		"--max-error 1 --origin=":                  "name is empty",
		"--max-error 1 --metric -":                 "standard input is for the rows",
		"--max-error 1 --keep-zeros":               "add --simplex",
		"--bits 8":                                 "add --simplex",
		"--simplex --bits 8 --max-error 1":         "give one of them",
		"--simplex --bits 8 --emit key":            "use --emit rank",
		"--simplex --bits 8 --dither 0":            "--dither is for ordinary vectors",
		"--simplex --bits 8 --lattice anstar":      "--lattice is for ordinary vectors",
		"--simplex --bits 1":                       "needs at least",
		"--simplex --max-error 1e-20":              "at least",
		"--simplex --bits 100 --dtype float32":     "float32 cannot keep the bound",
	} {
		got := runQuantize("1,2,3,4\n", flags)
		if got.wantFailure(t, exitUsage, want); got.stdout != "" {
			t.Errorf("%s wrote %q", flags, got.stdout)
		}
	}
}
