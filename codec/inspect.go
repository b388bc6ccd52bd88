package codec

import (
	"errors"
	"io"

	"github.com/anstar-go/anstar/codec/internal/block"
)

// Info describes a file.
type Info struct {
	Header
	Version     int // of the format
	Rows, Bytes int64

	// Methods has the number of blocks that use each grid and model, under names
	// for people to read, such as "anstar, linear".
	Methods map[string]int64
}

// Inspect reads a whole file and verifies its checksums, but decodes no rows.
func Inspect(in io.Reader) (Info, error) {
	s, err := newScanner(in)
	if err != nil {
		return Info{}, err
	}
	methods := map[string]int64{}
	for {
		h, body, err := s.next()
		if errors.Is(err, io.EOF) {
			return Info{s.header, version, s.total, s.offset, methods}, nil
		}
		if err != nil {
			return Info{}, err
		}
		_, values := splitBody(&s.header, body)
		name, err := block.Describe(values)
		if err != nil {
			return Info{}, corruptf("%s breaks the format", h.name())
		}
		methods[name]++
	}
}
