package main

import "math"

// A search reads the columns of a tile, one row in each 32-bit lane. It leaves
// one or two parameters for each row, which tell the lattice's write stage what
// to do, and returns the slack by which it prefers that point to any other.
func searchStages() []stage {
	return []stage{
		searchStage("AnStar", searchAnStar),
		searchStage("An", searchAn),
		searchStage("Dn", searchDn),
		searchStage("DnStar", searchDnStar),
		searchStage("E8", searchE8),
		searchStage("E8Cells", searchE8Cells),
	}
}

// A tile is what a search sees.
type tile struct {
	*asm
	columns word
	ahead   cursor
	offset  word // of the tile's rows in sums, first and second
}

func searchStage(lattice string, search func(tile) (slack vec)) stage {
	return jobStage("search"+lattice, func(a *asm) {
		t := tile{a, a.word(a.field("columns")), a.cursor("src"), a.word(immediate(0))}
		unsure, allDoubts := a.word(a.field("unsure")), a.word(immediate(0))
		a.repeat(a.field("tiles"), func() {
			slack, sums, zero := search(t), t.integerSums(), a.zero()
			inRange := a.equal32(a.odds32(a.sub(sums[0], sums[0]), a.sub(sums[1], sums[1])), zero)
			doubts := a.maskBits(a.less32(a.choose(inRange, slack, zero), a.splat32(a.field("margin"))))
			a.store16(at(unsure), doubts)
			a.addTo(allDoubts, doubts)
			a.advance(unsure, 2)
			a.advance(t.offset, 2*a.size)
			a.addTo(t.columns, a.field("columnBytes"))
		})
		a.storeWord(a.field("doubts"), allDoubts)
		t.ahead.leave()
	})
}

// eachColumn visits the columns, and fetches a step with each.
func (t tile) eachColumn(visit func(u vec)) {
	t.someColumns("width", func(u vec) {
		visit(u)
		t.ahead.fetch(1)
	})
}

// someColumns visits as many columns as the job's field count says.
func (t tile) someColumns(count string, visit func(u vec)) {
	column := t.word(t.columns)
	t.repeat(t.field(count), func() {
		visit(t.load(at(column)))
		t.advance(column, t.size)
	})
}

func (t tile) rows(field string) mem { return at(t.word(t.field(field))).indexed(t.offset, 1) }

func (t tile) perRow(field string) perRow {
	rows := t.rows(field)
	return eachHalf(func(h int) vec { return t.load(rows.plus(h * t.size)) })
}

func (t tile) integerSums() perRow { return t.perRow("sums") }

func (t tile) leave(field string, value func(h int) vec) {
	rows := t.rows(field)
	for h := range 2 {
		t.store(rows.plus(h*t.size), value(h))
	}
}

// searchAnStar sweeps the sorted residuals u. Lowering the next one changes half
// the squared distance by u - mean + (N - 2i - 1)/(2N), after i others.
func searchAnStar(t tile) vec {
	totals := t.perRow("first")
	change := t.sub32(t.splat32(t.field("firstChange")), t.roundProducts(totals, t.splat(t.field("perWidth"))))

	step, one, second := t.splat32(t.field("changeStep")), t.constant32(1), t.constant32(math.MaxInt32)
	cost, best, count, bestCount := t.zero(), t.zero(), t.zero(), t.zero()
	t.ahead.fetch(1)
	t.someColumns("dim", func(u vec) {
		t.ahead.fetch(1)
		t.set(cost, t.add32(cost, t.add32(u, change)))
		t.set(change, t.sub32(change, step))
		t.set(count, t.add32(count, one))
		t.set(bestCount, t.choose(t.less32(cost, best), count, bestCount))
		t.set(second, t.min32(second, t.max32(best, cost)))
		t.set(best, t.min32(best, cost))
	})

	lowered, unit, perWidth := t.toFloats(bestCount), t.splat(t.field("unit")), t.splat(t.field("perWidth"))
	t.leave("first", func(h int) vec { return t.mul(t.fma(totals[h], unit, lowered[h]), perWidth) })
	sums := t.integerSums()
	t.leave("second", func(h int) vec { return t.sub(lowered[h], sums[h]) })
	return t.sub32(second, best)
}

// searchAn finds the gap in the sorted residuals that has sum(k) mod N of them
// below it. The gap below the first starts at the last, less 1.
func searchAn(t tile) vec {
	sums, zero, width := t.integerSums(), t.zero(), t.splat(t.field("floatWidth"))
	shift := eachHalf(func(h int) vec { return t.sub(zero, t.floorMeans(sums[h])) })
	t.leave("second", func(h int) vec { return shift[h] })
	left := t.roundProducts(eachHalf(func(h int) vec { return t.fma(shift[h], width, sums[h]) }), t.constant(1))

	last := t.load(at(t.columns).indexed(t.word(t.field("lastColumn")), 1))
	previous, one := t.sub32(last, t.splat32(t.field("whole"))), t.constant32(1)
	below, above := t.zero(), t.zero()
	t.eachColumn(func(u vec) {
		here := t.equal32(left, zero)
		t.set(below, t.choose(here, previous, below))
		t.set(above, t.choose(here, u, above))
		t.set(left, t.sub32(left, one))
		t.set(previous, t.copy(u))
	})

	twiceMiddle, halfUnit := t.toFloats(t.add32(below, above)), t.mul(t.splat(t.field("unit")), t.constant(0.5))
	t.leave("first", func(h int) vec { return t.mul(twiceMiddle[h], halfUnit) })
	return t.sub32(above, below)
}

// A podium holds the two most extreme values seen.
type podium struct{ first, second vec }

func (a *asm) enter(p podium, v vec, better, worse func(x, y vec) vec) {
	a.set(p.second, better(p.second, worse(p.first, v)))
	a.set(p.first, better(p.first, v))
}

// oddSums has the sign bit set where the row's integers have an odd sum.
func (t tile) oddSums() vec {
	return t.shiftLeft32(t.roundProducts(t.integerSums(), t.constant(1)), 31)
}

func (t tile) negative(v vec) mask { return t.less32(v, t.zero()) }

// mendParity leaves the gain that carries the worst residual, and no other, past
// 1/2 where odd is negative. Elsewhere the gain is 1/2, which moves none.
func (t tile) mendParity(worst podium, odd vec) (slack vec) {
	whole, both, isOdd := t.splat32(t.field("whole")), t.add32(worst.first, worst.second), t.negative(odd)
	slack = t.choose(isOdd, t.sub32(worst.first, worst.second), t.sub32(whole, both))
	divisor, scale := t.toFloats(t.choose(isOdd, both, t.add32(whole, whole))), t.splat(t.field("scale"))
	t.leave("first", func(h int) vec { return t.div(scale, divisor[h]) })
	return slack
}

// leaveHalf leaves 1/2 in the rows of m, and 0 in the others.
func (t tile) leaveHalf(field string, m mask) {
	zero := t.zero()
	high := t.choose(m, t.constant32(uint32(math.Float64bits(0.5)>>32)), zero)
	halves := perRow{t.zipLow32(zero, high), t.zipHigh32(zero, high)}
	t.leave(field, func(h int) vec { return halves[h] })
}

func searchDn(t tile) vec {
	worst := podium{t.zero(), t.zero()}
	t.eachColumn(func(u vec) { t.enter(worst, t.abs32(u), t.max32, t.min32) })
	return t.mendParity(worst, t.oddSums())
}

// searchDnStar takes the integer coset where sum|z| - N/4 is negative.
func searchDnStar(t tile) vec {
	lead := t.splat32(t.field("minusQuarters"))
	t.eachColumn(func(u vec) { t.set(lead, t.add32(lead, t.abs32(u))) })
	t.leaveHalf("first", t.negative(lead))
	return t.abs32(lead)
}

// searchE8 is searchDnStar with the cost of mending each coset's sum. The
// residuals from the half-integers have magnitudes 1/2 - |z|.
func searchE8(t tile) vec {
	lead, signs := t.splat32(t.field("minusQuarters")), t.zero()
	largest, smallest := podium{t.zero(), t.zero()}, podium{t.constant32(math.MaxInt32), t.constant32(math.MaxInt32)}
	t.eachColumn(func(u vec) {
		t.set(signs, t.xor(signs, u))
		u = t.abs32(u)
		t.set(lead, t.add32(lead, u))
		t.enter(largest, u, t.max32, t.min32)
		t.enter(smallest, u, t.min32, t.max32)
	})
	odd := t.oddSums()
	halvesOdd := t.xor(odd, signs)
	half, zero := t.splat32(t.field("half")), t.zero()
	mend := t.choose(t.negative(odd), t.sub32(half, largest.first), zero)
	mend = t.sub32(mend, t.choose(t.negative(halvesOdd), smallest.first, zero))
	lead = t.add32(lead, t.add32(mend, mend))

	halves := t.less32(zero, lead)
	t.leaveHalf("second", halves)
	worst := podium{
		t.choose(halves, t.sub32(half, smallest.first), largest.first),
		t.choose(halves, t.sub32(half, smallest.second), largest.second),
	}
	return t.min32(t.abs32(lead), t.mendParity(worst, t.choose(halves, halvesOdd, odd)))
}
