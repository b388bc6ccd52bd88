package block

import (
	"math/bits"
	"slices"
)

const (
	shortHashed, longHashed = 3, 32 // values

	parseWindow = 1 << 12
	longEnough  = 1 << 9 // for a match to be taken at once

	// Sparse noise has long matches everywhere, and none worth a deep search. So the
	// searches of a block share an allowance, and are shallow while it is spent.
	firstTries, triesPerValue, shallowTries = 1 << 20, 4, 4
)

// A matchFinder cuts the copy model's values into literals and matches, along the
// cheapest path that it can find.
type matchFinder struct {
	values []int64
	rows   int
	costs  []literalCost // of each column

	short, long chains // long has only every fourth place
	inserted    int
	tried       int
	lastLong    *int32
	usedBefore  [1 << 10]int32 // distances, which are cheaper the second time

	nodes []parseNode
	path  []match // what is left of it, the next last
}

// chains links the places, plus 1, whose next values hash alike.
type chains struct {
	heads, links []int32
	shift        int
}

func (c *chains) head(values []int64) *int32 {
	var hash uint64
	for _, v := range values {
		hash = bits.RotateLeft64(hash, 7) + uint64(v)*hashFactor
	}
	return &c.heads[mix(hash, 0)>>c.shift]
}

// A parseNode is the cheapest way yet to a place. It has no price if there is none.
type parseNode struct {
	price  float64
	last   match
	recent recents
}

func newMatchFinder(w *workspace, costs []literalCost) *matchFinder {
	n := len(w.columns)
	size := min(bits.Len(uint(n)), 18)
	w.heads, w.link = resize(w.heads, 2<<size), resize(w.link, n+n/4+1)
	clear(w.heads)
	return &matchFinder{
		values: w.columns, rows: n / len(costs), costs: costs, nodes: make([]parseNode, min(n, parseWindow)+longEnough+1),
		short: chains{w.heads[:1<<size], w.link[:n], 64 - size}, long: chains{w.heads[1<<size:], w.link[n:], 64 - size},
	}
}

// next returns the match to code at a place, which has length 0 for a literal.
func (f *matchFinder) next(at int, recent recents) match {
	if len(f.path) == 0 {
		f.parse(at, recent)
	}
	m := f.path[len(f.path)-1]
	f.path = f.path[:len(f.path)-1]
	f.usedBefore[m.distance%len(f.usedBefore)] = int32(m.distance)
	return m
}

// parse fills f.path, from the place start.
func (f *matchFinder) parse(start int, recent recents) {
	nodes, furthest := f.nodes, 0
	nodes[0] = parseNode{price: 1, recent: recent}
	reach := func(from int, m match, price float64) {
		to := from + max(m.length, 1)
		if price += nodes[from].price; nodes[to].price == 0 || price < nodes[to].price {
			nodes[to], furthest = parseNode{price, m, nodes[from].recent}, max(furthest, to)
			if m.length > 0 {
				nodes[to].recent.use(m.distance)
			}
		}
	}
	i := 0
	for ; i < parseWindow && start+i < len(f.values); i++ {
		node, at := &nodes[i], start+i
		if node.price == 0 || i < furthest && node.price >= nodes[furthest].price {
			continue
		}
		var found [recentDistances + 1]match
		longest := 0
		for rank, distance := range node.recent {
			found[rank] = match{f.matchLength(at, distance), distance}
			longest = max(longest, found[rank].length)
		}
		found[recentDistances] = f.search(at, max(longest, furthest-i-1))
		if best := slices.MaxFunc(found[:], func(a, b match) int { return a.length - b.length }); best.length >= longEnough {
			f.path = append(f.path, best)
			break
		}
		cost := f.costs[at/f.rows]
		if f.values[at] == 0 {
			cost.other = cost.zero
		}
		afterMatch := node.last.length > 0 || i > 0 && nodes[i-1].last.length > 0
		if afterMatch && abs(f.values[at]-f.values[at-node.recent[0]]) == 1 {
			cost.other = min(cost.other, 2.5)
		}
		reach(i, match{}, cost.other)
		for rank, m := range found {
			if m.length > 0 {
				reach(i, m, f.priceOf(m, rank))
			}
		}
	}
	if len(f.path) == 0 {
		i = furthest
	}
	for ; i > 0; i -= max(nodes[i].last.length, 1) {
		f.path = append(f.path, nodes[i].last)
	}
	clear(nodes[:furthest+1])
}

func (f *matchFinder) priceOf(m match, rank int) float64 {
	price := 6 + float64(rank)/2 + log2(float64(m.length))
	switch {
	case rank < recentDistances:
		return price
	case int(f.usedBefore[m.distance%len(f.usedBefore)]) == m.distance:
		return price + min(7, 2+log2(float64(m.distance)))
	}
	return price + 3 + log2(float64(m.distance))
}

func (f *matchFinder) matchLength(at, distance int) int {
	if distance > at {
		return 0
	}
	ahead := f.values[at:]
	for i, v := range f.values[at-distance:][:len(ahead)] {
		if v != ahead[i] {
			return i
		}
	}
	return len(ahead)
}

// search returns the longest match at a place, if it is longer than known.
func (f *matchFinder) search(at, known int) (best match) {
	values := f.values
	if at+shortHashed > len(values) {
		return best
	}
	withLong := f.costs[at/f.rows].other < 8 // otherwise three values tell places apart
	f.insertUpTo(at, withLong)
	deep := f.tried < firstTries+triesPerValue*at
	consider := func(distance int) {
		f.tried++
		if end := at + known; distance > 0 && distance <= at && end < len(values) && values[end] == values[end-distance] {
			if length := f.matchLength(at, distance); length > known {
				best, known = match{length, distance}, length
			}
		}
	}
	// A long match earns a longer search.
	for i := at; deep && withLong && known >= 8 && i < at+4 && i+longHashed <= len(values); i++ {
		for from, tries := int(*f.long.head(values[i:][:longHashed])), 0; from > 0 && tries < min(known, 128); tries++ {
			consider(i - (from - 1))
			from = int(f.long.links[from/4])
		}
	}
	for from, tries := int(*f.short.head(values[at:][:shortHashed])), 0; from > 0; tries++ {
		if tries >= shallowTries && (!deep || tries >= shallowTries+min(4*known, 256)) {
			break
		}
		consider(at - (from - 1))
		from = int(f.short.links[from-1])
	}
	return best
}

// insertUpTo adds places to the chains. Of a run of one value, only the start is
// worth finding.
func (f *matchFinder) insertUpTo(end int, withLong bool) {
	for values := f.values; f.inserted < end; f.inserted++ {
		i := f.inserted
		if v := values[i]; i == 0 || v != values[i-1] || v != values[i+1] || v != values[i+2] {
			head := f.short.head(values[i:][:shortHashed])
			f.short.links[i], *head = *head, int32(i+1)
		}
		if withLong && i%4 == 0 && i+longHashed <= len(values) {
			if head := f.long.head(values[i:][:longHashed]); head != f.lastLong {
				f.long.links[i/4], *head, f.lastLong = *head, int32(i+1), head
			}
		}
	}
}
