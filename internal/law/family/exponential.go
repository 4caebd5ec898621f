package family

import (
	"math"
	"math/rand/v2"
)

// Exponential has rate 1.
type Exponential struct{ Unbounded }

func (Exponential) Mean() float64                  { return 1 }
func (Exponential) Variance() float64              { return 1 }
func (Exponential) Skewness() float64              { return 2 }
func (Exponential) CDF(x float64) float64          { return -math.Expm1(-x) }
func (Exponential) Survival(x float64) float64     { return math.Exp(-x) }
func (Exponential) LogSurvival(x float64) float64  { return -x }
func (Exponential) Quantile(p float64) float64     { return -math.Log1p(-p) }
func (Exponential) Layer(a, b float64) float64     { return -math.Exp(-a) * math.Expm1(a-b) }
func (Exponential) LogMGF(t float64) float64       { return -math.Log1p(-min(t, 1)) }
func (Exponential) MGFLimit() float64              { return 1 }
func (Exponential) Rand(random *rand.Rand) float64 { return random.ExpFloat64() }

func (e Exponential) Beyond(x float64) (Family, float64, float64) { return e, x, 1 }

func (Exponential) Name() (string, []float64) { return "exponential", nil }
func (Exponential) ClosedMGF()                {}
func (Exponential) FailureRateFalls() bool    { return true }

func (e Exponential) LogOvershoot(t, _ float64) float64 { return e.LogMGF(t) }
