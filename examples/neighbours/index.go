package main

import (
	"math"
	"math/rand/v2"

	"github.com/anstar-go/anstar"
	"github.com/anstar-go/anstar/quant"
)

// An index is some hash tables over the same rows. In many dimensions two near
// rows seldom share a cell, so each table sees its own random projection onto a
// few, and its lattice has its own origin.
type index struct {
	method
	tables []hashTable
	seen   []bool // scratch, one for each row
}

type hashTable struct {
	axes    [][]float64
	q       quant.Quantizer
	buckets map[uint64][]int
}

func newIndex(m method, rows [][]float64, bound float64, tables, dim int) (*index, error) {
	x, rng := &index{method: m, seen: make([]bool, len(rows))}, rand.New(rand.NewPCG(1, 2))
	for range tables {
		h, err := newHashTable(rng, len(rows[0]), dim, bound)
		if err != nil {
			return nil, err
		}
		for id, row := range rows {
			keys, err := m.store.of(h.q, h.project(row))
			if err != nil {
				return nil, err
			}
			for _, key := range keys {
				h.buckets[key] = append(h.buckets[key], id)
			}
		}
		x.tables = append(x.tables, h)
	}
	return x, nil
}

func newHashTable(rng *rand.Rand, width, dim int, bound float64) (h hashTable, err error) {
	l, err := anstar.New(anstar.AnStar, dim)
	if err != nil {
		return h, err
	}
	h.buckets = map[uint64][]int{}
	h.q, err = quant.New(l, bound, quant.Options{Origin: gaussian(rng, dim, 10*bound)})
	for range dim {
		// This size keeps squared distances, on average.
		h.axes = append(h.axes, gaussian(rng, width, 1/math.Sqrt(float64(dim))))
	}
	return h, err
}

func gaussian(rng *rand.Rand, count int, deviation float64) []float64 {
	values := make([]float64, count)
	for i := range values {
		values[i] = deviation * rng.NormFloat64()
	}
	return values
}

func (h hashTable) project(row []float64) []float64 {
	projection := make([]float64, len(h.axes))
	for i, axis := range h.axes {
		sum := 0.0
		for j, v := range axis {
			sum += v * row[j]
		}
		projection[i] = sum
	}
	return projection
}

// candidates returns the rows that share a key with the query, each once.
func (x *index) candidates(query []float64) (ids []int, err error) {
	clear(x.seen)
	for _, h := range x.tables {
		keys, err := x.probe.of(h.q, h.project(query))
		if err != nil {
			return nil, err
		}
		for _, key := range keys {
			for _, id := range h.buckets[key] {
				if !x.seen[id] {
					x.seen[id], ids = true, append(ids, id)
				}
			}
		}
	}
	return ids, nil
}
