package block

import (
	"math/bits"

	"github.com/anstar-go/anstar/codec/internal/entropy"
)

// mixingModel codes each integer's distance from its prediction as a few
// decisions, each foretold from several contexts. It is the slow model. It learns
// spikes, floors, sparse rows, and the way that counts share out a total.
type mixingModel struct {
	*predictor
	space *workspace
}

func (mixingModel) kind() modelKind { return mixingKind }

func (m mixingModel) code(c *entropy.Coder, g *grid, k []int64, mark func(int)) bool {
	if !m.predictor.code(c, g.width) {
		return false
	}
	f, mixer := newForecast(m.predictor, g), newMixer(c, m.space, len(k))
	above := make([]int64, g.width) // the row before, in cells from zero
	var lastMiss int64
	eachRow(k, g.width, mark, func(row []int64) {
		var left, second, rest int64
		var prefix uint64
		for j, v := range row {
			level := int64(f.predict(j))
			base, phase := nearest(f.center)
			zero, offset := nearest(f.zero)
			if counted := g.onSimplex() && j > 0; counted && rest == 0 {
				row[j], above[j] = 0, 0
				f.learn(j, 0)
				continue
			} else if counted {
				base = min(max(base, 0), rest)
			}

			column, height := int64(j), base-zero
			place := mix(mix(0, height), offset>>4)
			h := &mixer.hashes
			h[0] = mix(mix(1, column), level>>2)
			h[1] = mix(mix(2, level>>1), phase>>4)
			h[2] = mix(mix(place, 3), level>>2)
			h[3] = mix(mix(mix(mix(4, coarse(height)), offset>>4), coarse(left)), coarse(second))
			h[4] = mix(mix(mix(mix(5, column), coarse(above[j]-height)), offset>>4), coarse(lastMiss))
			h[5] = mix(mix(place, 6)+prefix, column)
			h[6] = mix(mix(mix(place, 7), column), left)
			if g.onSimplex() {
				h[2] = mix(mix(3, coarse(base)), coarse(rest-base))
				h[6] = mix(mix(mix(place, 7), column), rest)
			}

			lastMiss = mixer.distance(v - base)
			v = base + lastMiss
			row[j] = v
			f.learn(j, v)
			if rest -= v; j == 0 {
				rest = v
			}
			left, second, above[j], prefix = v-zero, left, v-zero, mix(prefix, v)
		}
	})
	return true
}

// coarse keeps small integers apart, and sorts the others by half octaves.
func coarse(v int64) int64 {
	class := log16(int64(min(uint64(abs(v)), largestError))+1) >> 3
	return class ^ v>>63
}

// distance codes whether v is zero, its sign, its length in unary, and then the
// bits below its first.
func (m *mixer) distance(v int64) int64 {
	size := uint64(abs(v))
	if m.decide(0, 0, min(size, 1)) == 0 {
		return 0
	}
	negative := m.decide(1, 1, uint64(v)>>63)
	want, length := bits.Len64(size)-1, 0
	for node := 2 + 7*int(negative); length < 63; length++ {
		if length%7 == 0 && length > 0 {
			m.branch(-1)
		}
		if m.decide(2+min(length, 13), node+length%7, uint64(want-length+63)>>6&1) == 0 {
			break
		}
	}

	result, node := uint64(1), 1
	for i := range length {
		if i%4 == 0 {
			m.branch(int64(result<<7) + int64(2*length) + int64(negative))
			node = 1
		}
		bit := m.decide(16+4*min(length-1, 3)+min(i, 3), node, size>>(length-1-i)&1)
		result, node = result<<1|bit, node<<1|int(bit)
	}
	return int64(result) ^ -int64(negative) + int64(negative)
}
