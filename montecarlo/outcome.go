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
	p, err := simulate(ctx, m, []float64{capital}, []float64{horizon}, o)
	if err != nil {
		return Outcome{}, err
	}
	times, deficits, level := paths.NewSketch(), paths.NewSketch(), p.Counts().Level
	probability, err := p.Ruins(ctx, times, deficits)
	if probability == nil {
		return Outcome{}, err
	}
	return Outcome{probability[0][0], Summary{times.Buckets(), horizon, level}, Summary{deficits.Buckets(), math.MaxFloat64, level}}, err
}
