package kernel

import (
	"math"
	"math/bits"
)

// D_n, D_n^* and E_8 are searched as Conway and Sloane do: round in each coset,
// mend an odd sum on the coordinate that was rounded worst, and keep the nearer
// coset. The half-integer coset rounds to k + 1/2 where z > 0, and to k - 1/2
// elsewhere, so that its ties go down too.

// A mend moves one coordinate by step, which is 0 if the sum is even already.
type mend struct {
	at   int
	step int64
}

// cheapestMend makes the sum even in the integer coset, or in the half-integer
// one. The tie rule lowers the first of the worst coordinates that lean down or
// not at all, and failing that raises the last.
func cheapestMend(keys []int64, halves bool) mend {
	// In the half-integer coset a residual is 1/2 - |z|, on the other side.
	sign := 1 - 2*oneIf(halves)
	worst := int64(math.MinInt64)
	for _, key := range keys {
		worst = max(worst, sign*abs(key))
	}
	raise := 0
	for j, key := range keys {
		if sign*abs(key) == worst {
			if key > 0 == halves {
				return mend{j, -1}
			}
			raise = j
		}
	}
	return mend{raise, 1}
}

func sumIsOdd(k []int64) bool {
	var parity int64
	for _, v := range k {
		parity ^= v
	}
	return parity&1 != 0
}

func (r *row) searchDn() {
	if sumIsOdd(r.k) {
		m := cheapestMend(r.keys(), false)
		r.k[m.at] += m.step
	}
}

func (r *row) searchDnStar() {
	r.keys()
	r.takeNearerCoset(mend{}, mend{})
}

func (r *row) searchE8() {
	keys := r.keys()
	var whole, halves mend
	odd := sumIsOdd(r.k)
	if odd {
		whole = cheapestMend(keys, false)
	}
	for _, key := range keys {
		odd = odd != (key > 0)
	}
	if odd {
		halves = cheapestMend(keys, true)
	}
	r.takeNearerCoset(whole, halves)
}

// takeNearerCoset replaces k by twice the nearer of the two cosets' points.
func (r *row) takeNearerCoset(whole, halves mend) {
	k, keys := r.k, r.key[:len(r.k)]
	side := func(j int) int64 { return 2*oneIf(keys[j] > 0) - 1 }
	order := r.compareCosets(whole, halves)
	if order == 0 {
		// The tie rule: the cosets differ in coordinate 0.
		order = 2*(whole.step*oneIf(whole.at == 0)-halves.step*oneIf(halves.at == 0)) - side(0)
	}
	m, offset := whole, int64(0)
	if order > 0 {
		m, offset = halves, 1
	}
	k[m.at] += m.step
	for j := range k {
		k[j] = 2*k[j] + offset*side(j)
	}
}

// compareCosets returns a number with the sign of the integer point's squared
// distance less the half-integer point's. That is sum|z| - N/4, plus 1 - 2|z| at
// the integer point's mend, less 2|z| at the other's.
//
// It adds up twice that, digit by digit. The terms have a total weight of at
// most 3N + 12 and each is cut by less than one unit, so a larger sum has its
// final sign.
func (r *row) compareCosets(whole, halves mend) int64 {
	n, keys := int64(len(r.k)), r.key[:len(r.digit)]
	magnitude := func(j int) int64 { return (r.digit[j] ^ keys[j]>>63) - keys[j]>>63 }
	margin := 3*n + 12
	size := 62 - bits.Len64(uint64(margin))
	for order := int64(0); ; {
		half, more := r.nextDigits(size)
		sum := int64(0)
		for j := range r.digit {
			sum += magnitude(j)
		}
		sum += 2*abs(whole.step)*(half-magnitude(whole.at)) - 2*abs(halves.step)*magnitude(halves.at)
		order = order<<size + 2*sum - n*half
		if !more || abs(order) > margin {
			return order
		}
	}
}
