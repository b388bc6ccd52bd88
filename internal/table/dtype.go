package table

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"unsafe"
)

// A dtype is how a binary file stores a value.
type dtype struct {
	kind      numberKind
	size      int // in bytes
	bigEndian bool
}

type numberKind byte

// The first three have numpy's letters.
const (
	ieeeFloat   numberKind = 'f'
	signedInt   numberKind = 'i'
	unsignedInt numberKind = 'u'
	brainFloat  numberKind = 'b' // the high half of a float32
	floatE5M2   numberKind = '5' // the high half of a float16
	floatE4M3   numberKind = '4'
)

var (
	float32Type = dtype{kind: ieeeFloat, size: 4}
	float64Type = dtype{kind: ieeeFloat, size: 8}
	int32Type   = dtype{kind: signedInt, size: 4}
	uint8Type   = dtype{kind: unsignedInt, size: 1}

	// dtypes has the stored form of each Type but Decimal.
	dtypes = [...]dtype{Float64: float64Type, Float32: float32Type, Int64: {kind: signedInt, size: 8}, Uint64: {kind: unsignedInt, size: 8}}
)

func (t dtype) String() string {
	switch t.kind {
	case floatE5M2:
		return "float8_e5m2"
	case floatE4M3:
		return "float8_e4m3"
	default:
		return fmt.Sprint(map[numberKind]string{ieeeFloat: "float", brainFloat: "bfloat", signedInt: "int", unsignedInt: "uint"}[t.kind], 8*t.size)
	}
}

func (t dtype) isInteger() bool { return t.kind == signedInt || t.kind == unsignedInt }

// readAs returns the type of the batches that values of t go into.
func (t dtype) readAs(opts Options) Type {
	switch {
	case opts.Whole:
		return Int64
	case !t.isInteger() && t.size <= 4:
		return Float32
	default:
		return Float64
	}
}

// decode fills dst with values of the type as, up to the first that it cannot
// hold exactly, and says why it cannot. It may change raw.
func (t dtype) decode(dst, scratch *Batch, raw []byte, as Type, rounded bool) (err error) {
	if t.bigEndian {
		reverseEach(raw, t.size)
	}
	switch n := len(raw) / t.size; {
	case t.isInteger() && as == Int64:
		dst.Int64 = t.integers(Resize(dst.Int64, n), raw)
		if i := slices.IndexFunc(dst.Int64, func(k int64) bool { return k < 0 }); i >= 0 && t.kind == unsignedInt {
			dst.Int64, err = dst.Int64[:i], fmt.Errorf("%d %w", uint64(dst.Int64[i]), errPastInt64)
		}
	case t.isInteger():
		scratch.Int64 = t.integers(Resize(scratch.Int64, n), raw)
		dst.Float64, err = floatsFromIntegers(Resize(dst.Float64, n), scratch.Int64, t.kind == unsignedInt, rounded)
	case t.size == 8 && as == Int64:
		scratch.Float64 = fromLittleEndian(Resize(scratch.Float64, n), raw)
		dst.Int64, err = wholeFromFloats(Resize(dst.Int64, n), scratch.Float64)
	case t.size == 8:
		dst.Float64 = fromLittleEndian(Resize(dst.Float64, n), raw)
	case as == Float32:
		dst.Float32 = t.float32s(Resize(dst.Float32, n), raw)
	case as == Int64:
		scratch.Float32 = t.float32s(Resize(scratch.Float32, n), raw)
		dst.Int64, err = wholeFromFloats(Resize(dst.Int64, n), scratch.Float32)
	default:
		scratch.Float32, dst.Float64 = t.float32s(Resize(scratch.Float32, n), raw), Resize(dst.Float64, n)
		for i, x := range scratch.Float32 {
			dst.Float64[i] = float64(x)
		}
	}
	return err
}

func (t dtype) float32s(dst []float32, raw []byte) []float32 {
	if t.size == 4 {
		return fromLittleEndian(dst, raw)
	}
	for i := range dst {
		switch t.kind {
		case ieeeFloat:
			dst[i] = float32FromHalf(binary.LittleEndian.Uint16(raw[2*i:]))
		case brainFloat:
			dst[i] = math.Float32frombits(uint32(binary.LittleEndian.Uint16(raw[2*i:])) << 16)
		case floatE5M2:
			dst[i] = float32FromHalf(uint16(raw[i]) << 8)
		default:
			dst[i] = float32FromE4M3(raw[i])
		}
	}
	return dst
}

// float32FromHalf widens an IEEE 754 binary16, exactly.
func float32FromHalf(h uint16) float32 {
	sign := uint32(h>>15) << 31
	exponent, fraction := uint32(h>>10&0x1f), uint32(h&0x3ff)
	switch exponent {
	case 0:
		return math.Float32frombits(sign | math.Float32bits(float32(fraction)*0x1p-24))
	case 0x1f:
		return math.Float32frombits(sign | 0xff<<23 | fraction<<13)
	default:
		return math.Float32frombits(sign | (exponent+127-15)<<23 | fraction<<13)
	}
}

// float32FromE4M3 widens the 8-bit float that has a bias of 7 and no infinity.
func float32FromE4M3(b byte) float32 {
	if b&0x7f == 0x7f {
		return float32(math.NaN())
	}
	return float32FromHalf(uint16(b&0x80)<<8|uint16(b&0x7f)<<7) * (1 << (15 - 7))
}

// integers leaves a uint64 of 2^63 or more negative.
func (t dtype) integers(dst []int64, raw []byte) []int64 {
	if t.size == 8 {
		return fromLittleEndian(dst, raw)
	}
	signShift := 0
	if t.kind == signedInt {
		signShift = 64 - 8*t.size
	}
	for i := range dst {
		switch t.size {
		case 1:
			dst[i] = int64(raw[i])
		case 2:
			dst[i] = int64(binary.LittleEndian.Uint16(raw[2*i:]))
		default:
			dst[i] = int64(binary.LittleEndian.Uint32(raw[4*i:]))
		}
		dst[i] = dst[i] << signShift >> signShift
	}
	return dst
}

func floatsFromIntegers(dst []float64, src []int64, unsigned, rounded bool) ([]float64, error) {
	for i, k := range src {
		// The bounds come first: past them a conversion differs by CPU.
		if unsigned && k < 0 {
			if dst[i] = float64(uint64(k)); !rounded && (dst[i] >= 1<<64 || uint64(dst[i]) != uint64(k)) {
				return dst[:i], fmt.Errorf("%d %w", uint64(k), errInexact)
			}
		} else if dst[i] = float64(k); !rounded && (dst[i] >= 1<<63 || int64(dst[i]) != k) {
			return dst[:i], fmt.Errorf("%d %w", k, errInexact)
		}
	}
	return dst, nil
}

func wholeFromFloats[F float32 | float64](dst []int64, src []F) (_ []int64, err error) {
	for i, x := range src {
		if dst[i], err = wholeFromFloat(float64(x)); err != nil {
			return dst[:i], fmt.Errorf("%v %w", x, err)
		}
	}
	return dst, nil
}

type machineNumber interface {
	float32 | float64 | int64 | uint64
}

var hostIsBigEndian = binary.NativeEndian.Uint16([]byte{0, 1}) == 1

// swapOnBigEndian returns the memory of values, turned to or from little-endian.
func swapOnBigEndian[T machineNumber](values []T) []byte {
	size := int(unsafe.Sizeof(T(0)))
	raw := unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), len(values)*size)
	if hostIsBigEndian {
		reverseEach(raw, size)
	}
	return raw
}

func fromLittleEndian[T machineNumber](dst []T, raw []byte) []T {
	copy(swapOnBigEndian(dst), raw)
	swapOnBigEndian(dst)
	return dst
}

// littleEndian returns the batch's values as bytes, in its own memory. The
// values are not to be read afterwards.
func (b Batch) littleEndian() []byte {
	switch {
	case len(b.Float64) > 0:
		return swapOnBigEndian(b.Float64)
	case len(b.Float32) > 0:
		return swapOnBigEndian(b.Float32)
	case len(b.Int64) > 0:
		return swapOnBigEndian(b.Int64)
	default:
		return swapOnBigEndian(b.Uint64)
	}
}

func reverseEach(raw []byte, size int) {
	for value := range slices.Chunk(raw, size) {
		slices.Reverse(value)
	}
}
