package main

import "slices"

// A writer computes a lattice's points from the input y and the parameters that
// the search left for its row. No formula may give -0.
type writer struct {
	lattice string
	params  int
	// formula loads its constants, and returns the code for one vector.
	formula func(a *asm) func(y vec, p []vec) vec
	// formScale turns a point into its integer form.
	formScale float64
	// prepare, if set, changes the parameters before they are spread.
	prepare func(a *asm, p []vec)
}

var writers = []writer{
	{"AnStar", 2, anStarPoint, 1, nil},
	{"An", 2, anPoint, 1, nil},
	{"Zn", 0, znPoint, 1, nil},
	{"Dn", 1, dnPoint, 1, nil},
	{"DnStar", 1, dnStarPoint, 2, nil},
	{"E8", 2, e8Point, 2, nil},
}

var outputs = []string{"Float64", "Float32", "Int64"}

func writerFor(lattice, output string) writer {
	w := writers[slices.IndexFunc(writers, func(w writer) bool { return w.lattice == lattice })]
	if lattice == "AnStar" && output == "Int64" {
		w.formula, w.prepare = anStarForm, prepareAnStarForm
	}
	return w
}

func writeStages() []stage {
	var all []stage
	for _, w := range writers {
		for _, output := range outputs {
			w := writerFor(w.lattice, output)
			all = append(all, jobStage("writeRows"+w.lattice+output, func(a *asm) { writeRows(a, w, output) }, "dst", "src"))
			if w.params > 0 {
				all = append(all, jobStage("writeTiles"+w.lattice+output, func(a *asm) { writeTiles(a, w, output) }, "dst", "src"))
			}
		}
	}
	return all
}

// A pen writes the output for vectors of input.
type pen struct {
	*asm
	writer
	point      func(y vec, p []vec) vec
	convert    func(vec) vec
	put        func(to mem, v vec)
	valueBytes int    // of the output
	sources    []word // of the parameters
}

func newPen(a *asm, w writer, output string) pen {
	p := pen{a, w, w.formula(a), converter(a, output, w.formScale), a.store, 8, nil}
	if output == "Float32" {
		p.put, p.valueBytes = a.storeFloat32, 4
	}
	for _, field := range []string{"first", "second"}[:w.params] {
		p.sources = append(p.sources, a.word(a.field(field)))
	}
	return p
}

// nextParams reads the next bytes of each parameter's stream.
func (p pen) nextParams(read func(mem) vec, bytes int) (params []vec) {
	for _, source := range p.sources {
		params = append(params, read(at(source)))
		p.advance(source, bytes)
	}
	if p.prepare != nil {
		p.prepare(p.asm, params)
	}
	return params
}

func (p pen) output(from mem, params []vec) vec { return p.convert(p.point(p.load(from), params)) }

// writeRows takes rows of at least a vector, one at a time. A row's first vector
// overlaps its second, and is stored last so that dst may be src.
func writeRows(a *asm, w writer, output string) {
	p, dst, src, width := newPen(a, w, output), a.arg("dst"), a.arg("src"), a.word(a.field("runValues"))
	ahead := a.cursor("src")
	a.repeat(a.field("runs"), func() {
		ahead.fetch(1)
		params := p.nextParams(a.splat, 8)
		first, i := p.output(at(src), params), a.word(a.field("headValues"))
		a.repeat(a.field("moreVectors"), func() {
			p.put(at(dst).indexed(i, p.valueBytes), p.output(at(src).indexed(i, 8), params))
			a.advance(i, a.lanes())
			ahead.fetch(1)
		})
		p.put(at(dst), first)
		a.addScaled(dst, width, p.valueBytes)
		a.addScaled(src, width, 8)
	})
}

// writeTiles goes straight through both halves of each tile, so no vector is
// partial. The table in spread names each lane's row within a half.
func writeTiles(a *asm, w writer, output string) {
	p, dst, src, spread := newPen(a, w, output), a.arg("dst"), a.arg("src"), a.word(a.field("spread"))
	half, ahead := a.word(a.field("runValues")), a.cursor("src")
	a.repeat(a.field("tiles"), func() {
		params := [2][]vec{p.nextParams(a.load, a.size), p.nextParams(a.load, a.size)}
		i, j := a.word(immediate(0)), a.word(half)
		a.repeat(a.field("width"), func() {
			index := a.load(at(spread).indexed(i, 8))
			ahead.fetch(1)
			for h, i := range []word{i, j} {
				var own []vec
				for _, param := range params[h] {
					own = append(own, a.permute32(param, index))
				}
				p.put(at(dst).indexed(i, p.valueBytes), p.output(at(src).indexed(i, 8), own))
				a.advance(i, a.lanes())
			}
		})
		a.addScaled(dst, j, p.valueBytes)
		a.addScaled(src, j, 8)
	})
}

// converter returns the code that turns a point into its integer form, if the
// output is that.
func converter(a *asm, output string, formScale float64) func(vec) vec {
	if output != "Int64" {
		return func(x vec) vec { return x }
	}
	scale, m := a.constant(formScale), a.constant(magic)
	return func(x vec) vec { return a.sub64(a.fma(x, scale, m), m) }
}

// anStarPoint takes the mean residual t and -sum(k). Then k = round(y - t), and
// the point is (N·k - sum(k))/N, with 1/N in two parts.
func anStarPoint(a *asm) func(y vec, p []vec) vec {
	width, high, low := a.splat(a.field("floatWidth")), a.splat(a.field("perWidth")), a.splat(a.field("perWidthLow"))
	return func(y vec, p []vec) vec {
		numerator := a.fma(a.round(a.sub(y, p[0])), width, p[1])
		return a.fma(numerator, high, a.mul(numerator, low))
	}
}

func prepareAnStarForm(a *asm, p []vec) { p[1] = a.floorMeans(a.sub(a.zero(), p[1])) }

func anStarForm(a *asm) func(y vec, p []vec) vec {
	return func(y vec, p []vec) vec { return a.sub(a.round(a.sub(y, p[0])), p[1]) }
}

// anPoint takes a threshold, below which a residual is lowered, and a shift.
func anPoint(a *asm) func(y vec, p []vec) vec {
	return func(y vec, p []vec) vec {
		r := a.round(y)
		return a.add(a.add(r, p[1]), a.floor(a.sub(a.sub(y, r), p[0])))
	}
}

// dnPoint takes a gain, and adds round(z·gain) to round(y).
func dnPoint(a *asm) func(y vec, p []vec) vec {
	m := a.constant(magic)
	return func(y vec, p []vec) vec {
		shifted := a.add(y, m)
		return a.sub(a.fma(a.sub(y, a.sub(shifted, m)), p[0], shifted), m)
	}
}

// dnStarPoint takes 0 for the half-integer coset or 1/2 for the integer one, and
// steps that far from the nearest half-integer towards y. Ties go down, exactly.
func dnStarPoint(a *asm) func(y vec, p []vec) vec {
	half, sign := a.constant(0.5), a.signBit()
	return func(y vec, p []vec) vec {
		middle := a.sub(a.ceil(y), half)
		return a.sub(middle, a.or(a.and(a.sub(middle, y), sign), p[0]))
	}
}

func znPoint(a *asm) func(y vec, p []vec) vec {
	point, half := dnStarPoint(a), a.constant(0.5)
	return func(y vec, _ []vec) vec { return point(y, []vec{half}) }
}

// e8Point takes a gain and the coset's offset, 0 or 1/2. It is dnPoint after a
// step of that offset to the side that the search saw: up, unless the residual
// was negative there, which in fixed point is below -signBias.
func e8Point(a *asm) func(y vec, p []vec) vec {
	m, sign, signBias := a.constant(magic), a.signBit(), a.splat(a.field("signBias"))
	return func(y vec, p []vec) vec {
		shifted := a.add(y, m)
		z := a.sub(y, a.sub(shifted, m))
		step := a.or(a.and(a.add(z, signBias), sign), p[1])
		return a.add(a.sub(a.fma(a.sub(z, step), p[0], shifted), m), step)
	}
}
