//go:build !unix

package latticetest

import (
	"testing"
	"unsafe"
)

// guardedBytes returns ordinary memory, aligned for any Value.
func guardedBytes(_ testing.TB, size int) []byte {
	words := make([]int64, (size+7)/8)
	return unsafe.Slice((*byte)(unsafe.Pointer(&words[0])), 8*len(words))
}
