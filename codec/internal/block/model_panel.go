package block

import (
	"bytes"

	"github.com/anstar-go/anstar/codec/internal/entropy"
)

// panelModel is the linear model for rows that owe nothing to their neighbors,
// such as embeddings, and is several times as fast. It codes a panel of rows a
// column at a time, so each step is a short loop over independent values.
//
// Its taps see earlier columns as features of 10 bits, so that one multiplication
// serves three rows.
type panelModel struct {
	*predictor
	shift int // from a value to its feature

	// byHeight picks tables by how far a prediction is from zero, and not by its
	// phase. That suits values that pile up at zero.
	byHeight bool

	// From this row on, unless it is 0, a value is predicted to be what it was that
	// many rows before, with an error of periodSpread at first.
	period, periodSpread int
}

const (
	lanes     = 3
	laneBits  = 21
	panelRows = 40 * lanes

	mostFeature    = 511
	mostWeightSum  = 1<<(laneBits-1)/(mostFeature+1) - 1
	mostPanelLevel = 39

	usualRatio  = 64 // of an error to the one that was expected
	usualLevel  = 24
	ratioMemory = 32 // columns
)

type (
	packedColumn [panelRows / lanes]int64 // word i has rows 3i to 3i+2
	panelColumn  [panelRows]int64
)

func (*panelModel) kind() modelKind { return panelKind }

// A panel is the state of the model.
type panel struct {
	*panelModel
	coder   *entropy.Coder
	tables  entropy.Tables
	escapes entropy.Number
	axes    []*axis
	columns []panelFilter

	features [2 * mostNear]packedColumn // a ring

	// For each row: what the whole row has seen, and then the column in hand. As
	// in a forecast, zero and center are in cells.
	carry, pastCarry, ratio panelColumn
	levels                  [panelRows]uint8 // 4·log2 of the mean ratio, plus usualLevel
	k, zero, center         panelColumn
	contexts, symbols       [panelRows]uint8
}

// A panelFilter is a filter made ready for features.
type panelFilter struct {
	taps  []panelTap
	drop  int
	mean  int64 // that the filter implies
	error int64 // to expect, times 16
}

type panelTap struct{ back, weight int32 }

func (m *panelModel) code(c *entropy.Coder, g *grid, k []int64, mark func(int)) bool {
	if !m.predictor.code(c, g.width) || len(m.far) > 0 {
		return false
	}
	var numbers entropy.Number
	m.shift, m.byHeight = int(c.Raw(5, uint64(m.shift))), c.RawFlag(m.byHeight)
	if m.period = c.Count(&numbers, m.period, MaxValues); m.period > 0 {
		if m.periodSpread = c.Count(&numbers, m.periodSpread, mostSpread); m.period < panelRows || m.periodSpread > mostSpread {
			return false
		}
	}
	p := &panel{panelModel: m, coder: c, tables: entropy.Tables{FirstGuess: panelGuess}, axes: g.axes}
	if m.byHeight {
		p.tables.FirstGuess = heightGuess
	}
	if !p.prepareFilters() {
		return false
	}
	for first, rows := 0, len(k)/g.width; first < rows; {
		end := min(first+panelRows, rows)
		if first < m.period {
			end = min(end, m.period)
		}
		if mark != nil && first <= rows/2 {
			mark(first)
		}
		p.codePanel(k, first, end-first)
		first = end
	}
	return true
}

// prepareFilters reports whether every tap stays within its row.
func (p *panel) prepareFilters() bool {
	p.columns = make([]panelFilter, len(p.axes))
	var taps []panelTap
	for j := range p.columns {
		f, out := &p.filters[min(j, len(p.filters)-1)], &p.columns[j]
		if len(f.near) > j {
			return false
		}
		var sum int64
		for i, w := range f.near {
			if sum += w * p.columns[j-len(f.near)+i].mean; w < -1<<32 || w > 1<<32 {
				return false
			}
		}
		out.mean, out.error = sum>>weightBits+f.bias, firstError(f.spread)

		// Weights lose digits until no lane can overflow.
		start := len(taps)
		for out.drop = f.drop; ; out.drop++ {
			taps, sum = taps[:start], 0
			for i, w := range f.near {
				if w = (w + 1<<out.drop>>1) >> out.drop; w != 0 {
					taps, sum = append(taps, panelTap{int32(len(f.near) - i), int32(w)}), sum+abs(w)
				}
			}
			if sum <= mostWeightSum {
				break
			}
		}
		for (len(taps)-start)%4 != 0 {
			taps = append(taps, panelTap{})
		}
		out.taps = taps[start:]
	}
	return true
}

func (p *panel) codePanel(k []int64, first, rows int) {
	width, periodic := len(p.axes), p.period > 0 && first >= p.period
	clear(p.carry[:])
	clear(p.pastCarry[:])
	fill(p.ratio[:], usualRatio*ratioMemory)
	for j, a := range p.axes {
		f, column := &p.columns[j], k[first*width+j:]
		if j%4 == 0 {
			p.rateRows(rows)
		}
		if periodic && first == p.period {
			f.error = firstError(p.periodSpread)
		}
		if periodic {
			p.predictFromPast(a, k[(first-p.period)*width+j:], rows)
		} else {
			p.predictFromRow(a, f, j, rows)
		}
		if p.coder.Reading() {
			p.codeColumn(f, rows)
			for i, v := range p.k[:rows] {
				column[i*width] = v
			}
		} else {
			for i := range p.k[:rows] {
				p.k[i] = column[i*width]
			}
			p.codeColumn(f, rows)
		}
		p.learn(a, f, rows)
		if !periodic {
			p.keepFeatures(a, f, j, rows)
		}
	}
}

// zeroFactor times a carry is 2^32 times the cells that it moves zero by.
func (a *axis) zeroFactor() int64 { return int64(a.perStride >> (factorBits - 32 - fractionBits)) }

func (p *panel) predictFromPast(a *axis, past []int64, rows int) {
	width, mask, factor := len(p.axes), a.mask, a.zeroFactor()
	for i := range p.k[:rows] {
		k, carry := past[i*width], p.pastCarry[i]
		p.zero[i] = p.carry[i] & mask * factor >> 32
		p.center[i] = k<<fractionBits - carry&mask*factor>>32 + p.zero[i]
		p.pastCarry[i] = carry&a.keep + a.weight*k
	}
}

func (p *panel) predictFromRow(a *axis, f *panelFilter, j, rows int) {
	var sums packedColumn
	words := (rows + lanes - 1) / lanes
	for t := 0; t < len(f.taps); t += 4 {
		p.addTaps(sums[:words], (*[4]panelTap)(f.taps[t:]), j)
	}
	const half, lane = 1 << (laneBits - 1), 1<<laneBits - 1
	for i, sum := range sums[:words] {
		sum += half | half<<laneBits | half<<(2*laneBits) // so that no lane borrows from the next
		out := (*[lanes]int64)(p.center[lanes*i:])
		out[0], out[1], out[2] = sum&lane-half, sum>>laneBits&lane-half, sum>>(2*laneBits)-half
	}
	mask, factor := a.mask, a.zeroFactor()
	mean, gain := times(f.mean, a.perCell), int64(a.perCell>>(factorBits-16))<<p.shift<<f.drop
	for i, sum := range p.center[:rows] {
		zero := p.carry[i] & mask * factor >> 32
		p.zero[i], p.center[i] = zero, sum*gain>>32+mean+zero
	}
}

func (p *panel) addTaps(sums []int64, taps *[4]panelTap, j int) {
	column := func(t int) *packedColumn { return &p.features[uint(j-int(taps[t].back))%uint(len(p.features))] }
	a, b, c, d := column(0), column(1), column(2), column(3)
	wa, wb, wc, wd := int64(taps[0].weight), int64(taps[1].weight), int64(taps[2].weight), int64(taps[3].weight)
	for i := range a[:len(sums)] {
		sums[i] += wa*a[i] + wb*b[i] + wc*c[i] + wd*d[i]
	}
}

// rateRows sets each row's level from its ratios, and lets those fade.
func (p *panel) rateRows(rows int) {
	for i, ratio := range p.ratio[:rows] {
		p.levels[i], p.ratio[i] = uint8((log16(ratio>>5+1)+2)>>2), ratio-ratio>>3
	}
}

// clampedLevels has the context of a column's level plus a row's.
var clampedLevels = func() (contexts [256]uint8) {
	for sum := range contexts {
		contexts[sum] = uint8(min(max(sum-usualLevel, 0), mostPanelLevel) * phases)
	}
	return contexts
}()

func panelGuess(context int) *[entropy.Symbols]uint32 {
	return bell(context/phases, int64(context%phases*16+8))
}

func heightGuess(context int) *[entropy.Symbols]uint32 { return bell(32, int64(context/12-4-24)*cell) }

// heightContexts has the first context for a height in half cells, from -4 up.
var heightContexts = func() (contexts [64]uint8) {
	for height := range contexts {
		class := min(height, 4+height/2, 9+height/4, 20)
		contexts[height] = uint8(class * 3 * phases)
	}
	return contexts
}()

// codeColumn codes p.k: first any low bits that are not worth a model, then a
// symbol for each row, and then the escapes.
func (p *panel) codeColumn(f *panelFilter, rows int) {
	level := max(log16(f.error+16)-64, 0) >> 2
	raw := max(level-30, 0) >> 2
	if raw == 0 || p.byHeight {
		p.codeSymbols(p.k[:rows], p.center[:rows], uint8(level))
		return
	}
	// A symbol stands for 2^raw cells, and its middle is that of theirs.
	var tops, centers panelColumn
	for i, k := range p.k[:rows] {
		tops[i], centers[i] = k>>raw, (p.center[i]-(1<<raw-1)*(cell/2))>>raw
	}
	p.coder.RawRun(int(raw), p.k[:rows])
	p.codeSymbols(tops[:rows], centers[:rows], uint8(level-4*raw))
	for i, top := range tops[:rows] {
		p.k[i] |= top << raw
	}
}

func (p *panel) codeSymbols(k, centers []int64, level uint8) {
	c, rows := p.coder, len(k)
	contexts, symbols, centers := p.contexts[:rows], p.symbols[:rows], centers[:rows]
	if p.byHeight {
		for i, center := range centers {
			zero := p.zero[i]
			height := min(max((center-zero)>>5+4, 0), 63)
			contexts[i] = heightContexts[height] + uint8(min(max(int(p.levels[i])-usualLevel+3, 0)/2, 2))*phases + uint8(zero>>4&3)
		}
		var bases panelColumn
		for i := range centers {
			bases[i] = p.zero[i] + 24*cell
		}
		centers = bases[:rows]
	} else {
		for i, center := range centers {
			contexts[i] = clampedLevels[level+p.levels[i]] | uint8(center>>4&3)
		}
	}
	if c.Reading() {
		c.Run(&p.tables, contexts, symbols)
		for i, s := range symbols {
			k[i] = centers[i]>>fractionBits + int64(s) - middle
		}
	} else {
		for i, center := range centers {
			symbols[i] = uint8(min(uint64(k[i]-center>>fractionBits+middle), escape))
		}
		c.Run(&p.tables, contexts, symbols)
	}
	if bytes.IndexByte(symbols, escape) < 0 {
		return
	}
	for i, s := range symbols {
		if base := centers[i] >> fractionBits; s == escape {
			k[i] = base + c.Signed(&p.escapes, k[i]-base)
		}
	}
}

// learn updates the carries, each row's ratio, and the column's expected error.
func (p *panel) learn(a *axis, f *panelFilter, rows int) {
	keep, weight, mean := a.keep, a.weight, f.error+16
	most, perMean := uint64(mean>>1), int64(16*usualRatio<<48)/mean
	var total int64
	for i, k := range p.k[:rows] {
		size := int64(min(uint64(abs(k<<fractionBits-p.center[i])), most))
		total += size
		p.ratio[i] += size * perMean >> 48
		p.carry[i] = p.carry[i]&keep + weight*k
	}
	const memory = 3 * panelRows
	f.error = min((memory*f.error+16*total)/int64(memory+rows), 16*largestError)
}

func (p *panel) keepFeatures(a *axis, f *panelFilter, j, rows int) {
	mean, gain := times(f.mean, a.perCell), a.stride*int64(a.unitFixed>>24)>>(factorBits-24-16)
	shift := uint(16+p.shift) & 63
	rounding := int64(1)<<shift>>1 - mean*gain
	for i, k := range p.k[:rows] {
		p.center[i] = min(max(((k<<fractionBits-p.zero[i])*gain+rounding)>>shift, -mostFeature), mostFeature)
	}
	clear(p.center[rows:min(rows+lanes, panelRows)])
	packed := &p.features[uint(j)%uint(len(p.features))]
	for i := range packed[:(rows+lanes-1)/lanes] {
		in := (*[lanes]int64)(p.center[lanes*i:])
		packed[i] = in[0] + in[1]<<laneBits + in[2]<<(2*laneBits)
	}
}
