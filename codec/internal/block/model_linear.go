package block

import "github.com/anstar-go/anstar/codec/internal/entropy"

// linearModel codes each integer's distance from its prediction in one step,
// with a table for each size of error and each phase of the prediction. It is
// the fast model, and suits values that are spread smoothly.
type linearModel struct{ *predictor }

const (
	// From this level on, the low bits of a distance are coded raw.
	coarseLevel = 32
	phases      = 4
)

func (linearModel) kind() modelKind { return linearKind }

func (m linearModel) code(c *entropy.Coder, g *grid, k []int64, mark func(int)) bool {
	if !m.predictor.code(c, g.width) {
		return false
	}
	f := newForecast(m.predictor, g)
	tables := &entropy.Tables{FirstGuess: linearGuess}
	eachRow(k, g.width, mark, func(row []int64) {
		for j, v := range row {
			level := f.predict(j)
			base, phase := nearest(f.center)
			mirror := phase >> 63 // so that one table serves both sides
			context, raw := level*phases+int(phase^mirror)>>3, 0
			if level >= coarseLevel {
				context, raw = (coarseLevel+level&3)*phases, level>>2-7
			}

			half := int64(1) << (raw & 63) >> 1
			distance := (v - base) ^ mirror - mirror + half
			top := c.Offset(tables, uint8(context), distance>>(raw&63))
			if raw > 0 {
				top = top<<raw | int64(c.Raw(raw, uint64(distance)))
			}
			v = base + ((top - half) ^ mirror - mirror)
			row[j] = v
			f.learn(j, v)
		}
	})
	return true
}

func linearGuess(context int) *[entropy.Symbols]uint32 {
	level, peak := context/phases, int64(context%phases*8+4)
	if level >= coarseLevel {
		level, peak = level-4, 0
	}
	return bell(level, peak)
}

// bell is Student's t distribution with 7 degrees of freedom, as wide as level
// says, and with its peak at the offset peak/cell.
func bell(level int, peak int64) *[entropy.Symbols]uint32 {
	size := int64(4+level&3)<<(level>>2)>>2 + 1
	var weights [entropy.Symbols]uint32
	for s := range weights {
		x := int64(s-entropy.Middle)*cell - peak
		w := 9 * size * size << 20 / (9*size*size + x*x)
		w = w * w >> 20
		weights[s] = uint32(max(w*w>>20, 1))
	}
	return &weights
}
