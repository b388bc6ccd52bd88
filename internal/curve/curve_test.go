package curve

import (
	"math"
	"slices"
	"testing"
)

func TestSampleIsWholeOrEvenlySpread(t *testing.T) {
	for _, c := range []struct{ width, rows int }{{3, 1000}, {4, sampleValues / 4}, {50, 70_000}, {400_000, 9}} {
		s, row := NewSample(c.width), make([]float64, c.width)
		for i := range c.rows {
			row[0] = float64(i)
			s.Add(row)
		}
		rows, seen := s.Rows()
		if seen != int64(c.rows) || len(rows) > sampleValues {
			t.Fatalf("%v: saw %d rows and kept %d values", c, seen, len(rows))
		}
		if c.width*c.rows <= sampleValues && len(rows) != c.width*c.rows {
			t.Errorf("%v: kept %d values, want all", c, len(rows))
		}
		if last := rows[len(rows)-c.width]; rows[0] != 0 || last < 0.8*float64(c.rows) {
			t.Errorf("%v: the sample runs from row %v to row %v", c, rows[0], last)
		}
	}
}

func TestBounds(t *testing.T) {
	want := []float64{2, 1, 0.5, 0.2, 0.1, 0.05, 0.02, 0.01, 0.005, 0.002}
	if got := Bounds([]float64{0, 0, 3, 4, 0, 5, 5, 0, 4, 3}, 2); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	for _, rows := range [][]float64{{7}, {7, 7, 7}, {5e-324, 0, 0}, {1e308, -1e308, 0}, {math.NaN(), math.Inf(1), 2}} {
		if got := Bounds(rows, 1); len(got) != len(want) || !(got[len(got)-1] > 0) || math.IsInf(got[0], 0) {
			t.Errorf("%v: got %v", rows, got)
		}
	}
}

func TestPlanes(t *testing.T) {
	if got, want := planes([]int64{1, -1, 128, 0}, 2), []byte{2, 0, 1, 0, 0, 1, 0, 0}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
