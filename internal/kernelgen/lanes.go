package main

import "math"

// Adding magic to a float below 2^51 rounds it to an integer, which is then the
// difference of the sum's bits from magic's.
const magic = 0x1.8p52

func (a *asm) constant(v float64) vec { return a.splatBits(math.Float64bits(v)) }

func (a *asm) constant32(v uint32) vec { return a.splatBits(uint64(v)<<32 | uint64(v)) }

func (a *asm) zero() vec { return a.splatBits(0) }

func (a *asm) signBit() vec { return a.splatBits(1 << 63) }

func (a *asm) magnitudeBits() vec { return a.splatBits(math.MaxInt64) }

// perRow holds a float64 for each row of a tile: the first half of the rows,
// then the second. The same rows in 32-bit lanes take turns, two at a time from
// each half, so that no conversion leaves a 16-byte part.
type perRow [2]vec

func eachHalf(f func(h int) vec) perRow { return perRow{f(0), f(1)} }

// toFloats converts signed 32-bit lanes, by making them the low bits of 2^52.
func (a *asm) toFloats(v vec) perRow {
	v = a.xor(v, a.constant32(1<<31))
	exponent, bias := a.constant32(0x43300000), a.constant(1<<52+1<<31)
	return perRow{a.sub(a.zipLow32(v, exponent), bias), a.sub(a.zipHigh32(v, exponent), bias)}
}

// roundProducts returns the low 32 bits of each round(v·factor).
func (a *asm) roundProducts(v perRow, factor vec) vec {
	m := a.constant(magic)
	return a.evens32(a.fma(v[0], factor, m), a.fma(v[1], factor, m))
}

// floorMeans returns floor(sum/width) for whole sums below 2^50. The added half
// keeps the quotient further from an integer than its rounding error.
func (a *asm) floorMeans(sum vec) vec {
	return a.floor(a.mul(a.add(sum, a.constant(0.5)), a.splat(a.field("perWidth"))))
}

// A cursor prefetches one of the job's two streams, a step at a time. Each
// stage goes on where the one before it left off.
type cursor struct {
	*asm
	stream string
	next   word
}

// cursor takes up the stream "src" or "dst".
func (a *asm) cursor(stream string) cursor {
	return cursor{a, stream, a.word(a.field(stream + "Ahead"))}
}

func (c cursor) leave() { c.storeWord(c.field(c.stream+"Ahead"), c.next) }

func (c cursor) fetch(steps int) {
	for range steps {
		c.prefetch(at(c.next))
		c.addTo(c.next, c.field(c.stream+"Step"))
	}
}
