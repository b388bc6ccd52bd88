package codec

import (
	"errors"
	"fmt"
)

// Causes of errors, for [errors.Is]. Bad arguments give anstar.ErrShape or
// anstar.ErrRange.
var (
	// ErrFormat is for a stream that does not start as an .anz file does.
	ErrFormat = errors.New("not an .anz file")

	// ErrVersion is for a file of a later version of the format.
	ErrVersion = errors.New("a newer version of the .anz format")

	// ErrCorrupt is for a file that is cut short or damaged.
	ErrCorrupt = errors.New("the file is damaged")

	// ErrPrecision is for rows that float32 cannot hold within the bound.
	ErrPrecision = errors.New("float32 cannot keep the bound")
)

func corruptf(format string, args ...any) error {
	return fmt.Errorf("%w: %s", ErrCorrupt, fmt.Sprintf(format, args...))
}
