package table

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"
)

// An npyDecoder turns the bytes of an array into batches.
type npyDecoder struct {
	dtype   npyType
	whole   bool
	buffers Batch // two fields are in use when the type changes
}

func (d *npyDecoder) resultType() Type {
	switch {
	case d.whole:
		return Int64
	case d.dtype.kind == 'f' && d.dtype.size <= 4:
		return Float32
	default:
		return Float64
	}
}

// decode returns the values up to the first that the result's type cannot hold
// exactly, and why it cannot. It may change raw.
func (d *npyDecoder) decode(raw []byte) (Batch, error) {
	size, b := d.dtype.size, &d.buffers
	n := len(raw) / size
	if d.dtype.bigEndian {
		for value := range slices.Chunk(raw, size) {
			slices.Reverse(value)
		}
	}
	switch {
	case d.dtype.kind != 'f':
		b.Int64 = Resize(b.Int64, n)
		decodeIntegers(b.Int64, raw, d.dtype)
		return d.fromIntegers(b.Int64)
	case size == 8:
		b.Float64 = Resize(b.Float64, n)
		decodeFloat64s(b.Float64, raw)
		if d.whole {
			return wholeFromFloats(d, b.Float64)
		}
		return Batch{Float64: b.Float64}, nil
	default:
		b.Float32 = Resize(b.Float32, n)
		decodeFloat32s(b.Float32, raw, size)
		if d.whole {
			return wholeFromFloats(d, b.Float32)
		}
		return Batch{Float32: b.Float32}, nil
	}
}

func decodeFloat64s(dst []float64, raw []byte) {
	for i := range dst {
		dst[i] = math.Float64frombits(binary.LittleEndian.Uint64(raw[8*i : 8*i+8]))
	}
}

func decodeFloat32s(dst []float32, raw []byte, size int) {
	if size == 2 {
		for i := range dst {
			dst[i] = float32FromHalf(binary.LittleEndian.Uint16(raw[2*i : 2*i+2]))
		}
		return
	}
	for i := range dst {
		dst[i] = math.Float32frombits(binary.LittleEndian.Uint32(raw[4*i : 4*i+4]))
	}
}

// decodeIntegers leaves a uint64 of 2^63 or more negative.
func decodeIntegers(dst []int64, raw []byte, t npyType) {
	signShift := 0
	if t.kind == 'i' {
		signShift = 64 - 8*t.size
	}
	for i := range dst {
		var bits uint64
		switch t.size {
		case 1:
			bits = uint64(raw[i])
		case 2:
			bits = uint64(binary.LittleEndian.Uint16(raw[2*i:]))
		case 4:
			bits = uint64(binary.LittleEndian.Uint32(raw[4*i:]))
		default:
			bits = binary.LittleEndian.Uint64(raw[8*i:])
		}
		dst[i] = int64(bits) << signShift >> signShift
	}
}

func (d *npyDecoder) fromIntegers(src []int64) (Batch, error) {
	unsigned := d.dtype.kind == 'u'
	if d.whole {
		if unsigned {
			if i := slices.IndexFunc(src, func(k int64) bool { return k < 0 }); i >= 0 {
				return Batch{Int64: src[:i]}, fmt.Errorf("%d %w", uint64(src[i]), errPastInt64)
			}
		}
		return Batch{Int64: src}, nil
	}
	dst := Resize(d.buffers.Float64, len(src))
	d.buffers.Float64 = dst
	for i, k := range src {
		// The bounds come first: past them a conversion differs by CPU.
		if unsigned && k < 0 {
			if dst[i] = float64(uint64(k)); dst[i] >= 1<<64 || uint64(dst[i]) != uint64(k) {
				return Batch{Float64: dst[:i]}, fmt.Errorf("%d %w", uint64(k), errInexact)
			}
		} else if dst[i] = float64(k); dst[i] >= 1<<63 || int64(dst[i]) != k {
			return Batch{Float64: dst[:i]}, fmt.Errorf("%d %w", k, errInexact)
		}
	}
	return Batch{Float64: dst}, nil
}

func wholeFromFloats[F float32 | float64](d *npyDecoder, src []F) (Batch, error) {
	dst := Resize(d.buffers.Int64, len(src))
	d.buffers.Int64 = dst
	for i, x := range src {
		var err error
		if dst[i], err = wholeFromFloat(float64(x)); err != nil {
			return Batch{Int64: dst[:i]}, fmt.Errorf("%v %w", x, err)
		}
	}
	return Batch{Int64: dst}, nil
}
