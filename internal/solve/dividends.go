package solve

import (
	"context"
	"math"

	"github.com/goruin/ruin/internal/accuracy"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/method/inversion"
	"github.com/goruin/ruin/internal/method/recursion"
	"github.com/goruin/ruin/internal/method/scale"
	"github.com/goruin/ruin/internal/method/simulation"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/model"
)

// Dividends returns the expected present value of what a model with a barrier pays out until ruin or the horizon.
func (p Problem) Dividends(ctx context.Context, discount, capital, horizon float64) (model.Estimate, error) {
	q, err := p.Ask([]float64{capital}, []float64{horizon})
	switch err := fault.First(fault.NonNegative("discount", discount), err, ctx.Err()); {
	case err != nil:
		return model.Estimate{}, err
	case p.Method == RareEvent:
		return model.Estimate{}, fault.Unsupportedf("the rare-event estimator finds only probabilities; use Auto or Simulation")
	case discount == 0 && risk.Endless(horizon) && q.Outlook() != risk.Certain:
		return model.Estimate{}, fault.Unsupportedf("ruin is not certain, so dividends may go on for ever; use a positive discount, or a finite horizon")
	case p.Method == Simulation:
		return simulation.Dividends(ctx, q, discount)
	}
	e, err := computedDividends(ctx, q, discount)
	if fault.Declined(err) {
		declined := err
		if e, err = simulation.Dividends(ctx, q, discount); fault.Declined(err) {
			err = fault.Also(declined, err)
		}
	}
	return e, err
}

func dividendsMethod(q *risk.Question) func(context.Context, risk.Question, float64) (model.Estimate, error) {
	switch {
	case q.Continuous == nil:
		return recursion.Dividends
	case risk.Endless(q.MaxHorizon()):
		return scale.Dividends
	}
	return inversion.Dividends
}

func computedDividends(ctx context.Context, q risk.Question, discount float64) (model.Estimate, error) {
	atOnce := max(q.Capitals[0]-q.Barrier, 0)
	q.Capitals = []float64{min(q.Capitals[0], q.Barrier)}
	e, err := model.Estimate{Kind: model.Exact, Method: "no time passes"}, error(nil)
	if q.Horizons[0] > 0 {
		if e, err = dividendsMethod(&q)(ctx, q, discount); !fault.HasResult(err) {
			return model.Estimate{}, err
		}
	}
	e.Value, e.Lower, e.Upper = e.Value+atOnce, e.Lower+atOnce, min(e.Upper+atOnce, math.MaxFloat64)
	return e, fault.First(err, q.Accuracy.Miss(accuracy.Relative(e.Value, e.Error)))
}
