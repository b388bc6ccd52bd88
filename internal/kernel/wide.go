//go:build (amd64 || arm64) && !purego

package kernel

import (
	"math"
	"math/bits"
)

// A wide row is searched on its own, with vectors along it, in linear time. Each
// search leaves the parameters that the tile search would, for the same write
// stage, or reports that it cannot prove its point. The slacks and their errors
// are those in tile.go.

func (j *job) prepareWide() {
	width, lanes := j.width, j.isa.lanes()
	j.headBytes = 8 * j.headValues
	for lane := range j.headLanes {
		j.headLanes[lane], j.laneNumbers[lane] = uint64(-oneIf(lane < j.headValues)), float64(lane+1)
	}
	j.first, j.second = aligned(j.first, 1), aligned(j.second, 1)
	j.residualVectors = j.moreVectors + 1
	if j.shape.Family == AnStar {
		j.prepareBuckets()
		return
	}
	j.residuals = aligned(j.residuals, j.residualVectors*lanes)
	for i := width; i < len(j.residuals); i++ {
		j.residuals[i] = math.Inf(1) // below no threshold
	}
}

// fineWidth is where whole digits start to be too short to prove nearly every row.
const fineWidth = 1 << 16

// prepareBuckets lays out a bucket as a count above a sum of digits, which are
// z + 1/2 in fixed point. From fineWidth on, it sums only the bits that the
// bucket's number does not tell. The scale is always above 4N, which the write
// stage needs.
func (j *job) prepareBuckets() {
	// Noise of 1/(64N) can narrow a closest point's gap to 31/(32N), which is
	// still more than one of these buckets and a unit of a fine digit.
	half := (j.width+j.width/16)/2 + 1
	j.bucketScale, j.bucketBias, j.lastBucket = float64(2*half), magic+float64(half), uint64(2*half)

	countBits, lanes := bits.Len(uint(j.width)), j.isa.lanes()
	if j.width < fineWidth {
		j.scale, j.countShift = float64(int64(1)<<(47-countBits)), 47
		j.packBias = 1<<j.countShift - magicBits
	} else {
		j.scale, j.countShift = j.bucketScale*(1<<fineBits), uint64(fineBits+countBits)
		j.packBias = 1 << j.countShift
	}
	j.unit, j.scaleBias, j.curve = 1/j.scale, magic+j.scale/2, -j.scale/2*j.perWidth
	j.sumBits = 1<<j.countShift - 1

	j.bucketVectors = 2*half/lanes + 1
	j.buckets, j.counts = aligned(j.buckets, j.bucketVectors*lanes), aligned(j.counts, j.bucketVectors*lanes)
	clear(j.buckets)
	j.queue, j.lastInQueue = aligned(j.queue, 2*queueValues), j.residualVectors%(queueValues/lanes)
}

func (j *job) searchWide(y []float64, noise float64) bool {
	if j.shape.Family == AnStar {
		return j.searchWideAnStar(y, noise)
	}
	j.survey(pointer(y))
	if !j.inRange() {
		return false
	}
	// The residuals are exact here. The constant covers a few roundings.
	noise += 0x1p-48
	switch j.shape.Family {
	case An:
		return j.searchWideAn(noise)
	case Dn:
		return j.searchWideDn(noise)
	}
	// Adding up N magnitudes of at most 1/2 is off by less than N²·2^-54.
	lead := j.sum(&j.laneMagnitudes) - j.floatWidth/4
	j.first[0] = 0.5 * float64(oneIf(lead < 0))
	return math.Abs(lead) > j.floatWidth*(noise+j.floatWidth*0x1p-54)
}

// searchWideAnStar is the bucket search of anstar.go, with costs divided by N.
// One margin for all candidates would turn down most very wide rows, so each has
// its own.
//
// Residuals within d = 1/2 + noise·scale units change the lead over a candidate
// c coordinates away by at most d·w, where w = 2c(N-c)/N >= 1. Each cost is also
// rounded, by less than N·scale·2^-49. So a lead of (d + N·scale·2^-48)·w rules
// that candidate out. Where c is 0 or N, the candidate is the same point and w is 0.
func (j *job) searchWideAnStar(y []float64, noise float64) bool {
	fine := j.width >= fineWidth
	if fine {
		j.fillFineBuckets(pointer(y))
	} else {
		j.fillBuckets(pointer(y))
	}
	if !j.inRange() {
		clear(j.buckets)
		return false
	}
	lanes, total := j.isa.lanes(), uint64(0)
	for _, v := range j.laneTotals[:lanes] {
		total += v
	}
	if !fine {
		total &= j.sumBits
	}
	mean := float64(int64(total)) * j.perWidth
	if j.slope = j.scale/2 - mean; fine {
		j.sweepFineBuckets()
	} else {
		j.sweepBuckets()
	}

	best := 0
	for lane, cost := range j.laneFirsts[:lanes] {
		if cost < j.laneFirsts[best] {
			best = lane
		}
	}
	j.bestCost, j.bestCount = j.laneFirsts[best], j.laneSeconds[best]
	j.tolerance = 2 * (0.5 + (noise+j.floatWidth*0x1p-48)*j.scale) * j.perWidth
	j.findRivals()

	j.first[0] = mean*j.unit - 0.5 + j.bestCount*j.perWidth
	j.second[0] = j.bestCount - j.sum(&j.laneSums)
	return j.sum(&j.laneFirsts) == 0
}

// searchWideAn looks for a threshold with sum(k) mod N residuals below it and
// none near it. Interpolation takes turns with halving, so that the passes
// needed for a gap of a given size do not depend on how the residuals lie.
func (j *job) searchWideAn(noise float64) bool {
	const maxPasses = 64
	mean, rest := floorDiv(int64(j.sum(&j.laneSums)), int64(j.width))
	want := int(rest)
	count := func(threshold float64) int {
		j.threshold = threshold
		j.countBelow()
		return int(j.sum(&j.laneFirsts))
	}
	// With none below, the gap wraps around; these ends keep it wide enough too.
	low, high, belowLow, belowHigh := -0.5+noise, 0.5-noise, 0, j.width
	for pass := range maxPasses {
		share := 0.5
		if pass < 4 || pass&1 != 0 {
			share = (float64(want-belowLow) + 0.5) / float64(belowHigh-belowLow+1)
		}
		t := low + share*(high-low)
		switch below := count(t); {
		case below < want:
			low, belowLow = t, below
		case below > want:
			high, belowHigh = t, below
		default:
			j.first[0], j.second[0] = t, float64(-mean)
			return count(t-noise) == want && count(t+noise) == want
		}
	}
	return false
}

func (j *job) searchWideDn(noise float64) bool {
	// Magnitudes are in the order of their bits, which compare faster.
	var largest, next uint64
	for lane := range j.isa.lanes() {
		own := math.Float64bits(j.laneFirsts[lane])
		next = max(next, math.Float64bits(j.laneSeconds[lane]), min(largest, own))
		largest = max(largest, own)
	}
	first, second := math.Float64frombits(largest), math.Float64frombits(next)
	if int64(j.sum(&j.laneSums))&1 == 0 {
		j.first[0] = 0
		return 1-first-second > 2*noise
	}
	j.first[0] = 1 / (first + second)
	return first-second > 2*noise
}
