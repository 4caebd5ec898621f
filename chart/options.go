package chart

import (
	"cmp"

	"github.com/goruin/ruin/internal/fault"
)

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

// or returns a copy of the options, with the given text and the usual size where they have none.
func (o *Options) or(title, xLabel, yLabel string) Options {
	var given Options
	if o != nil {
		given = *o
	}
	given.Title, given.XLabel, given.YLabel = cmp.Or(given.Title, title), cmp.Or(given.XLabel, xLabel), cmp.Or(given.YLabel, yLabel)
	given.Width, given.Height = cmp.Or(given.Width, 720), cmp.Or(given.Height, 450)
	return given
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
