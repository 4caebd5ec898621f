package bound

import (
	"math"

	"gonum.org/v1/gonum/diff/fd"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/model"
)

// CramerLundberg returns the approximation C·e^{−Ru}.
func (p *Problem) CramerLundberg() (model.Estimate, error) {
	root, err := p.coefficientFor("the Cramér–Lundberg approximation", cramerSupports)
	if err != nil {
		return model.Estimate{}, err
	}
	constant, span, err := p.cramerConstant(root)
	if err != nil {
		return model.Estimate{}, err
	}
	if !(constant >= 0 && constant <= math.MaxFloat64) {
		return model.Estimate{}, fault.Unsupportedf("the Cramér–Lundberg constant is beyond float64 for amounts so far apart in size; use Bound")
	}
	upper, err := p.Least()
	if err != nil {
		return model.Estimate{}, err
	}
	e := risk.Bracketed(constant*math.Exp(-root*onLattice(p.capital, span)), 1, 0, upper, "Cramér–Lundberg")
	e.Kind = model.Approximation
	return e, nil
}

// cramerConstant returns C, and the lattice of capitals on which it holds or 0.
func (p *Problem) cramerConstant(root float64) (constant, span float64, err error) {
	claims := p.walk.Claims.Reduced().Law
	switch _, _, exponential := claims.ThinnedExponential(); {
	case exponential: // the overshoot is the same at every level, so its weight is exact
		return p.weight(root), 0, nil
	case p.Features.Has(risk.Income):
		return 0, 0, fault.Unsupportedf("with Income, the Cramér–Lundberg constant needs exponential claims; use Bound")
	case p.Features.Has(risk.PeriodicTime | risk.RenewalClaims):
		return walkConstant(claims, p.walk.Premium.Reduced().Law, root, p.span)
	}
	return poissonConstant(claims, p.walk.Premium.Law.Mean(), root), 0, nil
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
	at := root * mean // the stencil reaches three steps out, so an eighth of the way to the end of the domain is safe
	return (premium - mean) / mean / (at * slope(f, at, min(claims.MGFLimit()*mean-at, 1)/8))
}

// slope differentiates a convex, rising f, halving the step until two results agree or rounding sets in.
func slope(f func(float64) float64, at, step float64) float64 {
	const agreement, finest = 1e-11, 1e-12                                      // relative: near the best of a sixth-order formula, and the least useful step
	for !(f(at+3*step)-f(at) <= 1.1*(f(at)-f(at-3*step))) && step > finest*at { // until f is straight to 10%
		step /= 2
	}
	sixthOrder := fd.Formula{Derivative: 1, Step: step, Stencil: []fd.Point{
		{Loc: -3, Coeff: -1.0 / 60}, {Loc: -2, Coeff: 3.0 / 20}, {Loc: -1, Coeff: -3.0 / 4},
		{Loc: 1, Coeff: 3.0 / 4}, {Loc: 2, Coeff: -3.0 / 20}, {Loc: 3, Coeff: 1.0 / 60},
	}}
	best := fd.Derivative(f, at, &fd.Settings{Formula: sixthOrder})
	for change := math.Inf(1); change > agreement*best; {
		step /= 2
		next := fd.Derivative(f, at, &fd.Settings{Formula: sixthOrder, Step: step})
		if !(math.Abs(next-best) < change) {
			break
		}
		best, change = next, math.Abs(next-best)
	}
	return best
}
