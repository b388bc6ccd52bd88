//go:build !purego

package kernel

import "golang.org/x/sys/cpu"

func (i isa) available() bool {
	switch x := &cpu.X86; i {
	case avx2:
		return x.HasAVX2 && x.HasFMA
	case avx512:
		return avx2.available() && x.HasAVX512F && x.HasAVX512DQ && x.HasAVX512VL
	}
	return i == portable
}
