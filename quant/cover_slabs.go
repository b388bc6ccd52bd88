package quant

import (
	"math"
	"slices"
)

// Up to this many sides, a slab is measured at each of its corners.
const maxCornerSides = 8

// A slicer cuts the sides of a box from the kth on into equal slabs. Each point
// of a bank lies at the middle of its slab on those sides, and a lattice on the
// first k sides takes up the rest of the distance. What the lattice cannot take
// up is the slab's thickness: its greatest distance from the span of those sides.
type slicer struct {
	box *coverBox
	k   int
	// gram holds the products of the edges, without their first k coordinates.
	gram   [][]float64
	skewed bool // if not, gram is diagonal
}

// newSlicer starts at k = box.rank.
func newSlicer(box *coverBox) *slicer {
	n := len(box.sides)
	s := &slicer{box: box, k: n, gram: newMatrix(n, n)}
	for s.k > box.rank {
		s.takeSide()
	}
	return s
}

// takeSide takes one side from the lattice.
func (s *slicer) takeSide() {
	s.k--
	row := make([]float64, len(s.gram))
	for j, side := range s.box.sides {
		row[j] = side.edge[s.k]
	}
	nonzero := 0
	for j, v := range row {
		if v != 0 {
			addMultiple(s.gram[j], v, row)
			nonzero++
		}
	}
	s.skewed = s.skewed || nonzero > 1
}

// share returns how far a point of the box can be from the middle of its slab as
// that is written, as a share of half the side.
func (s boxSide) share(slabs float64) float64 {
	if slabs == 1 {
		return 1
	}
	return 1/slabs + s.blur
}

// thickness takes the number of slabs on every side, with 1 for the first k.
func (s *slicer) thickness(slabs []float64) float64 {
	var sides []int
	var shares []float64
	for j := s.k; j < len(slabs); j++ {
		if s.gram[j][j] > 0 {
			sides, shares = append(sides, j), append(shares, s.box.sides[j].share(slabs[j]))
		}
	}
	if s.skewed && len(sides) <= maxCornerSides {
		return math.Sqrt(s.farthestCorner(sides, shares, 0))
	}
	// No corner is farther than one at which every product adds to the sum.
	square := 0.0
	for a, i := range sides {
		row := s.gram[i]
		sum := float64(row[i] * shares[a])
		for b := 0; s.skewed && b < a; b++ {
			sum += float64(2 * math.Abs(row[sides[b]]) * shares[b])
		}
		square += float64(sum * shares[a])
	}
	return math.Sqrt(square)
}

// farthestCorner tries both signs of shares[at] and of each share after it, and
// returns the most that they add to the square of the distance.
func (s *slicer) farthestCorner(sides []int, shares []float64, at int) float64 {
	if at == len(sides) {
		return 0
	}
	row, cross := s.gram[sides[at]], 0.0
	for a, j := range sides[:at] {
		cross += float64(2 * row[j] * shares[a])
	}
	most := math.Inf(-1)
	for range min(at+1, 2) { // opposite corners are equally far
		own := float64(shares[at] * (cross + float64(row[sides[at]]*shares[at])))
		most = max(most, own+s.farthestCorner(sides, shares, at+1))
		shares[at] = -shares[at]
	}
	return most
}

// slabsOf returns how many slabs on each side bring its own part of the thickness
// down to height, or as near as rounding lets it come.
func (s *slicer) slabsOf(height float64) []float64 {
	slabs := slices.Repeat([]float64{1}, len(s.gram))
	for j := s.k; j < len(slabs); j++ {
		if side, own := s.box.sides[j], math.Sqrt(s.gram[j][j]); own > height && side.blur < 0.5 {
			slabs[j] = math.Ceil(own / height)
		}
	}
	return slabs
}

// cut returns few slabs whose thickness is at most room, or nil if rounding
// leaves too little of it. The fewest come when all sides give equal parts.
func (s *slicer) cut(room float64) []float64 {
	fits := func(slabs []float64) bool { return s.thickness(slabs) <= room }
	thin, thick := room/float64(2*len(s.gram)), 2*room
	enough, tooFew := s.slabsOf(thin), s.slabsOf(thick)
	if fits(tooFew) {
		return tooFew
	}
	if !fits(enough) {
		return nil
	}
	for range 64 {
		middle := float64((thin + thick) / 2)
		switch slabs := s.slabsOf(middle); {
		case slices.Equal(slabs, enough), !slices.Equal(slabs, tooFew) && fits(slabs):
			thin, enough = middle, slabs
		default:
			thick, tooFew = middle, slabs
		}
	}
	// Equal sides change together, and some of them can do with the lower number.
	for first, last := 0, len(enough); first < last; {
		middle := (first + last + 1) / 2
		if slabs := slices.Concat(tooFew[:middle], enough[middle:]); fits(slabs) {
			first, enough = middle, slabs
		} else {
			last = middle - 1
		}
	}
	for j := s.k; j < min(len(enough), s.k+maxLatticeSides); j++ {
		if enough[j]--; enough[j] == 0 || !fits(enough) {
			enough[j]++
		}
	}
	return enough
}

// cuts returns the numbers of slabs that are worth trying, when a lattice and the
// slabs have room between them.
func (s *slicer) cuts(room float64) [][]float64 {
	if s.k == 0 {
		if slabs := s.cut(room); slabs != nil {
			return [][]float64{slabs}
		}
		return nil
	}
	// If every side were long, each would get an equal part of the square of room.
	// Rounding and thin sides can leave the others less, and whole sides more.
	whole := s.slabsOf(math.Inf(1))
	sliced := float64(len(whole) - s.k)
	cuts := [][]float64{whole}
	for _, part := range []float64{sliced / (sliced + float64(s.k)), 1 / (1 + float64(s.k)), 0.95} {
		slabs := s.cut(room * math.Sqrt(part))
		if slabs != nil && !slices.ContainsFunc(cuts, func(c []float64) bool { return slices.Equal(c, slabs) }) {
			cuts = append(cuts, slabs)
		}
	}
	return cuts
}
