package cli

import (
	"strings"
	"testing"

	"github.com/vbauerster/mpb/v8"

	"github.com/anstar-go/anstar/internal/table"
)

// A screen shows text as a terminal does, as far as a progress bar needs.
type screen struct {
	text  string
	drawn chan struct{}
}

func (s *screen) Write(p []byte) (int, error) {
	const eraseLine = "\x1b[1A\x1b[J"
	for i, part := range strings.Split(string(p), eraseLine) {
		if i > 0 {
			s.text = s.text[:strings.LastIndexByte(strings.TrimSuffix(s.text, "\n"), '\n')+1]
		}
		s.text += part
	}
	if strings.Contains(s.text, "rows") {
		select {
		case s.drawn <- struct{}{}:
		default:
		}
	}
	return len(p), nil
}

func TestProgressLeavesOnlyTheNotes(t *testing.T) {
	r, err := table.NewReader("in", strings.NewReader("1,2\n"), table.Options{})
	if err != nil {
		t.Fatal(err)
	}
	s := &screen{drawn: make(chan struct{}, 1)}
	a := &app{stderr: s, notes: &noteWriter{w: s}}
	quit := make(chan struct{})
	go func() {
		<-s.drawn
		a.note("during")
		close(quit)
	}()
	a.drawProgress(r, quit, mpb.ForceTTY(), mpb.WithAutoRefresh())
	a.note("after")
	if want := "anstar: during\nanstar: after\n"; s.text != want {
		t.Errorf("the screen shows %q, want %q", s.text, want)
	}
}
