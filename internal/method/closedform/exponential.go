package closedform

import (
	"math"

	"github.com/goruin/ruin/internal/numeric"
)

// thinnedExponential has, with probability p, one exponential claim a period.
type thinnedExponential struct{ p, rate, premium float64 }

func (t thinnedExponential) name() string {
	if t.p == 1 {
		return "exponential claims"
	}
	return "thinned exponential claims"
}

func (t thinnedExponential) cost(periods float64) float64 {
	return periods * (150 + 40*math.Sqrt(periods*t.p*(1-t.p)))
}

func (t thinnedExponential) scale(capital, periods float64) float64 {
	return min(t.rate*capital, 1e6) + 8*math.Sqrt(periods)
}

// inPeriod sums outwards from the largest term, each from its neighbour, until the terms no longer count.
func (t thinnedExponential) inPeriod(capital, n float64) float64 {
	x := capital + n*t.premium
	mean, share := t.rate*x, 0.0
	if math.IsInf(mean, 1) {
		return 0
	}
	if x > 0 {
		share = capital / x
	}
	weight := func(k float64) float64 { return 1 + (k-1)*share }
	// Term k+1 is term k times odds (n − k)/(k (k+1)), which is 1 at the peak.
	odds, peak := t.p/(1-t.p)*mean, n
	if t.p < 1 {
		peak = min(max(math.Round(2*n/(1+math.Sqrt(1+4*n/odds))), 1), n)
	}
	sum := weight(peak)
	for k, term := peak, 1.0; k < n && term > 1e-20; k++ {
		term *= odds * (n - k) / (k * (k + 1))
		sum += term * weight(k+1)
	}
	for k, term := peak-1, 1.0; k >= 1 && term > 1e-20 && t.p < 1; k-- {
		term *= k * (k + 1) / (odds * (n - k))
		sum += term * weight(k)
	}
	return math.Exp(numeric.LogBinomial(peak, n, t.p) + numeric.LogPoisson(peak-1, mean) + math.Log(sum/n))
}

// ultimate solves for r = R/λ. The equation itself gives 1 − r = pr/(e^{λcr} − 1), which keeps its digits as r nears 1.
func (t thinnedExponential) ultimate(capital float64) float64 {
	income := t.rate * t.premium
	atZero := func(r float64) float64 { return t.p * r / math.Expm1(income*r) }
	r := numeric.Root(func(r float64) float64 { return atZero(r) - (1 - r) }, 1e-300, 1)
	return atZero(r) * math.Exp(-r*t.rate*capital)
}

// chernoff minimises K(θ) = log(1 − p + pz) − θc, where z = λ/(λ − θ) solves a quadratic.
func (t thinnedExponential) chernoff() (theta, perPeriod float64) {
	income := min(max(t.rate*t.premium, 1e-3*t.p), 1e6) // any θ gives a bound, so extremes may be clipped
	z := (income + math.Sqrt(income*income+4*income*(1-t.p)/t.p)) / 2
	theta = t.rate * (1 - 1/z)
	return theta, min(math.Log1p(t.p*(z-1))-theta*t.premium, 0)
}
