package table

import (
	"errors"
	"fmt"
	"os"
)

// A spool is a temporary file that stands in for a stream which cannot seek.
type spool struct {
	file     *os.File
	unlinked bool
}

func newSpool() (*spool, error) {
	f, err := os.CreateTemp("", "anstar-*.tmp")
	if err != nil {
		return nil, spoolError(err)
	}
	// Where an open file can lose its name, no way of ending leaves it behind.
	return &spool{file: f, unlinked: os.Remove(f.Name()) == nil}, nil
}

func (s *spool) Write(p []byte) (int, error) {
	n, err := s.file.Write(p)
	if err != nil {
		err = spoolError(err)
	}
	return n, err
}

func (s *spool) Close() error {
	err := s.file.Close()
	if !s.unlinked {
		err = errors.Join(err, os.Remove(s.file.Name()))
	}
	return err
}

func spoolError(err error) error {
	return fmt.Errorf("cannot hold the stream in a temporary file: %w; use a regular file, or set TMPDIR to a folder with room", err)
}
