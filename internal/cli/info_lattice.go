package cli

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/anstar-go/anstar"
)

// maxGeneratorDim keeps the output short: the matrix has n² values.
const maxGeneratorDim = 32

// latticeInfo is the output of "anstar info --json". What it cannot hold is null.
type latticeInfo struct {
	Name           string        `json:"name"`
	Family         anstar.Family `json:"lattice"`
	Dim            int           `json:"dim"`
	Width          int           `json:"width"`
	CoveringRadius float64       `json:"covering_radius"`
	PackingRadius  float64       `json:"packing_radius"`
	CellVolume     float64       `json:"cell_volume"`
	KissingNumber  int64         `json:"kissing_number"`
	SecondMoment   float64       `json:"second_moment"`
	Gain           float64       `json:"gain_db"`
	Thickness      *float64      `json:"covering_thickness"`
	Log10Thickness float64       `json:"log10_covering_thickness"`
	Generator      [][]float64   `json:"generator"`
}

func newLatticeInfo(l anstar.Lattice) (*latticeInfo, error) {
	info := &latticeInfo{Name: l.String(), Family: l.Family(), Dim: l.Dim(), Width: l.Width()}
	var errs [6]error
	info.CoveringRadius, errs[0] = l.CoveringRadius()
	info.PackingRadius, errs[1] = l.PackingRadius()
	info.CellVolume, errs[2] = l.CellVolume()
	info.KissingNumber, errs[3] = l.KissingNumber()
	info.SecondMoment, errs[4] = l.SecondMoment()
	if l.Dim() <= maxGeneratorDim {
		matrix := make([]float64, l.Dim()*l.Width())
		errs[5] = l.Generator(matrix, 0)
		info.Generator = slices.Collect(slices.Chunk(matrix, l.Width()))
	}
	if err := errors.Join(errs[:]...); err != nil {
		return nil, err
	}

	// The thickness is the volume of a ball of the covering radius over that of
	// the cell. Both it and the ball's factors leave the range of float64.
	half := float64(l.Dim()) / 2
	logFactorial, _ := math.Lgamma(half + 1)
	logBall := half*math.Log(math.Pi*info.CoveringRadius*info.CoveringRadius) - logFactorial
	log10 := (logBall - math.Log(info.CellVolume)) / math.Ln10
	if thickness, err := strconv.ParseFloat(powerOfTen(log10, 10), 64); err == nil {
		info.Thickness = &thickness
	}
	info.Log10Thickness = tenDecimals(log10)
	info.Gain = tenDecimals(10 * math.Log10(1.0/12/info.SecondMoment))
	return info, nil
}

// tenDecimals drops the digits of a logarithm that are rounding error, so that
// the logarithm of 1 is 0. It is for values that cannot be negative.
func tenDecimals(x float64) float64 { return math.Abs(math.Round(x*1e10)) / 1e10 }

// powerOfTen formats 10^x as %g would, however large x is.
func powerOfTen(x float64, digits int) string {
	if x < 300 {
		return strconv.FormatFloat(math.Pow(10, x), 'g', digits, 64)
	}
	exponent, fraction := math.Modf(x)
	mantissa := powerOfTen(fraction, digits)
	if mantissa == "10" {
		mantissa, exponent = "1", exponent+1
	}
	return fmt.Sprintf("%se+%.0f", mantissa, exponent)
}

func (info *latticeInfo) Text() string {
	var out strings.Builder
	for _, line := range []struct {
		label string
		value any
	}{
		{"lattice", info.Name},
		{"dimension", info.Dim},
		{"values in a row", info.Width},
		{"covering radius", info.CoveringRadius},
		{"packing radius", info.PackingRadius},
		{"cell volume", info.CellVolume},
		{"kissing number", info.KissingNumber},
		{"second moment", info.SecondMoment},
		{"gain over Z^n", fmt.Sprintf("%.6f dB", info.Gain)},
		{"covering thickness", powerOfTen(info.Log10Thickness, 6)},
	} {
		fmt.Fprintf(&out, "%-20s%v\n", line.label, line.value)
	}
	if info.Generator == nil {
		fmt.Fprintf(&out, "generator matrix    not shown past dimension %d\n", maxGeneratorDim)
		return out.String()
	}

	out.WriteString("generator matrix\n")
	table := tabwriter.NewWriter(&out, 0, 0, 2, ' ', tabwriter.AlignRight)
	denominator := 2 * int64(info.Width) // serves halves and multiples of 1/width
	for _, row := range info.Generator {
		for _, v := range row {
			numerator := int64(math.Round(v * float64(denominator)))
			fmt.Fprint(table, big.NewRat(numerator, denominator).RatString(), "\t")
		}
		fmt.Fprintln(table)
	}
	_ = table.Flush() // a strings.Builder does not fail
	return out.String()
}
