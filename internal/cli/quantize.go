package cli

import (
	"errors"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/anstar-go/anstar"
)

// What quantize writes for a row.
const (
	emitPoint = "point"
	emitIndex = "index"
	emitKey   = "key"
	emitRank  = "rank"
	emitError = "error"
)

// quantizeOptions holds the command line. A number that was not given is 0.
type quantizeOptions struct {
	maxError float64
	emit     string
	decode   bool

	family         anstar.Family
	block          int64
	origin, metric string
	dither         bool
	seed           uint64

	simplex, keepZeros bool
	bits               int64
}

func (a *app) quantizeCommand() *cobra.Command {
	opts := quantizeOptions{emit: emitPoint}
	cmd := &cobra.Command{
		Use:   "quantize [FILE]",
		Short: "Move each row to a lattice point within a given error",
		Long: `Replace each row of FILE by the nearest point of a lattice, which is scaled so
that the L2 error of every row, as written, is at most E. The scale does not
depend on the data, so indexes and keys from different files can be compared.

With --simplex the rows are counts or probabilities, and each comes back as a
distribution within E of its own.

Without FILE, or with -, the rows come from standard input.`,
		Example: `  # No row moves by more than 0.1
  echo 1.23,-4.56,7.89 | anstar quantize --max-error 0.1

  # A 64-bit key for each row's cell, to group or join by
  anstar quantize cloud.npy --max-error 0.05 --emit key -o keys.npy

  # Points as integers, and back
  anstar quantize rows.csv --max-error 0.1 --emit index | anstar quantize --max-error 0.1 --decode

  # Each histogram as one 32-bit number
  anstar quantize counts.csv --simplex --bits 32 --emit rank`,
	}
	opts.addFlags(cmd)
	in, out := addInputFlags(cmd), addOutputFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if err := opts.check(cmd.Flags().Changed); err != nil {
			return err
		}
		in.Whole = opts.decode
		if opts.simplex {
			return a.quantizeDistributions(opts, in, out)
		}
		return a.quantizeVectors(opts, in, out)
	}
	return cmd
}

func (o *quantizeOptions) addFlags(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.SortFlags = false
	addBoundFlag(cmd, &o.maxError, "max-error", "keep each row's L2 error within `E`")
	addChoiceFlag(cmd, "emit", "write each row's `WHAT`", []string{emitPoint, emitIndex, emitKey, emitRank, emitError}, func(s string) { o.emit = s })
	flags.BoolVar(&o.decode, "decode", false, "read indexes, and write their points")
	addLatticeFlag(cmd, &o.family)
	addPositiveFlag(cmd, &o.block, "block", "quantize each `B` values of a row apart; the bound is still the row's (e8 implies 8)")
	flags.StringVar(&o.origin, "origin", "", "put a lattice point at the row in `FILE`")
	flags.StringVar(&o.metric, "metric", "", "measure an error d as sqrt(d'*g*d), with the matrix g in `FILE`")
	addParsedFlag(cmd, "dither", "move the lattice at random for each row, by `SEED` and the row's number", nil, func(s string) (err error) {
		if o.seed, err = strconv.ParseUint(s, 10, 64); err != nil {
			return errors.New("use a whole number from 0 to 2^64-1")
		}
		o.dither = true
		return nil
	})
	flags.BoolVar(&o.simplex, "simplex", false, "read counts or probabilities, and write distributions")
	addPositiveFlag(cmd, &o.bits, "bits", "with --simplex, use the finest codebook whose ranks fit in `B` bits")
	flags.BoolVar(&o.keepZeros, "keep-zeros", false, "with --simplex, keep every zero, at the cost of more bits")
}

// check refuses flags that do not go together. given reports whether the user gave a flag.
func (o quantizeOptions) check(given func(flag string) bool) error {
	vectorFlags := []string{"lattice", "block", "origin", "metric", "dither"}
	simplexFlags := []string{"bits", "keep-zeros"}
	if at := slices.IndexFunc(vectorFlags, given); o.simplex && at >= 0 {
		return usagef("--%s is for ordinary vectors, and --simplex has its own codebooks; give one of them", vectorFlags[at])
	}
	if at := slices.IndexFunc(simplexFlags, given); !o.simplex && at >= 0 {
		return usagef("--%s is for distributions; add --simplex, or leave it out", simplexFlags[at])
	}
	switch {
	case o.maxError != 0 && o.bits != 0:
		return usagef("--max-error and --bits are two ways to pick a codebook; give one of them")
	case o.maxError == 0 && !o.simplex:
		return usagef("give --max-error E, the most that a row may move")
	case o.maxError == 0 && o.bits == 0:
		return usagef("give --max-error E, the most that a distribution may move, or --bits B")
	case o.decode && given("emit"):
		return usagef("--decode undoes --emit index, and writes points; give one of them")
	case o.emit == emitRank && !o.simplex:
		return usagef("only distributions have ranks; add --simplex, or use --emit key or index")
	case o.emit == emitKey && o.simplex:
		return usagef("distributions have ranks in place of keys; use --emit rank")
	case given("origin") && o.origin == "", given("metric") && o.metric == "":
		return usagef("a file's name is empty; give a name, or leave out the flag")
	}
	return nil
}
