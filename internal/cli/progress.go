package cli

import (
	"time"

	"github.com/vbauerster/mpb/v8"
	"github.com/vbauerster/mpb/v8/decor"

	"github.com/anstar-go/anstar/internal/table"
)

// showProgress draws r's progress on standard error, if that is a terminal and
// the work is long, until stop is called.
func (a *app) showProgress(r *table.Reader) (stop func()) {
	if a.quiet || !isTerminal(a.stderr) {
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

func (a *app) drawProgress(r *table.Reader, quit <-chan struct{}) {
	rowCount := decor.Any(func(decor.Statistics) string {
		rows, _ := r.Progress()
		return table.Count(rows, "row") + " "
	})
	const steps = 1000
	progress := mpb.New(mpb.WithOutput(a.stderr), mpb.WithWidth(40))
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
	defer bar.Abort(true) // takes the bar off the screen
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
