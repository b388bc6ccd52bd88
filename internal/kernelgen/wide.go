package main

import "math"

const (
	queueValues = 128 // in fillBuckets; a power of two
	fineBits    = 16  // of a digit, below its bucket
)

// These stages run along one row. They leave each lane's result in the job, for
// the caller to combine.
func wideStages() []stage {
	return []stage{
		jobStage("fillBuckets", func(a *asm) { fillBuckets(a, wholeDigits(a)) }, "src"),
		jobStage("fillFineBuckets", func(a *asm) { fillBuckets(a, fineDigits(a)) }, "src"),
		jobStage("sweepBuckets", func(a *asm) { sweepBuckets(a, false) }),
		jobStage("sweepFineBuckets", func(a *asm) { sweepBuckets(a, true) }),
		jobStage("findRivals", findRivals),
		jobStage("survey", survey, "src"),
		jobStage("countBelow", countBelow),
	}
}

// alongRow visits the residuals of a row, adds up its integers, and finds their
// largest square. The first vector overlaps the second, so that the last ends
// with the row. keep clears the lanes that will be seen again.
func alongRow(a *asm, visit func(z vec, offset word, keep func(vec) vec)) {
	src, offset := a.arg("src"), a.word(immediate(0))
	sum, squares := a.zero(), a.zero()
	step := func(keep func(vec) vec) {
		y := a.load(at(src).indexed(offset, 1))
		r := a.round(y)
		a.set(sum, a.add(sum, keep(r)))
		a.set(squares, a.max(squares, a.mul(r, r)))
		visit(a.sub(y, r), offset, keep)
		a.prefetch(at(a.word(a.field("dstAhead"))).indexed(offset, 1))
	}
	head := a.load(a.field("headLanes"))
	step(func(v vec) vec { return a.and(v, head) })
	a.addTo(offset, a.field("headBytes"))
	a.repeat(a.field("moreVectors"), func() {
		step(func(v vec) vec { return v })
		a.advance(offset, a.size)
	})
	a.store(a.field("laneSums"), sum)
	a.store(a.field("squares"), a.fma(sum, a.zero(), squares)) // max may drop NaN, but the sum keeps it
}

// A digitizer returns a residual's bucket, what to add to that, and what to add
// to the row's total.
type digitizer func(z vec) (bucket, packed, total vec)

// wholeDigits packs a count and all of the residual's digit.
func wholeDigits(a *asm) digitizer {
	scale, scaleBias, packBias := a.splat(a.field("scale")), a.splat(a.field("scaleBias")), a.splat(a.field("packBias"))
	bucketScale, bucketBias := a.splat(a.field("bucketScale")), a.splat(a.field("bucketBias"))
	return func(z vec) (bucket, packed, total vec) {
		packed = a.add64(a.fma(z, scale, scaleBias), packBias)
		return a.fma(z, bucketScale, bucketBias), packed, packed
	}
}

// fineDigits takes the bucket from the digit, and packs only the bits below that.
func fineDigits(a *asm) digitizer {
	scale, scaleBias, m := a.splat(a.field("scale")), a.splat(a.field("scaleBias")), a.constant(magic)
	shift, lowBits, one := a.splatBits(fineBits), a.splatBits(1<<fineBits-1), a.splat(a.field("packBias"))
	return func(z vec) (bucket, packed, total vec) {
		digit := a.sub64(a.fma(z, scale, scaleBias), m)
		return a.shiftRight64(digit, shift), a.or(a.and(digit, lowBits), one), digit
	}
}

// fillBuckets adds each residual to its bucket. The clamp keeps NaN within the buckets.
//
// The additions wait in a queue. With their addresses known early, the CPU can
// run those to different buckets at once.
func fillBuckets(a *asm, digitize digitizer) {
	buckets, queue := a.word(a.field("buckets")), a.word(a.field("queue"))
	lastBucket, total := a.splat(a.field("lastBucket")), a.zero()
	drain := func(vectors operand) {
		slot := a.word(queue)
		a.repeat(vectors, func() {
			for lane := range a.lanes() {
				a.addTo(at(buckets).indexed(a.word32(at(slot).plus(8*lane)), 8), a.word(at(slot).plus(a.size+8*lane)))
			}
			a.advance(slot, 2*a.size)
		})
	}
	queued := a.word(immediate(0))
	alongRow(a, func(z vec, _ word, keep func(vec) vec) {
		slot := at(queue).indexed(queued, 1)
		bucket, packed, digit := digitize(z)
		a.store(slot, a.minUnsigned32(bucket, lastBucket))
		a.store(slot.plus(a.size), keep(packed))
		a.set(total, a.add64(total, keep(digit)))
		a.advance(queued, 2*a.size)
		a.keepBits(queued, 16*queueValues-1)
		a.ifZero(queued, func() { drain(immediate(queueValues / a.lanes())) })
	})
	a.store(a.field("laneTotals"), total)
	drain(a.field("lastInQueue"))
}

// sweepBuckets replaces each bucket by the cost Z + C·(slope + C·curve) of
// lowering the C residuals up to it, whose sum is Z. It keeps each C, and finds
// the lowest cost.
//
// Fine buckets lack the numbers of the buckets. Up to bucket b, those add up to
// C·(b+1) less the sum of every C so far.
func sweepBuckets(a *asm, fine bool) {
	buckets, counts := a.word(a.field("buckets")), a.word(a.field("counts"))
	shift, sumBits, bias := a.splat(a.field("countShift")), a.splat(a.field("sumBits")), a.constant(1<<52)
	zero, carry, best, bestCount := a.zero(), a.zero(), a.constant(math.Inf(1)), a.zero()
	runningSums := func(v, carry vec) vec {
		sums, total := a.prefixSums64(v, zero)
		sums = a.add64(sums, carry)
		a.set(carry, a.add64(carry, total))
		return sums
	}
	toFloat := func(v vec) vec { return a.sub(a.or(v, bias), bias) }
	var countCarry, minusNext vec
	if fine {
		countCarry, minusNext = a.zero(), a.sub(zero, a.load(a.field("laneNumbers")))
	}
	ahead := a.cursor("src")
	a.repeat(a.field("bucketVectors"), func() {
		ahead.fetch(1)
		sums := runningSums(a.load(at(buckets)), carry)
		wholeCount, sum := a.shiftRight64(sums, shift), toFloat(a.and(sums, sumBits))
		if fine {
			earlier := toFloat(runningSums(wholeCount, countCarry))
			sum = a.fma(a.fma(toFloat(wholeCount), minusNext, earlier), a.constant(-(1 << fineBits)), sum)
			a.set(minusNext, a.sub(minusNext, a.constant(float64(a.lanes()))))
		}
		count := toFloat(wholeCount)
		a.store(at(counts), count)
		cost := a.fma(a.fma(count, a.splat(a.field("curve")), a.splat(a.field("slope"))), count, sum)
		a.store(at(buckets), cost)
		a.set(bestCount, a.choose(a.less(cost, best), count, bestCount))
		a.set(best, a.min(best, cost))
		a.advance(buckets, a.size)
		a.advance(counts, a.size)
	})
	a.store(a.field("laneFirsts"), best)
	a.store(a.field("laneSeconds"), bestCount)
	ahead.leave()
}

// findRivals finds the least of cost - bestCost - tolerance·c·(N-c), where c is
// how far a count is from the best. It empties the buckets for the next row.
func findRivals(a *asm) {
	buckets, counts := a.word(a.field("buckets")), a.word(a.field("counts"))
	bestCost, bestCount := a.splat(a.field("bestCost")), a.splat(a.field("bestCount"))
	width, tolerance := a.splat(a.field("floatWidth")), a.splat(a.field("tolerance"))
	magnitude, zero, least := a.magnitudeBits(), a.zero(), a.zero()
	a.repeat(a.field("bucketVectors"), func() {
		c := a.and(a.sub(a.load(at(counts)), bestCount), magnitude)
		slack := a.fma(a.mul(c, a.sub(c, width)), tolerance, a.sub(a.load(at(buckets)), bestCost))
		a.set(least, a.min(least, slack))
		a.store(at(buckets), zero)
		a.advance(buckets, a.size)
		a.advance(counts, a.size)
	})
	a.store(a.field("laneFirsts"), least)
}

// survey keeps the residuals, and finds the sum and the largest two of their
// magnitudes.
func survey(a *asm) {
	residuals, magnitude := a.word(a.field("residuals")), a.magnitudeBits()
	total, first, second := a.zero(), a.zero(), a.zero()
	alongRow(a, func(z vec, offset word, keep func(vec) vec) {
		a.store(at(residuals).indexed(offset, 1), z)
		z = keep(a.and(z, magnitude))
		a.set(total, a.add(total, z))
		a.set(second, a.max(second, a.min(first, z)))
		a.set(first, a.max(first, z))
	})
	a.store(a.field("laneMagnitudes"), total)
	a.store(a.field("laneFirsts"), first)
	a.store(a.field("laneSeconds"), second)
}

// countBelow counts the residuals that are less than the threshold.
func countBelow(a *asm) {
	residuals, threshold, count := a.word(a.field("residuals")), a.splat(a.field("threshold")), a.zero()
	one := a.constant(1)
	a.repeat(a.field("residualVectors"), func() {
		a.set(count, a.addWhere(a.less(a.load(at(residuals)), threshold), count, one))
		a.advance(residuals, a.size)
	})
	a.store(a.field("laneFirsts"), count)
}
