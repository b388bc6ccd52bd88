package quant

import "github.com/anstar-go/anstar"

// An index is a point's n coordinates in a basis of the lattice, so the map
// from integer forms to indexes is linear, one to one, and onto Z^n. Neither
// direction overflows while the magnitudes that it reads are below indexLimit.

func indexLimit(l anstar.Lattice) int64 { return (1 << 61) / int64(l.Width()) }

// formToIndex writes the index of each integer form in k.
func formToIndex(l anstar.Lattice, index, k []int64) {
	n, width := l.Dim(), l.Width()
	for ; len(k) > 0; index, k = index[n:], k[width:] {
		u, form := index[:n], k[:width]
		switch l.Family() {
		case anstar.AnStar:
			for j, v := range form[1:] {
				u[j] = v - form[0]
			}
		case anstar.An, anstar.Zn:
			copy(u, form[width-n:])
		case anstar.Dn:
			copy(u, form)
			u[0] = total(form) / 2
		case anstar.DnStar, anstar.E8:
			for j, v := range form {
				u[j] = (v - form[0]) / 2
			}
			u[0] = form[0]
			if l.Family() == anstar.E8 {
				u[7] = total(form) / 4
			}
		}
	}
}

// indexToForm writes the integer form of each index. For AnStar it is the k
// that starts with 0.
func indexToForm(l anstar.Lattice, k, index []int64) {
	n, width := l.Dim(), l.Width()
	for ; len(index) > 0; index, k = index[n:], k[width:] {
		u, form := index[:n], k[:width]
		form[0] = 0
		copy(form[width-n:], u)
		switch l.Family() {
		case anstar.An:
			form[0] = -total(u)
		case anstar.Dn:
			form[0] = 2*u[0] - total(u[1:])
		case anstar.DnStar, anstar.E8:
			for j := 1; j < n; j++ {
				form[j] = 2*u[j] + u[0]
			}
			if l.Family() == anstar.E8 {
				form[7] = 4*u[7] - total(form[:7])
			}
		}
	}
}

func total(values []int64) (sum int64) {
	for _, v := range values {
		sum += v
	}
	return sum
}
