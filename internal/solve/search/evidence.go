// Package search answers the questions that take many ruin probabilities: capital, premium, retention and sampling error.
package search

import (
	"math"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/numeric"
	"github.com/goruin/ruin/internal/numeric/refine"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/model"
)

// roughTolerance is for probes that only have to fall on the right side of the target.
const roughTolerance = 3e-3

// randomWalks lists the features under which the surplus is the capital plus premiums less claims, whatever its level.
// The searches take their shortcuts only then.
const randomWalks = risk.PeriodicTime | risk.ContinuousTime | risk.ClaimChain | risk.RandomPremium | risk.PremiumChain |
	risk.RenewalClaims | risk.Income | risk.IncomeChain | risk.RenewalIncome

// A point is the probability of ruin at some capital or premium.
type point struct {
	x    float64
	ruin model.Estimate
}

// vague reports whether not even the size of the probability is known.
func vague(p point) bool { return p.ruin.Error > p.ruin.Value/2 }

// evidence gathers what is known of the least x at which a falling probability is at most the target.
type evidence struct {
	target       float64
	lower, upper float64 // the bounds of some estimate rule out lower, and prove upper enough
	tied         float64 // the least x at which they prove the target met but for rounding
	lastMiss     point   // the highest that misses the target
	rate         float64 // how fast the logarithm of the probability falls near the answer
	kind         model.Kind
	confidence   float64
	guess        model.Estimate // the best so far, of which only Value, Error and Method count
}

func newEvidence(target float64) (*evidence, error) {
	if !(target > 0 && target < 1) {
		return nil, fault.Invalidf("target is %v; use a probability of ruin above 0 and below 1, such as 0.005", target)
	}
	return &evidence{target: target, upper: math.MaxFloat64, tied: math.MaxFloat64, kind: model.Exact}, nil
}

// tie is the share by which rounding may put a probability above a target that it equals, as 10 claims in 1,000 do 0.01.
const tie = 1e-11

func (e *evidence) meets(p point) bool {
	return p.ruin.Value <= e.target+min(p.ruin.Error, tie*e.target)
}

// honoursTies reports whether a probability that equals the target but for rounding counts as meeting it. It does if the probability
// steps down to it. If it only fades into the target, rounding hides whether it ever gets there.
func (e *evidence) honoursTies() bool {
	const step = 100 * tie
	return e.lastMiss.ruin.Kind == "" || e.lastMiss.ruin.Value > e.target*(1+step)
}

// enough returns the least x that is proven to meet the target.
func (e *evidence) enough() float64 {
	if e.honoursTies() {
		return e.tied
	}
	return e.upper
}

// refuted is how many times its error from an answer an undecided point must lie, to show that the error is wrong.
const refuted = 2

// undecided reports whether a point's error leaves open on which side of the target it lies.
func (e *evidence) undecided(p point) bool {
	low, high := p.ruin.Value-p.ruin.Error, p.ruin.Value+p.ruin.Error
	if e.honoursTies() {
		return low <= e.target && high > e.target*(1+tie)
	}
	return low <= e.target*(1+tie) && high > e.target
}

func (e *evidence) add(p point) {
	if !e.meets(p) && p.x >= e.lastMiss.x {
		e.lastMiss = p
	}
	switch {
	case p.ruin.Lower > e.target && p.x > e.lower:
		e.lower = p.x
	case e.meets(p) && p.ruin.Upper <= e.target*(1+tie) && p.x < e.upper:
		if e.tied = min(e.tied, p.x); p.ruin.Upper <= e.target {
			e.upper = p.x
		}
	default:
		return
	}
	if p.ruin.Kind != model.Exact && e.kind != model.ConfidenceInterval {
		e.kind, e.confidence = p.ruin.Kind, p.ruin.Confidence
	}
}

func (e *evidence) estimate(value, err float64, method string) model.Estimate {
	out := model.Estimate{
		Value: value, Lower: min(e.lower, value), Upper: max(e.enough(), value),
		Kind: e.kind, Method: method, Confidence: e.confidence,
	}
	if out.Kind == model.Exact && out.Upper-out.Lower > 1e-12*value {
		out.Kind = model.Bracket
	}
	out.Error = min(err, max(value-out.Lower, out.Upper-value))
	return out
}

// propose keeps a guess at the answer, if it is the best yet.
func (e *evidence) propose(value, err float64, method string) {
	if err < math.Inf(1) && (e.guess.Method == "" || err <= e.guess.Error) {
		e.guess = model.Estimate{Value: value, Error: err, Method: method}
	}
}

// stopped returns what a search answers when a probe fails: the best guess so far if the context has ended, and otherwise nothing.
func (e *evidence) stopped(err error) (model.Estimate, error) {
	if e.guess.Method == "" || fault.Ended(err) == nil {
		return model.Estimate{}, fault.WithoutResult(err)
	}
	value, off := refine.Confine(e.guess.Value, e.guess.Error, e.lower, e.enough())
	return e.estimate(value, off, e.guess.Method), fault.WithResult(err)
}

// decayRate returns how fast the logarithm of the probability falls between two points.
func decayRate(a, b point) float64 {
	return (numeric.Log(a.ruin.Value) - numeric.Log(b.ruin.Value)) / (b.x - a.x)
}

// crossing interpolates the logarithm between a point that misses the target and one that meets it.
func (e *evidence) crossing(miss, meet point) float64 {
	if meet.ruin.Value == 0 {
		return (miss.x + meet.x) / 2
	}
	return min(miss.x+math.Log(miss.ruin.Value/e.target)/decayRate(miss, meet), meet.x)
}

// parabola is crossing, by inverse quadratic interpolation through a third point too.
func (e *evidence) parabola(miss, meet, third point) float64 {
	gap := func(p point) float64 { return math.Log(p.ruin.Value / e.target) }
	a, b, c := gap(miss), gap(meet), gap(third)
	first, second := (meet.x-miss.x)/(b-a), (third.x-meet.x)/(c-b)
	return miss.x - a*first + a*b*(second-first)/(c-a)
}

// uncertainty returns how far the errors of two estimates could move a crossing.
func (e *evidence) uncertainty(miss, meet point) float64 {
	if miss.ruin.Value-miss.ruin.Error > e.target && meet.ruin.Value+meet.ruin.Error <= e.target*(1+tie) && miss.ruin.Kind == model.Exact {
		return 0
	}
	return min(miss.ruin.Error/miss.ruin.Value, meet.ruin.Error/max(meet.ruin.Value, e.target/2)) / max(e.rate, math.SmallestNonzeroFloat64)
}

// usable lets a missed tolerance pass: a search judges its own error, and most of its probes need little accuracy.
// The end of the context does not pass.
func usable(err error) error {
	if fault.HasResult(err) && fault.Ended(err) == nil {
		return nil
	}
	return err
}

func unreachablef(format string, args ...any) error {
	return fault.Newf(fault.ErrUnreachable, format, args...)
}
