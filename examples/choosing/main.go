// Choosing draws the plot of docs/choosing.md from the lattices' constants: the
// bits that each saves over rounding, for a worst error and for a mean error.
//
//	go run ./examples/choosing > docs/choosing.svg
package main

import (
	"errors"
	"log"
	"math"
	"os"

	"github.com/anstar-go/anstar"
)

func main() {
	if err := writePlot(os.Stdout); err != nil {
		log.Fatal(err)
	}
}

// A saving is how many bits a value takes less than on Z^n, at the same error.
// It holds where the cells are small beside the spread of the data: the bits for
// a row then fall by one each time that the cell's volume doubles.
type saving struct{ worst, mean float64 }

// savingOf takes the cell's covering radius over the nth root of its volume, and
// its normalized second moment.
func savingOf(n int, radius, moment float64) saving {
	return saving{worst: math.Log2(math.Sqrt(float64(n)) / 2 / radius), mean: -math.Log2(12*moment) / 2}
}

// latticeSaving takes E_8 in blocks. The squares of their errors add up, as they
// do on Z^n, so the saving is that of one block.
func latticeSaving(f anstar.Family, n int) (saving, error) {
	if f == anstar.E8 {
		n = 8
	}
	l, err := anstar.New(f, n)
	if err != nil {
		return saving{}, err
	}
	radius, radiusErr := l.CoveringRadius()
	volume, volumeErr := l.CellVolume()
	moment, momentErr := l.SecondMoment()
	return savingOf(n, radius/math.Pow(volume, 1/float64(n)), moment), errors.Join(radiusErr, volumeErr, momentErr)
}

// ballSaving is what cells would save if they could be balls. No lattice does better.
func ballSaving(n int) saving {
	dim := float64(n)
	logFactorial, _ := math.Lgamma(dim/2 + 1)
	radius := math.Exp(logFactorial/dim) / math.Sqrt(math.Pi)
	return savingOf(n, radius, radius*radius/(dim+2))
}
