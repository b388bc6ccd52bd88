package kernel

import (
	"math"
	"math/bits"
)

// The search for A_n^* is Reznik's Algorithm 2, on rows of N = n+1 values.
//
// Candidates. Up to projection, a closest point is k less 1 at the C smallest
// residuals, for some C in 1..N. (Lowering all N gives the point of k itself.)
// If those C residuals sum to Z and all N sum to A, then N/2 times the squared
// distance is a constant plus
//
//	cost = C·(N-C)/2 + N·Z - C·A.
//
// Buckets. Moving one coordinate of a closest point by 1 brings it no closer,
// so its residuals lie within 1/2 - 1/(2N) of their mean. A gap of at least 1/N
// therefore parts the lowered residuals from the others, unless C = N. Buckets
// of width 1/(N+1) have an edge in every such gap, with 2^-20 of a bucket to
// spare for the error in finding a bucket, which is below 2^-30. So every
// closest point is among the candidates that lower whole buckets, and a bucket
// needs only a count and a sum.
//
// Error bound. Suppose that each residual z is replaced by z - e. Two
// candidates differ on a set T of c coordinates, so the difference of their
// costs changes by
//
//	N·sum(e in T) - c·sum(e) = (N-c)·sum(e in T) - c·sum(e outside T).
//
// That is a sum of c·(N-c) <= N²/4 differences of two errors. Cutting a float
// after a digit leaves errors in (-1, 1) units of that digit, so the change is
// below N²/2 units. Cutting a fraction leaves errors in [0, 1), but also cuts
// the 1/2 in C·(N-C)/2, which adds less than N²/4: again below N²/2. The rest
// is integer arithmetic, without rounding. So a candidate that is more than
// N²/2 units behind another is not a closest point.
//
// Overflow. Digits have 62 - 2b bits, where N < 2^b. A sum of digits, shifted
// by b bits to make room for its count, is then below 2^62. One digit adds less
// than 3/4·2^62 to a cost, and the lead carried over from the last digit is
// below 1/2·2^62, so two costs differ by less than 2^63.

// A precision is the integer layout for rows of one width.
type precision struct {
	countBits int
	digitBits int
	margin    int64 // the error bound above
}

func precisionFor(width int) precision {
	b := bits.Len(uint(width))
	return precision{countBits: b, digitBits: 62 - 2*b, margin: int64(width) * int64(width) / 2}
}

// pack returns what one digit adds to a bucket.
func (p precision) pack(digit int64) int64 { return digit<<(p.countBits&63) + 1 }

func (p precision) unpack(packed int64) (count, sum int64) {
	return packed & (1<<(p.countBits&63) - 1), packed >> (p.countBits & 63)
}

func cost(n, half, total, count, sum int64) int64 {
	return count*((n-count)*half-total) + n*sum
}

func (r *row) searchAnStar() {
	if r.den != 0 {
		r.bucketFractions()
	} else {
		r.bucketFloats()
	}
	last, k := r.settleAnStar(), r.k[:len(r.bucket)]
	for j, b := range r.bucket {
		k[j] -= oneIf(b <= last)
	}
}

func (r *row) bucketFloats() {
	bucket, buckets := r.bucket[:len(r.z)], float64(len(r.z)+1)
	for j, z := range r.z {
		bucket[j] = int32((z + 0.5) * buckets)
	}
}

// bucketFractions puts fractions into buckets, multiplying by a reciprocal
// with 40 fractional bits in place of a division for each.
func (r *row) bucketFractions() {
	one := 2 * uint64(r.den)
	shift := bits.LeadingZeros64(one) & 63
	reciprocal, _ := bits.Div64(uint64(len(r.key)+1)<<40, 0, one<<shift)
	bucket := r.bucket[:len(r.key)]
	for j, key := range r.key {
		scaled, _ := bits.Mul64(uint64(key+r.den)<<shift, reciprocal)
		bucket[j] = int32(scaled >> 40)
	}
}

// A candidate lowers the count residuals in the buckets up to last.
type candidate struct {
	last, count int32
	cost        int64 // from the digits read so far, less the best candidate's
}

// settleAnStar is the exact search. It reads one digit after another, and drops
// each candidate as soon as the error bound rules it out, until one is left or
// the digits end. Fractions need only one digit while den·N² is below 2^60.
func (r *row) settleAnStar() (last int32) {
	p := precisionFor(len(r.k))
	r.candidates = sized(r.candidates, len(r.sums))
	half, more := r.nextDigits(p.digitBits)
	live, best := r.candidates, r.firstCosts(p, half)
	for {
		kept, margin := 0, p.margin*oneIf(more)
		for _, c := range live {
			c.cost -= best
			live[kept] = c
			// Lowering none repeats the candidate that lowers all.
			kept += int(oneIf(c.cost <= margin) & oneIf(c.count > 0))
		}
		live = live[:kept]
		if !more || live[0].count == live[kept-1].count {
			return smallestOf(live, r.bucket[0])
		}
		half, more = r.nextDigits(p.digitBits)
		best = r.refineCosts(p, half, live)
	}
}

// fillSums adds each digit to its bucket, and returns the sum of all.
func (r *row) fillSums(p precision) (total int64) {
	sums, bucket := r.sums, r.bucket[:len(r.digit)]
	clear(sums)
	for j, digit := range r.digit {
		sums[bucket[j]] += p.pack(digit)
		total += digit
	}
	return total
}

// firstCosts makes a candidate of each bucket, and returns the least cost.
func (r *row) firstCosts(p precision, half int64) (best int64) {
	n, total, prefix := int64(len(r.k)), r.fillSums(p), int64(0)
	all := r.candidates[:len(r.sums)]
	best = math.MaxInt64
	for b, packed := range r.sums {
		prefix += packed
		count, sum := p.unpack(prefix)
		c := cost(n, half, total, count, sum)
		all[b], best = candidate{int32(b), int32(count), c}, min(best, c)
	}
	return best
}

// refineCosts appends a digit to each cost, and returns the least.
func (r *row) refineCosts(p precision, half int64, live []candidate) (best int64) {
	n, total, prefix, next := int64(len(r.k)), r.fillSums(p), int64(0), int32(0)
	best = math.MaxInt64
	for i := range live {
		c := &live[i]
		for _, packed := range r.sums[next : c.last+1] {
			prefix += packed
		}
		count, sum := p.unpack(prefix)
		c.cost = c.cost<<(p.digitBits&63) + cost(n, half, total, count, sum)
		best, next = min(best, c.cost), c.last+1
	}
	return best
}

// smallestOf is the tie rule. Distinct candidates differ in coordinate 0, which
// is a constant plus C/N, less 1 if its bucket is lowered. So the first to lower
// that bucket is the smallest, or the first of all if none does.
func smallestOf(tied []candidate, firstBucket int32) (last int32) {
	for _, c := range tied {
		if c.last >= firstBucket {
			return c.last
		}
	}
	return tied[0].last
}
