package discrete

import (
	"context"
	"math"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/kernel/parallel"
	"github.com/goruin/ruin/internal/numeric"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/model"
)

// A closedForm gives the chance of ruin in each period by formula.
type closedForm interface {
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

// closedForm returns the formula for the question, or nil.
func (q *question) closedForm() closedForm {
	if q.HasInterest() || q.Claims.Law == nil || q.Premium.Law == nil || !q.Premium.Law.Constant() {
		return nil
	}
	premium := q.Premium.Law.Min()
	if share, rate, ok := q.Claims.Law.ThinnedExponential(); ok {
		return thinnedExponential{p: share, rate: rate, premium: premium}
	}
	return geometricForm(q.Claims.Law, premium)
}

// best takes a closed form unless the table is so large that one recursion is far cheaper than a sum for each capital.
func best(ctx context.Context, q *question) ([][]model.Estimate, error) {
	form := q.closedForm()
	if form == nil {
		return recursion(ctx, q)
	}
	budget := affordable
	if q.goal.Aim < 1e-8 || len(q.capitals) < 16 {
		budget = maxWork
	}
	if q.seriesCost(form) > budget {
		return recursion(ctx, q)
	}
	return q.series(ctx, form)
}

func (q *question) seriesCost(form closedForm) float64 {
	periods := q.last()
	switch theta, perPeriod := form.chernoff(); {
	case risk.Endless(periods):
		return 0
	case q.inPeriod:
		return float64(len(q.capitals)*len(q.horizons)) * form.cost(periods) / periods
	case perPeriod < 0:
		periods = min(periods, (math.Abs(theta)*q.mostCapital+50)/-perPeriod)
	}
	return float64(len(q.capitals)) * form.cost(periods)
}

// series sums a closed form over the periods, once for each capital.
func (q *question) series(ctx context.Context, form closedForm) ([][]model.Estimate, error) {
	columns := table(q, func(_, _ int) model.Estimate { return model.Estimate{} })
	workers, method := q.workers, "closed form for "+form.name()
	if q.seriesCost(form) < 1e6 {
		workers = 1
	}
	err := parallel.For(workers, len(q.capitals), func(i int) error {
		capital := q.capitals[i]
		sum := partialSum{form: form, capital: capital}
		for j, horizon := range q.horizons {
			value, periods := 0.0, horizon
			switch {
			case risk.Endless(horizon):
				value, periods = form.ultimate(capital), 0
			case q.inPeriod:
				value = form.inPeriod(capital, horizon)
			default:
				if err := sum.extend(ctx, horizon); err != nil {
					return err
				}
				value, periods = sum.value, sum.periods
			}
			size := 8 + form.scale(capital, periods) + math.Abs(numeric.Log(value))
			columns[j][i] = risk.Exactly(value, value*min(4*epsilon*size, 1e-3), method)
		}
		return ctx.Err()
	})
	return columns, err
}

// A partialSum is the chance of ruin by some period. It stops growing once the rest cannot change it.
type partialSum struct {
	form                    closedForm
	capital, periods, value float64
}

func (s *partialSum) extend(ctx context.Context, horizon float64) error {
	theta, perPeriod := s.form.chernoff()
	for s.periods < horizon && s.periods*perPeriod-theta*s.capital > math.Log(max(s.value, 1e-305))-40 {
		if s.periods++; math.Mod(s.periods, 64) == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		s.value += s.form.inPeriod(s.capital, s.periods)
	}
	return nil
}

// byFormula answers for one capital and horizon, and insists on a closed form.
func byFormula(ctx context.Context, claims dist.Law, premium, capital, horizon float64) (model.Estimate, error) {
	q, err := newQuestion(model.Periodic{Premium: dist.Constant{Value: premium}, Claims: claims}, []float64{capital}, []float64{horizon}, nil)
	if err != nil {
		return model.Estimate{}, err
	}
	grid, err := q.grid(ctx, func(ctx context.Context, q *question) ([][]model.Estimate, error) {
		form := q.closedForm()
		if form == nil {
			return nil, errNotExponential
		}
		if q.seriesCost(form) > maxWork {
			return nil, fault.TooLargef("a horizon of %g periods is past the limit on work for the closed form; use Forever or a shorter one", horizon)
		}
		return q.series(ctx, form)
	})
	if grid == nil {
		return model.Estimate{}, err
	}
	return grid.At(0, 0), err
}
