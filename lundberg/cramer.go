package lundberg

import (
	"math"

	"gonum.org/v1/gonum/diff/fd"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/model"
)

// CramerLundberg returns the approximation C·e^{−Ru} to ultimate ruin, whose relative error vanishes as the capital grows.
// Its Kind is [model.Approximation], its Lower is 0 and its Upper is [Bound]. Its Value at a capital of 0 is C.
// On a lattice, the capital is rounded down to it.
//
// C is 1 − R/λ for exponential claims with rate λ, and (c − λμ)/(λM′(R) − c) for claims with mean μ and moment generating
// function M that arrive at Poisson rate λ against a premium rate c. For other independent claims, premiums and waits
// it comes from the Wiener–Hopf factors of the walk.
//
// Chains and interest are refused as unsupported. So is an income flow, unless it is Poisson and the claims are exponential.
func CramerLundberg(m model.Model, capital float64) (model.Estimate, error) {
	in, root, err := withCoefficient(m, capital)
	if err != nil {
		return model.Estimate{}, err
	}
	constant, span, err := in.cramerConstant(root)
	if err != nil {
		return model.Estimate{}, err
	}
	if !(constant >= 0 && constant <= math.MaxFloat64) {
		return model.Estimate{}, fault.Unsupportedf("the Cramér–Lundberg constant is beyond float64 for amounts so far apart in size; use Bound")
	}
	upper, err := in.bound(capital)
	if err != nil {
		return model.Estimate{}, err
	}
	e := risk.Bracketed(constant*math.Exp(-root*onLattice(capital, span)), 1, 0, upper, "Cramér–Lundberg approximation")
	e.Kind = model.Approximation
	return e, nil
}

// cramerConstant returns C, and the lattice of capitals on which it holds or 0.
func (in *insurer) cramerConstant(root float64) (constant, span float64, err error) {
	switch {
	case in.HasInterest():
		return 0, 0, fault.Unsupportedf("Interest is set, and with it ruin does not fall as C·e^{−Ru}; use Bound")
	case !in.independent():
		return 0, 0, fault.Unsupportedf("the Cramér–Lundberg constant is for independent amounts, not a chain; use Bound")
	}
	claims := in.walk.Claims.Reduced().Law
	_, _, exponential := claims.ThinnedExponential()
	c := in.Continuous
	if in.walk.Income != nil {
		if _, poisson := c.Income.PoissonRate(); !poisson || !exponential {
			return 0, 0, fault.Unsupportedf("with Income, the Cramér–Lundberg constant needs it to be Poisson and the claims exponential; use Bound")
		}
	}
	if exponential { // the overshoot is the same at every level, so its weight is exact
		return in.envelopes()[0].ultimate(root, 0), 0, nil
	}
	if c != nil {
		if rate, poisson := c.Claims.PoissonRate(); poisson {
			return poissonConstant(claims, c.PremiumRate/rate, root), 0, nil
		}
	}
	return walkConstant(claims, in.walk.Premium.Reduced().Law, root, in.span)
}

// poissonConstant returns (p − μ)/(M′(R) − p) for a mean premium p between claims. With f(t) = (M(t) − 1)/t,
// the denominator is R f′(R), which does not cancel at a small loading.
func poissonConstant(claims *law.Law, premium, root float64) float64 {
	mean := claims.Mean()
	f := func(x float64) float64 { // in units of the mean claim
		if x == 0 {
			return 1
		}
		return math.Expm1(claims.LogMGF(x/mean)) / x
	}
	at := root * mean
	return (premium - mean) / mean / (at * slope(f, at, min(claims.MGFLimit()*mean-at, 1)/8))
}

// slope differentiates a convex, rising f, halving the step until two results agree or rounding sets in.
func slope(f func(float64) float64, at, step float64) float64 {
	for !(f(at+3*step)-f(at) <= 1.1*(f(at)-f(at-3*step))) && step > 1e-12*at { // until f is nearly straight
		step /= 2
	}
	sixthOrder := fd.Formula{Derivative: 1, Step: step, Stencil: []fd.Point{
		{Loc: -3, Coeff: -1.0 / 60}, {Loc: -2, Coeff: 3.0 / 20}, {Loc: -1, Coeff: -3.0 / 4},
		{Loc: 1, Coeff: 3.0 / 4}, {Loc: 2, Coeff: -3.0 / 20}, {Loc: 3, Coeff: 1.0 / 60},
	}}
	best := fd.Derivative(f, at, &fd.Settings{Formula: sixthOrder})
	for change := math.Inf(1); change > 1e-11*best; {
		step /= 2
		next := fd.Derivative(f, at, &fd.Settings{Formula: sixthOrder, Step: step})
		if !(math.Abs(next-best) < change) {
			break
		}
		best, change = next, math.Abs(next-best)
	}
	return best
}
