package block

import "github.com/anstar-go/anstar/codec/internal/entropy"

// copyModel lays the columns end to end, each as it is or as differences, and
// codes them as literals and copies of what came before, as LZ77 does. It suits
// periodic and gridded columns, and those with few distinct values.
type copyModel struct{ space *workspace }

// A columnPlan says how one column is coded.
type columnPlan struct {
	differences bool // from the row before
	fresh       bool // literals forget the columns before
	listed      bool // a literal that has been seen is named by its place in a list

	center int64 // is taken from every value, or as differences from the first
}

// A match is a copy of length values from distance values back.
type match struct{ length, distance int }

const (
	recentDistances = 3
	mostListed      = 1 << 16
)

// recents holds the latest distances, the newest first.
type recents [recentDistances]int

func (r *recents) rank(distance int) int {
	for i, d := range r {
		if d == distance {
			return i
		}
	}
	return recentDistances
}

func (r *recents) use(distance int) {
	copy(r[1:], r[:min(r.rank(distance), recentDistances-1)])
	r[0] = distance
}

func (copyModel) kind() modelKind { return copyKind }

func (m copyModel) code(c *entropy.Coder, g *grid, k []int64, _ func()) bool {
	rows := len(k) / g.width
	m.space.columns = resize(m.space.columns, len(k))
	values, plans := m.space.columns, make([]columnPlan, g.width)
	var finder *matchFinder
	if !c.Reading() {
		finder = newMatchFinder(m.space, plans, k)
	}
	var flags [3]entropy.Bit
	var centers entropy.Number
	for j, p := range plans {
		plans[j] = columnPlan{
			c.Flag(&flags[0], p.differences), c.Flag(&flags[1], p.fresh), c.Flag(&flags[2], p.listed),
			c.Signed(&centers, p.center),
		}
	}

	var copies [4]entropy.Bit
	var ranks [2][recentDistances + 1]entropy.Bit
	var lengths [2]entropy.Number
	var distances entropy.Number
	recent, literal := recents{1, 2, rows}, new(literals)
	for at, column, history := 0, -1, 0; at < len(values); {
		var next match
		if finder != nil {
			next = finder.next(at, &recent)
		}
		if !c.Flag(&copies[history], next.length > 0) {
			if at >= (column+1)*rows {
				if column = at / rows; plans[column].fresh {
					*literal = literals{}
				}
			}
			var valid bool
			if values[at], valid = literal.code(c, values[at], plans[column].listed); !valid {
				return false
			}
			at, history = at+1, history<<1&3
			continue
		}
		rank := int(c.Tree(ranks[history&1][:], 2, uint64(recent.rank(next.distance))))
		if rank < recentDistances {
			next.distance = recent[rank]
		} else {
			next.distance = c.Count(&distances, next.distance-1, at) + 1
		}
		next.length = c.Count(&lengths[rank/recentDistances], next.length-1, len(values)) + 1
		if next.distance > at || next.length > len(values)-at {
			return false
		}
		recent.use(next.distance)
		for end := at + next.length; at < end; at++ {
			values[at] = values[at-next.distance]
		}
		history = history<<1&3 | 1
	}

	if c.Reading() {
		for j, p := range plans {
			base := p.center
			for i, v := range rowOf(values, j, rows) {
				if k[i*g.width+j] = base + v; p.differences {
					base += v
				}
			}
		}
	}
	return true
}

// literals codes the values that are not copied.
type literals struct {
	number entropy.Number
	seen   entropy.Bit
	choice entropy.Choice
	list   []int64
	places map[int64]int // when writing
}

func (l *literals) code(c *entropy.Coder, v int64, listed bool) (_ int64, valid bool) {
	if !listed {
		return c.Signed(&l.number, v), true
	}
	if place, seen := l.places[v]; c.Flag(&l.seen, seen) {
		if place = c.Choose(&l.choice, place, len(l.list)); place < 0 {
			return 0, false
		}
		return l.list[place], true
	}
	if v = c.Signed(&l.number, v); len(l.list) < mostListed {
		if !c.Reading() {
			if l.places == nil {
				l.places = map[int64]int{}
			}
			l.places[v] = len(l.list)
		}
		l.list = append(l.list, v)
	}
	return v, true
}
