package main

import (
	"fmt"
	"math/bits"
	"slices"
)

const (
	maxTileWidth = 256
	maxWholeSort = 12
	// leastBlock is the block size of the narrower targets.
	leastBlock = 8
)

// blockSize is how many columns are sorted in registers. Stores are the limit
// of a merge, and larger blocks need fewer.
func (t target) blockSize() int { return max(t.size/4, leastBlock) }

// sortStages sorts a narrow row whole, at its width rounded up to an even
// number, and a wider row in blocks.
func sortStages() []stage {
	var all []stage
	for size := 2; size <= maxWholeSort; size += 2 {
		all = append(all, jobStage(fmt.Sprint("sort", size), func(a *asm) {
			sortBlocks(a, a.word(a.field("columns")), "tiles", size)
		}))
	}
	return append(all, jobStage("sortInBlocks", sortInBlocks))
}

// sortBlocks sorts as many blocks as the job's field count says, and moves block past them.
func sortBlocks(a *asm, block word, count string, size int) {
	a.repeat(a.field(count), func() {
		runNetwork(a, mergeExchange(size), func(i int) mem { return at(block).plus(i * a.size) })
		a.advance(block, size*a.size)
	})
}

// sortInBlocks sorts each block, and then runs a sorting network whose items
// are blocks. Each step leaves the smaller half of two blocks in the first, and
// the rest in the second. The last block may have half the size.
func sortInBlocks(a *asm) {
	next, ahead, size := a.word(a.field("columns")), a.cursor("dst"), a.blockSize()
	a.repeat(a.field("tiles"), func() {
		tile, step := a.word(next), a.word(a.field("merges"))
		sortBlocks(a, next, "blocks", size)
		sortBlocks(a, next, "halfBlocks", size/2)
		a.repeat(a.field("mergeCount"), func() {
			var blocks [2]word
			for i := range blocks {
				blocks[i] = a.word32(at(step).plus(4 * i))
				a.addTo(blocks[i], tile)
			}
			merge := func(items int) {
				runNetwork(a, within(items, oddEvenMerge(0, 2*size, 1)), func(i int) mem {
					return at(blocks[i/size]).plus(i % size * a.size)
				})
			}
			withHalf := a.word32(at(step).plus(8))
			a.ifZero(withHalf, func() { merge(2 * size) })
			a.unlessZero(withHalf, func() { merge(size + size/2) })
			a.advance(step, 12)
			ahead.fetch(a.lanes())
		})
	})
	ahead.leave()
}

// within cuts a network down to its first n items, as if the others were infinite.
func within(n int, network [][2]int) [][2]int {
	return slices.DeleteFunc(network, func(pair [2]int) bool { return pair[1] >= n })
}

// runNetwork orders each pair of items in turn. It loads late and stores early,
// which fits a merge of n items into n registers.
func runNetwork(a *asm, network [][2]int, place func(int) mem) {
	held := map[int]vec{}
	for step, pair := range network {
		for _, i := range pair {
			if _, ok := held[i]; !ok {
				held[i] = a.load(place(i))
			}
		}
		x, y := held[pair[0]], held[pair[1]]
		for side, order := range []func(x, y vec) vec{a.min32, a.max32} {
			i := pair[side]
			held[i] = order(x, y)
			if !slices.ContainsFunc(network[step+1:], func(p [2]int) bool { return p[0] == i || p[1] == i }) {
				a.store(place(i), held[i])
			}
		}
	}
}

// mergeExchange returns Batcher's sorting network for n items.
func mergeExchange(n int) (network [][2]int) {
	top := 1 << (bits.Len(uint(n-1)) - 1)
	for p := top; p > 0; p /= 2 {
		for q, distance, phase := top, p, 0; ; q, distance, phase = q/2, q-p, p {
			for i := range n - distance {
				if i&p == phase {
					network = append(network, [2]int{i, i + distance})
				}
			}
			if q == p {
				break
			}
		}
	}
	return network
}

// oddEvenMerge returns Batcher's network that merges the two sorted halves of
// the n items first, first+stride, and so on. n is a power of two.
func oddEvenMerge(first, n, stride int) [][2]int {
	if n == 2 {
		return [][2]int{{first, first + stride}}
	}
	network := append(oddEvenMerge(first, n/2, 2*stride), oddEvenMerge(first+stride, n/2, 2*stride)...)
	for i := 1; i < n-1; i += 2 {
		network = append(network, [2]int{first + i*stride, first + (i+1)*stride})
	}
	return network
}
