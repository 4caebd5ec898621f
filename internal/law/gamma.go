package law

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/goruin/ruin/internal/numeric"
)

// Gamma has rate 1.
type Gamma struct {
	Unbounded
	Shape float64
}

func (g Gamma) Mean() float64              { return g.Shape }
func (g Gamma) Variance() float64          { return g.Shape }
func (g Gamma) CDF(x float64) float64      { return lowerGamma(g.Shape, x) }
func (g Gamma) Survival(x float64) float64 { return upperGamma(g.Shape, x) }
func (g Gamma) Layer(a, b float64) float64 { return layerOf(g, a, b) }
func (g Gamma) LogMGF(t float64) float64   { return g.Shape * Exponential{}.LogMGF(t) }
func (Gamma) MGFLimit() float64            { return 1 }

func (g Gamma) LogSurvival(x float64) float64 {
	if s := g.Survival(x); s > 1e-290 || x <= g.Shape {
		return math.Log(s)
	}
	// Γ(a, x) = x^{a−1} e^{−x} (1 + (a−1)/x + (a−1)(a−2)/x² + …)
	sum, term := 1.0, 1.0
	for k := 1.0; math.Abs(term) > 1e-17 && k < 500; k++ {
		term *= (g.Shape - k) / x
		sum += term
	}
	logGamma, _ := math.Lgamma(g.Shape)
	return (g.Shape-1)*math.Log(x) - x - logGamma + math.Log(sum)
}

// flooredLogMGF returns log E e^{t(X − floor)⁺} near the end of the domain, where quadrature is slow. Tilting a gamma law gives another.
func (g Gamma) flooredLogMGF(floor, t float64) float64 {
	tilted := g.LogMGF(t) - t*floor + g.LogSurvival((1-t)*floor)
	return numeric.LogAdd(0, tilted+math.Log(-math.Expm1(min(g.LogSurvival(floor)-tilted, 0))))
}

func (g Gamma) limitedMean(x float64) float64 {
	return g.Shape*lowerGamma(g.Shape+1, x) + x*g.Survival(x)
}

func (g Gamma) stopLoss(x float64) float64 {
	return g.Shape*upperGamma(g.Shape+1, x) - x*g.Survival(x)
}

func (g Gamma) Rand(random *rand.Rand) float64 {
	return distuv.Gamma{Alpha: g.Shape, Beta: 1, Src: random}.Rand()
}

// lowerGamma and upperGamma are the regularised incomplete gamma functions.
func lowerGamma(shape, x float64) float64 {
	if x > shape {
		return 1 - upperGamma(shape, x)
	}
	return mathext.GammaIncReg(shape, x)
}

func upperGamma(shape, x float64) float64 {
	if x > 4*shape+2000 { // long underflowed, and gonum's continued fraction overflows for huge x
		return 0
	}
	return mathext.GammaIncRegComp(shape, x)
}
