package main

import "fmt"

// The single stages are the filter of A_n^* for one row, with a candidate in
// each lane. They write to floats or to integers, whichever is not nil. Each returns
// 0, or else has written nothing.
//
// A stage is a long chain of dependent instructions, which loops would lengthen.
// So rows of up to maxUnrolled vectors have a stage for each size.
func singleStages() []stage {
	var all []stage
	add := func(name string, narrow bool, body func(single)) {
		all = append(all, stage{
			receiver: "singleRow", name: name, args: []string{"floats", "integers", "src"}, returns: true, narrow: narrow,
			body: func(a *asm) { body(single{a, a.arg("src")}) },
		})
	}
	add("filter1", true, filterOneVector)
	for vectors := 2; vectors <= maxUnrolled; vectors++ {
		add(fmt.Sprint("filter", vectors), vectors > 2, func(s single) { filterUnrolled(s, vectors) })
	}
	add("filterMany", false, filterMany)
	return all
}

const (
	maxSingleWidth = 64
	maxUnrolled    = 4
	// singleBlock is how many vectors of candidates share a pass over the row.
	singleBlock = 8
	// passScale is the fixed point of that pass, which takes two vectors in one.
	passScale = 1 << 24

	sumScale  = 0x1p983 // a scaled sum overflows when the true one reaches 2^41
	costBias  = 1 << 10 // keeps costs positive, and within [2^9, 2^11)
	countBits = 0xff    // of a key
)

type single struct {
	*asm
	src word
}

// rowSums holds the sum of the residuals, and that of the integers times sumScale.
type rowSums struct{ residuals, integers vec }

// start splits the first vector, and leaves its repeated lanes out of the sums.
func (s single) start(y vec) (z vec, sums rowSums) {
	r, once := s.round(y), s.load(s.field("once"))
	z = s.sub(y, r)
	return z, rowSums{s.and(z, once), s.mul(s.and(r, once), s.constant(sumScale))}
}

func (s single) addUp(sums rowSums, y, scale vec) (z vec) {
	r := s.round(y)
	z = s.sub(y, r)
	s.set(sums.integers, s.fma(r, scale, sums.integers))
	s.set(sums.residuals, s.add(sums.residuals, z))
	return z
}

func (s single) totals(sums rowSums) rowSums {
	return rowSums{s.acrossLanes(sums.residuals, s.add), s.acrossLanes(sums.integers, s.add)}
}

// threshold returns t - 1/2 for the candidates that lower count residuals.
func (s single) threshold(count vec, sums rowSums) vec {
	perWidth := s.splat(s.field("perWidth"))
	return s.fma(sums.residuals, perWidth, s.fma(count, perWidth, s.constant(-0.5)))
}

// firstCost returns the part of the cost that depends on the count alone.
func (s single) firstCost(count vec) vec {
	return s.fma(s.fma(count, s.splat(s.field("curve")), s.splat(s.field("slope"))), count, s.constant(costBias))
}

// key returns the cost, with the count for its lowest bits.
func (s single) key(cost, count vec) vec {
	return s.or(s.and(cost, s.splatBits(^uint64(countBits))), s.and(s.add(count, s.constant(magic)), s.splatBits(countBits)))
}

// keysInRegisters returns the keys of n vectors of candidates from the i-th on,
// for a row in z. What depends on the count alone comes from tables.
func (s single) keysInRegisters(i, n int, sums rowSums, z []vec) []vec {
	table := func(name string, k int) vec { return s.load(s.field(name).plus((i + k) * s.size)) }
	each := func(f func(k int) vec) (all []vec) {
		for k := range n {
			all = append(all, f(k))
		}
		return all
	}
	perWidth := s.splat(s.field("perWidth"))
	thresholds := each(func(k int) vec { return s.fma(sums.residuals, perWidth, table("firstThresholds", k)) })
	// Each lane meets every residual in v, in some order.
	var sumsOfLeast func(v vec, distance int) []vec
	sumsOfLeast = func(v vec, distance int) []vec {
		if distance == 0 {
			return each(func(k int) vec { return s.min(v, thresholds[k]) })
		}
		x, y := sumsOfLeast(v, distance/2), sumsOfLeast(s.swapLanes(v, distance), distance/2)
		return each(func(k int) vec { return s.add(x[k], y[k]) })
	}
	costs := each(func(k int) vec { return table("firstCosts", k) })
	for _, v := range z {
		more := sumsOfLeast(v, s.lanes()/2)
		costs = each(func(k int) vec { return s.add(costs[k], more[k]) })
	}
	costBits := s.splatBits(^uint64(countBits))
	return each(func(k int) vec { return s.or(s.and(costs[k], costBits), table("wholeCounts", k)) })
}

// finish calls write, with the code that turns a vector of input into output,
// if the least key has no rival within the margin.
func (s single) finish(keys podium, sums rowSums, write func(dst word, output func(y vec) vec)) {
	best := s.acrossLanes(keys.first, s.min)
	rivals := s.choose(s.atMost(keys.first, best), keys.second, keys.first)
	// An infinite or NaN sum makes the margin NaN, which no rival exceeds.
	margin := s.fma(sums.integers, s.zero(), s.splat(s.field("margin")))
	doubts := s.maskBits(s.less(s.add(best, margin), rivals))
	s.advance(doubts, 1-1<<s.lanes())
	s.result(doubts)

	s.ifZero(doubts, func() {
		m, perWidth := s.constant(magic), s.splat(s.field("perWidth"))
		count := s.sub(s.or(s.and(best, s.splatBits(countBits)), m), m)
		mean, minusSum := s.fma(count, perWidth, s.mul(sums.residuals, perWidth)), s.fma(sums.integers, s.constant(-1/sumScale), count)
		for _, to := range []struct{ arg, output string }{{"floats", "Float64"}, {"integers", "Int64"}} {
			dst := s.arg(to.arg)
			s.unlessZero(dst, func() {
				w, params := writerFor("AnStar", to.output), []vec{mean, minusSum}
				if w.prepare != nil {
					w.prepare(s.asm, params)
				}
				point, convert := w.formula(s.asm), converter(s.asm, to.output, w.formScale)
				write(dst, func(y vec) vec { return convert(point(y, params)) })
			})
		}
	})
}

func (s single) noKey() vec { return s.constant(4 * costBias) }

// filterOneVector takes a row as its first two values and its last two.
func filterOneVector(s single) {
	head := s.word(s.field("headBytes"))
	pairs := func(p word) []mem { return []mem{at(p), at(p).indexed(head, 1)}[:s.size/16] }
	y := s.loadPairs(pairs(s.src))
	z, sums := s.start(y)
	sums = s.totals(sums)
	key := s.keysInRegisters(0, 1, sums, []vec{s.add(z, s.load(s.field("repeats")))})[0]
	s.finish(podium{key, s.noKey()}, sums, func(dst word, output func(vec) vec) { s.storePairs(pairs(dst), output(y)) })
}

func filterUnrolled(s single, vectors int) {
	head := s.word(s.field("headBytes"))
	afterHead := func(p word, i int) mem { return at(p).indexed(head, 1).plus(i * s.size) }
	first, sums := s.start(s.load(at(s.src)))
	z := []vec{s.add(first, s.load(s.field("repeats")))}
	for i := range vectors - 1 {
		z = append(z, s.addUp(sums, s.load(afterHead(s.src, i)), s.constant(sumScale)))
	}
	sums = s.totals(sums)
	// Two vectors of candidates share their shuffles, where there are registers enough.
	together := 1
	if vectors == 2 {
		together = 2
	}
	var all []vec
	for i := 0; i < vectors; i += together {
		all = append(all, s.keysInRegisters(i, together, sums, z)...)
	}
	keys := podium{s.min(all[0], all[1]), s.max(all[0], all[1])}
	for _, key := range all[2:] {
		s.enter(keys, key, s.min, s.max)
	}
	s.finish(keys, sums, func(dst word, output func(vec) vec) {
		first := output(s.load(at(s.src)))
		for i := range vectors - 1 {
			s.store(afterHead(dst, i), output(s.load(afterHead(s.src, i))))
		}
		s.store(at(dst), first)
	})
}

func filterMany(s single) {
	afterHead := func(visit func(offset word)) {
		offset := s.word(s.field("headBytes"))
		s.repeat(s.field("moreVectors"), func() {
			visit(offset)
			s.advance(offset, s.size)
		})
	}
	stack, scale := s.scratch(8*maxSingleWidth), s.constant(sumScale)
	fixed := func(z vec) vec { return s.add(z, s.constant(magic/passScale)) }
	z, sums := s.start(s.load(at(s.src)))
	s.store(at(stack), fixed(z))
	afterHead(func(offset word) {
		s.store(at(stack).indexed(offset, 1), fixed(s.addUp(sums, s.load(at(s.src).indexed(offset, 1)), scale)))
	})
	sums = s.totals(sums)

	keys, count := podium{s.noKey(), s.noKey()}, s.load(s.field("counts"))
	s.repeat(s.field("blocks"), func() {
		var thresholds, least [singleBlock / 2]vec
		threshold, step := s.threshold(count, sums), s.mul(s.splat(s.field("perWidth")), s.constant(float64(s.lanes())))
		for i := range least {
			half := func(h int) vec { return fixed(s.fma(step, s.constant(float64(2*i+h)), threshold)) }
			thresholds[i], least[i] = s.evens32(half(0), half(1)), s.zero()
		}
		value := s.word(stack)
		s.repeat(s.field("width"), func() {
			z := s.splat32(at(value))
			for i, sum := range least {
				s.set(sum, s.add32(sum, s.min32(z, thresholds[i])))
			}
			s.advance(value, 8)
		})
		for _, sum := range least {
			for _, half := range s.toFloats(sum) {
				s.enter(keys, s.key(s.fma(half, s.constant(1.0/passScale), s.firstCost(count)), count), s.min, s.max)
				s.set(count, s.add(count, s.constant(float64(s.lanes()))))
			}
		}
	})

	s.finish(keys, sums, func(dst word, output func(vec) vec) {
		first := output(s.load(at(s.src)))
		afterHead(func(offset word) {
			s.store(at(dst).indexed(offset, 1), output(s.load(at(s.src).indexed(offset, 1))))
		})
		s.store(at(dst), first)
	})
}
