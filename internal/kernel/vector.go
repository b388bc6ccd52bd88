//go:build (amd64 || arm64) && !purego

package kernel

import (
	"math"
	"unsafe"
)

// A method is a way to lay rows on vectors.
type method uint8

const (
	scalar method = iota
	flat          // Z^n, whose rows need no telling apart
	tiled         // one row in each lane
	wide          // along one row
)

// groupValues is about how many values go through one stage before the next
// stage starts. The group stays in the first-level cache.
const groupValues = 900

// prefetchLead is how many values the prefetches start ahead by, which hides the memory's delay.
const prefetchLead = 256

// methodFor weighs the lanes that a tile would leave empty, and the fixed cost
// of a wide row, against plain Go.
func methodFor(i isa, shape Shape, values int) method {
	switch width := shape.Width; {
	case i == portable || values < 8:
		return scalar
	case shape.Family == Zn && values >= 16:
		return flat
	case shape.Family == Zn || width == 1:
		return scalar
	case i == avx512 && width > 128 && !needsSorting(shape.Family):
		return wide // a tile would outgrow the cache, and has no sorting to gain by
	case width < 16 || width <= maxTileWidth && values >= 3*width:
		return tiled
	}
	return wide
}

type vectorScratch struct {
	job              job
	method           method
	group            int       // values, in whole rows
	srcStep, dstStep uintptr   // of the prefetches, if a value has 8 bytes
	y                []float64 // the group, if the input is not usable as it is
	out              []uint64  // the results of a tile that has too few rows
	leftover         []int     // where the rows start that a filter could not prove
	exact            []uint64  // their results
}

func (v *vectorScratch) prepare(i isa, shape Shape, m method) {
	j := &v.job
	if j.isa == i && j.shape == shape && v.method == m {
		return
	}
	v.method = m
	j.setShape(i, shape)
	switch m {
	case flat:
		v.group = max(groupValues/shape.Width, 1) * shape.Width
	case tiled:
		v.group = j.prepareTiles()
	case wide:
		v.group = shape.Width
		j.prepareWide()
	}
	v.spreadPrefetches()
}

// spreadPrefetches sets steps with which the early stages fetch one group of the
// output, and the late ones a group of the input. Memory is then busy all the
// time; in bursts, the CPU drops prefetches.
func (v *vectorScratch) spreadPrefetches() {
	j, lanes := &v.job, v.job.isa.lanes()
	dstSteps := (v.group + lanes - 1) / lanes
	srcSteps := dstSteps
	switch {
	case v.method == tiled:
		tiles := len(j.unsure)
		dstSteps, srcSteps = tiles*((j.width+1)/2*lanes/2+j.mergeCount*lanes), 2*tiles*j.width
		if !j.byTiles {
			srcSteps = tiles * (j.width + 2*lanes*(j.moreVectors+1))
		}
	case v.method == wide && j.shape.Family == AnStar:
		srcSteps += j.bucketVectors
	}
	v.srcStep, v.dstStep = uintptr((8*v.group-1)/srcSteps+1), uintptr((8*v.group-1)/dstSteps+1)
}

// closestOnKernel is Closest, one group of rows at a time. A group that the
// vector code declines goes to the portable code, which also finds bad values.
func closestOnKernel[D, S Number](w *workspace, shape Shape, dst []D, src []S, den int64) int {
	m := methodFor(active, shape, len(src))
	if m == scalar || den > 1<<53 {
		return closestPortable(&w.row, shape, dst, src, den)
	}
	v := &w.vector
	v.prepare(active, shape, m)
	v.job.byCells = false
	srcSize, dstSize := unsafe.Sizeof(src[0]), unsafe.Sizeof(dst[0])
	v.job.srcStep, v.job.dstStep = (v.srcStep*srcSize+7)/8, (v.dstStep*dstSize+7)/8
	for start, end := 0, 0; start < len(src); start = end {
		end = min(start+v.group, len(src))
		v.job.srcAhead = uintptr(pointer(src)) + uintptr(end+v.group/2+prefetchLead)*srcSize
		v.job.dstAhead = uintptr(pointer(dst)) + uintptr(start+prefetchLead)*dstSize
		if closestInGroup(w, dst[start:end], src[start:end], den) {
			continue
		}
		if done := start + closestPortable(&w.row, shape, dst[start:end], src[start:end], den); done < end {
			return done
		}
	}
	return len(src)
}

// closestInGroup writes all of dst and returns true, or writes nothing.
func closestInGroup[D, S Number](w *workspace, dst []D, src []S, den int64) bool {
	v, j := &w.vector, &w.vector.job
	padded := len(src)
	if v.method == tiled {
		padded = j.setTiles(len(src))
	}
	y, noise, ok := load(v, src, den, padded)
	switch {
	case !ok || v.method != flat && noise > j.perWidth/64:
		return false // the filters' proofs allow that much noise
	case v.method == tiled:
		return closestInTiles(w, dst, src, den, y, noise)
	case v.method == flat:
		ok = j.searchFlat(y)
	default:
		ok = j.searchWide(y, noise)
	}
	if ok {
		write(j, dst, y)
	}
	return ok
}

// load returns src as float64 values y, with zeros up to the padded length, and
// a bound on the error of each.
//
// Only fractions have an error, from one correctly rounded division. For
// |num| < 2^51 that never carries a value onto or past a multiple of 1/2, so the
// write stages of Z^n and D_n^*, which round each value on its own, stay exact.
func load[S Number](v *vectorScratch, src []S, den int64, padded int) (y []float64, noise float64, ok bool) {
	if !isInteger[S]() && !isFloat32[S]() && padded == len(src) {
		return unsafe.Slice((*float64)(pointer(src)), len(src)), 0, true
	}
	j := &v.job
	v.y = aligned(v.y, padded)
	y = v.y
	clear(y[len(src):])
	j.vectors = j.wholeVectors(len(src))
	tail := j.vectors * j.isa.lanes()
	switch {
	case isFloat32[S]():
		j.widen(pointer(y), pointer(src))
		for i := tail; i < len(src); i++ {
			y[i] = float64(src[i])
		}
	case isInteger[S]():
		j.den = float64(den)
		j.divide(pointer(y), pointer(src))
		squares := j.sum(&j.squares)
		for i := tail; i < len(src); i++ {
			y[i] = float64(src[i]) / j.den
			squares += float64(src[i]) * float64(src[i])
		}
		// The root bounds every |num|. Twice the true factor covers its rounding.
		return y, math.Sqrt(squares) / j.den * 0x1p-52, squares < 0x1p100
	default:
		copy(y, unsafe.Slice((*float64)(pointer(src)), len(src)))
	}
	return y, 0, true
}

// searchFlat only has to check the range: Z^n's write stage is exact.
func (j *job) searchFlat(y []float64) bool {
	j.vectors = j.wholeVectors(len(y))
	if j.vectors == 0 {
		return false
	}
	j.setRun(len(y))
	j.measure(pointer(y))
	squares := j.sum(&j.squares)
	for _, v := range y[j.vectors*j.isa.lanes():] {
		squares += v * v
	}
	return squares < valueLimit*valueLimit
}

// as returns room for n values of any type in *s.
func as[D Number](s *[]uint64, n int) []D {
	*s = aligned(*s, n)
	return unsafe.Slice((*D)(pointer(*s)), n)
}
