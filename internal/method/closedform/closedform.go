// Package closedform sums the known laws of the time of ruin in the periodic model U(n) = u + nc − Y₁ − … − Yₙ,
// with independent claims, a constant premium c and no interest.
//
// With x = u + nc, exponential claims of rate λ give P(ruin in period n) = Poisson(n−1; λx) (u + c)/x, and thinned ones
// a binomial mixture of such terms. Geometric claims with a premium of one step, a compound binomial model, give
// Binomial(n−1; u + 2n, p) (u + 2)/(u + 2n). Every term is positive, and Chernoff's bound says when to stop.
package closedform

import (
	"context"
	"math"

	"github.com/goruin/ruin/internal/accuracy"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/kernel/parallel"
	"github.com/goruin/ruin/internal/method"
	"github.com/goruin/ruin/internal/numeric"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/model"
)

const supports = risk.PeriodicTime | risk.FiniteHorizon | risk.InfiniteHorizon | risk.TimeOfRuin

// Method answers by formula, whatever that costs up to the limit on work.
var Method = method.New("the closed form", supports, func(ctx context.Context, q risk.Question) (risk.Answers, error) {
	form := formulaOf(q.Reduced().Periodic)
	switch {
	case form == nil:
		return nil, fault.Unsupportedf("no closed form covers these claims; use Table")
	case seriesCost(&q, form) > accuracy.MaxWork:
		return nil, fault.TooLargef("a horizon of %g periods is past the limit on work for the closed form; use Forever or a shorter one", q.MaxHorizon())
	}
	return series(ctx, &q, form)
})

// Quick is Method, but passes on a table so large that one recursion is far cheaper than a sum for each capital.
var Quick = method.New("the closed form", supports, func(ctx context.Context, q risk.Question) (risk.Answers, error) {
	const manyCapitals, recursionAim = 16, 1e-8 // the recursion is slow to do better than the latter
	form, budget := formulaOf(q.Reduced().Periodic), accuracy.MaxWork
	if len(q.Capitals) >= manyCapitals && q.Accuracy.Aim() >= recursionAim {
		budget = accuracy.Affordable
	}
	if form == nil || seriesCost(&q, form) > budget {
		return nil, method.ErrPass
	}
	return series(ctx, &q, form)
})

// A formula gives the chance of ruin in each period by formula.
type formula interface {
	inPeriod(capital, period float64) float64
	ultimate(capital float64) float64
	// chernoff returns θ and K ≤ 0 such that ruin after period n has a chance below exp(nK − θ capital).
	chernoff() (theta, perPeriod float64)
	// cost returns the rough nanoseconds that inPeriod takes for all periods up to the given one.
	cost(periods float64) float64
	// scale returns the size of the exponents in a formula, to which its rounding error is proportional.
	scale(capital, periods float64) float64
	name() string
}

// formulaOf returns the formula for a model with independent claims, a constant premium and no interest, or nil.
func formulaOf(p *risk.Periodic) formula {
	premium := p.Premium.Min()
	if share, rate, ok := p.Claims.Law.ThinnedExponential(); ok {
		return thinnedExponential{p: share, rate: rate, premium: premium}
	}
	return geometricForm(p.Claims.Law, premium)
}

// A sum stops once the rest is below e^−negligibleDepth of it, which is under its last bit.
const negligibleDepth = 40

func seriesCost(q *risk.Question, form formula) float64 {
	periods := q.MaxHorizon()
	switch theta, perPeriod := form.chernoff(); {
	case risk.Endless(periods):
		return 0
	case q.InPeriod:
		return float64(len(q.Capitals)*len(q.Horizons)) * form.cost(periods) / periods
	case perPeriod < 0:
		periods = min(periods, (math.Abs(theta)*q.MaxCapital()+negligibleDepth+10)/-perPeriod)
	}
	return float64(len(q.Capitals)) * form.cost(periods)
}

// series sums a closed form over the periods, once for each capital.
func series(ctx context.Context, q *risk.Question, form formula) (risk.Answers, error) {
	columns := method.Blank[model.Estimate](q)
	workers, name := q.Workers, "closed form for "+form.name()
	if seriesCost(q, form) < 1e6 { // a millisecond is not worth waking goroutines for
		workers = 1
	}
	err := parallel.For(workers, len(q.Capitals), func(i int) error {
		capital := q.Capitals[i]
		sum := partialSum{form: form, capital: capital}
		for j, horizon := range q.Horizons {
			value, periods := 0.0, horizon
			switch {
			case risk.Endless(horizon):
				value, periods = form.ultimate(capital), 0
			case q.InPeriod:
				value = form.inPeriod(capital, horizon)
			default:
				if err := sum.extend(ctx, horizon); err != nil {
					return err
				}
				value, periods = sum.value, sum.periods
			}
			size := 8 + form.scale(capital, periods) + math.Abs(numeric.Log(value))
			columns[j][i] = risk.Exactly(value, value*min(4*method.Epsilon*size, 1e-3), name)
		}
		return ctx.Err()
	})
	return columns, err
}

// A partialSum is the chance of ruin by some period. It stops growing once the rest cannot change it.
type partialSum struct {
	form                    formula
	capital, periods, value float64
}

func (s *partialSum) extend(ctx context.Context, horizon float64) error {
	theta, perPeriod := s.form.chernoff()
	for s.periods < horizon && s.periods*perPeriod-theta*s.capital > math.Log(max(s.value, 1e-305))-negligibleDepth {
		if s.periods++; math.Mod(s.periods, 64) == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		s.value += s.form.inPeriod(s.capital, s.periods)
	}
	return nil
}
