package family

import (
	"math"
	"math/rand/v2"

	"github.com/goruin/ruin/internal/numeric"
)

// Beta has a density proportional to x^(A−1) (1 − x)^(B−1) on [0, 1].
type Beta struct {
	Density
	A, B float64
}

func (b Beta) Mean() float64                  { return b.A / (b.A + b.B) }
func (b Beta) Variance() float64              { return b.Mean() * b.B / (b.A + b.B) / (b.A + b.B + 1) }
func (b Beta) CDF(x float64) float64          { return b.tails(x).Lower }
func (b Beta) Survival(x float64) float64     { return b.tails(x).Upper }
func (b Beta) Layer(from, to float64) float64 { return LayerOf(b, min(from, 1), min(to, 1)) }
func (b Beta) LogMGF(t float64) float64       { return LogMGFByQuadrature(b, t) }
func (Beta) MGFLimit() float64                { return inf }
func (Beta) Max() float64                     { return 1 }

func (b Beta) Skewness() float64 {
	return 2 * (b.B - b.A) / (b.A + b.B + 2) * math.Sqrt((b.A+b.B+1)/(b.A*b.B))
}

func (b Beta) tails(x float64) numeric.Tails {
	switch {
	case x >= 1:
		return numeric.Tails{Lower: 1}
	case b.A == 1: // a generalised Pareto law, which has a plain formula
		logUpper := b.LogSurvival(x)
		return numeric.Tails{Lower: -math.Expm1(logUpper), Upper: math.Exp(logUpper), Kernel: b.B * x * math.Exp(logUpper)}
	}
	return numeric.IncompleteBeta(b.A, b.B, x, 1-x)
}

func (b Beta) LogSurvival(x float64) float64 {
	if b.A == 1 {
		return b.B * math.Log1p(-min(x, 1))
	}
	return numeric.Log(b.Survival(x))
}

func (b Beta) LimitedMean(x float64) float64 {
	return b.Mean()*Beta{A: b.A + 1, B: b.B}.CDF(x) + x*b.Survival(x)
}

// StopLoss measures x from the mean or from 1, whichever is the nearer, so that the fewest digits cancel.
func (b Beta) StopLoss(x float64) float64 {
	tails := b.tails(x)
	if x-b.Mean() < 1-x {
		return (b.Mean()-x)*tails.Upper + tails.Kernel/(b.A+b.B)
	}
	return (1-x)*tails.Upper - b.B/(b.A+b.B)*Beta{A: b.A, B: b.B + 1}.Survival(x)
}

// Rand returns one gamma draw's share of the sum of two. It takes their logarithms, since those of small shapes underflow.
func (b Beta) Rand(random *rand.Rand) float64 {
	logGamma := func(shape float64) float64 {
		return math.Log(Gamma{Shape: shape + 1}.Rand(random)) - random.ExpFloat64()/shape
	}
	return 1 / (1 + math.Exp(logGamma(b.B)-logGamma(b.A)))
}

func (b Beta) Name() (string, []float64) { return "beta", []float64{b.A, b.B} }
