package curve

import "slices"

// sampleValues is as much as one block of the compressor holds.
const sampleValues = 1 << 20

// A Sample keeps all of a short stream of rows. Of a long one it keeps evenly
// spaced runs, within which a row still follows its neighbor.
type Sample struct {
	width, runRows int
	runs           [][]float64
	seen           int64 // rows
	stride         int64 // one run in this many is kept
}

// NewSample returns an empty sample.
func NewSample(width int) *Sample {
	return &Sample{width: width, runRows: max(sampleValues/16/width, 1), stride: 1}
}

// Add takes in whole rows.
func (s *Sample) Add(rows []float64) {
	for row := range slices.Chunk(rows, s.width) {
		run, first := s.seen/int64(s.runRows), s.seen%int64(s.runRows) == 0
		if s.seen++; first && run%s.stride == 0 && len(s.runs) >= max(sampleValues/(s.runRows*s.width), 2) {
			s.thin()
		}
		if run%s.stride != 0 {
			continue
		}
		if first {
			s.runs = append(s.runs, nil)
		}
		last := &s.runs[len(s.runs)-1]
		*last = append(*last, row...)
	}
}

func (s *Sample) thin() {
	var kept [][]float64
	for pair := range slices.Chunk(s.runs, 2) {
		kept = append(kept, pair[0])
	}
	s.runs, s.stride = kept, 2*s.stride
}

// Rows returns the rows that were kept, and how many were seen.
func (s *Sample) Rows() (rows []float64, seen int64) { return slices.Concat(s.runs...), s.seen }
