package numeric

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

// This file inverts the incomplete gamma and beta functions. Gonum's inverses are wrong for tails below about 1e-8.

// GammaQuantile returns the point below which the gamma law with the given shape and rate 1 has the chance lower, and above which upper.
// The two sum to 1, and the smaller counts as exact.
func GammaQuantile(shape, lower, upper float64) float64 {
	if lower < upper {
		return math.Exp(solveTail(lower, math.Log(shape), func(s float64) (float64, float64) {
			t := IncompleteGamma(shape, math.Exp(s))
			return t.Lower, t.Kernel
		}))
	}
	return math.Exp(-solveTail(upper, -math.Log(shape), func(s float64) (float64, float64) {
		t := IncompleteGamma(shape, math.Exp(-s))
		return t.Upper, t.Kernel
	}))
}

// BetaQuantile returns the point x below which the beta law with the given shapes has the chance lower, and y = 1 − x.
// For an upper tail, swap the shapes and take y.
func BetaQuantile(a, b, lower float64) (x, y float64) {
	start := math.Log(a / b)
	if z := mathext.NormalQuantile(lower); z*z < min(a, b) { // Cornish and Fisher's expansion then saves most of the steps
		start += z*math.Sqrt(1/a+1/b) + (z*z+2)/6*(1/b-1/a)
	}
	logOdds := solveTail(lower, start, func(s float64) (float64, float64) {
		t := IncompleteBeta(a, b, logistic(s), logistic(-s))
		return t.Lower, t.Kernel
	})
	return logistic(logOdds), logistic(-logOdds)
}

func logistic(s float64) float64 { return 1 / (1 + math.Exp(-s)) }

// solveTail returns where a rising tail, given with its slope, reaches the target. It is Newton's method on the tail's logarithm,
// which is concave in the logarithm or the log-odds of the point: after one step it closes in from below.
func solveTail(target, s float64, at func(s float64) (tail, slope float64)) float64 {
	const (
		maxSteps = 200  // far more than are needed, unless the point itself underflows
		settled  = 1e-8 // the last step squares this misfit
	)
	known := s // the latest point whose tail did not underflow
	for range maxSteps {
		tail, slope := at(s)
		if !(tail > 1e-300 && slope > 0) {
			s = (s + known) / 2
			continue
		}
		misfit := math.Log(tail / target)
		if known, s = s, s-misfit*tail/slope; math.Abs(misfit) < settled || math.Abs(s-known) <= 4*lastBit*math.Abs(s) {
			break
		}
	}
	return s
}
