package anstar_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/anstar-go/anstar"
	"github.com/anstar-go/anstar/internal/latticetest"
)

// known returns the value of a call that cannot fail.
func known[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// latticesUpTo lists the lattices whose rows have at most width values.
func latticesUpTo(width int) []anstar.Lattice {
	var all []anstar.Lattice
	for w := 1; w <= width; w++ {
		all = append(all, latticetest.OfWidth(w)...)
	}
	return all
}

func generatorOf(t *testing.T, l anstar.Lattice) [][]float64 {
	t.Helper()
	matrix := make([]float64, l.Dim()*l.Width())
	if err := l.Generator(matrix, 0); err != nil {
		t.Fatal(err)
	}
	return slices.Collect(slices.Chunk(matrix, l.Width()))
}

func innerProduct(a, b []float64) (sum float64) {
	for j := range a {
		sum += a[j] * b[j]
	}
	return sum
}

func wantNear(t *testing.T, l anstar.Lattice, what string, got, want, tolerance float64) {
	t.Helper()
	if near := math.Abs(got-want) <= tolerance; !near {
		t.Errorf("%v: %s is %v, want %v within %v", l, what, got, want, tolerance)
	}
}

// deepHole returns a point as far from l as any.
func deepHole(l anstar.Lattice) []float64 {
	n, width := l.Dim(), l.Width()
	hole := make([]float64, width)
	for j := range hole {
		switch f := l.Family(); {
		case f == anstar.AnStar:
			hole[j] = float64(j) / float64(width)
		case f == anstar.An && j < width/2:
			hole[j] = 1
		case f == anstar.Zn, f == anstar.Dn && n >= 4, f == anstar.DnStar && j < n/2:
			hole[j] = 0.5
		case f == anstar.DnStar && n%2 == 1 && j == n/2:
			hole[j] = 0.25
		case (f == anstar.Dn || f == anstar.E8) && j == 0:
			hole[j] = 1
		}
	}
	return hole
}

func TestCoveringRadiusIsReachedAtDeepHoles(t *testing.T) {
	for _, l := range append(latticesUpTo(17), latticetest.OfWidth(100, 101)...) {
		hole := latticetest.FromFloats(deepHole(l))
		want, _ := latticetest.SquaredDistance(l.Family(), hole, latticetest.Closest(l.Family(), hole)).Float64()
		wantNear(t, l, "the covering radius", known(l.CoveringRadius()), math.Sqrt(want), 1e-14)
	}
}

// Points spread over the generator's cell are spread over the Voronoi cell too.
func TestConstantsByMonteCarlo(t *testing.T) {
	const samples = 20_000
	random := rand.New(rand.NewPCG(1, 2))
	for _, l := range append(latticesUpTo(9), latticetest.OfWidth(17)...) {
		generator := generatorOf(t, l)
		y, x := make([]float64, l.Width()), make([]float64, l.Width())
		var sum, sumOfSquares, farthest float64
		for range samples {
			clear(y)
			for _, row := range generator {
				weight := random.Float64()
				for j, v := range row {
					y[j] += weight * v
				}
			}
			if err := anstar.Closest(l, x, y); err != nil {
				t.Fatal(err)
			}
			for j := range y {
				y[j] -= x[j]
			}
			d := innerProduct(y, y)
			sum, sumOfSquares, farthest = sum+d, sumOfSquares+d*d, max(farthest, math.Sqrt(d))
		}
		n, mean := float64(l.Dim()), sum/samples
		standardError := math.Sqrt((sumOfSquares/samples - mean*mean) / samples)
		want := n * known(l.SecondMoment()) * math.Pow(known(l.CellVolume()), 2/n)
		wantNear(t, l, "the mean squared distance", mean, want, 4*standardError)
		if radius := known(l.CoveringRadius()); farthest > radius+1e-12 || l.Dim() <= 3 && farthest < 0.9*radius {
			t.Errorf("%v: the farthest point is at %v, and the covering radius is %v", l, farthest, radius)
		}
	}
}

// shortVectors calls visit with the squared length of each vector of l up to
// length 2, or 1 for AnStar. It tries every integer form that is that short.
func shortVectors(l anstar.Lattice, visit func(norm float64)) {
	budget := int64(4)
	if l.Family() == anstar.DnStar || l.Family() == anstar.E8 {
		budget = 16
	} else if l.Family() == anstar.AnStar {
		budget = int64(l.Width()) + 1
	}
	k, x := make([]int64, l.Width()), make([]float64, l.Width())
	var try func(j int, left, sum int64)
	try = func(j int, left, sum int64) {
		if j == len(k) {
			repeated := l.Family() == anstar.AnStar && (sum < 0 || sum >= int64(len(k)))
			if _, ok := latticetest.FromIntegerForm(l.Family(), k); ok && !repeated && anstar.Point(l, x, k) == nil {
				visit(innerProduct(x, x))
			}
			return
		}
		for k[j] = -4; k[j] <= 4; k[j]++ {
			mixedParity := budget == 16 && l.Family() != anstar.AnStar && (k[j]-k[0])%2 != 0
			if k[j]*k[j] <= left && !mixedParity {
				try(j+1, left-k[j]*k[j], sum+k[j])
			}
		}
	}
	try(0, budget, 0)
}

func TestPackingAndKissingByEnumeration(t *testing.T) {
	for _, l := range latticesUpTo(8) {
		least, count := math.Inf(1), int64(0)
		shortVectors(l, func(norm float64) {
			switch {
			case norm == 0:
			case norm < least-1e-9:
				least, count = norm, 1
			case norm < least+1e-9:
				count++
			}
		})
		wantNear(t, l, "the packing radius", known(l.PackingRadius()), math.Sqrt(least)/2, 1e-15)
		if got := known(l.KissingNumber()); got != count {
			t.Errorf("%v: the kissing number is %d, want %d", l, got, count)
		}
	}
}

// Lattice points that span a cell of the lattice's volume generate all of it.
// TestConstantsByMonteCarlo ties that volume to the search.
func TestGeneratorSpansOneCell(t *testing.T) {
	for _, l := range latticesUpTo(20) {
		rows, volume := generatorOf(t, l), 1.0
		for i, row := range rows {
			alone := slices.Repeat([]float64{math.NaN()}, l.Width())
			if err := l.Generator(alone, i); err != nil || !slices.Equal(alone, row) {
				t.Errorf("%v: row %d alone is %v, %v; want %v", l, i, alone, err, row)
			}
			if point := latticetest.Solve(l, row).Float64; !slices.Equal(point, row) {
				t.Errorf("%v: row %d is %v, and its closest point is %v", l, i, row, point)
			}
			for _, earlier := range rows[:i] { // Gram-Schmidt
				share := innerProduct(row, earlier) / innerProduct(earlier, earlier)
				for j := range row {
					row[j] -= share * earlier[j]
				}
			}
			volume *= math.Sqrt(innerProduct(row, row))
		}
		wantNear(t, l, "the cell volume", known(l.CellVolume()), volume, 1e-12)
	}
}

func TestGeneratorRefuses(t *testing.T) {
	a3 := known(anstar.Parse("A3*"))
	for _, c := range []struct {
		l             anstar.Lattice
		length, first int
		want          error
	}{
		{anstar.Lattice{}, 0, 0, anstar.ErrShape},
		{a3, 9, 0, anstar.ErrShape},
		{a3, 16, 0, anstar.ErrRange},
		{a3, 8, 2, anstar.ErrRange},
		{a3, 4, -1, anstar.ErrRange},
		{a3, 4, math.MaxInt, anstar.ErrRange},
		{a3, 0, 3, nil},
	} {
		dst := make([]float64, c.length)
		if err := c.l.Generator(dst, c.first); !errors.Is(err, c.want) || innerProduct(dst, dst) != 0 {
			t.Errorf("%+v: got %v and %v", c, err, dst)
		}
	}
}

func TestZeroLatticeHasNoConstants(t *testing.T) {
	var l anstar.Lattice
	kissing := func() (float64, error) {
		count, err := l.KissingNumber()
		return float64(count), err
	}
	for i, constant := range []func() (float64, error){l.CoveringRadius, l.PackingRadius, l.CellVolume, l.SecondMoment, kissing} {
		if v, err := constant(); v != 0 || !errors.Is(err, anstar.ErrShape) {
			t.Errorf("constant %d is %v, %v; want ErrShape", i, v, err)
		}
	}
}

// The floats are the nearest to values worked out in 50-digit decimals, and must
// come out bit for bit on every CPU.
func TestConstantsOfTheLargestLattices(t *testing.T) {
	type constants struct {
		covering, packing, volume, moment float64
		kissing                           int64
	}
	for name, want := range map[string]constants{
		"A1048575*": {295.60333782495394, 0.49999976158136406, 0.0009765625, 0.08323254461531912, 2097152},
		"A1048575":  {512.0, 0.7071067811865476, 1024.0, 0.08333239055541083, 1099510579200},
		"Z1048576":  {512.0, 0.5, 1.0, 0.08333333333333333, 2097152},
		"D1048576":  {512.0, 0.7071067811865476, 2.0, 0.08333322316108364, 2199021158400},
		"D1048576*": {362.03867196751236, 0.5, 0.5, 0.08327721065743429, 2097152},
	} {
		l := known(anstar.Parse(name))
		got := constants{
			known(l.CoveringRadius()), known(l.PackingRadius()), known(l.CellVolume()),
			known(l.SecondMoment()), known(l.KissingNumber()),
		}
		if got != want {
			t.Errorf("%v: got %+v, want %+v", l, got, want)
		}
		row, point := make([]float64, l.Width()), make([]float64, l.Width())
		err := errors.Join(l.Generator(row, l.Dim()-1), anstar.Closest(l, point, row))
		if err != nil || !slices.Equal(point, row) || innerProduct(row, row) == 0 {
			t.Errorf("%v: the generator's last row is not a non-zero lattice point (error %v)", l, err)
		}
	}
}

func ExampleLattice_Generator() {
	l, _ := anstar.Parse("A3*")
	matrix := make([]float64, l.Dim()*l.Width())
	if err := l.Generator(matrix, 0); err != nil {
		fmt.Println(err)
	}
	for row := range slices.Chunk(matrix, l.Width()) {
		fmt.Println(row)
	}
	// Output:
	// [-0.25 0.75 -0.25 -0.25]
	// [-0.25 -0.25 0.75 -0.25]
	// [-0.25 -0.25 -0.25 0.75]
}
