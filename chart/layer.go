package chart

import (
	"image/color"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A layer is one thing drawn. With a label it has an entry in the legend, and without points it has only that.
type layer struct {
	label  string
	shape  shape
	ink    color.NRGBA
	points []point // in order of x
	across bool    // its one point stands for a level across the whole chart
}

type point struct{ x, y, lower, upper float64 }

func (l *layer) add(x, y float64) { l.points = append(l.points, point{x, y, y, y}) }

type shape int

const (
	solid shape = iota
	dashed
	dotted
	dashDotted
	dots        // one at each point, and no line
	trail       // a thin line
	ruinedTrail // one that ends in a cross
	bars        // each between two points
	band        // its band, and no line
	remark      // a label alone
)

// mostDots is the number of points up to which each gets a dot, to show where the line is only interpolation.
const mostDots = 16

const bandOpacity = 0.22

func (l layer) stroke() draw.LineStyle {
	style := draw.LineStyle{Color: l.ink, Width: 1.6 * pixel}
	switch l.shape {
	case dashed:
		style.Dashes = []vg.Length{7 * pixel, 4 * pixel}
	case dotted:
		style.Dashes = []vg.Length{2 * pixel, 3 * pixel}
	case dashDotted:
		style.Width, style.Dashes = 1.2*pixel, []vg.Length{10 * pixel, 3 * pixel, 2 * pixel, 3 * pixel}
	case trail:
		style.Width = pixel
	case ruinedTrail:
		style.Width = 1.3 * pixel
	case bars:
		style.Width = 10 * pixel
	default:
		style.Width = 2 * pixel
	}
	return style
}

// An area is the part of a canvas between the axes.
type area struct {
	draw.Canvas
	x, y axis
}

func (a area) at(x, y float64) vg.Point { return vg.Point{X: a.X(a.x.place(x)), Y: a.Y(a.y.place(y))} }

// holds reports whether a point has a place, as zero has not on a log axis.
func (a area) holds(l layer, p point) bool {
	return (!a.y.log || p.y > 0) && (!a.x.log || p.x > 0 || l.across)
}

// trace places one of the three heights of each point.
func (a area) trace(l layer, points []point, height func(point) float64) []vg.Point {
	line := make([]vg.Point, len(points))
	for i, p := range points {
		line[i] = a.at(p.x, height(p))
	}
	if l.across {
		return []vg.Point{{X: a.Min.X, Y: line[0].Y}, {X: a.Max.X, Y: line[0].Y}}
	}
	return thin(line)
}

func (a area) drawBand(l layer) {
	visible := func(p point) bool { return a.at(p.x, p.upper).Y-a.at(p.x, p.lower).Y > pixel/4 }
	if !slices.ContainsFunc(l.points, visible) {
		return
	}
	lower := a.trace(l, l.points, func(p point) float64 { return p.lower })
	upper := a.trace(l, l.points, func(p point) float64 { return p.upper })
	if lower[0].X == lower[len(lower)-1].X {
		a.StrokeLines(draw.LineStyle{Color: faded(l.ink, 0.3), Width: 8 * pixel}, []vg.Point{lower[0], upper[0]})
		return
	}
	slices.Reverse(upper)
	a.FillPolygon(faded(l.ink, bandOpacity), append(lower, upper...))
}

func (a area) drawValues(l layer) {
	switch l.shape {
	case band:
	case bars:
		a.drawBars(l)
	case dots:
		for _, p := range l.points {
			if a.holds(l, p) {
				drawDot(a.Canvas, l.ink, a.at(p.x, p.y))
			}
		}
	default:
		a.drawLines(l)
	}
}

func drawDot(c draw.Canvas, ink color.NRGBA, at vg.Point) {
	c.SetColor(ink)
	draw.CircleGlyph{}.DrawGlyph(&c, draw.GlyphStyle{Radius: 2.2 * pixel}, at)
}

// drawLines breaks the line where a log axis has no place for it.
func (a area) drawLines(l layer) {
	for rest := l.points; len(rest) > 0; {
		end := slices.IndexFunc(rest, func(p point) bool { return !a.holds(l, p) })
		if end < 0 {
			end = len(rest)
		}
		if end > 0 {
			a.drawLine(l, a.trace(l, rest[:end], func(p point) float64 { return p.y }))
		}
		rest = rest[min(end+1, len(rest)):]
	}
}

func (a area) drawLine(l layer, line []vg.Point) {
	a.StrokeLines(l.stroke(), line)
	last := line[len(line)-1]
	switch {
	case l.shape == ruinedTrail:
		arm, style := 4*pixel, draw.LineStyle{Color: color.Black, Width: 1.5 * pixel}
		a.StrokeLine2(style, last.X-arm, last.Y-arm, last.X+arm, last.Y+arm)
		a.StrokeLine2(style, last.X-arm, last.Y+arm, last.X+arm, last.Y-arm)
	case l.shape == solid && len(l.points) <= mostDots || line[0] == last:
		a.SetColor(l.ink)
		for _, p := range line {
			draw.CircleGlyph{}.DrawGlyph(&a.Canvas, draw.GlyphStyle{Radius: 3 * pixel}, p)
		}
	}
}

func (a area) drawBars(l layer) {
	for pair := range slices.Chunk(l.points, 2) {
		from, to := a.at(pair[0].x, 0), a.at(pair[1].x, pair[1].y)
		to.X -= min(pixel, (to.X-from.X)/4)
		a.FillPolygon(l.ink, []vg.Point{from, {X: from.X, Y: to.Y}, to, {X: to.X, Y: from.Y}})
	}
}

// thin keeps the first, lowest, highest and last point in each column of pixels.
// That looks the same, and bounds the size of a file and the time to draw it.
func thin(line []vg.Point) []vg.Point {
	var kept []vg.Point
	for len(line) > 0 {
		low, high, end := 0, 0, 0
		for ; end < len(line) && line[end].X-line[0].X < pixel; end++ {
			if line[end].Y < line[low].Y {
				low = end
			}
			if line[end].Y > line[high].Y {
				high = end
			}
		}
		for _, i := range slices.Compact([]int{0, min(low, high), max(low, high), end - 1}) {
			kept = append(kept, line[i])
		}
		line = line[end:]
	}
	return kept
}

// colour returns the ink for curve i of n. A few get Okabe and Ito's colours, less the yellow that fades on white.
// More get a ramp from dark to light, whose order shows without any sense of hue.
func colour(i, n int) color.NRGBA {
	distinct := [...]color.NRGBA{{0, 114, 178, 255}, {213, 94, 0, 255}, {0, 158, 115, 255}, {204, 121, 167, 255}, {230, 159, 0, 255}, {86, 180, 233, 255}, {0, 0, 0, 255}}
	if n <= len(distinct) {
		return distinct[i]
	}
	mix := func(dark, light int) uint8 { return uint8(dark + (light-dark)*i/(n-1)) }
	return color.NRGBA{mix(0, 240), mix(32, 190), mix(110, 40), 255}
}

// neutral is the ink of what belongs to no one curve.
func neutral() color.NRGBA { return color.NRGBA{70, 70, 70, 255} }

func faded(ink color.NRGBA, opacity float64) color.NRGBA {
	ink.A = uint8(255 * opacity)
	return ink
}
