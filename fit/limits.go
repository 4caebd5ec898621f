package fit

import (
	"math"

	"github.com/goruin/ruin/internal/numeric"
)

// A limit is a set of laws that a family comes ever closer to, and does not hold.
// If one of them is more likely than the family's highest peak, then the likelihood has no maximum.
type limit struct {
	why       *noMaximum
	dimension int
	at        func(t []float64, s *sample) candidate // it has only the two functions
}

var (
	toExponential = &noMaximum{"the tail is too light, and the law tends to an exponential", "fit Exponential or Gamma"}
	toParetoI     = &noMaximum{"the law tends to a single-parameter Pareto", "fit ParetoI, with a Threshold on each loss"}
	toWeibull     = &noMaximum{"the law tends to a Weibull", "fit Weibull"}
	toUniform     = &noMaximum{"the losses end too abruptly, and the law tends to a uniform", "fit Weibull, or use more losses"}
	toZeroShape   = &noMaximum{"the tail is too heavy, and Shape tends to 0", "fit LogNormal or Pareto"}

	exponentialLimit = limit{toExponential, 1, exponential}
	weibullLimit     = limit{toWeibull, 2, weibull}
	uniformLimit     = limit{toUniform, 1, uniform}
	zeroShapeLimit   = limit{toZeroShape, 1, zeroShapeGamma}
	// A law whose scale falls far below every threshold is a power law where it is seen. Without thresholds its likelihood is 0.
	powerLimit = limit{toParetoI, 1, paretoI}
	// A Burr law can also become a power law that starts at any amount. The best start is the least uncensored loss.
	sharpStartLimit = limit{toParetoI, 1, func(t []float64, s *sample) candidate { return powerFrom(s.leastExact, t[0]) }}
)

// powerFrom has the functions of a single-parameter Pareto law that starts at the given y.
func powerFrom(start, logShape float64) candidate {
	shape := math.Exp(logShape)
	return candidate{
		logDensity:  func(y float64) float64 { return logShape - shape*(y-start) },
		logSurvival: func(y float64) float64 { return -shape * max(y-start, 0) },
	}
}

// uniform runs from 0 to (1 + (t − 1)²) times the largest loss, so that an end at that very loss is a smooth peak in t.
func uniform(t []float64, s *sample) candidate {
	end := s.top + math.Log1p((t[0]-1)*(t[0]-1))
	return candidate{
		logDensity:  func(y float64) float64 { return y - end },
		logSurvival: func(y float64) float64 { return math.Log(-math.Expm1(y - end)) },
	}
}

// zeroShapeGamma has a density in proportion to exp(−rate × x)/x, which is a law only above a threshold.
func zeroShapeGamma(t []float64, s *sample) candidate {
	const shape = 1e-9 // as good as 0
	if s.leastThreshold == 0 {
		return paretoI(t, s) // impossible too, and much cheaper to find so
	}
	return candidate{
		logDensity:  func(y float64) float64 { return math.Log(shape) + shape*(y+t[0]) - math.Exp(y+t[0]) },
		logSurvival: func(y float64) float64 { return numeric.LogUpperGamma(shape, math.Exp(y+t[0])) },
	}
}
