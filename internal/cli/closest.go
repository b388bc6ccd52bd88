package cli

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/anstar-go/anstar"
	"github.com/anstar-go/anstar/internal/table"
)

// closestOptions holds the command line. A number that was not given is 0.
type closestOptions struct {
	family                 anstar.Family
	block, den, resolution int64
	integer, decode        bool
}

func (a *app) closestCommand() *cobra.Command {
	var opts closestOptions
	cmd := &cobra.Command{
		Use:   "closest [FILE]",
		Short: "Write the closest lattice point to each row of a file",
		Long: `Write the exact closest lattice point to each row of FILE. Among equally close
points, it is the lexicographically smallest.

Without FILE, or with -, the rows come from standard input. Their length sets
the dimension: rows of n+1 values for anstar and an, and of n values for the
other lattices.`,
		Example: `  # The closest point of A_2^*: 2/3, -1/3, -1/3
  echo 0.9,0.05,0.05 | anstar closest

  # E_8 on each 8 values of a row, from file to file
  anstar closest vectors.npy --lattice e8 -o points.npy

  # Histograms, each scaled to sum to 50
  anstar closest counts.csv --resolution 50

  # Points as integers, and back
  anstar closest rows.csv --integer | anstar closest --decode`,
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	addLatticeFlag(cmd, &opts.family)
	addPositiveFlag(cmd, &opts.block, "block", "treat each `B` values of a row as a vector (e8 implies 8)")
	addPositiveFlag(cmd, &opts.den, "den", "read whole numbers, as numerators over `Q`")
	addPositiveFlag(cmd, &opts.resolution, "resolution", "read counts c, and find the point closest to `M`*c/sum(c)")
	flags.BoolVar(&opts.integer, "integer", false, "write each point's integer form")
	flags.BoolVar(&opts.decode, "decode", false, "read integer forms, and write their points")
	in, out := addInputFlags(cmd), addOutputFlags(cmd)
	cmd.RunE = func(*cobra.Command, []string) error { return a.closest(opts, in, out) }
	return cmd
}

func (o closestOptions) check() error {
	switch {
	case o.den != 0 && o.resolution != 0:
		return usagef("--den and --resolution are two ways to read a row; give one of them")
	case o.integer && o.decode:
		return usagef("--decode undoes --integer; give one of them")
	}
	if o.block != 0 {
		if _, ok := latticeOfWidth(o.family, o.block); !ok {
			return usagef("--block %d does not suit %v, whose vectors have %s", o.block, o.family, vectorLengths(o.family))
		}
	}
	return nil
}

func (a *app) closest(opts closestOptions, in *inputFlags, out *outputFlags) error {
	if err := opts.check(); err != nil {
		return err
	}
	rational := opts.den != 0 || opts.resolution != 0
	if opts.decode && rational {
		a.notef("--decode does not use --den or --resolution: an integer form gives the same point with any scale")
	}
	in.Whole = opts.decode || rational
	return a.mapRows(in, out, func(rows table.Layout, result table.Type) (table.Mapping, error) {
		lattice, err := opts.latticeFor(rows.Width)
		if err != nil {
			return table.Mapping{}, &table.RowError{Col: -1, Err: err}
		}
		if opts.integer {
			result = table.Int64
		}
		return table.Mapping{Layout: rows.WithType(result), NewMapper: func() table.Mapper {
			return (&search{closestOptions: opts, lattice: lattice, in: rows, result: result}).mapBatch
		}}, nil
	})
}

const (
	maxVectorLength = 1 << 20
	e8Length        = 8
)

// latticeFor returns the lattice for rows of width values, or says which widths would do.
func (o closestOptions) latticeFor(width int) (anstar.Lattice, error) {
	has := "the row has " + table.Count(width, "value")
	length := int64(width)
	switch {
	case o.family == anstar.E8:
		if length = e8Length; width%e8Length != 0 {
			return anstar.Lattice{}, fmt.Errorf("%s, and e8 takes a multiple of 8 (8, 16, 24, ...); "+
				"pad the rows, or choose another --lattice, since the others take any length from 2", has)
		}
	case o.block != 0:
		if length = o.block; int64(width)%length != 0 {
			return anstar.Lattice{}, fmt.Errorf("%s, and --block %d takes a multiple of %[2]d; choose a block that divides %d",
				has, length, width)
		}
	}
	lattice, ok := latticeOfWidth(o.family, length)
	if ok {
		return lattice, nil
	}
	advice := "put each vector's values on one row, or use --lattice zn"
	if length > maxVectorLength {
		advice = "split the row into vectors with --block"
	}
	return lattice, errors.New(has + ", and " + o.family.String() + " takes " + vectorLengths(o.family) + "; " + advice)
}

func latticeOfWidth(f anstar.Family, width int64) (lattice anstar.Lattice, ok bool) {
	if width > maxVectorLength {
		return lattice, false
	}
	lattice, err := anstar.New(f, int(width)-extraColumns(f))
	return lattice, err == nil
}

// extraColumns is the length of a vector less the lattice's dimension.
func extraColumns(f anstar.Family) int {
	if f == anstar.AnStar || f == anstar.An {
		return 1
	}
	return 0
}

func vectorLengths(f anstar.Family) string {
	if f == anstar.E8 {
		return table.Count(e8Length, "value")
	}
	return fmt.Sprintf("%d to %d values", 1+extraColumns(f), maxVectorLength)
}
