package block

import (
	"math"
	"math/bits"
	"slices"

	"github.com/anstar-go/anstar/codec/internal/entropy"
)

// codeRepeats writes or reads which of the distinct rows each row is. They are
// numbered as they first appear. It returns their number, or 0 for a bad stream.
func codeRepeats(c *entropy.Coder, ids []int32) (distinct int) {
	var follows, repeats [4]entropy.Bit
	var choice entropy.Choice
	var latest []int32 // the last row that had each id

	// The guess is the row after the one that the row before was a copy of.
	guess, history := -1, 0
	for i, id := range ids {
		followed := guess >= 0 && c.Flag(&follows[history], id == ids[guess])
		switch {
		case followed:
			id = ids[guess]
			guess, history = guess+1, min(max(history+1, 2), 3)
		case c.Flag(&repeats[history], int(id) < len(latest)):
			if id = int32(c.Choose(&choice, int(id), len(latest))); id < 0 {
				return 0
			}
			guess, history = int(latest[id])+1, 1
		default:
			id, latest = int32(len(latest)), append(latest, 0)
			guess, history = -1, 0
		}
		ids[i], latest[id] = id, int32(i)
	}
	return len(latest)
}

// A repeatFinder finds the rows that have the same bits as an earlier one.
type repeatFinder struct {
	table, ids []int32
	hashes     []uint64

	// The same pass finds these for next to nothing.
	largest float64 // magnitude in the block, or NaN
	marked  []bool  // the rows that have a landmark
}

// find numbers the distinct rows of x in f.ids, and returns how many there are.
func (f *repeatFinder) find(x []float64, width int) (distinct int) {
	rows := len(x) / width
	size := bits.Len(uint(rows + rows/2))
	f.table, f.ids = resize(f.table, 1<<size), resize(f.ids, rows)
	f.hashes, f.marked = resize(f.hashes, rows), resize(f.marked, rows)
	clear(f.table)
	var largest uint64
	sameBits := func(a, b float64) bool { return math.Float64bits(a) == math.Float64bits(b) }
	for i := range rows {
		row := rowOf(x, i, width)
		hash, most, least := hashRow(row)
		largest, f.hashes[i], f.marked[i] = max(largest, most), hash, isLandmark(least)
		f.ids[i] = int32(distinct)
		const mostProbes = 32 // a repeat that is missed only costs room
		for probe, at := 0, int(mix(hash^hash>>32, 0)>>(64-size)); probe < mostProbes; probe++ {
			entry := &f.table[(at+probe)&(len(f.table)-1)]
			if *entry == 0 {
				*entry = int32(i + 1)
				break
			}
			if earlier := int(*entry - 1); f.hashes[earlier] == hash && slices.EqualFunc(row, rowOf(x, earlier, width), sameBits) {
				f.ids[i] = f.ids[earlier]
				break
			}
		}
		if int(f.ids[i]) == distinct {
			distinct++
		}
	}
	f.largest = math.Float64frombits(largest >> 1)
	return distinct
}

// hashRow also returns the bits of the largest magnitude, shifted past the sign, and
// the least hash of a value.
//
//go:noinline
func hashRow(row []float64) (hash, largest, least uint64) {
	least = math.MaxUint64
	for _, v := range row {
		own := hashValue(v)
		hash, largest, least = bits.RotateLeft64(hash, 29)+own, max(largest, math.Float64bits(v)<<1), min(least, own)
	}
	return hash, largest, least
}

func hashValue(v float64) uint64 {
	b := math.Float64bits(v)
	return (b^b>>32)*hashFactor - 1
}

// isLandmark takes the hashes of one value in 512, and not that of zero.
func isLandmark(hash uint64) bool { return hash < 1<<55 }

// spreadDistinct fills x from the distinct rows at its start.
func spreadDistinct(x []float64, ids []int32, width int) {
	for i, id := range slices.Backward(ids) {
		copy(rowOf(x, i, width), rowOf(x, int(id), width))
	}
}
