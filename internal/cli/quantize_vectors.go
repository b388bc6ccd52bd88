package cli

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/anstar-go/anstar"
	"github.com/anstar-go/anstar/internal/table"
	"github.com/anstar-go/anstar/quant"
)

func (a *app) quantizeVectors(opts quantizeOptions, in *inputFlags, out *outputFlags) error {
	if err := opts.checkLattice(); err != nil {
		return err
	}
	origin, metric := sideTable{name: opts.origin}, sideTable{name: opts.metric}
	if err := cmp.Or(origin.read(a), metric.read(a)); err != nil {
		return err
	}
	if opts.dither && opts.emit == emitKey {
		a.notef("with --dither each row has a lattice of its own, so equal rows need not get equal keys")
	}
	return a.mapRows(in, out, func(rows table.Layout, floats table.Type) (table.Mapping, error) {
		q, err := opts.quantizerFor(rows.Width, origin, metric)
		if err != nil {
			return table.Mapping{}, err
		}
		return table.Mapping{Layout: opts.layoutOf(rows, floats), NewMapper: func() table.Mapper {
			if floats == table.Float32 {
				return (&vectorMapper[float32]{opts: opts, q: q}).mapBatch
			}
			return (&vectorMapper[float64]{opts: opts, q: q}).mapBatch
		}}, nil
	})
}

// checkLattice finds the mistakes that need no data to show.
func (o quantizeOptions) checkLattice() error {
	if o.family == anstar.E8 && o.block != 0 && o.block != e8Length {
		return usagef("--block %d does not suit e8, whose vectors have 8 values", o.block)
	}
	l, err := anstar.New(o.family, int(min(cmp.Or(o.block, e8Length), maxVectorLength+1)))
	if err != nil {
		return usagef("--block %d is too long for %v, whose vectors have up to %d values", o.block, o.family, o.longestBlock())
	}
	if _, err := quant.New(l, o.maxError, quant.Options{}); err != nil {
		return usagef("--max-error: %s", withoutPackage(err))
	}
	return nil
}

func (o quantizeOptions) longestBlock() int { return maxVectorLength - extraColumns(o.family) }

// blockLattice returns the lattice of each block of a row, or says which widths would do.
func (o quantizeOptions) blockLattice(width int) (l anstar.Lattice, err error) {
	has, block := "the row has "+table.Count(width, "value"), cmp.Or(int(o.block), width)
	if o.family == anstar.E8 {
		block = e8Length
	}
	switch {
	case width > maxVectorLength || block > o.longestBlock():
		return l, fmt.Errorf("%s, and quantize takes up to %d; choose fewer with --columns, or split the rows", has, o.longestBlock())
	case width%block == 0:
		return anstar.New(o.family, block)
	case o.family == anstar.E8:
		return l, fmt.Errorf("%s, and e8 takes a multiple of 8 (8, 16, 24, ...); pad the rows, or choose another --lattice, since the others take any length", has)
	}
	return l, fmt.Errorf("%s, and --block %d takes a multiple of %[2]d; choose a block that divides %d", has, block, width)
}

func (o quantizeOptions) quantizerFor(width int, origin, metric sideTable) (q quant.Quantizer, err error) {
	l, err := o.blockLattice(width)
	if err != nil {
		return q, &table.RowError{Col: -1, Err: err}
	}
	if origin.name != "" && !origin.is(1, width) && !origin.is(width, 1) {
		return q, fmt.Errorf("%s: the origin has %v; give one row of %d, as wide as the data", origin.name, origin, width)
	}
	if metric.name != "" && !metric.is(width, width) {
		return q, fmt.Errorf("%s: the metric has %v; give %d rows of %[3]d, as wide as the data", metric.name, metric, width)
	}
	q, err = quant.New(l, o.maxError, quant.Options{Blocks: width / l.Dim(), Origin: origin.values, Metric: metric.values, Dither: o.dither, Seed: o.seed})
	if errors.Is(err, quant.ErrMetric) {
		return q, fmt.Errorf("%s: %s", metric.name, strings.Replace(withoutPackage(err), "entry", "counting from 0, entry", 1))
	}
	return q, err
}

// A sideTable is the origin or the metric. Its name is empty if there is none.
type sideTable struct {
	name   string
	values []float64
	width  int
}

func (s *sideTable) read(a *app) (err error) {
	if s.name == "" {
		return nil
	}
	if s.values, s.width, err = a.readSideFile(s.name); err != nil {
		return err
	}
	for at, v := range s.values {
		if math.IsNaN(v) || math.IsInf(v, 0) {
			return fmt.Errorf("%s: row %d, column %d (counting from 0): %v is not finite; replace it", s.name, at/s.width, at%s.width, v)
		}
	}
	return nil
}

func (s sideTable) is(rows, width int) bool { return s.width == width && len(s.values)/width == rows }

func (s sideTable) String() string {
	return table.Count(len(s.values)/max(s.width, 1), "row") + " of " + table.Count(s.width, "value")
}

// A vectorMapper quantizes or decodes batches, for an output whose floats are F.
type vectorMapper[F anstar.Float] struct {
	quantizeBuffers[F]
	opts  quantizeOptions
	q     quant.Quantizer
	exact []float64 // decoded points, before they are rounded to F
}

// mapBatch is a table.Mapper.
func (m *vectorMapper[F]) mapBatch(firstRow int64, in table.Batch) (out table.Batch, err error) {
	switch q := m.q.From(firstRow); {
	case m.opts.decode:
		out, err = m.decode(q, in.Int64)
	case len(in.Float32) > 0:
		out, err = emitVectors(m, q, in.Float32)
	default:
		out, err = emitVectors(m, q, in.Float64)
	}
	return out, withAdvice(err, m.advise)
}

func emitVectors[F, S anstar.Float](m *vectorMapper[F], q quant.Quantizer, src []S) (table.Batch, error) {
	rows := len(src) / q.Dim()
	switch m.opts.emit {
	case emitIndex:
		index := resized(&m.integers, len(src))
		return table.Batch{Int64: index}, quant.Index(q, index, src)
	case emitKey:
		keys := resized(&m.numbers, rows)
		return table.Batch{Uint64: keys}, quant.Keys(q, keys, src)
	}
	points := resized(&m.floats, len(src))
	err := quant.Quantize(q, points, src)
	if m.opts.emit == emitPoint {
		return batchOfFloats(points), err
	}
	rows = rowsBefore(err, rows)
	err = cmp.Or(quant.Distance(q, resized(&m.distances, rows), points[:rows*q.Dim()], src[:rows*q.Dim()]), err)
	return m.batchOfErrors(m.opts.maxError), err
}

// decode has no original rows to measure against. So it writes float32 only
// where that rounding fits in the margin that the scale leaves for it.
func (m *vectorMapper[F]) decode(q quant.Quantizer, index []int64) (table.Batch, error) {
	points := resized(&m.floats, len(index))
	out, err := batchOfFloats(points), quant.Decode(q, points, index)
	if out.Float32 == nil {
		return out, err
	}
	rows := rowsBefore(err, len(index)/q.Dim())
	exact := resized(&m.exact, rows*q.Dim())
	if err := cmp.Or(quant.Decode(q, exact, index[:len(exact)]), quant.Distance(q, resized(&m.distances, rows), points[:len(exact)], exact)); err != nil {
		return out, err
	}
	const margin = 0.99 * 0x1p-10 // the rest is for the rounding in float64
	for row, moved := range m.distances {
		if moved > margin*m.opts.maxError {
			return out, &anstar.RowError{Row: row, Col: -1, Err: fmt.Errorf(
				"float32 moves the point by %.3g, which may take it past the bound of %v from its row; write float64 (--dtype float64)", moved, m.opts.maxError)}
		}
	}
	return out, err
}

func (m *vectorMapper[F]) advise(cause error) string {
	switch {
	case errors.Is(cause, anstar.ErrNotFinite):
		return adviceNotFinite
	case errors.Is(cause, quant.ErrBound) && batchOfFloats(m.floats).Float32 != nil:
		return " (--dtype float64, --max-error)"
	case errors.Is(cause, anstar.ErrRange) && m.opts.decode:
		return "; decode what --emit index wrote, with the same flags"
	}
	return ""
}
