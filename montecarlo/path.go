package montecarlo

import (
	"context"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/model"
)

// A Path is the surplus over time, as points to join with straight lines.
// It starts with the capital at time 0, and ends at ruin or else at the horizon.
//
// A periodic model has one point for each period. A continuous one has two for each claim or income, just before and just after.
type Path struct {
	Times   []float64 `json:"times"`
	Surplus []float64 `json:"surplus"`
	Ruined  bool      `json:"ruined"`
}

// SamplePaths returns the first count paths that [Table] runs with the same seed, for a finite horizon.
func SamplePaths(ctx context.Context, m model.Model, capital, horizon float64, count int, seed uint64) ([]Path, error) {
	p, err := simulate(ctx, m, []float64{capital}, []float64{horizon}, &Options{Seed: seed})
	if err != nil {
		return nil, err
	}
	if count < 1 {
		return nil, fault.Invalidf("count is %d; ask for 1 or more paths", count)
	}
	traces, err := p.Traces(ctx, count)
	if err != nil {
		return nil, err
	}
	all := make([]Path, count)
	for i, trace := range traces {
		all[i] = Path(trace)
	}
	return all, nil
}
