package codec

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"testing"

	"github.com/anstar-go/anstar"
)

func TestEveryModeKeepsItsBound(t *testing.T) {
	shapes := [][2]int{{1, 1}, {300, 1}, {7, 2}, {400, 3}, {60, 8}, {200, 13}, {330, 20}, {3, 1030}}
	bounds := []float64{0.01, 0.3, 1e-5, 50, 1e-12, 1e-300, 1e300}
	turn := 0
	for _, name := range slices.Sorted(maps.Keys(kinds)) {
		for mode := range SimplexKeepZeros + 1 {
			for _, shape := range shapes {
				if turn++; testing.Short() && turn%11 != 0 {
					continue
				}
				h := Header{Mode: mode, Bound: bounds[turn%len(bounds)], Width: shape[1], Float32: turn%3 == 0}
				if mode >= Simplex { // a quotient is rounded, so no type meets every bound
					h.Bound = max(h.Bound, 1e-5)
				}
				t.Run(fmt.Sprint(name, h, shape), func(t *testing.T) {
					t.Parallel()
					x := suited(h, draw(name, shape[0], shape[1]))
					file, stats := write(t, h, WriteOptions{}, x, nil)
					worst := checkBound(t, h, x, mustRead(t, file))
					if h.Bound < 1e100 && math.Abs(stats.WorstError-worst) > 1e-6*h.Bound || stats.Bytes != int64(len(file)) || stats.Rows != int64(shape[0]) {
						t.Errorf("got %+v for %d bytes whose worst error is %v", stats, len(file), worst)
					}
				})
			}
		}
	}
}

// Large blocks choose from samples, which miss the rare rows.
func TestRareRowsSpoilNoOthers(t *testing.T) {
	const rows, width = 3000, 16
	rare := []float64{math.Float64frombits(0xfff4000000000123), math.Inf(1), math.Inf(-1), 1e300, -1e30, 1e9}
	for _, mode := range []Mode{MaxError, RMSE} {
		h, x := Header{Mode: mode, Bound: 0.05, Width: width}, draw("embeddings", rows, width)
		clean, _ := write(t, h, WriteOptions{}, x, nil)
		for i, v := range rare {
			x[(100+431*i)*width+i] = v
		}
		file, stats := write(t, h, WriteOptions{}, x, nil)
		checkBound(t, h, x, mustRead(t, file))
		if stats.ExactRows < 5 || stats.ExactRows > 6 || len(file) > len(clean)*101/100+len(rare)*width*10 {
			t.Errorf("%v: %d exact rows, and %d bytes where the clean rows take %d", mode, stats.ExactRows, len(file), len(clean))
		}
	}
}

func TestFloat32NaNsKeepTheirBits(t *testing.T) {
	x := []float32{math.Float32frombits(0x7fc00001), 1, math.Float32frombits(0xffffffff), float32(math.Copysign(0, -1))}
	file, err := Compress(Header{Bound: 1, Width: 2, Float32: true}, x)
	if err != nil {
		t.Fatal(err)
	}
	_, got, err := Decompress[float32](file)
	if err != nil || !slices.EqualFunc(got, x, func(a, b float32) bool { return math.Float32bits(a) == math.Float32bits(b) }) {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestFloat32IsRefusedWhereItBreaksTheBound(t *testing.T) {
	h, x := Header{Bound: 0.01, Width: 4}, draw("noise", 100, 4)
	file, _ := write(t, h, WriteOptions{}, x, nil)
	_, narrow, err := Decompress[float32](file)
	if err != nil {
		t.Fatal(err)
	}
	var got []float64
	for _, v := range narrow {
		got = append(got, float64(v))
	}
	checkBound(t, h, x, got)

	x[57*4+1] = 1e9 + 1
	file, _ = write(t, h, WriteOptions{}, x, nil)
	if _, _, err := Decompress[float32](file); !errors.Is(err, ErrPrecision) {
		t.Errorf("reading: got %v", err)
	}
	h.Float32 = true
	_, err = Compress(h, x)
	if fault, ok := errors.AsType[*anstar.RowError](err); !ok || fault.Row != 57 || !errors.Is(err, ErrPrecision) {
		t.Errorf("writing: got %v", err)
	}
}

// The quotients are rounded, so storing them bit for bit does not meet every bound.
func TestSimplexBoundBelowFloat64IsRefused(t *testing.T) {
	h, x := Header{Mode: Simplex, Bound: 1e-20, Width: 2}, []float64{1, 2}
	if _, err := Compress(h, x); !errors.Is(err, anstar.ErrRange) {
		t.Errorf("got %v", err)
	}
	h.Bound = 1e-15
	file, _ := write(t, h, WriteOptions{}, x, nil)
	checkBound(t, h, x, mustRead(t, file))
}

func TestRMSEHoldsOverEachBlock(t *testing.T) {
	h, x := Header{Mode: RMSE, Bound: 0.02, Width: 9}, slices.Concat(draw("constant", 200, 9), draw("noise", 400, 9))
	file, stats := write(t, h, WriteOptions{BlockRows: 200}, x, nil)
	got := mustRead(t, file)
	for at := 0; at < len(x); at += 1800 {
		checkBound(t, h, x[at:][:1800], got[at:][:1800])
	}
	if info, err := Inspect(bytes.NewReader(file)); err != nil || stats.RMSE < 0.015 || info.Rows != 600 {
		t.Errorf("got %+v, %v and %+v", info, err, stats)
	}
}

func TestRowsThatAreNoDistribution(t *testing.T) {
	for _, c := range []struct {
		row   []float64
		col   int
		cause error
	}{{[]float64{1, -1}, 1, anstar.ErrRange}, {[]float64{0, 0}, -1, anstar.ErrRange}, {[]float64{math.NaN(), 1}, 0, anstar.ErrNotFinite}} {
		_, err := Compress(Header{Mode: Simplex, Bound: 0.1, Width: 2}, append([]float64{1, 2, 3, 4}, c.row...))
		if fault, ok := errors.AsType[*anstar.RowError](err); !ok || fault.Row != 2 || fault.Col != c.col || !errors.Is(err, c.cause) {
			t.Errorf("%v: got %v", c.row, err)
		}
	}
}

// Each column alone looks like noise here, which takes over 7 bits a value.
func TestColumnsThatCopyOthersAreSmall(t *testing.T) {
	for _, name := range []string{"windows", "far copies"} {
		x := draw(name, 3000, 20)
		if file, _ := write(t, Header{Bound: 0.05, Width: 20}, WriteOptions{}, x, nil); 8*len(file) > 2*len(x) {
			t.Errorf("%s: %d bytes for %d values", name, len(file), len(x))
		}
	}
}
