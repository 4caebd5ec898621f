package search

import (
	"context"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/internal/solve"
	"github.com/goruin/ruin/model"
)

// A search is for the least capital or premium that meets a target.
type search struct {
	find func(horizon float64) (model.Estimate, error)
	// ask returns the question of ruin by the horizon at an amount.
	ask func(amount float64) (risk.Question, error)
}

// within finds the amount for a horizon. What is enough for ever is enough for that, so it takes the bound for Forever where that is lower.
func (s search) within(ctx context.Context, p solve.Problem, target, horizon float64) (model.Estimate, error) {
	// Up to so many periods the recursion has lattices as fine as those for Forever, and takes a fraction of their time.
	const fewPeriods = 10
	e, missed := s.find(horizon)
	if usable(missed) != nil || !solve.Loose(e) || p.Compiled.Features.Has(risk.PeriodicTime) && horizon <= fewPeriods {
		return e, missed
	}
	q, err := s.ask(e.Upper)
	var rows []int
	if err == nil {
		rows, err = solve.Computed().MayUndercut(ctx, q, []float64{target})
	}
	if len(rows) > 0 {
		var ultimate model.Estimate
		if ultimate, err = s.find(model.Forever); fault.HasResult(err) {
			solve.Limit(&e, ultimate)
		}
	}
	return e, fault.First(fault.WithResult(fault.Ended(err)), missed)
}
