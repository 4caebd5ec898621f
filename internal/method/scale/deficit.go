package scale

import (
	"context"
	"math"

	"github.com/goruin/ruin/internal/accuracy"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/numeric/lobatto"
	"github.com/goruin/ruin/model"
)

// A Ruin describes ultimate ruin from one capital.
type Ruin struct {
	*resolvent
	byClaim, byOscillation amount
}

// Ruin needs a function without a discount.
func (f *Function) Ruin(ctx context.Context, capital float64) (Ruin, error) {
	r, err := f.newResolvent(ctx, capital)
	if err != nil {
		return Ruin{}, err
	}
	return Ruin{r, r.overLevels(ctx, f.Claims.Survival, 0), r.creeping(ctx)}, nil
}

// overLevels returns λ ∫ tail(y + excess) r(y) dy: the Gerber–Shiu function of a penalty whose mean over the claims is known.
func (r *resolvent) overLevels(ctx context.Context, tail func(float64) float64, excess float64) amount {
	if r.Claims.Max() <= excess || r.capital == 0 && r.Diffusion > 0 {
		return amount{}
	}
	marks := r.claimMarks()
	for i := range marks {
		marks[i] -= excess
	}
	points := r.sizes(marks)
	integrate := func(time func(float64) float64, tolerance float64) amount {
		pieces, err := lobatto.Integrand{F: func(y float64) float64 { return tail(y+excess) * time(y) }}.Integrate(ctx, points, tolerance)
		return r.total(points, pieces, err).times(r.Rate)
	}
	return integrate(r.value, r.tolerance).plus(amount{err: integrate(r.err, rough).value})
}

// Causes returns the probabilities of ruin by a claim and by oscillation.
func (r Ruin) Causes(ctx context.Context) (claim, oscillation model.Estimate, err error) {
	claim, err = r.estimate(ctx, r.byClaim, r.exact, 0, 1)
	oscillation, other := r.estimate(ctx, r.byOscillation, r.exact, 0, 1)
	if !fault.HasResult(other) {
		return claim, oscillation, other
	}
	return claim, oscillation, fault.First(err, other)
}

// DeficitAbove returns the probability that the deficit exceeds an amount, given ruin.
func (r Ruin) DeficitAbove(ctx context.Context, deficit float64) (model.Estimate, error) {
	return r.given(ctx, r.overLevels(ctx, r.Claims.Survival, deficit), 1)
}

// MeanDeficit returns the mean deficit, given ruin.
func (r Ruin) MeanDeficit(ctx context.Context) (model.Estimate, error) {
	if r.Claims.Mean() < math.Inf(1) {
		if mean := r.overLevels(ctx, r.Claims.StopLoss, 0); !math.IsInf(mean.value, 1) {
			return r.given(ctx, mean, min(r.Claims.Max(), math.MaxFloat64))
		}
	}
	return model.Estimate{}, fault.First(ctx.Err(), errInfinite("the deficit"))
}

func (r Ruin) given(ctx context.Context, a amount, most float64) (model.Estimate, error) {
	ruin := r.byClaim.plus(r.byOscillation)
	if ruin.value < accuracy.Floor {
		return model.Estimate{}, fault.First(ctx.Err(), fault.Unsupportedf("ruin is impossible or too rare for a float64, so it has no deficit to describe; use less capital"))
	}
	return r.estimate(ctx, a.over(ruin), r.exact, 0, most)
}
