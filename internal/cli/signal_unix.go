//go:build unix

package cli

import (
	"errors"
	"os"
	"os/signal"
	"syscall"
	"time"
)

var interruptSignals = []os.Signal{syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP}

// IgnoreSIGPIPE makes a closed standard output an error that Run can see, so
// that it cleans up and ends as it does for any other closed pipe.
func IgnoreSIGPIPE() { signal.Ignore(syscall.SIGPIPE) }

func isClosedPipe(err error) bool { return errors.Is(err, syscall.EPIPE) }

// dieOf ends the process by sig itself, which tells a shell to stop its loop too.
func dieOf(sig os.Signal) {
	number := sig.(syscall.Signal)
	signal.Reset(sig)
	_ = syscall.Kill(os.Getpid(), number)
	time.Sleep(time.Second) // delivery is not immediate
	os.Exit(128 + int(number))
}
