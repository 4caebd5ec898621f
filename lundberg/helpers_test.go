package lundberg_test

import (
	"math"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/markov"
	"github.com/goruin/ruin/model"
)

var (
	must        = testkit.Must[float64]
	exponential = dist.Exponential{Rate: 1}
)

// paperC is the example of paper C.
func paperC(interest model.Amounts, early bool) model.Periodic {
	return model.Periodic{
		Premium:  markov.Chain{Values: []float64{2, 4}, P: [][]float64{{0.4, 0.6}, {0.35, 0.65}}},
		Claims:   markov.Chain{Values: []float64{1, 3}, P: [][]float64{{0.45, 0.55}, {0.5, 0.5}}},
		Interest: interest, PremiumEarnsInterest: early,
	}
}

// classical has one claim per unit of time.
func classical(premiumRate float64, claims model.Amounts) model.Continuous {
	return model.Continuous{PremiumRate: premiumRate, Claims: model.Poisson(1, claims)}
}

func periodic(premium float64, claims model.Amounts) model.Periodic {
	return model.Periodic{Premium: constant(premium), Claims: claims}
}

func constant(value float64) dist.Law { return dist.Constant{Value: value} }

// coin is high with the given chance, and otherwise low.
func coin(low, high, chance float64) dist.Finite {
	return dist.Finite{Values: []float64{low, high}, Probs: []float64{1 - chance, chance}}
}

// respite is a chain in which a claim of 3 is always followed by one of 0.
var respite = markov.Chain{Values: []float64{0, 3}, P: [][]float64{{0.5, 0.5}, {1, 0}}}

// inverseGaussian has mean 1 and shape 1. Its moment generating function ends at 1/2, with the value e.
type inverseGaussian struct{}

func (inverseGaussian) Survival(x float64) float64 {
	if x <= 0 {
		return 1
	}
	return max(math.Erfc((x-1)/math.Sqrt(2*x))-math.Exp(2)*math.Erfc((x+1)/math.Sqrt(2*x)), 0) / 2
}

func (inverseGaussian) MGF(t float64) float64 {
	if t > 0.5 {
		return math.Inf(1)
	}
	return math.Exp(1 - math.Sqrt(1-2*t))
}
