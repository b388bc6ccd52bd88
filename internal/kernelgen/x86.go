package main

import (
	"fmt"
	"math"
	"slices"
)

// This file holds the targets, their operands, and scalar code and control flow.
// x86vector.go holds the vector operations.

// A target is an instruction set.
type target struct {
	name string
	size int // bytes in a vector
}

var targets = []target{{"avx2", 32}, {"avx512", 64}}

func (t target) evex() bool { return t.size == 64 }

// lanes is the number of 64-bit values in a vector. A tile has twice as many rows.
func (t target) lanes() int { return t.size / 8 }

// R15 is reserved under dynamic linking, and BP for frame pointers.
var integerNames = []string{"AX", "BX", "CX", "DX", "SI", "DI", "R8", "R9", "R10", "R11", "R12", "R13"}

func (t target) registers(c class) int {
	return map[class]int{integers: len(integerNames), vectors: t.size / 2, masks: 7}[c]
}

// A word is an integer or a pointer.
type word struct{ *reg }

func (w word) regs() []*reg         { return []*reg{w.reg} }
func (w word) format(target) string { return integerNames[w.number] }

// A vec is a vector, or its low size bytes.
type vec struct {
	*reg
	size int
}

func (v vec) regs() []*reg { return []*reg{v.reg} }
func (v vec) format(target) string {
	return fmt.Sprintf("%c%d", map[int]rune{16: 'X', 32: 'Y', 64: 'Z'}[v.size], v.number)
}

func (v vec) low(size int) vec { return vec{v.reg, size} }

// A mask is the result of comparing lanes of 4 or 8 bytes.
type mask struct {
	*reg
	laneSize int
}

func (m mask) regs() []*reg { return []*reg{m.reg} }
func (m mask) format(t target) string {
	if t.evex() {
		return fmt.Sprintf("K%d", m.number+1)
	}
	return vec{m.reg, t.size}.format(t)
}

// A mem is the address field + offset + base + index·scale.
type mem struct {
	field       string // of the job, or ""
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

func (m mem) format(t target) string {
	var text string
	switch {
	case m.field != "" && m.offset != 0:
		text = fmt.Sprintf("(job_%s+%d)", m.field, m.offset)
	case m.field != "":
		text = "job_" + m.field
	case m.offset != 0:
		text = fmt.Sprint(m.offset)
	}
	text += "(" + m.base.format(t) + ")"
	if m.index.reg != nil {
		text += fmt.Sprintf("(%s*%d)", m.index.format(t), m.scale)
	}
	return text
}

// An asm collects one function. Its operations return new values, and read
// their operands in the order of ordinary arithmetic.
type asm struct {
	target
	program
	constants *pool
	args      []string
	job       word
	labels    int
}

func newAsm(t target, constants *pool, args []string) *asm {
	a := &asm{target: t, constants: constants, args: args}
	a.job = a.word(literal("j+0(FP)"))
	return a
}

func (a *asm) finish(name string) string {
	a.emit("VZEROUPPER")
	a.emit("RET")
	a.allocate(a.target, name)
	return a.text(a.target)
}

func (a *asm) arg(name string) word {
	return a.word(literal(fmt.Sprintf("%s+%d(FP)", name, 8+8*slices.Index(a.args, name))))
}

// field is the address of a field of the job. A slice's first word points to its data.
func (a *asm) field(name string) mem { return mem{field: name, base: a.job} }

func (a *asm) bits(v uint64) literal   { return a.constants.address(v) }
func (a *asm) float(v float64) literal { return a.bits(math.Float64bits(v)) }

func (a *asm) newWord(op string, operands ...operand) word {
	w := word{&reg{class: integers}}
	a.emit(op, append(operands, w)...)
	return w
}

func (a *asm) word(from operand) word   { return a.newWord("MOVQ", from) }
func (a *asm) word32(from mem) word     { return a.newWord("MOVL", from) }
func (a *asm) address(m mem) word       { return a.newWord("LEAQ", m) }
func (a *asm) countBits(w word) word    { return a.newWord("POPCNTL", w) }
func (a *asm) storeWord(to mem, w word) { a.emit("MOVQ", w, to) }
func (a *asm) store16(to mem, w word)   { a.emit("MOVW", w, to) }
func (a *asm) addTo(to, by operand)     { a.emit("ADDQ", by, to) }
func (a *asm) advance(w word, by int)   { a.addTo(w, immediate(by)) }
func (a *asm) prefetch(m mem)           { a.emit("PREFETCHT0", m) }

// repeat runs body count times, which may be none.
func (a *asm) repeat(count operand, body func()) {
	a.labels++
	top, done := fmt.Sprint("loop", a.labels), fmt.Sprint("done", a.labels)
	left := a.word(count)
	a.emit("TESTQ", left, left)
	a.emit("JEQ", literal(done))
	start := len(a.code)
	a.emit(top + ":")
	body()
	a.emit("DECQ", left)
	a.emit("JNE", literal(top))
	a.loops = append(a.loops, [2]int{start, len(a.code) - 1})
	a.emit(done + ":")
}
