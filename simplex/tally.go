package simplex

import (
	"math"
	"math/big"
	"math/bits"
)

var one = big.NewInt(1)

// A tally counts the lists of i integers, none negative, whose sum is less than
// t. There are C(t+i-1, i) = (t+i-1)! / (i!·(t-1)!). Ranking asks for a chain of
// nearby counts, so each is worked out from the last where that is shorter.
type tally struct {
	t, i  int64
	count big.Int

	up, down, factor, product big.Int
}

// below returns the count for t >= 0 and i >= 1. It is valid until the next call.
func (c *tally) below(t, i int64) *big.Int {
	if t == 0 {
		c.t, c.i = t, i
		return c.count.SetInt64(0)
	}
	if c.t == 0 || min(t-1, i) < max(t-c.t, c.t-t)+max(i-c.i, c.i-i) {
		// Start from the nearer edge of Pascal's triangle.
		c.count.SetInt64(1)
		if c.t, c.i = t, 0; t-1 < i {
			c.t, c.i = 1, i
		}
	}
	if t == c.t && i == c.i {
		return &c.count
	}
	c.up.SetInt64(1)
	c.down.SetInt64(1)
	c.scaleByFactorials(t+i-1, c.t+c.i-1)
	c.scaleByFactorials(c.i, i)
	c.scaleByFactorials(c.t-1, t-1)
	c.t, c.i = t, i
	c.count.QuoRem(c.product.Mul(&c.count, &c.up), &c.down, &c.factor)
	return &c.count
}

// scaleByFactorials multiplies up/down by a!/b!.
func (c *tally) scaleByFactorials(a, b int64) {
	z := &c.up
	if a < b {
		z, a, b = &c.down, b, a
	}
	// A long product is quicker as a tree, and a short one a word at a time.
	if a-b > 256 {
		z.Set(c.product.Mul(z, c.factor.MulRange(b+1, a)))
		return
	}
	for a > b {
		word := uint64(1)
		for ; a > b; a-- {
			overflow, next := bits.Mul64(word, uint64(a))
			if overflow != 0 {
				break
			}
			word = next
		}
		z.Set(c.product.Mul(z, c.factor.SetUint64(word)))
	}
}

// greatestWithin returns the greatest t up to last with below(t, i) <= limit.
// Floats only choose which t to try: integers decide.
func (c *tally) greatestWithin(limit *big.Int, last, i int64) int64 {
	if limit.Sign() == 0 {
		return 0
	}
	first := int64(1) // below(1, i) is 1
	for t := last; first < last; {
		count := c.below(t, i)
		if count.Cmp(limit) <= 0 {
			first = t
		} else {
			last = t - 1
		}
		// Near t the count grows like (t+h)^i, with h set by its ratio to the next.
		reach := float64(i) / math.Log1p(float64(i)/float64(t))
		step := math.Floor(reach * math.Expm1(c.logRatio(limit, count)/float64(i)))
		t = int64(min(max(float64(t)+step, float64(first+1)), float64(last)))
	}
	return first
}

// logRatio returns about log(a/b), for positive a and b.
func (c *tally) logRatio(a, b *big.Int) float64 {
	aShift, bShift := max(a.BitLen()-64, 0), max(b.BitLen()-64, 0)
	aTop := float64(c.factor.Rsh(a, uint(aShift)).Uint64())
	bTop := float64(c.factor.Rsh(b, uint(bShift)).Uint64())
	return math.Log(aTop/bTop) + float64(aShift-bShift)*math.Ln2
}
