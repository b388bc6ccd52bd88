package simplex

import (
	"fmt"
	"math"

	"github.com/anstar-go/anstar"
)

// totalLimit bounds the sum of a row of counts, so that twice it is a denominator.
const totalLimit = 1 << 62

// countsOf fills counts with integers in the proportions of row, and returns
// their sum.
//
// Floats are scaled by the power of two that brings their sum into [2^60, 2^61),
// and truncated. That is exact for whole numbers, and leaves zeros alone. Other
// rows lose less than 1 from each of their N values, which moves the distribution
// by less than 2N/2^60.
func countsOf[W Weight](counts []int64, row []W) (int64, *anstar.RowError) {
	sum := 0.0
	for j, v := range row {
		if x := float64(v); !(x >= 0 && x <= math.MaxFloat64) {
			return 0, badWeight(j, v)
		}
		sum += float64(v)
	}
	if sum == 0 {
		return 0, &anstar.RowError{Col: -1, Err: fmt.Errorf("a row of zeros is %w: a distribution needs a positive value", anstar.ErrRange)}
	}
	total := int64(0)
	if isCount := W(1)/2 == 0; isCount {
		for j, v := range row {
			if int64(v) >= totalLimit-total {
				return 0, &anstar.RowError{Col: -1, Err: fmt.Errorf("the sum of the counts is %w: it must be below 2^62", anstar.ErrRange)}
			}
			counts[j] = int64(v)
			total += counts[j]
		}
		return total, nil
	}

	// At the ends of float64's range, neither the sum nor the scale would be finite.
	prescale := 1.0
	if sum < 0x1p-900 {
		prescale, sum = 0x1p200, sum*0x1p200
	} else if sum > math.MaxFloat64 {
		prescale, sum = 0x1p-200, 0
		for _, v := range row {
			sum += float64(float64(v) * prescale)
		}
	}
	_, exponent := math.Frexp(sum)
	scale := math.Ldexp(1, 61-exponent)
	for j, v := range row {
		counts[j] = int64(float64(v) * prescale * scale)
		total += counts[j]
	}
	return total, nil
}

func badWeight[W Weight](col int, v W) *anstar.RowError {
	if x := float64(v); math.IsNaN(x) || math.IsInf(x, 0) {
		return notFinite(col, x)
	}
	return &anstar.RowError{Col: col, Err: fmt.Errorf("%v is %w: a count or probability cannot be negative", v, anstar.ErrRange)}
}

func notFinite(col int, v float64) *anstar.RowError {
	return &anstar.RowError{Col: col, Err: fmt.Errorf("%v is %w", v, anstar.ErrNotFinite)}
}
