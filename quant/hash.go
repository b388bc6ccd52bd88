package quant

// Keys and dithered indexes are stored data: nothing in this file may change.

// draw returns output i of the SplitMix64 generator of Steele, Lea and Flood,
// started from seed. For a fixed seed it is one to one in i, and the reverse.
func draw(seed, i uint64) uint64 {
	z := seed + i*0x9e3779b97f4a7c15
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}

// Key returns a well-mixed hash of one row's index, for grouping and joining.
// Rows that share a point share a key, and two other rows do with a chance of
// about 2^-64. It is no defense against rows that were made to collide.
func Key(index []int64) uint64 { return keyOfSum(sumOfTerms(index)) }

// A key comes from a sum with a term for each column, so that the key of a point
// one step away takes constant time.

func keyTerm(col int, u int64) uint64 { return draw(draw(0, uint64(col)+1), uint64(u)) }

func sumOfTerms(index []int64) (sum uint64) {
	for col, u := range index {
		sum += keyTerm(col, u)
	}
	return sum
}

func keyOfSum(sum uint64) uint64 { return draw(sum, 1) }

// drawDither fills t.offsets with each row's dither, which is uniform over a box
// that tiles space under the lattice. Any such region makes the error uniform
// over the Voronoi cell.
func (t *tile) drawDither() {
	stream, axes, offsets := draw(t.seed, 1), t.frame.axes, sized(&t.offsets, t.rows*t.dim)
	for i := range t.rows {
		seed, row := draw(stream, uint64(t.number)+uint64(i)+1), offsets[i*t.dim:][:t.dim]
		for block := 0; block < len(row); block += len(axes) {
			for j := range axes {
				share := float64(int64(draw(seed, uint64(block+j+1)))>>11) * 0x1p-53
				row[block+j] = float64(share * axes[j].side)
			}
		}
	}
}
