package table

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
)

// A safetensors file is the length of a header in 8 bytes, the header as a JSON
// object of tensors, and their values, little-endian and with no gaps.
const (
	safetensorsPrefix    = 8
	maxSafetensorsHeader = 100_000_000 // the format's own limit
	safetensorsMetadata  = "__metadata__"
)

var safetensorsTypes = map[string]dtype{
	"F64": float64Type, "F32": float32Type, "F16": {kind: ieeeFloat, size: 2}, "BF16": {kind: brainFloat, size: 2},
	"F8_E5M2": {kind: floatE5M2, size: 1}, "F8_E4M3": {kind: floatE4M3, size: 1},
	"I64": dtypes[Int64], "I32": int32Type, "I16": {kind: signedInt, size: 2}, "I8": {kind: signedInt, size: 1},
	"U64": dtypes[Uint64], "U32": {kind: unsignedInt, size: 4}, "U16": {kind: unsignedInt, size: 2}, "U8": uint8Type,
}

type tensor struct {
	name    string
	Type    string  `json:"dtype"`
	Shape   []int64 `json:"shape"`
	Offsets []int64 `json:"data_offsets"` // where its bytes start and end, after the header
}

func startsAsSafetensors(start []byte) bool {
	return len(start) > safetensorsPrefix && string(start[4:9]) == "\x00\x00\x00\x00{"
}

func openSafetensors(src *source) (parser, Layout, error) {
	tensors, start, err := readSafetensorsHeader(src.stream)
	if err != nil {
		return nil, Layout{}, src.wrap(err)
	}
	var names []string
	for _, t := range tensors {
		names = append(names, t.name)
	}
	i, err := pickArray(src.opts.Array, "tensor", names)
	if err != nil {
		return nil, Layout{}, src.wrap(err)
	}
	t, total := tensors[i], tensors[len(tensors)-1].Offsets[1]
	a, err := t.array()
	if err != nil {
		return nil, Layout{}, src.errorAt("tensor "+quoteName(t.name), err)
	}
	size := t.Offsets[1] - t.Offsets[0]
	if src.file == nil {
		stream := &tensorStream{r: src.stream, start: t.Offsets[0], end: t.Offsets[1], total: total}
		return a.open(src, arrayData{stream: stream, size: size})
	}
	if err := checkTensorBytes(src.file.Size()-start, total); err != nil {
		return nil, Layout{}, src.wrap(err)
	}
	return a.open(src, arrayData{stream: io.NewSectionReader(src.file, start+t.Offsets[0], size), size: size})
}

func (t tensor) array() (array, error) {
	stored, ok := safetensorsTypes[t.Type]
	if !ok {
		return array{}, fmt.Errorf("its type %q is not read; convert it to float32 or an integer type", excerpt([]byte(t.Type)))
	}
	a := array{name: t.name, dtype: stored, shape: t.Shape}
	rows, width, err := a.size()
	if need, has := rows*int64(width*stored.size), t.Offsets[1]-t.Offsets[0]; err == nil && need != has {
		err = damagedSafetensors("shape %s needs %s, and the offsets give %d", npyTuple(t.Shape), Count(need, "byte"), has)
	}
	return a, err
}

func checkTensorBytes(has, need int64) error {
	switch {
	case has < need:
		return fmt.Errorf("the file is cut short: its tensors need %s, and it has %d; %s", Count(need, "byte"), has, copyAgain)
	case has > need:
		return errors.New("more data follows the last tensor; " + copyAgain)
	}
	return nil
}

// readSafetensorsHeader returns the tensors in the order of their values, and where those start.
func readSafetensorsHeader(r io.Reader) (tensors []tensor, start int64, err error) {
	text, err := readUpTo(nil, r, safetensorsPrefix)
	if err == nil {
		length := binary.LittleEndian.Uint64(text)
		if length > maxSafetensorsHeader {
			return nil, 0, damagedSafetensors("it claims %d bytes, and the limit is %d", length, maxSafetensorsHeader)
		}
		text, err = readUpTo(text[:0], r, int(length))
	}
	if isEOF(err) {
		err = errors.New("the file is cut short inside its safetensors header; " + copyAgain)
	}
	if err != nil {
		return nil, 0, err
	}
	if tensors, err = parseTensors(text); err != nil {
		return nil, 0, damagedSafetensors("%v", err)
	}
	slices.SortStableFunc(tensors, func(a, b tensor) int { return slices.Compare(a.Offsets, b.Offsets) })
	end := int64(0)
	for _, t := range tensors {
		if t.Offsets[0] != end || t.Offsets[1] < end || t.Offsets[1] > math.MaxInt64/2 {
			return nil, 0, damagedSafetensors("tensor %q overlaps another, or leaves a gap", t.name)
		}
		end = t.Offsets[1]
	}
	return tensors, int64(safetensorsPrefix + len(text)), nil
}

// parseTensors goes key by key, since a map would hide a name that comes twice.
func parseTensors(text []byte) (tensors []tensor, err error) {
	if !json.Valid(text) || text[0] != '{' {
		return nil, errors.New("it is not a JSON object")
	}
	d := json.NewDecoder(bytes.NewReader(text))
	seen := map[string]bool{}
	for _, _ = d.Token(); d.More(); { // valid JSON gives its tokens without error
		key, _ := d.Token()
		t := tensor{name: key.(string)}
		if seen[t.name] {
			return nil, fmt.Errorf("it has %q twice", t.name)
		}
		if seen[t.name] = true; t.name == safetensorsMetadata {
			_ = d.Decode(new(json.RawMessage))
			continue
		}
		if d.Decode(&t) != nil || t.Shape == nil || len(t.Offsets) != 2 || slices.ContainsFunc(t.Shape, func(n int64) bool { return n < 0 }) {
			return nil, fmt.Errorf("tensor %q lacks a proper dtype, shape or data_offsets", t.name)
		}
		tensors = append(tensors, t)
	}
	return tensors, nil
}

func damagedSafetensors(format string, args ...any) error {
	return fmt.Errorf("the safetensors header is damaged: %s; %s", fmt.Sprintf(format, args...), copyAgain)
}

// A tensorStream gives one tensor's bytes, and checks the length of the stream round them.
type tensorStream struct {
	r                     io.Reader
	at, start, end, total int64
}

func (s *tensorStream) Read(p []byte) (n int, err error) {
	switch {
	case s.at < s.start:
		err = s.skip(s.start - s.at)
	case s.at >= s.end:
		err = s.skip(s.total + 1 - s.at)
	}
	if err == nil && s.at < s.end {
		n, err = s.r.Read(p[:min(int64(len(p)), s.end-s.at)])
		s.at += int64(n)
	}
	if errors.Is(err, io.EOF) || s.at > s.total {
		err = cmp.Or(checkTensorBytes(s.at, s.total), io.EOF)
	}
	return n, err
}

func (s *tensorStream) skip(n int64) error {
	n, err := io.CopyN(io.Discard, s.r, n)
	s.at += n
	return err
}

func createSafetensors(w io.Writer, layout Layout, t Target) (encoder, error) {
	stored, name := dtypes[layout.Type], cmp.Or(layout.Array, defaultArrayName)
	if name == safetensorsMetadata {
		name = defaultArrayName
	}
	describe := func(shape []int64, size int64) string {
		return fmt.Sprintf(`{%s:{"dtype":"%s%d","shape":[%s],"data_offsets":[0,%d]}}`,
			appendJSONString(nil, []byte(name)), strings.ToUpper(string(rune(stored.kind))), 8*stored.size, joinIntegers(shape), size)
	}
	return newArrayEncoder(w, layout, t, func(shape []int64) []byte {
		size := int64(stored.size)
		for _, length := range shape {
			size *= length
		}
		// Spaces leave room for any number of rows, and align the values.
		room := (len(describe(slices.Concat([]int64{math.MaxInt64}, shape[1:]), math.MaxInt64)) + 7) &^ 7
		text := describe(shape, size)
		return append(binary.LittleEndian.AppendUint64(nil, uint64(room)), text+strings.Repeat(" ", room-len(text))...)
	})
}
