package quant

import (
	"cmp"
	"math"
	"slices"
)

// An effort says how hard to look for a small bank. It counts work and not time,
// so that every machine finds the same one.
type effort struct {
	samples int   // for a bank that is on the short list
	trials  int   // of other poses, for each such bank
	work    int64 // for all of those trials, and again for drawing up the list
}

var usualEffort = effort{samples: 4096, trials: 400, work: 200e6}

const (
	screeningSamples, leastSamples = 128, 16
	// A lattice on this many sides is quick to walk.
	quickSides = 6
	shortList  = 3
	// Moving a lattice seldom saves more than this factor.
	shortListFactor = 1.6
	// maxRounding is the share of the bound that rounding may take.
	maxRounding = 0.5
)

// smallestBank returns the smallest bank that it finds, or nil if rounding leaves
// room for none. Each covers the box, so nothing here bears on the bound. It does
// not try to improve a bank that is far above limit.
func smallestBank(box *coverBox, limit float64, e effort) *bank {
	banks := screen(candidates(box), e.work)
	for i, b := range banks {
		if b.k == 0 || b.size > 16*limit {
			continue
		}
		banks[i] = b.improve(e, e.work/int64(len(banks)))
	}
	if len(banks) == 0 {
		return nil
	}
	return slices.MinFunc(banks, smallerBank)
}

// Of equal banks the grid is best, since its points are inside the box.
func smallerBank(a, b *bank) int { return cmp.Or(cmp.Compare(a.size, b.size), a.k-b.k) }

// candidates returns the banks that are worth a look, the likeliest first.
func candidates(box *coverBox) (banks []*bank) {
	for s := newSlicer(box); ; s.takeSide() {
		if rounding := box.latticeRounding(s.k); rounding <= maxRounding {
			for _, slabs := range s.cuts(box.reach - rounding) {
				if b := newBank(s, slabs, rounding); b != nil {
					b.size = b.guess()
					banks = append(banks, b)
				}
			}
		}
		if s.k == 0 {
			slices.SortStableFunc(banks, smallerBank)
			return banks
		}
	}
}

// screen measures banks roughly, and returns the few smallest. Once work is
// spent, it passes over those that are slow to measure.
func screen(banks []*bank, work int64) []*bank {
	least := math.Inf(1)
	for _, b := range banks {
		if b.k > quickSides && work < 0 {
			b.size = math.Inf(1)
			continue
		}
		work -= b.measure(b.affordable(screeningSamples), shortListFactor*least)
		least = min(least, b.size)
	}
	banks = slices.DeleteFunc(banks, func(b *bank) bool { return b.size > shortListFactor*least })
	slices.SortStableFunc(banks, smallerBank)
	if len(banks) > shortList {
		// The grid costs nothing to keep.
		banks = append(banks[:shortList], slices.DeleteFunc(banks[shortList:], func(b *bank) bool { return b.k > 0 })...)
	}
	return banks
}

// affordable cuts a number of samples down where each takes long.
func (b *bank) affordable(samples int) int {
	return max(samples*quickSides*quickSides/max(quickSides*quickSides, b.k*b.k), leastSamples)
}

// improve turns and moves b's lattice at random, and keeps each change that does
// not add points.
func (b *bank) improve(e effort, work int64) *bank {
	samples := b.affordable(e.samples)
	work -= b.measure(samples, math.Inf(1))
	var drawn uint64
	random := func() float64 {
		drawn++
		return randomShare(1<<32, drawn)
	}
	pick := func() int { return int(random() * float64(b.k)) }
	for trial := 0; trial < e.trials && work > 0; trial++ {
		next, i, j := b.clone(), pick(), pick()
		switch pose := next.pose; trial % 4 {
		case 0:
			pose[i].along, pose[j].along = pose[j].along, pose[i].along
			if i == j {
				pose[i].sign = -pose[i].sign
			}
			next.center(i)
			next.center(j)
		case 1:
			pose[i].offset = math.Floor(random()*float64(2*i+4)) * b.frame.axes[i].step / 2
		case 2:
			pose[i].offset += float64((random() - 0.5) * b.frame.axes[i].step)
		default:
			pose[i].offset = random() * b.frame.axes[i].side
			pose[j].offset = random() * b.frame.axes[j].side
		}
		work -= next.measure(samples, b.size)
		// An estimate must be lower by more than its noise.
		if next.exact && b.exact && next.size <= b.size || next.size < 0.98*b.size {
			b = next
		}
	}
	return b
}
