package montecarlo

import (
	"context"
	"math"
	"strconv"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/internal/simulate/paths"
	"github.com/goruin/ruin/model"
)

// Capital estimates the least capital whose probability of ruin within a finite horizon is at most the target.
//
// Each path has a least capital that survives it, also under interest, and the answer is a quantile of those.
// Its interval holds whatever their law. It needs about 3.7/target paths at a confidence of 0.95, and fewer are an error.
// The default number rises to 100/target. Memory does not grow with the paths, since they are replayed instead of stored.
func Capital(ctx context.Context, m model.Model, target, horizon float64, o *Options) (model.Estimate, error) {
	s, err := newSimulation(ctx, m, []float64{0}, []float64{horizon}, o)
	if err := fault.First(checkChance("target", target), err); err != nil {
		return model.Estimate{}, err
	}
	if e, ok := s.model.Outlook().Settled(horizon); ok {
		return risk.Exactly(0, 0, e.Method), ctx.Err()
	}
	search := capitalSearch{simulation: s, team: s.team(), target: target, peaks: paths.NewSketch()}
	done, err := s.run(ctx, study{
		cost:   2 * s.cost, // with one replay
		least:  s.level.LeastDraws(target),
		usual:  100 / target,
		extend: func(from, to int) error { return search.extend(ctx, from, to) },
		worst:  func(int) float64 { return relative(search.answer.Error, search.answer.Value) },
	})
	if done == 0 {
		return model.Estimate{}, err
	}
	return search.answer, err
}

type capitalSearch struct {
	simulation
	team   *paths.Team
	target float64
	peaks  *paths.Sketch
	answer model.Estimate
}

func (s *capitalSearch) extend(ctx context.Context, from, to int) error {
	horizon := s.horizons.Last()
	if err := s.process.Peaks(ctx, s.team, from, to, horizon, s.peaks); err != nil {
		return err
	}
	upper, middle, lower := s.level.Ranks(to, s.target)
	found, err := s.process.RankedPeaks(ctx, s.team, to, horizon, s.peaks, max(upper, 1), middle, min(lower, to))
	if err != nil {
		return err
	}
	most, value, least := tidy(found[0]), tidy(found[1]), tidy(found[2])
	if lower > to {
		least = 0
	}
	if value == math.MaxFloat64 {
		return fault.Newf(fault.ErrUnreachable, "no capital that a float64 can hold meets the target %g; limit the claims with dist.Capped", s.target)
	}
	s.answer = s.level.Estimate(value, (most-least)/(2*s.level.Z()), least, most, plainMethod)
	return nil
}

// tidy takes the allowance for rounding back out of a loss that falls just short of a round number.
func tidy(loss float64) float64 {
	for decimals := range 12 {
		round, err := strconv.ParseFloat(strconv.FormatFloat(loss, 'e', decimals, 64), 64)
		if err == nil && loss <= paths.Allowing(round) && round <= loss*(1+paths.Resolution) {
			return round
		}
	}
	return loss
}
