package main

import "github.com/anstar-go/anstar/quant"

// A keySet is a way to choose some lattice points for a row.
type keySet struct {
	name string
	of   func(q quant.Quantizer, row []float64) ([]uint64, error)
}

var (
	cell = keySet{"cell", func(q quant.Quantizer, row []float64) ([]uint64, error) {
		keys := make([]uint64, 1)
		return keys, quant.Keys(q, keys, row)
	}}

	simplex = keySet{"simplex", func(q quant.Quantizer, row []float64) ([]uint64, error) {
		keys, weights := make([]uint64, len(row)+1), make([]float64, len(row)+1)
		return keys, quant.EncloseKeys(q, keys, weights, row)
	}}

	neighbors = keySet{"neighbors", func(q quant.Quantizer, row []float64) ([]uint64, error) {
		index, keys := make([]int64, len(row)), make([]uint64, 2*(len(row)+1))
		if len(row) == 1 {
			keys = keys[:2]
		}
		if err := quant.Index(q, index, row); err != nil {
			return nil, err
		}
		err := quant.NeighborKeys(q, keys, index)
		return append(keys, quant.Key(index)), err
	}}
)

// A method files each row under one set of keys, and looks a query up under another.
type method struct{ store, probe keySet }

var methods = []method{{cell, cell}, {cell, neighbors}, {cell, simplex}, {simplex, simplex}}
