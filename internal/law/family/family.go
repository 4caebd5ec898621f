// Package family holds the parametric laws, each at a standard scale and with all of its formulas in one file.
package family

import (
	"math"
)

// A Family is a law on [0, ∞) at a standard scale. Points passed to it are finite and not negative.
//
// These methods are all that a family needs, in this package or any other: whatever treats some families specially has a
// default that is right for the rest. The methods in optional.go make it faster or more accurate.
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

// PartialMeans is a family with E[min(X, x)] and E[(X − x)⁺] in closed form.
type PartialMeans interface {
	LimitedMean(x float64) float64
	StopLoss(x float64) float64
	Mean() float64
}

// LayerOf subtracts whichever partial means are the smaller, to lose the fewest digits.
func LayerOf(f PartialMeans, a, b float64) float64 {
	above := f.StopLoss(a)
	switch {
	case math.IsInf(b, 1):
		return max(above, 0)
	case above < f.Mean()/2:
		return max(above-f.StopLoss(b), 0)
	}
	return max(f.LimitedMean(b)-f.LimitedMean(a), 0)
}
