package anstar

import (
	"math"
	"math/big"
)

// meanSquaredDistance returns the mean squared distance from a uniformly spread
// point to the lattice.
func meanSquaredDistance(f Family, n int64) *big.Float {
	switch f {
	case AnStar:
		return anStarMeanSquare(n)
	case An:
		return precise(big.NewRat(n*(n+3), 12*(n+1)))
	case Dn:
		return precise(big.NewRat(n*(n+1)+6, 12*(n+1)))
	case DnStar:
		return dnStarMeanSquare(n)
	case E8:
		return precise(big.NewRat(929, 1620))
	default:
		return precise(big.NewRat(n, 12))
	}
}

// anStarMeanSquare returns (N - R(N))/12, where N = n+1 and R is Ramanujan's
// Q-function, 1 + (N-1)/N + (N-1)(N-2)/N² + ....
//
// This solves the recurrence for the permutohedron's second moment, which the
// tests spell out. Let m_N be the mean square, T = x·e^T the tree function, and
// W the sum of m_N·N^N·x^N/N!. The recurrence is a convolution, and says that
// d(TW)/dT = T²/(4(1-T)⁴). So 12W = T²/(1-T)³ = T/(1-T)³ - T/(1-T)², and those two
// are the same sums with N and with R(N) in place of m_N.
func anStarMeanSquare(n int64) *big.Float {
	width := precise(big.NewRat(n+1, 1))
	sum, term, factor := new(big.Float).Copy(width), precise(big.NewRat(1, 1)), new(big.Float)
	// Term i is below exp(-i²/2N), so about 11·sqrt(N) of them count, and the
	// rest add up to less than N·2^-90.
	for k := n; k >= 0 && term.MantExp(nil) > -90; k-- {
		sum.Sub(sum, term)
		term.Mul(term, factor.SetInt64(k)).Quo(term, width)
	}
	return sum.Quo(sum, big.NewFloat(12))
}

// dnStarMeanSquare returns n/12 - E|X|/4, where X is the sum of n values that
// are uniform on [-1/2, 1/2].
//
// If a point's coordinates are u_j from the integers, they are 1/2 - u_j from
// the half-integers, whose squared distance is so less by sum(u_j - 1/4). That
// sum is distributed as X/2, and counts when it is positive.
func dnStarMeanSquare(n int64) *big.Float {
	var mean *big.Float
	if n <= maxExactSum {
		mean = precise(meanAbsSum(n))
	} else {
		mean = meanAbsSumSeries(n)
	}
	return mean.Sub(precise(big.NewRat(n, 12)), mean.Quo(mean, big.NewFloat(4)))
}

// maxExactSum is the largest n for which E|X| is worked out exactly.
const maxExactSum = 256

// meanAbsSum returns E|X| from the Irwin-Hall distribution: the sum over
// 2k < n of (-1)^k·C(n,k)·(n-2k)^(n+1), divided by 2^n·(n+1)!.
func meanAbsSum(n int64) *big.Rat {
	sum, signedBinomial := new(big.Int), big.NewInt(1)
	for k := int64(0); 2*k < n; k++ {
		term := new(big.Int).Exp(big.NewInt(n-2*k), big.NewInt(n+1), nil)
		sum.Add(sum, term.Mul(term, signedBinomial))
		signedBinomial.Mul(signedBinomial, big.NewInt(k-n)).Quo(signedBinomial, big.NewInt(k+1))
	}
	divisor := new(big.Int).MulRange(1, n+1)
	return new(big.Rat).SetFrac(sum, divisor.Lsh(divisor, uint(n)))
}

// meanAbsSumSeries returns E|X| from its Edgeworth series, sqrt(n/6π)·(1 + 1/20n + ...).
// Past maxExactSum the first term left out is below 2^-64, and the few float64
// roundings weigh a 23rd or less in the mean square. No product is added to
// anything, so no CPU fuses an operation.
func meanAbsSumSeries(n int64) *big.Float {
	sum := 0.0
	for _, c := range [...]float64{
		-147653939.0 / 130457600000, -9938661.0 / 5125120000, -19773.0 / 19712000,
		41.0 / 22400, 11.0 / 1120, 1.0 / 20, 1,
	} {
		sum = sum/float64(n) + c
	}
	return big.NewFloat(sum * math.Sqrt(float64(n)/(6*math.Pi))).SetPrec(constantBits)
}
