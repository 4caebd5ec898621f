package main

import (
	"context"
	"errors"
	"math"

	"github.com/goruin/ruin"
	"github.com/goruin/ruin/model"
)

// checkConfidence is high, so that a disagreement is seldom mere chance.
const checkConfidence = 0.999

// A check holds one cell of the table against a simulation, which shares none of the recursion's arithmetic.
type check struct {
	capital, horizon    float64
	computed, simulated model.Estimate
}

// agrees goes by the computed value's own error, which is a harder test than its bracket.
func (c check) agrees() bool {
	return c.simulated.Lower <= c.computed.Value+c.computed.Error && c.computed.Value-c.computed.Error <= c.simulated.Upper
}

func (a *assessment) simulate(ctx context.Context) (err error) {
	c := tellingCell(a.table)
	if c == nil {
		a.notef("there is no check by simulation, which needs a finite horizon whose answer was not itself simulated")
		return nil
	}
	o := &ruin.Options{Method: ruin.Simulation, Paths: a.paths, Seed: a.seed, Confidence: checkConfidence, Progress: a.progress.track("the simulation")}
	c.simulated, err = ruin.Probability(ctx, a.insurer, c.capital, c.horizon, o)
	if errors.Is(err, ruin.ErrTooLarge) {
		a.notef("there is no check by simulation (%v)", err)
		return nil
	}
	a.check = c
	return a.settle("the simulation", err)
}

// tellingCell picks the cell that paths can test best: the one nearest to even odds.
func tellingCell(table *model.Grid) *check {
	var best *check
	for i, capital := range table.Capitals() {
		for j, horizon := range table.Horizons() {
			e := table.At(i, j)
			if horizon == ruin.Forever || e.Kind == model.ConfidenceInterval {
				continue
			}
			if best == nil || math.Abs(e.Value-0.5) < math.Abs(best.computed.Value-0.5) {
				best = &check{capital: capital, horizon: horizon, computed: e}
			}
		}
	}
	return best
}
