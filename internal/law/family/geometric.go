package family

import (
	"math"
	"math/rand/v2"

	"github.com/goruin/ruin/internal/numeric/laplace"
)

// Geometric has mass P(1 − P)^k at k = 0, 1, …, with 0 < P < 1.
type Geometric struct {
	Counting
	P float64
}

func (g Geometric) Mean() float64                 { return (1 - g.P) / g.P }
func (g Geometric) Variance() float64             { return g.Mean() / g.P }
func (g Geometric) Skewness() float64             { return (2 - g.P) / math.Sqrt(1-g.P) }
func (g Geometric) CDF(x float64) float64         { return -math.Expm1(g.LogSurvival(x)) }
func (g Geometric) Survival(x float64) float64    { return math.Exp(g.LogSurvival(x)) }
func (g Geometric) LogSurvival(x float64) float64 { return -(math.Floor(x) + 1) * g.MGFLimit() }
func (g Geometric) MGFLimit() float64             { return -math.Log1p(-g.P) }
func (g Geometric) Rand(random *rand.Rand) float64 {
	return math.Floor(random.ExpFloat64() / g.MGFLimit())
}

func (g Geometric) LogMGF(t float64) float64 {
	if t >= g.MGFLimit() {
		return inf
	}
	return -math.Log1p(-min(g.Mean()*math.Expm1(t), 1))
}

func (g Geometric) Generating(z laplace.Values) laplace.Values {
	return powerOfLinear(z, -g.Mean(), -1)
}

func (g Geometric) Layer(a, b float64) float64 {
	return stepLayer(g, a, b, func(from, to float64) float64 {
		return -g.Survival(from) * math.Expm1((from-to)*g.MGFLimit()) / g.P
	})
}

func (g Geometric) Beyond(x float64) (Family, float64, float64) { return g, math.Floor(x) + 1, 1 }

// stepLayer integrates a survival function that steps at whole numbers, given its sum over whole from ≤ k < to.
func stepLayer(f Family, a, b float64, sum func(from, to float64) float64) float64 {
	from, to := math.Ceil(a), math.Floor(b)
	if from > to {
		return (b - a) * f.Survival(a)
	}
	total := (from - a) * f.Survival(a)
	if to < b {
		total += (b - to) * f.Survival(b)
	}
	if from < to {
		total += sum(from, to)
	}
	return total
}

func (g Geometric) Name() (string, []float64) { return "geometric", []float64{g.P} }
func (Geometric) ClosedMGF()                  {}

func (g Geometric) LogOvershoot(t, step float64) float64 { return t*step + g.LogMGF(t) }
