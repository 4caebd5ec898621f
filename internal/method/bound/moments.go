package bound

import (
	"cmp"
	"math"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/model"
)

// This file holds the approximations that replace a model by a simpler one with the same first moments.

const diffusionApproximationSupports = randomWalk | risk.Income | risk.RenewalIncome | risk.Diffusion

// DeVylder returns the ruin of the model with exponential claims that has the same three moments.
func (p *Problem) DeVylder() (model.Estimate, error) {
	const name = "De Vylder's approximation"
	if err := p.Features.Within(risk.ContinuousTime, name); err != nil {
		return model.Estimate{}, err
	}
	unit := p.unit()
	claims := p.walk.Claims.Reduced().Law.Scale(1 / unit)
	mean, variance, skew := claims.Mean(), claims.Variance(), math.Inf(1)
	if variance < math.Inf(1) {
		skew = claims.ThirdMoment(1)
	}
	if !(skew < math.Inf(1)) {
		return model.Estimate{}, fault.Unsupportedf("%s needs three moments, and Claims.Sizes has an infinite one; limit it with dist.Capped, or use package ruin", name)
	}
	second, third := variance+mean*mean, skew+mean*(3*variance+mean*mean)
	profit, outgo := max(p.walk.Premium.Law.Mean()/unit-mean, 0), 1.5*second*second/third // in one wait; the outgo is that of the new claims
	return p.approximately(outgo/(outgo+profit)*math.Exp(-3*second/third*profit/(outgo+profit)*p.capital/unit), name), nil
}

// DiffusionApproximation returns the ruin of the Brownian motion with the same drift and variance in the long run.
func (p *Problem) DiffusionApproximation() (model.Estimate, error) {
	const name = "the diffusion approximation"
	if err := p.Features.Within(diffusionApproximationSupports, name); err != nil {
		return model.Estimate{}, err
	}
	var drift, variance float64 // in a period, or in the mean wait for a claim
	unit, step := p.unit(), 1.0
	add := func(sign float64, sizes risk.Amounts, waits *law.Law) {
		size, wait := sizes.Reduced().Law.Scale(1/unit), waits.Mean()
		drift += sign * size.Mean() * step / wait
		variance += (size.Variance() + size.Mean()*size.Mean()*waits.Scale(1/wait).Variance()) * step / wait
	}
	if c := p.Continuous; c == nil {
		add(1, p.Periodic.Premium, law.Point(1))
		add(-1, p.Periodic.Claims, law.Point(1))
	} else {
		step = c.Claims.Waits.Mean()
		drift, variance = c.PremiumRate*step/unit, math.Pow(c.Volatility*math.Sqrt(step)/unit, 2)
		if add(-1, c.Claims.Sizes, c.Claims.Waits); c.Income != nil {
			add(1, c.Income.Sizes, c.Income.Waits)
		}
	}
	if !(variance < math.Inf(1)) {
		return model.Estimate{}, fault.Unsupportedf("%s needs two moments, and some amount or wait has an infinite variance; limit it with dist.Capped, or use package ruin", name)
	}
	return p.approximately(math.Exp(-2*max(drift, 0)/variance*p.capital/unit), "diffusion approximation"), nil
}

// unit returns an amount in which moments do not overflow.
func (p *Problem) unit() float64 {
	if claims := p.walk.Claims.Reduced().Law; claims.Max() > 0 {
		return claims.TypicalSize()
	}
	return cmp.Or(p.walk.Scale(), 1)
}

// approximately returns a value of which nothing is known but that ruin is below the least bound, if there is one.
func (p *Problem) approximately(value float64, name string) model.Estimate {
	upper, err := p.Least()
	switch {
	case err != nil:
		upper = 1
	case upper == 0: // as with no claims, whose moments leave the value undefined
		value = 0
	}
	e := risk.Bracketed(value, 1, 0, upper, name)
	e.Kind = model.Approximation
	return e
}
