//go:build (amd64 || arm64) && !purego

package kernel

import (
	"math"
	"math/bits"
)

// A tile is as many rows as a vector has 32-bit lanes. Its residuals are rounded
// to fixed point and transposed, so that one instruction serves every row.
//
// Error bound. A search is exact for the rounded residuals, each of which is
// within d = 1/2 + noise·scale units of the true one. Its point x is the one
// closest point if the true row is strictly on x's side of each facet, that is,
// if |v|²/2 - <y-x, v> > 0 for each vector v to a neighbouring cell. Rounding
// changes that slack by at most d·|v|₁. Each search returns a number that is at
// most the least slack, or twice it where noted:
//
//	A_n^*  The facets that move c coordinates have |v|₁ = 2c(N-c)/N <= N/2, and
//	       the least slack among them is the lead over the candidate c places on
//	       in the sorted order, cyclically. The sweep also rounds the mean, by
//	       little over 1/2 unit, and adds it up to N-1 times. Error: (d+1)·N/2.
//	A_n    The gap between the lowered residuals and the rest. Error: 2d.
//	D_n    1 less the two largest magnitudes in y - x. Error: 2d.
//	D_n^*  The lead over the other coset, which is twice the slack. Error: N·d.
//	       The write stage settles the other facets exactly.
//	E_8    The lesser of the last two. Error: 8d.
//
// As N >= 2, a slack above N·ceil(1 + noise·scale) covers all of them.
//
// Writing. The write stages start again from the input, and must find the point
// that was proved:
//
//	A_n^*  y - t is 1/(2N) or more from a half, where t is the point's mean
//	       residual. The fixed point takes up to 1/(8N) of that, as the scale is
//	       at least 4N; noise takes 1/(32N), and the subtraction about 1/(8N).
//	A_n    The threshold t is in the middle of a gap wider than the error, on the
//	       circle. So z - t has the right sign and is within (-1, 1).
//	D_n    The gain is 1/(u + v), for the two largest magnitudes u > v. Their
//	E_8    lead exceeds twice the error, so the largest product is within
//	       (1/2, 3/2) and the others are below 1/2.
//
// Range. The integers are added up times sumScale, which overflows when a partial
// sum reaches 2^48/N or less. So in a row with a finite sum, each is below 2^49/N.
//
// Overflow. The scale is below 2^32/N and at most 2^29. Sums of N residuals are
// then below 2^31, and A_n^*'s costs are within N/8 of zero before scaling.

func needsSorting(f Family) bool { return f == AnStar || f == An }

// prepareTiles lays out the tiles for j's shape, and returns the values in a group.
func (j *job) prepareTiles() (group int) {
	width, lanes := j.width, j.isa.lanes()
	vectorBytes := 8 * lanes

	scale := 1 << min(32-bits.Len(uint(width)), 29)
	if j.shape.Family == AnStar {
		// A multiple of 2N makes the sweep's (N - 2i - 1)/(2N) whole.
		scale = min((1<<32-1)/width, 1<<29) / (2 * width) * (2 * width)
		j.firstChange, j.changeStep = int32(scale/(2*width)*(width-1)), int32(scale/width)
	}
	j.scale, j.unit = float64(scale), 1/float64(scale)
	j.whole, j.half, j.minusQuarters = int32(scale), int32(scale/2), int32(-width*scale/4)

	columns := width
	j.merges = j.merges[:0]
	if needsSorting(j.shape.Family) {
		columns += width & 1
		if width > maxWholeSort {
			columns = j.prepareBlocks()
		}
	}
	j.mergeCount, j.padding = len(j.merges), columns-width
	j.columnBytes, j.lastColumn = columns*vectorBytes, (width-1)*vectorBytes
	j.tileValues, j.rowBytes, j.otherRowsBytes = 2*lanes*width, 8*width, (2*lanes-1)*8*width

	firstColumns := 2 - width&1
	j.evenWidth = int32(width&1 - 1)
	j.firstStep, j.firstColumnStep, j.morePairs = 8*firstColumns, firstColumns*vectorBytes, (width-1)/2
	j.sumScale = math.Ldexp(1, 1024-48+bits.Len(uint(width-1)))
	j.sumUnit = 1 / j.sumScale
	for lane := range j.firstWeights {
		j.firstWeights[lane] = j.sumScale * float64(oneIf(lane&1 < firstColumns))
	}

	// Rows that end within a vector waste lanes, and short rows spend more on the
	// loop. Tiles take permutes, which AVX-512 does fast, and a table in the cache.
	if j.byTiles = width%lanes != 0 && width < 6 || j.isa == avx512 && width < 32; j.byTiles {
		j.spread, j.runValues = aligned(j.spread, lanes*width), lanes*width
		for i := range j.spread {
			j.spread[i] = j.isa.laneIndex(i / width)
		}
	}

	tiles := max(groupValues/(2*lanes*width), 1)
	rows := 2 * lanes * tiles
	j.columns, j.unsure = aligned(j.columns, rows*max(columns, 2*e8CellVectors)), sized(j.unsure, tiles)
	j.sums, j.first, j.second = aligned(j.sums, rows), aligned(j.first, rows), aligned(j.second, rows)
	return rows * width
}

// prepareBlocks plans the sorting of a wide tile, and returns its columns.
func (j *job) prepareBlocks() (columns int) {
	size, vectorBytes := blockSizes[j.isa], 8*j.isa.lanes()
	halves := (2*j.width + size - 1) / size
	j.blocks, j.halfBlocks, columns = halves/2, halves&1, halves*size/2
	for _, pair := range blockNetwork {
		if a, b := int(pair[0])*size, int(pair[1])*size; b < columns {
			j.merges = append(j.merges, [3]uint32{uint32(a * vectorBytes), uint32(b * vectorBytes), uint32(oneIf(b+size > columns))})
		}
	}
	return columns
}

// setTiles returns the number of values, rounded up to whole tiles.
func (j *job) setTiles(values int) (padded int) {
	j.tiles, j.runs = len(j.unsure), len(j.sums)
	if values < j.tiles*j.tileValues {
		j.runs = int(uint32(values) / uint32(j.width))
		j.tiles = (j.runs-1)>>(j.isa+1) + 1
	}
	return j.tiles * j.tileValues
}

// closestInTiles is closestInGroup for the tiles in y, the loaded src.
func closestInTiles[D, S Number](w *workspace, dst []D, src []S, den int64, y []float64, noise float64) bool {
	v, j := &w.vector, &w.vector.job
	j.searchTiles(y, noise)

	// The write stage may overwrite src, so the leftover rows are solved first.
	var exact []D
	if v.leftover = v.leftover[:0]; j.doubts != 0 {
		v.leftover, exact = j.appendUnsure(v.leftover, len(src)), as[D](&v.exact, len(y))
	}
	j.noteE8Doubts(len(v.leftover))
	for _, start := range v.leftover {
		to, from := exact[start:start+j.width], src[start:start+j.width]
		if !closestShort(j.shape, to, from) && closestExact(&w.row, j.shape, to, from, den) < j.width {
			return false
		}
	}

	if len(y) == len(dst) || !j.byTiles {
		write(j, dst, y)
	} else {
		out := as[D](&v.out, len(y))
		write(j, out, y)
		copy(dst, out)
	}
	for _, start := range v.leftover {
		copy(dst[start:start+j.width], exact[start:])
	}
	return true
}

func (j *job) searchTiles(y []float64, noise float64) {
	j.margin = int32(j.width) + 1
	if noise > 0 {
		j.margin += int32(j.width) * int32(1+noise*j.scale)
	}
	if j.byCells {
		j.searchE8ByCells(y, noise)
		return
	}
	j.transpose(pointer(y))
	if needsSorting(j.shape.Family) {
		j.sortColumns()
	}
	switch j.shape.Family {
	case AnStar:
		j.searchAnStar()
	case An:
		j.searchAn()
	case Dn:
		j.searchDn()
	case DnStar:
		j.searchDnStar()
	case E8:
		j.signBias = j.unit / 2
		j.searchE8()
	}
}

func (j *job) sortColumns() {
	switch j.width + j.padding {
	case 2:
		j.sort2()
	case 4:
		j.sort4()
	case 6:
		j.sort6()
	case 8:
		j.sort8()
	case 10:
		j.sort10()
	case 12:
		j.sort12()
	default:
		j.sortInBlocks()
	}
}

// appendUnsure appends where each row starts that the search could not prove,
// leaving out the padding from end on.
func (j *job) appendUnsure(starts []int, end int) []int {
	lanes := j.isa.lanes()
	for tile, unsure := range j.unsure[:j.tiles] {
		for ; unsure != 0; unsure &= unsure - 1 {
			// The lanes take turns, two rows at a time from each half of the tile.
			lane := bits.TrailingZeros16(unsure)
			row := (2*tile+lane>>1&1)*lanes + lane>>2<<1 + lane&1
			if row*j.width < end {
				starts = append(starts, row*j.width)
			}
		}
	}
	return starts
}
