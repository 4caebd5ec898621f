package tilt

import (
	"math"

	"github.com/goruin/ruin/internal/numeric"
	"github.com/goruin/ruin/internal/risk"
)

// RateOf returns the growth of log E e^{t × total} per unit of time, given the LogRoot of the sizes at t:
// the κ with log E e^{−κW} + logRoot = 0. Where the waits' tail is too heavy for a root, it is the least κ at which the left side is negative.
func RateOf(f risk.Flow, logRoot float64) float64 {
	if logRoot == 0 {
		return 0
	}
	if rate, ok := f.PoissonRate(); ok {
		return rate * math.Expm1(logRoot)
	}
	// Jensen's inequality puts κ at or above this.
	jensen := logRoot / f.Waits.Mean()
	if f.Waits.Constant() {
		return jensen
	}
	if logRoot < 0 {
		reach := min(-jensen, f.Waits.MGFLimit())
		if !(reach > 0) {
			return 0
		}
		return -signChange(func(s float64) float64 { return f.Waits.LogMGF(s) + logRoot }, reach, reach)
	}
	if !(logRoot+numeric.Log(f.Waits.CDF(0)) < 0) { // arrivals at one instant already have an infinite mean
		return math.Inf(1)
	}
	guess := max(jensen, logRoot/f.Waits.Above(f.Waits.Survival(0)/2))
	return signChange(func(s float64) float64 { return -f.Waits.LogMGF(-s) - logRoot }, guess, math.Inf(1))
}

// signChange returns the last point of (0, limit] at which f is not positive, for an f that changes sign at most once,
// upwards. It is 0 if there is none. The guess sets only the scale at which the search starts.
func signChange(f func(float64) float64, guess, limit float64) float64 {
	const tiny, huge = 0x1p-1022, math.MaxFloat64
	x := min(max(guess, tiny), limit, huge)
	if f(x) > 0 {
		for factor := 2.0; x > tiny; factor *= 2 {
			lower := x / factor
			if f(lower) <= 0 {
				return numeric.Root(f, lower, x)
			}
			x = lower
		}
		return 0
	}
	for factor := 2.0; x < min(limit, huge); factor *= 2 {
		higher := min(x*factor, limit, huge)
		if f(higher) > 0 {
			return numeric.Root(f, x, higher)
		}
		x = higher
	}
	return limit
}
