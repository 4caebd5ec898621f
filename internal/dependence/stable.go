package dependence

import (
	"math"

	"github.com/goruin/ruin/internal/numeric"
)

// LogStable returns the logarithm of Gumbel's frailty, whose Laplace transform is exp(−s^(1/θ)).
// It is Kanter's formula, at a uniform draw from (0, 1] and the logarithm of an exponential one.
func LogStable(theta, uniform, logExponential float64) float64 {
	return zolotarev(theta, math.Pi*uniform) - (theta-1)*logExponential
}

// zolotarev returns the part of Kanter's formula that depends on the angle. It takes what the angle lacks of π, and falls as that grows.
func zolotarev(theta, lack float64) float64 {
	if theta == 1 {
		return 0
	}
	index, rest := 1/theta, (theta-1)/theta
	angle := math.Pi - lack
	if angle < 1e-8 { // each sine is then its argument
		return math.Log(index) + (theta-1)*math.Log(rest)
	}
	// A sine is taken at the smaller of an angle and its supplement, which keeps its digits.
	first := math.Sin(min(index*angle, rest*math.Pi+index*lack))
	return math.Log(first) + (theta-1)*math.Log(math.Sin(rest*angle)) - theta*math.Log(math.Sin(min(angle, lack)))
}

// logStableDensity returns the density of LogStable at y, for a θ above 1. Given the angle it is a Gumbel density of scale θ − 1.
func logStableDensity(theta, y float64) float64 {
	scale := theta - 1
	// The angle's lack is π e^−s, and the standardised variable t rises with s.
	t := func(s float64) float64 { return (zolotarev(theta, math.Pi*math.Exp(-s)) - y) / scale }
	const farthest = 100 // e^−s is then far below any weight that is kept
	var points []float64
	for _, level := range []float64{-30, -8, -2, 1, 3.7} { // the density of t is below 1e-13 outside these
		s := 0.0
		if t(0) < level {
			s = numeric.Root(func(s float64) float64 { return t(s) - level }, 0, farthest)
		}
		points = append(points, s)
	}
	sum := 0.0
	numeric.Subdivide(func(s float64) float64 {
		at := t(s)
		return math.Exp(at - math.Exp(at) - s)
	}, points, numeric.Accuracy{Relative: 1e-10 + 1e-14/scale}, func(_, _, integral float64) { sum += integral })
	return sum / scale
}
