package block

import (
	"math"
	"slices"
)

// shorten rounds a scale down to one that is stored in half the room.
func shorten(scale float64) float64 { return math.Float64frombits(math.Float64bits(scale) >> 32 << 32) }

// cellSize is roughly the side of a cube as large as the grid's cell.
func (g *grid) cellSize() float64 {
	size, n := g.scale/g.divisor, float64(g.width)
	if g.kind == anStarGrid {
		return float64(size * math.Sqrt(n/(n+1)))
	}
	return size
}

// chooseOrigin returns the origin, or nil. A column is moved if it is constant,
// which makes it exact, or if it is too far out for the models' arithmetic.
func (e *Encoder) chooseOrigin(v view) (origin []float64) {
	if e.Simplex || v.rows() < leastRows {
		return nil
	}
	sample, step := v.scattered(min(max(1<<14/v.width, 7), 31)), e.safeStep()
	var column []float64
	for j := range v.width {
		column = column[:0]
		for i := range sample.rows() {
			if x := sample.at(i, j); isFinite(x) {
				column = append(column, x)
			}
		}
		if len(column) == 0 {
			continue
		}
		center := median(column)
		size, spread := math.Abs(center), column[len(column)*3/4]-column[len(column)/4]
		constant := column[0] == column[len(column)-1] && v.rows() >= 256
		if center != 0 && (constant || size > step*0x1p30 && spread < size/16) {
			if origin == nil {
				origin = make([]float64, v.width)
			}
			origin[j] = center
		}
	}
	return origin
}

// chooseCorrectionStep leaves room for slack, or in doubt for rounding to the
// decoded type, which can double an error.
func (e *Encoder) chooseCorrectionStep() float64 {
	if e.usable.rows() > 0 && e.largestSlack(e.usable.scattered(64)) < mostSlack {
		return shorten(e.safeStep() * (1 - 1.01*mostSlack))
	}
	return shorten(e.safeStep() * 0.49)
}

func (e *Encoder) largestSlack(v view) (slack float64) {
	for i := range v.rows() {
		squares := 0.0
		for _, x := range v.row(i) {
			squares += square(x)
		}
		slack = max(slack, e.slack(squares))
	}
	return slack
}

// chooseGrids returns the grids to try the predicting models on, the lattice
// first, and those for the copy model, plain rounding first.
func (e *Encoder) chooseGrids(v view) (grids, plain []*grid) {
	sample := v.scattered(sampleRows(max(quickSample, min(256*v.width, 2*quickSample)), v.width))
	if e.RMSE {
		sample = v.scattered(sampleRows(4*quickSample, v.width))
	}
	margin := 1 - 0x1p-24
	if slack := e.largestSlack(sample); slack < mostSlack {
		margin -= float64(1.25 * slack)
	}
	gridOf := func(kind gridKind, scale float64) *grid {
		g := newGrid(kind, v.width)
		g.scale, g.origin = shorten(scale*margin), e.origin
		return g
	}

	rounding := gridOf(cubicGrid, e.safeStep())
	tuned := gridOf(cubicGrid, e.safeStep())
	e.tune(tuned, sample, 4)
	if e.RMSE {
		rounding = tuned
	}
	if v.width > 1 {
		lattice := gridOf(anStarGrid, e.usedBound()/coveringRadius(v.width))
		if e.RMSE {
			const e8Moment = 929.0 / 12960
			lattice = gridOf(e8Grid, e.usedBound()/math.Sqrt(e8Moment))
		}
		e.tune(lattice, sample, 2)
		grids = append(grids, lattice)
	}
	grids, plain = append(grids, tuned), append(plain, rounding)

	// Values that lie on a grid already are best left on it.
	if numerator, divisor := findQuantum(sample, e.origin, tuned.scale/8); numerator > 0 {
		quantum := numerator / divisor
		for _, step := range []float64{tuned.scale * 1.1, e.safeStep() * 1.001} {
			g := gridOf(cubicGrid, 0)
			g.scale, g.divisor = numerator*max(math.Floor(step/quantum), 1), divisor
			if cost, _ := e.judge(g, sample); isFinite(cost) && (len(plain) == 1 || plain[1].scale != g.scale) {
				grids, plain = append(grids, g), append(plain[:1], g)
			}
		}
	}
	return grids, plain
}

// coveringRadius is that of anStarGrid at a scale of 1.
func coveringRadius(width int) float64 {
	squared := func(n float64) float64 { return n * (n + 2) / float64(12*(n+1)) }
	return math.Sqrt(float64(float64(width/anStarGroup)*squared(anStarGroup)) + squared(float64(width%anStarGroup)))
}

// tune changes g's scale to suit the errors that the sample really has. Few rows
// come near the covering radius, so it pays to correct those few.
func (e *Encoder) tune(g *grid, sample view, rounds int) {
	best, least, extra := g.scale, math.Inf(1), 0.0
	for round := range rounds + 1 {
		cost, factor := e.judge(g, sample)
		if cost < least {
			best, least, extra = g.scale, cost, g.extraBits
		}
		if math.Abs(factor-1) < 0.004 && isFinite(cost) || round == rounds {
			break
		}
		g.scale = shorten(max(g.scale*min(max(factor, 0.5), 4), e.safeStep()/4))
	}
	if isFinite(least) {
		g.scale, g.extraBits = best, extra
	}
}

// judge returns the bits that a row of the sample takes on g, but for a constant,
// and the factor on g's scale that would make them least. It sets g.extraBits.
func (e *Encoder) judge(g *grid, sample view) (cost, factor float64) {
	k := e.indexSample(g, sample)
	misses, total := make([]float64, sample.rows()), 0.0
	for i := range misses {
		misses[i] = min(e.check(g, rowOf(k, i, g.width), sample.row(i)).held, 1e6*float64(g.width))
		total += misses[i]
	}
	rows, width := float64(len(misses)), float64(g.width)
	if e.RMSE {
		// Going over on the whole block would cost a second pass.
		mean, aim := total/rows/width, 0.992
		if sample.rows() == e.usable.rows() {
			aim = 0.997
		}
		if cost = -log2(g.scale / g.divisor); mean > 1.01 {
			cost = math.Inf(1)
		}
		return cost, math.Sqrt(aim / max(mean, 0.01))
	}

	// Columns that are zero gain nothing from a larger scale.
	active := width
	if g.kind == cubicGrid {
		zeros := 0
		for _, v := range k {
			if v == 0 {
				zeros++
			}
		}
		active = min(max(2*(width-float64(zeros)/rows), 0.5), width)
	}
	perValue := max(log2(g.scale/g.divisor/e.correctionStep)+0.7, 1.5) + float64(1.5*(1-active/width))
	correcting := func(over int) float64 {
		share := float64(over) / rows
		return surprise(share) + float64(share*float64(active*perValue))
	}
	slices.Sort(misses)
	within, _ := slices.BinarySearch(misses, math.Nextafter(1, 2))
	g.extraBits = correcting(len(misses) - within)
	cost = g.extraBits - float64(active*log2(g.scale/g.divisor))

	// A few rows say little about the worst of many.
	level := misses[len(misses)-1]
	if len(misses) < 200 && sample.rows() < e.usable.rows() {
		level += float64((level - total/rows) * 0.25)
	} else {
		least := math.Inf(1)
		for over := 0; over <= len(misses)/8; over += over/4 + 1 {
			miss := max(misses[len(misses)-1-over], 0.01)
			if c := correcting(over) + float64(active/2*log2(miss)); c < least {
				least, level = c, miss
			}
		}
	}
	return cost, 1 / math.Sqrt(max(level, 0.01))
}

// findQuantum returns a fraction, no less than least, that nearly every value of
// the sample is a multiple of, or 0.
func findQuantum(sample view, origin []float64, least float64) (numerator, divisor float64) {
	n := min(sample.size(), 1024)
	sizes := make([]float64, n+1)
	for i := range n {
		at := scatter(i, n, sample.size())
		if sizes[i] = sample.at(at/sample.width, at%sample.width); origin != nil {
			sizes[i] -= origin[at%sample.width]
		}
		sizes[i] = math.Abs(sizes[i])
	}
	slices.Sort(sizes)
	quantum, finest := math.Inf(1), math.Inf(1)
	for i, v := range sizes[1:] {
		if gap := v - sizes[i]; gap > v*0x1p-22 {
			quantum = min(quantum, gap) // and not a rounding error
		} else if gap > 0 {
			finest = min(finest, gap)
		}
	}

	// Small gaps may all be missing from the sample, so try round numbers too.
	for _, quantum := range []float64{quantum, finest, 1, 0.1, 0.01, 1e-3, 1e-4, 1e-5, 1e-6} {
		if quantum < least || !isFinite(quantum) {
			continue
		}
		strays := 0
		for _, v := range sizes {
			if steps := math.Round(v / quantum); math.Abs(v/quantum-steps) > 0.02 {
				strays++
			} else if steps > 0 && math.Abs(v/quantum-steps) < steps*0x1p-12 {
				quantum = v / steps // a larger value pins it down better
			}
		}
		if strays > n/128 {
			continue
		}
		for _, divisor := range []float64{1, math.Round(1 / quantum), 1e3, 1e6} {
			scaled := float64(quantum * divisor)
			if numerator = math.Round(scaled); math.Abs(scaled-numerator) < numerator*0x1p-21 {
				return numerator, divisor
			}
		}
		return quantum, 1
	}
	return 0, 1
}

func (e *Encoder) chooseSimplexGrids(v view) []*grid {
	n := float64(v.width)
	room := e.Bound * (1 - 0x1p-24)
	if slack := e.slack(1); slack < mostSlack || e.Float32 {
		room *= 1 - min(slack*2, 0.5)
	}
	resolution := func(radius float64) int64 { return whole(min(max(math.Ceil(radius/room), 1), mostTotal/2)) }

	counts := newGrid(countsGrid, v.width)
	sample, k := v.scattered(min(sampleRows(quickSample, v.width), 256)), make([]int64, v.width)
	suits := func(total int64, failures int) bool {
		for i := 0; i < sample.rows() && failures >= 0; i++ {
			if !e.tryTotal(counts, k, sample.row(i), total) {
				failures--
			}
		}
		return failures >= 0
	}
	low, high := int64(1), resolution(math.Sqrt(n)/2)
	for low < high-high/256 {
		if middle := (low + high) / 2; suits(middle, sample.rows()/32) {
			high = middle
		} else {
			low = middle + 1
		}
	}
	counts.resolution = high
	grids := []*grid{counts}

	// The rows may be counts with a small total, which holds them exactly.
	const mostTried = 128
	for total := int64(1); total <= min(high*3/4, mostTried) && v.width <= mostTried; total++ {
		if suits(total, sample.rows()/4) {
			small := *counts
			small.resolution, grids = total, append(grids, &small)
			break
		}
	}
	if !e.KeepZeros && v.width > 1 {
		lattice := newGrid(simplexGrid, v.width)
		lattice.resolution = resolution(math.Sqrt((square(n) - 1) / (12 * n)))
		grids = append(grids, lattice)
	}
	return grids
}
