package family

import (
	"math"
	"math/rand/v2"

	"github.com/goruin/ruin/internal/numeric"
	"github.com/goruin/ruin/internal/numeric/laplace"
)

// NegativeBinomial is Poisson with a rate that is Scale times a gamma draw of the given Shape. Both are positive.
type NegativeBinomial struct {
	Counting
	Shape, Scale float64
}

func (n NegativeBinomial) Mean() float64     { return n.Shape * n.Scale }
func (n NegativeBinomial) Variance() float64 { return n.Mean() * (1 + n.Scale) }
func (n NegativeBinomial) Skewness() float64 { return (1 + 2*n.Scale) / math.Sqrt(n.Variance()) }
func (n NegativeBinomial) MGFLimit() float64 { return math.Log1p(1 / n.Scale) }

func (n NegativeBinomial) CDF(x float64) float64      { return n.tails(x).Lower }
func (n NegativeBinomial) Survival(x float64) float64 { return n.tails(x).Upper }
func (n NegativeBinomial) Layer(a, b float64) float64 { return LayerOf(countMeans{n, n.tails}, a, b) }

func (n NegativeBinomial) tails(x float64) numeric.Tails {
	const underflow = 2000 // times 1 + Scale past twice the mean, where Chernoff's bound has left the range of a float64
	if x > 2*n.Mean()+underflow*(1+n.Scale)*max(1, math.Sqrt(n.Shape)) {
		return numeric.Tails{Lower: 1}
	}
	t := numeric.IncompleteBeta(n.Shape, math.Floor(x)+1, 1/(1+n.Scale), n.Scale/(1+n.Scale))
	t.Kernel *= 1 + n.Scale
	return t
}

func (n NegativeBinomial) LogMGF(t float64) float64 {
	return -n.Shape * math.Log1p(-min(n.Scale*math.Expm1(t), 1))
}

// Tilted multiplies Scale/(1 + Scale), the ratio at which the far masses fall, by e^t.
func (n NegativeBinomial) Tilted(t float64) Family {
	n.Scale = max(1/math.Expm1(n.MGFLimit()-t), leastParameter)
	return n
}

func (n NegativeBinomial) Generating(z laplace.Values) laplace.Values {
	return powerOfLinear(z, -n.Scale, -n.Shape)
}

func (n NegativeBinomial) Rand(random *rand.Rand) float64 {
	return Poisson{Rate: n.Scale * Gamma{Shape: n.Shape}.Rand(random)}.Rand(random)
}

func (n NegativeBinomial) Name() (string, []float64) {
	return "negative binomial", []float64{n.Shape, n.Scale}
}
func (NegativeBinomial) ClosedMGF() {}
