package main

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"testing"
)

func TestGeneratedCodeIsFresh(t *testing.T) {
	files, err := generate()
	if err != nil {
		t.Fatal(err)
	}
	for name, want := range files {
		got, err := os.ReadFile(filepath.Join("..", "kernel", name))
		if err != nil {
			t.Fatal(err)
		}
		if !bytes.Equal(got, want) {
			t.Errorf("%s is stale: run go generate ./internal/kernel", name)
		}
	}
}

// sorts reports whether the network sorts the low n bits of pattern. A network
// that sorts every such pattern sorts any input.
func sorts(network [][2]int, n, pattern int) bool {
	items := make([]int, n)
	for i := range items {
		items[i] = pattern >> i & 1
	}
	for _, p := range network {
		items[p[0]], items[p[1]] = min(items[p[0]], items[p[1]]), max(items[p[0]], items[p[1]])
	}
	return slices.IsSorted(items)
}

func TestBlockNetworkSortsFewerItems(t *testing.T) {
	for n := 2; n <= 14; n++ {
		cut := slices.DeleteFunc(mergeExchange(maxBlocks), func(p [2]int) bool { return p[1] >= n })
		if !slices.Equal(cut, mergeExchange(n)) {
			t.Errorf("%d items: the cut network is %v, want %v", n, cut, mergeExchange(n))
		}
		for pattern := range 1 << n {
			if !sorts(cut, n, pattern) {
				t.Fatalf("%d items: %b is not sorted", n, pattern)
			}
		}
	}
}

func TestOddEvenMerge(t *testing.T) {
	const ones = 1<<blockSize - 1
	for i := range blockSize + 1 {
		for j := range blockSize + 1 {
			pattern := ones<<i&ones | (ones<<j&ones)<<blockSize
			if !sorts(oddEvenMerge(0, 2*blockSize, 1), 2*blockSize, pattern) {
				t.Errorf("%b is not merged", pattern)
			}
		}
	}
}
