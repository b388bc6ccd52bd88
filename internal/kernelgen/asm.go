package main

import (
	"fmt"
	"slices"
)

// A target is an instruction set.
type target struct {
	name, arch string
	size       int // bytes in a vector
	newMachine func(p *program, size int) machine
}

var targets = []target{
	{"avx2", "amd64", 32, newX86},
	{"avx512", "amd64", 64, newX86},
	{"neon", "arm64", 16, newNEON},
}

// lanes is the number of 64-bit values in a vector. A tile has twice as many rows.
func (t target) lanes() int { return t.size / 8 }

// A machine turns operations into one architecture's instructions. Operations
// return new values, and read their operands in the order of ordinary
// arithmetic. They work on float64 lanes, unless a name ends in 32 or 64.
type machine interface {
	registers() map[class]int
	prologue()
	epilogue()

	word(from operand) word // a copy of a word, or a load, an argument or an immediate
	word32(from mem) word
	address(m mem) word
	scratch(bytes int) word // on the stack, aligned for vectors
	storeWord(to operand, w word)
	store16(to mem, w word)
	addTo(to, by operand) // to is a word, or memory if by is a word
	addScaled(to, by word, scale int)
	keepBits(w word, bits int)
	prefetch(m mem)
	jumpIfZero(w word, label string)
	jumpUnlessZero(w word, label string)
	countDown(w word, label string) // subtracts 1, and jumps unless that leaves 0

	load(from mem) vec
	store(to mem, v vec)
	loadFloat32(from mem) vec
	storeFloat32(to mem, v vec)
	loadPairs(from []mem) vec // two values from each address
	storePairs(to []mem, v vec)
	// These touch only the lanes of m, which are the first few. The rest load as 0.
	loadSome(from mem, m mask) vec
	storeSome(to mem, v vec, m mask)
	splat(from mem) vec
	splat32(from mem) vec
	splatBits(bits uint64) vec

	lanewise(op string, operands ...vec) vec // the methods of asm below
	fma(x, y, z vec) vec                     // x·y + z, rounded once
	shiftLeft32(x vec, n int) vec
	shiftRight64(x, n vec) vec

	compare(op string, laneSize int, x, y vec) mask
	choose(m mask, yes, no vec) vec
	addWhere(m mask, x, y vec) vec // x + y in the lanes of m, and x in the others
	maskBits(m mask) word          // one bit for each lane

	permute32(x, index vec) vec                 // each lane from the lane of x that index names
	swapLanes(x vec, distance int) vec          // lane i from lane i xor distance
	prefixSums64(x, zero vec) (sums, total vec) // total is in every lane
}

// An asm collects one function.
type asm struct {
	target
	machine
	*program
	stage  stage
	params word
	labels int
}

// assemble returns the text of a stage's function.
func assemble(t target, s stage, constants *pool) (string, error) {
	// Constants stay in registers where there are enough.
	p, err := compile(t, s, constants, true)
	if err != nil {
		p, err = compile(t, s, constants, false)
	}
	if err != nil {
		return "", fmt.Errorf("%s: %w", s.symbol(t), err)
	}
	flags, argBytes := "NOSPLIT, ", 8+8*len(s.args)
	if p.frame > 0 {
		flags = ""
	}
	if s.returns {
		argBytes += 8
	}
	return fmt.Sprintf("\nTEXT ·%s(SB), %s$%d-%d\n%s", s.symbol(t), flags, p.frame, argBytes, p), nil
}

func compile(t target, s stage, constants *pool, hoist bool) (*program, error) {
	p := &program{constants: constants}
	a := &asm{target: t, machine: t.newMachine(p, t.size), program: p, stage: s}
	a.prologue()
	a.params = a.word(literal("j+0(FP)"))
	start := len(p.code)
	s.body(a)
	a.epilogue()
	if hoist {
		p.hoist(start)
	}
	return p, p.allocate(a.registers())
}

// named marks v, which the last instruction loaded, as a constant.
func (a *asm) named(name string, v vec) vec {
	a.code[len(a.code)-1].constant = name
	return v
}

func (a *asm) splatBits(bits uint64) vec { return a.named(fmt.Sprint(bits), a.machine.splatBits(bits)) }

// No stage changes a field that it splats.
func (a *asm) splat(from mem) vec   { return a.named(from.fieldName(), a.machine.splat(from)) }
func (a *asm) splat32(from mem) vec { return a.named(from.fieldName(), a.machine.splat32(from)) }

func (a *asm) arg(name string) word {
	return a.word(literal(fmt.Sprintf("%s+%d(FP)", name, 8+8*slices.Index(a.stage.args, name))))
}

func (a *asm) result(w word) {
	a.storeWord(literal(fmt.Sprintf("ret+%d(FP)", 8+8*len(a.stage.args))), w)
}

// field is the address of a field of the stage's receiver. A slice's first word
// points to its data.
func (a *asm) field(name string) mem {
	return mem{field: a.stage.receiver + "_" + name, base: a.params}
}

func (a *asm) advance(w word, by int) { a.addTo(w, immediate(by)) }

func (a *asm) newLabel(kind string) string {
	a.labels++
	return fmt.Sprint(kind, a.labels)
}

func (a *asm) place(label string) { a.emit(func() string { return "\n" + label + ":\n" }) }

// unlessZero runs body unless w is 0.
func (a *asm) unlessZero(w word, body func()) {
	done := a.newLabel("done")
	a.jumpIfZero(w, done)
	body()
	a.place(done)
}

func (a *asm) ifZero(w word, body func()) {
	done := a.newLabel("done")
	a.jumpUnlessZero(w, done)
	body()
	a.place(done)
}

// repeat runs body count times, which may be none.
func (a *asm) repeat(count operand, body func()) {
	left := a.word(count)
	a.unlessZero(left, func() {
		top, start := a.newLabel("loop"), len(a.code)
		a.place(top)
		body()
		a.countDown(left, top)
		a.loops = append(a.loops, [2]int{start, len(a.code) - 1})
	})
}

// set makes the last instruction write to old in place of its new value v. That
// is how a loop carries a value to its next turn.
func (a *asm) set(old, v vec) {
	if !slices.Contains(a.code[len(a.code)-1].operands, operand(v)) {
		panic("set needs the result of the last instruction")
	}
	v.same = old.home()
}

func (a *asm) copy(x vec) vec     { return a.lanewise("copy", x) }
func (a *asm) add(x, y vec) vec   { return a.lanewise("add", x, y) }
func (a *asm) sub(x, y vec) vec   { return a.lanewise("sub", x, y) }
func (a *asm) mul(x, y vec) vec   { return a.lanewise("mul", x, y) }
func (a *asm) div(x, y vec) vec   { return a.lanewise("div", x, y) }
func (a *asm) min(x, y vec) vec   { return a.lanewise("min", x, y) }
func (a *asm) max(x, y vec) vec   { return a.lanewise("max", x, y) }
func (a *asm) round(x vec) vec    { return a.lanewise("round", x) } // ties to even
func (a *asm) floor(x vec) vec    { return a.lanewise("floor", x) }
func (a *asm) ceil(x vec) vec     { return a.lanewise("ceil", x) }
func (a *asm) and(x, y vec) vec   { return a.lanewise("and", x, y) }
func (a *asm) or(x, y vec) vec    { return a.lanewise("or", x, y) }
func (a *asm) xor(x, y vec) vec   { return a.lanewise("xor", x, y) }
func (a *asm) add32(x, y vec) vec { return a.lanewise("add32", x, y) }
func (a *asm) sub32(x, y vec) vec { return a.lanewise("sub32", x, y) }
func (a *asm) min32(x, y vec) vec { return a.lanewise("min32", x, y) }
func (a *asm) max32(x, y vec) vec { return a.lanewise("max32", x, y) }
func (a *asm) abs32(x vec) vec    { return a.lanewise("abs32", x) }
func (a *asm) add64(x, y vec) vec { return a.lanewise("add64", x, y) }
func (a *asm) sub64(x, y vec) vec { return a.lanewise("sub64", x, y) }

func (a *asm) minUnsigned32(x, y vec) vec { return a.lanewise("minUnsigned32", x, y) }

// These shuffles stay within each 16-byte part. The first four take the even or
// the odd lanes of x and then those of y. The last two interleave the low or the
// high halves of x and y.
func (a *asm) evens32(x, y vec) vec   { return a.lanewise("evens32", x, y) }
func (a *asm) odds32(x, y vec) vec    { return a.lanewise("odds32", x, y) }
func (a *asm) evens64(x, y vec) vec   { return a.lanewise("evens64", x, y) }
func (a *asm) odds64(x, y vec) vec    { return a.lanewise("odds64", x, y) }
func (a *asm) zipLow32(x, y vec) vec  { return a.lanewise("zipLow32", x, y) }
func (a *asm) zipHigh32(x, y vec) vec { return a.lanewise("zipHigh32", x, y) }

// A comparison with NaN is false.
func (a *asm) less(x, y vec) mask    { return a.compare("greater", 8, y, x) }
func (a *asm) atMost(x, y vec) mask  { return a.compare("atLeast", 8, y, x) }
func (a *asm) less32(x, y vec) mask  { return a.compare("greater32", 4, y, x) }
func (a *asm) equal32(x, y vec) mask { return a.compare("equal32", 4, x, y) }
