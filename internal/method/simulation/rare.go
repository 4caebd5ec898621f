package simulation

import (
	"context"

	"github.com/goruin/ruin/internal/method"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/internal/simulate/rare"
	"github.com/goruin/ruin/model"
)

// RareEvent is importance sampling by exponential tilting for light tails, and the Asmussen–Kroese estimator for heavy ones.
var RareEvent = method.New(rare.Name, rare.Supports, solveRare)

func solveRare(ctx context.Context, q risk.Question) (risk.Answers, error) {
	plan, err := rare.New(ctx, q)
	if err != nil {
		return nil, err
	}
	if err := checkPath(plan.Steps, plan.Cost); err != nil {
		return nil, err
	}
	s := settings(q.Options)
	runner := s.runner()
	var result rare.Result
	done, err := s.run(ctx, estimator{
		cost: plan.Cost, runner: runner,
		worst: func(int) float64 { return result.Worst() },
		extend: func(from, to int) error {
			err := plan.Run(ctx, runner, from, to)
			if err == nil {
				result = plan.Result(to)
			}
			return err
		},
	})
	if done == 0 {
		return nil, err
	}
	return method.Table(&q, func(i, j int) model.Estimate { return result.Estimate(i*len(q.Horizons)+j, s.level()) }), err
}
