// Package law holds the flat form of a claim law, and its mathematics.
//
// However deeply a dist.Law is nested, it flattens to one Law: atoms, plus weighted Parts that each shift, scale and clamp a family.
// The methods read this form and never see the nesting. Everything here is valid and immutable once built.
package law

import (
	"math"
	"math/rand/v2"
	"slices"
	"sort"

	"github.com/goruin/ruin/internal/law/family"
	"github.com/goruin/ruin/internal/numeric"
)

// upTo returns how many atoms are at most x.
func (l *Law) upTo(x float64) int {
	return sort.Search(len(l.Atoms), func(i int) bool { return numeric.Exceeds(l.Atoms[i].Value, x) })
}

// overParts returns the weighted sum of f over the parts.
func (l *Law) overParts(f func(Part) float64) float64 {
	sum := 0.0
	for _, p := range l.Parts {
		sum += p.Weight * f(p)
	}
	return sum
}

// CDF returns P(X ≤ x).
func (l *Law) CDF(x float64) float64 {
	switch {
	case x < 0:
		return 0
	case x >= l.Max():
		return 1
	}
	return min(l.sums[l.upTo(x)].below+l.overParts(func(p Part) float64 { return p.cdf(x) }), 1)
}

// Survival returns P(X > x).
func (l *Law) Survival(x float64) float64 {
	if x < 0 {
		return 1
	}
	return min(l.sums[l.upTo(x)].above+l.overParts(func(p Part) float64 { return p.survival(x) }), 1)
}

// Mean may be +Inf.
func (l *Law) Mean() float64 { return l.atomStopLoss(0) + l.overParts(Part.Mean) }

// Variance may be +Inf.
func (l *Law) Variance() float64 {
	mean := l.Mean()
	if math.IsInf(mean, 1) {
		return inf
	}
	sum := l.overParts(func(p Part) float64 { return p.variance() + (p.Mean()-mean)*(p.Mean()-mean) })
	for _, atom := range l.Atoms {
		sum += atom.Prob * (atom.Value - mean) * (atom.Value - mean)
	}
	return sum
}

// LimitedMean returns E min(X, limit), for a limit of 0 or more.
func (l *Law) LimitedMean(limit float64) float64 {
	sum := l.overParts(func(p Part) float64 { return p.layer(0, limit) })
	for _, atom := range l.Atoms {
		sum += atom.Prob * min(atom.Value, limit)
	}
	return sum
}

// StopLoss returns E (X − retention)⁺, for a retention of 0 or more.
func (l *Law) StopLoss(retention float64) float64 {
	return l.atomStopLoss(retention) + l.overParts(func(p Part) float64 { return p.layer(retention, inf) })
}

// Layer returns E min(X, b) − E min(X, a), the integral of the survival function, for 0 ≤ a ≤ b.
func (l *Law) Layer(a, b float64) float64 {
	return max(l.atomStopLoss(a)-l.atomStopLoss(b), 0) + l.overParts(func(p Part) float64 { return p.layer(a, b) })
}

func (l *Law) atomStopLoss(retention float64) float64 {
	i := l.upTo(retention)
	if i == len(l.Atoms) {
		return 0
	}
	return l.sums[i].excess + l.sums[i].above*(l.Atoms[i].Value-retention)
}

// manyAtoms is the number from which a sum over clusters of them is the quicker.
const manyAtoms = 256

// LogMGF returns log E e^{tX}, which is +Inf outside the domain. It keeps its relative accuracy as t nears 0.
func (l *Law) LogMGF(t float64) float64 {
	if t == 0 {
		return 0
	}
	if l.transformServes(t) {
		// The mean is found less 1, so a small one has lost digits.
		if value := l.LogTransform(t); value-t*l.numerical().Origin > -math.Ln2 && (t > 0 || value > -math.Ln2) {
			return value
		}
	}
	var exponents []Atom
	if len(l.Atoms) < manyAtoms {
		exponents = make([]Atom, 0, len(l.Atoms)+len(l.Parts))
		for _, atom := range l.Atoms {
			exponents = append(exponents, Atom{Value: t * atom.Value, Prob: atom.Prob})
		}
	} else {
		atoms := l.numerical().Atoms
		exponents = append(exponents, Atom{Value: atoms.LogMGF(t, 0, inf), Prob: atoms.Mass})
	}
	for _, p := range l.Parts {
		exponents = append(exponents, Atom{Value: p.LogMGF(t), Prob: p.Weight})
	}
	return family.LogMeanExp(exponents)
}

// A BoundedMGF family has an upper bound on LogMGF that is quicker to find, or that it falls back on at a steep tilt.
type BoundedMGF interface {
	// HasMGFBound reports whether LogMGFBound differs from LogMGF at all.
	HasMGFBound() bool
	LogMGFBound(t float64) float64
	// FallsBackAt reports whether LogMGF is only that bound.
	FallsBackAt(t float64) bool
}

// MGFFallsBackAt reports whether LogMGF is only an upper bound.
func (l *Law) MGFFallsBackAt(t float64) bool {
	return slices.ContainsFunc(l.Parts, func(p Part) bool { return p.hasMGFBound() && p.Family.(BoundedMGF).FallsBackAt(t*p.Factor) })
}

// HasMGFBound reports whether LogMGFBound differs from LogMGF at all.
func (l *Law) HasMGFBound() bool { return slices.ContainsFunc(l.Parts, Part.hasMGFBound) }

func (p Part) hasMGFBound() bool {
	f, ok := p.Family.(BoundedMGF)
	return ok && !p.Floored() && !p.Capped() && f.HasMGFBound()
}

// LogMGFBound returns an upper bound on LogMGF, for Chernoff's inequality.
func (l *Law) LogMGFBound(t float64) float64 {
	if t == 0 || !l.HasMGFBound() {
		return l.LogMGF(t)
	}
	exponents := make([]Atom, 0, l.Size())
	for _, atom := range l.Atoms {
		exponents = append(exponents, Atom{Value: t * atom.Value, Prob: atom.Prob})
	}
	for _, p := range l.Parts {
		if p.hasMGFBound() {
			exponents = append(exponents, Atom{Value: t*p.Shift + p.Family.(BoundedMGF).LogMGFBound(t*p.Factor), Prob: p.Weight})
		} else {
			exponents = append(exponents, Atom{Value: p.LogMGF(t), Prob: p.Weight})
		}
	}
	return family.LogMeanExp(exponents)
}

// QuickLogMGF is LogMGF for a caller to whom E e^{tX} − 1 is what must keep its digits.
func (l *Law) QuickLogMGF(t float64) float64 {
	if t < 0 && l.transformServes(t) {
		return l.LogTransform(t)
	}
	return l.LogMGF(t)
}

// transformServes reports whether LogTransform is the quicker way, as it is for a law that needs quadrature, since the work is kept
// from one t to the next. It does not serve where the amounts past underflow may matter.
func (l *Law) transformServes(t float64) bool {
	const logUnderflow = 650
	if !l.NeedsQuadrature() || slices.ContainsFunc(l.Parts, func(p Part) bool { return p.HasGenerating() || p.Family.Span() > 0 }) {
		return false
	}
	return t < 0 || t < l.MGFLimit() && t*l.numerical().Reach(2*logUnderflow/t) <= logUnderflow
}

// MGFLimit returns the upper end of the domain of LogMGF: 0 for a heavy tail, +Inf for one lighter than any exponential.
func (l *Law) MGFLimit() float64 {
	limit := inf
	for _, p := range l.Parts {
		limit = min(limit, p.MGFLimit())
	}
	return limit
}

// Rand draws one value. It is the plain sampler that the simulator's fast ones are tested against.
func (l *Law) Rand(random *rand.Rand) float64 {
	n := len(l.Atoms)
	target := random.Float64()
	if len(l.Parts) == 0 || target < l.sums[n].below {
		return l.Atoms[sort.Search(n-1, func(i int) bool { return l.sums[i+1].below > target })].Value
	}
	target -= l.sums[n].below
	for _, p := range l.Parts[1:] {
		if target -= p.Weight; target < 0 {
			return p.rand(random)
		}
	}
	return l.Parts[0].rand(random)
}

// DrawCost returns roughly how many random variates one draw takes.
func (l *Law) DrawCost() float64 {
	return 1 + l.overParts(func(p Part) float64 {
		if f, ok := p.Family.(family.Costly); ok {
			return f.DrawCost()
		}
		return 0
	})
}
