// Package recursion finds ruin in a periodic model by conditioning on the first period. A Markov chain picks the regime s
// of each period, which takes the surplus from u to U = u(1 + I) + X − Y under the laws of s. With a barrier b,
//
//	ψₙ₊₁(u, s) = P(U < 0) + Σ P[s][t] E[ψₙ(min(U, b), t); U ≥ 0],  ψ₀ = 0.
//
// This is the backward recursion of dynamic programming. A plan is a chain with no chance in it, and a model.Periodic has
// a single regime. Its premiums X, claims Y and interest I may each be a Markov chain, whose state joins the surplus.
// Accounts become regimes too, with the surplus counted from the floor. Ultimate ruin is ψₙ for an n after which next to none is left.
package recursion

import (
	"context"
	"math"
	"slices"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/method"
	"github.com/goruin/ruin/internal/method/ladder"
	"github.com/goruin/ruin/internal/method/lattice"
	"github.com/goruin/ruin/internal/risk"
)

const (
	name     = "recursion"
	supports = risk.PeriodicTime | risk.ClaimChain | risk.RandomPremium | risk.PremiumChain | risk.Switching | risk.Dividends | risk.OwnFunds |
		risk.FiniteHorizon | risk.InfiniteHorizon | risk.TimeOfRuin
	interest = risk.Interest | risk.InterestChain | risk.PremiumEarnsInterest | risk.NegativeReturn // which takes the surplus off any lattice
)

// Exact returns the method for claims on a lattice, with premiums that are on one too or constant.
// Unless slow is set, it passes where refinement is far cheaper.
func Exact(slow bool) method.Method {
	return method.New("the exact recursion", supports, func(ctx context.Context, q risk.Question) (risk.Answers, error) {
		return solveExactly(ctx, q, slow, nil)
	})
}

// Refined is the method for any amounts and interest.
var Refined = method.New("the recursion", supports|interest, func(ctx context.Context, q risk.Question) (risk.Answers, error) {
	if ladder.Applies(&q) {
		return nil, method.ErrPass
	}
	return solveRefined(ctx, q, nil)
})

// solveExactly finds ruin or, if pay is set, the worth of the dividends. It passes unless the surplus stays on a lattice.
func solveExactly(ctx context.Context, q risk.Question, slow bool, pay *dividends) (risk.Answers, error) {
	if q.Typical().Claims.Span() == 0 || check(&q) != nil {
		return nil, method.ErrPass
	}
	report := &method.Progress{Report: q.Progress}
	if q.Regimes == nil && q.Accounts == nil {
		return lattice.SolveExactly(ctx, q, slow, func(p *lattice.Problem) (lattice.Solver, float64) { return exactSolver(p, report) })
	}
	span := q.Span()
	if pay != nil { // unlike ruin, the first dividend depends on where in a cell the capital lies
		span = law.JoinSpans(span, law.CommonSpan(q.Capitals...))
	}
	if span == 0 || math.IsInf(span, 1) {
		return nil, method.ErrPass
	}
	return lattice.SolveExactly(ctx, q, slow, func(p *lattice.Problem) (lattice.Solver, float64) { return newSolver(p, pay, report), span })
}

// solveRefined is solveExactly on ever finer lattices, for any amounts.
func solveRefined(ctx context.Context, q risk.Question, pay *dividends) (risk.Answers, error) {
	if err := check(&q); err != nil {
		return nil, err
	}
	report := &method.Progress{Report: q.Progress}
	return lattice.SolveRefined(ctx, q, func(p *lattice.Problem) lattice.Bounder { return newSolver(p, pay, report) })
}

// exactSolver returns the cheapest solver of a single regime that needs no rounding, with its step. That is 0 if there is none.
func exactSolver(p *lattice.Problem, report *method.Progress) (lattice.Solver, float64) {
	claims := p.Claims.Span()
	plain, step := newSolver(p, nil, report), law.JoinSpans(claims, p.Premium.Span())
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
	periods := q.Reduced().Periods()
	p := periods[0]
	switch states := float64(p.Claims.States()*p.Premium.States()) * float64(p.Interest.States()); {
	case risk.Endless(q.MaxHorizon()) && q.Regimes == nil && q.Accounts == nil && breaksEven(p):
		return fault.Unsupportedf("premiums and claims only cycle, or both have an infinite mean, so nothing says when the recursion for ultimate ruin may stop; use a finite horizon")
	case states > maxJointStates:
		return fault.TooLargef("the chains have %.0f joint states, past the limit of %d; merge states, or simulate", states, maxJointStates)
	case slices.ContainsFunc(periods, func(p *risk.Periodic) bool { return p.Interest.Law != nil && p.Growth().HasCompound() }):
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
