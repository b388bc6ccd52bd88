package anstar

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/anstar-go/anstar/internal/kernel"
)

// A Family is a kind of lattice. Its numbers are stable, and safe to store.
type Family uint8

// The families.
const (
	AnStar Family = iota + 1 // A_n^*: Z^(n+1) projected onto the zero-sum plane
	An                       // A_n: the points of Z^(n+1) that sum to zero
	Zn                       // Z^n: the integer points
	Dn                       // D_n: the integer points with an even sum
	DnStar                   // D_n^*: Z^n, and Z^n moved by 1/2 in every coordinate
	E8                       // E_8: D_8, and D_8 moved by 1/2 in every coordinate
)

// families spells each family alone, and around the n of one of its lattices.
var families = [...]struct{ name, letter, star string }{
	AnStar: {"anstar", "A", "*"},
	An:     {"an", "A", ""},
	Zn:     {"zn", "Z", ""},
	Dn:     {"dn", "D", ""},
	DnStar: {"dnstar", "D", "*"},
	E8:     {"e8", "E", ""},
}

func (f Family) valid() bool { return AnStar <= f && f <= E8 }

func (f Family) check() error {
	if !f.valid() {
		return fmt.Errorf("anstar: family %d is %w: the families are %d to %d", f, ErrRange, AnStar, E8)
	}
	return nil
}

// String returns "anstar", "an", "zn", "dn", "dnstar" or "e8".
func (f Family) String() string {
	if !f.valid() {
		return "Family(" + strconv.Itoa(int(f)) + ")"
	}
	return families[f].name
}

// MarshalText returns the name that String does, or ErrRange if f is no family.
func (f Family) MarshalText() ([]byte, error) {
	if err := f.check(); err != nil {
		return nil, err
	}
	return []byte(f.String()), nil
}

// UnmarshalText takes a name that String returns, in either case. Any other
// gives ErrRange.
func (f *Family) UnmarshalText(text []byte) error {
	for g := AnStar; g <= E8; g++ {
		if strings.ToLower(string(text)) == g.String() {
			*f = g
			return nil
		}
	}
	return fmt.Errorf("anstar: family %q is %w: use anstar, an, zn, dn, dnstar or e8", text, ErrRange)
}

// A Lattice is a family and a dimension. It is immutable and comparable. The
// zero value is no lattice.
type Lattice struct {
	family Family
	width  int
}

// New returns the n-dimensional lattice of a family. It gives ErrRange unless
// n is at least 1, a row has at most 2^20 values, and, for E8, n is 8.
func New(f Family, n int) (Lattice, error) {
	if err := f.check(); err != nil {
		return Lattice{}, err
	}
	if f == E8 && n != 8 {
		return Lattice{}, fmt.Errorf("anstar: dimension %d is %w: e8 has dimension 8", n, ErrRange)
	}
	if most := kernel.MaxWidth - f.extraColumns(); n < 1 || n > most {
		return Lattice{}, fmt.Errorf("anstar: dimension %d is %w: %v takes 1 to %d", n, ErrRange, f, most)
	}
	return Lattice{f, n + f.extraColumns()}, nil
}

// Parse returns the lattice with a name such as "A7*" or "A7star", "A2", "Z3",
// "D4", "D5*" or "E8", in either case. Any other name gives ErrRange.
func Parse(name string) (Lattice, error) {
	rest := strings.ToLower(name)
	if stem, ok := strings.CutSuffix(rest, "star"); ok {
		rest = stem + "*"
	}
	for f := AnStar; f <= E8; f++ {
		digits, hasLetter := strings.CutPrefix(rest, strings.ToLower(families[f].letter))
		digits, hasStar := strings.CutSuffix(digits, families[f].star)
		if n, err := strconv.ParseUint(digits, 10, 31); hasLetter && hasStar && err == nil {
			return New(f, int(n))
		}
	}
	return Lattice{}, fmt.Errorf("anstar: lattice %q is %w: use a name such as A7*, A7star, A2, Z3, D4, D5* or E8", name, ErrRange)
}

// Family returns the lattice's family.
func (l Lattice) Family() Family { return l.family }

// Dim returns the lattice's dimension, n.
func (l Lattice) Dim() int { return l.width - l.family.extraColumns() }

// Width returns the number of values in a row: n+1 for An and AnStar, and
// otherwise n.
func (l Lattice) Width() int { return l.width }

func (f Family) extraColumns() int {
	if f == AnStar || f == An {
		return 1
	}
	return 0
}

// String returns a name that Parse takes, such as "A7*".
func (l Lattice) String() string {
	if !l.family.valid() {
		return "Lattice{}"
	}
	return families[l.family].letter + strconv.Itoa(l.Dim()) + families[l.family].star
}
