package baseline

import (
	"fmt"
	"math"
	"sync"
	"unsafe"

	"github.com/anstar-go/anstar"
)

const (
	valueLimit   = 1 << 50 // that of anstar.Closest
	sumTolerance = 1e-5    // lets through rows that were centered in float32
)

// scratch is the working memory of a search. Each slice is as long as a row,
// and holds whatever the last search left in it.
type scratch struct {
	k, bestK             []float64 // integer vectors, whose projections are lattice points
	residual, bucketSum  []float64
	order                []ranked
	bucketOf, head, link []int32
	bucketCount          []int32
}

var scratchPool sync.Pool

func getScratch(width int) *scratch {
	if s, ok := scratchPool.Get().(*scratch); ok && len(s.k) == width {
		return s
	}
	floats := func() []float64 { return make([]float64, width) }
	ints := func() []int32 { return make([]int32, width) }
	return &scratch{
		k: floats(), bestK: floats(), residual: floats(), bucketSum: floats(),
		order:    make([]ranked, width),
		bucketOf: ints(), head: ints(), link: ints(), bucketCount: ints(),
	}
}

// eachRow checks the arguments and calls search for each row y of src and x of
// dst. A search may be given one slice as both.
func eachRow(l anstar.Lattice, dst, src []float64, search func(x, y []float64, s *scratch)) error {
	if err := checkShape(l, dst, src); err != nil {
		return err
	}
	width := l.Width()
	s := getScratch(width)
	defer scratchPool.Put(s)
	for start := 0; start < len(src); start += width {
		y := src[start:][:width]
		var sum, size float64
		for _, v := range y {
			sum += v
			size += math.Abs(v)
		}
		if plain := size < valueLimit && math.Abs(sum) <= sumTolerance; !plain {
			if col, err := checkRow(y, sum, size); err != nil {
				return &anstar.RowError{Row: start / width, Col: col, Err: err}
			}
		}
		search(dst[start:][:width], y, s)
	}
	return nil
}

// checkRow finds the fault, if any, of a row whose values add up to sum, and
// their magnitudes to size.
func checkRow(y []float64, sum, size float64) (col int, err error) {
	for j, v := range y {
		switch {
		case math.IsNaN(v) || math.IsInf(v, 0):
			return j, fmt.Errorf("%v is %w", v, anstar.ErrNotFinite)
		case math.Abs(v) >= valueLimit:
			return j, fmt.Errorf("%v is %w: the magnitude must be below 2^50", v, anstar.ErrRange)
		}
	}
	if math.Abs(sum) > sumTolerance+float64(len(y))*0x1p-52*size {
		return -1, fmt.Errorf("the sum %v is %w: it must be zero; subtract the mean, or use anstar.Closest",
			sum, anstar.ErrRange)
	}
	return 0, nil
}

func checkShape(l anstar.Lattice, dst, src []float64) error {
	switch {
	case l == anstar.Lattice{}:
		return fmt.Errorf("baseline: %w: the zero Lattice; use anstar.New or anstar.Parse", anstar.ErrShape)
	case l.Family() != anstar.AnStar:
		return fmt.Errorf("baseline: %w: %v is not an A_n^*; use anstar.Closest", anstar.ErrRange, l)
	case len(dst) != len(src):
		return fmt.Errorf("baseline: %w: dst has %d values and src has %d", anstar.ErrShape, len(dst), len(src))
	case len(src)%l.Width() != 0:
		return fmt.Errorf("baseline: %w: src has %d values, and a row of %v has %d", anstar.ErrShape, len(src), l, l.Width())
	case overlapsPartly(dst, src):
		return fmt.Errorf("baseline: %w: dst and src overlap without being the same slice", anstar.ErrShape)
	}
	return nil
}

// overlapsPartly reports whether slices of one length share some values but not all.
func overlapsPartly(a, b []float64) bool {
	if len(a) == 0 {
		return false
	}
	p, q := uintptr(unsafe.Pointer(&a[0])), uintptr(unsafe.Pointer(&b[0]))
	return p != q && max(p, q)-min(p, q) < uintptr(len(a))*unsafe.Sizeof(a[0])
}
