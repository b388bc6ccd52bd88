package quant_test

import (
	"math"
	"slices"
	"testing"

	"github.com/anstar-go/anstar"
	"github.com/anstar-go/anstar/internal/latticetest"
	"github.com/anstar-go/anstar/quant"
)

func eachAnStarSetup(t *testing.T, test func(t *testing.T, s setup)) {
	for _, name := range []string{"A1*", "A2*", "A3*", "A8*", "A30*"} {
		n := named(name).Dim()
		for _, opts := range []quant.Options{{}, {Origin: noise[float64](n, 50, 1), Metric: randomMetric(n, 2), Dither: true}} {
			if s := newSetup(t, name, 0.3, opts); !testing.Short() || n < 8 {
				t.Run(s.String(), func(t *testing.T) { test(t, s) })
			}
		}
	}
}

// awkwardRows returns rows of the given kind in the user's coordinates.
func awkwardRows(s setup, kind latticetest.Kind, count int) (src []float64) {
	axes := helmertAxes(s.lattice)
	for y := range slices.Chunk(latticetest.Rows[float64](s.lattice, kind, count, 1), s.lattice.Width()) {
		for _, axis := range axes {
			src = append(src, s.Scale()*inner(axis, y))
		}
	}
	return src
}

func keysOfIndexes(index []int64, n int) (keys []uint64) {
	for u := range slices.Chunk(index, n) {
		keys = append(keys, quant.Key(u))
	}
	return keys
}

func TestSimplexHoldsItsRow(t *testing.T) {
	eachAnStarSetup(t, func(t *testing.T, s setup) {
		q, n := s.Quantizer, s.Dim()
		src := slices.Concat(noise[float64](400*n, 20, 3), awkwardRows(s, latticetest.Ties[0], 30), awkwardRows(s, latticetest.Mixed, 70),
			make([]float64, n), slices.Repeat([]float64{-1e-300}, n))
		rows := len(src) / n
		index, weights := make([]int64, len(src)*(n+1)), make([]float64, rows*(n+1))
		noError(t, quant.Enclose(q, index, weights, src))
		keys, keyWeights := make([]uint64, len(weights)), make([]float64, len(weights))
		noError(t, quant.EncloseKeys(q, keys, keyWeights, src))
		wantSame(t, "keys", keys, keysOfIndexes(index, n))
		wantSame(t, "weights", keyWeights, weights)

		nearest := keysOfIndexes(indexesOf(t, q, src), n)
		for i := range rows {
			row, w := src[i*n:][:n], weights[i*(n+1):][:n+1]
			var vertices [][]float64
			for vertex := range n + 1 {
				u := index[(i*(n+1)+vertex)*n:][:n]
				vertices = append(vertices, decoded[float64](t, q.From(int64(i)), u))
				if (sumOf(u)-int64(vertex))%int64(n+1) != 0 {
					t.Fatalf("row %d: vertex %d is %v", i, vertex, u)
				}
			}
			if miss := math.Sqrt(squaredGap(combine(w, vertices), row)); !(miss < 1e-11*(1+math.Sqrt(inner(row, row)))) {
				t.Fatalf("row %d is %v from the weighted sum of its vertices", i, miss)
			}
			if slices.Min(w) < 0 || math.Abs(sumOf(w)-1) > 1e-14 {
				t.Fatalf("row %d has the weights %v", i, w)
			}
			if at := slices.Index(keys[i*(n+1):][:n+1], nearest[i]); at < 0 || w[at] < 0.999/float64(n+1) {
				t.Fatalf("row %d: the nearest point is vertex %d, of the weights %v", i, at, w)
			}
		}
	})
}

// A Delaunay cell of A_n^* has all its vertices at the covering radius from their mean.
func TestSimplexIsADelaunayCell(t *testing.T) {
	for _, name := range []string{"A1*", "A2*", "A5*", "A12*"} {
		s := newSetup(t, name, 1, quant.Options{})
		n := s.Dim()
		for row := range slices.Chunk(noise[float32](20*n, 9, 4), n) {
			index := make([]int64, n*(n+1))
			noError(t, quant.Enclose(s.Quantizer, index, make([]float64, n+1), row))
			vertices := slices.Collect(slices.Chunk(decoded[float64](t, s.Quantizer, index), n))
			center := combine(slices.Repeat([]float64{1 / float64(n+1)}, n+1), vertices)
			for _, v := range vertices {
				if d := math.Sqrt(squaredGap(v, center)); math.Abs(d-1023.0/1024) > 1e-12 {
					t.Fatalf("%s: a vertex around %v is %v from the center", name, row, d)
				}
			}
		}
	}
}

func sumOf[T int64 | float64](values []T) (sum T) {
	for _, v := range values {
		sum += v
	}
	return sum
}

// eachTuple passes visit every n integers from least to greatest.
func eachTuple(n int, least, greatest int64, visit func([]int64)) {
	tuple := slices.Repeat([]int64{least}, n)
	for {
		visit(tuple)
		j := 0
		for ; j < n && tuple[j] == greatest; j++ {
			tuple[j] = least
		}
		if j == n {
			return
		}
		tuple[j]++
	}
}

func TestNeighborsAreAllTheNearestPoints(t *testing.T) {
	for _, name := range []string{"A1*", "A2*", "A3*", "A5*"} {
		s := newSetup(t, name, 1, quant.Options{})
		q, n := s.Quantizer, s.Dim()
		center := []int64{7, -3, 0, 100, -1}[:n]
		point, least := decoded[float64](t, q, center), math.Inf(1)
		var want []uint64
		eachTuple(n, -2, 2, func(offset []int64) {
			u := slices.Clone(center)
			for j := range u {
				u[j] += offset[j]
			}
			switch d := squaredGap(decoded[float64](t, q, u), point); {
			case d == 0:
			case d < least-1e-9:
				least, want = d, []uint64{quant.Key(u)}
			case d < least+1e-9:
				want = append(want, quant.Key(u))
			}
		})

		// The center comes last of many rows, to be past the first tile.
		index := slices.Concat(make([]int64, 400*n), center)
		around, keys := make([]int64, len(index)*len(want)), make([]uint64, 401*len(want))
		noError(t, quant.Neighbors(q, around, index))
		noError(t, quant.NeighborKeys(q, keys, index))
		wantSame(t, "keys", keys, keysOfIndexes(around, n))
		wantSame(t, name, slices.Sorted(slices.Values(keys[400*len(want):])), slices.Sorted(slices.Values(want)))
	}
}

func TestOnlyAnStarHasSimplexes(t *testing.T) {
	for _, s := range []setup{newSetup(t, "A2", 1, quant.Options{}), newSetup(t, "Z2", 1, quant.Options{}), newSetup(t, "A1*", 1, quant.Options{Blocks: 2})} {
		q, row, index := s.Quantizer, []float64{1, 2}, []int64{1, 2}
		wantCause(t, quant.Enclose(q, make([]int64, 6), make([]float64, 3), row), anstar.ErrRange, "need A2*")
		wantCause(t, quant.EncloseKeys(q, make([]uint64, 3), make([]float64, 3), row), anstar.ErrRange, "need A2*")
		wantCause(t, quant.Neighbors(q, make([]int64, 12), index), anstar.ErrRange, "need A2*")
		wantCause(t, quant.NeighborKeys(q, make([]uint64, 6), index), anstar.ErrRange, "need A2*")
	}
}
