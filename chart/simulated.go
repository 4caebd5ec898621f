package chart

import (
	"fmt"
	"math"
	"slices"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/montecarlo"
)

const timeTitle = "Time of ruin"

// Paths draws the paths of montecarlo.SamplePaths, with Times as X and Surplus as Y.
// Those that end in ruin stand out, and end in a cross.
// The axis cannot be logarithmic, since ruin is a surplus below zero.
func Paths(paths []montecarlo.Path, o *Options) (*Chart, error) {
	look := o.or("Sample paths", "time", "surplus")
	if err := checkPaths(paths, maxPaths, look); err != nil {
		return nil, err
	}
	survived := layer{shape: trail, ink: faded(colour(0, 2), 0.55)}
	ruined := layer{shape: ruinedTrail, ink: colour(1, 2)}
	var behind, ahead []layer
	for _, path := range paths {
		group, l := &behind, survived
		if path.Ruined {
			group, l = &ahead, ruined
		}
		l.points = Curve{X: path.Times, Y: path.Surplus}.layer(l.ink).points
		*group = append(*group, l)
	}
	survived.label, ruined.label = fmt.Sprintf("%d survived", len(behind)), fmt.Sprintf("%d ruined", len(ahead))
	zero := layer{ink: neutral(), shape: trail, across: true, points: []point{{}}}
	return newChart(look, slices.Concat(behind, ahead, []layer{zero, survived, ruined}))
}

func checkPaths(paths []montecarlo.Path, limit int, look settings) error {
	if look.Log {
		return fault.Invalidf("Options.Log is true, but a surplus can be negative; draw paths on a linear axis")
	}
	curves := make([]Curve, len(paths))
	for i, path := range paths {
		curves[i] = Curve{X: path.Times, Y: path.Surplus}
	}
	return checkCurves("paths", curves, limit)
}

// TimeOfRuin draws a histogram of the time of ruin from montecarlo.Outcomes.
// Each bar is the probability that ruin comes within its span, so the bars add up to the outcome's Probability.
func TimeOfRuin(outcome montecarlo.Outcome, o *Options) (*Chart, error) {
	ruins := outcome.Time.Count()
	if ruins == 0 {
		return nil, fault.Invalidf("the outcome has no ruined path to draw; run more paths, or start from less capital")
	}
	edges, width, err := binEdges(outcome.Time)
	if err != nil {
		return nil, err
	}
	counts, err := outcome.Time.Histogram(edges)
	if err = fault.First(err, fault.Probability("the outcome's Probability.Value", outcome.Probability.Value)); err != nil {
		return nil, err
	}
	l := layer{shape: bars, ink: colour(0, 1), label: fmt.Sprintf("%d ruined paths; probability %s in all", ruins, chance(outcome.Probability.Value))}
	for i, count := range counts {
		y := outcome.Probability.Value * float64(count) / float64(ruins)
		l.points = append(l.points, point{edges[i], y, y, y}, point{edges[i+1], y, y, y})
	}
	return newChart(o.or(timeTitle, "time", ruinLabel+" in each span of "+number(width)).ofProbabilities(), []layer{l})
}

// binEdges returns bins of one round width that cover the times, about as many as Rice's rule asks for.
func binEdges(times montecarlo.Summary) (edges []float64, width float64, err error) {
	earliest, err := times.Quantile(0)
	if err != nil {
		return nil, 0, err
	}
	latest, err := times.Quantile(1)
	if err != nil {
		return nil, 0, err
	}
	width, start := roundUp(latest.Value/min(4*math.Cbrt(float64(times.Count())), 80)), 0.0
	if earliest.Value >= 1 && earliest.Value == math.Trunc(earliest.Value) && latest.Value == math.Trunc(latest.Value) {
		// Whole times are periods, of which every bin must hold equally many.
		width, start = max(width, 1), 0.5
	}
	edges = []float64{start}
	for len(edges) < 2 || edges[len(edges)-1] < latest.Value {
		edges = append(edges, min(start+float64(len(edges))*width, math.MaxFloat64))
	}
	return edges, width, nil
}
