package main

import (
	"image/color"
	"io"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/anstar-go/anstar"
)

const (
	panelWidth, height = 4.6 * vg.Inch, 4.2 * vg.Inch
	legendWidth        = 1.75 * vg.Inch
	margin             = vg.Inch / 8
	greatestDim        = 128
)

// A curve has the family 0 for the ball.
type curve struct {
	label  string
	family anstar.Family
	color  color.RGBA
	width  vg.Length
}

// The colors are Okabe and Ito's, which color-blind readers can tell apart.
var curves = []curve{
	{"a ball: the limit", 0, color.RGBA{140, 140, 140, 255}, 1.2},
	{"A_n^*", anstar.AnStar, color.RGBA{213, 94, 0, 255}, 2.6},
	{"E_8, in blocks", anstar.E8, color.RGBA{0, 114, 178, 255}, 2.6},
	{"D_n^*", anstar.DnStar, color.RGBA{0, 158, 115, 255}, 1.2},
	{"A_n", anstar.An, color.RGBA{230, 159, 0, 255}, 1.2},
	{"D_n", anstar.Dn, color.RGBA{204, 121, 167, 255}, 1.2},
	{"Z^n: rounding", anstar.Zn, color.RGBA{0, 0, 0, 255}, 1.2},
}

func (c curve) line(pick func(saving) float64) (*plotter.Line, error) {
	var points plotter.XYs
	for n := 1; n <= greatestDim; n++ {
		if c.family == anstar.E8 && n%8 != 0 {
			continue
		}
		s := ballSaving(n)
		if c.family != 0 {
			var err error
			if s, err = latticeSaving(c.family, n); err != nil {
				return nil, err
			}
		}
		points = append(points, plotter.XY{X: float64(n), Y: pick(s)})
	}
	line, err := plotter.NewLine(points)
	if err != nil {
		return nil, err
	}
	if line.Color, line.Width = c.color, c.width; c.family == 0 {
		line.Dashes = []vg.Length{5, 3}
	}
	return line, nil
}

// A panel is one half of the picture. Its ticks are a fifth of top apart.
type panel struct {
	title string
	top   float64
	pick  func(saving) float64
}

var panels = []panel{
	{"At the same worst error", 1.25, func(s saving) float64 { return s.worst }},
	{"At the same mean squared error (note the scale)", 0.25, func(s saving) float64 { return s.mean }},
}

// draw returns the legend, which is the same for each panel.
func (pn panel) draw(c draw.Canvas) (plot.Legend, error) {
	p, legend := plot.New(), plot.NewLegend()
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = pn.title, "values in a row, n", "bits saved on each value"
	var xTicks, yTicks plot.ConstantTicks
	for n := 1; n <= greatestDim; n *= 2 {
		xTicks = append(xTicks, plot.Tick{Value: float64(n), Label: strconv.Itoa(n)})
	}
	for i := range 6 {
		y := pn.top * float64(i) / 5
		yTicks = append(yTicks, plot.Tick{Value: y, Label: strconv.FormatFloat(y, 'g', 3, 64)})
	}
	p.X.Scale, p.X.Tick.Marker, p.Y.Tick.Marker = plot.LogScale{}, xTicks, yTicks
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{Y: 225}, color.Gray{Y: 225}
	p.Add(grid)
	for _, cv := range curves {
		line, err := cv.line(pn.pick)
		if err != nil {
			return legend, err
		}
		p.Add(line)
		legend.Add(cv.label, line)
	}
	p.Y.Min, p.Y.Max = -pn.top/50, pn.top
	for _, style := range []*draw.TextStyle{
		&p.Title.TextStyle, &p.X.Label.TextStyle, &p.Y.Label.TextStyle, &p.X.Tick.Label, &p.Y.Tick.Label, &legend.TextStyle,
	} {
		style.Font.Variant, style.Font.Size = "Sans", 11
	}
	p.Title.Padding, p.Y.Label.Padding = margin, margin/2
	p.Draw(draw.Crop(c, margin, -margin, margin, -margin))
	return legend, nil
}

func writePlot(w io.Writer) error {
	svg := vgsvg.New(2*panelWidth+legendWidth, height)
	page := draw.New(svg)
	page.FillPolygon(color.White, []vg.Point{page.Min, {X: page.Max.X}, page.Max, {Y: page.Max.Y}})
	var legend plot.Legend
	for i, pn := range panels {
		left := vg.Length(i) * panelWidth
		var err error
		if legend, err = pn.draw(draw.Crop(page, left, left-panelWidth-legendWidth, 0, 0)); err != nil {
			return err
		}
	}
	legend.Top, legend.Left, legend.Padding = true, true, 6
	legend.Draw(draw.Crop(page, 2*panelWidth, 0, 0, -4*margin))
	var text strings.Builder
	if _, err := svg.WriteTo(&text); err != nil {
		return err
	}
	// Few viewers have the font that the text was laid out in.
	_, err := strings.NewReplacer("Liberation Sans", "Liberation Sans,Arial,Helvetica,sans-serif").WriteString(w, text.String())
	return err
}
