package montecarlo

import (
	"context"
	"math"

	"github.com/goruin/ruin/internal/simulate/paths"
	"github.com/goruin/ruin/model"
)

// An Outcome says how likely ruin is, and what it is like when it happens within the horizon.
type Outcome struct {
	Probability model.Estimate
	// Time is the time of ruin, and Deficit is how far below zero the surplus then is, over the ruined paths.
	Time, Deficit Summary
}

// Outcomes simulates the time of ruin and the deficit at ruin, for one capital and a finite horizon.
// It runs the same paths as [Table], and a Tolerance applies to the probability.
func Outcomes(ctx context.Context, m model.Model, capital, horizon float64, o *Options) (Outcome, error) {
	s, err := newSimulation(ctx, m, []float64{capital}, []float64{horizon}, o)
	if err != nil {
		return Outcome{}, err
	}
	team, c, times, deficits := s.team(), s.newCounts(), paths.NewSketch(), paths.NewSketch()
	var out Outcome
	done, err := s.run(ctx, study{
		cost:  s.cost,
		worst: c.worst,
		extend: func(from, to int) error {
			err := s.process.Ruins(ctx, team, from, to, capital, horizon, times, deficits)
			out.Time, out.Deficit = Summary{times.Buckets(), horizon, s.level}, Summary{deficits.Buckets(), math.MaxFloat64, s.level}
			c.ruined[0] = out.Time.Count()
			return err
		},
	})
	if done == 0 {
		return Outcome{}, err
	}
	out.Probability = c.grid(s.capitals, s.horizons, done).At(0, 0)
	return out, err
}
