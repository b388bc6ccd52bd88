package cli

import (
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/anstar-go/anstar"
	"github.com/anstar-go/anstar/internal/table"
)

var familySummaries = [...]string{
	anstar.AnStar: "A_n^*: the integer points projected onto the zero-sum plane",
	anstar.An:     "A_n: the integer points that sum to zero",
	anstar.Zn:     "Z^n: the integer points",
	anstar.Dn:     "D_n: the integer points with an even sum",
	anstar.DnStar: "D_n^*: Z^n, and Z^n moved by 1/2 in every coordinate",
	anstar.E8:     "E_8: D_8, and D_8 moved by 1/2 in every coordinate",
}

// addLatticeFlag adds --lattice, with completion, and sets family to its default.
func addLatticeFlag(cmd *cobra.Command, family *anstar.Family) {
	*family = anstar.AnStar
	cmd.Flags().Var((*familyFlag)(family), "lattice", "the lattice's `NAME`: "+familyNames())
	var choices []cobra.Completion
	for f := anstar.AnStar; f <= anstar.E8; f++ {
		choices = append(choices, cobra.CompletionWithDesc(f.String(), familySummaries[f]))
	}
	completeFlag(cmd, "lattice", cobra.FixedCompletions(choices, cobra.ShellCompDirectiveNoFileComp))
}

func familyNames() string {
	var names []string
	for f := anstar.AnStar; f < anstar.E8; f++ {
		names = append(names, f.String())
	}
	return strings.Join(names, ", ") + " or " + anstar.E8.String()
}

type familyFlag anstar.Family

func (f *familyFlag) String() string { return anstar.Family(*f).String() }
func (f *familyFlag) Type() string   { return "name" }

func (f *familyFlag) Set(text string) error {
	if (*anstar.Family)(f).UnmarshalText([]byte(text)) == nil {
		return nil
	}
	if l, err := anstar.Parse(text); err == nil {
		return fmt.Errorf("give the family alone, without a dimension: %v", l.Family())
	}
	return errors.New("use " + familyNames())
}

// addPositiveFlag adds a flag for a whole number above 0, so 0 means not given.
func addPositiveFlag(cmd *cobra.Command, value *int64, name, usage string) {
	cmd.Flags().Var((*positiveFlag)(value), name, usage)
	completeFlag(cmd, name, cobra.NoFileCompletions)
}

// A positiveFlag is always decimal. The stock integer flags read 010 as eight.
type positiveFlag int64

func (p *positiveFlag) String() string { return strconv.FormatInt(int64(*p), 10) }
func (p *positiveFlag) Type() string   { return "int" }

func (p *positiveFlag) Set(text string) error {
	k, err := table.ParseWhole([]byte(text))
	if err != nil || k < 1 {
		return errors.New("use a whole number from 1 to 2^63-1")
	}
	*p = positiveFlag(k)
	return nil
}

func addBoundFlag(cmd *cobra.Command, bound *float64, name, usage string) {
	addParsedFlag(cmd, name, usage, nil, func(s string) (err error) {
		*bound, err = parseBound(s)
		return err
	})
}

func parseBound(text string) (float64, error) {
	bound, err := strconv.ParseFloat(text, 64)
	if err != nil || !(bound > 0) || math.IsInf(bound, 0) {
		return 0, errors.New("use a number above 0, such as 0.01 or 1e-3")
	}
	return bound, nil
}

func addPlotFlag(cmd *cobra.Command, file *string, usage string) {
	cmd.Flags().Var((*plotFlag)(file), "plot", usage)
	_ = cmd.MarkFlagFilename("plot", "svg") // fails only for an unknown flag
}

type plotFlag string

func (p *plotFlag) String() string { return string(*p) }
func (p *plotFlag) Type() string   { return "string" }

func (p *plotFlag) Set(name string) error {
	if !strings.EqualFold(filepath.Ext(name), ".svg") {
		return errors.New("the plot is SVG; give a file name that ends in .svg")
	}
	*p = plotFlag(name)
	return nil
}

func completeFlag(cmd *cobra.Command, name string, complete cobra.CompletionFunc) {
	// It fails only for a flag that is missing or has been registered before.
	_ = cmd.RegisterFlagCompletionFunc(name, complete)
}
