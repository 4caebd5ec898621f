package law

import "slices"

// Layer returns E min(X, b) − E min(X, a), the integral of the survival function, for 0 ≤ a ≤ b.
func (l *Law) Layer(a, b float64) float64 {
	return max(l.atomStopLoss(a)-l.atomStopLoss(b), 0) + l.overParts(func(p Part) float64 { return p.layer(a, b) })
}

// Standard returns Min and Max on the scale of the family.
func (p Part) Standard() (from, to float64) { return p.standard(p.Min), p.standard(p.Max) }

// Resolve solves (−Rates − t I) x = right.
func (p *PhaseType) Resolve(t float64, right []float64) []float64 { return p.resolve(t, right) }

// HasQuantile reports whether Above is one call of the user's code, and not a bisection.
func (c *Custom) HasQuantile() bool {
	_, ok := c.source.(invertible)
	return ok
}

// HasCompound reports whether a part is compound Poisson, whose distribution function is slow.
func (l *Law) HasCompound() bool {
	return slices.ContainsFunc(l.Parts, func(p Part) bool { _, ok := p.Family.(*Compound); return ok })
}
