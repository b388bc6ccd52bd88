package main

import (
	"fmt"
	"slices"
	"strings"
)

// A class is a set of interchangeable registers.
type class int

const (
	integers class = iota
	vectors
	masks
)

// A reg is a value that needs a register from its first instruction to its last.
type reg struct {
	class       class
	first, last int
	number      int // within the class, once allocated

	same *reg // if set, this is a new value for that register
	over *reg // if set, the only operand whose register this may take over
}

// A word is an integer or a pointer.
type word struct{ *reg }

// A vec is a vector.
type vec struct{ *reg }

// A mask is the result of comparing lanes of 4 or 8 bytes.
type mask struct {
	*reg
	laneSize int
}

func newWord() word { return word{&reg{class: integers}} }
func newVec() vec   { return vec{&reg{class: vectors}} }

func (r *reg) home() *reg {
	if r.same != nil {
		return r.same
	}
	return r
}

func (r *reg) regs() []*reg { return []*reg{r.home()} }

// n returns the number of r's register.
func (r *reg) n() int { return r.home().number }

// A mem is the address field + offset + base + index·scale.
type mem struct {
	field       string // a name from go_asm.h, or ""
	offset      int
	base, index word
	scale       int
}

func at(base word) mem { return mem{base: base} }

func (m mem) plus(offset int) mem { m.offset += offset; return m }

func (m mem) indexed(index word, scale int) mem { m.index, m.scale = index, scale; return m }

func (m mem) regs() []*reg {
	if m.index.reg == nil {
		return m.base.regs()
	}
	return []*reg{m.base.reg, m.index.reg}
}

// fieldName names the place, if it is in a field.
func (m mem) fieldName() string {
	if m.field == "" {
		return ""
	}
	return m.displacement()
}

// displacement spells the constant part of the address.
func (m mem) displacement() string {
	switch {
	case m.field != "" && m.offset != 0:
		return fmt.Sprintf("(%s+%d)", m.field, m.offset)
	case m.offset != 0:
		return fmt.Sprint(m.offset)
	}
	return m.field
}

// A literal is an operand that holds no register.
type literal string

func (literal) regs() []*reg { return nil }

func immediate(v int) literal { return literal(fmt.Sprintf("$%d", v)) }

// An operand is a word, vec, mask, mem or literal.
type operand interface{ regs() []*reg }

// An instruction is spelled once its operands have registers. It may come to
// several lines.
type instruction struct {
	operands []operand
	spell    func() string
	constant string // if set, names the value, which is the same all through the stage
}

// A program is straight-line code and nested loops, over any number of values.
type program struct {
	code      []instruction
	loops     [][2]int // first and last instruction
	frame     int      // bytes
	constants *pool
}

func (p *program) emit(spell func() string, operands ...operand) {
	p.code = append(p.code, instruction{operands: operands, spell: spell})
}

// hoist moves the constants that loops load to just before instruction start,
// once each. It leaves those that a later instruction changes.
func (p *program) hoist(start int) {
	changed := map[*reg]bool{}
	for _, in := range p.code {
		for _, o := range in.operands {
			if v, ok := o.(vec); ok && v.same != nil {
				changed[v.same] = true
			}
		}
	}
	var hoisted, rest []instruction
	values, places := map[string]*reg{}, make([]int, len(p.code))
	for i, in := range p.code {
		places[i] = len(rest)
		if in.constant == "" || !slices.ContainsFunc(p.loops, func(loop [2]int) bool { return loop[0] <= i && i <= loop[1] }) {
			rest = append(rest, in)
			continue
		}
		switch v := in.operands[len(in.operands)-1].(vec); {
		case changed[v.home()]:
			rest = append(rest, in)
		case values[in.constant] == nil:
			values[in.constant], hoisted = v.reg, append(hoisted, in)
		default:
			v.same = values[in.constant]
		}
	}
	p.code = slices.Insert(rest, start, hoisted...)
	for i, loop := range p.loops {
		p.loops[i] = [2]int{places[loop[0]] + len(hoisted), places[loop[1]] + len(hoisted)}
	}
}

// liveRanges returns the values in order of birth, with their ranges filled in.
func (p *program) liveRanges() []*reg {
	var all []*reg
	for i, in := range p.code {
		for _, o := range in.operands {
			for _, r := range o.regs() {
				if !slices.Contains(all, r) {
					r.first, all = i, append(all, r)
				}
				r.last = i
			}
		}
	}
	// A value from outside a loop is needed again on the next turn.
	for _, loop := range p.loops {
		for _, r := range all {
			if r.first < loop[0] && r.last >= loop[0] {
				r.last = max(r.last, loop[1])
			}
		}
	}
	return all
}

// allocate gives each value a register. It never spills: a stage that does not
// fit has to be rewritten.
func (p *program) allocate(registers map[class]int) error {
	holders := map[class][]*reg{}
	for c, n := range registers {
		holders[c] = make([]*reg, n)
	}
	for _, r := range p.liveRanges() {
		// Reusing an operand that dies here saves a move in destructive instructions.
		r.number = slices.IndexFunc(holders[r.class], func(h *reg) bool {
			return h != nil && h.last == r.first && (r.over == nil || r.over == h)
		})
		if r.number < 0 {
			r.number = slices.IndexFunc(holders[r.class], func(h *reg) bool { return h == nil || h.last < r.first })
		}
		if r.number < 0 {
			return fmt.Errorf("out of registers at instruction %d", r.first)
		}
		holders[r.class][r.number] = r
	}
	return nil
}

func (p *program) String() string {
	var b strings.Builder
	for _, in := range p.code {
		b.WriteString(in.spell())
	}
	return b.String()
}

func line(op string, operands ...string) string {
	return "\t" + strings.TrimSpace(op+" "+strings.Join(operands, ", ")) + "\n"
}

// A pool holds the constants of one file, 16 bytes each.
type pool [][2]uint64

func (p *pool) offset(low, high uint64) int {
	c := [2]uint64{low, high}
	if !slices.Contains(*p, c) {
		*p = append(*p, c)
	}
	return 16 * slices.Index(*p, c)
}

func (p *pool) String() string {
	var b strings.Builder
	for i, c := range *p {
		for half, bits := range c {
			fmt.Fprintf(&b, "DATA constants<>+%d(SB)/8, $0x%016x\n", 16*i+8*half, bits)
		}
	}
	fmt.Fprintf(&b, "GLOBL constants<>(SB), RODATA|NOPTR, $%d\n", 16*len(*p))
	return b.String()
}
