//go:build (amd64 || arm64) && !purego

package kernel

import (
	"math"
	"unsafe"
)

const maxLanes = 8

// A job holds the arguments and results of the generated stages, which find its
// fields by name through go_asm.h.
type job struct {
	// Results, one for each lane.
	squares        [maxLanes]float64 // sums of squares: large or NaN if any value is
	laneSums       [maxLanes]float64
	laneMagnitudes [maxLanes]float64
	laneFirsts     [maxLanes]float64
	laneSeconds    [maxLanes]float64
	laneTotals     [maxLanes]uint64

	// The lattice.
	isa                   isa
	shape                 Shape
	width, dim            int
	floatWidth            float64
	perWidth, perWidthLow float64 // see reciprocal
	scale, unit           float64 // of the fixed point, and its reciprocal
	den                   float64

	// Loops and prefetching.
	runs, vectors      int
	srcAhead, dstAhead uintptr
	srcStep, dstStep   uintptr

	// What a search leaves for the write stage, and how that finds each lane's row.
	first, second         []float64
	spread                []uint64
	byTiles               bool
	runValues, headValues int

	// Tiles.
	tiles, blocks, halfBlocks  int
	columns                    []int32
	sums                       []float64
	unsure                     []uint16 // a bit for each 32-bit lane
	rowBytes, otherRowsBytes   int      // a tile's first row in the input, and the rest
	tileValues                 int
	doubts                     int // 0 if no bit of unsure is set
	sumScale, sumUnit          float64
	columnBytes, lastColumn    int // a tile's columns, and the offset of its last
	firstWeights               [maxLanes]float64
	firstStep, firstColumnStep int
	morePairs, padding         int
	merges                     [][3]uint32 // offsets of two blocks, and 1 if the second is a half
	mergeCount                 int
	margin                     int32 // the least slack that proves a point
	evenWidth                  int32 // all ones, or 0
	whole, half, minusQuarters int32 // 1, 1/2 and -width/4 in fixed point
	firstChange, changeStep    int32

	// E_8.
	byCells    bool
	exactInput float64 // 1, or 0 if the input has noise
	signBias   float64

	// Wide rows.
	headLanes               [maxLanes]uint64
	laneNumbers             [maxLanes]float64 // from 1
	headBytes, moreVectors  int
	buckets                 []uint64
	queue                   []uint64
	lastInQueue             int // vectors
	counts                  []float64
	bucketVectors           int
	bucketScale, bucketBias float64
	lastBucket              uint64
	scaleBias               float64
	packBias                uint64
	countShift, sumBits     uint64
	slope, curve            float64
	bestCost, bestCount     float64
	tolerance               float64
	residuals               []float64
	residualVectors         int
	threshold               float64
}

// lanes is the number of float64 values in a vector. The constants are in that order.
func (i isa) lanes() int { return 1 << i }

// laneIndex returns what the permute instruction needs to pick a float64 lane:
// the numbers of its two 32-bit halves, or on NEON of its eight bytes.
func (i isa) laneIndex(lane int) uint64 {
	if i == neon {
		return 0x0706050403020100 + uint64(lane)*0x0808080808080808
	}
	return 0x1_00000000 + uint64(lane)*0x2_00000002
}

func pointer[T any](s []T) unsafe.Pointer { return unsafe.Pointer(unsafe.SliceData(s)) }

// aligned is sized, for memory that starts on a cache line.
func aligned[T any](s []T, n int) []T {
	if n <= cap(s) {
		return s[:n]
	}
	size := int(unsafe.Sizeof(s[0]))
	s = make([]T, n+64/size)
	return s[int(-uintptr(pointer(s))&63)/size:][:n]
}

func (j *job) sum(lanes *[maxLanes]float64) (total float64) {
	for _, v := range lanes[:j.isa.lanes()] {
		total += v
	}
	return total
}

// reciprocal returns 1/n in two parts, which divide correctly: fma(a, high, a·low)
// is within 2^-103 of a/n before its last rounding, and for whole |a| < 2^53, a/n
// is at least 2^-74 from a midpoint (both relative to its value).
func reciprocal(n float64) (high, low float64) {
	high = 1 / n
	return high, math.FMA(-n, high, 1) / n
}

// setShape sets what every stage may need.
func (j *job) setShape(i isa, shape Shape) {
	n := float64(shape.Width)
	j.isa, j.shape, j.width, j.dim, j.floatWidth = i, shape, shape.Width, shape.Width-1, n
	j.runs, j.byTiles = 1, false
	j.setRun(shape.Width)
	j.perWidth, j.perWidthLow = reciprocal(n)
}

// inRange reports whether all values that the last stage saw are finite and
// round to less than 2^49/N. Sums of a row's integers are then exact, and y - t
// is rounded by about 1/(8N) at most.
func (j *job) inRange() bool {
	limit := 0x1p49 * j.perWidth
	return j.sum(&j.squares) < limit*limit
}

// setRun says how many values in a row of output share their parameters.
func (j *job) setRun(values int) {
	j.runValues, j.moreVectors = values, j.wholeVectors(values-1)
	j.headValues = values - j.moreVectors*j.isa.lanes()
}

// write runs the write stage for j's lattice and for D.
func write[D Number](j *job, to []D, from []float64) {
	dst, src := pointer(to), pointer(from)
	switch {
	case isInteger[D]() && j.byTiles:
		j.writeTilesInt64(dst, src)
	case isInteger[D]():
		j.writeRowsInt64(dst, src)
	case isFloat32[D]() && j.byTiles:
		j.writeTilesFloat32(dst, src)
	case isFloat32[D]():
		j.writeRowsFloat32(dst, src)
	case j.byTiles:
		j.writeTilesFloat64(dst, src)
	default:
		j.writeRowsFloat64(dst, src)
	}
}

func (j *job) wholeVectors(values int) int { return values >> j.isa }
