package cli

import (
	"bufio"
	"encoding/json"
	"errors"
	"io"
	"io/fs"

	"github.com/spf13/cobra"

	"github.com/anstar-go/anstar"
)

// A report is what info prints: Text for people, and its fields as JSON.
type report interface{ Text() string }

func (a *app) infoCommand() *cobra.Command {
	var family anstar.Family
	var dim int64
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "info (FILE | --lattice NAME --dim N)",
		Short: "Describe a file, or print a lattice's constants",
		Long: `With FILE, or - for standard input, print its format, shape, type, columns and
range of values, and how it was understood.

With --lattice and --dim, print a lattice's covering and packing radius, cell
volume, kissing number, normalized second moment, gain over Z^n, covering
thickness and generator matrix.`,
		Example: `  anstar info rows.csv
  anstar info --lattice anstar --dim 7
  anstar info --lattice e8 --json`,
	}
	cmd.Flags().SortFlags = false
	addLatticeFlag(cmd, &family)
	addPositiveFlag(cmd, &dim, "dim", "the lattice's dimension `N`; e8 needs none")
	cmd.Flags().BoolVar(&asJSON, "json", false, "write JSON")
	in := addInputFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		var r report
		switch ofLattice := cmd.Flags().Changed("lattice") || dim != 0; {
		case ofLattice && len(args) > 0:
			err = usagef("info describes a file or a lattice; leave out %q, or --lattice and --dim", args[0])
		case ofLattice:
			r, err = latticeReport(family, dim)
		case len(args) > 0 || len(a.peekPipedInput(1)) > 0:
			r, err = a.fileReport(in)
			if l, nameErr := anstar.Parse(in.name); nameErr == nil && errors.Is(err, fs.ErrNotExist) {
				err = usagef("there is no file %q; for the lattice, use --lattice %v --dim %d", in.name, l.Family(), l.Dim())
			}
		default:
			err = usagef("name a file, or - for standard input, or a lattice as in --lattice anstar --dim 7")
		}
		if err != nil {
			return err
		}
		return a.printReport(r, asJSON)
	}
	return cmd
}

// peekPipedInput returns up to n bytes of standard input that nobody has to type,
// and leaves them unread.
func (a *app) peekPipedInput(n int) []byte {
	if isTerminal(a.stdin) {
		return nil
	}
	in := bufio.NewReader(a.stdin)
	start, _ := in.Peek(n) // the reader that follows meets any error again
	a.stdin = in
	return start
}

// fileReport describes the file that the user named.
func (a *app) fileReport(in *inputFlags) (report, error) {
	if a.isCompressed(in.name) {
		return a.anzReport(in.name)
	}
	return a.tableReport(in)
}

func latticeReport(family anstar.Family, dim int64) (report, error) {
	l, err := latticeOfDim(family, dim)
	if err != nil {
		return nil, err
	}
	return newLatticeInfo(l)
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
func (a *app) printReport(r report, asJSON bool) error {
	return a.writeOutput("-", func(w io.Writer) error {
		if !asJSON {
			_, err := io.WriteString(w, r.Text())
			return err
		}
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", "  ")
		return encoder.Encode(r)
	})
}
