// Package quant puts ordinary n-dimensional vectors on a lattice.
//
// A [Quantizer] scales a lattice so that no row is farther than a given bound
// from its nearest point. [Quantize] writes that point in the row's own
// coordinates, [Index] names it by n integers, which [Decode] turns back, and
// [Keys] hashes those. For A_n^*, [Enclose] gives the simplex of points around a
// row, and [Neighbors] the points next to a point. A [Code] brings indexes down
// to a fixed number of bits. A [Cover] lists the points that a box needs.
//
// # Results
//
// Each row is checked against the bound as it is written, in the output's type,
// and the check is exact. The scale depends on the lattice and the bound, and
// never on the data. Points, indexes, keys and packed digits are the same on
// every CPU and in every release.
//
// The search is exact for the row in the lattice's coordinates, and the way
// there rounds in float64. So a row that is within rounding of the border
// between two cells may get the point of either, but always the same one.
//
// # Slices
//
// A slice holds whole rows, one after another; it may hold none. Where dst is
// as long as the input, it may be the input. A wrong length, a partial overlap or
// a zero Quantizer or Code gives [anstar.ErrShape], and nothing is written.
//
// A bad row gives an [*anstar.RowError]: the rows before it are written, and the
// rest of dst is untouched. Its cause is [anstar.ErrNotFinite] for NaN or
// infinity, [anstar.ErrRange] for a row that is about 2^50 cells from the origin,
// and [ErrBound] for one whose point cannot be written within the bound. Packing
// and unpacking write nothing if they fail.
//
// # Concurrency and memory
//
// Calls are safe from many goroutines, and start none. Once warm, the calls of a
// Quantizer or Code allocate nothing, unless a distance is so near the bound that
// it takes big numbers to compare them.
package quant
