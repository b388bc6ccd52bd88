package anstar_test

import (
	"slices"
	"testing"

	"github.com/anstar-go/anstar/internal/latticetest"
)

// checkBounds runs on the first rows of the input, with each slice against an
// unreadable page at one end and then at the other, in place and not.
func (c call[D, S]) checkBounds(t *testing.T, rowCounts []int) {
	sources, results := latticetest.NewGuarded[S](t, len(c.src)), latticetest.NewGuarded[D](t, len(c.src))
	blank := filled[D](len(c.src))
	for _, rows := range rowCounts {
		n := rows * c.lattice.Width()
		if n > len(c.src) {
			continue
		}
		check := func(how string, dst []D, src []S) {
			if err := c.f(c.lattice, dst, src); err != nil {
				t.Fatalf("%v: %d rows %s: %v", c, rows, how, err)
			}
			if err := c.mismatch(dst, c.want[:n]); err != nil {
				t.Fatalf("%s: %v", how, err)
			}
		}
		for _, at := range []struct {
			dst []D
			src []S
		}{{results.Head(n), sources.Tail(n)}, {results.Tail(n), sources.Head(n)}} {
			copy(at.dst, blank)
			copy(at.src, c.src)
			check("into another slice", at.dst, at.src)
			if !sameBits(at.src, c.src[:n]) {
				t.Fatalf("%v: a call on %d rows changed its input", c, rows)
			}
			if same, ok := any(at.src).([]D); ok {
				check("in place", same, at.src)
			}
		}
	}
}

func TestEveryRowCount(t *testing.T) {
	counts := sized(span(0, 40), []int{0, 1, 2, 7, 8, 9, 15, 16, 17})
	s := &suite{t: t}
	for _, l := range latticetest.OfWidth(sized(append(span(1, 17), 23, 24, 25, 32, 39), []int{1, 2, 3, 5, 8, 12, 13, 18, 23})...) {
		s.addEveryType(l, slices.Max(counts))
	}
	s.each(func(t *testing.T, c trial) { c.checkBounds(t, counts) })
}

func TestEveryTailOfARow(t *testing.T) {
	s := &suite{t: t}
	for _, l := range latticetest.OfWidth(sized(slices.Concat(span(18, 40), []int{63, 64, 65, 127, 128, 129}), nil)...) {
		s.addEveryType(l, tileRows)
	}
	for _, l := range latticetest.OfWidth(sized(span(257, 265), span(33, 40))...) {
		s.addEveryType(l, 2)
	}
	s.each(func(t *testing.T, c trial) { c.checkBounds(t, []int{1, 2, 3, 8, 9, 16, tileRows}) })
}

func TestRowCountsAcrossGroups(t *testing.T) {
	// The counts stop just short of, at and just past multiples of the likely group sizes.
	var counts []int
	for _, rows := range []int{48, 64, 80, 128, 160, 256, 512, 1024, 2048} {
		counts = append(counts, rows-1, rows, rows+1, rows+9)
	}
	s := &suite{t: t}
	for _, l := range latticetest.OfWidth(sized([]int{2, 3, 8, 13, 32}, []int{8})...) {
		s.addEveryType(l, sized(9000, 1400)/l.Width())
	}
	s.each(func(t *testing.T, c trial) { c.checkBounds(t, counts) })
}
