package cli

import (
	"os"
	"os/signal"
	"sync"
)

// An interruptGuard removes a temporary file if a signal ends the process. It
// acts from its own goroutine, since the command may be blocked in a read.
type interruptGuard struct {
	mu      sync.Mutex
	signals chan os.Signal
	done    chan struct{}
}

func removeOnInterrupt(path string) *interruptGuard {
	g := &interruptGuard{signals: make(chan os.Signal, 1), done: make(chan struct{})}
	for _, sig := range interruptSignals {
		if !signal.Ignored(sig) { // as under nohup
			signal.Notify(g.signals, sig)
		}
	}
	go func() {
		defer close(g.done)
		if sig, ok := <-g.signals; ok {
			g.mu.Lock() // for good: the file must not be created or renamed now
			_ = os.Remove(path)
			dieOf(sig)
		}
	}()
	return g
}

// do runs f, unless the process is already on its way out.
func (g *interruptGuard) do(f func() error) error {
	g.mu.Lock()
	defer g.mu.Unlock()
	return f()
}

// stop ends the watch. It does not return if a signal has come.
func (g *interruptGuard) stop() {
	signal.Stop(g.signals)
	close(g.signals)
	<-g.done
}
