package main

const maxShortWidth = 32

// The short stages do the whole search of A_n^* for one row, exactly.
func shortStages() []stage {
	var all []stage
	for _, output := range []string{"Float64", "Int64"} {
		all = append(all, stage{
			receiver: "shortRow", name: "closest" + output, args: []string{"dst", "src"}, returns: true,
			body: func(a *asm) { closestShort(a, writerFor("AnStar", output), output) },
		})
	}
	return all
}

// The stack holds each residual, its high part with a count, and its low part.
const (
	residualsAt = 8 * maxShortWidth * iota
	highsAt
	lowsAt
	shortScratch
)

const (
	highUnit  = 0x1p-40
	lowUnit   = 0x1p-74
	countUnit = 64            // more than twice any sum of residuals
	rankUnit  = lowUnit / 128 // a rank is a count, plus 64 if coordinate 0 is not lowered
)

// acrossLanes combines the lanes of x, and leaves the result in each.
func (a *asm) acrossLanes(x vec, combine func(x, y vec) vec) vec {
	for distance := 1; distance < a.lanes(); distance *= 2 {
		x = combine(x, a.swapLanes(x, distance))
	}
	return x
}

func (a *asm) roundTo(unit float64, x vec) vec {
	m := a.constant(magic * unit)
	return a.sub(a.add(x, m), m)
}

// shortVectors visits the whole vectors of the row, and then the last, in which
// only some lanes count. It passes each one's offset.
func (a *asm) shortVectors(whole func(offset word), last func(offset word, inRow mask)) {
	offset := a.word(immediate(0))
	a.repeat(a.field("wholeVectors"), func() {
		whole(offset)
		a.advance(offset, a.size)
	})
	last(offset, a.less(a.zero(), a.load(a.field("lastLanes"))))
}

// closestShort returns 0, and writes nothing, if a value is out of range or has
// bits below the low part.
func closestShort(a *asm, w writer, output string) {
	src, stack := a.arg("src"), a.scratch(shortScratch)
	sum, highs, lows, trouble := a.zero(), a.zero(), a.zero(), a.zero()
	split := func(y vec, offset word) (z vec) {
		r := a.round(y)
		z = a.sub(y, r)
		high := a.roundTo(highUnit, z)
		low := a.sub(z, high)
		a.store(at(stack).plus(highsAt).indexed(offset, 1), a.add(high, a.constant(countUnit)))
		a.store(at(stack).plus(lowsAt).indexed(offset, 1), low)
		a.set(sum, a.add(sum, r))
		a.set(highs, a.add(highs, high))
		a.set(lows, a.add(lows, low))
		// Both differences are 0 in a good row. The second rounds r·2^-44 to 0.
		lost := a.or(a.sub(low, a.roundTo(lowUnit, low)), a.round(a.mul(r, a.constant(0x1p-44))))
		a.set(trouble, a.or(trouble, lost))
		return z
	}
	a.shortVectors(func(offset word) {
		a.store(at(stack).indexed(offset, 1), split(a.load(at(src).indexed(offset, 1)), offset))
	}, func(offset word, inRow mask) {
		// As a threshold, 1/2 repeats the candidate that lowers all.
		z := split(a.loadSome(at(src).indexed(offset, 1), inRow), offset)
		a.store(at(stack).indexed(offset, 1), a.choose(inRow, z, a.constant(0.5)))
	})
	trouble = a.and(a.acrossLanes(trouble, a.or), a.magnitudeBits())
	good := a.maskBits(a.atMost(trouble, a.zero()))
	a.result(good)

	a.unlessZero(good, func() {
		minusHighs, minusLows := a.sub(a.zero(), a.acrossLanes(highs, a.add)), a.sub(a.zero(), a.acrossLanes(lows, a.add))
		count := bestCount(a, stack, minusHighs, minusLows)
		params := []vec{a.mul(a.sub(count, minusHighs), a.splat(a.field("perWidth"))), a.sub(count, a.acrossLanes(sum, a.add))}
		if w.prepare != nil {
			w.prepare(a, params)
		}
		dst, point, convert := a.arg("dst"), w.formula(a), converter(a, output, w.formScale)
		a.shortVectors(func(offset word) {
			a.store(at(dst).indexed(offset, 1), convert(point(a.load(at(src).indexed(offset, 1)), params)))
		}, func(offset word, inRow mask) {
			y := a.loadSome(at(src).indexed(offset, 1), inRow)
			a.storeSome(at(dst).indexed(offset, 1), convert(point(y, params)), inRow)
		})
	})
}

// bestCount tries each residual as a threshold, and lowers all that do not
// exceed it. It returns how many the best candidate lowers, in every lane.
func bestCount(a *asm, stack word, minusHighs, minusLows vec) vec {
	bestHigh, bestLow := a.constant(1<<20), a.zero()
	keepBetter := func(high, low vec) {
		better := a.less(a.sub(high, bestHigh), a.sub(bestLow, low))
		a.set(bestHigh, a.choose(better, high, bestHigh))
		a.set(bestLow, a.choose(better, low, bestLow))
	}
	width := a.splat(a.field("floatWidth"))
	slope := a.fma(width, a.constant(0.5), minusHighs)
	thresholds := a.word(stack)
	a.repeat(a.field("vectors"), func() {
		threshold, high, low, value := a.load(at(thresholds)), a.zero(), a.zero(), a.word(stack)
		a.repeat(a.field("width"), func() {
			lowered := a.atMost(a.splat(at(value).plus(residualsAt)), threshold)
			a.set(high, a.addWhere(lowered, high, a.splat(at(value).plus(highsAt))))
			a.set(low, a.addWhere(lowered, low, a.splat(at(value).plus(lowsAt))))
			a.advance(value, 8)
		})
		counted := a.roundTo(countUnit, high)
		count := a.mul(counted, a.constant(1.0/countUnit))
		rank := a.addWhere(a.less(threshold, a.splat(at(stack))), count, a.constant(64))
		keepBetter(
			a.fma(a.fma(count, a.constant(-0.5), slope), count, a.mul(a.sub(high, counted), width)),
			a.fma(count, minusLows, a.fma(low, width, a.mul(rank, a.constant(rankUnit)))),
		)
		a.advance(thresholds, a.size)
	})
	for distance := 1; distance < a.lanes(); distance *= 2 {
		keepBetter(a.swapLanes(bestHigh, distance), a.swapLanes(bestLow, distance))
	}
	m := a.constant(magic)
	return a.sub(a.or(a.and(a.add(bestLow, a.constant(magic*rankUnit)), a.splatBits(63)), m), m)
}
