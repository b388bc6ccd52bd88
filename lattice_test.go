package anstar_test

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/anstar-go/anstar"
)

func TestFamilyNumbersAndNames(t *testing.T) {
	all := []anstar.Family{anstar.AnStar, anstar.An, anstar.Zn, anstar.Dn, anstar.DnStar, anstar.E8}
	for i, name := range []string{"anstar", "an", "zn", "dn", "dnstar", "e8"} {
		f := all[i]
		text, err := f.MarshalText()
		if int(f) != i+1 || f.String() != name || string(text) != name || err != nil {
			t.Errorf("%s is number %d, prints as %q and marshals to %q, %v", name, f, f, text, err)
		}
		for _, spelling := range []string{name, strings.ToUpper(name)} {
			var back anstar.Family
			if err := back.UnmarshalText([]byte(spelling)); back != f || err != nil {
				t.Errorf("UnmarshalText(%q) = %v, %v", spelling, back, err)
			}
		}
	}
}

func TestBadFamilies(t *testing.T) {
	for _, f := range []anstar.Family{0, 7, 255} {
		if text, err := f.MarshalText(); !onlyCause(err, anstar.ErrRange) {
			t.Errorf("family %d marshals to %q, %v", f, text, err)
		}
		if !strings.Contains(f.String(), strconv.Itoa(int(f))) {
			t.Errorf("family %d prints as %q", f, f)
		}
		if l, err := anstar.New(f, 8); l != (anstar.Lattice{}) || !onlyCause(err, anstar.ErrRange) {
			t.Errorf("New(%d, 8) = %v, %v", f, l, err)
		}
	}
	for _, name := range []string{"", "a", "an*", "an ", "e7", "1", "Family(1)"} {
		f := anstar.Dn
		if err := f.UnmarshalText([]byte(name)); f != anstar.Dn || !onlyCause(err, anstar.ErrRange) {
			t.Errorf("UnmarshalText(%q) = %v, %v", name, f, err)
		}
	}
}

func TestNewAndParse(t *testing.T) {
	for _, c := range []struct {
		family     anstar.Family
		dim, width int
		names      []string
	}{
		{anstar.AnStar, 1, 2, []string{"A1*"}},
		{anstar.AnStar, 7, 8, []string{"A7*", "A7star", "a7*", "A7STAR"}},
		{anstar.AnStar, 1<<20 - 1, 1 << 20, []string{"A1048575*"}},
		{anstar.An, 1, 2, []string{"A1"}},
		{anstar.An, 1<<20 - 1, 1 << 20, []string{"A1048575"}},
		{anstar.Zn, 1, 1, []string{"Z1", "z1"}},
		{anstar.Zn, 1 << 20, 1 << 20, []string{"Z1048576"}},
		{anstar.Dn, 1, 1, []string{"D1"}},
		{anstar.Dn, 4, 4, []string{"D4"}},
		{anstar.DnStar, 5, 5, []string{"D5*", "D5star"}},
		{anstar.DnStar, 1 << 20, 1 << 20, []string{"D1048576*"}},
		{anstar.E8, 8, 8, []string{"E8", "e8"}},
	} {
		l, err := anstar.New(c.family, c.dim)
		if err != nil || l.Family() != c.family || l.Dim() != c.dim || l.Width() != c.width || l.String() != c.names[0] {
			t.Errorf("New(%v, %d) = %v of family %v, dimension %d and width %d, %v", c.family, c.dim, l, l.Family(), l.Dim(), l.Width(), err)
		}
		for _, name := range c.names {
			if parsed, err := anstar.Parse(name); parsed != l || err != nil {
				t.Errorf("Parse(%q) = %v, %v", name, parsed, err)
			}
		}
	}
}

func TestBadDimensions(t *testing.T) {
	own := map[anstar.Family][]int{anstar.AnStar: {1 << 20}, anstar.An: {1 << 20}, anstar.E8: {1, 7, 9, 16}}
	for f := anstar.AnStar; f <= anstar.E8; f++ {
		for _, n := range append(own[f], 0, -1, 1<<20+1, math.MaxInt, math.MinInt) {
			l, err := anstar.New(f, n)
			if l != (anstar.Lattice{}) || !onlyCause(err, anstar.ErrRange) || !strings.Contains(err.Error(), strconv.Itoa(n)) {
				t.Errorf("New(%v, %d) = %v, %v", f, n, l, err)
			}
		}
	}
}

var badNames = []string{
	"", "A", "A*", "7", "*", "star", "A0", "A-1", "A+7", "A 7", " A7", "A7 ", "A7\n", "A7**", "A7*star", "A7starstar", "A*7",
	"A7.0", "A1e1", "A0x7", "A1_0", "A٧", "B7", "AA7", "Z3*", "E8*", "E7", "anstar", "A1048576", "Z1048577",
	"A4294967303", "A18446744073709551623", anstar.Lattice{}.String(),
}

func TestBadNames(t *testing.T) {
	for _, name := range badNames {
		if l, err := anstar.Parse(name); l != (anstar.Lattice{}) || !onlyCause(err, anstar.ErrRange) {
			t.Errorf("Parse(%q) = %v, %v", name, l, err)
		}
	}
}

// FuzzParse holds Parse to a second statement of its grammar.
func FuzzParse(f *testing.F) {
	for _, name := range append([]string{"A7*", "a7Star", "D4", "D05*", "Z1048576", "E8"}, badNames...) {
		f.Add(name)
	}
	grammar := regexp.MustCompile(`^([ADEZadez])([0-9]+)(\*|[Ss][Tt][Aa][Rr])?$`)
	plain := map[string]anstar.Family{"A": anstar.An, "D": anstar.Dn, "E": anstar.E8, "Z": anstar.Zn}
	starred := map[string]anstar.Family{"A": anstar.AnStar, "D": anstar.DnStar}
	f.Fuzz(func(t *testing.T, name string) {
		var want anstar.Lattice
		if parts := grammar.FindStringSubmatch(name); parts != nil {
			family := plain[strings.ToUpper(parts[1])]
			if parts[3] != "" {
				family = starred[strings.ToUpper(parts[1])]
			}
			if n, err := strconv.Atoi(parts[2]); err == nil {
				want, _ = anstar.New(family, n)
			}
		}
		got, err := anstar.Parse(name)
		if got != want || (err == nil) != (want != anstar.Lattice{}) {
			t.Fatalf("Parse(%q) = %v, %v, want %v", name, got, err, want)
		}
		if err == nil && mustParse(t, got.String()) != got {
			t.Fatalf("%v does not parse to itself", got)
		}
	})
}

func FuzzFamilyText(f *testing.F) {
	for _, name := range []string{"anstar", "E8", "", "dn*"} {
		f.Add([]byte(name))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		var family anstar.Family
		if err := family.UnmarshalText(text); err != nil {
			if family != 0 || !onlyCause(err, anstar.ErrRange) {
				t.Fatalf("UnmarshalText(%q) = %v, %v", text, family, err)
			}
		} else if back, err := family.MarshalText(); err != nil || !strings.EqualFold(string(back), string(text)) {
			t.Fatalf("%q came back as %q, %v", text, back, err)
		}
	})
}
