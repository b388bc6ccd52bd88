package table

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"
)

// A .npy file is this mark, two bytes of version, the length of a header, the
// header as a Python dict, and the values. See numpy.lib.format.
const npyMagic = "\x93NUMPY"

const (
	maxNPYHeader = 1 << 16 // an array of numbers needs under 2,000 bytes

	saveAgain = "save the array again with numpy.save"
)

var (
	errCutHeader = errors.New("the file is cut short inside its .npy header; " + copyAgain)
	errRecords   = errors.New("the array holds records with named fields; convert it with numpy.lib.recfunctions.structured_to_unstructured")
)

type npyHeader struct {
	array
	length int64 // bytes before the first value
}

// readNPYHeader reads up to the first value.
func readNPYHeader(r io.Reader) (npyHeader, error) {
	read := func(b []byte) error {
		_, err := io.ReadFull(r, b)
		if isEOF(err) {
			return errCutHeader
		}
		return err
	}
	var start [len(npyMagic) + 2]byte
	if err := read(start[:]); err != nil {
		return npyHeader{}, err
	}
	if !startsAsNPY(start[:]) {
		return npyHeader{}, errors.New("it does not start as a .npy file does; " + saveAgain)
	}
	major, minor := start[len(npyMagic)], start[len(npyMagic)+1]
	if major < 1 || major > 3 || minor != 0 {
		return npyHeader{}, fmt.Errorf(".npy version %d.%d is not known, only 1.0, 2.0 and 3.0; %s", major, minor, saveAgain)
	}
	var field [4]byte
	fieldSize := len(field)
	if major == 1 {
		fieldSize = 2
	}
	if err := read(field[:fieldSize]); err != nil {
		return npyHeader{}, err
	}
	length := binary.LittleEndian.Uint32(field[:])
	if length > maxNPYHeader {
		return npyHeader{}, fmt.Errorf("the .npy header claims %d bytes, and the limit is %d; %s", length, maxNPYHeader, saveAgain)
	}
	text := make([]byte, length)
	if err := read(text); err != nil {
		return npyHeader{}, err
	}
	h, err := parseNPYDict(string(text))
	h.length = int64(len(start) + fieldSize + len(text))
	return h, err
}

// npyEntry matches one key of the header and its value: a string, a word, a
// flat tuple, or the bracket that opens a list of fields.
var npyEntry = regexp.MustCompile(`^\s*('\w*'|"\w*")\s*:\s*(?:(\[)|('[^']*'|"[^"]*"|\w+|\([^()]*\))\s*(?:,|$))`)

func parseNPYDict(text string) (h npyHeader, err error) {
	text, opened := strings.CutPrefix(strings.TrimSpace(text), "{")
	text, closed := strings.CutSuffix(text, "}")
	if !opened || !closed {
		return h, damagedHeader("it is not a dict")
	}
	seen := map[string]bool{}
	for strings.TrimSpace(text) != "" {
		m := npyEntry.FindStringSubmatch(text)
		if m == nil {
			return h, damagedHeader("%q cannot be read", excerpt([]byte(strings.TrimSpace(text))))
		}
		key, isList, value := m[1][1:len(m[1])-1], m[2] != "", m[3]
		switch {
		case seen[key]:
			err = damagedHeader("it has %q twice", key)
		case key == "descr" && isList:
			err = errRecords
		case key == "descr":
			h.dtype, err = parseNPYType(value)
		case key == "shape":
			h.shape, err = parseNPYShape(value)
		case key == "fortran_order" && (value == "True" || value == "False"):
			h.fortran = value == "True"
		default:
			err = damagedHeader("%q is not expected", excerpt([]byte(strings.TrimSpace(m[0]))))
		}
		if err != nil {
			return h, err
		}
		seen[key], text = true, text[len(m[0]):]
	}
	for _, key := range []string{"descr", "fortran_order", "shape"} {
		if !seen[key] {
			return h, damagedHeader("it lacks %q", key)
		}
	}
	return h, nil
}

func damagedHeader(format string, args ...any) error {
	return fmt.Errorf("the .npy header is damaged: %s; %s", fmt.Sprintf(format, args...), saveAgain)
}

var (
	npyDescr = regexp.MustCompile(`^['"]([<>|=]?)([a-zA-Z])([0-9]*)(?:\[\w+\])?['"]$`)

	npyOtherKinds = map[string]string{
		"b": "booleans", "c": "complex numbers", "f": "extended-precision floats", "O": "Python objects",
		"S": "strings", "U": "strings", "M": "dates", "m": "time spans", "V": "raw bytes",
	}
)

func parseNPYType(value string) (dtype, error) {
	what := "values of an unknown kind"
	if m := npyDescr.FindStringSubmatch(value); m != nil {
		order, kind, size := m[1], m[2], m[3]
		switch kind + size {
		case "f2", "f4", "f8", "i1", "i2", "i4", "i8", "u1", "u2", "u4", "u8":
			if size != "1" && order != "<" && order != ">" {
				return dtype{}, damagedHeader("type %s has no byte order", value)
			}
			return dtype{kind: numberKind(kind[0]), size: int(size[0] - '0'), bigEndian: order == ">" && size != "1"}, nil
		}
		if name, ok := npyOtherKinds[kind]; ok {
			what = name
		}
	}
	return dtype{}, fmt.Errorf("the array holds %s (type %q); convert it with astype to float64, float32 or an integer type",
		what, excerpt([]byte(strings.Trim(value, `'"`))))
}

func parseNPYShape(value string) ([]int64, error) {
	list, ok := strings.CutPrefix(value, "(")
	if !ok {
		return nil, damagedHeader("the shape is not a tuple")
	}
	list = strings.TrimSpace(strings.TrimSuffix(list, ")"))
	if list == "" {
		return nil, nil
	}
	var shape []int64
	for field := range strings.SplitSeq(strings.TrimSuffix(list, ","), ",") {
		field = strings.TrimSuffix(strings.TrimSpace(field), "L") // as Python 2 wrote long integers
		length, err := strconv.ParseUint(field, 10, 63)
		if err != nil {
			return nil, damagedHeader("%q is not the length of an axis", excerpt([]byte(field)))
		}
		if shape = append(shape, int64(length)); len(shape) > maxRank {
			return nil, damagedHeader("the shape has more than %d axes", maxRank)
		}
	}
	return shape, nil
}

// npyTuple writes a shape as Python does.
func npyTuple(shape []int64) string {
	if len(shape) == 1 {
		return fmt.Sprintf("(%d,)", shape[0])
	}
	return "(" + joinIntegers(shape) + ")"
}
