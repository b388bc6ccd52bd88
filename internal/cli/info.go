package cli

import (
	"encoding/json"
	"io"

	"github.com/spf13/cobra"

	"github.com/anstar-go/anstar"
)

func (a *app) infoCommand() *cobra.Command {
	var family anstar.Family
	var dim int64
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "info --lattice NAME --dim N",
		Short: "Print a lattice's constants",
		Long: `Print a lattice's covering and packing radius, cell volume, kissing number,
normalized second moment, gain over Z^n, covering thickness and generator matrix.`,
		Example: `  anstar info --lattice anstar --dim 7
  anstar info --lattice e8 --json`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) > 0 {
				return usagef("info takes no argument such as %q; name the lattice as in --lattice anstar --dim 7", args[0])
			}
			return nil
		},
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE: func(*cobra.Command, []string) error {
			l, err := latticeOfDim(family, dim)
			if err != nil {
				return err
			}
			info, err := newLatticeInfo(l)
			if err != nil {
				return err
			}
			return a.printReport(info, asJSON)
		},
	}
	addLatticeFlag(cmd, &family)
	addPositiveFlag(cmd, &dim, "dim", "the lattice's dimension `N`; e8 needs none")
	cmd.Flags().BoolVar(&asJSON, "json", false, "write JSON")
	return cmd
}

// latticeOfDim returns the lattice that --lattice and --dim name; a dim of 0 was not given.
func latticeOfDim(family anstar.Family, dim int64) (anstar.Lattice, error) {
	switch {
	case family == anstar.E8 && (dim == 0 || dim == e8Length):
		return anstar.New(family, e8Length)
	case family == anstar.E8:
		return anstar.Lattice{}, usagef("e8 has dimension 8, not %d; leave out --dim", dim)
	case dim == 0:
		return anstar.Lattice{}, usagef("give the lattice's dimension, as in --dim 7")
	}
	if most := int64(maxVectorLength - extraColumns(family)); dim > most {
		return anstar.Lattice{}, usagef("--dim %d is too large: %v takes 1 to %d", dim, family, most)
	}
	return anstar.New(family, int(dim))
}

// printReport writes a report to standard output, for people or for programs.
func (a *app) printReport(report interface{ Text() string }, asJSON bool) error {
	return a.writeOutput("-", func(w io.Writer) error {
		if !asJSON {
			_, err := io.WriteString(w, report.Text())
			return err
		}
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", "  ")
		return encoder.Encode(report)
	})
}
