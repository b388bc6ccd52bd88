package cli

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/big"

	"github.com/anstar-go/anstar"
	"github.com/anstar-go/anstar/internal/table"
	"github.com/anstar-go/anstar/simplex"
)

func (a *app) quantizeDistributions(opts quantizeOptions, in *inputFlags, out *outputFlags) error {
	return a.mapRows(in, out, func(rows table.Layout, floats table.Type) (table.Mapping, error) {
		book, err := opts.codebookFor(rows.Width, floats)
		if err != nil {
			return table.Mapping{}, err
		}
		if opts.bits != 0 {
			a.notef("the ranks take %s, and the bound on each row's L2 error is %v", table.Count(book.Bits(), "bit"), book.MaxError())
		}
		layout := opts.layoutOf(rows, floats)
		if opts.emit == emitRank && book.Bits() > 64 {
			layout.Type = table.Decimal
		}
		return table.Mapping{Layout: layout, NewMapper: func() table.Mapper {
			if floats == table.Float32 {
				return (&distributionMapper[float32]{opts: opts, book: book, result: layout.Type}).mapBatch
			}
			return (&distributionMapper[float64]{opts: opts, book: book, result: layout.Type}).mapBatch
		}}, nil
	})
}

func (o quantizeOptions) codebookFor(width int, floats table.Type) (book simplex.Codebook, err error) {
	if width < 2 || width > maxVectorLength {
		return book, &table.RowError{Col: -1, Err: fmt.Errorf("the row has %s, and --simplex takes 2 to %d; put one distribution on each row",
			table.Count(width, "value"), maxVectorLength)}
	}
	kind, flag := simplex.AnStar, "--max-error"
	if o.keepZeros {
		kind = simplex.TypeLattice
	}
	if o.bits != 0 {
		flag = "--bits"
		book, err = simplex.ForBits(kind, width, int(min(o.bits, math.MaxInt32)))
	} else {
		book, err = simplex.New(kind, width, o.maxError)
	}
	if err != nil {
		return book, usagef("%s: %s", flag, withoutPackage(err))
	}
	if floats == table.Float32 && (o.emit == emitPoint || o.emit == emitError) && simplex.Point(book, []float32{}, nil) != nil {
		return book, usagef("float32 cannot keep the bound of %.3g; write float64 (--dtype float64), or ask for less with %s", book.MaxError(), flag)
	}
	return book, nil
}

// A distributionMapper quantizes or decodes batches, for an output whose floats are F.
type distributionMapper[F anstar.Float] struct {
	quantizeBuffers[F]
	opts   quantizeOptions
	book   simplex.Codebook
	result table.Type

	rank     big.Int
	digits   []byte
	decimals table.Strings
}

// mapBatch is a table.Mapper.
func (m *distributionMapper[F]) mapBatch(_ int64, in table.Batch) (out table.Batch, err error) {
	switch {
	case m.opts.decode:
		points := resized(&m.floats, len(in.Int64))
		out, err = batchOfFloats(points), simplex.Point(m.book, points, in.Int64)
	case len(in.Float32) > 0:
		out, err = emitDistributions(m, in.Float32)
	default:
		out, err = emitDistributions(m, in.Float64)
	}
	return out, withAdvice(err, m.advise)
}

func emitDistributions[F, S anstar.Float](m *distributionMapper[F], src []S) (table.Batch, error) {
	width := m.book.Width()
	if m.opts.emit == emitIndex || m.opts.emit == emitRank {
		index := resized(&m.integers, len(src))
		err := simplex.Index(m.book, index, src)
		if m.opts.emit == emitIndex {
			return table.Batch{Int64: index}, err
		}
		out, rankErr := m.batchOfRanks(index[:rowsBefore(err, len(src)/width)*width])
		return out, cmp.Or(rankErr, err)
	}
	points := resized(&m.floats, len(src))
	err := simplex.Quantize(m.book, points, src)
	if m.opts.emit == emitPoint {
		return batchOfFloats(points), err
	}
	rows := rowsBefore(err, len(src)/width)
	err = cmp.Or(simplex.Distance(m.book, resized(&m.distances, rows), points[:rows*width], src[:rows*width]), err)
	return m.batchOfErrors(m.book.MaxError()), err
}

func (m *distributionMapper[F]) batchOfRanks(index []int64) (table.Batch, error) {
	m.numbers = m.numbers[:0]
	m.decimals.Reset()
	for width := m.book.Width(); len(index) > 0; index = index[width:] {
		if err := m.book.Rank(&m.rank, index[:width]); err != nil {
			return table.Batch{}, fmt.Errorf("ranking a codeword: %s", withoutPackage(err))
		}
		if m.result == table.Uint64 {
			m.numbers = append(m.numbers, m.rank.Uint64())
		} else {
			m.digits = m.rank.Append(m.digits[:0], 10)
			m.decimals.Append(m.digits)
		}
	}
	return table.Batch{Uint64: m.numbers, Decimal: m.decimals}, nil
}

func (m *distributionMapper[F]) advise(cause error) string {
	switch {
	case m.opts.decode:
		return "; decode what --emit index wrote, with the same flags"
	case errors.Is(cause, anstar.ErrNotFinite), errors.Is(cause, anstar.ErrRange):
		return "; correct the row or remove it"
	}
	return ""
}
