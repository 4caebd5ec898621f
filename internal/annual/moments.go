package annual

import (
	"math"
	"math/cmplx"

	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/numeric/laplace"
)

// This file finds moments as derivatives of the transform at 0, in ways that subtract no nearly equal values.

// MeanBorne returns E g(T), from the imaginary part of its transform a tiny imaginary step from 0.
func (n Net) MeanBorne() float64 {
	step := 1e-20 / n.Limit
	return imag(n.sums().logTransform([]point{{s: complex(0, step)}})[0]) / step
}

// CentralMoment returns the second or the third about the given mean, in a unit of money. It must be finite.
//
// It is Cauchy's integral round a circle. A heavy tail has no transform there, so each kind of claim stands in by
// the Taylor polynomial of its own, which has the same moments up to that order.
func (n Net) CentralMoment(order int, mean, unit float64) float64 {
	below, above := taylor(n.Below, order), taylor(n.Above, order)
	centred := func(at ...complex128) []complex128 {
		points := make([]point, len(at))
		for k, s := range at {
			points[k] = point{s, below(s), laplace.Scale(n.within, s), above(s)}
		}
		logs := n.sums().logTransform(points)
		for k, s := range at {
			logs[k] -= laplace.Scale(mean, s)
		}
		return logs
	}
	// Within twice the radius the centred transform stays near 1, so each further term of its series is at most half of the one before.
	const nodes, widest, slight = 48, 1 << 24, 0.25
	radius := widest / mean
	for radius > 0 && !(math.Abs(real(centred(complex(2*radius, 0))[0])) < slight && math.Abs(real(centred(complex(-2*radius, 0))[0])) < slight) {
		radius /= 2
	}
	circle := make([]complex128, nodes)
	for k := range circle {
		circle[k] = cmplx.Rect(radius, 2*math.Pi*float64(k)/nodes)
	}
	sum := 0.0
	for k, logValue := range centred(circle...) {
		sum += real(laplace.Expm1(logValue) * cmplx.Rect(1, -2*math.Pi*float64(k*order)/nodes))
	}
	return math.Gamma(float64(order+1)) * sum / nodes / math.Pow(radius*unit, float64(order))
}

// taylor returns the logarithm of the Taylor polynomial of a law's transform.
func taylor(l *law.Law, order int) func(s complex128) complex128 {
	mean := l.Mean()
	if mean == 0 {
		return func(complex128) complex128 { return 0 }
	}
	// The moments are in units of the mean.
	variance := l.Variance() / mean / mean
	second, third := complex((1+variance)/2, 0), 0i
	if order > 2 {
		third = complex((1+3*variance+l.ThirdMoment(mean))/6, 0)
	}
	return func(s complex128) complex128 {
		z := laplace.Scale(mean, s)
		return laplace.Log1p(z * (1 + z*(second+z*third)))
	}
}
