package main

const (
	e8Width = 8
	// e8Bias keeps a running sum of magnitudes above each of its terms.
	e8Bias = 8
)

// These stages search E_8 in float64, with a row in each 64-bit lane. They are
// slower than searchE8, but settle ties between the cosets.
//
// An e8Cell holds what decides the points of one vector of rows. The cells of a
// tile take the place of its columns.
type e8Cell struct {
	*asm
	signs, first      vec // the xor of the residuals, and the first one
	largest, smallest podium
	high, low         vec // e8Bias + sum|z|, and what its additions rounded off
}

const e8CellVectors = 8

func (c *e8Cell) parts() [e8CellVectors]*vec {
	return [...]*vec{&c.signs, &c.first, &c.largest.first, &c.largest.second, &c.smallest.first, &c.smallest.second, &c.high, &c.low}
}

// addUp adds to the sum in high and low.
func (c *e8Cell) addUp(v vec) {
	high := c.add(c.high, v)
	lost := c.sub(v, c.sub(high, c.high))
	if c.low.reg != nil {
		lost = c.add(c.low, lost)
	}
	c.high, c.low = high, lost
}

// surveyE8 turns rows into cells, and adds up their integers as transpose does.
func surveyE8(a *asm) {
	src, cells, sums, ahead := a.arg("src"), a.word(a.field("columns")), a.word(a.field("sums")), a.cursor("dst")
	halves := a.word(a.field("tiles"))
	a.addTo(halves, halves)
	scale, magnitude := a.splat(a.field("sumScale")), a.magnitudeBits()
	a.repeat(halves, func() {
		c := &e8Cell{asm: a, high: a.constant(e8Bias)}
		var integers vec
		for pair := range e8Width / 2 {
			var y, sizes [2]vec
			for i := range y {
				var from []mem
				for part := range a.size / 16 {
					from = append(from, at(src).plus(8*(e8Width*(2*part+i)+2*pair)))
				}
				y[i] = a.loadPairs(from)
			}
			for i, column := range []func(x, y vec) vec{a.evens64, a.odds64} {
				value := column(y[0], y[1])
				r := a.round(value)
				if z := a.sub(value, r); pair+i == 0 {
					integers, c.signs, c.first, sizes[i] = a.mul(r, scale), z, z, a.and(z, magnitude)
				} else {
					integers, c.signs, sizes[i] = a.fma(r, scale, integers), a.xor(c.signs, z), a.and(z, magnitude)
				}
				c.addUp(sizes[i])
			}
			big, small := a.max(sizes[0], sizes[1]), a.min(sizes[0], sizes[1])
			c.largest = joined(c.largest, podium{big, small}, a.max, a.min)
			c.smallest = joined(c.smallest, podium{small, big}, a.min, a.max)
			ahead.fetch(pair & 1 * a.lanes() / 2)
		}
		a.store(at(sums), a.mul(integers, a.splat(a.field("sumUnit"))))
		for i, part := range c.parts() {
			a.store(at(cells).plus(i*a.size), *part)
		}
		a.advance(src, e8Width*a.size)
		a.advance(sums, a.size)
		a.advance(cells, e8CellVectors*a.size)
	})
	ahead.leave()
}

func searchE8Cells(t tile) vec {
	slacks := eachHalf(func(h int) vec {
		c := &e8Cell{asm: t.asm}
		for i, part := range c.parts() {
			*part = t.load(at(t.columns).plus((h*e8CellVectors + i) * t.size))
		}
		t.ahead.fetch(e8Width / 2)
		half := t.mul(t.load(t.rows("sums").plus(h*t.size)), t.constant(0.5))
		oddness := t.sub(t.constant(0.25), t.sub(half, t.floor(half))) // negative if the sum is odd
		return c.decide(oddness, t.rows("first").plus(h*t.size), t.rows("second").plus(h*t.size))
	})
	t.advance(t.columns, (2*e8CellVectors-e8Width)*t.size) // the cells are longer than columns
	// The high word of a positive slack is far above any margin.
	return t.odds32(slacks[0], slacks[1])
}

// joined returns the podium of two podiums, of which p may be empty.
func joined(p, q podium, better, worse func(x, y vec) vec) podium {
	if p.first.reg == nil {
		return q
	}
	second := better(worse(p.first, q.first), better(p.second, q.second))
	return podium{better(p.first, q.first), second}
}

// decide leaves the parameters of the nearer coset, and returns a slack that is
// positive if its point is proved.
func (c *e8Cell) decide(oddness vec, gainAt, offsetAt mem) vec {
	negative := func(v vec) mask { return c.less(v, c.zero()) }
	halvesOddness := c.xor(oddness, c.and(c.signs, c.signBit()))

	// The sizes of the residuals that are mended, if any are.
	top := c.choose(negative(oddness), c.largest.first, c.constant(1))
	bottom := c.choose(negative(halvesOddness), c.smallest.first, c.zero())
	c.addUp(c.mul(c.min(top, c.constant(0.5)), c.constant(-2)))
	c.addUp(c.mul(bottom, c.constant(-2)))
	lead := c.add(c.sub(c.high, c.constant(e8Bias+1)), c.low)

	// A tie goes by coordinate 0, where the half-integer lies to the residual's
	// side of the integer unless a mend swaps them. The bar is below any other lead.
	size := c.and(c.first, c.magnitudeBits())
	unmended := c.less(c.zero(), c.min(c.sub(top, size), c.sub(size, bottom)))
	bar := c.mul(c.first, c.choose(unmended, c.constant(0x1p-100), c.constant(-0x1p-100)))
	halves := c.less(bar, lead)
	c.store(offsetAt, c.choose(halves, c.constant(0.5), c.zero()))

	wholeSum, halvesRest := c.add(c.largest.first, c.largest.second), c.add(c.smallest.first, c.smallest.second)
	gain := c.div(c.constant(1), c.choose(halves, c.sub(c.constant(1), halvesRest), wholeSum))
	c.store(gainAt, c.choose(negative(c.choose(halves, halvesOddness, oddness)), gain, c.zero()))

	wholeSlack := c.choose(negative(oddness), c.sub(c.largest.first, c.largest.second), c.sub(c.constant(1), wholeSum))
	halvesSlack := c.choose(negative(halvesOddness), c.sub(c.smallest.second, c.smallest.first), halvesRest)
	tieSlack := c.min(c.min(wholeSlack, halvesSlack), c.mul(c.smallest.first, c.splat(c.field("exactInput"))))
	tolerance := c.splat(c.field("tolerance"))
	apart := c.less(tolerance, c.and(lead, c.magnitudeBits()))
	return c.sub(c.choose(apart, c.choose(halves, halvesSlack, wholeSlack), tieSlack), tolerance)
}
