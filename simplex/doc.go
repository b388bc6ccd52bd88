// Package simplex quantizes histograms and probability vectors. It replaces each
// row by the nearest member of a finite codebook, which stands for a
// distribution and has a rank that fits a known number of bits.
//
// # Results
//
// A row is a list of weights that are not negative and not all zero. It stands
// for the distribution p that has their proportions, so it need not sum to 1.
// What comes back is a distribution whose L2 distance from p is at most
// [Codebook.MaxError], after rounding to the output type. No value is negative,
// and the values sum to 1 but for each one's own rounding.
//
// Counts are taken as exact fractions, whether they come as int64 or as floats
// whose sum is below 2^61, and the search is exact. Other floats are first cut
// off below 2^-60 of the row's sum, which the bound allows for. Indexes, ranks
// and distributions are the same on every CPU and in every release.
//
// # Slices
//
// A slice holds whole rows of [Codebook.Width] values, one after another; it may
// hold none. dst may be the input slice itself. Unequal lengths, a partial row,
// a partial overlap or the zero Codebook give [anstar.ErrShape], and nothing is
// written.
//
// A bad row gives an [*anstar.RowError]: the rows before it are written, and the
// rest of dst is untouched. Its cause is [anstar.ErrNotFinite] for NaN or
// infinity, and [anstar.ErrRange] for a negative value, a row of zeros, or int64
// counts that sum to 2^62 or more.
//
// # Concurrency and memory
//
// Calls are safe from many goroutines, and start none. Once warm, [Quantize],
// [Index], [Point] and [Distance] allocate nothing.
package simplex
