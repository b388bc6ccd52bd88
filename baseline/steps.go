package baseline

import "math"

// round returns the nearest integer. It is exact and, on most CPUs, one
// instruction. A half may go either way, so y - round(y) is in [-1/2, 1/2].
func round(y float64) float64 { return math.RoundToEven(y) }

// bucket returns the paper's ceil(N(1/2 - z)), less 1 to count from 0. The
// residual z = 1/2, which the paper rules out, joins the first bucket.
func bucket(z, width float64) int {
	return max(int(math.Ceil(width*(0.5-z))), 1) - 1
}

// project writes k less its mean to x.
func project(x, k []float64) {
	var sum int64 // exact, where a sum of large floats is not
	for _, v := range k {
		sum += int64(v)
	}
	mean := float64(sum) / float64(len(k))
	for j, v := range k[:len(x)] {
		x[j] = v - mean
	}
}

// A ranked is a coordinate's number under a key to sort it by. Packing the two
// in one integer lets slices.Sort compare them without a call.
type ranked int64

const indexBits = 20 // a row has at most 2^20 values

// rank packs coordinate j with its key, which is in (-2, 2) and is kept to 2^-42.
func rank(key float64, j int) ranked {
	return ranked(key*(1<<(62-indexBits)))<<indexBits | ranked(j)
}

func (r ranked) index() int { return int(r & (1<<indexBits - 1)) }
