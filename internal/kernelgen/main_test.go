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
func sorts(network [][2]int, n int, pattern int64) bool {
	items := make([]int, n)
	for i := range items {
		items[i] = int(pattern >> i & 1)
	}
	for _, p := range network {
		items[p[0]], items[p[1]] = min(items[p[0]], items[p[1]]), max(items[p[0]], items[p[1]])
	}
	return slices.IsSorted(items)
}

func TestBlockNetworkSortsFewerItems(t *testing.T) {
	for n := 2; n <= 14; n++ {
		cut := within(n, mergeExchange(maxTileWidth/leastBlock))
		if !slices.Equal(cut, mergeExchange(n)) {
			t.Errorf("%d items: the cut network is %v, want %v", n, cut, mergeExchange(n))
		}
		for pattern := range int64(1) << n {
			if !sorts(cut, n, pattern) {
				t.Fatalf("%d items: %b is not sorted", n, pattern)
			}
		}
	}
}

func TestOddEvenMerge(t *testing.T) {
	for _, size := range [][2]int{{8, 8}, {8, 4}, {16, 16}, {16, 8}} {
		first, second := size[0], size[1]
		network := within(first+second, oddEvenMerge(0, 2*first, 1))
		for i := range first + 1 {
			for j := range second + 1 {
				if pattern := int64(1<<first - 1<<i | (1<<second-1<<j)<<first); !sorts(network, first+second, pattern) {
					t.Errorf("%d and %d items: %b is not merged", first, second, pattern)
				}
			}
		}
	}
}
