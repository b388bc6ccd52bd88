//go:build cgo

// Command libanstar is the C library that anstar.h describes:
//
//	go build -buildmode=c-shared -o build/libanstar.so ./cmd/libanstar
//
// Each function of the header is in entry.c, which calls its Go half here.
package main

// #cgo LDFLAGS: -lm
// #include "anstar.h"
import "C"

import (
	"fmt"
	"os"
)

// The header's types, under names that files without cgo can use too.
type (
	status   = C.int
	failure  = C.anstar_error
	input    = C.anstar_input
	output   = C.anstar_output
	lattice  = C.anstar_lattice
	handle   = C.anstar_handle
	property = C.int
)

// main runs only if this is built as a program, as go install ./... does.
func main() {
	fmt.Fprintln(os.Stderr, "libanstar is a C library; build it with go build -buildmode=c-shared")
	os.Exit(2)
}
