package lattice

import (
	"cmp"
	"math"

	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/method"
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
	finest   float64 // the least width of a change in the probability that is far narrower than the scale
	nearJump float64 // the same among those that look like jumps, since premiums and claims are both narrow
}

// newLayout serves all the periods of a model, and its barrier if that is finite.
func newLayout(periods []*risk.Periodic, barrier float64) layout {
	l := layout{scale: commonScale(periods)}
	var claimMarks, premiumMarks []float64
	for _, p := range periods {
		claimMarks, premiumMarks = append(claimMarks, p.Claims.Landmarks()...), append(premiumMarks, p.Premium.Landmarks()...)
		l.jumps = l.jumps || hasAtoms(p.Claims, true) && hasAtoms(p.Premium, false)
	}
	l.findDrift(periods)
	hasBarrier := 0 < barrier && barrier < math.Inf(1)
	// Like interest, a payout takes the marks of the laws off any lattice. It adds one where no profit just meets the next floor.
	paysOut := periods[0].Terms.Payout > 0
	if paysOut {
		l.drifts, claimMarks, premiumMarks = true, nil, nil
	}
	for _, p := range periods {
		if hasBarrier {
			premiumMarks = append(premiumMarks, max(barrier-p.Terms.Floor, 0))
		}
		if paysOut {
			premiumMarks = append(premiumMarks, math.Abs(p.Terms.FloorFall))
		}
	}
	claims, premiums := law.CommonSpan(claimMarks...), law.CommonSpan(premiumMarks...)
	const finest = 256 // steps to the scale, on the first lattice
	usable := func(span float64) bool { return l.scale/finest <= span && span < math.Inf(1) }
	switch both, first := law.JoinSpans(claims, premiums), periods[0].Premium; {
	case usable(both):
		l.anchor, l.bends = both, claims < math.Inf(1)
	case hasBarrier && barrier > l.scale*method.Epsilon:
		l.anchor = barrier
	case l.jumps && usable(claims):
		l.anchor = claims
	case usable(premiums), len(periods) == 1 && !paysOut && width(first) == 0 && first.Max() > 0:
		l.anchor = premiums
	case usable(claims):
		l.anchor = claims
	default:
		l.anchor = l.scale
	}
	return l
}

// commonScale returns the least scale of a period, but not so far below the greatest that no lattice could span both.
func commonScale(periods []*risk.Periodic) float64 {
	const widestRatio = 64
	least, most, largestClaim := math.Inf(1), 0.0, 0.0
	for _, p := range periods {
		if scale := max(width(p.Claims), width(p.Premium)); scale > 0 {
			least, most = min(least, scale), max(most, scale)
		}
		largestClaim = max(largestClaim, p.Claims.Max())
	}
	if most == 0 {
		return cmp.Or(largestClaim, periods[0].Premium.Max(), 1)
	}
	return max(least, most/widestRatio)
}

// findDrift sets what interest does to the jumps. They are smoothed out only if it has a density in every period.
func (l *layout) findDrift(periods []*risk.Periodic) {
	l.smooth = math.Inf(1)
	for _, p := range periods {
		rates := p.Interest
		if p.Return != nil {
			rates = risk.Amounts{Law: p.Return}
		}
		drifts := p.HasInterest() && (hasAtoms(rates, false) || len(periods) > 1)
		if l.drifts = l.drifts || drifts; hasAtoms(rates, false) {
			l.smooth = 0
		} else {
			l.smooth = min(l.smooth, min(width(rates), 1)*l.scale/4)
		}
	}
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
	out.steep = step > l.nearJump/2
	return out
}
