package family

import (
	"math"
	"math/rand/v2"

	"github.com/goruin/ruin/internal/numeric"
)

// InverseGaussian has mean 1 and variance 1/Shape.
//
// With r = √(Shape/x), the normal density φ and Mills's ratio R, its survival function is φ(rx − r) (R(rx − r) − R(rx + r)),
// and its stop-loss premium is the same with −R′/r for R.
type InverseGaussian struct {
	Unbounded
	Shape float64
}

func (InverseGaussian) Mean() float64                { return 1 }
func (g InverseGaussian) Variance() float64          { return 1 / g.Shape }
func (g InverseGaussian) Skewness() float64          { return 3 / math.Sqrt(g.Shape) }
func (g InverseGaussian) Survival(x float64) float64 { return math.Exp(g.LogSurvival(x)) }
func (g InverseGaussian) Layer(a, b float64) float64 { return LayerOf(g, a, b) }
func (g InverseGaussian) MGFLimit() float64          { return g.Shape / 2 }

// LogMGF is still finite at the end of its domain.
func (g InverseGaussian) LogMGF(t float64) float64 {
	if t > g.MGFLimit() {
		return inf
	}
	root := math.Sqrt(g.MGFLimit())
	return t / (root + math.Sqrt(g.MGFLimit()-t)) * 2 * root
}

// scores returns r, rx − r and rx + r.
func (g InverseGaussian) scores(x float64) (r, low, high float64) {
	r = math.Sqrt(g.Shape) / math.Sqrt(x)
	return r, r * (x - 1), r * (x + 1)
}

func (g InverseGaussian) CDF(x float64) float64 {
	_, low, high := g.scores(x)
	return min(numeric.NormalTail(-low)+math.Exp(logNormalDensity(low))*mills(0, high), 1)
}

func (g InverseGaussian) LogSurvival(x float64) float64 {
	r, low, _ := g.scores(x)
	if low < -1 { // where Mills's ratio may overflow, and the tail is over a half
		return math.Log1p(-g.CDF(x))
	}
	return logNormalDensity(low) + numeric.Log(millsFall(0, low, 2*r))
}

// LimitedMean uses that E[X; X ≤ x] = P(X > 1/x).
func (g InverseGaussian) LimitedMean(x float64) float64 {
	return g.Survival(min(1/x, math.MaxFloat64)) + x*g.Survival(x)
}

func (g InverseGaussian) StopLoss(x float64) float64 {
	r, low, high := g.scores(x)
	density := math.Exp(logNormalDensity(low))
	if x < 1 {
		return (1-x)*numeric.NormalTail(low) + (1+x)*density*mills(0, high)
	}
	return density * (millsFall(1, low, 2*r) / r)
}

func (g InverseGaussian) Rand(random *rand.Rand) float64 {
	return g.Draw(random.NormFloat64(), random.Float64())
}

// Draw turns a normal and a uniform draw into one of this law, by the method of Michael, Schucany and Haas: Shape (X − 1)²/X is the
// square of the first, and the second picks one of the two roots.
func (g InverseGaussian) Draw(normal, uniform float64) float64 {
	half := normal * normal / (2 * g.Shape)
	larger := 1 + half + math.Sqrt(half*(half+2))
	if uniform*(1+larger) <= larger {
		return 1 / larger
	}
	return larger
}

func logNormalDensity(z float64) float64 { return -(z*z + math.Log(2*math.Pi)) / 2 }

// mills returns the size of a derivative, of order 0, 1 or 2, of Mills's ratio: the normal tail over the normal density.
func mills(order int, z float64) float64 {
	const far = 3 // beyond which the differences below would lose over two digits
	if z < far {
		ratio := numeric.NormalTail(z) * math.Exp(-logNormalDensity(z))
		slope := 1 - z*ratio
		return [...]float64{ratio, slope, ratio - z*slope}[order]
	}
	// The ratio is Laplace's fraction 1/(z + 1/(z + 2/(z + …))), and each derivative multiplies it by the next remainder.
	remainder, product := 0.0, 1.0
	for k := 16 + int(500/(z*z)); k >= 0; k-- { // n terms leave an error near e^{−2z√n}
		if remainder = float64(max(k, 1)) / (z + remainder); k <= order {
			product *= remainder
		}
	}
	return product
}

// millsFall returns how far mills falls from z over the given width. It integrates the next derivative where a difference would cancel.
func millsFall(order int, z, width float64) float64 {
	const narrow = 1.0 / 32 // of the distance over which it changes
	if width > narrow*max(z, 1) {
		return mills(order, z) - mills(order, z+width)
	}
	return numeric.Gauss(func(t float64) float64 { return mills(order+1, z+t) }, 0, width)
}

func (g InverseGaussian) Name() (string, []float64) { return "inverse Gaussian", []float64{g.Shape} }
