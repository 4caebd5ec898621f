package law

import (
	"math"
	"math/cmplx"
	"math/rand/v2"

	"github.com/goruin/ruin/internal/law/family"
	"github.com/goruin/ruin/internal/law/transform"
	"github.com/goruin/ruin/internal/numeric/laplace"
)

// GivenPositive returns a law on the whole numbers, given that it is not 0.
func (l *Law) GivenPositive() *Law {
	if l.CDF(0) == 0 {
		return l
	}
	if len(l.Parts) == 0 {
		return New(append([]Atom(nil), l.Atoms[1:]...), nil)
	}
	f := ZeroTruncated{l, l.CDF(0), l.Survival(0)}
	return New(nil, []Part{{Weight: 1, Family: f, Factor: 1, Least: 1, Min: 1, Max: l.Max()}})
}

// ZeroTruncated is a count given that it is positive.
type ZeroTruncated struct {
	Count          *Law
	zero, positive float64
}

func (z ZeroTruncated) Mean() float64              { return z.Count.Mean() / z.positive }
func (z ZeroTruncated) Survival(x float64) float64 { return min(z.Count.Survival(x)/z.positive, 1) }
func (z ZeroTruncated) Layer(a, b float64) float64 { return z.Count.Layer(a, b) / z.positive }
func (z ZeroTruncated) MGFLimit() float64          { return z.Count.MGFLimit() }
func (z ZeroTruncated) Max() float64               { return z.Count.Max() }
func (ZeroTruncated) Span() float64                { return 1 }

func (z ZeroTruncated) CDF(x float64) float64 {
	if z.zero > 0.5 {
		return 1 - z.Survival(x)
	}
	return max(z.Count.CDF(x)-z.zero, 0) / z.positive
}

func (z ZeroTruncated) Variance() float64 {
	if mean := z.Mean(); mean < 2 && z.Count.Variance() < inf { // the moments about 0 would cancel
		return family.ClampedVariance(z, 0, z.Max())
	}
	return z.Count.Variance()/z.positive - min(z.zero*z.Mean()*z.Mean(), math.MaxFloat64)
}

// CentreAndWidth does without the variance, which may itself need quadrature.
func (z ZeroTruncated) CentreAndWidth() (centre, width float64) {
	if centre = z.Mean(); centre == inf {
		return 1, 1
	}
	return centre, min(centre, math.Sqrt(z.Count.Variance()/z.positive))
}

func (z ZeroTruncated) LogMGF(t float64) float64 {
	whole := z.Count.LogMGF(t)
	switch lessOne := math.Expm1(whole) / z.positive; {
	case lessOne == inf:
		return whole - math.Log(z.positive)
	case lessOne > -0.999:
		return math.Log1p(lessOne)
	case math.Exp(whole) >= 2*z.zero && z.zero > 0:
		return whole + math.Log1p(-z.zero/math.Exp(whole)) - math.Log(z.positive)
	}
	return t + family.ClampedLogMGF(z, 1, z.Max(), t) // taking the zero away would leave no digits
}

func (z ZeroTruncated) Generating(at laplace.Values) laplace.Values {
	given := at.Clone()
	logs := z.Count.Generating(at).Logs()
	// Where the zero is nearly all of the sum, taking it away would leave few digits. But then z is small, and the first masses will do.
	const nearly, small = 0.01, -0.01
	if math.Expm1(real(logs[0]))+z.positive < nearly*z.positive && (z.zero > 0.5 || math.Exp(real(logs[0])) < (1+nearly)*z.zero) {
		if logZ := given.Logs(); real(logZ[0]) < small {
			first := Part{Weight: 1, Family: z, Factor: 1, Least: 1, Min: 1, Max: min(z.Max(), 2+math.Ceil(transform.DampedReach/-real(logZ[0])))}
			_, sum := polynomial(Merged(first.atoms()), logZ)
			return sum
		}
	}
	for k, whole := range logs {
		const large = 40 // beside which 1 does not show
		if real(whole) > large {
			logs[k] = whole - complex(math.Log(z.positive), 0)
			continue
		}
		if lessOne := laplace.Scale(1/z.positive, laplace.Expm1(whole)); real(lessOne) > -0.5 || z.zero > 0.5 {
			logs[k] = laplace.Log1p(lessOne)
		} else {
			logs[k] = cmplx.Log(laplace.Scale(1/z.positive, cmplx.Exp(whole)-complex(z.zero, 0)))
		}
		if k == 0 && imag(whole) == 0 && imag(logs[0]) != 0 { // rounding has left nothing of a real value
			logs[0] = complex(math.Log(0x1p-50), 0)
		}
	}
	return laplace.Logs(logs)
}

// Rand draws again after a 0, unless that would take many draws.
func (z ZeroTruncated) Rand(random *rand.Rand) float64 {
	for z.positive > 0.1 {
		if count := z.Count.Rand(random); count > 0 {
			return count
		}
	}
	return z.Count.Above(z.positive * (1 - random.Float64()))
}
