//go:build unix

package latticetest

import (
	"runtime/debug"
	"testing"
	"unsafe"
)

func TestGuardsFault(t *testing.T) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	faults := func(s []float32, index int) (faulted bool) {
		defer func() { faulted = recover() != nil }()
		*(*float32)(unsafe.Add(unsafe.Pointer(&s[0]), 4*index))++
		return false
	}
	g := NewGuarded[float32](t, 5)
	if faults(g.Head(5), 0) || !faults(g.Head(5), -1) {
		t.Error("Head does not begin right after an unreadable page")
	}
	if faults(g.Tail(5), 4) || !faults(g.Tail(5), 5) {
		t.Error("Tail does not end at an unreadable page")
	}
}
