package chart

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/goruin/ruin/internal/fault"
)

const (
	pixelsPerInch = 96
	pixel         = vg.Inch / pixelsPerInch
	margin        = 12 * pixel
)

// A figure is layers on a pair of axes.
type figure struct {
	settings
	x, y   axis
	layers []layer

	given []layer // the chart's layers, without the figure's own remarks
}

func newFigure(o settings, layers []layer) (*figure, error) {
	if err := o.validate(); err != nil {
		return nil, err
	}
	f, e := &figure{settings: o, layers: slices.Clip(layers)}, extentOf(layers, o.logX)
	if o.Log && e.top <= 0 {
		return nil, fault.Invalidf("Options.Log is true, but no value is above zero; use a linear axis")
	}
	steps := max(float64(o.Width)/75, 3)
	if o.wholeX {
		steps = min(steps, max(e.right-e.left, 1))
	}
	switch {
	case o.logX:
		f.x = logAxis(e.left, e.right, steps, false)
	case e.left > 0 && e.left <= e.right/10: // a small gap buys a tick at the origin
		f.x = linearAxis(0, e.right, steps, false)
	default:
		f.x = linearAxis(e.left, e.right, steps, false)
	}
	steps = max(float64(o.Height)/55, 3)
	if !o.Log {
		f.y = linearAxis(max(min(1.04*e.bottom, 0), -math.MaxFloat64), min(max(1.04*e.top, 0), math.MaxFloat64), steps, o.probability)
		return f, nil
	}
	f.y = logAxis(e.leastPositive, e.top, steps, o.probability)
	if e.zeros {
		f.layers = append(f.layers, layer{shape: remark, label: "(values not above 0 are left out)"})
	}
	return f, nil
}

// An extent is the range of the numbers in some layers.
type extent struct {
	left, right, bottom, top float64
	leastPositive            float64 // of the values and upper edges: a lower edge may run off a log axis
	zeros                    bool    // whether any value is 0 or less
}

func extentOf(layers []layer, logX bool) extent {
	inf := math.Inf(1)
	e := extent{left: inf, right: -inf, bottom: inf, top: -inf, leastPositive: inf}
	for _, l := range layers {
		for _, p := range l.points {
			switch {
			case l.across:
			case logX && p.x <= 0:
				e.zeros = true
				continue
			default:
				e.left, e.right = min(e.left, p.x), max(e.right, p.x)
			}
			e.bottom, e.top = min(e.bottom, p.lower), max(e.top, p.upper)
			e.zeros = e.zeros || p.y <= 0
			switch {
			case l.shape == bars && p.y/2 > 0: // a bar that ended on the floor would not show
				e.leastPositive = min(e.leastPositive, p.y/2)
			case p.y > 0:
				e.leastPositive = min(e.leastPositive, p.y)
			case p.upper > 0:
				e.leastPositive = min(e.leastPositive, p.upper)
			}
		}
	}
	return e
}

func (f *figure) size() (width, height vg.Length) {
	return vg.Length(f.Width) * pixel, vg.Length(f.Height) * pixel
}

func (f *figure) draw(c draw.Canvas) error {
	c.SetColor(color.White)
	c.Fill(c.Path())
	c = draw.Crop(c, margin, -1.5*margin, margin, -margin)

	key := newLegend(f.layers, c.Size().X)
	if key.height() > c.Size().Y-150*pixel {
		return fault.Invalidf("Options.Height is %d, and the legend takes %.0f pixels of it; make the chart taller or wider", f.Height, key.height()/pixel)
	}
	key.draw(c)
	c = draw.Crop(c, 0, 0, key.height(), 0)

	p := plot.New()
	p.Title.TextStyle.Font, p.Title.Padding = lettering(16).Font, margin
	p.Title.Text = clip(f.Title, p.Title.TextStyle, c.Size().X)
	f.x.dress(&p.X, f.XLabel, c.Size().X-80*pixel)
	f.y.dress(&p.Y, f.YLabel, c.Size().Y-30*pixel)
	p.Add(f)
	p.Draw(c)
	return nil
}

// dress gives gonum/plot's axis the ticks of this one, and a label of at most the given length.
func (a axis) dress(to *plot.Axis, label string, room vg.Length) {
	to.Min, to.Max, to.Tick.Marker = 0, 1, a.ticks
	to.Label.TextStyle.Font, to.Tick.Label.Font = lettering(13).Font, lettering(12).Font
	to.Label.Text, to.Label.Padding = clip(label, to.Label.TextStyle, room), 6*pixel
	to.Color, to.Tick.Color, to.Tick.Length = neutral(), neutral(), 6*pixel
}

// Plot implements plot.Plotter. Bands go first, so that they tint no line.
func (f *figure) Plot(c draw.Canvas, _ *plot.Plot) {
	rule := draw.LineStyle{Color: color.Gray{Y: 230}, Width: pixel}
	for _, tick := range slices.DeleteFunc(slices.Clone(f.x.ticks), plot.Tick.IsMinor) {
		c.StrokeLine2(rule, c.X(tick.Value), c.Min.Y, c.X(tick.Value), c.Max.Y)
	}
	for _, tick := range slices.DeleteFunc(slices.Clone(f.y.ticks), plot.Tick.IsMinor) {
		c.StrokeLine2(rule, c.Min.X, c.Y(tick.Value), c.Max.X, c.Y(tick.Value))
	}
	area := area{c, f.x, f.y}
	for _, l := range f.layers {
		area.drawBand(l)
	}
	for _, l := range f.layers {
		area.drawValues(l)
	}
}
