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
	done, err := s.run(ctx, estimator{
		cost:   plan.Cost,
		extend: func(from, to int) error { return plan.Run(ctx, runner, from, to) },
		worst:  func(count int) float64 { return plan.Result(count).Worst() },
	})
	if done == 0 {
		return nil, err
	}
	result := plan.Result(done)
	return method.Table(&q, func(i, j int) model.Estimate { return result.Estimate(i*len(q.Horizons)+j, s.level()) }), err
}
