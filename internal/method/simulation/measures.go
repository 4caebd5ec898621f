package simulation

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/kernel/cpu"
	"github.com/goruin/ruin/internal/kernel/lanes"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/internal/simulate/interval"
	"github.com/goruin/ruin/internal/simulate/sample"
	"github.com/goruin/ruin/model"
)

const (
	// usualInTail is how many draws the default number leaves in the nearer tail.
	usualInTail = 2500
	// maxKept limits the draws, which are all kept, to 130 MB.
	maxKept = 1 << 24
)

// VaR estimates the quantile of a law at p, strictly between 0 and 1, from independent draws. Its interval is between two of them.
func VaR(ctx context.Context, l *law.Law, p float64, o risk.Options) (model.Estimate, error) {
	return settings(o).measure(ctx, l, p, func(level interval.Level, sorted []float64) model.Estimate {
		n := len(sorted)
		upper, middle, lower := level.Ranks(n, 1-p)
		most, least := sorted[n-max(upper, 1)], l.Min()
		if lower <= n {
			least = sorted[n-lower]
		}
		return level.Estimate(sorted[n-middle], (most-least)/(2*level.Z()), least, most, PlainName)
	})
}

// TVaR estimates the mean of the quantiles above p as v + E(X − v)⁺/(1 − p), which an error in the quantile v hardly moves.
// Its interval allows for the skewness of those excesses, but it needs their variance to be finite.
func TVaR(ctx context.Context, l *law.Law, p float64, o risk.Options) (model.Estimate, error) {
	if math.IsInf(min(l.Max(), l.Variance()), 1) {
		return model.Estimate{}, fault.Unsupportedf("%v, and its variance is infinite, so no interval holds its TVaR; limit the claims with dist.Capped", l.Uncomputable())
	}
	return settings(o).measure(ctx, l, p, func(level interval.Level, sorted []float64) model.Estimate {
		n := float64(len(sorted))
		_, middle, _ := level.Ranks(len(sorted), 1-p)
		quantile, excesses := sorted[len(sorted)-middle], slices.Clone(sorted[len(sorted)-middle:])
		for i, draw := range excesses {
			excesses[i] = (draw - quantile) / (1 - p)
		}
		share := float64(middle) / n
		mean := share * stat.Mean(excesses, nil)
		variance := max(share*stat.MomentAbout(2, excesses, 0, nil)-mean*mean, 0) / n
		lower, upper := level.Weighted(mean, variance, excesses[middle-1], n)
		return level.Estimate(quantile+mean, math.Sqrt(variance), quantile+lower, quantile+upper, PlainName)
	})
}

// measure draws as often as the options ask, and applies an estimator to the draws in ascending order.
func (s settings) measure(ctx context.Context, l *law.Law, p float64, estimate func(interval.Level, []float64) model.Estimate) (model.Estimate, error) {
	if s.Paths > maxKept {
		return model.Estimate{}, fault.TooLargef("Paths is %d, past the limit of %d for a law that is simulated; use fewer", s.Paths, maxKept)
	}
	least := s.level().LeastDraws(1 - p)
	if least > maxKept {
		return model.Estimate{}, fault.TooLargef("%v, and p = %v needs %.3g draws, past the limit of %d; use a lower p", l.Uncomputable(), p, least, maxKept)
	}
	sampler, err := sample.Law(ctx, l, 0)
	if err != nil {
		return model.Estimate{}, err
	}
	if s.Paths == 0 && s.Tolerance > 0 {
		s.Paths = int(min(maxKept, max(defaultWork/sampler.Cost, least)))
	}
	ctx, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	source := sample.NewSource(lanes.For(cpu.Best()), sample.NewInterrupt(ctx, fail))
	next := source.Draws(sampler)
	source.Seed(s.Seed)
	var draws []float64
	var answer model.Estimate
	conclude := func(int) error {
		slices.Sort(draws)
		answer = estimate(s.level(), draws)
		return nil
	}
	done, err := s.run(ctx, estimator{
		cost: sampler.Cost, least: least, usual: min(usualInTail/min(p, 1-p), maxKept), runner: s.runner(), conclude: conclude,
		worst: func(int) float64 { return relative(answer.Error, answer.Value) },
		extend: func(from, to int) error {
			for i := from; i < to && (i%lanes.Width != 0 || ctx.Err() == nil); i++ {
				draws = append(draws, next())
			}
			return context.Cause(ctx)
		},
	})
	if done == 0 {
		return model.Estimate{}, err
	}
	if fault.Ended(err) != nil {
		draws = draws[:done]
		_ = conclude(done) // which cannot fail
	}
	return answer, err
}
