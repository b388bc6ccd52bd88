// Package anstar finds the closest point of the lattice A_n^* and of the root
// lattices Z^n, A_n, D_n, D_n^* and E_8. The search for A_n^* is that of
// Yuriy A. Reznik, "A Faster Closest-Point Algorithm for the A_n^* Lattices".
//
// # Results
//
// The result is the lattice point closest to the exact value of the input,
// with no tolerance. Among equally close points it is the lexicographically
// smallest. So it is the same on every CPU, kernel, batch size and release, and
// moving the input by a lattice vector moves the result by the same vector.
//
// Each coordinate written is the float nearest the exact rational one, ties to
// even, and zero is +0. A float32 row gets the same point as the same values in
// float64. Past 2^22, float32 coordinates may no longer identify the point; the
// integer form always does.
//
// Rows for [An] and [AnStar] need not sum to zero. The exact point does.
//
// # Integer form
//
// Every point x has one integer form k:
//
//	AnStar       x = k - mean(k), with 0 <= sum(k) < n+1
//	Zn, An, Dn   k = x
//	DnStar, E8   k = 2x
//
// [ClosestInt] and [ClosestRational] write it, and [Point] turns it back.
//
// # Slices
//
// A slice holds whole rows of [Lattice.Width] values, one after another; it may
// hold none. dst may be the input slice itself. Unequal lengths, a partial row,
// a partial overlap or the zero [Lattice] give [ErrShape], and nothing is
// written. Many rows in one call are much faster than one row a call.
//
// # Limits
//
// A row has up to 2^20 values, each of magnitude below 2^50. NaN, infinity or a
// larger value gives a [*RowError]: the rows before it are written, and the rest
// of dst is untouched.
//
// # Concurrency and memory
//
// Calls are safe from many goroutines, and start none. They take their scratch
// from a pool, so once warm they allocate nothing.
//
// # Kernels
//
// The fastest kernel that the CPU has is chosen at start-up; [Kernel] names it.
// The environment variable ANSTAR_KERNEL picks another, and the build tag purego
// leaves the assembly out. Neither changes a result.
package anstar
