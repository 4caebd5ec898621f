// Package bound holds Lundberg's inequality ψ(u) ≤ e^{−Ru}, its refinements, and the Cramér–Lundberg approximation,
// which all need claims with an exponential moment, and the power bounds that interest allows. Package lundberg states each formula and its conditions.
package bound

import (
	"errors"
	"fmt"
	"math"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/internal/risk/tilt"
)

// What each bound and shortcut supports. A new feature joins these lists one by one, and not the four groups.
const (
	randomWalk = risk.PeriodicTime | risk.ContinuousTime | risk.RandomPremium | risk.RenewalClaims
	chains     = risk.ClaimChain | risk.PremiumChain
	interest   = risk.Interest | risk.InterestChain | risk.AutoregressiveInterest | risk.PremiumEarnsInterest
	income     = risk.Income | risk.RenewalIncome | risk.IncomeChain

	noRuinSupports      = randomWalk | chains | interest | income | risk.Switching | risk.Invested
	martingaleSupports  = randomWalk | chains | interest | income | risk.Switching | risk.Invested | risk.Diffusion // with or without the overshoot, to any horizon
	inductiveSupports   = randomWalk | chains | interest
	exponentialSupports = randomWalk | interest | risk.Income | risk.RenewalIncome | risk.Invested | risk.Diffusion
	diffusionSupports   = risk.ContinuousTime | risk.Income | risk.Diffusion // with anything more, the weight between claims would have to be bounded
	cramerSupports      = randomWalk | risk.Income
)

// A Problem is a model and a capital, prepared for the bounds. It is for one goroutine.
type Problem struct {
	risk.Model
	capital float64
	walk    *tilt.Walk
	rates   rates
	span    float64 // of the lattice on which claims and premiums lie, or 0
}

// New prepares a model and a capital that has been checked.
func New(m risk.Model, capital float64) *Problem {
	w := tilt.NewWalk(m)
	if r := m.Regimes; r != nil {
		return &Problem{m, capital, w, rates{first: law.Point(firstRate(r))}, spanOf(r)}
	}
	return &Problem{m, capital, w, newRates(m.Periodic), law.JoinSpans(w.Claims.Span(), w.Premium.Span(), w.Inflow().Span())}
}

// Coefficient returns the adjustment coefficient, or 0 and the reason that there is none.
func (p *Problem) Coefficient() (float64, error) {
	root, err := p.walk.Coefficient()
	if err != nil {
		return 0, err
	}
	return root, nil
}

// within declines a model with a feature that the formula does not support, on its own or beside a Diffusion.
func (p *Problem) within(supported risk.Features, formula string) error {
	if p.Features.Has(supported & risk.Diffusion) {
		return p.Features.Within(supported&diffusionSupports, "under a Diffusion, "+formula)
	}
	return p.Features.Within(supported, formula)
}

// coefficientFor is Coefficient for a formula that supports only the given features.
func (p *Problem) coefficientFor(formula string, supported risk.Features) (float64, error) {
	root, err := p.Coefficient()
	if unsupported := p.within(supported, formula); err == nil && unsupported != nil {
		return 0, fmt.Errorf("%w; use Bound", unsupported)
	}
	return root, err
}

// Least returns the least of the bounds on ultimate ruin that apply.
func (p *Problem) Least() (float64, error) {
	switch outlook := p.Outlook(); {
	case outlook == risk.Impossible || p.Features&^noRuinSupports == 0 && p.cannotBeRuined():
		return 0, nil
	case outlook == risk.Certain:
		return 1, nil
	}
	least, reason := p.leastMartingale()
	if bound, err := p.Inductive(); err == nil {
		least = min(least, bound)
	}
	if least > 1 {
		least = p.leastPower()
	}
	if least > 1 {
		return 0, reason
	}
	return least, nil
}

// cannotBeRuined reports whether ruin is known to be impossible from the capital.
func (p *Problem) cannotBeRuined() bool {
	if m := p.Periodic; m != nil {
		// Interest and premium that cover the greatest claim now will cover it ever after.
		earning := p.capital
		if m.PremiumEarnsInterest {
			earning += m.Premium.Min()
		}
		if covered := earning*p.rates.least + m.Premium.Min(); m.Claims.Max() <= min(covered*(1+law.Slack), math.MaxFloat64) {
			return true
		}
	}
	noCoefficient := p.walk.WhyNoCoefficient()
	return errors.Is(noCoefficient, tilt.ErrNoRuin) || errors.Is(noCoefficient, tilt.ErrBoundedLoss) && p.walk.SafeFrom(p.capital*(1+p.rates.first.Min()))
}

// leastMartingale returns the least bound of any supermartingale, or +Inf and the reason that none gives one.
func (p *Problem) leastMartingale() (float64, error) {
	least := math.Inf(1)
	root, reason := p.walk.Coefficient()
	if err := p.within(martingaleSupports, "the martingale bound"); err != nil {
		return least, fault.First(reason, err)
	}
	for _, s := range p.withOvershoot() {
		least = min(least, s.ultimate(root, reason))
	}
	if s, ok := p.withAccruedPremiums(); ok && p.walk.Claims.Limit() > 0 {
		root, err := tilt.Root(s.cumulant, p.walk.Claims)
		if err == nil && root > p.maxTilt() { // such a root may be only rounding, but every smaller tilt is sound
			err = tilt.ErrBoundedLoss
		}
		least = min(least, s.ultimate(root, err))
	}
	if p.walk.Income != nil { // large, rare income can cost more in the weight than it gains in the exponent
		without := *p.Continuous
		without.Income = nil
		if bound, err := New(risk.Model{Continuous: &without, Features: p.Features &^ income}, p.capital).Least(); err == nil && bound < 1 {
			least = min(least, bound)
		}
	}
	return least, reason
}

// Exponential returns Lundberg's e^{−Ru}.
func (p *Problem) Exponential() (float64, error) {
	const rounding = 1e-12 // of the logarithm of a factor that is 1
	root, err := p.coefficientFor("e^{−Ru}, unlike MartingaleBound,", exponentialSupports)
	switch {
	case err != nil:
		return 0, err
	case p.logIncomeWait(p.walk.Inflow().LogRoot(-root)) < -rounding:
		return 0, fault.Unsupportedf("e^{−Ru} is not a proven bound for these Income.Waits; use MartingaleBound or Bound")
	}
	return math.Exp(-root * p.capital), nil
}

// Martingale returns e^{−Ru} h(start)/min h, for the Perron vector h.
func (p *Problem) Martingale() (float64, error) { return p.leastOf(supermartingale{Problem: p}) }

// Overshoot returns β e^{−Ru}.
func (p *Problem) Overshoot() (float64, error) { return p.leastOf(p.withOvershoot()...) }

// leastOf returns the least bound of the supermartingales, for a model that must have a coefficient.
func (p *Problem) leastOf(choices ...supermartingale) (float64, error) {
	root, err := p.coefficientFor("the martingale bound", martingaleSupports)
	if err != nil {
		return 0, err
	}
	least := 1.0
	for _, s := range choices {
		least = min(least, s.ultimate(root, nil))
	}
	return least, nil
}

// OvershootWeight returns β, which may exceed 1.
func (p *Problem) OvershootWeight() (float64, error) {
	root, err := p.coefficientFor("the overshoot weight", martingaleSupports)
	if err != nil {
		return 0, err
	}
	if weight := p.weight(root); weight <= math.MaxFloat64 {
		return weight, nil
	}
	return 0, fault.TooLargef("the weight is past the limit of a float64; use OvershootBound, which works in logarithms")
}

// Horizon returns the least bound on ruin by the horizon, over all tilts.
func (p *Problem) Horizon(horizon float64) (float64, error) {
	if err := p.CheckTable([]float64{p.capital}, []float64{horizon}); err != nil || horizon == 0 {
		return 0, err
	}
	least, err := p.Least()
	unsupported := p.within(martingaleSupports, "the bound to a horizon")
	switch {
	case risk.Endless(horizon) || err == nil && least == 0:
		return least, err
	case unsupported != nil || p.walk.Claims.Limit() == 0:
		if err == nil && least < 1 { // a power bound
			return least, nil
		}
		return 0, fault.First(unsupported, tilt.HeavyClaims())
	case err != nil:
		least = 1
	}
	for _, s := range p.withOvershoot() {
		least = min(least, s.overAllTilts(horizon))
	}
	if s, ok := p.withAccruedPremiums(); ok {
		least = min(least, s.overAllTilts(horizon))
	}
	return least, nil
}
