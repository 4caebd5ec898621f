// Package levy is the Cramér–Lundberg model as a Lévy process, which may have a Brownian part.
//
// With claims X at rate λ, premium rate c and volatility σ, the loss in a unit of time has the cumulant
//
//	κ(s) = λ(E e^{sX} − 1) − cs + σ²s²/2.
package levy

import (
	"math"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/numeric"
	"github.com/goruin/ruin/internal/numeric/laplace"
	"github.com/goruin/ruin/internal/risk"
)

// Features lists all that a Process holds.
const Features = risk.ContinuousTime | risk.Diffusion

// A Process is Poisson arrivals of claims against a steady premium. Its methods need a Premium or a Diffusion.
type Process struct {
	Rate, Premium float64
	Diffusion     float64 // σ²/2
	Claims        *law.Law
}

// New reads the Features of a model.
func New(m risk.Model) Process {
	c := m.Reduced().Continuous
	rate, _ := c.Claims.PoissonRate()
	return Process{rate, c.PremiumRate, c.Volatility * c.Volatility / 2, c.Claims.Sizes.Law}
}

// The range of the numbers that go into a transform. It leaves a float64 room for the tilts and frequencies around them.
const least, most = 1e-280, 1e280

// CheckVolatility declines one whose square is too near the limits of a float64 to compute with.
func CheckVolatility(m risk.Model) error {
	const least, most = 1e-120, 1e120
	if v := m.Continuous.Volatility; v > 0 && !(least <= v && v <= most) {
		return fault.TooLargef("Diffusion.Volatility is %g, past the limits of %g and %g; use another unit of money", v, least, most)
	}
	return nil
}

// Check declines a question whose numbers are too near those limits for a transform. The horizon may be Forever.
func Check(m risk.Model, discount, horizon float64) error {
	if err := CheckVolatility(m); err != nil {
		return err
	}
	p, per := New(m), ""
	if !risk.Endless(horizon) {
		p, discount, per = p.Per(horizon), discount*horizon, " times the horizon"
	}
	switch {
	case m.Continuous.PremiumRate > 0 && !within(p.Premium):
		return outOfRange("PremiumRate"+per, p.Premium)
	case m.Continuous.Volatility > 0 && !within(p.Diffusion):
		return outOfRange("half the square of Volatility"+per, p.Diffusion)
	case !within(p.Rate):
		return outOfRange("the rate of claims"+per, p.Rate)
	case discount > most:
		return outOfRange("discount"+per, discount)
	case m.Barrier > 0 && !within(m.Barrier):
		return outOfRange("Dividends.Barrier", m.Barrier)
	case p.Premium+p.Diffusion > 0 && !(within(p.Unit()) && p.rootWithoutClaims(discount+p.Rate+1) <= most):
		return fault.TooLargef("what the surplus gains from one claim to the next, or in the time that the discount allows, is past the limits of %g and %g; "+
			"bring the rates and amounts closer in size", least, most)
	case p.Diffusion > 0 && !(within(p.Finest()) && within(p.Finest()/p.Unit())):
		return fault.TooLargef("the depth that the Volatility reaches against the premium is past the lower limit of %g, in money or as a share of the premium between claims; "+
			"use a Volatility of 0", least)
	}
	return nil
}

func within(x float64) bool { return least <= x && x <= most }

func outOfRange(what string, value float64) error {
	return fault.TooLargef("%s is %g, past the limits of %g and %g; use another unit of money or of time", what, value, least, most)
}

// Per returns the same process with the given time as the unit.
func (p Process) Per(time float64) Process {
	return Process{p.Rate * time, p.Premium * time, p.Diffusion * time, p.Claims}
}

// Jumps returns the claims' part of κ on a grid.
func (p Process) Jumps(g laplace.Grid) []complex128 {
	values := p.Claims.Transform(g).MinusOne()
	for k, lessOne := range values {
		values[k] = laplace.Scale(p.Rate, lessOne)
	}
	return values
}

// JumpsAt returns the claims' part of κ(t), which may be +Inf.
func (p Process) JumpsAt(t float64) float64 { return p.Rate * math.Expm1(p.Claims.LogTransform(t)) }

// Cumulant returns κ(t), which may be +Inf.
func (p Process) Cumulant(t float64) float64 {
	return p.JumpsAt(t) - (p.Premium-p.Diffusion*t)*t
}

// Root returns Φ, the greatest root of Lundberg's equation κ(−Φ) = q. It is 0 if q is 0 and there is no net loss.
func (p Process) Root(q float64) float64 {
	// The claims' part of κ(−Φ) lies between −λ and 0.
	least, most := p.rootWithoutClaims(q), 2*p.rootWithoutClaims(q+p.Rate)
	if q == 0 {
		if p.Premium >= p.Rate*p.Claims.Mean() {
			return 0
		}
		least = most * 0x1p-60 // a lesser root is lost in the rounding of the loading
	}
	return numeric.Root(func(x float64) float64 { return p.Cumulant(-x) - q }, least, most)
}

func (p Process) rootWithoutClaims(q float64) float64 {
	return 2 * q / (p.Premium + math.Hypot(p.Premium, 2*math.Sqrt(p.Diffusion)*math.Sqrt(q)))
}

// Unit returns about how far the surplus rises from one claim to the next.
func (p Process) Unit() float64 { return p.Premium/p.Rate + math.Sqrt(p.Diffusion/p.Rate) }

// Finest returns the least capital that changes the chance of ruin much: a Unit, or the depth that a diffusion falls to between claims.
func (p Process) Finest() float64 {
	if p.Diffusion == 0 {
		return p.Unit()
	}
	return p.Diffusion / p.Rate / p.Unit()
}
