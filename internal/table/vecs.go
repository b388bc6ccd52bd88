package table

import (
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"slices"
)

// In .fvecs, .ivecs and .bvecs files, each row is its length as an int32 and
// then its values, all little-endian.
const vecsPrefix = 4

type vecsParser struct {
	rowDecoder
	src     *source
	nextRow int64
}

func openVecs(t dtype) func(*source) (parser, Layout, error) {
	return func(src *source) (_ parser, _ Layout, err error) {
		p := &vecsParser{src: src}
		prefix, err := src.stream.Peek(vecsPrefix)
		if err != nil {
			return nil, Layout{}, p.endError(err)
		}
		width := int32(binary.LittleEndian.Uint32(prefix))
		if width < 1 || width > maxWidth {
			return nil, Layout{}, src.errorf("its first row claims %d values, outside 1 to %d; check that it is a .%s file", width, maxWidth, src.about.Format)
		}
		if p.rowDecoder, err = newRowDecoder(src, t, int(width)); err != nil {
			return nil, Layout{}, err
		}
		layout := p.layout()
		if src.file != nil {
			size, stride := src.file.Size(), int64(vecsPrefix+p.rowBytes())
			if size%stride != 0 {
				return nil, Layout{}, src.errorf("its %s are no whole number of rows of %d %v values: it is cut short, or its rows differ in length; %s",
					Count(size, "byte"), width, t, copyAgain)
			}
			layout.Shape = []int64{size / stride, int64(layout.Width)}
		}
		return p, layout, nil
	}
}

func (p *vecsParser) endError(err error) error {
	if !isEOF(err) {
		return readError(p.src.name, err)
	}
	return p.src.errorAt(rowPlace(p.nextRow, -1)+countingFromZero, fmt.Errorf("the file is cut short; %s", copyAgain))
}

func (p *vecsParser) cut(c *chunk) (err error) {
	stride := vecsPrefix + p.rowBytes()
	c.scratch, err = readUpTo(c.scratch[:0], p.src.stream, p.batchRows()*stride)
	c.first = p.nextRow
	for row := range slices.Chunk(c.scratch, stride) {
		if len(row) >= vecsPrefix {
			if width := int32(binary.LittleEndian.Uint32(row)); int(width) != p.width {
				return p.src.errorAt(rowPlace(p.nextRow, -1)+countingFromZero,
					fmt.Errorf("the row has %s, but row 0 has %d; give every row the same length", Count(int(width), "value"), p.width))
			}
		}
		if len(row) < stride {
			return p.endError(err)
		}
		c.raw = append(c.raw, row[vecsPrefix:]...)
		p.nextRow++
	}
	switch {
	case err == nil:
		return nil
	case isEOF(err):
		return io.EOF
	default:
		return readError(p.src.name, err)
	}
}

type vecsEncoder struct {
	*headedWriter
	width  int
	stored dtype
}

func createVecs(stored dtype) func(io.Writer, Layout, Target) (encoder, error) {
	return func(w io.Writer, layout Layout, t Target) (encoder, error) {
		t.noteLeftOut(layout.Names, layout.Labels)
		return vecsEncoder{newPlainWriter(w, nil), layout.Width, stored}, nil
	}
}

func (e vecsEncoder) encode(p *piece) error {
	switch b := p.batch; {
	case len(b.Float32) > 0:
		return encodeVecs(e, p, b.Float32)
	case len(b.Float64) > 0:
		return encodeVecs(e, p, b.Float64)
	case len(b.Int64) > 0:
		return encodeVecs(e, p, b.Int64)
	default:
		return encodeVecs(e, p, b.Uint64)
	}
}

func encodeVecs[T machineNumber](e vecsEncoder, p *piece, values []T) error {
	stride := vecsPrefix + 4*e.width
	p.buffer = Resize(p.buffer, p.rows*stride)
	p.bytes = p.buffer
	isFloat := len(p.batch.Float32)+len(p.batch.Float64) > 0
	for row := range p.rows {
		out := p.buffer[row*stride:][:stride]
		binary.LittleEndian.PutUint32(out, uint32(e.width))
		for col, v := range values[row*e.width:][:e.width] {
			bits, fault := uint32(0), ""
			// The bounds come first: past them a conversion differs by CPU.
			switch x := float64(v); {
			case e.stored == float32Type:
				bits = math.Float32bits(float32(v))
				if !math.IsNaN(x) && (float64(float32(v)) != x || !isFloat && (math.Abs(x) >= 1<<63 || T(x) != v)) {
					fault = "is no float32, and fvecs holds nothing else; write .npy, or .ivecs for whole numbers"
				}
			case x != math.Trunc(x):
				fault = "is not a whole number, and ivecs holds nothing else; write .fvecs, or the integer form"
			case x < math.MinInt32 || x > math.MaxInt32:
				fault = "does not fit in the 32 bits that ivecs has; write .npy"
			default:
				bits = uint32(int32(x))
			}
			if fault != "" {
				p.bytes = p.buffer[:row*stride]
				return cannotHold(row*e.width+col, e.width, v, fault)
			}
			binary.LittleEndian.PutUint32(out[vecsPrefix+4*col:], bits)
		}
	}
	return nil
}
