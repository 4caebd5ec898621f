package lattice

import (
	"math"

	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/numeric/refine"
	"github.com/goruin/ruin/internal/risk"
)

// width returns the distance over which the law of the next amount changes, or 0 for a constant.
func width(a risk.Amounts) float64 {
	next := a.Next(a.Start())
	if a.Chain != nil {
		return (a.Max() - a.Min()) / 2
	}
	if next.Constant() {
		return 0
	}
	return min(next.TypicalSize(), math.Sqrt(next.Variance()/next.Survival(0)))
}

// A layout chooses lattices that put the atoms and kinks of the model on their points, where it can.
type layout struct {
	scale   float64 // the distance over which the probability of ruin changes
	anchor  float64 // steps are this times a power of two
	bends   bool    // the probability bends or jumps at multiples of the anchor, and nowhere else that is known
	jumps   bool    // it has jumps
	drifts  bool    // interest takes the jumps off any lattice
	sampled bool    // the jumps are many and small, as a sample of claims makes them against a constant premium
	smooth  float64 // interest with a density smooths the jumps out, as seen at steps below this

	// Only refinement needs these, so findNarrow sets them. Each is +Inf if there is no such change.
	finest float64 // the least width of a change in the probability that is far narrower than the scale
	blur   float64 // the same among those that look like jumps, since premiums and claims are both narrow
}

func newLayout(p *risk.Periodic) layout {
	l := layout{scale: max(width(p.Claims), width(p.Premium))}
	if l.scale == 0 {
		l.scale = p.Claims.Max()
	}
	claims, premiums := law.CommonSpan(p.Claims.Landmarks()...), law.CommonSpan(p.Premium.Landmarks()...)
	const finest = 256 // steps to the scale, on the first lattice
	usable := func(span float64) bool { return l.scale/finest <= span && span < math.Inf(1) }
	l.jumps = hasAtoms(p.Claims, true) && hasAtoms(p.Premium, false)
	l.sampled = l.jumps && !p.HasInterest() && p.Premium.Min() == p.Premium.Max() && p.Claims.Law != nil && likeSample(p.Claims.Law)
	l.drifts = p.HasInterest() && hasAtoms(p.Interest, false)
	if p.HasInterest() && !l.drifts {
		l.smooth = min(width(p.Interest), 1) * l.scale / 4
	}
	switch both := law.JoinSpans(claims, premiums); {
	case usable(both):
		l.anchor, l.bends = both, claims < math.Inf(1)
	case l.jumps && usable(claims):
		l.anchor = claims
	case usable(premiums), width(p.Premium) == 0 && p.Premium.Max() > 0:
		l.anchor = premiums
	case usable(claims):
		l.anchor = claims
	default:
		l.anchor = l.scale
	}
	return l
}

func hasAtoms(a risk.Amounts, positive bool) bool {
	if a.Chain != nil {
		return true
	}
	return a.Law.HasAtoms(positive)
}

// coarsest returns the step to start refining from: a quarter of the scale, and with room for a stencil between two bends.
func (l layout) coarsest() float64 {
	wanted := l.scale / 4
	if l.bends && l.anchor >= wanted {
		wanted = min(wanted, l.anchor/8)
	}
	return l.anchor * math.Exp2(math.Floor(math.Log2(wanted/l.anchor)))
}

func (l layout) at(step float64) Lattice {
	out := Lattice{Step: step, Side: Middle}
	if l.bends {
		out.piece = int(min(l.anchor/step, MaxPoints))
	}
	out.RoughAtZero = l.jumps && (l.drifts || out.piece < refine.StencilSize)
	out.Rough = out.RoughAtZero && step > l.smooth
	out.blurred = step > l.blur/2
	return out
}
