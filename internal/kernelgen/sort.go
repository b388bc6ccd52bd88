package main

import (
	"fmt"
	"math/bits"
	"slices"
)

const (
	blockSize = 8
	maxBlocks = 32
)

// sortStages sorts a narrow row whole, at its width rounded up to an even
// number. A wider row is sorted in blocks, which mergeBlocks then merges.
func sortStages() []stage {
	var all []stage
	for size := 2; size <= 12; size += 2 {
		all = append(all, jobStage(fmt.Sprint("sort", size), func(a *asm) { sortBlocks(a, size) }))
	}
	return append(all, jobStage("mergeBlocks", mergeBlocks))
}

func sortBlocks(a *asm, size int) {
	block := a.word(a.field("columns"))
	a.repeat(a.field("blocks"), func() {
		runNetwork(a, mergeExchange(size), func(i int) mem { return at(block).plus(i * a.size) })
		a.advance(block, size*a.size)
	})
}

// mergeBlocks runs a sorting network whose items are sorted blocks. Each step
// leaves the smaller half of two blocks in the first, and the rest in the second.
func mergeBlocks(a *asm) {
	tile := a.word(a.field("columns"))
	a.repeat(a.field("tiles"), func() {
		step := a.word(a.field("merges"))
		a.repeat(a.field("mergeCount"), func() {
			var blocks [2]word
			for i := range blocks {
				blocks[i] = a.word32(at(step).plus(4 * i))
				a.addTo(blocks[i], tile)
			}
			runNetwork(a, oddEvenMerge(0, 2*blockSize, 1), func(i int) mem {
				return at(blocks[i/blockSize]).plus(i % blockSize * a.size)
			})
			a.advance(step, 8)
		})
		a.addTo(tile, a.field("columnBytes"))
	})
}

// runNetwork orders each pair of items in turn. It loads late and stores early,
// which fits a merge of 16 items into 16 registers.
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
