package search

import (
	"context"
	"errors"
	"math"

	"github.com/goruin/ruin/internal/aggregate/dependent"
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
// If the context ends, it returns those reached.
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
			if fault.HasResult(err) {
				i++
			}
			if i == 0 || fault.Ended(err) == nil {
				return nil, err
			}
			return out[:i], fault.WithResult(err)
		}
		missed = fault.First(missed, err)
	}
	return out, missed
}

func checkTreaty(treaty model.Treaty) error {
	return fault.Missing("the treaty", treaty, "a model.QuotaShare or a model.ExcessOfLoss")
}

func netOf(ctx context.Context, gross solve.Problem, treaty model.Treaty, level float64) (solve.Problem, error) {
	kept, err := treaty.Net(gross.Compiled.Source, level)
	if err != nil {
		return solve.Problem{}, err
	}
	return gross.For(ctx, kept)
}

func retain(ctx context.Context, gross solve.Problem, treaty model.Treaty, level, capital, horizon float64) (Retention, error) {
	net, err := netOf(ctx, gross, treaty, level)
	if err := fault.First(err, ctx.Err()); err != nil {
		return Retention{}, err
	}
	r := Retention{Level: level}
	if r.Coefficient, err = coefficientOf(ctx, net); err != nil {
		return Retention{}, err
	}
	r.Ruin, err = net.Probability(ctx, capital, horizon)
	return r, err
}

// coefficientOf returns the adjustment coefficient, or 0 where there is none or it cannot be found.
func coefficientOf(ctx context.Context, p solve.Problem) (float64, error) {
	if dependent.RunOf(ctx).Used() { // it hangs on a tail that the table of a dependent total does not hold
		return 0, nil
	}
	coefficient, err := tilt.Coefficient(ctx, p.Compiled)
	if errors.Is(err, tilt.ErrNoCoefficient) || fault.Declined(err) {
		return 0, nil
	}
	return coefficient, err
}

// A retentionSearch probes levels for their ruin alone, and keeps the safest.
type retentionSearch struct {
	gross            solve.Problem
	treaty           model.Treaty
	capital, horizon float64

	best    Retention
	least   float64       // its rank
	net     solve.Problem // at that level
	failure error
}

// ruin returns the probability at a level, or +Inf if there is none to be had.
func (s *retentionSearch) ruin(ctx context.Context, level float64) float64 {
	// Levels are told apart to about 0.1%, and the errors of neighbouring ones are much alike.
	// Far below any chance that matters, they are ranked by the most that their ruin may be.
	const enough, negligible = 1e-4, 1e-30
	if s.failure != nil {
		return math.Inf(1)
	}
	var ruin model.Estimate
	net, err := netOf(ctx, s.gross, s.treaty, level)
	if err == nil {
		ruin, err = net.Within(net.Accuracy.Loosened(enough).WithFloor(negligible).WithoutBounds()).Probability(ctx, s.capital, s.horizon)
	}
	if fault.Declined(err) { // at the edge of a profit a level can be too costly to solve, and is then far from the best
		return math.Inf(1)
	}
	if s.failure = usable(err); s.failure != nil {
		return math.Inf(1)
	}
	rank := ruin.Value
	if rank < negligible {
		rank += ruin.Error
	}
	if s.best.Ruin.Kind == "" || rank < s.least || rank == s.least && level > s.best.Level {
		s.best, s.least, s.net = Retention{Level: level, Ruin: ruin}, rank, net
	}
	return rank
}

// stopped returns the safest level so far if the context has ended, and otherwise nothing.
func (s *retentionSearch) stopped(ctx context.Context, err error) (Retention, error) {
	if s.best.Ruin.Kind == "" || fault.Ended(err) == nil {
		return Retention{}, fault.WithoutResult(err)
	}
	coefficient, failure := coefficientOf(context.WithoutCancel(ctx), s.net)
	if failure != nil {
		return Retention{}, failure
	}
	return Retention{s.best.Level, s.best.Ruin, coefficient}, fault.WithResult(err)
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
	s := retentionSearch{gross: p, treaty: treaty, capital: capital, horizon: horizon}
	level := numeric.Lowest(func(level float64) float64 { return s.ruin(ctx, level) }, least, most, retentionScale(p.Compiled, treaty, capital), 1e-3)
	if s.failure != nil {
		return s.stopped(ctx, s.failure)
	}
	best, err := retain(ctx, p, treaty, level, capital, horizon)
	switch {
	case fault.Ended(err) != nil && (!fault.HasResult(err) || best.Ruin.Error > s.best.Ruin.Error):
		return s.stopped(ctx, err)
	case err == nil && best.Ruin.Lower == 1:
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
	_, meanClaim := m.Typical().Claims.Means()
	return capital + meanClaim
}
