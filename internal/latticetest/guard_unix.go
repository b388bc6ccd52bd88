//go:build unix

package latticetest

import (
	"os"
	"testing"

	"golang.org/x/sys/unix"
)

// guardedBytes returns whole pages, of at least size bytes, between two unreadable ones.
func guardedBytes(tb testing.TB, size int) []byte {
	tb.Helper()
	page := os.Getpagesize()
	size = (size + page - 1) / page * page
	mapping, err := unix.Mmap(-1, 0, size+2*page, unix.PROT_NONE, unix.MAP_ANON|unix.MAP_PRIVATE)
	if err != nil {
		tb.Fatalf("mapping a guarded buffer: %v", err)
	}
	tb.Cleanup(func() {
		if err := unix.Munmap(mapping); err != nil {
			tb.Errorf("unmapping a guarded buffer: %v", err)
		}
	})
	inside := mapping[page : page+size]
	if err := unix.Mprotect(inside, unix.PROT_READ|unix.PROT_WRITE); err != nil {
		tb.Fatalf("opening a guarded buffer: %v", err)
	}
	return inside
}
