package family

import (
	"math"
	"math/rand/v2"

	"github.com/goruin/ruin/internal/numeric"
	"github.com/goruin/ruin/internal/numeric/laplace"
)

// Poisson has mass Rate^k e^−Rate / k! at k = 0, 1, …, with a positive Rate.
type Poisson struct {
	Counting
	Rate float64
}

func (p Poisson) Mean() float64              { return p.Rate }
func (p Poisson) Variance() float64          { return p.Rate }
func (p Poisson) Skewness() float64          { return 1 / math.Sqrt(p.Rate) }
func (p Poisson) CDF(x float64) float64      { return p.tails(x).Lower }
func (p Poisson) Survival(x float64) float64 { return p.tails(x).Upper }
func (p Poisson) Layer(a, b float64) float64 { return LayerOf(countMeans{p, p.tails}, a, b) }
func (p Poisson) LogMGF(t float64) float64   { return p.Rate * math.Expm1(t) }
func (Poisson) MGFLimit() float64            { return inf }

func (p Poisson) Tilted(t float64) Family {
	return Poisson{Rate: max(p.Rate*math.Exp(t), leastParameter)}
}

// leastParameter keeps a count that is tilted far down within its family.
const leastParameter = 1e-300

// tails asks whether the first arrival past a count of x comes after the time Rate.
func (p Poisson) tails(x float64) numeric.Tails {
	t := numeric.IncompleteGamma(math.Floor(x)+1, p.Rate)
	t.Lower, t.Upper = t.Upper, t.Lower
	return t
}

func (p Poisson) Generating(z laplace.Values) laplace.Values {
	values := z.MinusOne()
	for k, lessOne := range values {
		values[k] = laplace.Scale(p.Rate, lessOne)
	}
	return laplace.Logs(values)
}

// Rand skips to the time of a late arrival, which has a gamma law, until few are left to count one by one.
func (p Poisson) Rand(random *rand.Rand) float64 {
	count, time := 0.0, p.Rate
	for time > fewToCount {
		skipped := math.Floor(0.875 * time) // seldom too many
		arrival := Gamma{Shape: skipped}.Rand(random)
		if arrival > time {
			return count + Binomial{N: skipped - 1, P: time / arrival}.Rand(random)
		}
		count, time = count+skipped, time-arrival
	}
	for time -= random.ExpFloat64(); time > 0; time -= random.ExpFloat64() {
		count++
	}
	return count
}

// fewToCount is the number of events below which drawing each beats drawing a gamma variate.
const fewToCount = 16

// countMeans gives the partial means of a count N of Panjer's class. Its tails at x come with the kernel E[N − mean; N > x].
type countMeans struct {
	Family
	tails func(x float64) numeric.Tails
}

func (c countMeans) LimitedMean(x float64) float64 {
	t := c.tails(x)
	if x < 1 {
		return x * t.Upper
	}
	return max(c.Mean()*t.Lower-t.Kernel, 0) + x*t.Upper
}

func (c countMeans) StopLoss(x float64) float64 {
	t := c.tails(x)
	return max((c.Mean()-x)*t.Upper+t.Kernel, 0)
}

func (p Poisson) Name() (string, []float64) { return "poisson", []float64{p.Rate} }
func (Poisson) ClosedMGF()                  {}
