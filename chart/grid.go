package chart

import (
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/model"
)

const ruinLabel = "probability of ruin"

// ByCapital draws the probability of ruin against the capital, with a curve for each of the grid's horizons.
// A band shows the interval of each estimate, and the legend its kind. A dashed curve shows any [Options.Bounds].
func ByCapital(g *model.Grid, o *Options) (*Chart, error) {
	look := o.or("Ruin by capital", "capital", ruinLabel).ofProbabilities()
	bounds, err := takeBounds(g, &look)
	if err != nil {
		return nil, err
	}
	capitals, horizons := g.Capitals(), g.Horizons()
	if err := checkCount("horizons", len(horizons), maxCurves); err != nil {
		return nil, err
	}
	var layers []layer
	for rank, j := range ascending(horizons) {
		c := Curve{Label: horizonLabel(horizons[j])}
		for i, capital := range capitals {
			c.add(capital, g.At(i, j))
		}
		layers = append(layers, c.layer(colour(rank, len(horizons))))
	}
	if len(bounds) > 0 {
		layers = append(layers, Curve{Label: "upper bound", X: capitals, Y: bounds, Dashed: true}.layer(neutral()))
	}
	return newChart(look, append(layers, bandKeys(g)...))
}

// ByHorizon draws the probability of ruin against the horizon, with a curve for each of the grid's capitals.
// A band shows the interval of each estimate. A horizon of model.Forever becomes a dotted level,
// and each of the [Options.Bounds] a dashed one, in the colour of its capital.
func ByHorizon(g *model.Grid, o *Options) (*Chart, error) {
	look := o.or("Ruin by horizon", "horizon", ruinLabel).ofProbabilities()
	bounds, err := takeBounds(g, &look)
	if err != nil {
		return nil, err
	}
	return overTime(g, bounds, look)
}

// InPeriod draws the distribution of the time of ruin from a grid of discrete.InPeriod, with a curve for each capital.
func InPeriod(g *model.Grid, o *Options) (*Chart, error) {
	if err := checkGrid(g); err != nil {
		return nil, err
	}
	return overTime(g, nil, o.or(timeTitle, "period", ruinLabel+" in that period").ofProbabilities())
}

func overTime(g *model.Grid, bounds []float64, look settings) (*Chart, error) {
	capitals, horizons := g.Capitals(), g.Horizons()
	if err := checkCount("capitals", len(capitals), maxCurves); err != nil {
		return nil, err
	}
	if slices.Min(horizons) >= model.Forever {
		return nil, fault.Invalidf("the grid's only horizon is Forever; add finite horizons, or draw it with ByCapital")
	}
	look.wholeX = allWhole(horizons)
	forever := slices.Index(horizons, model.Forever)
	var curves, levels []layer
	for rank, i := range ascending(capitals) {
		c, ink := Curve{Label: "capital " + amount(capitals[i])}, colour(rank, len(capitals))
		for j, horizon := range horizons {
			if horizon < model.Forever {
				c.add(horizon, g.At(i, j))
			}
		}
		l := c.layer(ink)
		curves = append(curves, l)
		if forever >= 0 {
			levels = append(levels, l.level(g.At(i, forever), dotted))
		}
		if len(bounds) > 0 {
			levels = append(levels, l.level(model.Estimate{Value: bounds[i], Lower: bounds[i], Upper: bounds[i]}, dashed))
		}
	}
	if forever >= 0 {
		levels = append(levels, layer{label: "forever", shape: dotted, ink: neutral()})
	}
	if len(bounds) > 0 {
		levels = append(levels, layer{label: "upper bound", shape: dashed, ink: neutral()})
	}
	return newChart(look, slices.Concat(curves, levels, bandKeys(g)))
}

func horizonLabel(horizon float64) string {
	if horizon >= model.Forever {
		return "forever"
	}
	return "horizon " + number(horizon)
}

// bandKeys returns the entries of the legend that say what the grid's bands are. If they differ, each says where it applies.
func bandKeys(g *model.Grid) []layer {
	var meanings []string
	first, last := map[string]float64{}, map[string]float64{}
	horizons, capitals := g.Horizons(), len(g.Capitals())
	for _, j := range ascending(horizons) {
		for i := range capitals {
			meaning := bandMeaning(g.At(i, j))
			if meaning != "" && !slices.Contains(meanings, meaning) {
				meanings, first[meaning] = append(meanings, meaning), horizons[j]
			}
			last[meaning] = horizons[j]
		}
	}
	keys := make([]layer, len(meanings))
	for i, meaning := range meanings {
		if from, to := horizonLabel(first[meaning]), horizonLabel(last[meaning]); len(meanings) > 1 {
			meaning += " (" + strings.Join(slices.Compact([]string{from, to}), " to ") + ")"
		}
		keys[i] = layer{label: meaning, shape: bars, ink: faded(neutral(), bandOpacity)}
	}
	return keys
}

// bandMeaning is empty for an estimate that has no band to explain.
func bandMeaning(e model.Estimate) string {
	switch e.Kind {
	case model.Bracket:
		return "proven bracket"
	case model.ConfidenceInterval:
		return percent(e.Confidence) + " confidence interval"
	case model.Approximation:
		return "bounds on an approximation"
	default:
		return ""
	}
}

func (c *Curve) add(x float64, e model.Estimate) {
	c.X, c.Y = append(c.X, x), append(c.Y, e.Value)
	c.Lower, c.Upper = append(c.Lower, e.Lower), append(c.Upper, e.Upper)
}

// level returns a horizontal line that goes with the layer.
func (l layer) level(e model.Estimate, s shape) layer {
	return layer{ink: l.ink, shape: s, across: true, points: []point{{y: e.Value, lower: e.Lower, upper: e.Upper}}}
}

// takeBounds checks the grid and its bounds, and removes the bounds from the options.
func takeBounds(g *model.Grid, look *settings) ([]float64, error) {
	if err := checkGrid(g); err != nil {
		return nil, err
	}
	bounds := look.Bounds
	look.Bounds = nil
	if capitals := len(g.Capitals()); len(bounds) > 0 && len(bounds) != capitals {
		return nil, fault.Invalidf("Options.Bounds has %d values; give one for each of the grid's %d capitals", len(bounds), capitals)
	}
	return bounds, fault.Each("Options.Bounds", bounds, fault.NonNegative)
}

// checkGrid is needed because model.NewGrid takes any numbers.
func checkGrid(g *model.Grid) error {
	if g == nil {
		return fault.Invalidf("the grid is nil; give one from ruin.Table")
	}
	capitals, horizons := g.Capitals(), g.Horizons()
	err := fault.First(checkCount("cells", len(capitals)*len(horizons), maxPoints),
		fault.Each("the grid's capitals", capitals, fault.Finite), fault.Each("the grid's horizons", horizons, fault.Finite))
	if err != nil {
		return err
	}
	for i := range capitals {
		for j := range horizons {
			if e := g.At(i, j); !(0 <= e.Lower && e.Lower <= e.Value && e.Value <= e.Upper && e.Upper <= model.Forever) {
				return fault.Invalidf("the grid's cell (%d, %d) is %v in [%v, %v]; give finite estimates with 0 ≤ Lower ≤ Value ≤ Upper", i, j, e.Value, e.Lower, e.Upper)
			}
		}
	}
	return nil
}

// ascending returns the indices of the values, from that of the least to that of the greatest.
func ascending(values []float64) []int {
	indices := make([]int, len(values))
	floats.ArgsortStable(slices.Clone(values), indices)
	return indices
}
