package chart

import (
	"math"
	"strconv"

	"gonum.org/v1/plot"
)

// An Axis is linear from zero, unless it has LogTicks.
type Axis struct {
	Label    string
	LogTicks []float64            // the multiples of each power of ten to label
	Format   func(float64) string // of those labels; nil gives plain digits
	Decades  bool                 // a log axis ends at powers of ten, so each end has a label
}

// fit sets up an axis that has seen its data.
func (a Axis) fit(axis *plot.Axis) {
	axis.Label.Text = a.Label
	if a.LogTicks == nil {
		axis.Min = min(axis.Min, 0)
		return
	}
	axis.Scale, axis.Tick.Marker = plot.LogScale{}, plot.TickerFunc(a.ticks)
	// The plot would widen an empty range by 1, perhaps to below zero.
	if a.Decades || axis.Min == axis.Max {
		axis.Min, axis.Max = math.Pow10(decade(axis.Min)), math.Pow10(decade(axis.Max)+1)
	}
}

func (a Axis) ticks(low, high float64) (ticks []plot.Tick) {
	format := a.Format
	if format == nil {
		format = Digits
	}
	for e := decade(low); math.Pow10(e) <= high; e++ {
		for _, m := range a.LogTicks {
			if v := m * math.Pow10(e); low <= v && v <= high {
				ticks = append(ticks, plot.Tick{Value: v, Label: format(v)})
			}
		}
	}
	return ticks
}

func decade(v float64) int { return int(math.Floor(math.Log10(v))) }

// Digits spells a tick's value.
func Digits(v float64) string { return strconv.FormatFloat(v, 'g', 6, 64) }
