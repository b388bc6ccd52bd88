package block

import "github.com/anstar-go/anstar/codec/internal/entropy"

// panelModel is the linear model for rows that owe nothing to their neighbors,
// such as embeddings, and is several times as fast. It codes a panel of rows a
// column at a time, so each step is a loop over independent values of 32 bits.
type panelModel struct {
	*predictor
	shift int // from a value to its feature of 16 bits, which is what taps see

	// byHeight picks tables by how far a prediction is from zero, and not by its
	// phase. That suits values that pile up at zero.
	byHeight bool

	// From this row on, unless it is 0, a value is predicted to be what it was that
	// many rows before, with an error of periodSpread at first.
	period, periodSpread int
}

const (
	mostShift      = 15
	mostPanelError = 1 << 24 // so that the errors of a column add up in 32 bits
	tileColumns    = 64      // of k, that are turned into lanes at once
)

func (*panelModel) kind() modelKind { return panelKind }

// A panelCoder is the state of the model.
type panelCoder struct {
	*panelModel
	panel
	coder   *entropy.Coder
	tables  entropy.Tables
	axes    []*axis
	columns []panelFilter

	pastCarry lanes
	tile      [tileColumns]lanes
}

// A panelFilter is a filter made ready for features, in the cells of its column.
type panelFilter struct {
	taps  []panelTap
	mean  int64 // that the filter implies, in the units of its bias
	error int64 // to expect, times 16
}

// code also refuses to write integers of more than 32 bits.
func (m *panelModel) code(c *entropy.Coder, g *grid, k []int64, mark func(int)) bool {
	if !m.predictor.code(c, g.width) || len(m.far) > 0 {
		return false
	}
	var numbers entropy.Number
	m.shift, m.byHeight = int(c.Raw(4, uint64(m.shift))), c.RawFlag(m.byHeight)
	if m.period = c.Count(&numbers, m.period, MaxValues); m.period > 0 {
		m.periodSpread = c.Count(&numbers, m.periodSpread, mostSpread)
		if m.period < panelRows || m.period > MaxValues || m.periodSpread > mostSpread {
			return false
		}
	}
	p := &panelCoder{panelModel: m, coder: c, tables: entropy.Tables{FirstGuess: panelGuess}, axes: g.axes}
	if m.byHeight {
		p.tables.FirstGuess = heightGuess
	}
	valid := p.prepareFilters()
	for first, rows := 0, len(k)/g.width; valid && first < rows; {
		end := min(first+panelRows, rows)
		if first < m.period {
			end = min(end, m.period)
		}
		if mark != nil && first <= rows/2 {
			mark(first)
		}
		p.start(end - first)
		valid, first = p.codePanel(k, first), end
	}
	return valid
}

// prepareFilters reports whether every tap stays within its row.
func (p *panelCoder) prepareFilters() bool {
	p.columns = make([]panelFilter, len(p.axes))
	var taps []panelTap
	for j, a := range p.axes {
		f, start := &p.filters[min(j, len(p.filters)-1)], len(taps)
		if len(f.near) > j {
			return false
		}
		var sum int64
		for i, w := range f.near {
			from := j - len(f.near) + i
			sum += w * p.columns[from].mean
			if w != 0 {
				w = times(times(w*p.axes[from].stride, p.axes[from].unitFixed), a.perCell)
				taps = append(taps, panelTap{int32(from % mostNear), int32(w)})
			}
		}
		p.columns[j] = panelFilter{taps[start:], sum>>weightBits + f.bias, min(firstError(f.spread), mostPanelError)}
	}
	return true
}

// codePanel codes the rows of k from first on, and reports whether they fit.
func (p *panelCoder) codePanel(k []int64, first int) bool {
	width := len(p.axes)
	clear(p.pastCarry[:])
	for left := 0; left < width; left += tileColumns {
		tile, corner := p.tile[:min(tileColumns, width-left)], k[first*width+left:]
		if !p.coder.Reading() && !loadTile(tile, corner, p.rows, width) {
			return false
		}
		for t := range tile {
			p.codeColumn(&tile[t], k, first, left+t)
		}
		if p.coder.Reading() {
			storeTile(corner, tile, p.rows, width)
		}
	}
	return true
}

// loadTile reports whether the integers fit. Inlined, its loop would spill registers.
//
//go:noinline
func loadTile(tile []lanes, k []int64, rows, width int) bool {
	var high int64
	for i := range min(rows, panelRows) {
		for t, v := range k[i*width:][:len(tile)] {
			tile[t][i], high = int32(v), high|(v+1<<31)
		}
	}
	return high>>32 == 0
}

//go:noinline
func storeTile(k []int64, tile []lanes, rows, width int) {
	for i := range min(rows, panelRows) {
		row := k[i*width:][:len(tile)]
		for t := range row {
			row[t] = int64(tile[t][i])
		}
	}
}

// codeColumn codes column j of the panel: first any low bits that are not worth a
// model, and then the rest.
func (p *panelCoder) codeColumn(column *lanes, k []int64, first, j int) {
	a, f := p.axes[j], &p.columns[j]
	p.step = step{
		mask: int32(a.mask), keep: int32(a.keep), weight: int32(a.weight), perStride: int32(a.perStride >> (factorBits - 30)),
		shift: int32(p.shift),
	}
	if p.period == 0 || first < p.period {
		p.mean, p.sumShift = int32(times(f.mean, a.perCell)), weightBits-p.step.shift
		p.weigh(f.taps)
	} else {
		if first == p.period {
			f.error = min(firstError(p.periodSpread), mostPanelError)
		}
		p.recall(k[(first-p.period)*len(p.axes)+j:])
	}
	usual := f.error + 16
	p.level, p.mostMiss, p.perUsual = int32(log16(usual)-64)>>2, int32(usual>>1), int32(1<<31/usual)
	if !p.byHeight {
		p.raw = max(p.level-30, 0) >> 2
	}

	p.predict(column)
	if p.byHeight {
		p.predictByHeight(column)
	}
	if p.raw > 0 {
		p.coder.RawRun(int(p.raw), column[:p.rows])
	}
	p.coder.Run(&p.tables, p.contexts[:p.rows], p.offsets[:p.rows])

	const memory = 3 * panelRows
	misses := p.learn(column, &p.features[j%mostNear])
	f.error = min((memory*f.error+16*int64(misses))/int64(memory+p.rows), mostPanelError)
}

// recall stands in for weigh, with the heights of a column one period before.
func (p *panelCoder) recall(past []int64) {
	width, s := len(p.axes), p.step
	for i, carry := range p.pastCarry[:p.rows] {
		k := int32(past[i*width])
		p.centers[i], p.pastCarry[i] = k<<fractionBits-s.zero(carry), carry&s.keep+s.weight*k
	}
}

// heightBase is how far above zero the middle of a table by height is, in steps.
const heightBase = 24

// predictByHeight replaces the contexts and bases of predict.
func (p *panelCoder) predictByHeight(k *lanes) {
	for i, zero := range p.zeros[:p.rows] {
		height := min(max((p.centers[i]-zero)>>5+4, 0), 63) // in half cells
		class := min(height, 4+height/2, 9+height/4, 20)
		p.contexts[i] = (3*class+min(max(p.levels[i]+3, 0)/2, 2))*phases + zero>>4&3
		p.bases[i] = zero>>fractionBits + heightBase
		p.offsets[i] = k[i] - p.bases[i]
	}
}

func panelGuess(context int) *[entropy.Symbols]uint32 {
	return bell(context/phases, int64(context%phases*16+8))
}

func heightGuess(context int) *[entropy.Symbols]uint32 {
	return bell(32, int64(context/(3*phases)-4-heightBase)*cell)
}
