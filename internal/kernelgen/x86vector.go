package main

// Operations without a suffix work on float64 lanes, and the others on integer
// lanes of 32 or 64 bits.

func (a *asm) pick(avx2, avx512 string) string {
	if a.evex() {
		return avx512
	}
	return avx2
}

func (a *asm) newVec(op string, operands ...operand) vec {
	v := vec{&reg{class: vectors}, a.size}
	a.emit(op, append(operands, v)...)
	return v
}

// set makes the last instruction write to old in place of its new value v. That
// is how a loop carries a value to its next turn.
func (a *asm) set(old, v vec) {
	operands := a.code[len(a.code)-1].operands
	if operands[len(operands)-1] != v {
		panic("set needs the result of the last instruction")
	}
	operands[len(operands)-1] = old
}

func (a *asm) load(from mem) vec        { return a.newVec("VMOVUPD", from) }
func (a *asm) store(to mem, v vec)      { a.emit("VMOVUPD", v, to) }
func (a *asm) copy(v vec) vec           { return a.newVec("VMOVAPD", v) }
func (a *asm) splat(from operand) vec   { return a.newVec("VBROADCASTSD", from) }
func (a *asm) splat32(from operand) vec { return a.newVec("VPBROADCASTD", from) }
func (a *asm) loadFloat32(from mem) vec { return a.newVec("VCVTPS2PD", from) }

func (a *asm) storeFloat32(to mem, v vec) {
	narrow := vec{&reg{class: vectors}, a.size / 2}
	a.emit(a.pick("VCVTPD2PSY", "VCVTPD2PS"), v, narrow)
	a.store(to, narrow)
}

// loadPairs puts the two values at each address into a 16-byte part of a vector.
func (a *asm) loadPairs(from []mem) vec {
	v := vec{&reg{class: vectors}, a.size}
	a.emit("VMOVUPD", from[0], v.low(16))
	for i := 1; i < len(from); i++ {
		a.emit(a.pick("VINSERTF128", "VINSERTF32X4"), immediate(i), from[i], v, v)
	}
	return v
}

func (a *asm) add(x, y vec) vec   { return a.newVec("VADDPD", y, x) }
func (a *asm) sub(x, y vec) vec   { return a.newVec("VSUBPD", y, x) }
func (a *asm) mul(x, y vec) vec   { return a.newVec("VMULPD", y, x) }
func (a *asm) div(x, y vec) vec   { return a.newVec("VDIVPD", y, x) }
func (a *asm) min(x, y vec) vec   { return a.newVec("VMINPD", y, x) }
func (a *asm) max(x, y vec) vec   { return a.newVec("VMAXPD", y, x) }
func (a *asm) and(x, y vec) vec   { return a.newVec("VANDPD", y, x) }
func (a *asm) or(x, y vec) vec    { return a.newVec("VORPD", y, x) }
func (a *asm) xor(x, y vec) vec   { return a.newVec("VXORPD", y, x) }
func (a *asm) add32(x, y vec) vec { return a.newVec("VPADDD", y, x) }
func (a *asm) sub32(x, y vec) vec { return a.newVec("VPSUBD", y, x) }
func (a *asm) min32(x, y vec) vec { return a.newVec("VPMINSD", y, x) }
func (a *asm) max32(x, y vec) vec { return a.newVec("VPMAXSD", y, x) }
func (a *asm) abs32(x vec) vec    { return a.newVec("VPABSD", x) }
func (a *asm) add64(x, y vec) vec { return a.newVec("VPADDQ", y, x) }
func (a *asm) sub64(x, y vec) vec { return a.newVec("VPSUBQ", y, x) }

func (a *asm) minUnsigned32(x, y vec) vec   { return a.newVec("VPMINUD", y, x) }
func (a *asm) shiftLeft32(x vec, n int) vec { return a.newVec("VPSLLD", immediate(n), x) }
func (a *asm) shiftRight64(x, n vec) vec    { return a.newVec("VPSRLVQ", n, x) }

// Rounding names its own mode, and round takes ties to even.
func (a *asm) round(x vec) vec { return a.roundBy(8, x) }
func (a *asm) floor(x vec) vec { return a.roundBy(9, x) }
func (a *asm) ceil(x vec) vec  { return a.roundBy(10, x) }

func (a *asm) roundBy(mode int, x vec) vec {
	return a.newVec(a.pick("VROUNDPD", "VRNDSCALEPD"), immediate(mode), x)
}

// fma returns x·y + z, rounded once.
func (a *asm) fma(x, y, z vec) vec {
	v := a.newVec("fma", x, y, z)
	a.code[len(a.code)-1].spell = func(o []string) string {
		switch x, y, z, to := o[0], o[1], o[2], o[3]; to {
		case z:
			return line("VFMADD231PD", y, x, to)
		case x:
			return line("VFMADD213PD", z, y, to)
		case y:
			return line("VFMADD213PD", z, x, to)
		default:
			return line("VMOVAPD", z, to) + line("VFMADD231PD", y, x, to)
		}
	}
	return v
}

func (a *asm) compare(laneSize int, op string, operands ...operand) mask {
	m := mask{&reg{class: vectors}, laneSize}
	if a.evex() {
		m.class = masks
	}
	a.emit(op, append(operands, m)...)
	return m
}

func (a *asm) less(x, y vec) mask    { return a.compare(8, "VCMPPD", immediate(0x11), y, x) }
func (a *asm) less32(x, y vec) mask  { return a.compare(4, "VPCMPGTD", x, y) }
func (a *asm) equal32(x, y vec) mask { return a.compare(4, "VPCMPEQD", x, y) }

// choose returns yes in the lanes of m, and no in the others.
func (a *asm) choose(m mask, yes, no vec) vec {
	if a.evex() {
		return a.newVec("VBLENDM"+m.suffix(), yes, no, m)
	}
	return a.newVec("VBLENDV"+m.suffix(), m, yes, no)
}

// maskBits returns one bit for each lane.
func (a *asm) maskBits(m mask) word {
	return a.newWord(a.pick("VMOVMSK"+m.suffix(), "KMOVW"), m)
}

func (m mask) suffix() string { return map[int]string{4: "PS", 8: "PD"}[m.laneSize] }

// These shuffles stay within each 16-byte part. The first four take the even or
// the odd lanes of x and then those of y. The last two interleave the low or the
// high halves of x and y.
func (a *asm) evens32(x, y vec) vec   { return a.newVec("VSHUFPS", immediate(0x88), y, x) }
func (a *asm) odds32(x, y vec) vec    { return a.newVec("VSHUFPS", immediate(0xdd), y, x) }
func (a *asm) evens64(x, y vec) vec   { return a.newVec("VUNPCKLPD", y, x) }
func (a *asm) odds64(x, y vec) vec    { return a.newVec("VUNPCKHPD", y, x) }
func (a *asm) zipLow32(x, y vec) vec  { return a.newVec("VUNPCKLPS", y, x) }
func (a *asm) zipHigh32(x, y vec) vec { return a.newVec("VUNPCKHPS", y, x) }

// permute32 fills each lane with the lane of x that index names.
func (a *asm) permute32(x, index vec) vec { return a.newVec("VPERMPS", x, index) }

// prefixSums64 returns the running sums of x's lanes, and their total in every lane.
func (a *asm) prefixSums64(x, zero vec) (sums, total vec) {
	if a.evex() {
		for step := 1; step < a.lanes(); step *= 2 {
			x = a.add64(x, a.newVec("VALIGNQ", immediate(a.lanes()-step), zero, x))
		}
		return x, a.newVec("VPERMQ", x, a.splat(a.bits(7)))
	}
	x = a.add64(x, a.newVec("VPSLLDQ", immediate(8), x))
	halves := a.odds64(x, x)
	swapped := a.newVec("VPERM2F128", immediate(1), halves, halves)
	return a.add64(x, a.newVec("VBLENDPD", immediate(3), zero, swapped)), a.add64(halves, swapped)
}
