package codec

import (
	"bytes"
	"errors"
	"io"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"
)

// A source draws the same values on every CPU, which NormFloat64 does not.
type source struct{ *rand.Rand }

func (s source) bell() float64 {
	return float64(s.IntN(1<<20)+s.IntN(1<<20)+s.IntN(1<<20)-3<<19) / (1 << 19)
}

// A kind gives the value at the end of x, whose rows have that width.
type kind func(s source, x []float64, width int) float64

func back(x []float64, n int) float64 {
	if n > len(x) {
		return 0
	}
	return x[len(x)-n]
}

var kinds = map[string]kind{
	"noise":      func(s source, _ []float64, _ int) float64 { return s.bell() },
	"embeddings": func(s source, x []float64, w int) float64 { return s.bell() + back(x, 1)/2*float64(min(len(x)%w, 1)) },
	"walks":      func(s source, x []float64, w int) float64 { return back(x, w) + s.bell()/16 },
	"far away":   func(s source, _ []float64, _ int) float64 { return 1.7e9 + s.bell() },
	"constant":   func(source, []float64, int) float64 { return 3.14 },
	"tenths":     func(s source, _ []float64, _ int) float64 { return float64(s.IntN(7)) / 10 },
	"ramps":      func(_ source, x []float64, w int) float64 { return float64(len(x)/w%(17+len(x)%w)) * 0.37 },
	"slopes": func(s source, x []float64, w int) float64 {
		return float64(float64(len(x)/w%97*min(len(x)%w, 1))*0.37) + s.bell()/float64(1+1000*(len(x)%w))
	},
	"sparse":     func(s source, _ []float64, _ int) float64 { return math.Abs(s.bell()) * float64(s.IntN(10)/9) },
	"floors":     func(s source, _ []float64, _ int) float64 { return max(s.bell(), 0) },
	"long tails": func(s source, _ []float64, _ int) float64 { return s.bell() / (s.Float64() + 0x1p-30) },
	"any size":   func(s source, _ []float64, _ int) float64 { return math.Ldexp(s.bell(), s.IntN(2090)-1070) },
	"any bits":   func(s source, _ []float64, _ int) float64 { return math.Float64frombits(s.Uint64()) },
	"repeats": func(s source, x []float64, w int) float64 {
		if row := len(x) / w; row >= 20 {
			return x[row*row%19*w+len(x)%w]
		}
		return s.bell()
	},
	"bursts": func(s source, x []float64, w int) float64 { return s.bell() * float64(len(x)/w*7%11/6) },
	"cycles": func(s source, x []float64, w int) float64 {
		if period := (300 + 17*(len(x)%w)) * w; len(x) >= period {
			return back(x, period)
		}
		return s.bell()
	},
	"windows": func(s source, x []float64, w int) float64 {
		if len(x) >= w && len(x)%w < w-1 {
			return back(x, w-1)
		}
		return s.bell()
	},
	"far copies": func(s source, x []float64, w int) float64 {
		if len(x) >= 600*w && len(x)%w > 0 {
			return back(x, 600*w+1)
		}
		return s.bell()
	},
	"frames": func(s source, x []float64, w int) float64 {
		if len(x) >= 150*w {
			return back(x, 150*w) + s.bell()/32
		}
		return s.bell()
	},
}

func draw(name string, rows, width int) []float64 {
	s, x := source{rand.New(rand.NewPCG(uint64(rows), uint64(width)))}, make([]float64, 0, rows*width)
	for range rows * width {
		x = append(x, kinds[name](s, x, width))
	}
	return x
}

// suited returns x as rows that h can take.
func suited(h Header, x []float64) []float64 {
	x = slices.Clone(x)
	for i, v := range x {
		if h.Float32 {
			v = float64(float32(v))
		}
		if h.Mode >= Simplex {
			if v = math.Abs(v); !(v <= math.MaxFloat64) {
				v = 1
			}
		}
		x[i] = v
	}
	for row := range slices.Chunk(x, h.Width) {
		if h.Mode >= Simplex && slices.Max(row) == 0 {
			row[0] = 1
		}
	}
	return x
}

func write(tb testing.TB, h Header, opts WriteOptions, x []float64, labels []string) ([]byte, Stats) {
	tb.Helper()
	var out bytes.Buffer
	w, err := NewWriter(&out, h, opts)
	if err != nil {
		tb.Fatal(err)
	}
	if err := errors.Join(w.WriteFloat64(x, labels), w.Close()); err != nil {
		tb.Fatal(err)
	}
	return out.Bytes(), w.Stats()
}

// read returns what comes before any error.
func read(in io.Reader, opts ReadOptions) (x []float64, labels []string, err error) {
	r, err := NewReader(in, opts)
	if err != nil {
		return nil, nil, err
	}
	width := r.Header().Width
	for room := make([]float64, (1000/width+1)*width); ; {
		rows, err := r.ReadFloat64(room)
		if errors.Is(err, io.EOF) {
			return x, labels, nil
		}
		if x, labels = append(x, room[:rows*width]...), append(labels, r.Labels()...); err != nil {
			return x, labels, err
		}
	}
}

func mustRead(tb testing.TB, file []byte) []float64 {
	tb.Helper()
	x, _, err := read(bytes.NewReader(file), ReadOptions{})
	if err != nil {
		tb.Fatal(err)
	}
	return x
}

func sameBits(a, b []float64) bool {
	return slices.EqualFunc(a, b, func(a, b float64) bool { return math.Float64bits(a) == math.Float64bits(b) })
}

func precise(v float64) *big.Float { return new(big.Float).SetPrec(192).SetFloat64(v) }

// checkBound holds got to what h's mode guarantees, in 192 bits. It returns the worst row's error.
func checkBound(tb testing.TB, h Header, x, got []float64) float64 {
	tb.Helper()
	if len(got) != len(x) {
		tb.Fatalf("%d values came back, of %d", len(got), len(x))
	}
	limit, total, worst := precise(h.Bound), precise(0), precise(0)
	limit.Mul(limit, limit)
	for at := 0; at < len(x); at += h.Width {
		row, back := x[at:][:h.Width], got[at:][:h.Width]
		if h.Mode < Simplex && sameBits(row, back) {
			continue
		}
		if slices.ContainsFunc(slices.Concat(row, back), func(v float64) bool { return v-v != 0 }) {
			tb.Fatalf("row %d: %v came back as %v", at/h.Width, row, back)
		}
		divisor, squares := precise(1), precise(0)
		if h.Mode >= Simplex {
			divisor = checkDistribution(tb, h, row, back)
		}
		for j, v := range row {
			miss := precise(v)
			miss.Sub(miss.Quo(miss, divisor), precise(back[j]))
			squares.Add(squares, miss.Mul(miss, miss))
		}
		if h.Mode != RMSE && squares.Cmp(limit) > 0 {
			tb.Fatalf("row %d: its squared error is %.9g, and the bound's square %.9g", at/h.Width, squares, limit)
		}
		if total.Add(total, squares); squares.Cmp(worst) > 0 {
			worst = squares
		}
	}
	if h.Mode == RMSE && total.Cmp(limit.Mul(limit, precise(float64(len(x))))) > 0 {
		tb.Fatalf("the squared errors add up to %.9g, and may add up to %.9g", total, limit)
	}
	distance, _ := worst.Sqrt(worst).Float64()
	return distance
}

// checkDistribution returns the sum of row.
func checkDistribution(tb testing.TB, h Header, row, back []float64) *big.Float {
	tb.Helper()
	sum, backSum := precise(0), 0.0
	for j, v := range row {
		sum.Add(sum, precise(v))
		if backSum += back[j]; back[j] < 0 || h.Mode == SimplexKeepZeros && v == 0 && back[j] != 0 {
			tb.Fatalf("column %d of %v came back as %v", j, row, back[j])
		}
	}
	if math.Abs(backSum-1) > 1e-6 {
		tb.Fatalf("%v sums to %v", back, backSum)
	}
	return sum
}
