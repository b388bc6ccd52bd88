package main

import (
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/anstar-go/anstar"
	"github.com/anstar-go/anstar/internal/kernel"
)

const (
	cColumn    = "C"
	copyColumn = "copy"
)

// A plan says how to measure.
type plan struct {
	programs   []string // in C
	kernels    []string
	rows       int // fewer let the branch predictor learn them, which flatters scalar code
	mostValues int
	passes     int // in a round
	rounds     int
}

// A result has the best nanoseconds for a row, by column.
type result struct {
	suite string
	n     int
	ns    map[string]float64
}

func timed(pass func() error) (time.Duration, error) {
	start := time.Now()
	err := pass()
	return time.Since(start), err
}

// measureInRounds comes back to each n after the others, so that a busy spell
// does not look like a step.
func (p plan) measureInRounds(s suite, dims []int) ([]result, error) {
	results := make([]result, len(dims))
	for range p.rounds {
		for i, n := range dims {
			r, err := p.measure(s, n)
			if err != nil {
				return nil, fmt.Errorf("%s at n = %d: %w", s.name, n, err)
			}
			for name, ns := range results[i].ns {
				r.ns[name] = min(r.ns[name], ns)
			}
			results[i] = r
		}
	}
	return results, nil
}

// measure runs the columns in turn, so that a busy spell slows them alike.
func (p plan) measure(s suite, n int) (r result, err error) {
	l, err := anstar.New(anstar.AnStar, n)
	if err != nil {
		return r, err
	}
	rows := max(min(p.rows, p.mostValues/l.Width()), 1)
	in := s.draw(l.Width(), rows)
	ours, theirs := s.call(l, in), make([]float64, len(in.floats))

	type column struct {
		name string
		time func() (time.Duration, error)
	}
	columns := []column{{copyColumn, func() (time.Duration, error) {
		return timed(func() error { copy(theirs, in.floats); return nil })
	}}}
	for _, name := range p.kernels {
		columns = append(columns, column{name, func() (time.Duration, error) {
			restore, _ := kernel.Use(name)
			defer restore()
			return timed(ours.pass)
		}})
	}
	var peers []*peer
	for _, program := range p.programs {
		c, err := startPeer(program, l.Width(), in.floats)
		if err != nil {
			return r, err
		}
		peers, columns = append(peers, c), append(columns, column{cColumn, c.timePass})
	}

	r = result{s.name, n, map[string]float64{}}
	// A column's passes are in a run, since the first pays for what another left in the cache.
	for _, c := range columns {
		for range p.passes {
			elapsed, err := c.time()
			if err != nil {
				return r, fmt.Errorf("%s: %w", c.name, err)
			}
			ns := float64(elapsed) / float64(rows)
			if best, ok := r.ns[c.name]; !ok || ns < best {
				r.ns[c.name] = ns
			}
		}
	}

	points, err := ours.points()
	for _, c := range peers {
		err = errors.Join(err, c.finish(theirs), checkAsClose(l.Width(), in.floats, points, theirs))
	}
	return r, err
}

// checkAsClose compares distances, since C settles ties in its own way.
func checkAsClose(width int, rows, ours, theirs []float64) error {
	for start := 0; start < len(rows); start += width {
		var a, b float64
		for i := start; i < start+width; i++ {
			a, b = a+(rows[i]-ours[i])*(rows[i]-ours[i]), b+(rows[i]-theirs[i])*(rows[i]-theirs[i])
		}
		if !(math.Abs(a-b) < 1e-4) {
			return fmt.Errorf("row %d: our squared distance is %g, and C's is %g", start/width, a, b)
		}
	}
	return nil
}
