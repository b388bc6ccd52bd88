package kernel

// WritePoint writes the point whose integer form is k: as that form if D is
// int64, and otherwise as correctly rounded coordinates. For AnStar, k may have
// any sum. dst may be k.
func WritePoint[D Number](f Family, dst []D, k []int64) {
	dst = dst[:len(k)]
	switch {
	case f == AnStar && isInteger[D]():
		mean, _ := floorMean(k)
		for j, v := range k {
			dst[j] = D(v - mean)
		}
	case f == AnStar:
		project(dst, k)
	case isInteger[D]():
		for j, v := range k {
			dst[j] = D(v)
		}
	default:
		scale := 1.0
		if f == DnStar || f == E8 {
			scale = 0.5
		}
		for j, v := range k {
			dst[j] = D(float64(v) * scale)
		}
	}
}

// project writes k - mean(k), rounded once.
//
// For |k| up to small, a coordinate is a/N with |a| <= 2^52, and the division
// rounds correctly. Narrowing the quotient to float32 does no harm: a/N is on a
// float32 midpoint or away from it by 2^-52 of its value or more, so rounding to
// float64 cannot carry it onto one.
//
// A larger coordinate is v - s/N with 0 <= s < N. Float64 midpoints are then
// multiples of 2^-23, and s/N is such a multiple or 2^-43 or more from one, so
// its own rounding does not matter. Float32 midpoints are even integers, so the
// odd one of v-1 and v stands for everything between them.
func project[D Number](dst []D, k []int64) {
	const small = 1 << 31
	n := int64(len(k))
	var sum, spread int64
	for _, v := range k {
		sum += v
		spread |= v + small
	}
	dst = dst[:len(k)]
	if uint64(spread) < 2*small {
		for j, v := range k {
			dst[j] = D(float64(n*v-sum) / float64(n))
		}
		return
	}
	mean, s := floorMean(k)
	for j, v := range k {
		switch v -= mean; {
		case abs(v) <= small:
			dst[j] = D(float64(n*v-s) / float64(n))
		case isFloat32[D]() && s > 0:
			dst[j] = D(float64((v - 1) | 1))
		default:
			dst[j] = D(float64(v) - float64(s)/float64(n))
		}
	}
}

// floorMean returns the quotient and remainder of sum(k) by len(k), rounding
// down. The sum itself can need 73 bits, so a long row is added in two halves.
func floorMean(k []int64) (mean, rest int64) {
	n := int64(len(k))
	var high, low int64
	if n <= 1<<10 {
		for _, v := range k {
			low += v
		}
		return floorDiv(low, n)
	}
	for _, v := range k {
		high += v >> 32
		low += v & (1<<32 - 1)
	}
	high, rest = floorDiv(high, n)
	low, rest = floorDiv(rest<<32+low, n)
	return high<<32 + low, rest
}

func floorDiv(a, n int64) (quo, rem int64) {
	quo, rem = a/n, a%n
	return quo + rem>>63, rem + n&(rem>>63)
}

// BrokenRule says why k is not the integer form of a point, or returns "".
func BrokenRule(f Family, k []int64) string {
	switch f {
	case An:
		if mean, rest := floorMean(k); mean != 0 || rest != 0 {
			return "the values must sum to zero"
		}
	case Dn:
		if sumIsOdd(k) {
			return "the values must have an even sum"
		}
	case DnStar, E8:
		var differ, sum int64
		for _, v := range k {
			differ |= v ^ k[0]
			sum += v
		}
		if differ&1 != 0 {
			return "the values must be all even or all odd"
		}
		if f == E8 && sum&3 != 0 {
			return "the sum of the values must be a multiple of 4"
		}
	}
	return ""
}
