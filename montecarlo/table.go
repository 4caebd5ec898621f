package montecarlo

import (
	"context"

	"github.com/goruin/ruin/internal/method"
	"github.com/goruin/ruin/internal/method/simulation"
	"github.com/goruin/ruin/model"
)

// Table estimates the probability of ruin for each capital and finite horizon, as the share of paths that are ruined.
//
// One set of paths fills the whole table, so it falls with the capital and rises with the horizon.
// The intervals are Clopper and Pearson's, which stay honest when no path or every path is ruined.
// A horizon of 0, or a model in which no claim can exceed its premium, gives an exact 0.
func Table(ctx context.Context, m model.Model, capitals, horizons []float64, o *Options) (*model.Grid, error) {
	return table(ctx, simulation.Plain, m, capitals, horizons, o)
}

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
	return table(ctx, simulation.RareEvent, m, capitals, horizons, o)
}

func table(ctx context.Context, by method.Method, m model.Model, capitals, horizons []float64, o *Options) (*model.Grid, error) {
	q, err := ask(m, capitals, horizons, o)
	if err != nil {
		return nil, err
	}
	answers, err := by.Solve(ctx, q)
	if answers == nil {
		return nil, err
	}
	return q.Grid(capitals, horizons, answers), err
}
