package quant

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/anstar-go/anstar"
)

// randomBank returns a bank with a lattice on all k sides, in a random pose.
func randomBank(rng *rand.Rand, k int, longest float64) *bank {
	low, high := make([]float64, k), make([]float64, k)
	for j := range high {
		high[j] = longest * math.Pow(10, -2*rng.Float64()*float64(rng.IntN(2)))
	}
	var g *metric
	if rng.IntN(3) > 0 {
		g, _ = newMetric(turnedMetric(k, math.Pow(1e4, rng.Float64()/float64(k)), rng.Uint64()), k)
	}
	s := newSlicer(newCoverBox(low, high, 1, g, false))
	b := newBank(s, s.slabsOf(math.Inf(1)), 0)
	if rng.IntN(3) > 0 {
		for i, along := range rng.Perm(k) {
			b.pose[i] = placement{along, float64(1 - 2*rng.IntN(2)), rng.Float64()}
		}
	}
	return b
}

func walkedIndexes(b *bank) map[string]bool {
	kept := map[string]bool{}
	newWalk(b).eachLine(func(first []int64, length int64) bool {
		for index := slices.Clone(first); length > 0; length-- {
			kept[fmt.Sprint(index)] = true
			index[b.k-1]++
		}
		return true
	})
	return kept
}

// posed returns the Helmert coordinates of a step in the box's space.
func posed(b *bank, v []float64) (helmert []float64) {
	for _, p := range b.pose {
		helmert = append(helmert, p.sign*v[p.along])
	}
	return helmert
}

// normalsOf returns a unit normal to each choice of k-1 independent generators.
func normalsOf(generators, chosen [][]float64, k int) (normals [][]float64) {
	across := func(v []float64) []float64 {
		rest := slices.Clone(v)
		for _, unit := range slices.Concat(chosen, chosen) {
			addMultiple(rest, -dot(rest, unit), unit)
		}
		if dot(rest, rest) < 1e-16*dot(v, v) {
			return nil
		}
		unit := make([]float64, k)
		addMultiple(unit, 1/math.Sqrt(dot(rest, rest)), rest)
		return unit
	}
	if len(chosen) == k-1 {
		return [][]float64{across([]float64{1, math.Pi, math.Ln2, math.E}[:k])}
	}
	for c, generator := range generators {
		if unit := across(generator); unit != nil {
			normals = append(normals, normalsOf(generators[c+1:], append(slices.Clip(chosen), unit), k)...)
		}
	}
	return normals
}

// Two convex bodies meet unless a facet of their sum parts them. This lists all
// those facets, and tries every lattice point near the box on each.
func TestCoverKeepsJustTheCellsThatMeetTheBox(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	for trial := range coverSize(60, 8) {
		k := 1 + trial%4
		b := randomBank(rng, k, 12/float64(k))
		var generators [][]float64
		for _, g := range b.shadow {
			generators = append(generators, posed(b, g))
		}
		for i := range k + 1 {
			for j := range i {
				form, root, generator := make([]int64, k+1), make([]float64, k), make([]float64, k)
				form[i], form[j] = 1, -1
				b.frame.fromForm(root, form)
				addMultiple(generator, 1/float64(2*(k+1)), root)
				generators = append(generators, generator)
			}
		}
		normals := normalsOf(generators, nil, k)
		supports := make([]float64, len(normals))
		for f, normal := range normals {
			for _, g := range generators {
				supports[f] += math.Abs(dot(normal, g))
			}
		}

		kept, seen := walkedIndexes(b), 0
		form, v := make([]int64, k+1), make([]float64, k)
		for side, at := 15, 0; at < int(math.Pow(float64(side), float64(k))); at++ {
			for i, rest := 1, at; i <= k; i, rest = i+1, rest/side {
				form[i] = int64(rest%side - side/2)
			}
			b.frame.fromForm(v, form)
			for i, p := range b.pose {
				v[i] -= p.offset
			}
			outside := math.Inf(-1)
			for f := 0; f < len(normals) && outside < 1; f++ {
				outside = max(outside, math.Abs(dot(normals[f], v))-supports[f])
			}
			if outside >= 1 {
				continue
			}
			isKept := kept[fmt.Sprint(form[1:])]
			if isKept && outside > 1e-6 || !isKept && outside < 0 {
				t.Fatalf("trial %d: the cell of %v is %v outside the box; kept: %t", trial, form[1:], outside, isKept)
			}
			if isKept {
				seen++
			}
		}
		if seen != len(kept) {
			t.Fatalf("trial %d: %d of %d points are near the box", trial, seen, len(kept))
		}
	}
}

// In more dimensions, the exact search says which cell a point of the box is in.
func TestCoverKeepsTheCellOfEachPointOfTheBox(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	for k := 5; k <= coverSize(maxLatticeSides, 7); k++ {
		b := randomBank(rng, k, 24/float64(k*k))
		kept, y, form, index := walkedIndexes(b), make([]float64, k+1), make([]int64, k+1), make([]int64, k)
		for trial := range coverSize(1000, 200) {
			v := make([]float64, k)
			for _, g := range b.shadow {
				share := float64(1 - 2*rng.IntN(2))
				if rng.IntN(k) < trial%k {
					share *= rng.Float64()
				}
				addMultiple(v, share, g)
			}
			v = posed(b, v)
			for i, p := range b.pose {
				v[i] += p.offset
			}
			b.frame.toLattice(y, v)
			if err := anstar.ClosestInt(b.frame.lattice, form, y); err != nil {
				t.Fatal(err)
			}
			if formToIndex(b.frame.lattice, index, form); !kept[fmt.Sprint(index)] {
				t.Fatalf("k = %d: %v is missing from %d points", k, index, len(kept))
			}
		}
	}
}

func TestCoverEstimatesAreClose(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 5))
	sampled := 0
	for trial := range coverSize(20, 3) {
		k := 3 + trial%5
		b := randomBank(rng, k, 500/float64(k*k*k)+2)
		count := float64(Cover{b}.Count())
		if b.measure(1024, math.Inf(1)); b.exact && b.size != count || math.Abs(b.size/count-1) > (estimateDoubt-1)/2 {
			t.Errorf("k = %d: %v points, measured as %v; exact: %t", k, count, b.size, b.exact)
		}
		if !b.exact {
			sampled++
		}
	}
	if sampled == 0 && !testing.Short() {
		t.Error("no bank was large enough to be sampled")
	}
}
