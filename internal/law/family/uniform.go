package family

import (
	"math"
	"math/rand/v2"
)

// Uniform is on [0, 1].
type Uniform struct{ Density }

func (Uniform) Mean() float64                  { return 0.5 }
func (Uniform) Variance() float64              { return 1.0 / 12 }
func (Uniform) Skewness() float64              { return 0 }
func (Uniform) CDF(x float64) float64          { return min(x, 1) }
func (Uniform) Survival(x float64) float64     { return max(1-x, 0) }
func (Uniform) Quantile(p float64) float64     { return p }
func (Uniform) MGFLimit() float64              { return inf }
func (Uniform) Max() float64                   { return 1 }
func (Uniform) Rand(random *rand.Rand) float64 { return random.Float64() }

func (u Uniform) Layer(a, b float64) float64 {
	return (min(b, 1) - min(a, 1)) * (u.Survival(a) + u.Survival(b)) / 2
}

// LogMGF is the logarithm of (e^t − 1)/t.
func (Uniform) LogMGF(t float64) float64 {
	size := math.Abs(t)
	if size < 0.1 {
		s := t * t
		return t/2 + s*(1.0/24-s*(1.0/2880-s*(1.0/181440-s/9676800)))
	}
	return max(t, 0) + math.Log(-math.Expm1(-size)/size)
}

func (Uniform) Name() (string, []float64) { return "uniform", nil }
func (Uniform) ClosedMGF()                {}
