// Package curve measures compressed size against error, beside rounding + zstd.
package curve

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"sync"

	"github.com/anstar-go/anstar/codec"
)

// A Point is what one bound gives. Sizes are bits for each row.
type Point struct {
	Bound    float64 `json:"max_error"`
	Bits     float64 `json:"bits_per_row"`
	Ratio    float64 `json:"ratio"`
	PeerBits float64 `json:"zstd_bits_per_row"`
	Worst    float64 `json:"worst_error"`
	Mean     float64 `json:"mean_error"`
	RMSE     float64 `json:"rmse"`
}

// Measure compresses the rows with h at each of the bounds.
func Measure(h codec.Header, rows, bounds []float64, threads int) ([]Point, error) {
	const mostThreads = 4 // each holds a block, and the tables of zstd
	points, faults := make([]Point, len(bounds)), make([]error, len(bounds))
	turns := make(chan struct{}, min(threads, mostThreads))
	var group sync.WaitGroup
	for i, bound := range bounds {
		turns <- struct{}{}
		group.Go(func() {
			points[i], faults[i] = measure(h, rows, bound)
			<-turns
		})
	}
	group.Wait()
	for _, err := range faults {
		if err != nil {
			return nil, err
		}
	}
	return points, nil
}

func measure(h codec.Header, rows []float64, bound float64) (Point, error) {
	h.Bound = bound
	w, err := codec.NewWriter(io.Discard, h, codec.WriteOptions{Threads: 1})
	if err != nil {
		return Point{}, err
	}
	if err := errors.Join(w.WriteFloat64(rows, nil), w.Close()); err != nil {
		return Point{}, err
	}
	peer, err := PeerBytes(rows, h.Width, bound)
	s, valueBits := w.Stats(), 64.0
	if h.Float32 {
		valueBits = 32
	}
	bits := 8 * float64(s.Bytes) / float64(s.Rows)
	return Point{bound, bits, valueBits * float64(h.Width) / bits, 8 * float64(peer) / float64(s.Rows), s.WorstError, s.MeanError, s.RMSE}, err
}

// Bounds returns round bounds over three decades, falling from about half the
// usual distance between two rows.
func Bounds(rows []float64, width int) []float64 {
	const count = 10
	top := min(max(spread(rows, width)/2, 1e-290), 1e290)
	var bounds []float64
	for exp := int(math.Log10(top)) + 1; len(bounds) < count; exp-- {
		for _, digit := range []int{5, 2, 1} {
			// Parsing gives the float that a user would type.
			if bound, _ := strconv.ParseFloat(fmt.Sprintf("%de%d", digit, exp), 64); bound <= top && len(bounds) < count {
				bounds = append(bounds, bound)
			}
		}
	}
	return bounds
}

// spread returns the median distance between rows that differ and are finite, or 1.
func spread(rows []float64, width int) float64 {
	const mostPairs = 1024
	var distances []float64
	n := len(rows) / width
	for i := 0; i < n; i += n/mostPairs + 1 {
		other, distance := rows[(i+n/3+i%7+1)%n*width:], 0.0
		for j, v := range rows[i*width:][:width] {
			distance = math.Hypot(distance, v-other[j])
		}
		if distance > 0 && !math.IsInf(distance, 0) {
			distances = append(distances, distance)
		}
	}
	if len(distances) == 0 {
		return 1
	}
	slices.Sort(distances)
	return distances[len(distances)/2]
}
