package main

import "math"

func loadStages() []stage {
	return []stage{
		jobStage("widen", widen, "dst", "src"),
		jobStage("divide", divide, "dst", "src"),
		jobStage("measure", measure, "src"),
		jobStage("transpose", transpose, "src"),
		jobStage("surveyE8", surveyE8, "src"),
	}
}

// widen converts vectors of float32 to float64.
func widen(a *asm) {
	dst, src := a.arg("dst"), a.arg("src")
	a.repeat(a.field("vectors"), func() {
		a.store(at(dst), a.loadFloat32(at(src)))
		a.advance(src, a.size/2)
		a.advance(dst, a.size)
	})
}

// divide converts vectors of numerators to quotients, and adds up their
// squares. A numerator too large for the conversion comes out as NaN or with a
// magnitude of at least 2^51.
func divide(a *asm) {
	dst, src := a.arg("dst"), a.arg("src")
	m, den, squares := a.constant(magic), a.splat(a.field("den")), a.zero()
	a.repeat(a.field("vectors"), func() {
		num := a.sub(a.add64(a.load(at(src)), m), m)
		a.set(squares, a.fma(num, num, squares))
		a.store(at(dst), a.div(num, den))
		a.advance(src, a.size)
		a.advance(dst, a.size)
	})
	a.store(a.field("squares"), squares)
}

// measure adds up the squares of vectors of values, once rounded.
func measure(a *asm) {
	src, squares := a.arg("src"), a.zero()
	ahead := a.cursor("dst")
	a.repeat(a.field("vectors"), func() {
		r := a.round(a.load(at(src)))
		a.set(squares, a.add(squares, a.mul(r, r)))
		a.advance(src, a.size)
		ahead.fetch(1)
	})
	a.store(a.field("squares"), squares)
}

// transpose turns each tile of rows into columns of residuals in fixed point,
// and pads them for sorting. It adds up each row's integers times sumScale, so
// that a row which is out of range gets a sum that is not finite. It leaves
// the sum of the residuals in first.
//
// It takes two columns at a time. With an odd width the first two pairs share a
// column, which firstWeights and evenWidth leave out of the first pair's sums.
func transpose(a *asm) {
	src, columns, offset := a.arg("src"), a.word(a.field("columns")), a.word(immediate(0))
	ahead := a.cursor("dst")
	stride := a.word(a.field("rowBytes"))
	stride3 := a.address(at(stride).indexed(stride, 2))
	scale, m := a.splat(a.field("scale")), a.constant(magic)
	sumScale := a.splat(a.field("sumScale"))

	a.repeat(a.field("tiles"), func() {
		// One pointer serves four rows.
		quads := []word{src}
		for len(quads) < a.lanes()/2 {
			quads = append(quads, a.address(at(quads[len(quads)-1]).indexed(stride, 4)))
		}
		row := func(i int) mem {
			q := at(quads[i/4])
			return [4]mem{q, q.indexed(stride, 1), q.indexed(stride, 2), q.indexed(stride3, 1)}[i%4]
		}
		pair := func(addUp func(i int, r vec)) (first, second vec) {
			var fixed [4]vec
			for i := range fixed {
				var from []mem
				for part := range a.size / 16 {
					from = append(from, row(i/2*a.lanes()+2*part+i%2))
				}
				y := a.loadPairs(from)
				r := a.round(y)
				fixed[i] = a.fma(a.sub(y, r), scale, m)
				addUp(i, r)
			}
			ahead.fetch(a.lanes() / 2)
			low, high := a.evens32(fixed[0], fixed[1]), a.evens32(fixed[2], fixed[3])
			first, second = a.evens32(low, high), a.odds32(low, high)
			a.store(at(columns), first)
			a.store(at(columns).plus(a.size), second)
			return first, second
		}

		var partial [4]vec
		weights := a.load(a.field("firstWeights"))
		first, second := pair(func(i int, r vec) { partial[i] = a.mul(r, weights) })
		total := a.add32(first, a.and(second, a.splat32(a.field("evenWidth"))))
		a.addTo(columns, a.field("firstColumnStep"))
		for _, q := range quads {
			a.addTo(q, a.field("firstStep"))
		}
		a.repeat(a.field("morePairs"), func() {
			both := a.add32(pair(func(i int, r vec) { a.set(partial[i], a.fma(r, sumScale, partial[i])) }))
			a.set(total, a.add32(total, both))
			a.advance(columns, 2*a.size)
			for _, q := range quads {
				a.advance(q, 16)
			}
		})
		t, totals, sumUnit := tile{asm: a, offset: offset}, a.toFloats(total), a.splat(a.field("sumUnit"))
		t.leave("first", func(h int) vec { return totals[h] })
		t.leave("sums", func(h int) vec {
			x, y := partial[2*h], partial[2*h+1]
			return a.mul(a.add(a.evens64(x, y), a.odds64(x, y)), sumUnit)
		})
		a.advance(offset, 2*a.size)

		largest := a.constant32(math.MaxInt32)
		a.repeat(a.field("padding"), func() {
			a.store(at(columns), largest)
			a.advance(columns, a.size)
		})
		a.addTo(src, a.field("otherRowsBytes"))
	})
	ahead.leave()
}
