package search

import (
	"context"
	"errors"
	"math"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/numeric"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/internal/risk/tilt"
	"github.com/goruin/ruin/internal/solve"
	"github.com/goruin/ruin/model"
)

// A Retention is ruin.Retention.
type Retention struct {
	Level       float64
	Ruin        model.Estimate
	Coefficient float64
}

const maxRetentions = 10_000

// Retentions returns the net model's ruin and adjustment coefficient at each level.
func Retentions(ctx context.Context, p solve.Problem, treaty model.Treaty, levels []float64, capital, horizon float64) ([]Retention, error) {
	switch err := checkTreaty(treaty); {
	case err != nil:
		return nil, err
	case len(levels) == 0:
		return nil, fault.Invalidf("retentions is empty; give at least one")
	case len(levels) > maxRetentions:
		return nil, fault.TooLargef("%d retentions are past the limit of %d", len(levels), maxRetentions)
	}
	var missed error
	out := make([]Retention, len(levels))
	for i, level := range levels {
		var err error
		if out[i], err = retain(ctx, p, treaty, level, capital, horizon); usable(err) != nil {
			return nil, err
		}
		missed = fault.First(missed, err)
	}
	return out, missed
}

func checkTreaty(treaty model.Treaty) error {
	return fault.Missing("the treaty", treaty, "a model.QuotaShare or a model.ExcessOfLoss")
}

func netOf(gross solve.Problem, treaty model.Treaty, level float64) (solve.Problem, error) {
	kept, err := treaty.Net(gross.Compiled.Source, level)
	if err != nil {
		return solve.Problem{}, err
	}
	return solve.New(kept, gross.Options)
}

// netRuin is retain without the coefficient, which a probe does not need.
func netRuin(ctx context.Context, gross solve.Problem, treaty model.Treaty, level, capital, horizon float64) (model.Estimate, error) {
	net, err := netOf(gross, treaty, level)
	if err != nil {
		return model.Estimate{}, err
	}
	return net.Probability(ctx, capital, horizon)
}

func retain(ctx context.Context, gross solve.Problem, treaty model.Treaty, level, capital, horizon float64) (Retention, error) {
	net, err := netOf(gross, treaty, level)
	if err != nil {
		return Retention{}, err
	}
	r := Retention{Level: level}
	switch coefficient, err := tilt.Coefficient(net.Compiled); {
	case err == nil:
		r.Coefficient = coefficient
	case !errors.Is(err, tilt.ErrNoCoefficient) && !fault.Declined(err):
		return Retention{}, err
	}
	r.Ruin, err = net.Probability(ctx, capital, horizon)
	return r, err
}

// computable reports whether the net model at a level is solved without simulation.
func computable(ctx context.Context, gross solve.Problem, treaty model.Treaty, level, capital, horizon float64) bool {
	gross.Paths = 1000
	ruin, err := netRuin(ctx, gross, treaty, level, capital, horizon)
	return usable(err) == nil && ruin.Kind != model.ConfidenceInterval
}

// BestRetention returns the level with the least probability of ruin.
func BestRetention(ctx context.Context, p solve.Problem, treaty model.Treaty, capital, horizon float64) (Retention, error) {
	if err := checkTreaty(treaty); err != nil {
		return Retention{}, err
	}
	least, most, err := treaty.Range(p.Compiled.Source)
	if err != nil {
		return Retention{}, err
	}
	// Probes are solved roughly, unless they are simulated: a tolerance would then change their paths.
	rough := p
	if rough.Tolerance = max(p.Tolerance, 1e-4); p.Method != solve.Any || !computable(ctx, rough, treaty, most, capital, horizon) {
		rough = p
	}
	var failure error
	level := numeric.Lowest(func(level float64) float64 {
		if failure != nil {
			return math.Inf(1)
		}
		ruin, err := netRuin(ctx, rough, treaty, level, capital, horizon)
		if fault.Declined(err) { // at the edge of a profit a level can be too costly to solve, and is then far from the best
			return math.Inf(1)
		}
		failure = usable(err)
		return ruin.Value
	}, least, most, retentionScale(p.Compiled, treaty, capital), 1e-3)
	if failure != nil {
		return Retention{}, failure
	}
	best, err := retain(ctx, p, treaty, level, capital, horizon)
	if err == nil && best.Ruin.Lower == 1 {
		return Retention{}, unreachablef("ruin is certain at every retention that the premiums can pay for; raise the premium, or use a finite horizon")
	}
	return best, err
}

// retentionScale returns the level past which ruin changes only slowly. For excess of loss, one claim can ruin the insurer there.
func retentionScale(m risk.Model, treaty model.Treaty, capital float64) float64 {
	switch treaty.(type) {
	case model.QuotaShare, *model.QuotaShare:
		return 1
	}
	steps := m.Periodic
	if steps == nil {
		steps = m.Continuous.AtClaims()
	}
	_, meanClaim := steps.Claims.Means()
	return capital + meanClaim
}
