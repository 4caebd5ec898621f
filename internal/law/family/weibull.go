package family

import (
	"math"
	"math/rand/v2"

	"github.com/goruin/ruin/internal/numeric"
)

// Weibull has scale 1. Shape is not 1: that is Exponential.
type Weibull struct {
	Unbounded
	Shape float64
}

func (w Weibull) Mean() float64                  { return math.Gamma(1 + 1/w.Shape) }
func (w Weibull) CDF(x float64) float64          { return -math.Expm1(w.LogSurvival(x)) }
func (w Weibull) Survival(x float64) float64     { return math.Exp(w.LogSurvival(x)) }
func (w Weibull) LogSurvival(x float64) float64  { return -math.Pow(x, w.Shape) }
func (w Weibull) Quantile(p float64) float64     { return math.Pow(-math.Log1p(-p), 1/w.Shape) }
func (w Weibull) Layer(a, b float64) float64     { return LayerOf(w, a, b) }
func (w Weibull) LogMGF(t float64) float64       { return LogMGFByQuadrature(w, t) }
func (w Weibull) Rand(random *rand.Rand) float64 { return math.Pow(random.ExpFloat64(), 1/w.Shape) }

func (w Weibull) Variance() float64 {
	second, _ := math.Lgamma(1 + 2/w.Shape)
	first, _ := math.Lgamma(1 + 1/w.Shape)
	return math.Exp(2*first) * math.Expm1(max(second-2*first, 0))
}

func (w Weibull) MGFLimit() float64 {
	if w.Shape > 1 {
		return inf
	}
	return 0
}

func (w Weibull) LimitedMean(x float64) float64 {
	if power := math.Pow(x, w.Shape); power > 1e-17 {
		return w.Mean() * numeric.IncompleteGamma(1/w.Shape, power).Lower
	}
	return x
}

func (w Weibull) StopLoss(x float64) float64 {
	if power := math.Pow(x, w.Shape); power > 1e-17 {
		return w.Mean() * numeric.IncompleteGamma(1/w.Shape, power).Upper
	}
	return w.Mean() - x
}

func (Weibull) TailIndex() float64 { return inf }

func (w Weibull) Name() (string, []float64) { return "weibull", []float64{w.Shape} }
