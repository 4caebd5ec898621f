// Package recursion finds ruin in the periodic model U(n) = U(n−1)(1 + I) + X − Y by conditioning on the first period:
//
//	ψₙ₊₁(u) = P(u(1 + I) + X − Y < 0) + E[ψₙ(u(1 + I) + X − Y); no ruin],  ψ₀ = 0.
//
// This is the backward recursion of dynamic programming. Premiums X, claims Y and interest I are independent of each
// other, and each is a law or a Markov chain, whose state joins the surplus. Ultimate ruin is ψₙ for an n after which
// a bound leaves next to none. For plans, regimes and barriers, see regimes.go.
package recursion

import (
	"context"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/method"
	"github.com/goruin/ruin/internal/method/ladder"
	"github.com/goruin/ruin/internal/method/lattice"
	"github.com/goruin/ruin/internal/risk"
)

const (
	name     = "recursion"
	supports = risk.PeriodicTime | risk.ClaimChain | risk.RandomPremium | risk.PremiumChain | risk.FiniteHorizon | risk.InfiniteHorizon | risk.TimeOfRuin
	interest = risk.Interest | risk.InterestChain | risk.PremiumEarnsInterest // which takes the surplus off any lattice
)

// Exact returns the method for claims on a lattice, with premiums that are on one too or constant.
// Unless slow is set, it passes where refinement is far cheaper.
func Exact(slow bool) method.Method {
	return method.New("the exact recursion", supports, func(ctx context.Context, q risk.Question) (risk.Answers, error) {
		if q.Periodic.Claims.Span() == 0 || check(&q) != nil {
			return nil, method.ErrPass
		}
		return lattice.SolveExactly(ctx, q, slow, exactSolver)
	})
}

// Refined is the method for any amounts and interest.
var Refined = method.New("the recursion", supports|interest, func(ctx context.Context, q risk.Question) (risk.Answers, error) {
	if ladder.Applies(&q) {
		return nil, method.ErrPass
	}
	if err := check(&q); err != nil {
		return nil, err
	}
	report := &method.Progress{Report: q.Progress}
	return lattice.SolveRefined(ctx, q, func(p *lattice.Problem) lattice.Bounder { return newSolver(p, report) })
})

// exactSolver returns the cheapest solver that needs no rounding, with its step. That is 0 if there is none.
func exactSolver(p *lattice.Problem) (lattice.Solver, float64) {
	claims, report := p.Claims.Span(), &method.Progress{Report: p.Progress}
	plain, step := newSolver(p, report), law.JoinSpans(claims, p.Premium.Span())
	if p.Premium.Min() == p.Premium.Max() && step < claims/2 {
		if varying := newVaryingPremium(p, report, claims); step == 0 || ladder.Applies(&p.Question) || varying.Cost(claims) < plain.Cost(step) {
			return varying, claims
		}
	}
	if ladder.Applies(&p.Question) {
		return nil, 0
	}
	return plain, step
}

func check(q *risk.Question) error {
	p := q.Reduced().Periodic
	switch states := float64(p.Claims.States()*p.Premium.States()) * float64(p.Interest.States()); {
	case risk.Endless(q.MaxHorizon()) && breaksEven(p):
		return fault.Unsupportedf("premiums and claims only cycle, or both have an infinite mean, so nothing says when the recursion for ultimate ruin may stop; use a finite horizon")
	case states > maxJointStates:
		return fault.TooLargef("the chains have %.0f joint states, past the limit of %d; merge states, or simulate", states, maxJointStates)
	case p.Interest.Law != nil && p.Interest.Law.HasCompound():
		return fault.Unsupportedf("no recursion covers interest that is a total of claims; simulate the model")
	}
	return nil
}

// breaksEven reports whether the surplus has no known trend, although ruin is not certain.
func breaksEven(p *risk.Periodic) bool {
	leastPremium, mostPremium := p.Premium.Means()
	leastClaim, mostClaim := p.Claims.Means()
	return p.Outlook() == risk.Unclear && !p.HasInterest() && leastPremium == mostPremium && leastClaim == mostClaim
}
