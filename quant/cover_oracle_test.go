package quant

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"
)

// The checks in this file see only a box, a metric and a list of points.

// A coverCase is a request. A nil g is the identity.
type coverCase struct {
	name      string
	low, high []float64
	bound     float64
	g         []float64
	narrow    bool
}

func cubeCase(n int, bound float64) coverCase {
	return coverCase{name: fmt.Sprintf("cube %d at %v", n, bound), low: make([]float64, n), high: slices.Repeat([]float64{1}, n), bound: bound}
}

func (c coverCase) with(name string, g []float64) coverCase {
	c.name, c.g = name, g
	return c
}

// littleEffort keeps tests quick. Effort bears on a cover's size alone.
var littleEffort = effort{samples: 512, trials: 12, work: 2e6}

func (c coverCase) plan(tb testing.TB, e effort) Cover {
	tb.Helper()
	cover, err := newCover(c.low, c.high, c.bound, CoverOptions{Metric: c.g, Float32: c.narrow}, e)
	if err != nil {
		tb.Fatalf("%s: %v", c.name, err)
	}
	return cover
}

func listed(cover Cover) (points [][]float64) {
	for p := range cover.Points() {
		points = append(points, slices.Clone(p))
	}
	return points
}

// printed returns float32 points as a reader of their shortest digits sees them.
func printed(points [][]float64) (read [][]float64) {
	for _, p := range points {
		q := make([]float64, len(p))
		for j, v := range p {
			q[j], _ = strconv.ParseFloat(strconv.FormatFloat(v, 'g', -1, 32), 64)
		}
		read = append(read, q)
	}
	return read
}

// distance works in double length, since dᵀ·g·d cancels under a skewed metric.
func (c coverCase) distance(x, p []float64) float64 {
	var square wide
	for i := range x {
		di := exactSum(x[i], -p[i])
		if c.g == nil {
			square = square.minusProduct(di, di)
			continue
		}
		var row wide
		for j := range x {
			row = row.minusProduct(wide{hi: -c.g[i*len(x)+j]}, exactSum(x[j], -p[j]))
		}
		square = square.minusProduct(di, row)
	}
	return math.Sqrt(-square.hi)
}

// A coverCheck finds the nearest of a list of points by trying them all.
type coverCheck struct {
	coverCase
	points [][]float64
	upper  [][]float64 // Cholesky's factor of g
	flat   []float64   // the points, where lengths are ordinary
}

func (c coverCase) checker(points [][]float64) *coverCheck {
	n := len(c.low)
	k := &coverCheck{coverCase: c, points: points, upper: newMatrix(n, n)}
	for i := range n {
		k.upper[i][i] = 1
		for j := i; c.g != nil && j < n; j++ {
			rest := c.g[i*n+j]
			for _, row := range k.upper[:i] {
				rest -= row[i] * row[j]
			}
			if k.upper[i][j] = rest / k.upper[i][i]; i == j {
				k.upper[i][i] = math.Sqrt(rest)
			}
		}
	}
	for _, p := range points {
		k.flat = append(k.flat, k.flatten(p)...)
	}
	return k
}

func (k *coverCheck) flatten(x []float64) []float64 {
	v := make([]float64, len(x))
	for i, row := range k.upper {
		for j := i; j < len(x); j++ {
			v[i] += row[j] * (x[j] - k.low[j])
		}
	}
	return v
}

// nearest returns the point nearest x, and its distance as a share of the bound.
func (k *coverCheck) nearest(x []float64) ([]float64, float64) {
	v, best, least := k.flatten(x), 0, math.Inf(1)
	for i := range k.points {
		square := 0.0
		for j, p := range k.flat[i*len(v):][:len(v)] {
			if square += (p - v[j]) * (p - v[j]); square > least {
				break
			}
		}
		if square < least {
			best, least = i, square
		}
	}
	return k.points[best], k.distance(x, k.points[best]) / k.bound
}

// worst returns the farthest point of the box that it finds. It tries corners,
// points of edges and faces of every dimension, and inner points, and then climbs
// from the farthest of them toward a hole.
func (k *coverCheck) worst(tries int) (at []float64, share float64) {
	rng, n := rand.New(rand.NewPCG(1, 2)), len(k.low)
	try := func(x []float64) {
		for j := range x {
			x[j] = min(max(x[j], k.low[j]), k.high[j])
		}
		if _, d := k.nearest(x); at == nil || !(d <= share) {
			at, share = x, d
		}
	}
	for trial := range tries {
		x, free := make([]float64, n), rng.Perm(n)[:rng.IntN(n+1)]
		corner := rng.Uint64()
		if trial < 1<<min(n, 6) {
			corner, free = corner<<6|uint64(trial), nil
		}
		for j := range x {
			x[j] = []float64{k.low[j], k.high[j]}[corner>>(j%64)&1]
		}
		for _, j := range free {
			x[j] = k.low[j] + rng.Float64()*(k.high[j]-k.low[j])
		}
		try(x)
	}
	for step, shrink := k.bound/8, math.Pow(1e-6, 2/float64(tries)); step > k.bound*1e-7; step *= shrink {
		d := make([]float64, n)
		for i := n - 1; i >= 0; i-- {
			d[i] = (step*rng.NormFloat64() - dot(k.upper[i][i+1:], d[i+1:])) / k.upper[i][i]
		}
		addMultiple(d, 1, at)
		try(d)
	}
	return at, share
}

// gap halves the box until each part lies in one ball, of radius a little over
// the bound so that this ends at the holes. It returns nil, which is a proof, or a
// point that is not covered.
func (k *coverCheck) gap(low, high []float64) []float64 {
	const leeway = 1 + 1e-4
	middle, longest, length := make([]float64, len(low)), 0, 0.0
	for j := range low {
		middle[j] = (low[j] + high[j]) / 2
		corner := slices.Clone(low)
		corner[j] = high[j]
		if d := k.distance(low, corner); d > length {
			longest, length = j, d
		}
	}
	p, share := k.nearest(middle)
	if share > 1 {
		return middle
	}
	corner, inside := make([]float64, len(low)), true
	for bits := 0; inside && bits < 1<<len(low); bits++ {
		for j := range corner {
			corner[j] = []float64{low[j], high[j]}[bits>>j&1]
		}
		inside = k.distance(corner, p) <= leeway*k.bound
	}
	if inside {
		return nil
	}
	top, bottom := slices.Clone(high), slices.Clone(low)
	top[longest], bottom[longest] = middle[longest], middle[longest]
	if x := k.gap(low, top); x != nil {
		return x
	}
	return k.gap(bottom, high)
}

// checkCover fails unless cover has its count of distinct points, and they cover the box.
func (c coverCase) checkCover(t *testing.T, cover Cover, tries int) (worst float64) {
	t.Helper()
	points := listed(cover)
	sorted := slices.SortedFunc(slices.Values(points), slices.Compare)
	if distinct := len(slices.CompactFunc(sorted, slices.Equal)); distinct != len(points) || int64(distinct) != cover.Count() {
		t.Fatalf("%s: %d points, %d distinct, and a count of %d", c.name, len(points), distinct, cover.Count())
	}
	for _, p := range points {
		inside := slices.Clone(p)
		for j := range inside {
			inside[j] = min(max(p[j], c.low[j]), c.high[j])
		}
		if c.g == nil && c.distance(inside, p) > c.bound {
			t.Fatalf("%s: %v is farther than the bound from the box", c.name, p)
		}
	}
	lists := [][][]float64{points}
	if c.narrow {
		if slices.ContainsFunc(slices.Concat(points...), func(v float64) bool { return float64(float32(v)) != v }) {
			t.Errorf("%s: a value is no float32", c.name)
		}
		lists = append(lists, printed(points))
	}
	for _, list := range lists {
		at, share := c.checker(list).worst(tries)
		if worst = share; !(share <= 1) {
			t.Errorf("%s: %v is %v times the bound from the nearest of %d points", c.name, at, share, len(points))
		}
	}
	return worst
}

// turnedMetric returns a metric with the eigenvalues 1, 1/ratio, 1/ratio² and so on,
// along random axes. It has the same bits on every CPU.
func turnedMetric(n int, ratio float64, seed uint64) []float64 {
	g, value := newMatrix(n, n), 1.0
	var axes [][]float64
	for i := range n {
		axis := make([]float64, n)
		for j := range axis {
			axis[j] = randomShare(seed, uint64(i*n+j)) - 0.5
		}
		for _, before := range axes {
			addMultiple(axis, -dot(axis, before)/dot(before, before), before)
		}
		for j, row := range g {
			for l := range row {
				row[l] += float64(float64(axis[j]*axis[l]) * (value / dot(axis, axis)))
			}
		}
		axes, value = append(axes, axis), value/ratio
	}
	return slices.Concat(g...)
}

// hilbertMetric measures a polynomial with n coefficients by its root mean square on [0, 1].
func hilbertMetric(n int) []float64 {
	g := make([]float64, n*n)
	for at := range g {
		g[at] = 1 / float64(at/n+at%n+1)
	}
	return g
}
