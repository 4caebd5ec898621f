package chart

import (
	"cmp"
	"fmt"
	"image/color"
	"slices"

	"github.com/goruin/ruin/internal/fault"
)

// A Curve is a named line through the points (X[i], Y[i]), which may come in any order.
type Curve struct {
	Label string // for the legend; empty means no entry
	X, Y  []float64
	// Lower and Upper, if given, are the edges of a band around Y.
	Lower, Upper []float64
	Dashed       bool
}

// Curves draws any curves on one pair of axes, each in its own colour.
func Curves(curves []Curve, o *Options) (*Chart, error) { return drawCurves(curves, o.or("", "", "")) }

// Exceedance draws losses against their return periods, on a logarithmic axis of those.
// Each curve has return periods of 1 or more as X, and as Y their losses, such as the values from ruin.Exceedance.
func Exceedance(curves []Curve, o *Options) (*Chart, error) {
	for i, c := range curves {
		if j := slices.IndexFunc(c.X, func(period float64) bool { return period < 1 }); j >= 0 {
			return nil, fault.Invalidf("curves[%d]: X[%d] is %v; give return periods of 1 or more, such as 200 for a chance of 0.5%%", i, j, c.X[j])
		}
	}
	look := o.or("Losses by return period", "return period", "loss")
	look.logX = true
	return drawCurves(curves, look)
}

func drawCurves(curves []Curve, look settings) (*Chart, error) {
	if err := checkCurves("curves", curves, maxCurves); err != nil {
		return nil, err
	}
	layers := make([]layer, len(curves))
	for i, c := range curves {
		layers[i] = c.layer(colour(i, len(curves)))
	}
	return newChart(look, layers)
}

func checkCurves(name string, curves []Curve, limit int) error {
	if err := checkCount(name, len(curves), limit); err != nil {
		return err
	}
	points := 0
	for i, c := range curves {
		points += len(c.X)
		if err := c.validate(); err != nil {
			return fault.In(fmt.Sprintf("%s[%d]", name, i), err)
		}
		if err := checkCount("points", points, maxPoints); err != nil {
			return err
		}
	}
	return nil
}

func (c Curve) validate() error {
	banded := len(c.Lower)+len(c.Upper) > 0
	switch n := len(c.X); {
	case len(c.Y) != n:
		return fault.Invalidf("X has %d values and Y has %d; give one of each for every point", n, len(c.Y))
	case banded && (len(c.Lower) != n || len(c.Upper) != n):
		return fault.Invalidf("Lower has %d values and Upper has %d; give both for all %d points, or neither", len(c.Lower), len(c.Upper), n)
	}
	for i := range c.Lower {
		if c.Lower[i] > c.Y[i] || c.Y[i] > c.Upper[i] {
			return fault.Invalidf("Y[%d] is %v; keep it from Lower[%d] = %v to Upper[%d] = %v", i, c.Y[i], i, c.Lower[i], i, c.Upper[i])
		}
	}
	return fault.First(checkCount("points", len(c.X), maxPoints),
		fault.Each("X", c.X, fault.Finite), fault.Each("Y", c.Y, fault.Finite),
		fault.Each("Lower", c.Lower, fault.Finite), fault.Each("Upper", c.Upper, fault.Finite))
}

// layer copies the curve in order of X. Equal X keep their order, as the two ends of a jump must.
func (c Curve) layer(ink color.NRGBA) layer {
	l := layer{label: c.Label, ink: ink, points: make([]point, len(c.X))}
	if c.Dashed {
		l.shape = dashed
	}
	for i, y := range c.Y {
		l.points[i] = point{x: c.X[i], y: y, lower: y, upper: y}
		if len(c.Lower) > 0 {
			l.points[i].lower, l.points[i].upper = c.Lower[i], c.Upper[i]
		}
	}
	slices.SortStableFunc(l.points, func(a, b point) int { return cmp.Compare(a.x, b.x) })
	return l
}
