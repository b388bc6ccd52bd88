package quant_test

import (
	"fmt"
	"log"

	"github.com/anstar-go/anstar/quant"
)

func ExampleCover() {
	cover, err := quant.NewCover([]float64{0, 0}, []float64{1, 1}, 0.3, quant.CoverOptions{})
	if err != nil {
		log.Fatal(err)
	}
	for point := range cover.Points() {
		fmt.Printf("%.3f\n", point)
	}
	// Output:
	// [0.050 0.760]
	// [0.050 0.240]
	// [0.500 1.020]
	// [0.500 0.500]
	// [0.500 -0.020]
	// [0.950 0.760]
	// [0.950 0.240]
}

// A bank for a signal of unknown frequency and drift, watched for a day, that
// loses at most 4% of its power.
func ExampleNewCover_templateBank() {
	const day, pi2 = 86400.0, 9.869604401089358
	metric := []float64{
		pi2 * day * day / 3, pi2 * day * day * day / 6,
		pi2 * day * day * day / 6, 4 * pi2 * day * day * day * day / 45,
	}
	low, high := []float64{100, -1e-9}, []float64{100.01, 0} // Hz, and Hz a second
	cover, err := quant.NewCover(low, high, 0.2, quant.CoverOptions{Metric: metric})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(cover.Count(), "templates")
	// Output: 31692 templates
}
