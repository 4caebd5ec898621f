package family

import (
	"math/rand/v2"

	"github.com/goruin/ruin/internal/numeric"
	"github.com/goruin/ruin/internal/numeric/laplace"
)

// This file lists the methods that a family may have beyond those of Family.

// A Named family is known in a job's fingerprint by its name and parameters, which must never change.
// Any other is known by some of its quantiles.
type Named interface {
	Name() (name string, parameters []float64)
}

// A logTail family knows its survival function where a float64 would underflow.
type logTail interface{ LogSurvival(x float64) float64 }

// An Invertible family has a direct quantile function, for 0 < p < 1.
type Invertible interface{ Quantile(p float64) float64 }

// A tailInverter has its own Invert.
type tailInverter interface{ Invert(tail float64) float64 }

// A Drawable family has a better way to draw than inversion.
type Drawable interface {
	Rand(random *rand.Rand) float64
}

// A Costly family takes more than one random variate for a draw. DrawCost returns roughly how many more.
type Costly interface{ DrawCost() float64 }

// A Skewed family has its skewness in closed form, where its variance is finite.
type Skewed interface{ Skewness() float64 }

// A Tiltable family is still of its kind when its mass at each x is weighted by e^{tx}, for a t within its domain.
type Tiltable interface{ Tilted(t float64) Family }

// A PowerTail family has no exponential moment, and knows the order at which its moments end.
type PowerTail interface{ TailIndex() float64 }

// A Generating family lies on a lattice and has E z^X in closed form, or is a total.
type Generating interface {
	// Generating returns E z^X at each z, of which the first has the greatest modulus. It is +Inf outside the domain.
	Generating(z laplace.Values) laplace.Values
}

// A ClosedUnderExcess family has a like family as its excess over any point.
type ClosedUnderExcess interface {
	// Beyond returns the law of X given X > x, as start + factor × a draw from a family.
	Beyond(x float64) (f Family, start, factor float64)
}

// An Overshooting family bounds log E[e^{t(X − z)} | X > z] from below, over all levels z.
// A positive step says that X and z both lie on that lattice.
type Overshooting interface {
	LogOvershoot(t, step float64) float64
}

// A FallingRate family knows whether its failure rate never rises.
type FallingRate interface{ FailureRateFalls() bool }

// A ClosedMGF family finds LogMGF without quadrature.
type ClosedMGF interface{ ClosedMGF() }

// A SlowTail family takes far longer to read in its tail than to give its moments.
type SlowTail interface{ SlowTail() }

// A Started family knows a point below which it is negligible.
type Started interface{ Start() float64 }

type (
	// Atomless is satisfied by a family that embeds Density.
	Atomless interface{ atomless() }
	// Analytic is satisfied by one that embeds Unbounded.
	Analytic interface{ analytic() }
)

// LogSurvival returns log P(X > x).
func LogSurvival(f Family, x float64) float64 {
	if tail, ok := f.(logTail); ok {
		return tail.LogSurvival(x)
	}
	return numeric.Log(f.Survival(x))
}

// Invert returns the least point that is exceeded with a chance below tail, for 0 < tail ≤ 1.
func Invert(f Family, tail float64) float64 {
	switch f := f.(type) {
	case Invertible:
		return f.Quantile(1 - tail)
	case tailInverter:
		return f.Invert(tail)
	}
	return numeric.Least(func(x float64) bool { return f.Survival(x) < tail }, 0, min(f.Max(), 1e300))
}
