package block

import (
	"math/bits"

	"github.com/anstar-go/anstar/codec/internal/entropy"
)

const (
	contexts    = 7
	confidences = 6
	mixerSets   = 32
	slotMemory  = 255
	mostLogit   = 12*256 - 1
	firstWeight = 1 << 14
)

// A slot holds what one context has seen of one decision: a probability in its
// top 16 bits, then 8 bits that tell contexts apart, then a count.
type slot uint32

// A mixer codes decisions by weighing what several contexts expect of them, as
// logistic regression does. Logits are in 1/256.
type mixer struct {
	coder   *entropy.Coder
	slots   []slot
	shift   int
	hashes  [contexts]uint64
	weights [mixerSets][contexts][8]int32
	uses    [mixerSets]int32
}

var squashes, stretches = func() (squashes [2*mostLogit + 1]uint16, stretches [4096]int16) {
	const decay = 4278222805 // 2^32·exp(-1/256)
	odds := uint64(1 << 32)
	for x := range mostLogit + 1 {
		p := uint16(min(1<<48/(1<<32+odds), entropy.One-1))
		squashes[mostLogit+x], squashes[mostLogit-x] = p, -p
		odds = odds * decay >> 32
	}
	x := 0
	for i := range stretches {
		for int(squashes[x]) < 16*i+8 {
			x++
		}
		stretches[i] = int16(x - mostLogit)
	}
	return squashes, stretches
}()

// confidence sorts counts into 0, 1, 2, 3 to 5, 6 to 17, and more.
var confidence = func() (classes [256]uint8) {
	for n := range classes {
		for _, least := range [confidences - 1]int{1, 2, 3, 6, 18} {
			if n >= least {
				classes[n]++
			}
		}
	}
	return classes
}()

func newMixer(c *entropy.Coder, w *workspace, values int) *mixer {
	size := min(bits.Len(uint(values))+6, 20)
	w.slots = resize(w.slots, 1<<size)
	clear(w.slots)
	m := &mixer{coder: c, slots: w.slots, shift: 64 - size}
	for set := range m.weights {
		for i := range contexts {
			for class := range confidences {
				m.weights[set][i][class] = firstWeight
			}
		}
	}
	return m
}

// mix folds a value into a hash.
func mix(hash uint64, v int64) uint64 {
	hash = (hash + uint64(v) + 1) * hashFactor
	return hash ^ hash>>32
}

// branch moves every context to a new run of slots.
func (m *mixer) branch(v int64) {
	for i, h := range m.hashes {
		m.hashes[i] = mix(h, v)
	}
}

// decide codes a bit. Decisions under the same hashes differ in node, which is
// below 16, so that their slots share a cache line.
func (m *mixer) decide(set, node int, bit uint64) uint64 {
	var slots [contexts]*slot
	var weights [contexts]*int32
	var inputs [contexts]int64
	var sum int64
	for i, h := range &m.hashes {
		s := &m.slots[int(h>>(m.shift&63))^node]
		if check := slot(h) & 0xff00; *s&0xff00 != check || *s == 0 {
			*s = 1<<31 | check
		}
		slots[i], weights[i] = s, &m.weights[set][i][confidence[uint8(*s)]&7]
		inputs[i] = int64(stretches[*s>>20])
		sum += inputs[i] * int64(*weights[i])
	}
	p := squashes[mostLogit+min(max(sum>>16, -mostLogit), mostLogit)]
	bit = m.coder.Decide(uint32(p), bit)

	// Young weights move fast.
	m.uses[set] = min(m.uses[set]+1, 1<<14)
	miss := (int64(bit)<<16 - int64(p)) * int64(12+1<<14/(m.uses[set]+192))
	target := int64(bit) * (entropy.One - 1)
	for i, s := range &slots {
		*weights[i] += int32((inputs[i]*miss + 1<<19) >> 20)
		p, n := int64(*s>>16), uint8(*s)
		p += (target - p) * int64(entropy.Rates[n]) >> 16
		*s = slot(p)<<16 | *s&0xff00 | slot(min(n, slotMemory-1)+1)
	}
	return bit
}
