package bench

import (
	"image/color"
	"io"
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/plotutil"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/anstar-go/anstar"
)

const (
	panelWidth, panelHeight = 6 * vg.Inch, 5 * vg.Inch
	legendWidth             = 1.5 * vg.Inch
	margin                  = vg.Inch / 8
)

// palette is Okabe and Ito's, which color-blind readers can tell apart, with
// brown for its yellow and with gray added.
var palette = []color.RGBA{
	{0, 0, 0, 255}, {230, 159, 0, 255}, {86, 180, 233, 255}, {0, 158, 115, 255}, {213, 94, 0, 255},
	{0, 114, 178, 255}, {204, 121, 167, 255}, {120, 80, 30, 255}, {140, 140, 140, 255},
}

// A curve is a line of the plot.
type curve struct {
	label  string
	family anstar.Family
	method string
}

// WriteSVG draws time against n: on the left for each way to search A_n^*, and
// on the right for each lattice on the kernel in use.
func (r *Report) WriteSVG(w io.Writer) error {
	var methods, lattices []curve
	for _, b := range baselines {
		methods = append(methods, curve{b.method, anstar.AnStar, b.method})
	}
	for _, name := range r.Kernels {
		methods = append(methods, curve{"exact, " + name, anstar.AnStar, name})
	}
	for _, f := range families {
		lattices = append(lattices, curve{f.label, f.Family, r.Kernel})
	}
	copied := curve{copyMethod, anstar.AnStar, copyMethod}

	svg := vgsvg.New(2*panelWidth, panelHeight)
	page := draw.New(svg)
	page.FillPolygon(color.White, []vg.Point{page.Min, {X: page.Max.X}, page.Max, {Y: page.Max.Y}})
	left, right := draw.Crop(page, 0, -panelWidth, 0, 0), draw.Crop(page, panelWidth, 0, 0, 0)
	if err := r.drawPanel(left, "A_n^* on "+r.CPU, append(methods, copied)); err != nil {
		return err
	}
	if err := r.drawPanel(right, "Each lattice: exact, "+r.Kernel, append(lattices, copied)); err != nil {
		return err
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

func (r *Report) drawPanel(c draw.Canvas, title string, curves []curve) error {
	p := plot.New()
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = title, "dimension n", "time for a row"
	p.X.Scale, p.X.Tick.Marker = plot.LogScale{}, logTicks(digits, 1, 2, 5)
	p.Y.Scale, p.Y.Tick.Marker = plot.LogScale{}, logTicks(withUnit, 1)
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{Y: 225}, color.Gray{Y: 225}
	p.Add(grid)

	legend := plot.NewLegend() // beside the plot, where it hides no curve
	legend.Top, legend.Left, legend.Padding = true, true, vg.Points(5)
	for _, f := range []*font.Font{
		&p.Title.TextStyle.Font, &legend.TextStyle.Font,
		&p.X.Label.TextStyle.Font, &p.X.Tick.Label.Font, &p.Y.Label.TextStyle.Font, &p.Y.Tick.Label.Font,
	} {
		f.Variant, f.Size = "Sans", vg.Points(11)
	}

	for i, cv := range curves {
		var xys plotter.XYs
		for _, n := range r.dims() {
			if ns, ok := r.find(cv.family, cv.method, n); ok {
				xys = append(xys, plotter.XY{X: float64(n), Y: ns})
			}
		}
		line, points, err := plotter.NewLinePoints(xys)
		if err != nil {
			return err
		}
		line.Color, line.Width = palette[i%len(palette)], vg.Points(1.4)
		points.Color, points.Shape = line.Color, plotutil.Shape(i)
		switch {
		case cv.method == copyMethod:
			line.Color, line.Dashes = palette[len(palette)-1], plotutil.Dashes(1)
			p.Add(line)
			legend.Add(cv.label, line)
		case len(xys) == 1: // E_8
			points.Shape, points.Radius = draw.CircleGlyph{}, vg.Points(4)
			p.Add(points)
			legend.Add(cv.label, points)
		default:
			p.Add(line, points)
			legend.Add(cv.label, line, points)
		}
	}
	// Whole decades give the axis a label at each end.
	p.Y.Min = math.Pow10(decade(p.Y.Min))
	p.Y.Max = math.Pow10(decade(p.Y.Max) + 1)

	p.Draw(draw.Crop(c, margin, -legendWidth-margin, margin, -margin))
	legend.Draw(draw.Crop(c, panelWidth-legendWidth, 0, 0, -3*margin))
	return nil
}

// logTicks labels these multiples of each power of ten.
func logTicks(label func(float64) string, multiples ...float64) plot.TickerFunc {
	return func(low, high float64) (ticks []plot.Tick) {
		for e := decade(low); math.Pow10(e) <= high; e++ {
			for _, m := range multiples {
				if v := m * math.Pow10(e); low <= v && v <= high {
					ticks = append(ticks, plot.Tick{Value: v, Label: label(v)})
				}
			}
		}
		return ticks
	}
}

func decade(v float64) int { return int(math.Floor(math.Log10(v))) }

func digits(v float64) string { return strconv.FormatFloat(v, 'f', -1, 64) }

func withUnit(ns float64) string {
	switch {
	case ns >= 1e6:
		return digits(ns/1e6) + " ms"
	case ns >= 1e3:
		return digits(ns/1e3) + " µs"
	default:
		return digits(ns) + " ns"
	}
}
