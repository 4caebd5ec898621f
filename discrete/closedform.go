package discrete

import (
	"context"
	"errors"
	"math"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/method"
	"github.com/goruin/ruin/internal/method/closedform"
	"github.com/goruin/ruin/internal/prepare"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/internal/solve"
	"github.com/goruin/ruin/model"
)

var errNotExponential = fault.Invalidf("Thinned.Size is not exponential; use a dist.Exponential, or Table for other laws")

// ExponentialClaims returns the probability of ruin by the horizon, which may be [model.Forever],
// when each period brings the premium c and one exponential claim of rate λ. With capital u and x = u + nc,
//
//	P(ruin in period n) = Poisson(n−1; λx) (u + c)/x.
func ExponentialClaims(ctx context.Context, claims dist.Exponential, premium, capital, horizon float64) (model.Estimate, error) {
	return byFormula(ctx, claims, premium, capital, horizon)
}

// ThinnedExponentialClaims returns the probability of ruin by the horizon, which may be [model.Forever],
// when each period brings the premium c and, with probability p, an exponential claim of rate λ.
// With capital u and x = u + nc,
//
//	P(ruin in period n) = (1/n) Σ Binomial(k; n, p) Poisson(k−1; λx) (1 + (k−1)u/x), over k = 1, …, n.
//
// The terms are positive, so long horizons are stable. Ultimate ruin is (1 − R/λ) exp(−Ru), with R the adjustment coefficient.
func ThinnedExponentialClaims(ctx context.Context, claims dist.Thinned, premium, capital, horizon float64) (model.Estimate, error) {
	return byFormula(ctx, claims, premium, capital, horizon)
}

// FirstClaim returns the probability of ruin at the very first claim in the model of [ThinnedExponentialClaims],
// where the wait for it is geometric:
//
//	p exp(−λ(u + c)) / (1 − (1−p) exp(−λc)).
func FirstClaim(claims dist.Thinned, premium, capital float64) (model.Estimate, error) {
	form, err := prepare.Form(context.Background(), claims)
	if err := fault.First(err, fault.NonNegative("premium", premium), fault.NonNegative("capital", capital)); err != nil {
		return model.Estimate{}, err
	}
	const name = "closed form for the first claim"
	p, rate, ok := form.ThinnedExponential()
	switch {
	case form.Max() == 0:
		return risk.Exactly(0, 0, name), nil
	case !ok:
		return model.Estimate{}, errNotExponential
	}
	exponent := min(rate*(capital+premium), 1e4) // far past underflow, and finite
	value := p / (p - (1-p)*math.Expm1(-rate*premium)) * math.Exp(-exponent)
	return risk.Exactly(value, value*4*method.Epsilon*(2+exponent), name), nil
}

// GeometricClaims returns the probability of ruin by the horizon, which may be [model.Forever],
// when each period brings a premium of 1 and a geometric claim with parameter p. With u the whole part of the capital,
//
//	P(ruin in period n) = Binomial(n−1; u + 2n, p) (u + 2)/(u + 2n).
//
// Ultimate ruin is ((1−p)/p)^(u+2) if p is above 1/2, and otherwise certain.
func GeometricClaims(ctx context.Context, claims dist.Geometric, capital, horizon float64) (model.Estimate, error) {
	return byFormula(ctx, claims, 1, capital, horizon)
}

// byFormula answers for one capital and horizon, and insists on a closed form.
func byFormula(ctx context.Context, claims dist.Law, premium, capital, horizon float64) (model.Estimate, error) {
	m := model.Periodic{Premium: dist.Constant{Value: premium}, Claims: claims}
	grid, err := table(ctx, solve.Only(closedform.Method), m, []float64{capital}, []float64{horizon}, nil)
	switch {
	case errors.Is(err, fault.ErrUnsupported): // the other types of claims always have a formula
		return model.Estimate{}, errNotExponential
	case grid == nil:
		return model.Estimate{}, err
	}
	return grid.At(0, 0), err
}
