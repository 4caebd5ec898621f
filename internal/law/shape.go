package law

import "slices"

// This file says where a law lies and what kind it is, which is how the methods choose their lattices and formulas.

// Min returns the lower end of the support. For a user's own law it may lie below the true end.
func (l *Law) Min() float64 {
	least := inf
	if len(l.Atoms) > 0 {
		least = l.Atoms[0].Value
	}
	for _, p := range l.Parts {
		least = min(least, p.Min)
	}
	return least
}

// Max returns the upper end of the support, which may be +Inf.
func (l *Law) Max() float64 {
	most := 0.0
	if n := len(l.Atoms); n > 0 {
		most = l.Atoms[n-1].Value
	}
	for _, p := range l.Parts {
		most = max(most, p.Max)
	}
	return most
}

// Constant reports whether the law takes one value only.
func (l *Law) Constant() bool { return len(l.Atoms) == 1 && len(l.Parts) == 0 }

// Landmarks returns amounts whose common multiples hold every atom and kink of the law.
func (l *Law) Landmarks() []float64 {
	var marks []float64
	for _, atom := range l.Atoms {
		marks = append(marks, atom.Value)
	}
	for _, p := range l.Parts {
		marks = append(marks, p.landmarks()...)
	}
	return marks
}

// Span returns the step of the lattice on which the law lies: 0 if there is none, +Inf if the law is always 0.
func (l *Law) Span() float64 {
	for _, p := range l.Parts {
		if p.Family.Span() == 0 {
			return 0
		}
	}
	return CommonSpan(l.Landmarks()...)
}

// ThinnedExponential reports whether the law is exponential with probability share, and otherwise 0.
func (l *Law) ThinnedExponential() (share, rate float64, ok bool) {
	if len(l.Parts) == 0 || len(l.Atoms) > 1 || len(l.Atoms) == 1 && l.Atoms[0].Value != 0 {
		return 0, 0, false
	}
	scale := l.Parts[0].Factor
	for _, p := range l.Parts {
		if _, ok := p.Family.(Exponential); !ok || p.Factor != scale || p.Min != 0 || p.Max < inf {
			return 0, 0, false
		}
		share += p.Weight
	}
	if len(l.Atoms) == 0 {
		share = 1
	}
	return share, 1 / scale, true
}

// HasAtoms reports whether some single value, or with positive some value above 0, may have a positive probability.
func (l *Law) HasAtoms(positive bool) bool {
	for _, p := range l.Parts {
		_, atomless := p.Family.(interface{ atomless() })
		atMin := p.Floored()
		if c, ok := p.Family.(*Compound); ok { // but for its atom where there is no claim
			atomless, atMin = !c.Size.HasAtoms(true), true
		}
		if !atomless || p.Capped() || atMin && (p.Min > 0 || !positive) {
			return true
		}
	}
	n := len(l.Atoms)
	return n > 0 && (l.Atoms[n-1].Value > 0 || !positive)
}

// TypicalSize returns the scale of the positive values: their mean, or their median if the variance is infinite. It is 0 if there are none.
func (l *Law) TypicalSize() float64 {
	positive := l.Survival(0)
	switch {
	case positive == 0:
		return 0
	case l.Variance() < inf:
		return l.Mean() / positive
	}
	for _, p := range l.Parts {
		if c, ok := p.Family.(*Compound); ok { // whose quantiles are slow
			return p.Min + p.Factor*max(c.Rate, 1)*c.Size.TypicalSize()
		}
	}
	return min(l.Above(positive/2), 1e150)
}

// Far returns roughly the amount beyond which probabilities underflow, by Chernoff's bound. It is +Inf for a heavy tail.
func (l *Law) Far() float64 {
	if l.Max() < inf || l.MGFLimit() == 0 {
		return l.Max()
	}
	const logLeast = -745                              // of the least positive float64
	theta := min(l.MGFLimit()/1.1, 16/l.TypicalSize()) // any gives a bound; this one is large, and clear of the pole
	return (l.LogMGF(theta) - logLeast) / theta
}

// IsCompound reports whether the part is compound Poisson. It is then known only through lattices, and so is slow and inexact at a single point.
func (p Part) IsCompound() bool {
	_, ok := p.Family.(*Compound)
	return ok
}

// HasCompound reports whether any part is compound Poisson.
func (l *Law) HasCompound() bool { return slices.ContainsFunc(l.Parts, Part.IsCompound) }
