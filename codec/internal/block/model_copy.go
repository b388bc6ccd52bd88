package block

import (
	"cmp"

	"github.com/anstar-go/anstar/codec/internal/entropy"
)

// copyModel lays the columns end to end, each as it is or as differences, and
// codes them as literals and copies of what came before, as LZ77 does. It suits
// periodic and gridded columns, and those with few distinct values.
type copyModel struct {
	space *workspace

	differences []bool // the choices that a writer has for a column; nil is both
}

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

func (m copyModel) code(c *entropy.Coder, g *grid, k []int64, _ func(int)) bool {
	rows := len(k) / g.width
	m.space.columns = resize(m.space.columns, len(k))
	values, plans := m.space.columns, make([]columnPlan, g.width)
	var finder *matchFinder
	if !c.Reading() {
		finder = newMatchFinder(m.space, m.planColumns(plans, k))
	}
	var flags [3]entropy.Bit
	var centers entropy.Number
	for j, p := range plans {
		plans[j] = columnPlan{
			c.Flag(&flags[0], p.differences), c.Flag(&flags[1], p.fresh), c.Flag(&flags[2], p.listed),
			c.Signed(&centers, p.center),
		}
	}

	tokens := &tokenCoder{coder: c, values: values, recent: recents{1, 2, rows}}
	for column := -1; tokens.at < len(values); {
		var next match
		if finder != nil {
			next = finder.next(tokens.at, tokens.recent)
		}
		if tokens.at >= (column+1)*rows {
			if column = tokens.at / rows; plans[column].fresh {
				tokens.literals = literals{}
			}
		}
		if !tokens.code(next, plans[column].listed) {
			return false
		}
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

// A tokenCoder codes values as literals and matches.
type tokenCoder struct {
	coder   *entropy.Coder
	values  []int64
	at      int
	recent  recents
	history int // bit 0 is set if the last token was a match, and bit 1 for the one before

	copies, nearMisses, above [4]entropy.Bit
	ranks                     [2][recentDistances + 1]entropy.Bit
	lengths                   [2]entropy.Number
	literals, distances       literals
}

// code codes the match m, or a literal if its length is 0, and reports whether
// what it read was valid.
func (t *tokenCoder) code(m match, listed bool) (valid bool) {
	if t.coder.Flag(&t.copies[t.history], m.length > 0) {
		valid = t.codeMatch(m)
		t.history = t.history<<1&3 | 1
		return valid
	}
	valid = t.codeLiteral(listed)
	t.at, t.history = t.at+1, t.history<<1&3
	return valid
}

func (t *tokenCoder) codeLiteral(listed bool) (valid bool) {
	c, v := t.coder, &t.values[t.at]
	if t.history != 0 { // rounding often ends a match, by one step
		copied := t.values[t.at-t.recent[0]]
		if c.Flag(&t.nearMisses[t.history], abs(*v-copied) == 1) {
			// Among differences, one such step is undone by the next.
			context := 0
			if before := t.at - 1; t.history == 2 {
				context = 2 + cmp.Compare(t.values[before], t.values[before-t.recent[0]])
			}
			if isAbove := c.Flag(&t.above[context], *v-copied == 1); isAbove {
				*v = copied + 1
			} else {
				*v = copied - 1
			}
			return true
		}
	}
	*v, valid = t.literals.code(c, *v, listed)
	return valid
}

func (t *tokenCoder) codeMatch(m match) (valid bool) {
	c := t.coder
	rank := int(c.Tree(t.ranks[t.history&1][:], 2, uint64(t.recent.rank(m.distance))))
	if rank < recentDistances {
		m.distance = t.recent[rank]
	} else if distance, valid := t.distances.code(c, int64(m.distance), true); valid && distance > 0 && distance <= MaxValues {
		m.distance = int(distance)
	} else {
		return false
	}
	m.length = c.Count(&t.lengths[rank/recentDistances], m.length-1, len(t.values)) + 1
	if m.distance > t.at || m.length > len(t.values)-t.at {
		return false
	}
	t.recent.use(m.distance)
	for end := t.at + m.length; t.at < end; t.at++ {
		t.values[t.at] = t.values[t.at-m.distance]
	}
	return true
}

// literals codes the values that are not copied, or the distances that are not recent.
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
