package invested

import (
	"context"
	"math"

	"github.com/goruin/ruin/internal/method"
	"github.com/goruin/ruin/internal/numeric"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/model"
)

const segerdahlName = "Segerdahl's formula"

// Segerdahl takes exponential claims, of rate β. With Q the upper tail of the gamma law,
//
//	ψ(u) = Q(λ/δ, βc/δ + βu) / Q(λ/δ + 1, βc/δ).
var Segerdahl = method.New(segerdahlName, supports, segerdahl)

func segerdahl(_ context.Context, q risk.Question) (risk.Answers, error) {
	if !q.Features.Has(risk.Invested) {
		return nil, method.ErrPass
	}
	b := newBook(q.Model)
	share, decay, exponential := b.claims.ThinnedExponential()
	if !exponential {
		return nil, method.ErrPass
	}
	shape, start := share*b.rate/b.force, decay*b.premium/b.force
	if !(shape+start < math.Inf(1)) {
		return nil, method.ErrPass
	}
	whole := numeric.IncompleteGamma(shape+1, start).Upper
	ruin := func(x float64) float64 { return numeric.IncompleteGamma(shape, start+x).Upper / whole }
	if start > shape+1 { // both tails may underflow, so the ratio of their densities is taken first
		whole = 1/numeric.GammaHazard(shape, start) + 1/shape
		ruin = func(x float64) float64 {
			return math.Exp(shape*math.Log1p(x/start)-x) / numeric.GammaHazard(shape, start+x) / whole
		}
	}
	// The rounding of the premium acts on the loading, or on the spread of the claims' present value where that is more.
	const tailRounding = 4e-13
	condition := shape / max(start-shape, math.Sqrt(shape))
	return method.Table(&q, func(i, _ int) model.Estimate {
		value := ruin(min(decay*q.Capitals[i], math.MaxFloat64/4))
		rounding := tailRounding + 8*method.Epsilon*(1+method.Depth(value))*(1+condition)
		return risk.Exactly(value, value*rounding+method.Underflow, segerdahlName)
	}), nil
}
