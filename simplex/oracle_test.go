package simplex

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/anstar-go/anstar"
	"github.com/anstar-go/anstar/internal/latticetest"
)

var kinds = []Kind{AnStar, TypeLattice}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func check(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

// sized picks the size of a test: full, or short under -short.
func sized(full, short int) int {
	if testing.Short() {
		return short
	}
	return full
}

func describe(c Codebook) string {
	return fmt.Sprintf("kind %d, width %d, m = %d", c.kind, c.Width(), c.sum)
}

// eachSmall calls do with the given number of coarsest codebooks of each kind and width.
func eachSmall(widths []int, count int, do func(Codebook)) {
	for _, kind := range kinds {
		for _, width := range widths {
			c := must(coarsest(kind, width))
			for range count {
				do(c)
				c.sum++
			}
		}
	}
}

// eachList calls do with every list of width integers that sum to sum, none negative.
func eachList(width int, sum int64, do func([]int64)) {
	list := make([]int64, width)
	var fill func(i int, left int64)
	fill = func(i int, left int64) {
		if i == 0 {
			list[0] = left
			do(list)
			return
		}
		for list[i] = left; list[i] >= 0; list[i]-- {
			fill(i-1, left-list[i])
		}
	}
	fill(width-1, sum)
}

func exact[W Weight](v W) *big.Rat {
	if count, ok := any(v).(int64); ok {
		return big.NewRat(count, 1)
	}
	return new(big.Rat).SetFloat64(float64(v))
}

// proportions returns row over its sum.
func proportions[W Weight](row []W) []*big.Rat {
	p, sum := make([]*big.Rat, len(row)), new(big.Rat)
	for j, v := range row {
		p[j] = exact(v)
		sum.Add(sum, p[j])
	}
	for _, v := range p {
		v.Quo(v, sum)
	}
	return p
}

// checkWritten fails unless point is a distribution within c's bound of row's.
func checkWritten[F anstar.Float, W Weight](t *testing.T, c Codebook, point []F, row []W) {
	t.Helper()
	squares, sum, d := new(big.Rat), big.NewRat(-1, 1), new(big.Rat)
	for j, p := range proportions(row) {
		if math.Signbit(float64(point[j])) || point[j] > 1 || c.kind == TypeLattice && row[j] == 0 && point[j] != 0 {
			t.Fatalf("%s: %v gave %v", describe(c), row, point)
		}
		sum.Add(sum, exact(point[j]))
		d.Sub(exact(point[j]), p)
		squares.Add(squares, d.Mul(d, d))
	}
	rounding := 0x1p-53
	if _, narrow := any(point).([]float32); narrow {
		rounding += 0x1p-24
	}
	bound := exact(c.MaxError())
	if squares.Cmp(bound.Mul(bound, bound)) > 0 || sum.Abs(sum).Cmp(exact(rounding)) > 0 {
		t.Fatalf("%s: %v gave %v: squared error %s against %s, and the sum is off by %s",
			describe(c), row, point, squares.FloatString(40), bound.FloatString(40), sum.FloatString(20))
	}
}

// checkClosest fails unless k is a codeword that is as close to counts as any
// lattice point. It reports whether k is the one that the tie rule of package
// anstar picks, and fails if it is not although that one is a codeword.
func checkClosest(t *testing.T, c Codebook, k, counts []int64) (lexicographic bool) {
	t.Helper()
	if fault := c.checkCodeword(k); fault != nil {
		t.Fatalf("%s: %v gave %v: %v", describe(c), counts, k, fault)
	}
	num, den := c.resolution()
	y, total := latticetest.FromRational(counts, den), int64(0)
	for j, count := range counts {
		y.Num[j].Mul(&y.Num[j], big.NewInt(num))
		total += count
	}
	y.Den.Mul(y.Den, big.NewInt(total))
	family, form := c.lattice.Family(), slices.Clone(k)
	if c.kind == TypeLattice {
		form[0] -= c.sum
		y.Num[0].Sub(&y.Num[0], new(big.Int).Mul(y.Den, big.NewInt(c.sum)))
	}
	got, _ := latticetest.FromIntegerForm(family, form)
	want := latticetest.Closest(family, y)
	if latticetest.SquaredDistance(family, y, got).Cmp(latticetest.SquaredDistance(family, y, want)) != 0 {
		t.Fatalf("%s: %v gave %v, which is not closest", describe(c), counts, k)
	}
	wantForm := latticetest.IntegerForm(family, want)
	if slices.Equal(latticetest.IntegerForm(family, got), wantForm) {
		return true
	}
	if c.kind == TypeLattice || sumOf(wantForm)-int64(len(k))*slices.Min(wantForm) <= c.sum {
		t.Fatalf("%s: %v gave %v, against the tie rule's %v", describe(c), counts, k, wantForm)
	}
	return false
}

func sumOf(k []int64) (sum int64) {
	for _, v := range k {
		sum += v
	}
	return sum
}

// randomCounts returns a row that is often sparse, and whose sum is below 2^bits.
func randomCounts(rng *rand.Rand, width, bits int) []int64 {
	counts, most, sparse := make([]int64, width), max(int64(1)<<bits/int64(width), 2), rng.IntN(2) == 0
	for j := range counts {
		if !sparse || rng.IntN(3) == 0 {
			counts[j] = rng.Int64N(most)
		}
	}
	counts[rng.IntN(width)] |= 1
	return counts
}

// deepHole returns counts that are as far from a random codeword as any can be,
// or nil if that place is outside the simplex.
func deepHole(rng *rand.Rand, c Codebook) []int64 {
	width := int64(c.Width())
	k := make([]int64, width)
	if err := Index(c, k, randomCounts(rng, c.Width(), 50)); err != nil {
		panic(err)
	}
	num, den := c.resolution()
	sum := sumOf(k)
	for j, place := range rng.Perm(c.Width()) {
		// Over 2N, these are the coordinates of a vertex of the Voronoi cell.
		offset := 2*int64(place) - (width - 1)
		if c.kind == TypeLattice {
			if offset = -2 * (width / 2); int64(place) < width/2 {
				offset += 2 * width
			}
		}
		if k[j] = 2*width*k[j] - 2*sum + 2*num/den + offset; k[j] < 0 {
			return nil
		}
	}
	return k
}

func convert[D, S Weight](values []S) []D {
	out := make([]D, len(values))
	for j, v := range values {
		out[j] = D(v)
	}
	return out
}
