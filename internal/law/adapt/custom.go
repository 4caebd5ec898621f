// Package adapt makes a family from a survival function that a user has written, and checks that it can be trusted.
package adapt

import (
	"math"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/law/family"
	"github.com/goruin/ruin/internal/numeric"
)

// A Survivor is a user's own law.
type Survivor interface{ Survival(x float64) float64 }

// Custom derives a family from a survival function, and uses any further methods that its owner has.
// It is drawn by inversion, since the user's own sampler would not follow our seed. Its methods run the user's code, which may panic.
type Custom struct {
	source           Survivor
	tail             *densityTail // where the source's own has lost its digits, or nil
	mean, max, limit float64
	span             float64 // as the source's survival function shows it
	typical, spread  float64 // the median of the positive values, and the distance between their quartiles
}

// NewCustom probes a user's law, and refuses one that is not a law on [0, ∞) or that cannot be trusted.
func NewCustom(source Survivor) (*Custom, error) {
	if err := probe(source); err != nil {
		return nil, err
	}
	c := &Custom{source: source, max: inf}
	positive := c.Survival(0)
	c.typical, c.spread = max(c.above(positive/2), 1e-300), c.above(positive/4)-c.above(3*positive/4)
	// A survival function that reaches 0 may only have underflowed, so it takes a quantile to prove a bound.
	if q, ok := source.(family.Invertible); ok {
		if top := q.Quantile(1); top >= 0 && top < inf && c.Survival(top) == 0 {
			c.max, c.limit = top, inf
		}
	}
	if m, ok := source.(hasMGF); ok && c.limit == 0 {
		c.limit = mgfLimit(m, c.typical)
	}
	if c.stepsAtWholeNumbers() {
		c.span = 1
	}
	if err := c.secureTail(); err != nil {
		return nil, err
	}
	var stated bool
	if c.mean, stated = c.statedMean(); !stated {
		c.mean = c.Layer(0, inf)
	}
	return c, nil
}

// secureTail rebuilds a tail that does not fade away but ends abruptly, and checks the law's methods against each other.
func (c *Custom) secureTail() error {
	const faded, noDigits = 1e-20, 1e-13 // below and above the rounding of 1 − CDF
	whole := c.span == 1 || c.stepsAt(math.Round(c.typical))
	d, hasDensity := densityOf(c.source, whole)
	end, last := c.lastSeen()
	abrupt := last > faded || last > 0 && c.Survival(farthest) > 0
	// A density may also end abruptly in its own right, as a uniform one does.
	if abrupt && hasDensity && (whole || last < noDigits || end < c.max && d.at(end*(1+10*numeric.Slack)) > 0) {
		c.tail = rebuildTail(d, c.givenSurvival, c.typical, c.spread/8, c.above(noDigits))
	}
	switch {
	case c.tail == nil && abrupt:
		return fault.First(c.checkBody(d, hasDensity), c.checkAbruptEnd(end, last))
	case c.tail != nil && c.tail.bounded:
		c.limit = inf
	}
	return c.checkBody(d, hasDensity)
}

// AsGiven returns the law without its rebuilt tail, which lies beyond the reach of a plain draw. That is the law that a seed's paths come from.
func (c *Custom) AsGiven() *Custom {
	given := *c
	given.tail = nil
	return &given
}

// above returns the least point that is exceeded with at most the given chance.
func (c *Custom) above(tail float64) float64 {
	return numeric.Least(func(x float64) bool { return c.Survival(x) <= tail }, 0, 1e300)
}

func (c *Custom) statedMean() (mean float64, ok bool) {
	if m, ok := c.source.(interface{ Mean() float64 }); ok && m.Mean() >= 0 {
		return m.Mean(), true
	}
	return 0, false
}

type hasMGF interface{ MGF(t float64) float64 }

func mgfLimit(m hasMGF, typical float64) float64 {
	limit := numeric.Least(func(t float64) bool { value := m.MGF(t); return !(value >= 1 && value < inf) }, 0, 1e3/typical)
	if limit*typical < 1e-12 {
		return 0
	}
	return limit
}

// stepsAt reports whether the survival function falls at a whole number, and is level up to the ones on either side.
func (c *Custom) stepsAt(k float64) bool {
	return c.givenSurvival(k-1) > c.Survival(k) && (k == 0 || c.levelFrom(k-1)) && c.levelFrom(k)
}

func (c *Custom) levelFrom(k float64) bool {
	return c.Survival(k) == c.Survival((k+1)*(1-numeric.Slack/2))
}

// stepsAtWholeNumbers checks every step up to the end of the support, so it never guesses.
func (c *Custom) stepsAtWholeNumbers() bool {
	for k := 0.0; k < 1e5; k++ {
		if !c.levelFrom(k) {
			return false
		}
		if c.Survival(k) == 0 {
			return true
		}
	}
	return false
}

func (c *Custom) Mean() float64     { return c.mean }
func (c *Custom) Max() float64      { return c.max }
func (c *Custom) MGFLimit() float64 { return c.limit }

func (c *Custom) Span() float64 {
	if c.tail != nil && c.tail.whole {
		return 1
	}
	return c.span
}

func (c *Custom) Survival(x float64) float64 {
	if c.tail.covers(x) {
		return min(math.Exp(c.tail.logSurvival(x)), 1)
	}
	return c.givenSurvival(x)
}

func (c *Custom) LogSurvival(x float64) float64 {
	if c.tail.covers(x) {
		return c.tail.logSurvival(x)
	}
	return numeric.Log(c.givenSurvival(x))
}

func (c *Custom) givenSurvival(x float64) float64 {
	if x < 0 {
		return 1
	}
	if x > farthest && c.source.Survival(farthest) <= 0 {
		return 0
	}
	return min(max(c.source.Survival(x), 0), 1)
}

func (c *Custom) CDF(x float64) float64 {
	if c.tail.covers(x) && c.tail.logSurvival(x) < -math.Ln2 {
		return 1 - c.Survival(x)
	}
	if f, ok := c.source.(interface{ CDF(x float64) float64 }); ok {
		return min(max(f.CDF(x), 0), 1)
	}
	return 1 - c.Survival(x)
}

func (c *Custom) Variance() float64 {
	// The formula for a narrow band is often a difference of squares, which cancels.
	narrow := c.Span() == 0 && 0 < c.spread && c.spread < 1e-3*c.typical
	if v, ok := c.source.(interface{ Variance() float64 }); ok && v.Variance() >= 0 && !narrow {
		return v.Variance()
	}
	return family.ClampedVariance(c, 0, c.max)
}

func (c *Custom) CentreAndWidth() (centre, width float64) {
	if c.spread > 0 {
		return c.typical, min(c.typical/64, c.spread/16)
	}
	return c.typical, c.typical / 64
}

func (c *Custom) Layer(a, b float64) float64 { return family.LayerByQuadrature(c, a, b) }

func (c *Custom) LogMGF(t float64) float64 {
	if m, ok := c.source.(hasMGF); ok && t*c.typical > 1e-3 && t < c.limit {
		return math.Log(m.MGF(t))
	}
	return family.LogMGFByQuadrature(c, t)
}

// HasQuantile reports whether Invert is one call of the user's code, and not a bisection.
func (c *Custom) HasQuantile() bool {
	_, ok := c.source.(family.Invertible)
	return ok
}

// Invert is family.Invert, for the law as given.
func (c *Custom) Invert(tail float64) float64 {
	if q, ok := c.source.(family.Invertible); ok {
		return q.Quantile(1 - tail)
	}
	return numeric.Least(func(x float64) bool { return c.givenSurvival(x) < tail }, 0, 1e300)
}

var inf = math.Inf(1)

// maxSummed is the most masses of a law on the whole numbers that are summed for one check.
const maxSummed = 1 << 16
