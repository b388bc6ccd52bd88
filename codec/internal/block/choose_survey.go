package block

import (
	"math"
	"slices"
)

// signs is what a glance at some columns says about the slower models' chances.
type signs struct {
	spikes  bool // a few values, or differences, are far more common than their neighbors
	repeats bool // stretches of a column come again, or its values are few
	echoes  bool // stretches of a column come again in others, as in sliding windows
}

// survey compares how often the values of columns, rounded on g, can be guessed
// with how often the bits that the linear model spends on them imply.
func survey(v view, g *grid, columnBits []float64, marked []bool) (s signs) {
	rows, columns := min(v.rows(), 1<<15), v.width
	if columns > 16 {
		columns = min(max(1<<15/rows, 3), v.width, 32)
	}
	values, spare, table := make([]int64, rows), []int64(nil), new(guessTable)
	s.echoes = hasNearEchoes(v, g, table) || hasFarEchoes(v, marked)
	for c := range columns {
		j := scatter(c, columns, v.width)
		roundColumn(values, v, g, j)
		bits := max(columnBits[j], 0.25)
		for range 2 { // the values, and then their differences
			spare = table.novel(spare, values)
			hits := float64(rows-len(spare)) / float64(rows)
			s.repeats = s.repeats || surprise(hits)+float64((1-hits)*bits) < 0.9*bits

			if pairs, all := equalPairs(values); pairs >= 12 {
				excess := bits - log2(all/pairs)
				s.spikes = s.spikes || excess > 0.85
				s.repeats = s.repeats || excess > 1.5
			}
			takeDifferences(values)
		}
	}
	return s
}

// roundColumn fills dst with the start of column j, in steps of g.
func roundColumn(dst []int64, v view, g *grid, j int) {
	gain, origin := g.divisor/g.scale, 0.0
	if g.origin != nil {
		origin = g.origin[j]
	}
	for i := range dst {
		dst[i] = whole(float64((v.at(i, j) - origin) * gain))
	}
}

// hasNearEchoes reports whether columns are far easier to guess one after another, or
// their differences are, than one column of as many values is.
func hasNearEchoes(v view, g *grid, table *guessTable) bool {
	rows := min(v.rows(), max(quickSample/v.width, 32), 512)
	columns := min(v.width, quickSample/rows)
	together, alone := make([]int64, rows*columns), make([]int64, min(v.rows(), rows*columns))
	for j := range columns {
		roundColumn(rowOf(together, j, rows), v, g, j)
	}
	roundColumn(alone, v, g, columns/2)
	novelty := func(values []int64) float64 { return float64(len(table.novel(nil, values))) / float64(len(values)) }
	for range 2 {
		if novelty(together) < 0.85*novelty(alone) {
			return true
		}
		takeDifferences(together)
		takeDifferences(alone)
	}
	return false
}

// hasFarEchoes reports whether stretches of columns come again anywhere, bit for
// bit. It picks the stretches that start at a landmark, so a copy is picked with its original.
func hasFarEchoes(v view, marked []bool) bool {
	const length, mostPicked = 8, 1 << 13
	seen, picked := map[uint64]struct{}{}, 0
	for i := 0; i+length <= v.rows() && picked < mostPicked; i++ {
		if !marked[v.picks[i]] {
			continue
		}
		for j, first := range v.row(i) {
			if !isLandmark(hashValue(first)) {
				continue
			}
			var hash uint64
			for below := range length {
				hash = mix(hash, int64(math.Float64bits(v.at(i+below, j))))
			}
			seen[hash], picked = struct{}{}, picked+1
		}
	}
	return 20*len(seen) < 19*picked
}

func takeDifferences(values []int64) {
	for i := len(values) - 1; i > 0; i-- {
		values[i] -= values[i-1]
	}
}

// equalPairs counts the pairs in a sample of values that are equal, and all of them.
func equalPairs(values []int64) (equal, all float64) {
	n := min(len(values), 384)
	sample := make([]int64, n)
	for i := range sample {
		sample[i] = values[scatter(i, n, len(values))]
	}
	slices.Sort(sample)
	run := 0.0
	for i := 1; i < n; i++ {
		if run++; sample[i] != sample[i-1] {
			run = 0
		}
		equal += run
	}
	return equal, float64(n * (n - 1) / 2)
}

// A guessTable guesses each value to be what last followed the three before it.
type guessTable [1 << 15]int32

// novel returns the values that are not guessed, in the memory of buffer.
func (t *guessTable) novel(buffer, values []int64) []int64 {
	clear(t[:])
	buffer = resize(buffer, len(values))
	var hash uint64
	n := 0
	for _, v := range values {
		guess := &t[hash*hashFactor>>49]
		buffer[n] = v
		if *guess != int32(v) {
			n++
		}
		*guess, hash = int32(v), hash<<22^uint64(v)&(1<<22-1)
	}
	return buffer[:n]
}
