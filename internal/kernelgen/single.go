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
	singleBlock = 4

	sumScale     = 0x1p983 // a scaled sum overflows when the true one reaches 2^41
	costBias     = 1 << 10 // keeps costs positive, and within [2^9, 2^11)
	countBits    = 0xff    // of a key
	singleMargin = 0x1p-30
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

// keyInRegisters returns the keys of the i-th vector of candidates, for a row in z.
func (s single) keyInRegisters(i int, sums rowSums, z []vec) vec {
	count := s.load(s.field("counts").plus(i * s.size))
	threshold, cost := s.threshold(count, sums), s.firstCost(count)
	// Each lane meets every residual in v, in some order.
	var sumOfLeast func(v vec, distance int) vec
	sumOfLeast = func(v vec, distance int) vec {
		if distance == 0 {
			return s.min(v, threshold)
		}
		return s.add(sumOfLeast(v, distance/2), sumOfLeast(s.swapLanes(v, distance), distance/2))
	}
	for _, v := range z {
		cost = s.add(cost, sumOfLeast(v, s.lanes()/2))
	}
	return s.key(cost, count)
}

// finish calls write, with the code that turns a vector of input into output,
// if the least key has no rival within the margin.
func (s single) finish(keys podium, sums rowSums, write func(dst word, output func(y vec) vec)) {
	best := s.acrossLanes(keys.first, s.min)
	rivals := s.choose(s.atMost(keys.first, best), keys.second, keys.first)
	// An infinite or NaN sum makes the margin NaN, which no rival exceeds.
	margin := s.fma(sums.integers, s.zero(), s.constant(singleMargin))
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
	key := s.keyInRegisters(0, sums, []vec{s.add(z, s.load(s.field("repeats")))})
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
	x, y := s.keyInRegisters(0, sums, z), s.keyInRegisters(1, sums, z)
	keys := podium{s.min(x, y), s.max(x, y)}
	for i := 2; i < vectors; i++ {
		s.enter(keys, s.keyInRegisters(i, sums, z), s.min, s.max)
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
	z, sums := s.start(s.load(at(s.src)))
	s.store(at(stack), z)
	afterHead(func(offset word) {
		s.store(at(stack).indexed(offset, 1), s.addUp(sums, s.load(at(s.src).indexed(offset, 1)), scale))
	})
	sums = s.totals(sums)

	keys, count := podium{s.noKey(), s.noKey()}, s.load(s.field("counts"))
	s.repeat(s.field("blocks"), func() {
		var thresholds, costs [singleBlock]vec
		for i := range costs {
			c := count
			if i > 0 {
				c = s.add(count, s.constant(float64(i*s.lanes())))
			}
			thresholds[i], costs[i] = s.threshold(c, sums), s.firstCost(c)
		}
		value := s.word(stack)
		s.repeat(s.field("width"), func() {
			z := s.splat(at(value))
			for i, cost := range costs {
				s.set(cost, s.add(cost, s.min(z, thresholds[i])))
			}
			s.advance(value, 8)
		})
		for _, cost := range costs {
			s.enter(keys, s.key(cost, count), s.min, s.max)
			s.set(count, s.add(count, s.constant(float64(s.lanes()))))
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
