package main

import (
	"fmt"
	"math/bits"
	"strings"
)

// neon is the machine for arm64. Go's assembler lacks most of its vector
// arithmetic, so that is written as words, each with its meaning in a comment.
type neon struct{ *program }

func newNEON(p *program, _ int) machine { return neon{p} }

// These registers are never allocated.
const (
	poolBase    = "R19"
	addressTemp = "R20"
	wordTemp    = "R21"
	vecTemp     = 31
)

func (neon) registers() map[class]int { return map[class]int{integers: 16, vectors: vecTemp} }

// A neonOp is an instruction word, and its syntax with d, n and m for the
// registers in bits 0, 5 and 16.
type neonOp struct {
	code   uint32
	syntax string
}

func same(code uint32, name, lanes string, sources int) neonOp {
	return neonOp{code, name + " " + strings.Join([]string{"v{d}.", "v{n}.", "v{m}."}[:1+sources], lanes+", ") + lanes}
}

var neonOps = map[string]neonOp{
	"add": same(0x4e60d400, "fadd", "2d", 2), "sub": same(0x4ee0d400, "fsub", "2d", 2),
	"mul": same(0x6e60dc00, "fmul", "2d", 2), "div": same(0x6e60fc00, "fdiv", "2d", 2),
	"min": same(0x4ee0f400, "fmin", "2d", 2), "max": same(0x4e60f400, "fmax", "2d", 2),
	"round": same(0x4e618800, "frintn", "2d", 1), "fma": same(0x4e60cc00, "fmla", "2d", 2),
	"floor": same(0x4e619800, "frintm", "2d", 1), "ceil": same(0x4ee18800, "frintp", "2d", 1),
	"and": same(0x4e201c00, "and", "16b", 2), "or": same(0x4ea01c00, "orr", "16b", 2),
	"xor": same(0x6e201c00, "eor", "16b", 2), "select": same(0x6e601c00, "bsl", "16b", 2),
	"insertIf": same(0x6ea01c00, "bit", "16b", 2), "insertUnless": same(0x6ee01c00, "bif", "16b", 2),
	"add32": same(0x4ea08400, "add", "4s", 2), "sub32": same(0x6ea08400, "sub", "4s", 2),
	"min32": same(0x4ea06c00, "smin", "4s", 2), "max32": same(0x4ea06400, "smax", "4s", 2),
	"abs32": same(0x4ea0b800, "abs", "4s", 1), "minUnsigned32": same(0x6ea06c00, "umin", "4s", 2),
	"add64": same(0x4ee08400, "add", "2d", 2), "sub64": same(0x6ee08400, "sub", "2d", 2),
	"negate64": same(0x6ee0b800, "neg", "2d", 1), "shift64": same(0x6ee04400, "ushl", "2d", 2),
	"evens32": same(0x4e801800, "uzp1", "4s", 2), "odds32": same(0x4e805800, "uzp2", "4s", 2),
	"evens64": same(0x4ec03800, "zip1", "2d", 2), "odds64": same(0x4ec07800, "zip2", "2d", 2),
	"zipLow32": same(0x4e803800, "zip1", "4s", 2), "zipHigh32": same(0x4e807800, "zip2", "4s", 2),
	"greater": same(0x6ee0e400, "fcmgt", "2d", 2), "atLeast": same(0x6e60e400, "fcmge", "2d", 2),
	"greater32": same(0x4ea03400, "cmgt", "4s", 2), "equal32": same(0x6ea08c00, "cmeq", "4s", 2),
	"widen":  {0x0e617800, "fcvtl v{d}.2d, v{n}.2s"},
	"narrow": {0x0e616800, "fcvtn v{d}.2s, v{n}.2d"},
	"table":  {0x4e000000, "tbl v{d}.16b, {v{n}.16b}, v{m}.16b"},
	"middle": {0x6e004000, "ext v{d}.16b, v{n}.16b, v{m}.16b, #8"},
}

// encode spells an op on the registers d, n and perhaps m.
func encode(op string, registers ...int) string {
	code, syntax := neonOps[op].code, neonOps[op].syntax
	for i, r := range registers {
		code |= uint32(r) << []int{0, 5, 16}[i]
		syntax = strings.Replace(syntax, []string{"{d}", "{n}", "{m}"}[i], fmt.Sprint(r), 1)
	}
	return fmt.Sprintf("\tWORD $0x%08x // %s\n", code, syntax)
}

func move(to, from int) string {
	if to == from {
		return ""
	}
	return line("VMOV", fmt.Sprintf("V%d.B16", from), fmt.Sprintf("V%d.B16", to))
}

func gpr(w word) string { return fmt.Sprint("R", w.n()) }
func fpr(v vec) string  { return fmt.Sprint("F", v.n()) }

func lanesOf(v vec, arrangement string) string { return fmt.Sprintf("V%d.%s", v.n(), arrangement) }

func addIndex(m mem, to string) string {
	return line("ADD", fmt.Sprintf("%s<<%d", gpr(m.index), bits.TrailingZeros(uint(m.scale))), gpr(m.base), to)
}

// reach spells an operand, and the code that must come before its use.
func reach(o operand) (before, text string) {
	switch o := o.(type) {
	case word:
		return "", gpr(o)
	case mem:
		if o.index.reg == nil {
			return "", o.displacement() + "(" + gpr(o.base) + ")"
		}
		return addIndex(o, addressTemp), o.displacement() + "(" + addressTemp + ")"
	}
	return "", fmt.Sprint(o)
}

func loadLine(op string, from operand, to string) string {
	before, text := reach(from)
	return before + line(op, text, to)
}

func storeLine(op, from string, to operand) string {
	before, text := reach(to)
	return before + line(op, from, text)
}

func (n neon) toWord(spell func(w word) string, operands ...operand) word {
	w := newWord()
	n.emit(func() string { return spell(w) }, append(operands, w)...)
	return w
}

func (n neon) toVec(spell func(v vec) string, operands ...operand) vec {
	v := newVec()
	n.emit(func() string { return spell(v) }, append(operands, v)...)
	return v
}

func (n neon) prologue() { n.emit(func() string { return line("MOVD", "$constants<>(SB)", poolBase) }) }
func (n neon) epilogue() { n.emit(func() string { return line("RET") }) }

func (n neon) word(from operand) word {
	return n.toWord(func(w word) string { return loadLine("MOVD", from, gpr(w)) }, from)
}

func (n neon) word32(from mem) word {
	return n.toWord(func(w word) string { return loadLine("MOVWU", from, gpr(w)) }, from)
}

func (n neon) address(m mem) word {
	if m.displacement() != "" {
		panic("address takes only a base and an index")
	}
	return n.toWord(func(w word) string { return addIndex(m, gpr(w)) }, m)
}

func (n neon) scratch(bytes int) word {
	n.frame = bytes + 16
	return n.toWord(func(w word) string { return line("ADD", "$16", "RSP", gpr(w)) })
}

func (n neon) storeWord(to operand, w word) {
	n.emit(func() string { return storeLine("MOVD", gpr(w), to) }, to, w)
}

func (n neon) store16(to mem, w word) {
	n.emit(func() string { return storeLine("MOVH", gpr(w), to) }, to, w)
}

func (n neon) addTo(to, by operand) {
	if m, ok := by.(mem); ok {
		by = n.word(m)
	}
	n.emit(func() string {
		before, place := reach(to)
		_, amount := reach(by)
		if _, ok := to.(word); ok {
			return line("ADD", amount, place)
		}
		return before + line("MOVD", place, wordTemp) + line("ADD", amount, wordTemp) + line("MOVD", wordTemp, place)
	}, to, by)
}

func (n neon) addScaled(to, by word, scale int) {
	n.emit(func() string { return addIndex(at(to).indexed(by, scale), gpr(to)) }, to, by)
}

func (n neon) keepBits(w word, bits int) {
	n.emit(func() string { return line("AND", string(immediate(bits)), gpr(w)) }, w)
}

func (n neon) prefetch(m mem) {
	n.emit(func() string { return loadLine("PRFM", m, "PLDL1KEEP") }, m)
}

func (n neon) jumpIfZero(w word, label string) {
	n.emit(func() string { return line("CBZ", gpr(w), label) }, w)
}

func (n neon) jumpUnlessZero(w word, label string) {
	n.emit(func() string { return line("CBNZ", gpr(w), label) }, w)
}

func (n neon) countDown(w word, label string) {
	n.emit(func() string { return line("SUB", "$1", gpr(w)) + line("CBNZ", gpr(w), label) }, w)
}

func (n neon) loadAs(op string, from operand) vec {
	return n.toVec(func(v vec) string { return loadLine(op, from, fpr(v)) }, from)
}

func (n neon) storeAs(op string, to mem, v vec) {
	n.emit(func() string { return storeLine(op, fpr(v), to) }, to, v)
}

func (n neon) load(from mem) vec          { return n.loadAs("FMOVQ", from) }
func (n neon) store(to mem, v vec)        { n.storeAs("FMOVQ", to, v) }
func (n neon) loadPairs(from []mem) vec   { return n.load(from[0]) }
func (n neon) storePairs(to []mem, v vec) { n.store(to[0], v) }
func (n neon) loadFloat32(from mem) vec   { return n.lanewise("widen", n.loadAs("FMOVD", from)) }
func (n neon) storeFloat32(to mem, v vec) { n.storeAs("FMOVD", to, n.lanewise("narrow", v)) }

// lastLane returns the address of lane 1 if m has it, and else that of lane 0.
func (n neon) lastLane(first mem, m mask) mem {
	inUse := n.toWord(func(w word) string {
		return line("VMOV", lanesOf(vec{m.reg}, "D[1]"), gpr(w)) + line("AND", "$8", gpr(w))
	}, m)
	if first.index.reg != nil {
		first = at(n.address(first))
	}
	return first.indexed(inUse, 1)
}

func (n neon) loadSome(from mem, m mask) vec {
	both := n.lanewise("evens64", n.loadAs("FMOVD", from), n.loadAs("FMOVD", n.lastLane(from, m)))
	return n.lanewise("and", both, vec{m.reg})
}

func (n neon) storeSome(to mem, v vec, m mask) {
	n.storeAs("FMOVD", n.lastLane(to, m), n.swapLanes(v, 1))
	n.storeAs("FMOVD", to, v)
}

func (n neon) duplicate(load string, from mem, lane, arrangement string) vec {
	return n.toVec(func(v vec) string {
		return loadLine(load, from, fpr(v)) + line("VDUP", lanesOf(v, lane), lanesOf(v, arrangement))
	}, from)
}

func (n neon) splat(from mem) vec   { return n.duplicate("FMOVD", from, "D[0]", "D2") }
func (n neon) splat32(from mem) vec { return n.duplicate("FMOVS", from, "S[0]", "S4") }

func (n neon) splatBits(bits uint64) vec { return n.pooled(bits, bits) }

func (n neon) pooled(low, high uint64) vec {
	return n.loadAs("FMOVQ", literal(fmt.Sprintf("%d(%s)", n.constants.offset(low, high), poolBase)))
}

func (n neon) lanewise(op string, sources ...vec) vec {
	var operands []operand
	for _, s := range sources {
		operands = append(operands, s)
	}
	return n.toVec(func(v vec) string {
		if op == "copy" {
			return move(v.n(), sources[0].n())
		}
		registers := []int{v.n()}
		for _, s := range sources {
			registers = append(registers, s.n())
		}
		return encode(op, registers...)
	}, operands...)
}

func (n neon) fma(x, y, z vec) vec {
	sum := n.toVec(func(v vec) string {
		to := v.n()
		if to != z.n() && (to == x.n() || to == y.n()) {
			to = vecTemp
		}
		return move(to, z.n()) + encode("fma", to, x.n(), y.n()) + move(v.n(), to)
	}, x, y, z)
	sum.over = z.home()
	return sum
}

func (n neon) shiftLeft32(x vec, count int) vec {
	return n.toVec(func(v vec) string {
		return line("VSHL", string(immediate(count)), lanesOf(x, "S4"), lanesOf(v, "S4"))
	}, x)
}

func (n neon) shiftRight64(x, count vec) vec {
	return n.lanewise("shift64", x, n.lanewise("negate64", count))
}

func (n neon) compare(op string, laneSize int, x, y vec) mask {
	return mask{n.lanewise(op, x, y).reg, laneSize}
}

func (n neon) choose(m mask, yes, no vec) vec {
	return n.toVec(func(v vec) string {
		switch v.n() {
		case no.n():
			return encode("insertIf", v.n(), yes.n(), m.n())
		case yes.n():
			return encode("insertUnless", v.n(), no.n(), m.n())
		}
		return move(v.n(), m.n()) + encode("select", v.n(), yes.n(), no.n())
	}, m, yes, no)
}

func (n neon) addWhere(m mask, x, y vec) vec {
	return n.lanewise("add", x, n.lanewise("and", y, vec{m.reg}))
}

func (n neon) maskBits(m mask) word {
	weights := map[int][2]uint64{4: {2<<32 | 1, 8<<32 | 4}, 8: {1, 2}}[m.laneSize]
	set := n.lanewise("and", vec{m.reg}, n.pooled(weights[0], weights[1]))
	sum := n.toVec(func(v vec) string { return line("VADDV", lanesOf(set, "S4"), fmt.Sprint("V", v.n())) }, set)
	return n.toWord(func(w word) string { return line("VMOV", lanesOf(sum, "S[0]"), gpr(w)) }, sum)
}

// permute32 takes the numbers of the four bytes in place of a lane's number.
func (n neon) permute32(x, index vec) vec { return n.lanewise("table", x, index) }

func (n neon) swapLanes(x vec, _ int) vec { return n.lanewise("middle", x, x) }

func (n neon) prefixSums64(x, zero vec) (sums, total vec) {
	sums = n.lanewise("add64", x, n.lanewise("middle", zero, x))
	return sums, n.lanewise("odds64", sums, sums)
}
