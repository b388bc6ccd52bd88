// Package cli is the anstar command: one subcommand a file, behind Run.
package cli

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"
)

const (
	exitOK      = 0
	exitFailure = 1 // bad data or I/O
	exitUsage   = 2
)

// app holds what all commands share during one call of Run.
type app struct {
	stdin          io.Reader
	stdout, stderr io.Writer
	quiet          bool
	threads        int64 // 0 if not given: see threadCount

	notes *noteWriter

	// outputMayShow is set while the output goes to a terminal, or down a pipe
	// that may end on one. A progress bar would erase lines of it.
	outputMayShow bool

	// started is set once cobra has accepted the command line. Its own errors
	// have no type, so this is how they are told from a command's.
	started bool
}

// A usageError is a mistake in the command line. It gives exit status 2.
type usageError struct{ error }

func (e usageError) Unwrap() error { return e.error }

func usagef(format string, args ...any) error {
	return usageError{fmt.Errorf(format, args...)}
}

// notef writes a line to standard error, unless --quiet is set.
func (a *app) notef(format string, args ...any) {
	if !a.quiet {
		fmt.Fprintf(a.notes, "anstar: "+format+"\n", args...)
	}
}

func (a *app) note(message string) { a.notef("%s", message) }

// Run runs the command line args, which leave out the program's name, and
// returns the exit status.
func Run(args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	a := &app{stdin: stdin, stdout: stdout, stderr: stderr, notes: &noteWriter{w: stderr}}
	root := a.rootCommand()
	root.SetArgs(append([]string{}, args...)) // cobra reads os.Args in place of nil

	cmd, err := root.ExecuteC()
	switch {
	case err == nil, isClosedPipe(err):
		return exitOK
	case !a.started, errors.As(err, new(usageError)):
		fmt.Fprintf(stderr, "anstar: %v\nRun '%s --help' for usage.\n", err, cmd.CommandPath())
		return exitUsage
	default:
		fmt.Fprintf(stderr, "anstar: %v\n", err)
		return exitFailure
	}
}

func (a *app) rootCommand() *cobra.Command {
	var showVersion bool
	root := &cobra.Command{
		Use:   "anstar",
		Short: "Find exact closest lattice points",
		Long: `anstar finds the exact closest point of a lattice: A_n^*, A_n, Z^n, D_n, D_n^* or E_8.
On that search it quantizes, hashes, covers and compresses vectors and histograms.`,
		Example: `  echo 0.9,0.05,0.05 | anstar closest
  anstar closest vectors.npy --lattice e8 -o points.npy
  anstar compress vectors.npy --max-error 0.25 -o vectors.anz`,
		SilenceErrors: true,
		SilenceUsage:  true,
		RunE: func(cmd *cobra.Command, args []string) error {
			if !showVersion {
				return needSubcommand(cmd, args)
			}
			_, err := fmt.Fprintln(a.stdout, "anstar", version())
			return writeError("standard output", err)
		},
	}
	root.SetIn(a.stdin)
	root.SetOut(a.stdout)
	root.SetErr(a.stderr)
	root.PersistentFlags().Var((*positiveFlag)(&a.threads), "threads", "work on `T` threads (default: one for each core)")
	completeFlag(root, "threads", cobra.NoFileCompletions)
	root.PersistentFlags().BoolVar(&a.quiet, "quiet", false, "write nothing but errors to standard error")
	root.Flags().BoolVar(&showVersion, "version", false, "show the version and the kernel in use")

	// Commands use RunE, and return usagef(...) for a bad command line.
	root.AddCommand(a.closestCommand())
	root.AddCommand(a.quantizeCommand())
	root.AddCommand(a.coverCommand())
	root.AddCommand(a.compressCommand())
	root.AddCommand(a.decompressCommand())
	root.AddCommand(a.curveCommand())
	root.AddCommand(a.infoCommand())
	root.AddCommand(a.benchCommand())

	root.InitDefaultCompletionCmd()
	root.InitDefaultHelpCmd()
	for _, cmd := range root.Commands() {
		// Left alone, these two answer a wrong word with help and status 0.
		switch cmd.Name() {
		case "completion":
			cmd.RunE = needSubcommand
		case "help":
			cmd.Args = func(_ *cobra.Command, args []string) error {
				_, _, err := root.Find(args)
				return err
			}
		}
	}
	a.markStart(root)
	return root
}

func needSubcommand(cmd *cobra.Command, _ []string) error {
	var names []string
	for _, sub := range cmd.Commands() {
		if sub.IsAvailableCommand() {
			names = append(names, sub.Name())
		}
	}
	return usagef("name a command: %s", strings.Join(names, ", "))
}

// markStart makes cmd and the commands under it set a.started when they
// run, and speak of a kernel that is not the one asked for.
func (a *app) markStart(cmd *cobra.Command) {
	if run := cmd.RunE; run != nil {
		cmd.RunE = func(cmd *cobra.Command, args []string) error {
			a.started = true
			a.noteKernel()
			return run(cmd, args)
		}
	}
	for _, sub := range cmd.Commands() {
		a.markStart(sub)
	}
}
