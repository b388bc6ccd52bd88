package quant

import "math"

// A wide is the unrounded sum of two floats, good for about 104 bits. Its
// operations use only what IEEE 754 defines exactly, math.FMA included, so they
// give the same bits on every CPU.
type wide struct{ hi, lo float64 }

// exactSum returns a + b.
func exactSum(a, b float64) wide {
	hi := a + b
	fromB := hi - a
	return wide{hi, (a - (hi - fromB)) + (b - fromB)}
}

// minusProduct returns w - a·b, to within 2^-102 of |w| + |a·b|.
func (w wide) minusProduct(a, b wide) wide {
	product := float64(a.hi * b.hi)
	rest := math.FMA(a.hi, b.hi, -product) + (float64(a.hi*b.lo) + float64(a.lo*b.hi))
	difference := exactSum(w.hi, -product)
	return exactSum(difference.hi, difference.lo+(w.lo-rest))
}

func (w wide) over(divisor wide) wide {
	quotient := w.hi / divisor.hi
	return exactSum(quotient, w.minusProduct(wide{hi: quotient}, divisor).hi/divisor.hi)
}

func (w wide) sqrt() wide {
	root := wide{hi: math.Sqrt(w.hi)}
	return exactSum(root.hi, w.minusProduct(root, root).hi/(root.hi+root.hi))
}
