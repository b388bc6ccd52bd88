// Package chart draws the project's line charts as SVG, in one style.
package chart

import (
	"image/color"
	"io"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/plotutil"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"
)

const (
	panelWidth, panelHeight = 6 * vg.Inch, 5 * vg.Inch
	legendWidth             = 1.5 * vg.Inch
	margin                  = vg.Inch / 8
)

// palette is Okabe and Ito's, which color-blind readers can tell apart, with
// brown for its yellow.
var palette = []color.RGBA{
	{0, 0, 0, 255}, {230, 159, 0, 255}, {86, 180, 233, 255}, {0, 158, 115, 255}, {213, 94, 0, 255},
	{0, 114, 178, 255}, {204, 121, 167, 255}, {120, 80, 30, 255},
}

// A Style is a way to draw a line.
type Style int

// The styles.
const (
	Marked    Style = iota // with a mark at each point
	Plain                  // for points too many to mark
	Reference              // gray and dashed
)

// A Line is one curve. Its place in the panel picks its color.
type Line struct {
	Label  string
	Style  Style
	points plotter.XYs
}

// Add appends a point.
func (l *Line) Add(x, y float64) { l.points = append(l.points, plotter.XY{X: x, Y: y}) }

// A Panel is one chart, with its legend beside it, where it hides no curve.
type Panel struct {
	Title string
	X, Y  Axis
	Lines []Line
}

// WriteSVG draws the panels side by side.
func WriteSVG(w io.Writer, panels ...Panel) error {
	svg := vgsvg.New(vg.Length(len(panels))*panelWidth, panelHeight)
	page := draw.New(svg)
	page.FillPolygon(color.White, []vg.Point{page.Min, {X: page.Max.X}, page.Max, {Y: page.Max.Y}})
	for i, p := range panels {
		if err := p.draw(draw.Crop(page, vg.Length(i)*panelWidth, vg.Length(i+1-len(panels))*panelWidth, 0, 0)); err != nil {
			return err
		}
	}
	var text strings.Builder
	if _, err := svg.WriteTo(&text); err != nil {
		return err
	}
	// The text was laid out in a font that few viewers have. These have its widths.
	_, err := io.WriteString(w, strings.ReplaceAll(text.String(),
		"font-family:Liberation Sans", "font-family:Liberation Sans,Arial,Helvetica,sans-serif"))
	return err
}

func (panel Panel) draw(c draw.Canvas) error {
	p, grid, legend := plot.New(), plotter.NewGrid(), plot.NewLegend()
	p.Title.Text = panel.Title
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{Y: 225}, color.Gray{Y: 225}
	p.Add(grid)
	legend.Top, legend.Left, legend.Padding = true, true, vg.Points(5)
	for _, f := range []*font.Font{
		&p.Title.TextStyle.Font, &legend.TextStyle.Font,
		&p.X.Label.TextStyle.Font, &p.X.Tick.Label.Font, &p.Y.Label.TextStyle.Font, &p.Y.Tick.Label.Font,
	} {
		f.Variant, f.Size = "Sans", vg.Points(11)
	}
	for i, l := range panel.Lines {
		if err := l.addTo(p, &legend, i); err != nil {
			return err
		}
	}
	panel.X.fit(&p.X)
	panel.Y.fit(&p.Y)

	p.Draw(draw.Crop(c, margin, -legendWidth-margin, margin, -margin))
	legend.Draw(draw.Crop(c, panelWidth-legendWidth, 0, 0, -3*margin))
	return nil
}

func (l Line) addTo(p *plot.Plot, legend *plot.Legend, place int) error {
	line, marks, err := plotter.NewLinePoints(l.points)
	if err != nil {
		return err
	}
	line.Color, line.Width = palette[place%len(palette)], vg.Points(1.4)
	marks.Color, marks.Shape = line.Color, plotutil.Shape(place)
	if l.Style == Reference {
		line.Color, line.Dashes = color.Gray{Y: 140}, plotutil.Dashes(1)
	}
	switch {
	case l.Style != Marked:
		p.Add(line)
		legend.Add(l.Label, line)
	case len(l.points) == 1:
		marks.Shape, marks.Radius = draw.CircleGlyph{}, vg.Points(4)
		p.Add(marks)
		legend.Add(l.Label, marks)
	default:
		p.Add(line, marks)
		legend.Add(l.Label, line, marks)
	}
	return nil
}
