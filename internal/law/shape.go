package law

import (
	"math"
	"slices"

	"github.com/goruin/ruin/internal/law/family"
	"github.com/goruin/ruin/internal/numeric"
)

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
	marks := make([]float64, 0, len(l.Atoms))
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
	return l.span.get(func() float64 {
		if span := CommonSpan(l.Landmarks()...); span > 0 || !l.IsCount() {
			return span
		}
		return CommonSpan(l.Parts[0].Shift, l.Parts[0].Factor*l.Parts[0].Family.Span()) // a count whose end is too far out to check
	})
}

// IsWhole reports whether the law takes only whole numbers. Its Span cannot tell, for values so far apart that it finds none.
func (l *Law) IsWhole() bool {
	return !slices.ContainsFunc(l.Parts, func(p Part) bool { return p.Family.Span() == 0 }) &&
		!slices.ContainsFunc(l.Landmarks(), func(mark float64) bool { return Floor(mark) != Ceil(mark) })
}

// ThinnedExponential reports whether the law is exponential with probability share, and otherwise 0.
func (l *Law) ThinnedExponential() (share, rate float64, ok bool) {
	if len(l.Parts) == 0 || len(l.Atoms) > 1 || len(l.Atoms) == 1 && l.Atoms[0].Value != 0 {
		return 0, 0, false
	}
	scale := l.Parts[0].Factor
	for _, p := range l.Parts {
		if _, ok := p.Family.(family.Exponential); !ok || p.Factor != scale || p.Min != 0 || p.Max < inf {
			return 0, 0, false
		}
		share += p.Weight
	}
	if len(l.Atoms) == 0 {
		share = 1
	}
	return share, 1 / scale, true
}

// fineLattice is a share of a total's deviation below which its steps are lost in the default tolerance.
const fineLattice = 1e-7

// HasAtoms reports whether some single value, or with positive some value above 0, may have a positive probability.
func (l *Law) HasAtoms(positive bool) bool {
	for _, p := range l.Parts {
		_, atomless := Untruncated(p.Family).(family.Atomless)
		atMin := p.Floored()
		if t, ok := p.Total(); ok { // whose atoms are those of its claims, and that where there is no claim
			// Claims in cents put a total on a lattice too fine to tell from a density.
			fine := t.Span() == 0 || t.Span() < fineLattice*math.Sqrt(t.Variance()) && t.Variance() < inf
			atomless = fine && !t.HasAtoms()
			atMin = atMin || t.CDF(0) > 0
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
		if t, ok := p.Total(); ok { // whose quantiles are slow
			return p.Value(RoughCentre(t) / t.Survival(0))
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
	return (l.LogMGFBound(theta) - logLeast) / theta
}

// PointMasses returns the atoms, with those within the parts: at their ends, and the first or largest of a lattice family or a total.
func (l *Law) PointMasses() []Atom {
	atoms := slices.Clone(l.Atoms)
	for _, p := range l.Parts {
		atoms = append(atoms, p.pointMasses()...)
	}
	return Merged(atoms)
}

func (p Part) pointMasses() []Atom {
	const firstValues = 64
	atoms := []Atom{{Value: p.Min, Prob: p.Weight * p.cdf(p.Min)}}
	if p.Capped() {
		atoms = append(atoms, Atom{Value: p.Max, Prob: p.Weight * p.atLeast(p.Max)})
	}
	var inner []Atom
	if span := p.Family.Span(); span > 0 {
		first := Part{Weight: 1, Family: p.Family, Factor: 1, Max: inf}.bulk()
		inner = first.atomsUpTo(first.Min + firstValues*span)
		inner = inner[:len(inner)-1] // which holds all the later values too
	} else if t, ok := p.Total(); ok {
		inner = t.Atoms()
	}
	for _, atom := range inner {
		if value := p.Value(atom.Value); numeric.Exceeds(value, p.Min) && (!p.Capped() || numeric.Exceeds(p.Max, value)) {
			atoms = append(atoms, Atom{Value: value, Prob: p.Weight * atom.Prob})
		}
	}
	return atoms
}

// AtomicChance returns about the chance of a value that is an atom. For a total it may be more.
func (l *Law) AtomicChance() float64 {
	return min(l.sums[0].above+l.overParts(func(p Part) float64 {
		if p.Family.Span() > 0 {
			return 1
		}
		chance := 0.0
		if own, ok := Untruncated(p.Family).(interface{ AtomicChance() float64 }); ok {
			chance = own.AtomicChance()
		} else if t, ok := p.Total(); ok && t.HasAtoms() {
			return 1
		}
		if t, ok := p.Truncation(); ok {
			chance /= t.Chance
		}
		if p = p.smoothed(momentSteps); p.Floored() {
			chance += p.cdf(p.Min)
		}
		if p.Capped() {
			chance += p.atLeast(p.Max)
		}
		return min(chance, 1)
	}), 1)
}
