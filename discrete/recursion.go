package discrete

import (
	"context"
	"math"
	"slices"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/model"
)

// A solver answers a question on one lattice.
type solver interface {
	// cost returns the rough nanoseconds of one pass, or +Inf if it would be past a limit on size.
	cost(step float64) float64
	// solve reads every cell, and adapts to what it finds until what it leaves out is negligible.
	solve(ctx context.Context, l lattice) ([][]reading, error)
	name() string
}

// A refiner is a solver for lattices on which the amounts do not lie.
type refiner interface {
	solver
	// bound reads every cell on the side below or above, as the last solve left things. Both may run at once.
	bound(ctx context.Context, l lattice) ([][]reading, error)
}

// recursion is the method that covers every model.
func recursion(ctx context.Context, q *question) ([][]model.Estimate, error) {
	if err := q.checkRecursion(); err != nil {
		return nil, err
	}
	layout := newLayout(q.Periodic)
	bounds, err := newEnvelope(ctx, q.Periodic, layout.scale)
	if err != nil {
		return nil, err
	}
	return q.withinReach(bounds, func(q *question) ([][]model.Estimate, error) { return q.onLattices(ctx, bounds, layout) })
}

// withinReach answers 0 for the capitals whose ruin is below the range of a float64, so that they do not stretch the lattice for the rest.
func (q *question) withinReach(bounds *envelope, solve func(*question) ([][]model.Estimate, error)) ([][]model.Estimate, error) {
	safe := bounds.safeAbove(q.last(), leastLogSlack)
	if q.mostCapital < safe {
		return solve(q)
	}
	var solved [][]model.Estimate
	if q.leastCapital < safe {
		near := *q
		near.setCapitals(slices.DeleteFunc(slices.Clone(q.capitals), func(capital float64) bool { return capital >= safe }))
		var err error
		if solved, err = solve(&near); err != nil {
			return nil, err
		}
	}
	return table(q, func(i, j int) model.Estimate {
		if q.capitals[i] >= safe {
			return risk.Exactly(0, 0, "a bound below the range of a float64")
		}
		next := solved[j][0]
		solved[j] = solved[j][1:]
		return next
	}), nil
}

// onLattices answers exactly where the amounts share a lattice that is not too fine, and otherwise by refinement.
func (q *question) onLattices(ctx context.Context, bounds *envelope, layout layout) ([][]model.Estimate, error) {
	direct, step := q.exactSolver(bounds, layout)
	exactCost := math.Inf(1)
	if direct != nil {
		exactCost = direct.cost(step)
	}
	exactly := func() ([][]model.Estimate, error) { return q.exactly(ctx, direct, step) }
	refined := func() ([][]model.Estimate, error) {
		return q.refined(ctx, q.newSolver(bounds, layout, q.goal.Aim/100), layout)
	}
	switch {
	case exactCost <= affordable || exactCost <= maxWork && step >= layout.scale/32:
		return q.better(exactly, refined)
	case exactCost <= maxWork/4:
		return q.better(refined, exactly)
	}
	return refined()
}

func (q *question) checkRecursion() error {
	switch states := float64(q.Claims.States()*q.Premium.States()) * float64(q.Interest.States()); {
	case q.Persistence > 0:
		return fault.Unsupportedf("no recursion covers Autoregressive interest; simulate the model, or describe the rate as a markov.Chain")
	case risk.Endless(q.last()) && q.breaksEven():
		return fault.Unsupportedf("premiums and claims only cycle, or both have an infinite mean, so nothing says when the recursion for ultimate ruin may stop; use a finite horizon")
	case states > maxJointStates:
		return fault.TooLargef("the chains have %.0f joint states, past the limit of %d; merge states, or simulate", states, maxJointStates)
	case q.Interest.Law != nil && q.Interest.Law.HasCompound():
		return fault.Unsupportedf("no recursion covers CompoundPoisson interest; simulate the model")
	}
	return nil
}

// breaksEven reports whether the surplus has no known trend, although ruin is not certain.
func (q *question) breaksEven() bool {
	leastPremium, mostPremium := q.Premium.Means()
	leastClaim, mostClaim := q.Claims.Means()
	return q.Outlook() == risk.Unclear && !q.HasInterest() && leastPremium == mostPremium && leastClaim == mostClaim
}

// better runs first and, only if that misses the tolerance, second. It returns the more accurate.
func (q *question) better(first, second func() ([][]model.Estimate, error)) ([][]model.Estimate, error) {
	columns, firstErr := first()
	worst := math.Inf(1)
	if firstErr == nil {
		worst = q.worst(columns)
	}
	if worst <= q.goal.Accept || firstErr != nil && !fault.Declined(firstErr) {
		return columns, firstErr
	}
	others, err := second()
	if fault.Declined(err) || err == nil && q.worst(others) >= worst {
		return columns, firstErr
	}
	return others, err
}

// newSolver returns the solver for the question, which may leave out the given share of each answer.
func (q *question) newSolver(bounds *envelope, l layout, share float64) refiner {
	if risk.Endless(q.last()) && ladderApplies(q.Periodic) {
		return newLadder(q, bounds, l.scale, share)
	}
	return newSweep(q, bounds, l.scale, share)
}

// exactSolver returns the cheapest solver that needs no rounding, with its step, or nil.
func (q *question) exactSolver(bounds *envelope, l layout) (solver, float64) {
	const share = 1e-15
	claims := q.Claims.Span()
	if q.HasInterest() || claims == 0 {
		return nil, 0
	}
	var best solver
	step := law.JoinSpans(claims, q.Premium.Span())
	if step > 0 {
		best = q.newSolver(bounds, l, share)
	}
	if q.Premium.Min() == q.Premium.Max() && step < claims/2 {
		if uneven := newStaircase(q, bounds, l.scale, share, claims); best == nil || uneven.cost(claims) < best.cost(step) {
			return uneven, claims
		}
	}
	return best, step
}

func (q *question) exactly(ctx context.Context, s solver, step float64) ([][]model.Estimate, error) {
	readings, err := s.solve(ctx, lattice{step: step, side: exact})
	if err != nil {
		return nil, err
	}
	method := s.name() + " on a lattice"
	return table(q, func(i, j int) model.Estimate {
		r := readings[j][i]
		e := risk.Bracketed(r.value, r.err(), r.least(), r.most(), method)
		if q.relative(r.value, r.loss) <= 1e-12 && q.relative(r.value, r.err()) <= 1e-6 {
			e.Kind = model.Exact
		}
		return e
	}), nil
}

func (q *question) tooLarge() error {
	return fault.TooLargef("the recursion to a capital of %g is past the limit of %g periods, %d lattice points, or about %g seconds of work; "+
		"use a shorter horizon or a smaller capital, or simulate", q.mostCapital, maxPeriods, maxPoints, maxWork/1e9)
}

func heavy(a risk.Amounts) bool { return a.Law != nil && a.Law.MGFLimit() == 0 }
