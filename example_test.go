package anstar_test

import (
	"errors"
	"fmt"
	"log"
	"math"

	"github.com/anstar-go/anstar"
)

func ExampleClosest() {
	l, err := anstar.New(anstar.AnStar, 2) // rows of 3 values
	if err != nil {
		log.Fatal(err)
	}
	rows := []float64{
		0.9, 0.05, 0.05,
		1.2, -3.1, 2.0,
	}
	if err := anstar.Closest(l, rows, rows); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4f\n%.4f\n", rows[:3], rows[3:])
	// Output:
	// [0.6667 -0.3333 -0.3333]
	// [1.0000 -3.0000 2.0000]
}

// The integer form names a point exactly, and Point turns it back.
func ExampleClosestInt() {
	l, err := anstar.Parse("E8")
	if err != nil {
		log.Fatal(err)
	}
	k, x := make([]int64, 8), make([]float32, 8)
	if err := anstar.ClosestInt(l, k, []float32{0.6, 0.4, 0.5, 0.5, 1.4, 0.5, -0.3, 0.5}); err != nil {
		log.Fatal(err)
	}
	if err := anstar.Point(l, x, k); err != nil {
		log.Fatal(err)
	}
	fmt.Println(k)
	fmt.Println(x)
	// Output:
	// [1 1 1 1 3 1 -1 1]
	// [0.5 0.5 0.5 0.5 1.5 0.5 -0.5 0.5]
}

// A histogram c is quantized at resolution M as M·c/sum(c), with no rounding on
// the way in.
func ExampleClosestRational() {
	const resolution = 10
	counts, total := []int64{12, 5, 0, 3}, int64(0)
	num := make([]int64, len(counts))
	for i, c := range counts {
		num[i] = resolution * c
		total += c
	}
	l, err := anstar.New(anstar.AnStar, len(counts)-1)
	if err != nil {
		log.Fatal(err)
	}
	if err := anstar.ClosestRational(l, num, num, total); err != nil {
		log.Fatal(err)
	}
	fmt.Println(num)
	// Output: [4 1 -2 0]
}

func ExampleRowError() {
	l, err := anstar.Parse("D2")
	if err != nil {
		log.Fatal(err)
	}
	rows := []float64{0.9, 0.8, 1, math.NaN()}
	err = anstar.Closest(l, rows, rows)
	if rowErr, ok := errors.AsType[*anstar.RowError](err); ok {
		fmt.Println(rows[:rowErr.Row*l.Width()], errors.Is(err, anstar.ErrNotFinite))
	}
	fmt.Println(err)
	// Output:
	// [1 1] true
	// anstar: row 1, column 1: NaN is not finite
}
