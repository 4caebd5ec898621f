package law

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/goruin/ruin/internal/law/family"
	"github.com/goruin/ruin/internal/numeric"
)

// Given returns the law of X given from < X ≤ to, and the chance of that. If there is none, the law is nil.
func (l *Law) Given(from, to float64) (given *Law, chance float64) {
	from = max(from, -1) // as good as −Inf, and safe to allow for rounding in
	atoms := slices.Clone(l.Atoms[l.upTo(from):l.upTo(to)])
	for _, atom := range atoms {
		chance += atom.Prob
	}
	var parts []Part
	for _, p := range l.Parts {
		if p = p.given(from, to); p.Weight > 0 {
			parts, chance = append(parts, p), chance+p.Weight
		}
	}
	if chance < leastChance {
		return nil, 0
	}
	return New(atoms, parts), min(chance, 1)
}

// leastChance is that of a range within which a law still has its digits, before underflow.
const leastChance = 1e-280

// given returns the part between from and to, with the weight that it has there. A floor or a cap within the range stays.
func (p Part) given(from, to float64) Part {
	if !numeric.Exceeds(p.Max, from) || numeric.Exceeds(p.Min, to) {
		return Part{}
	}
	cutBelow, cutAbove := !numeric.Exceeds(p.Min, from) && p.cdf(from) > 0, numeric.Exceeds(p.Max, to)
	if f, ok := p.Family.(family.ClosedUnderExcess); ok && cutBelow {
		p.Min, cutBelow = max(from, p.Min), false
		if p = p.pastFloor(f); p.Weight == 0 || numeric.Exceeds(p.Min, to) {
			return Part{}
		}
	}
	if !cutBelow && !cutAbove {
		return p
	}
	t := Truncated{Whole: p.Family, Origin: p.Least, Low: Cut{At: -inf, above: 1}, High: Cut{At: inf, below: 1}}
	span := p.Family.Span()
	if cutBelow {
		t.Low = newCut(p.Family, p.onStep(from, 1))
		t.Origin = t.Low.At + span/2
	}
	if cutAbove {
		t.High = newCut(p.Family, p.onStep(to, 1))
		p.Max = p.Value(t.High.At - span/2)
	}
	if t.Chance = t.between(); !(t.Chance >= leastChance) {
		return Part{}
	}
	p.Weight, p.Min, p.Least = p.Weight*t.Chance, p.Value(t.Origin), 0
	if p.Shift += p.Factor * t.Origin; !numeric.Exceeds(p.Min, p.Shift) { // they differ only by rounding
		p.Shift = p.Min
	}
	if whole, ok := p.Total(); ok {
		p.Family = truncatedTotal{Truncated: t, total: whole}
	} else {
		p.Family = t
	}
	return p
}

// Truncated is a draw from Whole given that it lies above Low and no higher than High, less the Origin at which that range begins.
type Truncated struct {
	Whole          family.Family
	Low, High      Cut
	Origin, Chance float64
}

// A Cut is a point with a family's two tails there. On a lattice it is in the middle of a step.
type Cut struct{ At, below, above float64 }

func newCut(f family.Family, at float64) Cut { return Cut{at, f.CDF(at), f.Survival(at)} }

// between returns the chance of the range, as a difference of whichever tails are the smaller.
func (t Truncated) between() float64 {
	if t.High.below > 0.5 {
		return t.Low.above - t.High.above
	}
	return t.High.below - t.Low.below
}

// Truncation returns the part's family, if that is a truncated one.
func (p Part) Truncation() (Truncated, bool) {
	if t, ok := p.Family.(truncatedTotal); ok {
		return t.Truncated, true
	}
	t, ok := p.Family.(Truncated)
	return t, ok
}

// Untruncated returns the family whose smoothness this one has.
func Untruncated(f family.Family) family.Family {
	if t, ok := f.(Truncated); ok {
		return Untruncated(t.Whole)
	}
	return f
}

func (t Truncated) Span() float64 { return t.Whole.Span() }
func (t Truncated) Max() float64  { return min(t.High.At-t.Span()/2, t.Whole.Max()) - t.Origin }
func (t Truncated) Mean() float64 { return t.Layer(0, inf) }

// isTail reports whether the range has no upper end.
func (t Truncated) isTail() bool { return math.IsInf(t.High.At, 1) }

func (t Truncated) share(chance float64) float64 { return min(max(chance/t.Chance, 0), 1) }

func (t Truncated) CDF(x float64) float64 {
	switch {
	case x >= t.Max():
		return 1
	case t.Low.above < 0.5:
		return t.share(t.Low.above - t.Whole.Survival(t.Origin+x))
	}
	return t.share(t.Whole.CDF(t.Origin+x) - t.Low.below)
}

func (t Truncated) Survival(x float64) float64 {
	switch {
	case x >= t.Max():
		return 0
	case t.High.below < 0.5:
		return t.share(t.High.below - t.Whole.CDF(t.Origin+x))
	}
	return t.share(t.Whole.Survival(t.Origin+x) - t.High.above)
}

func (t Truncated) LogSurvival(x float64) float64 {
	if t.isTail() {
		return min(family.LogSurvival(t.Whole, t.Origin+x)-math.Log(t.Chance), 0)
	}
	return numeric.Log(t.Survival(x))
}

func (t Truncated) Layer(a, b float64) float64 {
	const cancelling = 1e4 // times the chance of the range. With so much above it, the subtraction would cost four digits
	switch b = min(b, t.Max()); {
	case t.Origin+a >= t.Origin+b:
		return max(b-a, 0) * t.Survival(a)
	case t.isTail():
		return t.Whole.Layer(t.Origin+a, t.Origin+b) / t.Chance
	case t.High.above > cancelling*t.Chance && t.Span() == 0:
		return numeric.Integrate(t.Survival, a, b)
	}
	return (b - a) * t.share(t.Whole.Layer(t.Origin+a, t.Origin+b)/(b-a)-t.High.above)
}

// Variance takes that of a tail from the whole family with a floor, which has quicker ways than a quadrature to infinity.
func (t Truncated) Variance() float64 {
	switch {
	case t.Max() < inf:
		return family.ClampedVariance(t, 0, t.Max())
	case math.IsInf(t.Whole.Variance(), 1):
		return inf
	}
	mean := t.Mean()
	return max(family.ClampedVariance(t.Whole, t.Origin, inf)/t.Chance-t.Low.below*mean*mean, 0)
}

// LogMGF does the same for a t above 0, where nothing cancels.
func (t Truncated) LogMGF(tilt float64) float64 {
	if !t.isTail() || tilt < 0 {
		return family.LogMGFByQuadrature(t, tilt)
	}
	floored := family.ClampedLogMGF(t.Whole, t.Origin, t.Whole.Max(), tilt)
	if lessOne := math.Expm1(floored) / t.Chance; lessOne < inf {
		return math.Log1p(lessOne)
	}
	return floored - math.Log(t.Chance)
}

func (t Truncated) MGFLimit() float64 {
	if t.isTail() {
		return t.Whole.MGFLimit()
	}
	return inf
}

func (t Truncated) CentreAndWidth() (centre, width float64) {
	ofWhole, width := family.CentreAndWidth(t.Whole)
	width = max(width, t.Origin-ofWhole) // far out, a tail changes more slowly
	const farOut = 1e6                   // widths, where the mean of a heavy tail says nothing of its body
	if centre = t.Mean(); centre > ofWhole+farOut*width {
		centre = width
	}
	centre = max(centre, Slack*min(t.Max(), width))
	return centre, min(centre, width)
}

// Redraws reports whether to draw from the whole family until a draw is in range, and not to invert this one.
// A total is dear to invert, and may be too rough to.
func (t Truncated) Redraws() bool {
	_, isTotal := t.Whole.(Total)
	return t.Chance >= 0.5 || isTotal && t.Chance >= 1e-3
}

// Holds reports whether a draw from the whole family is in range.
func (t Truncated) Holds(draw float64) bool {
	return (t.Low.At < 0 || numeric.Exceeds(draw, t.Low.At)) && !numeric.Exceeds(draw, t.High.At)
}

func (t Truncated) Rand(random *rand.Rand) float64 {
	for whole := (Part{Family: t.Whole, Factor: 1, Max: inf}); t.Redraws(); {
		if draw := whole.rand(random); t.Holds(draw) {
			return max(draw-t.Origin, 0)
		}
	}
	return family.Invert(t, 1-random.Float64())
}
