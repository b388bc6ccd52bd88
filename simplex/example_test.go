package simplex_test

import (
	"fmt"
	"log"
	"math/big"

	"github.com/anstar-go/anstar/simplex"
)

func ExampleQuantize() {
	c, err := simplex.New(simplex.AnStar, 4, 0.05)
	if err != nil {
		log.Fatal(err)
	}
	rows := []float32{
		0.61, 0.27, 0.09, 0.03,
		0.25, 0.25, 0.40, 0.10,
	}
	points, distances := make([]float32, len(rows)), make([]float64, 2)
	if err := simplex.Quantize(c, points, rows); err != nil {
		log.Fatal(err)
	}
	if err := simplex.Distance(c, distances, points, rows); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.3f\n%.3f\n%.3f\n", points[:4], points[4:], distances)
	// Output:
	// [0.620 0.272 0.098 0.011]
	// [0.250 0.250 0.424 0.076]
	// [0.023 0.034]
}

// Counts are taken exactly, and the type lattice keeps their zeros.
func ExampleIndex() {
	c, err := simplex.New(simplex.TypeLattice, 5, 0.06)
	if err != nil {
		log.Fatal(err)
	}
	index, point := make([]int64, 5), make([]float64, 5)
	if err := simplex.Index(c, index, []int64{1200, 0, 517, 0, 283}); err != nil {
		log.Fatal(err)
	}
	if err := simplex.Point(c, point, index); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%d of %d: %.3f\n", index, c.Sum(), point)
	// Output:
	// [11 0 5 0 3] of 19: [0.579 0.000 0.263 0.000 0.158]
}

// A histogram of 8 bins is stored in a uint32, and read back.
func ExampleForBits() {
	c, err := simplex.ForBits(simplex.AnStar, 8, 32)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v codewords, within %.4f\n", c.Size(), c.MaxError())

	index, rank := make([]int64, 8), new(big.Int)
	if err := simplex.Index(c, index, []int64{40, 25, 12, 9, 7, 4, 2, 1}); err != nil {
		log.Fatal(err)
	}
	if err := c.Rank(rank, index); err != nil {
		log.Fatal(err)
	}
	stored := uint32(rank.Uint64())

	point := make([]float64, 8)
	if err := c.Unrank(index, rank.SetUint64(uint64(stored))); err != nil {
		log.Fatal(err)
	}
	if err := simplex.Point(c, point, index); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%d: %.3f\n", stored, point)
	// Output:
	// 3826774809 codewords, within 0.0146
	// 1802819600: [0.395 0.251 0.125 0.089 0.071 0.035 0.017 0.017]
}

// A rank of any length packs into (Bits+7)/8 bytes.
func ExampleCodebook_Rank() {
	c, err := simplex.New(simplex.AnStar, 16, 0.001)
	if err != nil {
		log.Fatal(err)
	}
	index, rank := []int64{3, 1, 4, 1, 5, 9, 2, 6, 5, 3, 5, 8, 9, 7, 9, 3}, new(big.Int)
	if err := simplex.Index(c, index, index); err != nil {
		log.Fatal(err)
	}
	if err := c.Rank(rank, index); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%d bits: %x\n", c.Bits(), rank.FillBytes(make([]byte, (c.Bits()+7)/8)))
	// Output:
	// 117 bits: 0c56c750540231c6299162e721b9a7
}
