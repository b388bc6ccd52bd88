//go:build (amd64 || arm64) && !purego

package kernel

import (
	"math"
	"unsafe"
)

// A call with a few rows of A_n^* would leave most of a tile empty. Its rows go
// one at a time through a stage that needs no scratch, no sorting and no buckets.
//
// The point that lowers C residuals has the mean residual t = mean(z) + C/N. So
// for each C from 1 up, the stage lowers the C' residuals below θ = t - 1/2, and
// takes half the sum of squares about t. Less a constant, that is
//
//	g(C) = C²/(2N) - C + sum(min(z, θ)).
//
// It equals half the squared distance of a lattice point plus (C - C')²/(2N). At
// a closest point C' = C, since its residuals are within 1/2 - 1/(2N) of t. So the
// least g is at a closest point, and two closest points have different C. Past N,
// C' stays below C, so spare lanes do no harm.
//
// Error bound. With a bias, g is below 2^11 for C <= 64, so each of at most 66
// roundings adds 2^-43. The errors in θ and in the coefficients add less than
// 2^-37, and C in place of the last 8 bits 2^-34. So g is off by less than 2^-33,
// and the stage asks for a lead of 2^-30. The stage with loops rounds z and θ to
// units of 2^-24. That keeps their order, so each min(z, θ) is off by half a unit,
// and a lead by N units, which it adds to its margin. Each term is within ±1, so
// their sum fits in 32 bits.
//
// Range. The integers are added up times 2^983. Unless that overflows, each is
// below 2^42 < 2^49/N, so the write stage's proof in tile.go holds.

// A singleRow holds the arguments of the single stages for one width. The first
// vector overlaps the second, so that the last ends with the row.
type singleRow struct {
	// For each C from 1: itself, and the parts of θ and g that depend on it alone.
	wholeCounts                 [maxUnrolledWidth]uint64
	firstThresholds, firstCosts [maxUnrolledWidth]float64

	counts  [maxLanes]float64 // 1, 2, 3, …
	once    [maxLanes]uint64  // 0 in the lanes of the first vector that are repeats
	repeats [maxLanes]float64 // what an unrolled stage adds to those

	isa                   isa
	unrolled              int // the vectors in the row, or 0 for the stage with loops
	mostValues            int // in a call; with more, tiles are faster
	width, headBytes      int
	moreVectors, blocks   int
	floatWidth            float64
	perWidth, perWidthLow float64
	curve, slope, margin  float64
}

const maxUnrolledWidth = 16

var singleRows [maxSingleWidth + 1]singleRow

func prepareSingleRows() {
	for width := 2; width <= maxSingleWidth; width++ {
		singleRows[width] = singleRow{}
		// The time grows with width²/lanes.
		if active != portable && width <= 16*active.lanes() {
			singleRows[width].prepare(active, width)
		}
	}
}

func (s *singleRow) prepare(i isa, width int) {
	if i == avx512 && width <= avx512.lanes() {
		i = avx2
	}
	lanes, n := i.lanes(), float64(width)
	s.isa, s.width, s.floatWidth, s.moreVectors = i, width, n, (width-1)/lanes
	s.blocks = s.moreVectors/singleBlock + 1
	s.perWidth, s.perWidthLow = reciprocal(n)
	s.curve, s.slope = s.perWidth/2, -1
	s.mostValues, s.margin = 2*width, 0x1p-30+n/passScale
	for c := range s.counts {
		s.counts[c] = float64(c + 1)
	}

	vectors := s.moreVectors + 1
	repeats := vectors*lanes - width
	firstRepeat := lanes - repeats
	s.headBytes = 8 * firstRepeat
	if vectors == 1 {
		// The vector is the first two values and the last two.
		firstRepeat, s.headBytes = 2, 8*(width-2)
	}
	if width <= min(maxUnrolledWidth, 4*lanes) {
		// These stages keep the repeats, raised above every θ. Each adds θ to g.
		s.unrolled, s.slope = vectors, -float64(vectors*lanes)/n
		s.mostValues, s.margin = max(3, 16/width)*width, 0x1p-30
	}
	for i := range maxUnrolledWidth {
		c := float64(i + 1)
		s.wholeCounts[i], s.firstThresholds[i], s.firstCosts[i] = uint64(i+1), c/n-0.5, (c*s.curve+s.slope)*c+costBias
	}
	for lane := range lanes {
		if firstRepeat <= lane && lane < firstRepeat+repeats {
			s.repeats[lane] = 8
		} else {
			s.once[lane] = math.MaxUint64
		}
	}
}

// filterFew solves rows of A_n^*, if they are few, until it meets one that it
// cannot. It returns the number of values written.
func filterFew[D, S Number](width int, dst []D, src []S) (done int) {
	if width > maxSingleWidth || len(src) > singleRows[width].mostValues {
		return 0
	}
	if isFloat32[S]() {
		return filterFewFloat32(width, dst, src)
	}
	s := &singleRows[width]
	for ; done < len(src); done += width {
		var doubts int
		floats, integers, from := unsafe.Pointer(&dst[done]), unsafe.Pointer(nil), unsafe.Pointer(&src[done])
		if isInteger[D]() {
			floats, integers = integers, floats
		}
		switch s.unrolled {
		case 1:
			doubts = s.filter1(floats, integers, from)
		case 2:
			doubts = s.filter2(floats, integers, from)
		case 3:
			doubts = s.filter3(floats, integers, from)
		case 4:
			doubts = s.filter4(floats, integers, from)
		default:
			doubts = s.filterMany(floats, integers, from)
		}
		if doubts != 0 && !closestShort(Shape{AnStar, width}, dst[done:done+width], src[done:done+width]) {
			break
		}
	}
	return done
}

func filterFewFloat32[D, S Number](width int, dst []D, src []S) (done int) {
	var room [maxSingleWidth]float64
	for y := room[:width]; done < len(src); done += width {
		to := dst[done:][:width]
		for j, v := range src[done:][:width] {
			y[j] = float64(v)
		}
		if isInteger[D]() {
			if filterFew(width, to, y) == 0 {
				break
			}
			continue
		}
		if filterFew(width, y, y) == 0 {
			break
		}
		for j, v := range y {
			to[j] = D(v)
		}
	}
	return done
}
