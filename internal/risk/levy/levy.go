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

// Check declines a volatility whose square is too near the limits of a float64 to compute with.
func Check(m risk.Model) error {
	const least, most = 1e-120, 1e120
	if v := m.Continuous.Volatility; v > 0 && !(least <= v && v <= most) {
		return fault.TooLargef("Diffusion.Volatility is %g, past the limits of %g and %g; use another unit of money", v, least, most)
	}
	return nil
}

// Per returns the same process with the given time as the unit.
func (p Process) Per(time float64) Process {
	return Process{p.Rate * time, p.Premium * time, p.Diffusion * time, p.Claims}
}

// Jumps returns the claims' part of κ on a grid.
func (p Process) Jumps(g laplace.Grid) []complex128 {
	values := p.Claims.Transform(g).Gains()
	for k, gain := range values {
		values[k] = laplace.Scale(p.Rate, gain)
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
