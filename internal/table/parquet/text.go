package parquet

import (
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"math/big"
	"strconv"
	"time"
	"unicode/utf8"

	"github.com/parquet-go/parquet-go/format"
)

// AppendText appends a value of any kind but Float as text: times as ISO 8601
// has them, and bytes that are no text in hexadecimal.
func (c *Column) AppendText(dst, value []byte) []byte {
	var k int64
	switch c.physical {
	case format.Int32:
		k = int64(int32(binary.LittleEndian.Uint32(value)))
	case format.Int64, format.Int96:
		k = int64(binary.LittleEndian.Uint64(value))
	}
	const day = 24 * 60 * 60
	switch c.Kind {
	case Int:
		return strconv.AppendInt(dst, k, 10)
	case Uint:
		return strconv.AppendUint(dst, uint64(k)&(1<<(8*c.Size)-1), 10)
	case Decimal:
		return c.appendDecimal(dst, k, value)
	case Bool:
		return strconv.AppendBool(dst, value[0] != 0)
	case UUID:
		return fmt.Appendf(dst, "%x-%x-%x-%x-%x", value[:4], value[4:6], value[6:8], value[8:10], value[10:])
	case Date:
		return time.Unix(k*day, 0).UTC().AppendFormat(dst, time.DateOnly)
	case TimeOfDay:
		return c.timeOf(k).AppendFormat(dst, "15:04:05.999999999")
	case Timestamp:
		layout := "2006-01-02T15:04:05.999999999"
		if c.physical == format.Int96 { // nanoseconds, and a Julian day
			const unixEpoch = 2440588
			return time.Unix((int64(binary.LittleEndian.Uint32(value[8:]))-unixEpoch)*day, k).UTC().AppendFormat(dst, layout)
		}
		if c.utc {
			layout += "Z07:00"
		}
		return c.timeOf(k).AppendFormat(dst, layout)
	}
	if c.Kind == Text || c.Size == 0 && utf8.Valid(value) {
		return append(dst, value...)
	}
	return hex.AppendEncode(dst, value)
}

func (c *Column) timeOf(k int64) time.Time {
	perSecond := int64(time.Second / c.unit)
	return time.Unix(k/perSecond, k%perSecond*int64(c.unit)).UTC()
}

func (c *Column) appendDecimal(dst []byte, k int64, value []byte) []byte {
	const mostBytes = 300
	unscaled := big.NewInt(k)
	if len(value) > mostBytes {
		return hex.AppendEncode(append(dst, "0x"...), value)
	}
	if c.physical >= format.ByteArray { // big-endian, in two's complement
		if unscaled.SetBytes(value); len(value) > 0 && value[0] >= 0x80 {
			unscaled.Sub(unscaled, new(big.Int).Lsh(big.NewInt(1), uint(8*len(value))))
		}
	}
	if c.Scale < 0 {
		return fmt.Appendf(dst, "%ve%d", unscaled, -c.Scale)
	}
	if unscaled.Sign() < 0 {
		dst = append(dst, '-')
	}
	digits := fmt.Sprintf("%0*d", c.Scale+1, unscaled.Abs(unscaled))
	if dst = append(dst, digits[:len(digits)-c.Scale]...); c.Scale > 0 {
		dst = append(append(dst, '.'), digits[len(digits)-c.Scale:]...)
	}
	return dst
}
