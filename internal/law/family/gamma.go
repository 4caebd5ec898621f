package family

import (
	"math"
	"math/rand/v2"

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
func (g Gamma) Skewness() float64          { return 2 / math.Sqrt(g.Shape) }
func (g Gamma) CDF(x float64) float64      { return numeric.IncompleteGamma(g.Shape, x).Lower }
func (g Gamma) Survival(x float64) float64 { return numeric.IncompleteGamma(g.Shape, x).Upper }
func (g Gamma) Layer(a, b float64) float64 { return LayerOf(g, a, b) }
func (g Gamma) LogMGF(t float64) float64   { return g.Shape * Exponential{}.LogMGF(t) }
func (Gamma) MGFLimit() float64            { return 1 }

func (g Gamma) LogSurvival(x float64) float64 { return numeric.LogUpperGamma(g.Shape, x) }

// flooredLogMGF returns log E e^{t(X − floor)⁺} near the end of the domain, where quadrature is slow. Tilting a gamma law gives another.
func (g Gamma) flooredLogMGF(floor, t float64) float64 {
	tilted := g.LogMGF(t) - t*floor + g.LogSurvival((1-t)*floor)
	return numeric.LogAdd(0, tilted+math.Log(-math.Expm1(min(g.LogSurvival(floor)-tilted, 0))))
}

func (g Gamma) LimitedMean(x float64) float64 {
	return g.Shape*numeric.IncompleteGamma(g.Shape+1, x).Lower + x*g.Survival(x)
}

func (g Gamma) StopLoss(x float64) float64 {
	tails := numeric.IncompleteGamma(g.Shape, x)
	return (g.Shape-x)*tails.Upper + tails.Kernel
}

func (g Gamma) Rand(random *rand.Rand) float64 {
	return distuv.Gamma{Alpha: g.Shape, Beta: 1, Src: random}.Rand()
}

func (g Gamma) Name() (string, []float64) { return "gamma", []float64{g.Shape} }
func (Gamma) ClosedMGF()                  {}
func (g Gamma) FailureRateFalls() bool    { return g.Shape <= 1 }

// LogOvershoot uses that the overshoot rises from the law itself, or falls towards an exponential.
func (g Gamma) LogOvershoot(t, _ float64) float64 { return min(g.Shape, 1) * Exponential{}.LogMGF(t) }
