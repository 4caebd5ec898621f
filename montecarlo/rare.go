package montecarlo

import (
	"context"

	"github.com/goruin/ruin/internal/simulate/rare"
	"github.com/goruin/ruin/model"
)

// RareTable estimates the probability of ruin for each capital and horizon, with a relative error that stays small
// however small the probability is. A horizon may be [model.Forever]. Every estimate is unbiased.
//
// Light-tailed claims are tilted exponentially: by the adjustment coefficient, or by the saddlepoint for a short horizon.
// That serves both models, with any waits, chains and income. Cells that need different tilts get their own paths, so Paths
// is the number for each tilt, and the table is monotone only to within its errors.
//
// Heavy-tailed claims need Poisson arrivals, no income and a horizon of Forever. They get the Asmussen–Kroese estimator where
// one great claim is what ruins, and tilted ladder heights at capitals where many modest ones matter too.
//
// Any other question, such as one with interest, gets an error that matches ruin.ErrUnsupported and says why.
// A cell that needs no paths, such as certain ruin, gets its exact answer.
func RareTable(ctx context.Context, m model.Model, capitals, horizons []float64, o *Options) (*model.Grid, error) {
	q, err := newQuestion(m, capitals, horizons, o)
	if err != nil {
		return nil, err
	}
	plan, err := rare.New(ctx, q.model, q.capitals, q.horizons)
	if err != nil {
		return nil, err
	}
	if err := checkPath(plan.Steps, plan.Cost); err != nil {
		return nil, err
	}
	team := q.team()
	done, err := q.run(ctx, study{
		cost:   plan.Cost,
		extend: func(from, to int) error { return plan.Run(ctx, team, from, to) },
		worst:  func(count int) float64 { return plan.Result(count).Worst() },
	})
	if done == 0 {
		return nil, err
	}
	result := plan.Result(done)
	return grid(capitals, horizons, func(row, column int) model.Estimate {
		return result.Estimate(row*len(q.horizons)+column, q.level)
	}), err
}
