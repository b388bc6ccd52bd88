package block

import "math"

// These are the panel model's loops over rows. They are the specification of their
// twins in panel_amd64.s. All their arithmetic wraps round at 32 bits.

const (
	panelRows      = 128
	mostPanelLevel = 39

	firstRatio = 32 * 64 // that of a row whose last 32 errors were as expected
	usualLevel = 24      // of that ratio
)

// lanes has a number for each row of a panel.
type (
	lanes    [panelRows]int32
	features [panelRows]int16
)

// A panel is some rows that are coded together.
type panel struct {
	// What each row has seen so far.
	carries, ratios lanes
	features        [mostNear]features // a ring of columns

	// The column in hand. As in a forecast, zeros and centers are in cells. An
	// integer is (base + offset)·2^raw, plus its raw bits.
	zeros, centers, levels   lanes
	contexts, bases, offsets lanes

	live lanes // -1 for each of the rows, and then 0
	rows int
	step
}

// A step has what is the same for every row, in the column in hand.
type step struct {
	mask, keep, weight, perStride int32 // of the axis; the last is 2^30/stride
	mean                          int32 // height, in cells
	shift, sumShift               int32 // from a height to a feature, and back from a weighted sum
	level, raw                    int32
	mostMiss, perUsual            int32 // the last is 2^27 over the error to expect
}

// A panelTap is a place in the ring of features, and its weight.
type panelTap struct{ place, weight int32 }

func (s *step) zero(carry int32) int32 {
	return int32(int64(carry&s.mask) * int64(s.perStride) >> (30 - fractionBits))
}

func (p *panel) start(rows int) {
	p.rows, p.carries, p.live = rows, lanes{}, lanes{}
	fill(p.ratios[:], firstRatio)
	fill(p.live[:rows], -1)
}

// weighInGo sets the centers to the weighted sums of features.
func (p *panel) weighInGo(taps []panelTap) {
	sums := p.centers[:p.rows]
	clear(sums)
	for len(taps) > 0 {
		var t [4]panelTap
		taps = taps[copy(t[:], taps):]
		a, b, c, d := &p.features[t[0].place], &p.features[t[1].place], &p.features[t[2].place], &p.features[t[3].place]
		wa, wb, wc, wd := t[0].weight, t[1].weight, t[2].weight, t[3].weight
		for i := range a[:len(sums)] {
			sums[i] += wa*int32(a[i]) + wb*int32(b[i]) + wc*int32(c[i]) + wd*int32(d[i])
		}
	}
}

// predictInGo turns those sums into centers, contexts and bases, and k into offsets.
func (p *panel) predictInGo(k *lanes) {
	s := p.step
	raw, sumShift := s.raw&31, s.sumShift&31
	half := (int32(1)<<raw - 1) * (cell / 2) // from the first of 2^raw cells to their middle
	for i, v := range k[:p.rows] {
		zero := s.zero(p.carries[i])
		center := p.centers[i]>>sumShift + s.mean + zero
		coarse := (center - half) >> raw
		p.zeros[i], p.centers[i], p.bases[i], p.offsets[i] = zero, center, coarse>>fractionBits, v>>raw-coarse>>fractionBits

		ratio := p.ratios[i]
		level := int32(log16(int64(ratio>>5+1))+2)>>2 - usualLevel
		p.levels[i], p.ratios[i] = level, ratio-ratio>>5
		p.contexts[i] = min(max(s.level-4*raw+level, 0), mostPanelLevel)*phases + coarse>>4&3
	}
}

// learnInGo makes k whole from the offsets and its own raw bits, and takes it in.
// It returns the sum of the errors.
func (p *panel) learnInGo(k *lanes, out *features) (misses int32) {
	s := p.step
	raw, shift := s.raw&31, s.shift&31
	for i, v := range k[:p.rows] {
		v = (p.bases[i]+p.offsets[i])<<raw | v&(1<<raw-1)
		k[i], p.carries[i] = v, p.carries[i]&s.keep+s.weight*v

		miss := int32(min(abs(int64(v<<fractionBits-p.centers[i])), int64(s.mostMiss)))
		misses += miss
		p.ratios[i] += miss * s.perUsual >> 21

		height := v<<fractionBits - p.zeros[i] - s.mean + 1<<shift>>1
		out[i] = int16(min(max(height>>shift, math.MinInt16), math.MaxInt16))
	}
	return misses
}
