package fit

import (
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/numeric"
)

// A family maps coordinates t, which are free of units and of bounds, to its laws.
// The search starts at t = 0. The coordinates are chosen so that the ridges that lead to the family's limits are straight.
type family struct {
	names  []string // of the parameters, one for each coordinate
	at     func(t []float64, s *sample) candidate
	limits []limit
}

// A candidate is one law of a family. Its functions describe Y = log X − center, for the center of the sample.
type candidate struct {
	logDensity, logSurvival func(y float64) float64

	law    dist.Law
	values []float64  // of the parameters
	limit  *noMaximum // if the law is as good as a limit outside the family, which
}

// near marks the candidate as being at a limit, if it is.
func (c candidate) near(is bool, limit *noMaximum) candidate {
	if is {
		c.limit = limit
	}
	return c
}

const (
	// negligible is the relative distance from a limit within which a law counts as that limit.
	// It would take about a million losses to tell the two apart.
	negligible = 1e-3
	// leastLogSeen is the same for families that near a power law only as the share of losses that are seen falls to 0.
	// This is the logarithm of that share, about 1e-22.
	leastLogSeen = -50
)

func severityFamily(f Family) (family, error) {
	families := map[Family]family{
		Exponential: {[]string{"Rate"}, exponential, nil},
		Gamma:       {[]string{"Shape", "Rate"}, gamma, []limit{zeroShapeLimit}},
		LogNormal:   {[]string{"Mu", "Sigma"}, logNormal, []limit{powerLimit}},
		Weibull:     {[]string{"Shape", "Scale"}, weibull, []limit{powerLimit}},
		Pareto:      {[]string{"Shape", "Scale"}, pareto, []limit{exponentialLimit, powerLimit}},
		ParetoI:     {[]string{"Shape"}, paretoI, nil},
		LogLogistic: {[]string{"Shape", "Scale"}, logLogistic, []limit{powerLimit}},
		Burr:        {[]string{"Shape1", "Shape2", "Scale"}, burr, []limit{sharpStartLimit, weibullLimit}},
		GPD:         {[]string{"Shape", "Scale"}, gpd, []limit{uniformLimit, powerLimit}},
	}
	found, ok := families[f]
	if !ok {
		return family{}, fault.Invalidf("the family is %q; for losses use one of %v", f, slices.Sorted(maps.Keys(families)))
	}
	return found, nil
}

func exponential(t []float64, s *sample) candidate {
	law := dist.Exponential{Rate: math.Exp(t[0] - s.center)}
	return candidate{
		logDensity:  func(y float64) float64 { return y + t[0] - math.Exp(y+t[0]) },
		logSurvival: func(y float64) float64 { return -math.Exp(y + t[0]) },
		law:         law, values: []float64{law.Rate},
	}
}

// gamma's second coordinate fixes (Shape + 1)/Rate: the mean at a large shape, and the rate at a small one.
func gamma(t []float64, s *sample) candidate {
	shape := math.Exp(t[0]) / (s.spread * s.spread)
	logMean := t[1]*s.spread - math.Log1p(1/shape)
	peak := numeric.LogPoisson(shape, shape) + math.Log(shape)
	law := dist.Gamma{Shape: shape, Rate: shape * math.Exp(-logMean-s.center)}
	return candidate{
		logDensity:  func(y float64) float64 { return peak + shape*(y-logMean-math.Expm1(y-logMean)) },
		logSurvival: func(y float64) float64 { return numeric.LogUpperGamma(shape, shape*math.Exp(y-logMean)) },
		law:         law, values: []float64{law.Shape, law.Rate},
	}.near(shape < negligible, toZeroShape)
}

// logNormal's first coordinate fixes the slope of the log density at the center.
func logNormal(t []float64, s *sample) candidate {
	sigma := math.Exp(t[1]) * s.spread
	mu := t[0] * sigma * sigma / s.spread
	law := dist.LogNormal{Mu: mu + s.center, Sigma: sigma}
	c := candidate{
		logDensity:  distuv.Normal{Mu: mu, Sigma: sigma}.LogProb,
		logSurvival: func(y float64) float64 { return logNormalTail((y - mu) / sigma) },
		law:         law, values: []float64{law.Mu, law.Sigma},
	}
	return c.near(c.logSurvival(s.floor) < leastLogSeen, toParetoI)
}

// logNormalTail returns log P(Z > z) for a standard normal Z, to full relative accuracy on both sides.
func logNormalTail(z float64) float64 {
	const underflows = 37 // Erfc does, a little further out
	switch {
	case z < 0:
		return math.Log1p(-numeric.NormalTail(-z))
	case z < underflows:
		return math.Log(numeric.NormalTail(z))
	}
	return numeric.LogUpperGamma(0.5, z*z/2) - math.Ln2
}

// weibull's second coordinate fixes the hazard at the center.
func weibull(t []float64, s *sample) candidate {
	shape := math.Exp(t[0]) / s.spread
	logShape, offset := math.Log(shape), t[1]-t[0]
	law := dist.Weibull{Shape: shape, Scale: math.Exp(s.center - offset/shape)}
	c := candidate{
		logDensity:  func(y float64) float64 { return logShape + shape*y + offset - math.Exp(shape*y+offset) },
		logSurvival: func(y float64) float64 { return -math.Exp(shape*y + offset) },
		law:         law, values: []float64{law.Shape, law.Scale},
	}
	return c.near(c.logSurvival(s.floor) < leastLogSeen, toParetoI)
}

// burrForm has the functions of a Burr law, of which the Pareto and the log-logistic are cases.
func burrForm(shape1, shape2, logScale float64, s *sample) candidate {
	logShapes := math.Log(shape1 * shape2)
	return candidate{
		logDensity: func(y float64) float64 {
			z := shape2 * (y - logScale)
			return logShapes + min(z, -shape1*z) - (shape1+1)*math.Log1p(math.Exp(-math.Abs(z)))
		},
		logSurvival: func(y float64) float64 { return -shape1 * numeric.LogAdd(0, shape2*(y-logScale)) },
	}.near(shape2*(logScale-s.floor) < math.Log(negligible), toParetoI)
}

// pareto's first coordinate fixes the hazard at the center.
func pareto(t []float64, s *sample) candidate {
	law := dist.Pareto{Shape: math.Exp(t[0]) * (1 + math.Exp(t[1])), Scale: math.Exp(t[1] + s.center)}
	c := burrForm(law.Shape, 1, t[1], s)
	c.law, c.values = law, []float64{law.Shape, law.Scale}
	return c.near(law.Shape > 1/negligible, toExponential)
}

func logLogistic(t []float64, s *sample) candidate {
	logScale := t[1] * s.spread
	law := dist.LogLogistic{Shape: math.Exp(t[0]) / s.spread, Scale: math.Exp(logScale + s.center)}
	c := burrForm(1, law.Shape, logScale, s)
	c.law, c.values = law, []float64{law.Shape, law.Scale}
	return c
}

// burr's third coordinate fixes the scale of the Weibull or of the single-parameter Pareto that it tends to.
func burr(t []float64, s *sample) candidate {
	shape1, shape2 := math.Exp(t[0]), 2*math.Exp(t[1])/s.spread // at 0, about the spread of the sample
	logScale := t[2]*s.spread + math.Log1p(shape1)/shape2
	law := dist.Burr{Shape1: shape1, Shape2: shape2, Scale: math.Exp(logScale + s.center)}
	c := burrForm(shape1, shape2, logScale, s)
	c.law, c.values = law, []float64{law.Shape1, law.Shape2, law.Scale}
	return c.near(shape1 < negligible, toParetoI).near(shape1 > 1/negligible, toWeibull)
}

func paretoI(t []float64, s *sample) candidate {
	law := dist.ParetoI{Shape: math.Exp(t[0]), Min: s.leastThreshold}
	c := powerFrom(s.floor, t[0])
	c.law, c.values = law, []float64{law.Shape}
	return c.near(law.Min == 0, &noMaximum{"a loss has no Threshold, and the least is taken as Min", "give each loss one"})
}

// gpd's first coordinate is log(1 + largest loss × Shape/Scale), so that no loss lies beyond the end of the law.
// Its second fixes the hazard at the center.
func gpd(t []float64, s *sample) candidate {
	ratio := math.Expm1(t[0]) * math.Exp(-s.top)
	logScale := -t[1] - math.Log1p(ratio)
	shape := ratio * math.Exp(logScale)
	logSurvival := func(y float64) float64 {
		switch {
		case shape <= -1: // the likelihood is unbounded there, whatever the losses
			return math.NaN()
		case shape == 0:
			return -math.Exp(y - logScale)
		}
		return -math.Log1p(ratio*math.Exp(y)) / shape
	}
	law := dist.GPD{Shape: shape, Scale: math.Exp(logScale + s.center)}
	return candidate{
		logDensity:  func(y float64) float64 { return y - logScale + (1+shape)*logSurvival(y) },
		logSurvival: logSurvival,
		law:         law, values: []float64{law.Shape, law.Scale},
	}.near(ratio*math.Exp(s.floor) > 1/negligible, toParetoI).
		near(shape < negligible-1, toUniform)
}
