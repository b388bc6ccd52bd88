package quant_test

import (
	"errors"
	"fmt"
	"log"

	"github.com/anstar-go/anstar"
	"github.com/anstar-go/anstar/quant"
)

func must[T any](v T, err error) T {
	check(err)
	return v
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func ExampleQuantize() {
	l := must(anstar.New(anstar.AnStar, 3)) // rows of 3 values
	q := must(quant.New(l, 0.1, quant.Options{}))

	rows := []float64{1.23, -4.56, 7.89, 0.5, 0.5, 0.5}
	points, errs := make([]float32, 6), make([]float64, 2)
	check(quant.Quantize(q, points, rows))
	check(quant.Distance(q, errs, points, rows))
	fmt.Printf("%.3f\n%.3f\n", points, errs)
	// Output:
	// [1.264 -4.523 7.945 0.505 0.438 0.464]
	// [0.074 0.072]
}

// Near a million, float32 has steps of 1/16, which cannot keep a bound of 0.001.
func ExampleQuantize_bound() {
	q := must(quant.New(must(anstar.Parse("A2*")), 0.001, quant.Options{}))
	err := quant.Quantize(q, make([]float32, 4), []float64{1, 2, 1000000.03, 2})
	if fault, ok := errors.AsType[*anstar.RowError](err); ok {
		fmt.Println(fault.Row, errors.Is(err, quant.ErrBound))
	}
	// Output: 1 true
}

func ExampleIndex() {
	q := must(quant.New(must(anstar.Parse("A3*")), 0.1, quant.Options{}))

	index, point := make([]int64, 3), make([]float64, 3)
	check(quant.Index(q, index, []float64{1.23, -4.56, 7.89}))
	check(quant.Decode(q, point, index))
	fmt.Printf("%d %.3f\n", index, point)
	// Output: [10 -26 46] [1.264 -4.523 7.945]
}

// Keys group the rows that share a cell.
func ExampleKeys() {
	q := must(quant.New(must(anstar.Parse("A2*")), 0.5, quant.Options{}))

	keys := make([]uint64, 3)
	check(quant.Keys(q, keys, []float64{3.1, 4.1, 3.2, 4.0, 9, 9}))
	fmt.Printf("%016x\n", keys)
	// Output: [d8b80112eb0f9b3f d8b80112eb0f9b3f e43374aec8c266e2]
}

// E_8 on each 8 values of a longer row. The bound is for the whole row.
func ExampleOptions_blocks() {
	q := must(quant.New(must(anstar.Parse("E8")), 0.25, quant.Options{Blocks: 16}))
	fmt.Printf("%d values, scale %.4f\n", q.Dim(), q.Scale())
	// Output: 128 values, scale 0.0624
}

// Under this metric, an error of 1 in the first column weighs as much as one of
// 0.01 in the second.
func ExampleOptions_metric() {
	q := must(quant.New(must(anstar.Parse("A2*")), 1, quant.Options{
		Origin: []float64{1000, 0},
		Metric: []float64{
			1, 0,
			0, 10_000,
		},
	}))
	row := []float64{1013.25, 0.456}
	check(quant.Quantize(q, row, row))
	fmt.Printf("%.3f\n", row)
	// Output: [1013.487 0.459]
}

// Dither gives equal rows different points. From tells a batch where it starts.
func ExampleQuantizer_From() {
	q := must(quant.New(must(anstar.Parse("A2*")), 0.1, quant.Options{Dither: true, Seed: 7}))

	rows := []float64{1, 2, 1, 2, 1, 2}
	all, last := make([]float64, 6), make([]float64, 2)
	check(quant.Quantize(q, all, rows))
	check(quant.Quantize(q.From(2), last, rows[4:]))
	fmt.Printf("%.3f\n%.3f\n", all, last)
	// Output:
	// [0.958 2.006 1.024 1.981 0.986 2.082]
	// [0.986 2.082]
}

func ExampleEnclose() {
	q := must(quant.New(must(anstar.Parse("A2*")), 1, quant.Options{}))

	vertices, weights := make([]int64, 3*2), make([]float64, 3)
	check(quant.Enclose(q, vertices, weights, []float64{3.1, 4.1}))
	fmt.Printf("%d %.3f\n", vertices, weights)
	// Output: [2 4 3 4 2 3] [0.335 0.069 0.596]
}

// Interpolation, as on the permutohedral lattice: spread each sample over its
// simplex, and read an estimate back through the simplex of another place.
func ExampleEncloseKeys() {
	q := must(quant.New(must(anstar.Parse("A2*")), 1, quant.Options{}))
	places, heights := []float64{0, 0.5, 1, 0.5, 9, 9}, []float64{10, 20, 500}

	keys, weights := make([]uint64, 3*3), make([]float64, 3*3)
	check(quant.EncloseKeys(q, keys, weights, places))
	total, mass := map[uint64]float64{}, map[uint64]float64{}
	for i, key := range keys {
		total[key] += weights[i] * heights[i/3]
		mass[key] += weights[i]
	}

	check(quant.EncloseKeys(q, keys[:3], weights[:3], []float64{0.5, 0.5}))
	var sum, weight float64
	for i, key := range keys[:3] {
		sum += weights[i] * total[key]
		weight += weights[i] * mass[key]
	}
	fmt.Printf("%.1f\n", sum/weight)
	// Output: 14.8
}

func ExampleNeighbors() {
	q := must(quant.New(must(anstar.Parse("A2*")), 1, quant.Options{}))

	around := make([]int64, 6*2)
	check(quant.Neighbors(q, around, []int64{10, 20}))
	fmt.Println(around)
	// Output: [11 20 9 20 10 21 10 19 11 21 9 19]
}

// Four bits a value on E_8. The second row is too far out for that.
func ExampleCode() {
	l := must(anstar.Parse("E8"))
	q, code := must(quant.New(l, 0.25, quant.Options{})), must(quant.NewCode(l, 16))
	rows := []float64{
		0.3, -1.2, 0.8, 0.1, -0.5, 0.9, -0.2, 0.4,
		9, 0, 0, 0, 0, 0, 0, 0,
	}

	k, overload, packed := make([]int64, 16), make([]bool, 2), make([]byte, code.PackedLen(16))
	check(quant.Index(q, k, rows))
	check(code.Encode(k, overload, k))
	check(code.Pack(packed, k))
	fmt.Println(len(packed), "bytes; overload:", overload)

	check(code.Unpack(k, packed))
	check(code.Decode(k, k))
	check(quant.Decode(q, rows, k))
	fmt.Printf("%.2f\n", rows[:8])
	// Output:
	// 8 bytes; overload: [false true]
	// [0.25 -1.25 0.75 0.00 -0.50 1.00 -0.25 0.50]
}
