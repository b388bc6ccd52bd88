package simplex

import (
	"fmt"
	"math/big"
	"sync"

	"github.com/anstar-go/anstar"
)

// Ranks order the codewords by falling sum, and then by the rising sums of their
// first n values, first n-1 values, and so on. With t_i = k_0 + ... + k_(i-1), and
// below(t, i) the number of lists of i values whose sum is less than t,
//
//	rank = below(m+1, N) - below(t_N + 1, N) + sum for i = 1..n of below(t_i, i).

// A ranker is the scratch of Rank and Unrank.
type ranker struct {
	tally
	left big.Int
}

var rankers = sync.Pool{New: func() any { return new(ranker) }}

// Rank sets dst to the number of one codeword, from 0 to Size()-1. An index that
// is no codeword gives [anstar.ErrNotInLattice], and leaves dst alone.
func (c Codebook) Rank(dst *big.Int, index []int64) error {
	if err := c.checkOneRow(index, dst); err != nil {
		return err
	}
	if fault := c.checkCodeword(index); fault != nil {
		return fault
	}
	r := rankers.Get().(*ranker)
	defer rankers.Put(r)

	dst.SetInt64(0)
	sum, width := index[0], int64(len(index))
	for i := int64(1); i < width; i++ {
		dst.Add(dst, r.below(sum, i))
		sum += index[i]
	}
	if sum < c.sum {
		dst.Sub(dst, r.below(sum+1, width))
		dst.Add(dst, r.below(c.sum+1, width))
	}
	return nil
}

// Unrank writes to dst, which is one row, the codeword with the given rank. A
// rank that no codeword has gives [anstar.ErrRange], and leaves dst alone.
func (c Codebook) Unrank(dst []int64, rank *big.Int) error {
	if err := c.checkOneRow(dst, rank); err != nil {
		return err
	}
	r := rankers.Get().(*ranker)
	defer rankers.Put(r)

	// The sum s is the one with below(s, N) < below(m+1, N) - rank <= below(s+1, N).
	width := int64(len(dst))
	left := r.left.Sub(r.below(c.sum+1, width), rank)
	sum := int64(-1)
	if rank.Sign() >= 0 && left.Sign() > 0 {
		sum = r.greatestWithin(left.Sub(left, one), c.sum, width)
	}
	if sum < c.leastSum() {
		return fmt.Errorf("simplex: the rank is %w: it must be at least 0 and less than the codebook's size, %s",
			anstar.ErrRange, abridged(c.Size()))
	}
	left.Sub(r.below(sum+1, width), left.Add(left, one))

	for i := width - 1; i > 0; i-- {
		before := r.greatestWithin(left, sum, i)
		left.Sub(left, r.below(before, i))
		dst[i], sum = sum-before, before
	}
	dst[0] = sum
	return nil
}

func (c Codebook) checkOneRow(index []int64, rank *big.Int) error {
	switch {
	case c.kind == 0:
		return errNoCodebook
	case len(index) != c.Width():
		return fmt.Errorf("simplex: %w: the index has %d values and a row has %d", anstar.ErrShape, len(index), c.Width())
	case rank == nil:
		return fmt.Errorf("simplex: %w: the rank is nil", anstar.ErrShape)
	}
	return nil
}

// abridged keeps a number that may have a million digits short enough for a message.
func abridged(x *big.Int) string {
	if x.BitLen() > 128 {
		return fmt.Sprintf("a number of %d bits", x.BitLen())
	}
	return x.String()
}
