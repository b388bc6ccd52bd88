package simplex

import (
	"fmt"
	"math"
	"sync"
	"unsafe"

	"github.com/anstar-go/anstar"
)

// Weight is the type of an input value: a probability or a count.
type Weight interface{ float32 | float64 | int64 }

// Quantize writes to dst the distribution that c has for each row of src. It is
// [Index] followed by [Point].
func Quantize[F anstar.Float, W Weight](c Codebook, dst []F, src []W) error {
	if err := checkOutput(c, dst, src); err != nil {
		return err
	}
	return eachRow(c, len(src), func(s *scratch, start, end int) *anstar.RowError {
		fault := search(c, s, s.index, src[start:end])
		if fault == nil {
			writePoint(c, dst[start:end], s.index)
		}
		return fault
	})
}

// Index writes to dst the codeword nearest each row of src.
func Index[W Weight](c Codebook, dst []int64, src []W) error {
	if err := checkShape(c, dst, src); err != nil {
		return err
	}
	return eachRow(c, len(src), func(s *scratch, start, end int) *anstar.RowError {
		return search(c, s, dst[start:end], src[start:end])
	})
}

// Point writes to dst the distribution that each row of index stands for. A row
// that is no codeword gives [anstar.ErrNotInLattice]. If c is too fine for its
// bound to hold in float32, that type gives [anstar.ErrRange].
func Point[F anstar.Float](c Codebook, dst []F, index []int64) error {
	if err := checkOutput(c, dst, index); err != nil {
		return err
	}
	return eachRow(c, len(index), func(_ *scratch, start, end int) *anstar.RowError {
		fault := c.checkCodeword(index[start:end])
		if fault == nil {
			writePoint(c, dst[start:end], index[start:end])
		}
		return fault
	})
}

// Distance writes to dst, which has one value for each row, the L2 distance from
// each row of points to the distribution that the same row of src stands for.
// dst must not overlap either.
func Distance[F anstar.Float, W Weight](c Codebook, dst []float64, points []F, src []W) error {
	if err := checkShape(c, points, src); err != nil {
		return err
	}
	width := c.Width()
	if len(dst) != len(src)/width {
		return fmt.Errorf("simplex: %w: dst has %d values and the input has %d rows", anstar.ErrShape, len(dst), len(src)/width)
	}
	if overlap(dst, points) || overlap(dst, src) {
		return fmt.Errorf("simplex: %w: dst overlaps the input", anstar.ErrShape)
	}
	return eachRow(c, len(src), func(s *scratch, start, end int) *anstar.RowError {
		total, fault := countsOf(s.counts, src[start:end])
		if fault != nil {
			return fault
		}
		squares := 0.0
		for j, v := range points[start:end] {
			d := float64(v) - float64(s.counts[j])/float64(total)
			if math.IsNaN(d) || math.IsInf(d, 0) {
				return notFinite(j, float64(v))
			}
			squares += float64(d * d)
		}
		dst[start/width] = math.Sqrt(squares)
		return nil
	})
}

// A scratch holds one row in each of its slices.
type scratch struct{ counts, index []int64 }

var scratches = sync.Pool{New: func() any { return new(scratch) }}

// eachRow calls do with the limits of each row, and gives a fault its row's number.
func eachRow(c Codebook, values int, do func(s *scratch, start, end int) *anstar.RowError) error {
	s, width := scratches.Get().(*scratch), c.Width()
	defer scratches.Put(s)
	if cap(s.counts) < width {
		s.counts, s.index = make([]int64, width), make([]int64, width)
	}
	s.counts, s.index = s.counts[:width], s.index[:width]
	for start := 0; start < values; start += width {
		if fault := do(s, start, start+width); fault != nil {
			fault.Row = start / width
			return fault
		}
	}
	return nil
}

var errNoCodebook = fmt.Errorf("simplex: %w: the zero Codebook has no codewords; use New or ForBits", anstar.ErrShape)

func checkOutput[F anstar.Float, S Weight](c Codebook, dst []F, src []S) error {
	if err := checkShape(c, dst, src); err != nil {
		return err
	}
	if unsafe.Sizeof(F(0)) == 4 && !c.allowsFloat32() {
		return fmt.Errorf("simplex: bound %.3g is %w for float32: write float64, or use a bound of at least 1e-6",
			c.MaxError(), anstar.ErrRange)
	}
	return nil
}

func checkShape[D, S Weight](c Codebook, dst []D, src []S) error {
	switch width := c.Width(); {
	case width == 0:
		return errNoCodebook
	case len(dst) != len(src):
		return fmt.Errorf("simplex: %w: the slices have %d and %d values", anstar.ErrShape, len(dst), len(src))
	case len(src)%width != 0:
		return fmt.Errorf("simplex: %w: %d values are not whole rows of %d", anstar.ErrShape, len(src), width)
	case overlap(dst, src) && extentOf(dst) != extentOf(src):
		return fmt.Errorf("simplex: %w: the slices overlap without being the same", anstar.ErrShape)
	}
	return nil
}

// An extent is the memory of a slice.
type extent struct{ start, end uintptr }

func extentOf[T Weight](s []T) extent {
	start := uintptr(unsafe.Pointer(unsafe.SliceData(s)))
	return extent{start, start + uintptr(len(s))*unsafe.Sizeof(T(0))}
}

func overlap[A, B Weight](a []A, b []B) bool {
	x, y := extentOf(a), extentOf(b)
	return x.start < y.end && y.start < x.end
}
