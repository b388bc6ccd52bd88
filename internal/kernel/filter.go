package kernel

import "math"

// The portable filter is the search of anstar.go on one digit, in three passes:
// fill the buckets, sweep them, write the point.
//
// The digit is z + 1/2 rounded to 34 bits. The shift changes no cost, and errors
// of half a unit are within the bound in anstar.go. Buckets are found from the
// digits, and are just over 1/(N+1) wide; for N < 2^14 that is still more than a
// unit less than the gap. The sums and the costs stay below 2^62.
//
// The point is written as in tile.go, from its mean residual t. That needs
// values below 2^49/N, and t within 1/(8N), where it is within 2^-34.
const (
	filterCountBits = 14
	filterDigitBits = 62 - 2*filterCountBits
	maxFilterWidth  = 1<<filterCountBits - 1

	filterLimit    = 1 << (49 - filterCountBits)
	filterUnit     = 1.0 / (1 << filterDigitBits)
	halfDigit      = 1 << (filterDigitBits - 1)
	digitMagic     = magic*filterUnit + 0.5
	digitMagicBits = magicBits - filterDigitBits<<52
	spareBits      = 15 // of a bucket's number, before it is rounded down
	countMask      = 1<<filterCountBits - 1
)

// filterAnStar solves rows of floats until it meets one that it cannot prove,
// and returns the number of values written. It takes N+1 empty buckets.
func filterAnStar[D, S Number](dst []D, src []S, buckets []int64) (done int) {
	for width := len(buckets) - 1; done < len(src); done += width {
		y := src[done : done+width : done+width]
		var total, count int64
		var integers float64
		var sure bool
		if width <= maxSortedWidth {
			total, integers, count, sure = searchSorted(y)
		} else if total, integers, sure = fillBuckets(buckets, y); sure {
			count, sure = sweepBuckets(buckets, total)
		}
		if !sure {
			break
		}
		n := float64(width)
		t, sum := float64(total+count<<filterDigitBits)*(filterUnit/n)-0.5, integers-float64(count)
		x := dst[done : done+width : done+width][:len(y)]
		if isInteger[D]() {
			mean, _ := floorDiv(int64(sum), int64(width))
			for j, v := range y {
				x[j] = D(int64(math.Float64bits(float64(v)-t+magic)) - magicBits - mean)
			}
			continue
		}
		for j, v := range y {
			x[j] = D((n*(float64(v)-t+magic-magic) - sum) / n)
		}
	}
	return done
}

func splitDigit(v float64) (whole float64, digit int64) {
	whole = v + magic - magic
	return whole, int64(math.Float64bits(v-whole+digitMagic)) - digitMagicBits
}

const maxSortedWidth = 4

// searchSorted stands in for fillBuckets and sweepBuckets on the narrowest rows,
// where sorting the digits in registers is quicker than a trip through memory.
func searchSorted[S Number](y []S) (total int64, integers float64, lowered int64, sure bool) {
	const none = 1 << 40 // a digit that makes the candidates past N dear
	a, b, c, d := int64(none), int64(none), int64(none), int64(none)
	for _, value := range y {
		v := float64(value)
		if !(v*v < filterLimit*filterLimit) {
			return 0, 0, 0, false
		}
		whole, digit := splitDigit(v)
		a, b, c, d = min(a, digit), min(b, max(a, digit)), min(c, max(b, digit)), min(d, max(c, digit))
		total, integers = total+digit, integers+whole
	}
	n := int64(len(y))
	slope := n*halfDigit - total
	// Each digit becomes the cost of lowering it and those before it.
	a = slope - halfDigit + n*a
	b = a + slope - 3*halfDigit + n*b
	c = b + slope - 5*halfDigit + n*c
	d = c + slope - 7*halfDigit + n*d
	// As in sweepBuckets, the count rides in the low bits.
	a, b, c, d = a&^7|1, b&^7|2, c&^7|3, d&^7|4
	low, other := min(a, b), min(c, d)
	best, second := min(low, other), min(max(low, other), max(a, b), max(c, d))
	return total, integers, best & 7, second > best+n*n>>1+2*7
}

// fillBuckets returns the sums of the digits and of the integers, unless a
// value is not below the limit.
func fillBuckets[S Number](buckets []int64, y []S) (total int64, integers float64, ok bool) {
	scale := uint64(len(buckets))<<spareBits - 1 // the largest digit stays in the last bucket
	for _, value := range y {
		v := float64(value)
		if !(v*v < filterLimit*filterLimit) {
			return 0, 0, false
		}
		whole, digit := splitDigit(v)
		buckets[uint64(digit)*scale>>(filterDigitBits+spareBits)] += digit<<filterCountBits + 1
		total, integers = total+digit, integers+whole
	}
	return total, integers, true
}

// sweepBuckets empties the buckets. It returns how many residuals the best
// candidate lowers, and whether the error bound proves it.
func sweepBuckets(buckets []int64, total int64) (lowered int64, sure bool) {
	n := int64(len(buckets) - 1)
	// The count rides in the low bits of a cost, and widens the margin.
	best, second, prefix, slope := int64(math.MaxInt64), int64(math.MaxInt64), int64(0), n*halfDigit-total
	for b, packed := range buckets {
		buckets[b] = 0
		prefix += packed
		count := prefix & countMask
		c := (count*(slope-count*halfDigit)+n*(prefix>>filterCountBits))&^countMask | count
		if packed == 0 {
			c = math.MaxInt64 // an empty bucket repeats a candidate
		}
		second = min(second, max(best, c))
		best = min(best, c)
	}
	return best & countMask, second > best+n*n>>1+2*countMask
}
