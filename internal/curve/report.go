package curve

import (
	"fmt"
	"io"
	"text/tabwriter"

	"github.com/anstar-go/anstar/internal/chart"
)

// WriteTable prints the points for people.
func WriteTable(w io.Writer, points []Point) error {
	// The lines are held until Flush, which reports any error.
	t := tabwriter.NewWriter(w, 0, 0, 2, ' ', tabwriter.AlignRight)
	_, _ = fmt.Fprintln(t, "max-error\tbits a row\tratio\trounding + zstd\tsaving\tworst error\tmean error\trmse\t")
	for _, p := range points {
		_, _ = fmt.Fprintf(t, "%g\t%.2f\t%.1f\t%.2f\t%.0f%%\t%.3g\t%.3g\t%.3g\t\n",
			p.Bound, p.Bits, p.Ratio, p.PeerBits, 100*(1-p.Bits/p.PeerBits), p.Worst, p.Mean, p.RMSE)
	}
	return t.Flush()
}

// WriteSVG draws size against the bound.
func WriteSVG(w io.Writer, title string, points []Point) error {
	ours, peer := chart.Line{Label: "anstar"}, chart.Line{Label: "round + zstd"}
	for _, p := range points {
		ours.Add(p.Bound, p.Bits)
		peer.Add(p.Bound, p.PeerBits)
	}
	return chart.WriteSVG(w, chart.Panel{
		Title: title,
		X:     chart.Axis{Label: "max-error", LogTicks: []float64{1}, Decades: true},
		Y:     chart.Axis{Label: "bits for each row"},
		Lines: []chart.Line{ours, peer},
	})
}
