package kernel

import (
	"os"
	"slices"
)

//go:generate go run ../kernelgen

// An isa is the instruction set of a kernel.
type isa uint8

const (
	portable isa = iota
	neon
	avx2
	avx512
)

// names is in rising order of preference.
var names = [...]string{portable: "portable", neon: "neon", avx2: "avx2", avx512: "avx512"}

var active isa

func init() {
	if _, ok := Use(os.Getenv("ANSTAR_KERNEL")); ok {
		return
	}
	best := avx512
	for !best.available() {
		best--
	}
	activate(best)
}

func activate(i isa) {
	active = i
	prepareSingleRows()
}

// Names lists the kernels, slowest first, whether or not they can run here.
func Names() []string { return slices.Clone(names[:]) }

// Available lists the kernels that can run here, slowest first.
func Available() (usable []string) {
	for i, name := range names {
		if isa(i).available() {
			usable = append(usable, name)
		}
	}
	return usable
}

// Name returns the name of the kernel in use.
func Name() string { return names[active] }

// Use switches to a kernel, if the CPU and the build have it. It is for tests
// and benchmarks, and must not run beside a search.
func Use(name string) (restore func(), ok bool) {
	before := active
	i := slices.Index(names[:], name)
	if ok = i >= 0 && isa(i).available(); ok {
		activate(isa(i))
	}
	return func() { activate(before) }, ok
}
