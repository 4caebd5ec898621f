package family

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mathext"

	"github.com/goruin/ruin/internal/numeric"
	"github.com/goruin/ruin/internal/numeric/laplace"
)

// Zeta has mass (k+1)^−S / ζ(S) at k = 0, 1, …, with S > 1.
type Zeta struct {
	Counting
	S     float64
	total float64
}

// NewZeta returns the family with exponent s.
func NewZeta(s float64) Zeta { return Zeta{S: s, total: hurwitz(s, 1)} }

func (z Zeta) Mean() float64              { return z.Layer(0, inf) }
func (z Zeta) Survival(x float64) float64 { return hurwitz(z.S, math.Floor(x)+2) / z.total }
func (Zeta) MGFLimit() float64            { return 0 }

func (z Zeta) CDF(x float64) float64 {
	if survival := z.Survival(x); survival < 0.9999 {
		return 1 - survival
	}
	return powerSum(z.S, 1, math.Floor(x)+2) / z.total // S is so near 1 that the difference would cancel
}

func (z Zeta) Variance() float64 {
	if z.S <= 3 {
		return inf
	}
	second := (hurwitz(z.S-2, 2) - 2*hurwitz(z.S-1, 2) + hurwitz(z.S, 2)) / z.total
	return second - z.Mean()*z.Mean()
}

func (z Zeta) Skewness() float64 {
	if z.S <= 4 {
		return inf
	}
	third := (hurwitz(z.S-3, 2) - 3*hurwitz(z.S-2, 2) + 3*hurwitz(z.S-1, 2) - hurwitz(z.S, 2)) / z.total
	mean, variance := z.Mean(), z.Variance()
	return (third - mean*(3*variance+mean*mean)) / variance / math.Sqrt(variance)
}

// LogMGF sums the first terms of E[e^{tX} − 1], and takes the rest by the midpoint form of Euler–Maclaurin.
func (z Zeta) LogMGF(t float64) float64 {
	const terms = 512
	if t > 0 {
		return inf
	}
	loss := func(k float64) float64 { return -math.Expm1(t*k) * math.Exp(-z.S*math.Log1p(k)) }
	sum, kept := 0.0, 1.0
	for k := 1.0; k < terms; k++ {
		sum, kept = sum+loss(k), kept+math.Exp(t*k-z.S*math.Log1p(k))
	}
	if t < -0.08 && kept < z.total/2 { // that sum would cancel, and the one for E[e^{tX}] itself is complete
		return math.Log(kept / z.total)
	}
	// Beyond far the exponential has died out, and a power is left.
	points, far := []float64{terms - 0.5}, min(max(-40/t, terms), 1e300)
	for x := float64(terms); x < far; x *= 4 {
		points = append(points, x)
	}
	sum += numeric.Integrate(loss, append(points, far)...) + math.Pow(far+1, 1-z.S)/(z.S-1) + (loss(terms)-loss(terms-1))/24
	return math.Log1p(-sum / z.total)
}

// Generating takes the law as a mixture of geometric ones, since (k + 1)^−S = ∫ t^{S−1} e^{−(k+1)t} dt / Γ(S). With g = z − 1,
//
//	E z^X − 1 = g/(ζ(S) Γ(S)) × ∫ t^{S−1} / ((e^t − 1)(e^t − 1 − g)) dt.
//
// For |z| ≤ 1 the integrand is analytic within π/2 of the axis of log t, and so the trapezoid rule there is right to rounding.
func (z Zeta) Generating(at laplace.Values) laplace.Values {
	lessOne := at.MinusOne()
	if real(lessOne[0]) > 0 {
		return laplace.Logs(slices.Repeat([]complex128{complex(inf, 0)}, len(lessOne)))
	}
	// The integrand's peak narrows as S grows. The first g is the least, and far below that the integrand is a power of t,
	// but for a share of the whole of about (t/|g|)^S.
	const faint = 1e-18
	step, least := min(0.22, 0.5/math.Sqrt(z.S)), math.Pow(faint, 1/z.S)*max(cmplx.Abs(lessOne[0]), 1e-140)
	logGamma, _ := math.Lgamma(z.S)
	var poles, weights []float64
	for k := math.Ceil(math.Log(2*z.S+45) / step); ; k-- {
		t := math.Exp(k * step)
		pole := math.Expm1(t)
		weight := step / z.total * math.Exp(z.S*k*step-logGamma-t) / -math.Expm1(-t)
		if poles, weights = append(poles, pole), append(weights, weight); t < least {
			weights[len(weights)-1] /= -math.Expm1(-step * (z.S - 1)) // the later nodes make a geometric series
			break
		}
	}
	for k, g := range lessOne {
		sum, inverse := 0i, 1/g
		for j := 0; j < len(poles) && g != 0; j++ {
			gap := laplace.Scale(poles[j], inverse) - 1
			sum += laplace.Scale(weights[j]/(real(gap)*real(gap)+imag(gap)*imag(gap)), cmplx.Conj(gap))
		}
		lessOne[k] = sum
	}
	return laplace.MinusOne(lessOne)
}

// Layer sums by parts: over from ≤ k < to, Σ P(X > k) = (to − from) P(X > to) + Σ_{from<j≤to} (j − from) P(X = j).
func (z Zeta) Layer(a, b float64) float64 {
	if z.S <= 2 && math.IsInf(b, 1) {
		return inf
	}
	return stepLayer(z, a, b, func(from, to float64) float64 {
		if math.IsInf(to, 1) {
			return (hurwitz(z.S-1, from+2) - (from+1)*hurwitz(z.S, from+2)) / z.total
		}
		within := powerSum(z.S-1, from+2, to+2) - (from+1)*powerSum(z.S, from+2, to+2)
		return (to-from)*z.Survival(to) + max(within, 0)/z.total
	})
}

// Rand rejects from a rounded-down Pareto draw (Devroye, Non-Uniform Random Variate Generation, X.6).
func (z Zeta) Rand(random *rand.Rand) float64 {
	// The mass at n over the proposal's is proportional to 1/spread(n), which is greatest at n = 1.
	spread := func(n float64) float64 { return -n * math.Expm1((1-z.S)*math.Log1p(1/n)) }
	for {
		n := min(math.Floor(math.Exp(random.ExpFloat64()/(z.S-1))), 1e300)
		if random.Float64()*spread(n) <= spread(1) {
			return n - 1
		}
	}
}

// hurwitz returns Σ n^−s over n = from, from + 1, ….
func hurwitz(s, from float64) float64 {
	if from <= 1e8 && math.Pow(from, -s) == 0 { // gonum would divide 0 by 0
		return 0
	}
	return mathext.Zeta(s, from)
}

// powerSum returns Σ n^−s over whole from ≤ n < to, for any s > 0: the first terms one by one, the rest by Euler–Maclaurin.
func powerSum(s, from, to float64) float64 {
	sum := 0.0
	for ; from < to && from < 256; from++ {
		sum += math.Pow(from, -s)
	}
	if from >= to || math.Pow(from, -s) == 0 {
		return sum
	}
	ends := func(n float64) float64 {
		third := (s + 1) * (s + 2) / (n * n)
		return math.Pow(n, -s) * (0.5 + s/n*(1.0/12-third*(1.0/720-(s+3)*(s+4)/(n*n*30240))))
	}
	return sum + powerIntegral(1-s, from, to-from) + ends(from) - ends(to)
}

func (z Zeta) TailIndex() float64 { return z.S - 1 }

func (z Zeta) Name() (string, []float64) { return "zeta", []float64{z.S} }
func (Zeta) SlowTail()                   {}
