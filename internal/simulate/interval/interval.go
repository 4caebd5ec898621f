// Package interval holds the confidence intervals of the simulator.
package interval

import (
	"math"
	"sort"

	"gonum.org/v1/gonum/mathext"

	"github.com/goruin/ruin/internal/numeric"
	"github.com/goruin/ruin/model"
)

// A Level is a confidence level, strictly between 0 and 1. Its intervals leave equal tails.
type Level float64

func (l Level) tail() float64 { return (1 - float64(l)) / 2 }

// Z returns the half-width of a normal interval, in standard errors.
func (l Level) Z() float64 { return -mathext.NormalQuantile(l.tail()) }

// T is Z for Student's law with the given degrees of freedom.
func (l Level) T(freedom float64) float64 {
	x, y := numeric.BetaQuantile(freedom/2, 0.5, 2*l.tail())
	return math.Sqrt(freedom * y / x)
}

// Estimate returns a confidence interval at this level, finite and widened if need be to hold the value.
func (l Level) Estimate(value, standardError, lower, upper float64, method string) model.Estimate {
	value = min(value, math.MaxFloat64)
	return model.Estimate{
		Value: value, Error: min(standardError, math.MaxFloat64),
		Lower: max(min(lower, value), 0), Upper: min(max(upper, value), math.MaxFloat64),
		Kind: model.ConfidenceInterval, Method: method, Confidence: float64(l),
	}
}

// Proportion returns the share of hits among the trials, with Clopper and Pearson's interval.
func (l Level) Proportion(hits, trials int, method string) model.Estimate {
	k, n := float64(hits), float64(trials)
	return l.Estimate(k/n, StandardError(hits, trials), l.lower(k, n), l.upper(k, n), method)
}

// StandardError is that of a proportion. Where all trials agree it counts half a trial against them, so it is never 0.
func StandardError(hits, trials int) float64 {
	n := float64(trials)
	k := min(max(float64(hits), 0.5), n-0.5)
	return math.Sqrt(k*(n-k)/n) / n
}

func (l Level) lower(hits, trials float64) float64 {
	if hits == 0 {
		return 0
	}
	x, _ := numeric.BetaQuantile(hits, trials-hits+1, l.tail())
	return x
}

func (l Level) upper(hits, trials float64) float64 {
	if hits == trials {
		return 1
	}
	_, y := numeric.BetaQuantile(trials-hits, hits+1, l.tail())
	return y
}

// Weighted returns Fay and Feuer's interval for the mean of n skewed, non-negative terms: quantiles of the gamma law with
// that mean and its variance. The upper end allows for one more term, of the size unseen, and the lower for unseen zeros.
func (l Level) Weighted(mean, variance, unseen, n float64) (lower, upper float64) {
	quantile := func(mean, variance, below, above float64) float64 {
		if variance <= 1e-30*mean*mean {
			return mean
		}
		return variance / mean * numeric.GammaQuantile(mean*mean/variance, below, above)
	}
	lower, unseen = min(quantile(mean, variance, l.tail(), 1-l.tail()), mean*math.Pow(l.tail(), 1/n)), unseen/n
	return lower, quantile(mean+unseen, variance+unseen*unseen, 1-l.tail(), l.tail())
}

// Ranks returns the places, counted from 1 at the largest of n draws, of the point that is exceeded with the given chance,
// and of a distribution-free interval for it. An end that the draws cannot give has the place 0 or n + 1.
func (l Level) Ranks(n int, chance float64) (upper, middle, lower int) {
	trials := float64(n)
	middle = min(int(chance*trials*(1+1e-15)), n-1) + 1
	upper = sort.Search(n, func(k int) bool { return l.upper(float64(k), trials) > chance })
	lower = 1 + sort.Search(n, func(k int) bool { return l.lower(float64(k+1), trials) >= chance })
	return min(upper, middle), middle, max(lower, middle)
}

// LeastDraws returns the fewest draws for which Ranks has an upper end.
func (l Level) LeastDraws(chance float64) float64 {
	return math.Floor(math.Log(l.tail())/math.Log1p(-chance)) + 1
}
