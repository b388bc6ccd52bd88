package quant

// Neighbors writes to dst the indexes of the lattice points nearest the point
// that each row of index names. There are 2(n+1) of them, or 2 if n is 1. They
// come in pairs, plus and then minus: 1 in each column of the index, and last 1
// in all columns.
//
// It gives [anstar.ErrRange] unless q is A_n^* in one block, and for an index
// that is too large for [Decode].
func Neighbors(q Quantizer, dst, index []int64) error {
	n := q.Dim()
	return eachNeighborhood(q, dst, n, index, func(around, u []int64) {
		for i := range neighborCount(n) {
			neighbor, sign := around[i*n:][:n], int64(1-i%2*2)
			copy(neighbor, u)
			if i/2 < n {
				neighbor = neighbor[i/2:][:1]
			}
			for col := range neighbor {
				neighbor[col] += sign
			}
		}
	})
}

// NeighborKeys is [Neighbors] with the [Key] of each point in place of its index.
// A row takes time n, where Neighbors takes n².
func NeighborKeys(q Quantizer, dst []uint64, index []int64) error {
	return eachNeighborhood(q, dst, 1, index, func(around []uint64, u []int64) {
		var allUp, allDown uint64
		sum := sumOfTerms(u)
		for col, v := range u {
			rest, up, down := sum-keyTerm(col, v), keyTerm(col, v+1), keyTerm(col, v-1)
			around[2*col], around[2*col+1] = keyOfSum(rest+up), keyOfSum(rest+down)
			allUp, allDown = allUp+up, allDown+down
		}
		// If n is 1, the last pair is the first.
		around[len(around)-2], around[len(around)-1] = keyOfSum(allUp), keyOfSum(allDown)
	})
}

func neighborCount(n int) int {
	if n == 1 {
		return 2
	}
	return 2 * (n + 1)
}

// eachNeighborhood passes visit each row of index, with its part of dst.
func eachNeighborhood[T any](q Quantizer, dst []T, perPoint int, index []int64, visit func(around []T, u []int64)) error {
	rows, err := q.countAnStarRows(len(index))
	if err != nil {
		return err
	}
	n := q.Dim()
	perRow := int64(neighborCount(n)) * int64(perPoint)
	if err := checkOutput("dst", dst, rows, perRow, index); err != nil {
		return err
	}
	return q.eachTile(len(index), func(t *tile) {
		u := decodable(t, index)
		for i := range t.rows {
			visit(dst[int64(t.start+i)*perRow:][:perRow], u[i*n:][:n])
		}
	})
}
