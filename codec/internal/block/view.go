package block

import (
	"math"
	"slices"
)

// A view is some of the rows of a block.
type view struct {
	values []float64
	width  int
	picks  []int32
}

func viewOf(values []float64, width int, picks []int32) view {
	picks = resize(picks, len(values)/width)
	for i := range picks {
		picks[i] = int32(i)
	}
	return view{values, width, picks}
}

func (v view) rows() int           { return len(v.picks) }
func (v view) size() int           { return len(v.picks) * v.width }
func (v view) row(i int) []float64 { return rowOf(v.values, int(v.picks[i]), v.width) }
func (v view) at(i, j int) float64 { return v.values[int(v.picks[i])*v.width+j] }

func (v view) with(picks []int32) view { return view{v.values, v.width, picks} }

// scatter returns the ith of n places below total: one in each nth, but out of
// step with any period that the data may have.
func scatter(i, n, total int) int {
	start, end := int64(i)*int64(total)/int64(n), int64(i+1)*int64(total)/int64(n)
	return int(start + int64(mix(mix(0, int64(i)), 0)>>40)*(end-start)>>24)
}

// scattered returns at most n rows, from all over the view.
func (v view) scattered(n int) view {
	if n >= v.rows() {
		return v
	}
	picks := make([]int32, n)
	for i := range picks {
		picks[i] = v.picks[scatter(i, n, v.rows())]
	}
	return v.with(picks)
}

// runs returns at most n rows, in a few runs from all over the view.
func (v view) runs(n int) view {
	if n >= v.rows() {
		return v
	}
	count := min(max(n/128, 1), 8)
	length, stride := n/count, v.rows()/count
	var picks []int32
	for i := range count {
		// Each half of the sample reaches across the view.
		start := (2*i%count+2*i/count*(1-count%2))*stride + (stride-length)/2
		picks = append(picks, v.picks[start:start+length]...)
	}
	return v.with(picks)
}

// median reorders values.
func median[T int64 | float64](values []T) T {
	slices.Sort(values)
	return values[len(values)/2]
}

// log2 is right to within 0.002, and the same on every CPU. v is positive.
func log2(v float64) float64 {
	b := math.Float64bits(v)
	f := math.Float64frombits(b<<12>>12|1023<<52) - 1
	bend := float64(float64(f*(1-f)) * (0.4229 - float64(0.1565*f)))
	return float64(int(b>>52)-1023) + f + bend
}

// surprise is the entropy of a flag that is set with the probability p.
func surprise(p float64) float64 {
	if p <= 0 || p >= 1 {
		return 0
	}
	return -float64(p*log2(p)) - float64((1-p)*log2(1-p))
}

// whole rounds v to an integer. Unlike a conversion, it is the same on every CPU
// for any v.
func whole(v float64) int64 {
	const most = 1 << 62
	if !(math.Abs(v) < most) {
		return 0
	}
	return int64(math.Floor(v + 0.5))
}

func square(v float64) float64 { return float64(v * v) }
