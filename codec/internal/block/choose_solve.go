package block

import (
	"math"
	"slices"
)

// A regression is a least-squares problem: the covariances of some taps, and in
// the last row and column of the value that they foretell, in squared cells.
type regression struct {
	taps       int
	covariance []float64
	means      []float64

	factor, left []float64
	order        []int
}

// roundingNoise is the variance that quantizing adds to every value.
const roundingNoise = 1.0 / 12

func (r *regression) reset(taps int) {
	r.taps, r.covariance, r.means = taps, resize(r.covariance, (taps+1)*(taps+1)), resize(r.means, taps+1)
}

func (r *regression) set(a, b int, v float64) {
	r.covariance[a*(r.taps+1)+b], r.covariance[b*(r.taps+1)+a] = v, v
}

// solve returns the taps' weights, as multiples of 2^drop, and the variance that
// is left. The covariances come from that many samples, and the filter is to code
// that many values, which decides how many taps, and how many digits, will pay.
func (r *regression) solve(samples, values int) (weights []int64, drop int, variance float64) {
	// Cholesky's method, taking next the tap that explains most.
	n, size := r.taps, r.taps+1
	r.factor, r.left, r.order = resize(r.factor, size*size), resize(r.left, 2*size), r.order[:0]
	own, shared := r.left[:size], r.left[size:]
	for a := range size {
		own[a], shared[a] = r.covariance[a*size+a]+roundingNoise, r.covariance[a*size+n]
	}
	worth := 7/float64(values) + 1.5/float64(samples)
	for step := range min(n, samples/4) {
		pick, most := -1, own[n]*worth
		for a := range n {
			if own[a] > r.covariance[a*size+a]*0x1p-40 && square(shared[a]) > most*own[a] {
				pick, most = a, square(shared[a])/own[a]
			}
		}
		if pick < 0 {
			break
		}
		root := math.Sqrt(own[pick])
		pivot := r.factor[pick*size:][:step]
		r.factor[pick*size+step], own[pick] = root, 0
		target := shared[pick] / root
		r.factor[n*size+step], own[n] = target, max(own[n]-square(target), roundingNoise)
		for a := range n {
			if own[a] > 0 {
				v := (r.covariance[a*size+pick] - dot(r.factor[a*size:][:step], pivot)) / root
				r.factor[a*size+step] = v
				own[a], shared[a] = own[a]-square(v), shared[a]-float64(v*target)
			}
		}
		r.order = append(r.order, pick)
	}
	weights, variance = make([]int64, n), own[n]
	if len(r.order) == 0 {
		return weights, 0, variance
	}

	roots := own[:len(r.order)]
	for step, a := range r.order {
		roots[step] = r.factor[a*size+step]
	}
	fine := math.Sqrt(variance*12/float64(values)) / median(roots)
	fine = min(fine, math.Sqrt(variance)/(2*slices.Max(roots)))
	drop = int(min(max(whole(log2(fine))+weightBits, 0), weightBits))

	// Each weight makes up for the rounding of those after it.
	unit := float64(int64(1)<<drop) / (1 << weightBits)
	for step, a := range slices.Backward(r.order) {
		rest := r.factor[n*size+step]
		for _, b := range r.order[step+1:] {
			rest -= float64(r.factor[b*size+step] * weightOf(weights[b]))
		}
		weights[a] = whole(rest/r.factor[a*size+step]/unit) << drop
	}
	return weights, drop, variance
}

func weightOf(w int64) float64 { return float64(float64(w) / (1 << weightBits)) }

// bias returns what the weights leave of the value's mean.
func (r *regression) bias(weights []int64) float64 {
	bias := r.means[r.taps]
	for a, w := range weights {
		bias -= float64(weightOf(w) * r.means[a])
	}
	return bias
}

func dot(a, b []float64) float64 {
	var s0, s1, s2, s3 float64
	b, i := b[:len(a)], 0
	for ; i+8 <= len(a); i += 8 {
		a, b := (*[8]float64)(a[i:i+8]), (*[8]float64)(b[i:i+8])
		s0 += float64(a[0]*b[0]) + float64(a[4]*b[4])
		s1 += float64(a[1]*b[1]) + float64(a[5]*b[5])
		s2 += float64(a[2]*b[2]) + float64(a[6]*b[6])
		s3 += float64(a[3]*b[3]) + float64(a[7]*b[7])
	}
	for ; i < len(a); i++ {
		s0 += float64(a[i] * b[i])
	}
	return s0 + s1 + s2 + s3
}

// center takes the weighted mean from values, and returns it. It leaves them
// times roots, the weights' square roots, whose squares sum to 1.
func center(values, roots []float64) (mean float64) {
	for i, root := range roots[:len(values)] {
		mean += float64(values[i] * square(root))
	}
	for i, root := range roots[:len(values)] {
		values[i] = (values[i] - mean) * root
	}
	return mean
}

func normalize(roots []float64) {
	norm := math.Sqrt(dot(roots, roots))
	for i := range roots {
		roots[i] /= norm
	}
}
