package continuous

import (
	"context"
	"math"
	"slices"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/internal/risk/tilt"
	"github.com/goruin/ruin/model"
)

// A lateRuin is Chernoff's bound on ruin after a time T from a capital u: exp(offset + growth T − theta u), with growth < 0.
type lateRuin struct{ theta, offset, growth float64 }

func (q question) lateRuin(theta float64) lateRuin {
	b := lateRuin{theta: theta, growth: -theta * q.PremiumRate}
	add := func(f risk.Flow, t float64) {
		g := tilt.Of(f.Sizes, t)
		b.growth += tilt.RateOf(f, g.LogRoot)
		b.offset += g.Spread()
	}
	if add(q.Claims, theta); q.Income != nil {
		add(*q.Income, -theta)
	}
	return b
}

// settledMethod finds ultimate ruin for Poisson flows on a lattice, by uniformisation to a time after which next to no ruin is left.
func settledMethod(q question) (solver, error) {
	if _, _, err := latticeFlows(q); err != nil {
		return nil, err
	}
	coefficient, err := tilt.Coefficient(risk.Model{Continuous: q.Continuous})
	if err != nil {
		return nil, fault.Unsupportedf("uniformisation cannot reach Forever without an adjustment coefficient (%v); use a finite horizon", err)
	}
	// Ruin itself falls about as exp(−Ru), and what is left out is to be far below the tolerance of that.
	var late lateRuin
	horizon := math.Inf(1)
	for share := 0.3; share < 0.95; share += 0.1 {
		b := q.lateRuin(share * coefficient)
		depth := b.offset + (coefficient-b.theta)*slices.Max(q.capitals) - math.Log(q.goal.Aim/1e3)
		if t := depth / -b.growth; b.growth < 0 && t < horizon {
			late, horizon = b, t
		}
	}
	if math.IsInf(horizon, 1) {
		return nil, fault.TooLargef("the loading is too thin for any limit on the time to which uniformisation must run")
	}
	q.horizons = []float64{horizon}
	solve, err := uniformizationMethod(q)
	if err != nil {
		return nil, err
	}
	return func(ctx context.Context, progress func(int)) (answers, error) {
		by, err := solve(ctx, progress)
		return func(i, _ int) model.Estimate {
			e, left := by(i, 0), math.Exp(late.offset+late.growth*horizon-late.theta*q.capitals[i])
			return risk.Bracketed(e.Value, e.Error+left, e.Lower, e.Upper+left, e.Method)
		}, err
	}, nil
}
