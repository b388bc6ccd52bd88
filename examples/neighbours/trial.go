package main

import (
	"cmp"
	"fmt"
	"math"
	"slices"
)

// A trial is some queries, with their true neighbors among the stored rows.
type trial struct {
	stored, queries [][]float64
	truth           [][]int
	radius          float64 // the median distance to the last of a query's neighbors
}

func newTrial(rows [][]float64, k int) (*trial, error) {
	t, stride := &trial{}, max(10, (len(rows)+999)/1000)
	for i, row := range rows {
		if i%stride == 0 {
			t.queries = append(t.queries, row)
		} else {
			t.stored = append(t.stored, row)
		}
	}
	if k < 1 || k > len(t.stored) {
		return nil, fmt.Errorf("-k must be from 1 to the number of stored rows, which is %d", len(t.stored))
	}
	var radii []float64
	for _, query := range t.queries {
		best, radius := t.scan(query, k)
		t.truth, radii = append(t.truth, best), append(radii, radius)
	}
	slices.Sort(radii)
	t.radius = radii[len(radii)/2]
	return t, nil
}

// scan returns the k stored rows nearest the query, and the distance to the last.
func (t *trial) scan(query []float64, k int) (best []int, radius float64) {
	var squares []float64
	for id, row := range t.stored {
		square := 0.0
		for j, v := range row {
			square += (v - query[j]) * (v - query[j])
		}
		if len(best) < k || square < squares[k-1] {
			at, _ := slices.BinarySearchFunc(squares, square, cmp.Compare)
			size := min(len(best)+1, k)
			best, squares = slices.Insert(best, at, id)[:size], slices.Insert(squares, at, square)[:size]
		}
	}
	return best, math.Sqrt(squares[k-1])
}

// score returns the share of the true neighbors that are among an index's
// candidates, and the share of the stored rows that are. A search measures each
// candidate, so these are what it finds and what it costs.
func (t *trial) score(x *index) (recall, scanned float64, err error) {
	for i, query := range t.queries {
		candidates, err := x.candidates(query)
		if err != nil {
			return 0, 0, err
		}
		for _, id := range t.truth[i] {
			if slices.Contains(candidates, id) {
				recall += 1 / float64(len(t.truth[i]))
			}
		}
		scanned += float64(len(candidates)) / float64(len(t.stored))
	}
	return recall / float64(len(t.queries)), scanned / float64(len(t.queries)), nil
}
