package anstar

import (
	"fmt"
	"math"
	"math/big"
)

// The constants describe a lattice at the scale of the points that Closest
// writes. They are worked out in math/big and rounded once, so they have the
// same bits on every CPU. Each fits its type at every n, and the one thing that
// need not fit in memory, the generator matrix, is written a few rows at a time.

var errNoConstants = fmt.Errorf("anstar: %w: the zero Lattice has no constants; use New or Parse", ErrShape)

// CoveringRadius returns the greatest distance from a point of the lattice's
// span to its closest lattice point. It is the nearest float64 to the true
// radius, so it may be half a unit in the last place too small. The only error
// is [ErrShape], for the zero Lattice.
func (l Lattice) CoveringRadius() (float64, error) {
	g, err := l.geometry()
	if err != nil {
		return 0, err
	}
	return squareRoot(g.coveringRadius2), nil
}

// PackingRadius returns half the least distance between two lattice points.
// The only error is [ErrShape], for the zero Lattice.
func (l Lattice) PackingRadius() (float64, error) {
	g, err := l.geometry()
	if err != nil {
		return 0, err
	}
	return squareRoot(g.minDistance2) / 2, nil
}

// CellVolume returns the n-dimensional volume of the region that is closest to
// one lattice point. The only error is [ErrShape], for the zero Lattice.
func (l Lattice) CellVolume() (float64, error) {
	g, err := l.geometry()
	if err != nil {
		return 0, err
	}
	return squareRoot(g.volume2), nil
}

// KissingNumber returns how many nearest neighbors a lattice point has.
// The only error is [ErrShape], for the zero Lattice.
func (l Lattice) KissingNumber() (int64, error) {
	g, err := l.geometry()
	return g.kissingNumber, err
}

// SecondMoment returns the normalized second moment G, to within one unit in
// the last place. Rounding uniformly spread points to the lattice gives a mean
// squared distance of n·G·V^(2/n), where V is the cell's volume. A call can take
// a few milliseconds. The only error is [ErrShape], for the zero Lattice.
func (l Lattice) SecondMoment() (float64, error) {
	g, err := l.geometry()
	if err != nil {
		return 0, err
	}
	n := int64(l.Dim())
	scale := nthRoot(precise(g.volume2), n)
	scale.Mul(scale, precise(big.NewRat(n, 1)))
	moment, _ := scale.Quo(meanSquaredDistance(l.Family(), n), scale).Float64()
	return moment, nil
}

// Generator fills dst with rows of a generator matrix, from row first on. The
// matrix has l.Dim() rows of l.Width() values, and the lattice points are the
// integer combinations of its rows. Each value is the float nearest the exact one.
//
// A dst of l.Dim()*l.Width() values takes the whole matrix. For the largest
// lattices that would be 8 TiB, so dst may hold any whole number of rows.
//
// The zero Lattice or a partial row gives [ErrShape], and rows that the matrix
// does not have give [ErrRange]. Then nothing is written.
func (l Lattice) Generator(dst []float64, first int) error {
	if l == (Lattice{}) {
		return errNoConstants
	}
	width := l.Width()
	rows := len(dst) / width
	if len(dst)%width != 0 {
		return fmt.Errorf("anstar: %w: dst has %d values, and a row of %v has %d", ErrShape, len(dst), l, width)
	}
	if first < 0 || first > l.Dim()-rows {
		return fmt.Errorf("anstar: %w: %d rows from row %d, and the generator matrix of %v has rows 0 to %d",
			ErrRange, rows, first, l, l.Dim()-1)
	}
	for i := range rows {
		generatorRow(l.Family(), dst[i*width:][:width], first+i)
	}
	return nil
}

func generatorRow(f Family, row []float64, i int) {
	fill := func(v float64) {
		for j := range row {
			row[j] = v
		}
	}
	clear(row)
	switch {
	case f == AnStar:
		width := float64(len(row))
		fill(-1 / width)
		row[i+1] = (width - 1) / width
	case f == An:
		row[0], row[i+1] = -1, 1
	case f == Dn && i == 0, f == E8 && i == 7:
		row[i] = 2
	case f == Dn:
		row[0], row[i] = -1, 1
	case f == DnStar && i == 0:
		fill(0.5)
	case f == E8 && i == 0:
		fill(0.5)
		row[7] = -3.5
	case f == E8:
		row[i], row[7] = 1, -1
	default:
		row[i] = 1
	}
}

// geometry holds the constants that are whole or have rational squares.
type geometry struct {
	coveringRadius2, minDistance2, volume2 *big.Rat
	kissingNumber                          int64
}

func (l Lattice) geometry() (geometry, error) {
	n, width := int64(l.Dim()), int64(l.Width())
	rat := big.NewRat
	switch l.Family() {
	case AnStar:
		g := geometry{rat(n*(n+2), 12*width), rat(n, width), rat(1, width), 2 * width}
		if n == 1 { // the projections of e_0 and -e_1 are one vector
			g.kissingNumber = 2
		}
		return g, nil
	case An:
		half := width / 2
		return geometry{rat(half*(width-half), width), rat(2, 1), rat(width, 1), n * width}, nil
	case Zn:
		return geometry{rat(n, 4), rat(1, 1), rat(1, 1), 2 * n}, nil
	case Dn:
		g := geometry{rat(max(4, n), 4), rat(2, 1), rat(4, 1), 2 * n * (n - 1)}
		if n == 1 { // the even integers
			g.minDistance2, g.kissingNumber = rat(4, 1), 2
		}
		return g, nil
	case DnStar:
		// The shortest vectors are the 2n of ±e_j, the 2^n of (±1/2, ..., ±1/2), or both.
		g := geometry{rat(2*n-n%2, 16), rat(min(4, n), 4), rat(1, 4), 0}
		if n >= 4 {
			g.kissingNumber += 2 * n
		}
		if n <= 4 {
			g.kissingNumber += 1 << n
		}
		return g, nil
	case E8:
		return geometry{rat(1, 1), rat(2, 1), rat(1, 1), 240}, nil
	}
	return geometry{}, errNoConstants
}

// constantBits is the working precision.
const constantBits = 128

func precise(r *big.Rat) *big.Float { return new(big.Float).SetPrec(constantBits).SetRat(r) }

func squareRoot(r *big.Rat) float64 {
	x := precise(r)
	root, _ := x.Sqrt(x).Float64()
	return root
}

// nthRoot returns a^(1/n) for 1/4 <= a^(1/n) <= 4, which holds for every squared
// cell volume. It bisects, because math.Pow differs between CPUs.
func nthRoot(a *big.Float, n int64) *big.Float {
	root := precise(new(big.Rat))
	for bit := 2; bit > -80; bit-- {
		next := new(big.Float).Add(root, big.NewFloat(math.Ldexp(1, bit)))
		if power(next, n).Cmp(a) <= 0 {
			root = next
		}
	}
	return root
}

func power(x *big.Float, n int64) *big.Float {
	result, square := precise(big.NewRat(1, 1)), new(big.Float).Copy(x)
	for ; n > 0; n >>= 1 {
		if n&1 == 1 {
			result.Mul(result, square)
		}
		square.Mul(square, square)
	}
	return result
}
