package law

import (
	"math"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/numeric"
)

// A Survivor is a user's own law.
type Survivor interface{ Survival(x float64) float64 }

// Custom derives a family from a survival function, and uses any further methods that its owner has.
// It is drawn by inversion, since the user's own sampler would not follow our seed. Its methods run the user's code, which may panic.
type Custom struct {
	source           Survivor
	mean, max, limit float64
	span, typical    float64
}

// NewCustom probes a user's law, and refuses one that is not a law on [0, ∞).
func NewCustom(source Survivor) (*Custom, error) {
	if err := probe(source); err != nil {
		return nil, err
	}
	c := &Custom{source: source, max: inf}
	half := c.Survival(0) / 2
	c.typical = max(numeric.Least(func(x float64) bool { return c.Survival(x) <= half }, 0, 1e300), 1e-300)
	// A survival function that reaches 0 may only have underflowed, so it takes a quantile to prove a bound.
	if q, ok := source.(invertible); ok {
		if top := q.Quantile(1); top >= 0 && top < inf && c.Survival(top) == 0 {
			c.max, c.limit = top, inf
		}
	}
	if m, ok := source.(generating); ok && c.limit == 0 {
		c.limit = mgfLimit(m, c.typical)
	}
	if c.stepsAtWholeNumbers() {
		c.span = 1
	}
	if m, ok := source.(interface{ Mean() float64 }); ok && m.Mean() >= 0 {
		c.mean = m.Mean()
	} else {
		c.mean = c.Layer(0, inf)
	}
	return c, nil
}

type generating interface{ MGF(t float64) float64 }

// justBelowZero returns NaN for a formula that is undefined there, even one that panics, as gonum's F does.
func justBelowZero(source Survivor) (survival float64) {
	defer func() {
		if recover() != nil {
			survival = math.NaN()
		}
	}()
	return source.Survival(-1e-300)
}

func probe(source Survivor) error {
	if s := justBelowZero(source); s < 1-fault.SumSlack {
		return fault.Invalidf("Survival just below 0 is %v; use a law that takes no negative value, for which it is 1", s)
	}
	previous := 1.0
	for x := 0.0; x < 1e100 && previous > 0; x = max(1.5*x, 1e-100) {
		s := source.Survival(x)
		if !(s >= -fault.SumSlack && s <= previous+fault.SumSlack) {
			return fault.Invalidf("Survival(%g) is %v after %v; it must fall from 1 to 0 and never rise", x, s, previous)
		}
		previous = s
	}
	if previous > 1e-6 {
		return fault.Invalidf("Survival(1e100) is still %v; it must fall to 0", previous)
	}
	return nil
}

func mgfLimit(m generating, typical float64) float64 {
	limit := numeric.Least(func(t float64) bool { value := m.MGF(t); return !(value >= 1 && value < inf) }, 0, 1e3/typical)
	if limit*typical < 1e-12 {
		return 0
	}
	return limit
}

// stepsAtWholeNumbers checks every step up to the end of the support, so it never guesses.
func (c *Custom) stepsAtWholeNumbers() bool {
	for k := 0.0; k < 1e5; k++ {
		s := c.Survival(k)
		if s != c.Survival((k+1)*(1-Slack/2)) {
			return false
		}
		if s == 0 {
			return true
		}
	}
	return false
}

func (c *Custom) Mean() float64     { return c.mean }
func (c *Custom) Max() float64      { return c.max }
func (c *Custom) Span() float64     { return c.span }
func (c *Custom) MGFLimit() float64 { return c.limit }

func (c *Custom) Survival(x float64) float64 {
	if x > 1e100 && c.source.Survival(1e100) <= 0 { // beyond what probe has seen
		return 0
	}
	return min(max(c.source.Survival(x), 0), 1)
}

func (c *Custom) CDF(x float64) float64 {
	if f, ok := c.source.(interface{ CDF(x float64) float64 }); ok {
		return min(max(f.CDF(x), 0), 1)
	}
	return 1 - c.Survival(x)
}

func (c *Custom) Variance() float64 {
	if v, ok := c.source.(interface{ Variance() float64 }); ok && v.Variance() >= 0 {
		return v.Variance()
	}
	return clampedVariance(c, 0, c.max)
}

func (c *Custom) Layer(a, b float64) float64 { return LayerByQuadrature(c, a, b) }

func (c *Custom) LogMGF(t float64) float64 {
	if m, ok := c.source.(generating); ok && t*c.typical > 1e-3 && t < c.limit {
		return math.Log(m.MGF(t))
	}
	return LogMGFByQuadrature(c, t)
}

// HasQuantile reports whether Invert is one call of the user's code, and not a bisection.
func (c *Custom) HasQuantile() bool {
	_, ok := c.source.(invertible)
	return ok
}
