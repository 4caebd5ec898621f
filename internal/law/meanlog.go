package law

import (
	"math"
	"slices"

	"github.com/goruin/ruin/internal/numeric"
)

// MeanLog returns E log X. It is −Inf if the law can be 0.
func (l *Law) MeanLog() float64 {
	if l.CDF(0) > 0 {
		return -inf
	}
	mean := 0.0
	for _, atom := range l.Atoms {
		mean += atom.Prob * math.Log(atom.Value)
	}
	for _, p := range l.Parts {
		// By parts, on either side of the median. Beyond these tails too little is left to show.
		alone := New(nil, []Part{p})
		centre := math.Log(alone.Quantile(0.5))
		below, above := []float64{centre}, []float64{centre}
		for _, tail := range []float64{0.1, 1e-3, 1e-6, 1e-11, 1e-18} {
			below = append(below, math.Log(max(alone.Quantile(tail), math.SmallestNonzeroFloat64)))
			above = append(above, math.Log(min(alone.Above(tail), math.MaxFloat64)))
		}
		slices.Reverse(below)
		mean += p.Weight * (centre +
			numeric.Integrate(func(t float64) float64 { return alone.Survival(math.Exp(t)) }, above...) -
			numeric.Integrate(func(t float64) float64 { return alone.CDF(math.Exp(t)) }, below...))
	}
	return mean
}
