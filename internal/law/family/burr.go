package family

import (
	"math"

	"github.com/goruin/ruin/internal/numeric"
)

// Burr has survival function (1 + x^Inner)^−Outer. Inner is not 1: that is Pareto.
type Burr struct {
	Unbounded
	Outer, Inner float64
}

func (b Burr) Mean() float64              { return math.Exp(b.logMoment(1)) }
func (b Burr) CDF(x float64) float64      { return -math.Expm1(b.LogSurvival(x)) }
func (b Burr) Survival(x float64) float64 { return math.Exp(b.LogSurvival(x)) }
func (b Burr) LogMGF(t float64) float64   { return LogMGFByQuadrature(b, t) }
func (Burr) MGFLimit() float64            { return 0 }
func (b Burr) TailIndex() float64         { return b.Outer * b.Inner }

func (b Burr) LogSurvival(x float64) float64 {
	return -b.Outer * numeric.LogAdd(0, b.Inner*numeric.Log(x))
}

func (b Burr) Quantile(p float64) float64 {
	growth := -math.Log1p(-p) / b.Outer // log(1 + x^Inner), where that power may overflow
	return math.Exp((growth + math.Log(-math.Expm1(-growth))) / b.Inner)
}

// logMoment returns log E X^k, where E X^k = (k/Inner) B(k/Inner, Outer − k/Inner).
func (b Burr) logMoment(k float64) float64 {
	if b.TailIndex() <= k {
		return inf
	}
	return math.Log(k/b.Inner) + numeric.LogBeta(k/b.Inner, (b.TailIndex()-k)/b.Inner)
}

// excessMoment returns E (X/mean)^k − 1.
func (b Burr) excessMoment(k float64) float64 { return math.Expm1(b.logMoment(k) - k*b.logMoment(1)) }

func (b Burr) Variance() float64 {
	if b.TailIndex() <= 2 {
		return inf
	}
	return b.Mean() * b.Mean() * b.excessMoment(2)
}

func (b Burr) Skewness() float64 {
	const narrow = 1e-3 // a squared coefficient of variation below which the moments about 0 would cancel
	if b.TailIndex() <= 3 {
		return inf
	}
	second := b.excessMoment(2)
	if second < narrow {
		return ClampedSkewness(b, 0, inf, math.Sqrt(b.Variance()))
	}
	return (b.excessMoment(3) - 3*second) / second / math.Sqrt(second)
}

// CentreAndWidth returns the bend at which the survival function starts to fall, which exists where the moments do not.
func (b Burr) CentreAndWidth() (centre, width float64) {
	centre = math.Pow(max(b.Outer, 1), -1/b.Inner)
	return centre, centre / max(b.Inner, 1)
}

// Layer splits at the point beyond which the tail is a pure power to rounding, and x^Inner may overflow.
func (b Burr) Layer(from, to float64) float64 {
	if b.TailIndex() <= 1 && math.IsInf(to, 1) {
		return inf
	}
	far := min(max(math.Pow(max(b.Outer, 1)/numeric.Negligible, 1/b.Inner), from), to)
	sum := 0.0
	if far < to {
		sum = powerIntegral(1-b.TailIndex(), far, to-far)
	}
	switch {
	case from == far:
		return sum
	case b.TailIndex() <= 1: // the incomplete beta function would need a negative shape
		return sum + LayerByQuadrature(b, from, far)
	}
	return sum + LayerOf(b, from, far)
}

func (b Burr) LimitedMean(x float64) float64 { below, _ := b.splitMean(x); return below }
func (b Burr) StopLoss(x float64) float64    { _, above := b.splitMean(x); return above }

// splitMean integrates the survival function below and above x. In x^Inner/(1 + x^Inner) it is a beta density.
func (b Burr) splitMean(x float64) (below, above float64) {
	mean, power := b.Mean(), math.Pow(x, b.Inner)
	if power*max(b.Outer, 1) < numeric.Negligible {
		return x, mean - x
	}
	tails := numeric.IncompleteBeta(1/b.Inner, (b.TailIndex()-1)/b.Inner, power/(1+power), 1/(1+power))
	return mean * tails.Lower, mean * tails.Upper
}

func (b Burr) Name() (string, []float64) { return "burr", []float64{b.Outer, b.Inner} }
