package cli

import (
	"io"
	"sync"
	"time"

	"github.com/vbauerster/mpb/v8"
	"github.com/vbauerster/mpb/v8/decor"

	"github.com/anstar-go/anstar/internal/table"
)

// showProgress draws r's progress on standard error, if that is a terminal and
// the work is long, until stop is called.
func (a *app) showProgress(r *table.Reader) (stop func()) {
	if a.quiet || a.outputMayShow || !isTerminal(a.stderr) {
		return func() {}
	}
	quit, gone := make(chan struct{}), make(chan struct{})
	go func() {
		defer close(gone)
		const longWork = 500 * time.Millisecond
		select {
		case <-quit:
		case <-time.After(longWork):
			a.drawProgress(r, quit)
		}
	}()
	return func() {
		close(quit)
		<-gone
	}
}

func (a *app) drawProgress(r *table.Reader, quit <-chan struct{}, options ...mpb.ContainerOption) {
	rowCount := decor.Any(func(decor.Statistics) string {
		rows, _ := r.Progress()
		return table.Count(rows, "row") + " "
	})
	const steps = 1000
	progress := mpb.New(append(options, mpb.WithOutput(a.stderr), mpb.WithWidth(40))...)
	var bar *mpb.Bar
	if _, share := r.Progress(); share >= 0 {
		bar = progress.AddBar(steps, mpb.PrependDecorators(rowCount), mpb.AppendDecorators(decor.Percentage()))
	} else if isTerminal(a.stdin) {
		progress.Wait() // the rows are being typed
		return
	} else {
		bar = progress.AddSpinner(steps, mpb.PrependDecorators(rowCount), mpb.BarWidth(1))
	}
	defer progress.Wait()
	defer bar.Abort(true)    // takes the bar off the screen
	a.notes.sendTo(progress) // which writes above the bar
	defer a.notes.sendTo(a.stderr)
	for tick := time.Tick(100 * time.Millisecond); ; {
		_, share := r.Progress()
		bar.SetCurrent(int64(min(max(share, 0)*steps, steps-1))) // a full bar would stay
		select {
		case <-quit:
			return
		case <-tick:
		}
	}
}

// A noteWriter takes lines from any goroutine.
type noteWriter struct {
	mu sync.Mutex
	w  io.Writer
}

func (n *noteWriter) Write(p []byte) (int, error) {
	n.mu.Lock()
	defer n.mu.Unlock()
	return n.w.Write(p)
}

func (n *noteWriter) sendTo(w io.Writer) {
	n.mu.Lock()
	defer n.mu.Unlock()
	n.w = w
}
