package continuous

import (
	"cmp"
	"context"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/method/scale"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/internal/solve"
	"github.com/goruin/ruin/model"
)

// Causes splits the probability of ultimate ruin in two: a claim takes the surplus below 0, or the diffusion does between claims.
// Arrivals must be Poisson. Both parts are exact for phase-type claims; for others, Lower and Upper are only 0 and 1.
func Causes(ctx context.Context, m model.Diffusion, capital float64, o *Options) (claim, oscillation model.Estimate, err error) {
	r, err := ultimateRuin(ctx, m, capital, o)
	if err != nil {
		return model.Estimate{}, model.Estimate{}, err
	}
	return r.Causes(ctx)
}

// DeficitSurvival returns, for each amount, the probability that the deficit at ultimate ruin exceeds it, given that ruin comes.
//
// The model is a [model.Continuous] or a [model.Diffusion], with Poisson arrivals. Ruin by oscillation leaves a deficit of 0.
// The answers are exact for phase-type claims; for others, Lower and Upper are only 0 and 1.
// If the context ends, it returns those for the first amounts, as far as it has got.
func DeficitSurvival(ctx context.Context, m model.Model, capital float64, amounts []float64, o *Options) ([]model.Estimate, error) {
	if err := fault.Each("amounts", amounts, fault.NonNegative); err != nil {
		return nil, err
	}
	r, missed := ultimateRuin(ctx, m, capital, o)
	if missed != nil {
		return nil, missed
	}
	out := make([]model.Estimate, 0, len(amounts))
	for _, amount := range amounts {
		e, err := r.DeficitAbove(ctx, amount)
		if !fault.HasResult(err) {
			return nil, err
		}
		if out, missed = append(out, e), fault.First(missed, err); fault.Ended(err) != nil {
			return out, err
		}
	}
	return out, missed
}

// MeanDeficit returns the mean of the law of [DeficitSurvival].
// With a net profit that is finite only if the claims have a variance, and otherwise the error matches ErrUnsupported.
func MeanDeficit(ctx context.Context, m model.Model, capital float64, o *Options) (model.Estimate, error) {
	r, err := ultimateRuin(ctx, m, capital, o)
	if err != nil {
		return model.Estimate{}, err
	}
	return r.MeanDeficit(ctx)
}

func ultimateRuin(ctx context.Context, m model.Model, capital float64, o *Options) (scale.Ruin, error) {
	o = cmp.Or(o, &Options{})
	p, err := solve.New(ctx, m, solve.Options{Options: risk.Options{Tolerance: o.Tolerance, Workers: o.Workers}})
	if err != nil {
		return scale.Ruin{}, err
	}
	f, err := p.Scale(ctx, 0, capital)
	if err != nil {
		return scale.Ruin{}, err
	}
	return f.Ruin(ctx, capital)
}
