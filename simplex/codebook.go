package simplex

import (
	"fmt"
	"math"
	"math/big"

	"github.com/anstar-go/anstar"
)

// A Kind is a family of codebooks. Its numbers are stable, and safe to store.
//
// Below, a row has N = n+1 values, m is [Codebook.Sum], and a codeword is an
// index k of N integers, none negative.
type Kind uint8

const (
	// AnStar is the lattice A_n^*, at the resolution M = m + 1 - n/2. Its
	// codewords have m - n <= sum(k) <= m, and stand for the distribution nearest
	// 1/N + (k - mean(k))/M. A zero may come back as a small positive value.
	AnStar Kind = iota + 1
	// TypeLattice keeps zeros. Its codewords have sum(k) = m, and stand for k/m.
	TypeLattice
)

// A Codebook is a finite set of distributions. It is immutable and comparable.
// The zero value is no codebook.
type Codebook struct {
	kind    Kind
	lattice anstar.Lattice
	radius  float64 // the lattice's covering radius
	sum     int64
}

const (
	// sumLimit bounds width·m, which keeps the fractions that a codeword stands
	// for within float64's integers.
	sumLimit = 1 << 48

	// Rounding to float32 moves a distribution by at most 2^-24, and printing
	// its shortest digits by as much again. A codebook leaves room for both if
	// its own error is at least float32Floor, and otherwise refuses float32.
	float32Slack = 0x1p-23
	float32Floor = 0x1p-21
)

// New returns the smallest codebook for rows of width values whose MaxError is
// at most maxError. It gives [anstar.ErrRange] unless width is 2 to 2^20 and
// maxError is finite and large enough for float64 to keep: about 1e-13 for 10
// values, and 1e-10 for 1,000. Any bound from 1e-6 up can be kept in float32.
func New(kind Kind, width int, maxError float64) (Codebook, error) {
	c, err := coarsest(kind, width)
	if err != nil {
		return Codebook{}, err
	}
	if least := c.finest().MaxError(); !(maxError >= least) || math.IsInf(maxError, 0) {
		return Codebook{}, fmt.Errorf("simplex: bound %v is %w: for rows of %d values it must be finite and at least %v",
			maxError, anstar.ErrRange, width, least)
	}
	tooCoarse := func(c Codebook) bool { return c.MaxError() > maxError }
	if tooCoarse(c) {
		c = c.finestThat(tooCoarse)
		c.sum++
	}
	return c, nil
}

// ForBits returns the finest codebook for rows of width values whose ranks fit
// in the given number of bits. It gives [anstar.ErrRange] if there is none.
func ForBits(kind Kind, width, bits int) (Codebook, error) {
	c, err := coarsest(kind, width)
	if err != nil {
		return Codebook{}, err
	}
	fits := func(c Codebook) bool { return c.fitsIn(bits) }
	if !fits(c) {
		return Codebook{}, fmt.Errorf("simplex: %d bits is %w: for rows of %d values this kind of codebook needs at least %d",
			bits, anstar.ErrRange, width, c.Bits())
	}
	return c.finestThat(fits), nil
}

func coarsest(kind Kind, width int) (Codebook, error) {
	family, sum := anstar.AnStar, int64(width-1)/2 // the least m with M > 0
	switch kind {
	case AnStar:
	case TypeLattice:
		family, sum = anstar.An, 1
	default:
		return Codebook{}, fmt.Errorf("simplex: kind %d is %w: use AnStar or TypeLattice", kind, anstar.ErrRange)
	}
	lattice, err := anstar.New(family, width-1)
	if err != nil {
		return Codebook{}, fmt.Errorf("simplex: width %d is %w: a distribution has 2 to 2^20 values", width, anstar.ErrRange)
	}
	radius, err := lattice.CoveringRadius()
	return Codebook{kind, lattice, radius, sum}, err
}

func (c Codebook) finest() Codebook {
	c.sum = sumLimit / int64(c.Width())
	return c
}

// finestThat refines c for as long as ok holds. It must hold for c.
func (c Codebook) finestThat(ok func(Codebook) bool) Codebook {
	for last := c.finest().sum; c.sum < last; {
		middle := c
		middle.sum += (last - c.sum + 1) / 2
		if ok(middle) {
			c = middle
		} else {
			last = middle.sum - 1
		}
	}
	return c
}

// Kind returns the codebook's kind.
func (c Codebook) Kind() Kind { return c.kind }

// Width returns the number of values in a row, and of integers in an index.
func (c Codebook) Width() int { return c.lattice.Width() }

// Sum returns m, the greatest sum of an index.
func (c Codebook) Sum() int64 { return c.sum }

// MaxError returns the bound on the L2 distance from any distribution to the one
// that comes back for it. Given this bound, [New] returns c again.
func (c Codebook) MaxError() float64 {
	if c.kind == 0 {
		return 0
	}
	// The first term covers the rounding of this bound and of float64 output,
	// and the second the bits that countsOf cuts off.
	bound := float64(c.latticeError()*(1+0x1p-50)) + (0x1p-51 + float64(float64(c.Width())*0x1p-58))
	if c.allowsFloat32() {
		bound += float32Slack
	}
	return bound
}

func (c Codebook) latticeError() float64 {
	num, den := c.resolution()
	return float64(c.radius*float64(den)) / float64(num)
}

func (c Codebook) allowsFloat32() bool { return c.latticeError() >= float32Floor }

// resolution returns the factor that takes a distribution to the lattice's scale.
func (c Codebook) resolution() (num, den int64) {
	if c.kind == TypeLattice {
		return c.sum, 1
	}
	return 2*c.sum + 2 - int64(c.lattice.Dim()), 2
}

// leastSum returns the least sum of an index.
func (c Codebook) leastSum() int64 {
	if c.kind == TypeLattice {
		return c.sum
	}
	return max(0, c.sum-int64(c.lattice.Dim()))
}

// Size returns the number of codewords.
func (c Codebook) Size() *big.Int {
	size := new(big.Int)
	if c.kind == 0 {
		return size
	}
	var t tally
	width := int64(c.Width())
	size.Set(t.below(c.sum+1, width))
	return size.Sub(size, t.below(c.leastSum(), width))
}

// Bits returns the number of bits that hold every rank.
func (c Codebook) Bits() int {
	if c.kind == 0 {
		return 0
	}
	low, high := c.bitsBetween()
	if low == high {
		return low
	}
	size := c.Size()
	return size.Sub(size, big.NewInt(1)).BitLen()
}

// fitsIn is Bits() <= bits, with no big integers unless it is a near thing.
func (c Codebook) fitsIn(bits int) bool {
	low, high := c.bitsBetween()
	return high <= bits || low <= bits && c.Bits() <= bits
}

// bitsBetween brackets Bits by logarithms, whose error is far below the margin.
func (c Codebook) bitsBetween() (low, high int) {
	const margin = 0x1p-6
	top, bottom := float64(c.sum), float64(c.leastSum()-1)
	var logUpToTop, logShareBelow float64
	for j := 1; j <= c.Width(); j++ {
		logUpToTop += math.Log1p(top / float64(j))
		logShareBelow += math.Log1p((bottom - top) / (top + float64(j)))
	}
	log2Size := (logUpToTop + math.Log(-math.Expm1(logShareBelow))) / math.Ln2
	return int(math.Ceil(log2Size - margin)), int(math.Ceil(log2Size + margin))
}
