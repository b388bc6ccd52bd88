//go:build cgo

package main

// #include "anstar.h"
import "C"

import (
	"sync"
	"sync/atomic"
)

// An object is what a handle stands for.
type object interface {
	get(p property, dst buffer) error
}

// Numbers are never used twice, so a stale handle is always caught.
var (
	objects    sync.Map
	lastHandle atomic.Uint64
)

// create does the work of a function whose name ends in _new.
func create(h *handle, e *failure, build func() object) status {
	return guard(e, func() error {
		*result("the pointer to the handle", h) = 0
		o := build()
		*h = handle(lastHandle.Add(1))
		objects.Store(*h, o)
		return nil
	})
}

func lookUp[T any](h handle, what string) T {
	found, _ := objects.Load(h)
	o, ok := found.(T)
	if !ok {
		panic(refuse("handle %d is not %s, or has been freed", h, what))
	}
	return o
}

//export goFree
func goFree(h C.anstar_handle, e *C.anstar_error) C.int {
	return guard(e, func() error {
		if _, found := objects.LoadAndDelete(h); !found && h != 0 {
			return refuse("handle %d was never made, or has been freed", h).error
		}
		return nil
	})
}

//export goGet
func goGet(h C.anstar_handle, p C.int, dst C.anstar_output, e *C.anstar_error) C.int {
	return guard(e, func() error { return lookUp[object](h, "a handle").get(p, out("dst", dst)) })
}

// put writes the value of a property.
func put[T element](dst buffer, values ...T) error {
	copy(exactly[T](dst, int64(len(values))), values)
	return nil
}

func errNoProperty(owner string, p property) error {
	return refuse("a %s has no property %d", owner, p).error
}
