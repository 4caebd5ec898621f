package bound

import (
	"context"
	"math"

	"gonum.org/v1/gonum/diff/fd"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/method/ladder"
	"github.com/goruin/ruin/internal/numeric"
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
	return p.approximately(constant*math.Exp(-root*onLattice(p.capital, span)), "Cramér–Lundberg"), nil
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

const (
	maxLatticePoints = 1 << 15 // a model's own lattice is used if claims and premiums span no more
	roundedPoints    = 1 << 13 // otherwise they are rounded to this many points, and to twice as many
	// constantAgreement is how closely those two lattices must agree, and the ladder heights settle.
	constantAgreement = 1e-3
	// negligible is −log of the share of a law that may be cut off.
	negligible = 32
)

// walkConstant returns the Cramér–Lundberg constant of a walk of independent claims less premiums, and the walk's lattice or 0.
func walkConstant(claims, premium *law.Law, root, span float64) (constant, step float64, err error) {
	claims = claims.Cap(tiltedReach(claims, root))
	premium = premium.Cap(min(premium.Above(math.Exp(-negligible)), claims.Max()+negligible/root))
	width := claims.Max() + premium.Max()
	if width <= span*maxLatticePoints {
		return latticeConstant(claims, premium, root, span, law.Nearest)
	}
	if root*width > roundedPoints/2 { // ruin would fall steeply within one step
		return 0, 0, errUnresolved()
	}
	var levels [2]float64
	for level := range levels {
		constant, step, err := latticeConstant(claims, premium, root, math.Ldexp(width/roundedPoints, -level), law.Split)
		if err != nil {
			return 0, 0, errUnresolved()
		}
		levels[level] = constant * math.Exp(root*step/2) // a lattice point stands for the half step on either side
	}
	if !(math.Abs(levels[1]-levels[0]) <= constantAgreement*levels[1]) {
		return 0, 0, errUnresolved()
	}
	return levels[1] + (levels[1]-levels[0])/3, 0, nil // Richardson, for an error of the second order
}

func errUnresolved() error {
	return fault.Unsupportedf("claims and premiums range too widely to resolve the Cramér–Lundberg constant on %d points; use Bound", 2*roundedPoints)
}

// tiltedReach returns a claim beyond which the tilted law is negligible, by Chernoff's bound.
// Any further tilt gives one, so the range of the search need only be wide.
func tiltedReach(claims *law.Law, root float64) float64 {
	atRoot, hi := claims.LogMGF(root), min(claims.MGFLimit()-root, 1e3/claims.Mean())
	return leastOver(func(more float64) float64 { return (claims.LogMGF(root+more) - atRoot + negligible) / more }, hi/1e9, hi)
}

// latticeConstant returns the constant of the walk rounded to a lattice, and the coarsest step that holds that walk.
// With ρ = e^{root × that step}, the renewal theorem gives it from the ladder heights H as Σ ρᵏ P(H > k) / Σ k ρᵏ P(H = k).
func latticeConstant(claims, premium *law.Law, root, step float64, r law.Rounding) (constant, span float64, err error) {
	ctx, most := context.Background(), int(premium.Max()/step)+3 // with room to round up
	premiums, errPremiums := premium.Discretize(ctx, step, most, r)
	losses, errLosses := claims.Discretize(ctx, step, most+int(claims.Max()/step)+3, r)
	if err := fault.First(errPremiums, errLosses); err != nil {
		return 0, 0, err
	}
	heights, unit, uncertainty, err := ladder.Ascending(ctx, losses, premiums.Mass)
	if err != nil || !(uncertainty <= constantAgreement) {
		return 0, 0, errUnresolved()
	}
	span = step * float64(unit)
	var source, mean float64
	for k, mass := range heights.Mass {
		exponent := root * span * float64(k) // ρᵏ alone can overflow
		source += math.Exp(numeric.Log(heights.Survival[k]) + exponent)
		mean += float64(k) * math.Exp(numeric.Log(mass)+exponent)
	}
	return source / mean, span, nil
}
