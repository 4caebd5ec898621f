package law

import "slices"

// Layer returns E min(X, b) − E min(X, a), the integral of the survival function, for 0 ≤ a ≤ b.
func (l *Law) Layer(a, b float64) float64 {
	return max(l.atomStopLoss(a)-l.atomStopLoss(b), 0) + l.overParts(func(p Part) float64 { return p.layer(a, b) })
}

// Standard returns Min and Max on the scale of the family.
func (p Part) Standard() (from, to float64) { return p.standard(p.Min), p.standard(p.Max) }

// HasQuantile reports whether Invert is one call of the user's code, and not a bisection.
func (c *Custom) HasQuantile() bool {
	_, ok := c.source.(invertible)
	return ok
}

// IsCompound reports whether the part is compound Poisson. It is then known only through lattices, and so is slow and inexact at a single point.
func (p Part) IsCompound() bool {
	_, ok := p.Family.(*Compound)
	return ok
}

// HasCompound reports whether any part is compound Poisson.
func (l *Law) HasCompound() bool { return slices.ContainsFunc(l.Parts, Part.IsCompound) }
