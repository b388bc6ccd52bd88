package main

import "math"

// These stages run along one row. They leave each lane's result in the job, for
// the caller to combine.
func wideStages() []stage {
	return []stage{
		jobStage("fillBuckets", fillBuckets, "src"),
		jobStage("sweepBuckets", sweepBuckets),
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
	nextSrc, nextDst := a.word(a.field("nextSrc")), a.word(a.field("nextDst"))
	step := func(keep func(vec) vec) {
		y := a.load(at(src).indexed(offset, 1))
		r := a.round(y)
		a.set(sum, a.add(sum, keep(r)))
		a.set(squares, a.max(squares, a.mul(r, r)))
		visit(a.sub(y, r), offset, keep)
		a.prefetch(at(nextSrc).indexed(offset, 1))
		a.prefetch(at(nextDst).indexed(offset, 1))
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

// fillBuckets adds a count and a residual, packed into one integer, to each
// residual's bucket. The clamp keeps NaN within the buckets.
func fillBuckets(a *asm) {
	buckets := a.word(a.field("buckets"))
	scale, scaleBias := a.splat(a.field("scale")), a.splat(a.field("scaleBias"))
	bucketScale, bucketBias := a.splat(a.field("bucketScale")), a.splat(a.field("bucketBias"))
	packBias, lastBucket, total := a.splat(a.field("packBias")), a.splat(a.field("lastBucket")), a.zero()
	indexes, values := a.field("laneIndexes"), a.field("laneTotals")
	alongRow(a, func(z vec, _ word, keep func(vec) vec) {
		a.store(indexes, a.minUnsigned32(a.fma(z, bucketScale, bucketBias), lastBucket))
		packed := keep(a.add64(a.fma(z, scale, scaleBias), packBias))
		a.store(values, packed)
		a.set(total, a.add64(total, packed))
		for lane := range a.lanes() {
			a.addTo(at(buckets).indexed(a.word32(indexes.plus(8*lane)), 8), a.word(values.plus(8*lane)))
		}
	})
	a.store(values, total)
}

// sweepBuckets replaces each bucket by the cost Z + C·(slope + C·curve) of
// lowering the C residuals up to it, whose sum is Z. It keeps each C, and finds
// the lowest cost.
func sweepBuckets(a *asm) {
	buckets, counts := a.word(a.field("buckets")), a.word(a.field("counts"))
	shift, sumBits, bias := a.splat(a.field("countShift")), a.splat(a.field("sumBits")), a.constant(1<<52)
	slope, curve := a.splat(a.field("slope")), a.splat(a.field("curve"))
	zero, carry, best, bestCount := a.zero(), a.zero(), a.constant(math.Inf(1)), a.zero()
	a.repeat(a.field("bucketVectors"), func() {
		sums, total := a.prefixSums64(a.load(at(buckets)), zero)
		sums = a.add64(sums, carry)
		a.set(carry, a.add64(carry, total))
		count := a.sub(a.or(a.shiftRight64(sums, shift), bias), bias)
		sum := a.sub(a.or(a.and(sums, sumBits), bias), bias)
		a.store(at(counts), count)
		cost := a.fma(a.fma(count, curve, slope), count, sum)
		a.store(at(buckets), cost)
		a.set(bestCount, a.choose(a.less(cost, best), count, bestCount))
		a.set(best, a.min(best, cost))
		a.advance(buckets, a.size)
		a.advance(counts, a.size)
	})
	a.store(a.field("laneFirsts"), best)
	a.store(a.field("laneSeconds"), bestCount)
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
