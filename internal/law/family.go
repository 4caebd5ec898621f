// Package law holds the mathematics of claim laws.
//
// However deeply a dist.Law is nested, it flattens to one Law: atoms, plus weighted Parts
// that each shift, scale and clamp a Family. The methods read this form and never see the nesting.
// Everything here is valid and immutable once built.
package law

import (
	"math"
	"math/rand/v2"

	"github.com/goruin/ruin/internal/numeric"
)

// A Family is a law on [0, ∞) at a standard scale. Points passed to it are finite and not negative.
//
// These methods are all that a family needs, in this package or any other: whatever treats some families specially has a
// default that is right for the rest. The optional methods below make it faster or more accurate.
type Family interface {
	Mean() float64
	Variance() float64
	CDF(x float64) float64
	Survival(x float64) float64
	// Layer integrates Survival from a to b, where 0 ≤ a < b ≤ +Inf.
	Layer(a, b float64) float64
	// LogMGF keeps its relative accuracy as t nears 0, and is +Inf outside the domain. t is not 0.
	LogMGF(t float64) float64
	// MGFLimit is the upper end of that domain: 0 for a heavy tail.
	MGFLimit() float64
	// Max is the upper end of the support.
	Max() float64
	// Span is a step of which every value is a multiple, or 0 if there is none.
	Span() float64
}

// A logTail family knows its survival function where a float64 would underflow.
type logTail interface{ LogSurvival(x float64) float64 }

// An invertible family has a direct quantile function, for 0 < p < 1.
type invertible interface{ Quantile(p float64) float64 }

// A drawable family has a better way to draw than inversion.
type drawable interface {
	Rand(random *rand.Rand) float64
}

// A skewed family has its skewness in closed form, where its variance is finite.
type skewed interface{ Skewness() float64 }

// A Tiltable family is still of its kind when its mass at each x is weighted by e^{tx}, for a t within its domain.
type Tiltable interface{ Tilted(t float64) Family }

// LogSurvival returns log P(X > x).
func LogSurvival(f Family, x float64) float64 {
	if tail, ok := f.(logTail); ok {
		return tail.LogSurvival(x)
	}
	return numeric.Log(f.Survival(x))
}

// Invert returns the least point that is exceeded with a chance below tail, for 0 < tail ≤ 1.
func Invert(f Family, tail float64) float64 {
	if q, ok := f.(invertible); ok {
		return q.Quantile(1 - tail)
	}
	if c, ok := f.(*Custom); ok {
		return c.invert(tail)
	}
	return numeric.Least(func(x float64) bool { return f.Survival(x) < tail }, 0, min(f.Max(), 1e300))
}

var inf = math.Inf(1)

// Density is embedded in a family that has one, and so has no atoms.
type Density struct{}

func (Density) Span() float64 { return 0 }
func (Density) atomless()     {}

// Unbounded is embedded in a family with an analytic density on (0, ∞).
type Unbounded struct{ Density }

func (Unbounded) Max() float64 { return inf }
func (Unbounded) analytic()    {}

// Counting is embedded in a family on 0, 1, 2, ….
type Counting struct{}

func (Counting) Max() float64  { return inf }
func (Counting) Span() float64 { return 1 }

// partialMeans is a family with E[min(X, x)] and E[(X − x)⁺] in closed form.
type partialMeans interface {
	limitedMean(x float64) float64
	stopLoss(x float64) float64
	Mean() float64
}

// layerOf subtracts whichever partial means are the smaller, to lose the fewest digits.
func layerOf(f partialMeans, a, b float64) float64 {
	above := f.stopLoss(a)
	switch {
	case math.IsInf(b, 1):
		return max(above, 0)
	case above < f.Mean()/2:
		return max(above-f.stopLoss(b), 0)
	}
	return max(f.limitedMean(b)-f.limitedMean(a), 0)
}
