package montecarlo

import (
	"context"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/method/simulation"
	"github.com/goruin/ruin/model"
)

// Capital estimates the least capital whose probability of ruin within a finite horizon is at most the target.
//
// Each path has a least capital that survives it, also under interest, and the answer is a quantile of those.
// Its interval holds whatever their law. It needs about 3.7/target paths at a confidence of 0.95, and fewer are an error.
// The default number rises to 100/target. Memory does not grow with the paths, since they are replayed instead of stored.
func Capital(ctx context.Context, m model.Model, target, horizon float64, o *Options) (model.Estimate, error) {
	q, err := ask(m, []float64{0}, []float64{horizon}, o)
	if err := fault.First(checkChance("target", target), err); err != nil {
		return model.Estimate{}, err
	}
	return simulation.Capital(ctx, q, target)
}

func checkChance(field string, value float64) error {
	if !(value > 0 && value < 1) {
		return fault.Invalidf("%s is %v; use a probability above 0 and below 1", field, value)
	}
	return nil
}
