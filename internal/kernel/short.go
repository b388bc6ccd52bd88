//go:build (amd64 || arm64) && !purego

package kernel

// A short row of A_n^* is searched whole by one stage, with no scratch from the
// pool and no branch on the values. It compares every residual with every other,
// which takes less time than sorting or buckets up to a few dozen values. It
// serves the ties that a filter leaves over.
//
// It is exact. Each residual is split into a multiple of 2^-40 and a rest below
// 2^-40, and the stage declines a row whose rests are not multiples of 2^-74.
// The cost in anstar.go is linear, so it splits the same way, and for N <= 32:
//
//   - High parts, with 64 added to each for its count, sum to less than 2^12,
//     and the terms of their cost are below 2^11. All fit 53 bits.
//   - The terms of the low cost are at most 2^-31. Below its last bit there is
//     room for a rank of 7 bits, which puts the candidates in the order of
//     smallestOf. That too fits 53 bits.
//
// Two candidates are compared by the differences of their parts, which are exact
// for the same reason. Values must round to at most 2^43, which is below 2^49/N,
// so the write stage's proof in tile.go holds.

// A shortRow holds the arguments of the short stages for one width.
type shortRow struct {
	isa                          isa
	width, vectors, wholeVectors int
	floatWidth                   float64
	perWidth, perWidthLow        float64
	lastLanes                    [maxLanes]float64 // 1 where the last vector is within the row
}

var shortRows [len(names)][maxShortWidth + 1]shortRow

func init() {
	for i := neon; i <= avx512; i++ {
		for width := 2; width <= maxShortWidth && i.available(); width++ {
			s := &shortRows[i][width]
			s.isa, s.width, s.floatWidth, s.wholeVectors = i, width, float64(width), (width-1)/i.lanes()
			s.vectors = s.wholeVectors + 1
			s.perWidth, s.perWidthLow = reciprocal(s.floatWidth)
			for lane := range width - s.wholeVectors*i.lanes() {
				s.lastLanes[lane] = 1
			}
		}
	}
}

// closestShort solves one row, or writes nothing.
func closestShort[D, S Number](shape Shape, dst []D, src []S) (solved bool) {
	width := shape.Width
	// The time grows with width²/lanes.
	if isInteger[S]() || shape.Family != AnStar || active == portable || width > min(8*active.lanes(), maxShortWidth) {
		return false
	}
	if isFloat32[S]() {
		return closestShortFloat32(&shortRows[active][width], dst, src)
	}
	return closestShortFloat64(&shortRows[active][width], dst, src)
}

func closestShortFloat64[D, S Number](s *shortRow, dst []D, src []S) bool {
	if isInteger[D]() {
		return s.closestInt64(pointer(dst), pointer(src)) != 0
	}
	return s.closestFloat64(pointer(dst), pointer(src)) != 0
}

func closestShortFloat32[D, S Number](s *shortRow, dst []D, src []S) bool {
	var y [maxShortWidth]float64
	for j, v := range src {
		y[j] = float64(v)
	}
	if isInteger[D]() {
		return closestShortFloat64(s, dst, y[:])
	}
	if !closestShortFloat64(s, y[:], y[:]) {
		return false
	}
	for j := range src {
		dst[j] = D(y[j])
	}
	return true
}
