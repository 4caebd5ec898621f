package law

import (
	"math"

	"github.com/goruin/ruin/internal/numeric"
)

// Quantile returns the least x with P(X ≤ x) ≥ p, and the lower end of the support at p = 0.
func (l *Law) Quantile(p float64) float64 {
	switch {
	case p == 0:
		return l.Min()
	case p == 1:
		return l.Max()
	case len(l.Atoms) == 0 && len(l.Parts) == 1:
		if f, ok := l.Parts[0].Family.(invertible); ok {
			return l.Parts[0].Value(f.Quantile(p))
		}
	}
	if l.HasAtoms(true) || l.CDF(l.Min()) == p { // a value of the distribution function goes back to its own atom, however small that is
		if x := l.least(func(x float64) bool { return l.CDF(x) >= p }); l.CDF(x) == p && l.isAtom(x) {
			return x
		}
	}
	// Probabilities that differ by rounding count as equal, or ten atoms of 0.1 would put the 0.8 quantile at the ninth.
	const rounding = 1e-15
	slack := rounding * (1 + math.Sqrt(float64(len(l.Atoms))))
	if p <= 0.5 {
		return l.least(func(x float64) bool { return l.CDF(x) >= p*(1-slack) })
	}
	tail := 1 - p + min(slack, (1-p)*1e-12)
	if l.HasAtoms(false) && tail < 1e-3 { // p was itself rounded, by a share of the tail that is more than that slack
		const halfLastBit = 0x1p-54
		if x := l.Above(tail + halfLastBit); l.isAtom(x) {
			return x
		}
	}
	return l.Above(tail)
}

// isAtom reports whether the distribution function steps at x: more of it lies within rounding of x than in a like range below.
func (l *Law) isAtom(x float64) bool {
	tail := l.Survival
	if l.CDF(x) < 0.5 {
		tail = l.CDF
	}
	at, before, earlier := tail(x), tail(x*(1-8*Slack)), tail(x*(1-16*Slack))
	return x == l.Min() || math.Abs(before-at) > 4*math.Abs(earlier-before)
}

// Above returns the least x with P(X > x) ≤ tail. It is +Inf if that lies beyond float64.
func (l *Law) Above(tail float64) float64 {
	return l.least(func(x float64) bool { return l.Survival(x) <= tail })
}

// least finds where holds first becomes true, and lands exactly on an atom if that is where it does.
func (l *Law) least(holds func(float64) bool) float64 {
	x := numeric.Least(holds, l.Min(), l.Max())
	const reach = 1 + 4*Slack
	if i := l.upTo(x * reach); i > 0 && l.Atoms[i-1].Value >= x {
		return l.Atoms[i-1].Value
	}
	for _, p := range l.Parts {
		candidates := []float64{p.Min, p.Max}
		if span := p.Family.Span(); span > 0 {
			candidates = append(candidates, p.Value(math.Round(p.standard(x)/span)*span))
		}
		for _, atom := range candidates {
			if x <= atom && atom <= x*reach {
				return atom
			}
		}
	}
	return x
}
