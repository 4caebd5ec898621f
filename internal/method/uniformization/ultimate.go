package uniformization

import (
	"context"
	"math"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/method"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/internal/risk/tilt"
)

// A lateRuin is Chernoff's bound on ruin after a time T from a capital u: exp(offset + growth T − theta u), with growth < 0.
type lateRuin struct{ theta, offset, growth float64 }

func newLateRuin(w *tilt.Walk, theta float64) lateRuin {
	claims, inflow := w.Claims.At(theta), w.Inflow().At(-theta)
	return lateRuin{theta, claims.Spread() + inflow.Spread(), w.Rate(theta, claims.LogRoot, inflow.LogRoot)}
}

// Ultimate finds ultimate ruin by running to a time after which next to no ruin is left.
var Ultimate = method.New(name, supports|risk.InfiniteHorizon, ultimate)

func ultimate(ctx context.Context, q risk.Question) (risk.Answers, error) {
	if q.Features == risk.ContinuousTime { // the Pollaczek–Khinchine formula is far quicker
		return nil, method.ErrPass
	}
	q.Model = q.Reduced()
	if _, _, err := latticeFlows(q.Continuous); err != nil {
		return nil, err
	}
	walk := tilt.NewWalk(q.Model).Until(ctx)
	coefficient, err := walk.Coefficient()
	if err != nil {
		return nil, fault.Unsupportedf("uniformisation cannot reach Forever without an adjustment coefficient (%v); use a finite horizon", err)
	}
	// Ruin itself falls about as exp(−Ru), and what is left out is to be a thousandth of the tolerance of that.
	// Any θ below R gives a bound, and the one that needs the least time is taken.
	var late lateRuin
	horizon := math.Inf(1)
	for share := 0.3; share < 0.95; share += 0.1 {
		b := newLateRuin(walk, share*coefficient)
		depth := b.offset + (coefficient-b.theta)*q.MaxCapital() - math.Log(q.Accuracy.Aim()/1e3)
		if t := depth / -b.growth; b.growth < 0 && t < horizon {
			late, horizon = b, t
		}
	}
	if math.IsInf(horizon, 1) {
		return nil, fault.TooLargef("the loading is too thin for any limit on the time to which uniformisation must run")
	}
	q.Horizons = []float64{horizon}
	answers, err := solve(ctx, q, maxWork)
	if err != nil {
		return nil, err
	}
	for i, e := range answers[0] {
		left := math.Exp(late.offset + late.growth*horizon - late.theta*q.Capitals[i])
		answers[0][i] = risk.Bracketed(e.Value, e.Error+left, e.Lower, e.Upper+left, e.Method)
	}
	return answers, nil
}
