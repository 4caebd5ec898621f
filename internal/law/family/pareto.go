package family

import (
	"math"
	"math/rand/v2"
)

// Pareto has survival function (1 + x)^−Shape.
type Pareto struct {
	Unbounded
	Shape float64
}

func (p Pareto) Mean() float64                  { return 1 / max(p.Shape-1, 0) }
func (p Pareto) Variance() float64              { return p.Mean() * p.Mean() * p.Shape / max(p.Shape-2, 0) }
func (p Pareto) CDF(x float64) float64          { return -math.Expm1(p.LogSurvival(x)) }
func (p Pareto) Survival(x float64) float64     { return math.Exp(p.LogSurvival(x)) }
func (p Pareto) LogSurvival(x float64) float64  { return -p.Shape * math.Log1p(x) }
func (p Pareto) Quantile(q float64) float64     { return math.Expm1(-math.Log1p(-q) / p.Shape) }
func (p Pareto) LogMGF(t float64) float64       { return LogMGFByQuadrature(p, t) }
func (Pareto) MGFLimit() float64                { return 0 }
func (p Pareto) Rand(random *rand.Rand) float64 { return math.Expm1(random.ExpFloat64() / p.Shape) }

func (p Pareto) Skewness() float64 {
	if p.Shape <= 3 {
		return inf
	}
	return 2 * (p.Shape + 1) / (p.Shape - 3) * math.Sqrt(1-2/p.Shape)
}

func (p Pareto) Layer(a, b float64) float64 {
	const steep = 1e3 // a power that would show the rounding of 1 + a
	if p.Shape > steep {
		return p.Survival(a) * (1 + a) * powerIntegral(1-p.Shape, 1, (b-a)/(1+a))
	}
	return powerIntegral(1-p.Shape, 1+a, b-a)
}

func (p Pareto) Beyond(x float64) (Family, float64, float64) { return p, x, 1 + x }

// powerIntegral integrates x^{power−1} from start over the given width, without cancellation.
func powerIntegral(power, start, width float64) float64 {
	logRatio := math.Log1p(width / start)
	if power == 0 {
		return logRatio
	}
	return math.Pow(start, power) * math.Expm1(power*logRatio) / power
}

func (p Pareto) TailIndex() float64 { return p.Shape }

func (p Pareto) Name() (string, []float64) { return "pareto", []float64{p.Shape} }
