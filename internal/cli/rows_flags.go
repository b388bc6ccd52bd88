package cli

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/anstar-go/anstar/internal/table"
)

// inputFlags holds FILE and the flags for reading rows.
type inputFlags struct {
	name string // "-" for standard input
	table.Options
}

// outputFlags holds -o and the flags for writing rows.
type outputFlags struct {
	name          string // "-" for standard output
	format, dtype string
	rawText       bool
}

// addInputFlags adds the flags for reading rows, and sets cmd.Args to take FILE.
func addInputFlags(cmd *cobra.Command) *inputFlags {
	in := &inputFlags{name: "-"}
	cmd.Args = func(cmd *cobra.Command, args []string) error {
		if len(args) == 1 {
			in.name = args[0]
		}
		if len(args) <= 1 {
			return nil
		}
		advice := "run it once for each"
		if cmd.Flags().Lookup("output") != nil {
			advice = "name the output with -o"
		}
		return fmt.Errorf("%s reads one file, and %d were named; %s", cmd.Name(), len(args), advice)
	}
	addChoiceFlag(cmd, "from", "read the input as `FORMAT`", table.InputFormats(), func(s string) { in.Format = s })
	cmd.Flags().StringVar(&in.Array, "array", "", "read the array, tensor, list column or key called `NAME`")
	completeFlag(cmd, "array", cobra.NoFileCompletions)
	addParsedFlag(cmd, "columns", "read the columns in `LIST`: names, numbers from 0, and ranges A:B without B", nil,
		func(s string) error {
			in.Columns = s
			return table.CheckColumns(s)
		})
	addChoiceFlag(cmd, "header", "say `WHETHER` text starts with column names", []string{"yes", "no"}, func(s string) {
		in.Header = map[string]table.Choice{"yes": table.Yes, "no": table.No}[s]
	})
	addParsedFlag(cmd, "delimiter", "split text at the character `C`, or at tab or space", []string{",", ";", "|", "tab", "space"},
		func(s string) (err error) {
			in.Delimiter, err = parseDelimiter(s)
			return err
		})
	addParsedFlag(cmd, "decimal", "take `C` as the decimal mark: . or ,", []string{".", ","}, func(s string) error {
		if s != "." && s != "," {
			return errors.New("use . or ,")
		}
		in.Decimal = s[0]
		return nil
	})
	return in
}

// addOutputFlags adds -o and the flags for writing rows.
func addOutputFlags(cmd *cobra.Command) *outputFlags {
	out := &outputFlags{}
	cmd.Flags().StringVarP(&out.name, "output", "o", "-", "write to `OUT`, whose ending picks the format; - is standard output")
	formats := table.OutputFormats()
	addParsedFlag(cmd, "to", "write `FORMAT`: "+orList(formats)+"; add .gz or .zst to compress", formats, func(s string) error {
		out.format = s
		_, err := table.TargetFor(s, "", false)
		return err
	})
	addChoiceFlag(cmd, "dtype", "write floats as `TYPE`", []string{"float32", "float64"}, func(s string) { out.dtype = s })
	cmd.Flags().BoolVar(&out.rawText, "raw-text", false, "write labels as they are, even those that a spreadsheet would run as formulas")
	return out
}

func parseDelimiter(text string) (byte, error) {
	switch strings.ToLower(text) {
	case "tab", `\t`, "\t":
		return '\t', nil
	case "space", " ":
		return ' ', nil
	}
	if len(text) != 1 || !strings.ContainsAny(text, `,;|:/\~^&*@!=_$%`) {
		return 0, errors.New("use tab, space, or one punctuation mark that is no part of a number, such as , ; or |")
	}
	return text[0], nil
}

// addChoiceFlag adds a flag that takes one of some words, in any letter case.
func addChoiceFlag(cmd *cobra.Command, name, usage string, choices []string, set func(string)) {
	addParsedFlag(cmd, name, usage+": "+orList(choices), choices, func(s string) error {
		if s = strings.ToLower(s); !slices.Contains(choices, s) {
			return errors.New("use " + orList(choices))
		}
		set(s)
		return nil
	})
}

func addParsedFlag(cmd *cobra.Command, name, usage string, completions []string, parse func(string) error) {
	cmd.Flags().Func(name, usage, parse)
	completeFlag(cmd, name, cobra.FixedCompletions(completions, cobra.ShellCompDirectiveNoFileComp))
}

func orList(words []string) string {
	last := len(words) - 1
	return strings.Join(words[:last], ", ") + " or " + words[last]
}
