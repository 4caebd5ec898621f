package chart

import (
	"bytes"
	"io"
	"os"
	"path/filepath"
	"strings"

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
func newChart(o Options, layers []layer) (*Chart, error) {
	f, err := newFigure(o, layers)
	if err != nil {
		return nil, err
	}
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
	if err := c.figure.draw(draw.New(canvas)); err != nil {
		return err
	}
	_, err := vgimg.PngCanvas{Canvas: canvas}.WriteTo(w)
	return err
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
	if c.SVG() == "" {
		return fault.Invalidf("the chart is empty; make it with a function of package chart, such as ByCapital")
	}
	return fault.Missing("w", w, "an io.Writer")
}
