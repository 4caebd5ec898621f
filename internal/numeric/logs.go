package numeric

import "math"

// LogPoisson returns the logarithm of mean^k e^{-mean} / k!, for k ≥ 0.
// Stirling's series takes the large terms out before they can cancel, so the
// result keeps its absolute accuracy when k and mean are in the millions.
func LogPoisson(k, mean float64) float64 {
	switch {
	case k == 0:
		return -mean
	case mean == 0 || math.IsInf(mean, 1):
		return math.Inf(-1)
	}
	return -deviance(k, mean, k-mean) - stirlingRemainder(k) - 0.5*math.Log(2*math.Pi*k)
}

// LogBinomial returns the logarithm of the chance of k successes in n trials, for whole 0 ≤ k ≤ n.
func LogBinomial(k, n, p float64) float64 {
	return LogPoisson(k, n*p) + LogPoisson(n-k, n*(1-p)) - LogPoisson(n, n)
}

// deviance returns k log(k/mean) + mean − k. The caller may know the gap, k − mean, better than mean.
func deviance(k, mean, gap float64) float64 {
	v := gap / (k + mean)
	if !(math.Abs(v) <= 0.3) {
		if ratio := k / mean; 0 < ratio && ratio <= math.MaxFloat64 {
			return k*Log(ratio) - gap
		}
		return k*(math.Log(k)-Log(mean)) - gap
	}
	// log(k/mean) = 2 atanh(v), and the first term of its series cancels mean − k.
	sum, power := gap*v, 2*k*v
	for odd := 3.0; ; odd += 2 {
		power *= v * v
		next := sum + power/odd
		if next == sum {
			return sum
		}
		sum = next
	}
}

// stirlingRemainder returns log k! less Stirling's approximation to it.
func stirlingRemainder(k float64) float64 {
	if k < 16 {
		return math.Log(math.Gamma(k+1)/math.Pow(k, k)*math.Exp(k)) - 0.5*math.Log(2*math.Pi*k)
	}
	s := 1 / (k * k)
	return (1.0/12 - s*(1.0/360-s*(1.0/1260-s*(1.0/1680-s/1188)))) / k
}

// Log is math.Log, but right for subnormal numbers too, which the amd64 version is not.
func Log(x float64) float64 {
	if x > 0 && x < 0x1p-1022 {
		return math.Log(x*0x1p60) - 60*math.Ln2
	}
	return math.Log(x)
}

// LogAdd returns log(e^a + e^b).
func LogAdd(a, b float64) float64 {
	high, low := max(a, b), min(a, b)
	if math.IsInf(high, 0) {
		return high
	}
	return high + math.Log1p(math.Exp(low-high))
}
