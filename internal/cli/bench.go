package cli

import (
	"io"

	"github.com/spf13/cobra"
	"github.com/vbauerster/mpb/v8"
	"github.com/vbauerster/mpb/v8/decor"

	"github.com/anstar-go/anstar/internal/bench"
)

// benchPlan is a variable so that tests can run a short one.
var benchPlan = bench.Paper

func (a *app) benchCommand() *cobra.Command {
	var asJSON bool
	var plotFile string
	cmd := &cobra.Command{
		Use:   "bench",
		Short: "Time the paper's algorithms and ours on this machine",
		Long: `Repeat Table 2 of Reznik's paper: time five algorithms for A_n^* at 15 dimensions
from 2 to 100, beside the exact search of all six lattices on each kernel that this
CPU has, and a plain copy. It checks that they agree before it reports a time.

A run takes about 25 seconds, one thread and 250 MB. Keep the machine quiet meanwhile.`,
		Example: `  anstar bench
  anstar bench --json --plot times.svg > times.json`,
		Args:              cobra.NoArgs,
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE:              func(*cobra.Command, []string) error { return a.bench(asJSON, plotFile) },
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "write the figures as JSON")
	addPlotFlag(cmd, &plotFile, "also draw time against n in `OUT.svg`")
	return cmd
}

func (a *app) bench(asJSON bool, plotFile string) error {
	var report *bench.Report
	var err error
	if plotFile == "" {
		report, err = a.runBench()
	} else {
		// Opening the file first finds a bad name before the wait, not after.
		err = a.writeOutput(plotFile, func(w io.Writer) (err error) {
			if report, err = a.runBench(); err != nil {
				return err
			}
			return report.WriteSVG(w)
		})
	}
	if report == nil {
		return err
	}
	// The figures are worth having even if the plot failed.
	if printErr := a.printReport(report, asJSON); err == nil {
		return printErr
	}
	return err
}

// runBench measures, with a progress bar if standard error is a terminal.
func (a *app) runBench() (*bench.Report, error) {
	terminal := a.stderr
	if a.quiet {
		terminal = io.Discard
	}
	progress := mpb.New(mpb.WithOutput(terminal), mpb.WithWidth(40))
	bar := progress.AddBar(0, mpb.PrependDecorators(decor.Name("timing ")), mpb.AppendDecorators(decor.Percentage()))
	defer progress.Wait()
	defer bar.Abort(true) // takes the bar off the screen
	return bench.Run(benchPlan(), func(done, total int) {
		bar.SetTotal(int64(total), false)
		bar.SetCurrent(int64(done))
	})
}
