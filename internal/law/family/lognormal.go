package family

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mathext"

	"github.com/goruin/ruin/internal/numeric"
)

// LogNormal has median 1.
type LogNormal struct {
	Unbounded
	Sigma float64
}

func (l LogNormal) Mean() float64              { return math.Exp(l.Sigma * l.Sigma / 2) }
func (l LogNormal) CDF(x float64) float64      { return numeric.NormalTail(-math.Log(x) / l.Sigma) }
func (l LogNormal) Survival(x float64) float64 { return numeric.NormalTail(math.Log(x) / l.Sigma) }
func (l LogNormal) Quantile(p float64) float64 { return math.Exp(l.Sigma * mathext.NormalQuantile(p)) }
func (l LogNormal) Layer(a, b float64) float64 { return LayerOf(l, a, b) }
func (l LogNormal) LogMGF(t float64) float64   { return LogMGFByQuadrature(l, t) }
func (LogNormal) MGFLimit() float64            { return 0 }

func (l LogNormal) Variance() float64 {
	return math.Expm1(l.Sigma*l.Sigma) * math.Exp(l.Sigma*l.Sigma)
}

func (l LogNormal) Skewness() float64 {
	variation := math.Sqrt(math.Expm1(l.Sigma * l.Sigma))
	return variation * (3 + variation*variation)
}

func (l LogNormal) LimitedMean(x float64) float64 {
	return l.Mean()*numeric.NormalTail(l.Sigma-math.Log(x)/l.Sigma) + x*l.Survival(x)
}

func (l LogNormal) StopLoss(x float64) float64 {
	return l.Mean()*numeric.NormalTail(math.Log(x)/l.Sigma-l.Sigma) - x*l.Survival(x)
}

func (l LogNormal) Rand(random *rand.Rand) float64 { return math.Exp(l.Sigma * random.NormFloat64()) }

func (LogNormal) TailIndex() float64 { return inf }

func (l LogNormal) Name() (string, []float64) { return "lognormal", []float64{l.Sigma} }
