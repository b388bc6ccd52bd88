//go:build !unix

package cli

import (
	"errors"
	"os"
	"runtime"
	"syscall"
)

var interruptSignals = []os.Signal{os.Interrupt, syscall.SIGTERM}

// IgnoreSIGPIPE does nothing on a system without that signal.
func IgnoreSIGPIPE() {}

func isClosedPipe(err error) bool {
	if runtime.GOOS == "windows" {
		const errorBrokenPipe, errorNoData = syscall.Errno(109), syscall.Errno(232)
		if errors.Is(err, errorBrokenPipe) || errors.Is(err, errorNoData) {
			return true
		}
	}
	return errors.Is(err, syscall.EPIPE)
}

// dieOf ends the process with the status that a Unix shell gives for Ctrl-C.
func dieOf(os.Signal) { os.Exit(130) }
