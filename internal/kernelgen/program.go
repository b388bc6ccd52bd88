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
}

// An operand is anything that an instruction can mention.
type operand interface {
	regs() []*reg
	format(target) string
}

type instruction struct {
	op       string
	operands []operand
	// spell, if set, chooses the instructions once the registers are known.
	spell func(operands []string) string
}

// A program is straight-line code and nested loops, over any number of values.
type program struct {
	code  []instruction
	loops [][2]int // first and last instruction
}

func (p *program) emit(op string, operands ...operand) {
	p.code = append(p.code, instruction{op: op, operands: operands})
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
func (p *program) allocate(t target, name string) {
	holders := map[class][]*reg{}
	for _, r := range p.liveRanges() {
		if holders[r.class] == nil {
			holders[r.class] = make([]*reg, t.registers(r.class))
		}
		// Reusing an operand that dies here saves a move in destructive instructions.
		r.number = slices.IndexFunc(holders[r.class], func(h *reg) bool { return h != nil && h.last == r.first })
		if r.number < 0 {
			r.number = slices.IndexFunc(holders[r.class], func(h *reg) bool { return h == nil || h.last < r.first })
		}
		if r.number < 0 {
			panic(fmt.Sprintf("%s runs out of registers at instruction %d, %s", name, r.first, p.code[r.first].op))
		}
		holders[r.class][r.number] = r
	}
}

func (p *program) text(t target) string {
	var b strings.Builder
	for _, in := range p.code {
		operands := make([]string, len(in.operands))
		for i, o := range in.operands {
			operands[i] = o.format(t)
		}
		switch {
		case strings.HasSuffix(in.op, ":"):
			b.WriteString("\n" + in.op + "\n")
		case in.spell != nil:
			b.WriteString(in.spell(operands))
		default:
			b.WriteString(line(in.op, operands...))
		}
	}
	return b.String()
}

func line(op string, operands ...string) string {
	return "\t" + strings.TrimSpace(op+" "+strings.Join(operands, ", ")) + "\n"
}

// A pool holds the 64-bit constants of one file.
type pool []uint64

func (p *pool) address(bits uint64) literal {
	if !slices.Contains(*p, bits) {
		*p = append(*p, bits)
	}
	return literal(fmt.Sprintf("constants<>+%d(SB)", 8*slices.Index(*p, bits)))
}

func (p *pool) String() string {
	var b strings.Builder
	for i, bits := range *p {
		fmt.Fprintf(&b, "DATA constants<>+%d(SB)/8, $0x%016x\n", 8*i, bits)
	}
	fmt.Fprintf(&b, "GLOBL constants<>(SB), RODATA|NOPTR, $%d\n", 8*len(*p))
	return b.String()
}

// A literal is an operand that holds no register.
type literal string

func (literal) regs() []*reg           { return nil }
func (l literal) format(target) string { return string(l) }

func immediate(v int) literal { return literal(fmt.Sprintf("$%d", v)) }
