// Package baseline has five algorithms for the closest point of A_n^*, in plain
// floating-point Go. They are the five that Reznik times in "A Faster
// Closest-Point Algorithm for the A_n^* Lattices", and are here to be read
// beside that paper and timed. For real work use [anstar.Closest].
//
// Each function has the type of anstar.Closest[float64], and its rules for rows,
// for dst being src, and for errors. They differ from it in three ways:
//
//   - The lattice must be of the family [anstar.AnStar]. Another gives
//     [anstar.ErrRange].
//   - Each row must sum to zero. One that misses by more than 1e-5, beyond the
//     rounding error of adding it up, gives an [anstar.RowError] with anstar.ErrRange.
//   - The result is a closest point only up to rounding, and up to the amount by
//     which the row misses zero. Among equally close points any may come back:
//     there is no tie rule, and the five can disagree.
//
// In the comments, N = n+1 is the length of a row. The linear sweeps keep their
// best value with min, outside the if, which lets Go compile them without a branch.
package baseline
