// Package codec reads and writes .anz files: rows of numbers, compressed with a
// guaranteed error.
//
// [Compress] and [Decompress] work on slices. A [Writer] and a [Reader] work on
// streams of any length, in bounded memory, and carry labels beside the rows.
//
// # Guarantees
//
// The [Mode] says what is bounded. The writer decodes every row and measures it
// in the type that it comes back in. A row that cannot meet the bound, such as
// one with a NaN, is stored exactly.
//
// Within one release, the same header and rows give the same bytes on every CPU,
// with any number of threads, however the rows are split among calls. A file
// decodes to the same bits on every CPU and in every later release.
//
// Every byte is under a checksum, and no row is returned before its block has
// been checked. docs/format.md specifies the format.
package codec
