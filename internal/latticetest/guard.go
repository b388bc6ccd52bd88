package latticetest

import (
	"testing"
	"unsafe"
)

// A Value is an element of a row.
type Value interface{ float32 | float64 | int64 }

// A Guarded is memory between two unreadable pages, where the system has them,
// so that code which strays out of a slice at either end crashes.
type Guarded[T Value] struct{ all []T }

// NewGuarded returns room for at least n values, which lasts until the test ends.
func NewGuarded[T Value](tb testing.TB, n int) Guarded[T] {
	tb.Helper()
	size := int(unsafe.Sizeof(T(0)))
	memory := guardedBytes(tb, max(n, 1)*size)
	return Guarded[T]{unsafe.Slice((*T)(unsafe.Pointer(&memory[0])), len(memory)/size)}
}

// Head returns the n values that follow the first unreadable page.
func (g Guarded[T]) Head(n int) []T { return g.all[:n:n] }

// Tail returns the n values that end at the second unreadable page.
func (g Guarded[T]) Tail(n int) []T { return g.all[len(g.all)-n:] }
