// Package law holds the mathematics of claim laws.
//
// However deeply a dist.Law is nested, it flattens to one Law: atoms, plus weighted Parts
// that each shift, scale and clamp a Family. The methods read this form and never see the nesting.
// Everything here is valid and immutable once built.
package law

import (
	"math"
	"math/rand/v2"
)

// A Family is a law on [0, ∞) at a standard scale. Points passed to it are finite and not negative.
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
	Rand(random *rand.Rand) float64
}

// A deepTail family knows its survival function where a float64 would underflow.
type deepTail interface{ LogSurvival(x float64) float64 }

// An invertible family has a direct quantile function, for 0 < p < 1.
type invertible interface{ Quantile(p float64) float64 }

var inf = math.Inf(1)

// unbounded supplies the methods that all families with a density on (0, ∞) share.
type unbounded struct{}

func (unbounded) Max() float64  { return inf }
func (unbounded) Span() float64 { return 0 }

// counting supplies the methods that all families on 0, 1, 2, … share.
type counting struct{}

func (counting) Max() float64  { return inf }
func (counting) Span() float64 { return 1 }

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
