package simulation

import (
	"context"
	"fmt"
	"math"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/internal/simulate/paths"
	"github.com/goruin/ruin/model"
)

// usualRuins is how many paths the default number leaves ruined at the capital found.
const usualRuins = 100

// Capital estimates the least capital whose probability of ruin by the question's one horizon is at most the target,
// which lies strictly between 0 and 1. It is a quantile of each path's least surviving capital. The question's one capital plays no part.
func Capital(ctx context.Context, q risk.Question, target float64) (model.Estimate, error) {
	p, err := NewPaths(ctx, q)
	if err != nil {
		return model.Estimate{}, err
	}
	if e, ok := q.Outlook().Settled(p.horizon); ok {
		return risk.Exactly(0, 0, e.Method), ctx.Err()
	}
	runner, peaks := p.runner(), paths.NewSketch()
	var answer model.Estimate
	done, err := p.run(ctx, estimator{
		cost:   2 * p.cost * float64(p.process.Walks(paths.Bisections)), // with one replay
		least:  p.level().LeastDraws(target),
		usual:  usualRuins / target,
		worst:  func(int) float64 { return relative(answer.Error, answer.Value) },
		runner: runner,
		extend: func(from, to int) error { return p.process.Peaks(ctx, runner, from, to, p.horizon, peaks) },
		conclude: func(count int) (err error) {
			answer, err = p.quantile(count, target, func(upper, middle, lower int) ([]float64, error) {
				return p.process.RankedPeaks(ctx, runner, count, p.horizon, peaks, upper, middle, lower)
			})
			return err
		},
	})
	switch {
	case done == 0:
		return model.Estimate{}, err
	case fault.Ended(err) != nil: // no time is left for a replay, so the buckets of the sketch must do
		answer, _ = p.quantile(done, target, func(upper, middle, lower int) ([]float64, error) {
			buckets := peaks.Buckets()
			high, _ := paths.Find(buckets, upper)
			centre, _ := paths.Find(buckets, middle)
			low, _ := paths.Find(buckets, lower)
			return []float64{high.Most, centre.Mean(), low.Least}, nil
		})
	}
	if answer.Value == math.MaxFloat64 {
		return model.Estimate{}, p.unreachable(target, peaks, done)
	}
	return answer, err
}

// unreachable says why more of the paths than the target allows are ruined from any capital.
func (p Paths) unreachable(target float64, peaks *paths.Sketch, count int) error {
	top, _ := paths.Find(peaks.Buckets(), 1)
	lost := p.level().Proportion(top.Count, count, PlainName)
	share := fmt.Sprintf("the probability of ruin is about %.3g (%.3g to %.3g)", lost.Value, lost.Lower, lost.Upper)
	switch q := p.question; {
	case q.Features.Has(risk.Dividends):
		return fault.Newf(fault.ErrUnreachable, "no capital meets the target %g: whatever exceeds the barrier of %g is paid out, and from there %s; raise the barrier", target, q.Barrier, share)
	case q.Features.Has(risk.NegativeReturn):
		return fault.Newf(fault.ErrUnreachable, "no capital meets the target %g: the returns or the claims can take any capital, so that %s; use safer returns, or limit the claims with dist.Capped", target, share)
	}
	return fault.Newf(fault.ErrUnreachable, "no capital that a float64 can hold meets the target %g; limit the claims with dist.Capped", target)
}

// quantile estimates the point that is exceeded with the target's chance, given a way to find the peaks of three ranks among count paths.
// Its value or either end is math.MaxFloat64 if no capital survives the path of that rank.
func (p Paths) quantile(count int, target float64, ranked func(upper, middle, lower int) ([]float64, error)) (model.Estimate, error) {
	level := p.level()
	upper, middle, lower := level.Ranks(count, target)
	found, err := ranked(max(upper, 1), middle, min(lower, count))
	if err != nil {
		return model.Estimate{}, err
	}
	most, value, least := paths.WithoutAllowance(found[0]), paths.WithoutAllowance(found[1]), paths.WithoutAllowance(found[2])
	if lower > count {
		least = 0
	}
	return level.Estimate(value, (most-least)/(2*level.Z()), least, most, PlainName), nil
}
