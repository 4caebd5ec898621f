package chart

import (
	"bytes"
	"cmp"
	"image/color"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/goruin/ruin/internal/fault"
)

// A Chart is a finished picture on a white background. It never changes, and is safe to share between goroutines.
type Chart struct {
	figure *figure
	svg    string
}

// newChart draws the SVG at once, so that whatever cannot be drawn is an error here and not later.
func newChart(o settings, layers []layer) (*Chart, error) {
	f, err := newFigure(o, layers)
	if err != nil {
		return nil, err
	}
	f.given = layers
	canvas := vgsvg.New(f.size())
	if err := f.draw(draw.New(canvas)); err != nil {
		return nil, err
	}
	var svg strings.Builder
	if _, err := canvas.WriteTo(&svg); err != nil {
		return nil, err
	}
	// Few browsers have Liberation Sans. Arial and Helvetica have the same widths.
	const font = `style="font-family:Liberation Sans`
	return &Chart{figure: f, svg: strings.ReplaceAll(svg.String(), font, font+",Arial,Helvetica,sans-serif")}, nil
}

// WithTarget returns a copy of a chart of probabilities, with a line across it at the given one, such as 0.005.
func (c *Chart) WithTarget(probability float64) (*Chart, error) {
	if err := c.checkMade(); err != nil {
		return nil, err
	}
	if !(probability > 0 && probability < 1) {
		return nil, fault.Invalidf("the target is %v; use a probability between 0 and 1, such as 0.005 for 0.5%%", probability)
	}
	target := layer{label: "target " + percent(probability), shape: dashDotted, ink: color.NRGBA{A: 255}, across: true}
	target.add(0, probability)
	return newChart(c.figure.ofProbabilities(), slices.Concat(c.figure.given, []layer{target}))
}

// SVG returns the chart as an SVG document. A notebook calls it to show the chart.
func (c *Chart) SVG() string {
	if c == nil {
		return ""
	}
	return c.svg
}

// WriteSVG writes the chart as an SVG document.
func (c *Chart) WriteSVG(w io.Writer) error {
	if err := c.checkWrite(w); err != nil {
		return err
	}
	_, err := io.WriteString(w, c.svg)
	return err
}

// WritePNG writes the chart as a PNG image.
func (c *Chart) WritePNG(w io.Writer) error {
	if err := c.checkWrite(w); err != nil {
		return err
	}
	canvas := vgimg.NewWith(vgimg.UseWH(c.figure.size()), vgimg.UseDPI(pixelsPerInch))
	if err := c.figure.draw(draw.New(plainLetters{canvas})); err != nil {
		return err
	}
	_, err := vgimg.PngCanvas{Canvas: canvas}.WriteTo(w)
	return err
}

// plainLetters leaves out joiners and marks of direction. A browser obeys those, but a PNG's font would show them as strokes.
type plainLetters struct{ vg.CanvasSizer }

func (c plainLetters) FillString(face font.Face, at vg.Point, text string) {
	visible := slices.DeleteFunc([]rune(text), func(r rune) bool { return unicode.Is(unicode.Cf, r) })
	c.CanvasSizer.FillString(face, at, string(visible))
}

// Save writes the chart to a file, whose name must end in .png or .svg.
func (c *Chart) Save(path string) error {
	var write func(io.Writer) error
	switch strings.ToLower(filepath.Ext(path)) {
	case ".png":
		write = c.WritePNG
	case ".svg":
		write = c.WriteSVG
	default:
		return fault.Invalidf("path is %q; end it with .png or .svg", path)
	}
	var picture bytes.Buffer
	if err := write(&picture); err != nil {
		return err
	}
	return os.WriteFile(path, picture.Bytes(), 0o666)
}

func (c *Chart) checkWrite(w io.Writer) error {
	return fault.First(c.checkMade(), fault.Missing("w", w, "an io.Writer"))
}

func (c *Chart) checkMade() error {
	if c.SVG() == "" {
		return fault.Invalidf("the chart is empty; make it with a function of package chart, such as ByCapital")
	}
	return nil
}

// Options change how a chart looks. Nil and zero fields mean the defaults.
type Options struct {
	// Title, XLabel and YLabel replace the chart's own. Text too long for its place is cut short.
	// A PNG has Latin, Greek and Cyrillic letters only.
	Title, XLabel, YLabel string
	// Log makes the vertical axis logarithmic. Zeros are then left out, and the legend says so.
	Log bool
	// Bounds, for [ByCapital] and [ByHorizon], holds an upper bound such as ruin.Bound for each of the grid's capitals, in the same order.
	Bounds []float64
	// Width and Height are in pixels, from 240 to 4,096. The default is 720 by 450.
	Width, Height int
}

const (
	minPixels, maxPixels = 240, 4096
	maxCurves            = 24
	maxPaths             = 1000
	maxPoints            = 5_000_000
)

// settings are the options, with what only a chart itself decides.
type settings struct {
	Options
	logX        bool
	wholeX      bool // the horizontal axis counts periods, and has no tick between them
	probability bool // the vertical axis holds probabilities
}

// or returns a copy of the options, with the given text and the usual size where they have none.
func (o *Options) or(title, xLabel, yLabel string) settings {
	var given Options
	if o != nil {
		given = *o
	}
	given.Title, given.XLabel, given.YLabel = cmp.Or(given.Title, title), cmp.Or(given.XLabel, xLabel), cmp.Or(given.YLabel, yLabel)
	given.Width, given.Height = cmp.Or(given.Width, 720), cmp.Or(given.Height, 450)
	return settings{Options: given}
}

// ofProbabilities labels the vertical axis in percent.
func (s settings) ofProbabilities() settings {
	s.probability = true
	return s
}

// validate runs after the charts that draw Bounds have taken them.
func (o Options) validate() error {
	if len(o.Bounds) > 0 {
		return fault.Invalidf("Options.Bounds has %d values, but only ByCapital and ByHorizon draw bounds; leave it nil", len(o.Bounds))
	}
	return fault.First(checkPixels("Options.Width", o.Width), checkPixels("Options.Height", o.Height))
}

func checkPixels(field string, pixels int) error {
	switch {
	case pixels < minPixels:
		return fault.Invalidf("%s is %d; use at least %d pixels, or 0 for the default", field, pixels, minPixels)
	case pixels > maxPixels:
		return fault.TooLargef("%s is %d; the limit is %d pixels", field, pixels, maxPixels)
	}
	return nil
}

func checkCount(things string, count, limit int) error {
	switch {
	case count == 0:
		return fault.Invalidf("there are no %s to draw; give at least one", things)
	case count > limit:
		return fault.TooLargef("there are %d %s to draw; the limit is %d", count, things, limit)
	}
	return nil
}
