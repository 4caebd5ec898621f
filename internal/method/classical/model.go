// Package classical puts the Cramér–Lundberg model U(t) = u + ct − X₁ − … − X_N(t) on lattices, for the
// Pollaczek–Khinchine formula and for finite horizons alike. N is a Poisson process, and the claims X are independent.
//
// One lattice cannot serve capitals of 1 and of a million, nor one tilt probabilities of 0.5 and of 1e-100. So the work goes
// in rounds. Each is fitted to its lead, the largest cell still open, and answers all the others that it serves well.
package classical

import (
	"math"
	"slices"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/law/peaks"
	"github.com/goruin/ruin/internal/numeric/refine"
	"github.com/goruin/ruin/internal/risk"
)

// Limits on the size of a lattice and of the amounts on it.
const (
	MaxPoints = 1 << 22
	MaxAmount = 1e300 // leaves room for the points past the last capital
)

// Features lists all that a Model holds.
const Features = risk.ContinuousTime

// A Model has independent claims that arrive as a Poisson process, against a steady premium.
type Model struct {
	Premium, Rate float64
	Claims        *law.Law
	Natural       float64 // the claims' atoms and kinks lie on its halvings; 0 if there are none

	bands []peaks.Peak // the parts of the claims that are far narrower than their distance from 0
}

// New takes a model that has only the Features.
func New(m risk.Model) Model {
	c := m.Reduced().Continuous
	rate, _ := c.Claims.PoissonRate()
	claims := c.Claims.Sizes.Law
	const narrow = 16 // widths from 0 to the centre
	bands := slices.DeleteFunc(peaks.Of(claims), func(p peaks.Peak) bool { return narrow*p.Width > p.Centre })
	return Model{c.PremiumRate, rate, claims, naturalStep(claims), bands}
}

// SeesAtoms reports whether the claims have positive atoms, or a band that a lattice cannot tell from one.
func (m Model) SeesAtoms(step float64) bool { return m.Claims.HasAtoms(true) || !m.Resolves(step) }

// Resolves reports whether every band of claims is wider than a step.
func (m Model) Resolves(step float64) bool {
	return !slices.ContainsFunc(m.bands, func(p peaks.Peak) bool { return p.Width < step })
}

// CheckAmount declines an amount past MaxAmount.
func CheckAmount(name string, amount float64) error {
	if amount > MaxAmount {
		return fault.TooLargef("%s is %g, past the limit of %g; use a larger unit of money", name, amount, MaxAmount)
	}
	return nil
}

// naturalStep returns an amount on whose halvings lie the law's atoms and kinks: all of them if a lattice
// of modest size holds them, or else the likeliest. It is 0 if the law has none.
func naturalStep(l *law.Law) float64 {
	const modest, likely = 4096, 1e-6 // points, and the least chance of an atom worth aligning with
	marks := l.Landmarks()
	last := slices.Max(marks)
	if span := law.CommonSpan(marks...); last > 0 && last <= modest*span {
		return span
	}
	if l.HasCompound() {
		return last
	}
	likeliest, most := last, 0.0
	for _, mark := range marks {
		if prob := l.Survival(mark*(1-1e-9)) - l.Survival(mark); prob > max(most, likely) {
			likeliest, most = mark, prob
		}
	}
	return likeliest
}

// AlignedStep returns the greatest step up to most that is the natural step times a power of 2.
func (m Model) AlignedStep(most float64) float64 {
	if m.Natural == 0 {
		return most
	}
	fraction, _ := math.Frexp(m.Natural)
	_, exponent := math.Frexp(most / fraction)
	return math.Ldexp(fraction, exponent-1)
}

// Skew returns the share of the change from twice this step that extrapolation gets wrong. Splitting adds a variance of
// step²/6 to a smooth law, and extrapolation removes a multiple of step². Atoms add something else: whole amounts,
// for one, add (step² − 1)/6 on every coarser lattice, and no comparison of those lattices shows the 1.
func (m Model) Skew(step float64) float64 {
	added := func(step float64) (share float64) { // of step²
		for _, atom := range m.Claims.Atoms {
			_, s := math.Modf(atom.Value / step)
			share += atom.Prob * s * (1 - s)
		}
		for _, part := range m.Claims.Parts {
			grain := min(part.Family.Span()*part.Factor/step, 1)
			share += part.Weight * (1 - grain*grain) / 6
		}
		for _, band := range m.bands { // each adds what an atom would, damped as a normal law damps a wave of one step
			_, s := math.Modf(band.Centre / step)
			phase := math.Pi * band.Width / step
			share += band.Weight * (s*(1-s) - 1.0/6) * math.Exp(-2*phase*phase)
		}
		return share
	}
	fine, coarse := added(step), 4*added(2*step)
	if wrong := math.Abs(4*fine-coarse) / 3; wrong > 1e-9 {
		return min(wrong/math.Abs(coarse-fine), 1)
	}
	return 0
}

// Unresolved returns the error in a value at a capital of a few steps, when most claims are smaller than a step.
// There ruin changes on the scale of the claims, which no interpolation sees; its slope is at most λ/c times the
// chance of survival from a capital of 0.
func (m Model) Unresolved(step float64) func(capital, survival float64) float64 {
	hidden := !m.Claims.HasCompound() && m.Claims.Survival(step) < m.Claims.Survival(0)/2
	return func(capital, survival float64) float64 {
		if !hidden || capital > refine.StencilSize*step {
			return 0
		}
		return survival * capital * m.Rate / m.Premium
	}
}
