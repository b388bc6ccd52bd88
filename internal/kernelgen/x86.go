package main

import (
	"fmt"
	"slices"
	"strings"
)

// x86 is the machine for AVX2 and AVX-512, which differ mostly in their masks.
type x86 struct {
	*program
	size int
	evex bool
}

func newX86(p *program, size int) machine { return x86{p, size, size == 64} }

// R14 is Go's, R15 is reserved under dynamic linking, and BP is the frame pointer.
var x86Integers = []string{"AX", "BX", "CX", "DX", "SI", "DI", "R8", "R9", "R10", "R11", "R12", "R13"}

func (x x86) registers() map[class]int {
	return map[class]int{integers: len(x86Integers), vectors: x.size / 2, masks: 7}
}

// A part is the low bytes of a vector.
type part struct {
	vec
	size int
}

func (x x86) format(o operand) string {
	switch o := o.(type) {
	case word:
		return x86Integers[o.n()]
	case part:
		return fmt.Sprintf("%c%d", map[int]rune{16: 'X', 32: 'Y', 64: 'Z'}[o.size], o.n())
	case vec:
		return x.format(part{o, x.size})
	case mask:
		if x.evex {
			return fmt.Sprint("K", o.n()+1)
		}
		return x.format(vec{o.reg})
	case mem:
		text := o.displacement() + "(" + x.format(o.base) + ")"
		if o.index.reg != nil {
			text += fmt.Sprintf("(%s*%d)", x.format(o.index), o.scale)
		}
		return text
	}
	return fmt.Sprint(o)
}

// line spells an instruction. The op may carry an immediate, after a space.
func (x x86) line(op string, operands ...operand) string {
	op, first, ok := strings.Cut(op, " ")
	var text []string
	if ok {
		text = append(text, first)
	}
	for _, o := range operands {
		text = append(text, x.format(o))
	}
	return line(op, text...)
}

func (x x86) op(op string, operands ...operand) {
	x.emit(func() string { return x.line(op, operands...) }, operands...)
}

func (x x86) toWord(op string, operands ...operand) word {
	w := newWord()
	x.op(op, append(operands, w)...)
	return w
}

func (x x86) toVec(op string, operands ...operand) vec {
	v := newVec()
	x.op(op, append(operands, v)...)
	return v
}

func (x x86) pick(avx2, avx512 string) string {
	if x.evex {
		return avx512
	}
	return avx2
}

func (x86) prologue() {}

func (x x86) epilogue() {
	x.op("VZEROUPPER")
	x.op("RET")
}

func (x x86) word(from operand) word       { return x.toWord("MOVQ", from) }
func (x x86) word32(from mem) word         { return x.toWord("MOVL", from) }
func (x x86) address(m mem) word           { return x.toWord("LEAQ", m) }
func (x x86) storeWord(to operand, w word) { x.op("MOVQ", w, to) }
func (x x86) store16(to mem, w word)       { x.op("MOVW", w, to) }
func (x x86) addTo(to, by operand)         { x.op("ADDQ", by, to) }
func (x x86) prefetch(m mem)               { x.op("PREFETCHT0", m) }

func (x x86) addScaled(to, by word, scale int) { x.op("LEAQ", at(to).indexed(by, scale), to) }

func (x x86) keepBits(w word, bits int) { x.op("ANDQ", immediate(bits), w) }

func (x x86) scratch(bytes int) word {
	x.frame = bytes + x.size
	w := x.toWord("LEAQ", literal(fmt.Sprint(x.size-1, "(SP)")))
	x.op("ANDQ", immediate(-x.size), w)
	return w
}

func (x x86) jumpIfZero(w word, label string) {
	x.op("TESTQ", w, w)
	x.op("JEQ", literal(label))
}

func (x x86) jumpUnlessZero(w word, label string) {
	x.op("TESTQ", w, w)
	x.op("JNE", literal(label))
}

func (x x86) countDown(w word, label string) {
	x.op("DECQ", w)
	x.op("JNE", literal(label))
}

func (x x86) load(from mem) vec        { return x.toVec("VMOVUPD", from) }
func (x x86) store(to mem, v vec)      { x.op("VMOVUPD", v, to) }
func (x x86) loadFloat32(from mem) vec { return x.toVec("VCVTPS2PD", from) }
func (x x86) splat(from mem) vec       { return x.toVec("VBROADCASTSD", from) }
func (x x86) splat32(from mem) vec     { return x.toVec("VPBROADCASTD", from) }

func (x x86) splatBits(bits uint64) vec {
	return x.toVec("VBROADCASTSD", literal(fmt.Sprintf("constants<>+%d(SB)", x.constants.offset(bits, bits))))
}

func (x x86) storeFloat32(to mem, v vec) {
	narrow := part{newVec(), x.size / 2}
	x.op(x.pick("VCVTPD2PSY", "VCVTPD2PS"), v, narrow)
	x.op("VMOVUPD", narrow, to)
}

func (x x86) loadPairs(from []mem) vec {
	v := newVec()
	x.op("VMOVUPD", from[0], part{v, 16})
	for i := 1; i < len(from); i++ {
		x.op(x.pick("VINSERTF128", "VINSERTF32X4"), immediate(i), from[i], v, v)
	}
	return v
}

func (x x86) storePairs(to []mem, v vec) {
	x.op("VMOVUPD", part{v, 16}, to[0])
	for i := 1; i < len(to); i++ {
		x.op(x.pick("VEXTRACTF128", "VEXTRACTF32X4"), immediate(i), v, to[i])
	}
}

func (x x86) loadSome(from mem, m mask) vec {
	return x.toVec(x.pick("VMASKMOVPD", "VMOVUPD.Z"), from, m)
}

func (x x86) storeSome(to mem, v vec, m mask) { x.op(x.pick("VMASKMOVPD", "VMOVUPD"), v, m, to) }

var x86Ops = map[string]string{
	"copy": "VMOVAPD", "add": "VADDPD", "sub": "VSUBPD", "mul": "VMULPD", "div": "VDIVPD",
	"min": "VMINPD", "max": "VMAXPD", "round": "VROUNDPD $8", "floor": "VROUNDPD $9", "ceil": "VROUNDPD $10",
	"and": "VANDPD", "or": "VORPD", "xor": "VXORPD",
	"add32": "VPADDD", "sub32": "VPSUBD", "min32": "VPMINSD", "max32": "VPMAXSD", "abs32": "VPABSD",
	"minUnsigned32": "VPMINUD", "add64": "VPADDQ", "sub64": "VPSUBQ",
	"evens32": "VSHUFPS $0x88", "odds32": "VSHUFPS $0xdd", "evens64": "VUNPCKLPD", "odds64": "VUNPCKHPD",
	"zipLow32": "VUNPCKLPS", "zipHigh32": "VUNPCKHPS",
	"greater": "VCMPPD $0x1e", "atLeast": "VCMPPD $0x1d", "greater32": "VPCMPGTD", "equal32": "VPCMPEQD",
}

func (x x86) lanewise(op string, operands ...vec) vec {
	var reversed []operand
	for _, v := range slices.Backward(operands) {
		reversed = append(reversed, v)
	}
	return x.toVec(strings.Replace(x86Ops[op], "VROUND", x.pick("VROUND", "VRNDSCALE"), 1), reversed...)
}

func (x x86) fma(a, b, c vec) vec {
	v := newVec()
	x.emit(func() string {
		switch v.n() {
		case c.n():
			return x.line("VFMADD231PD", b, a, v)
		case a.n():
			return x.line("VFMADD213PD", c, b, v)
		case b.n():
			return x.line("VFMADD213PD", c, a, v)
		}
		return x.line("VMOVAPD", c, v) + x.line("VFMADD231PD", b, a, v)
	}, a, b, c, v)
	return v
}

func (x x86) shiftLeft32(v vec, n int) vec { return x.toVec("VPSLLD", immediate(n), v) }
func (x x86) shiftRight64(v, n vec) vec    { return x.toVec("VPSRLVQ", n, v) }

func (x x86) compare(op string, laneSize int, a, b vec) mask {
	m := mask{&reg{class: vectors}, laneSize}
	if x.evex {
		m.class = masks
	}
	x.op(x86Ops[op], b, a, m)
	return m
}

func laneSuffix(m mask) string { return map[int]string{4: "PS", 8: "PD"}[m.laneSize] }

func (x x86) choose(m mask, yes, no vec) vec {
	if x.evex {
		return x.toVec("VBLENDM"+laneSuffix(m), yes, no, m)
	}
	return x.toVec("VBLENDV"+laneSuffix(m), m, yes, no)
}

func (x x86) addWhere(m mask, a, b vec) vec {
	if !x.evex {
		return x.lanewise("add", a, x.lanewise("and", b, vec{m.reg}))
	}
	v := newVec()
	v.over = a.home()
	x.emit(func() string {
		if v.n() == a.n() {
			return x.line("VADDPD", b, a, m, v)
		}
		return x.line("VMOVAPD", a, v) + x.line("VADDPD", b, a, m, v)
	}, m, a, b, v)
	return v
}

func (x x86) maskBits(m mask) word { return x.toWord(x.pick("VMOVMSK"+laneSuffix(m), "KMOVW"), m) }

func (x x86) permute32(v, index vec) vec { return x.toVec("VPERMPS", v, index) }

func (x x86) swapLanes(v vec, distance int) vec {
	switch distance {
	case 1:
		return x.toVec("VPERMILPD $0x55", v)
	case 2:
		return x.toVec(x.pick("VPERM2F128 $1", "VSHUFF64X2 $0xb1"), v, v)
	}
	return x.toVec("VSHUFF64X2 $0x4e", v, v)
}

func (x x86) prefixSums64(v, zero vec) (sums, total vec) {
	add := func(a, b vec) vec { return x.lanewise("add64", a, b) }
	if x.evex {
		for step := 1; step < 8; step *= 2 {
			v = add(v, x.toVec("VALIGNQ", immediate(8-step), zero, v))
		}
		return v, x.toVec("VPERMQ", v, x.splatBits(7))
	}
	v = add(v, x.toVec("VPSLLDQ $8", v))
	halves := x.lanewise("odds64", v, v)
	swapped := x.swapLanes(halves, 2)
	return add(v, x.toVec("VBLENDPD $3", zero, swapped)), add(halves, swapped)
}
