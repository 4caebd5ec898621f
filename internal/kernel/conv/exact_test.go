package conv

import (
	"math"
	"math/rand/v2"
)

// exactSum adds products in twice the working precision.
type exactSum struct{ high, low float64 }

func (s *exactSum) add(a, b float64) {
	product := float64(a * b)
	sum := s.high + product
	part := sum - s.high
	s.low += (s.high - (sum - part)) + (product - part) + math.FMA(a, b, -product)
	s.high = sum
}

func exactOutput(kernel, signal []float64, n int) float64 {
	var s exactSum
	for k := max(0, n-len(signal)+1); k < len(kernel) && k <= n; k++ {
		s.add(kernel[k], signal[n-k])
	}
	return s.high + s.low
}

// A profile gives value j of n.
type profile struct {
	name string
	at   func(j, n float64, r *rand.Rand) float64
}

func when(condition bool, value float64) float64 {
	if condition {
		return value
	}
	return 0
}

var profiles = []profile{
	{"flat", func(_, _ float64, _ *rand.Rand) float64 { return 0.7 }},
	{"random", func(_, _ float64, r *rand.Rand) float64 { return r.Float64() }},
	{"power", func(j, _ float64, _ *rand.Rand) float64 { return math.Pow(j+1, -2.3) }},
	{"geometric", func(j, n float64, _ *rand.Rand) float64 { return math.Exp(-250 * j / n) }},
	{"underflowing", func(j, n float64, _ *rand.Rand) float64 { return math.Exp(-800 * j / n) }},
	{"bell", func(j, n float64, _ *rand.Rand) float64 { return math.Exp(-400 * (j/n - 0.4) * (j/n - 0.4)) }},
	{"spike", func(j, n float64, _ *rand.Rand) float64 { return 1e-30 + when(j == math.Floor(n/3), 0.9) }},
	{"spiky", func(_, _ float64, r *rand.Rand) float64 { return math.Pow(r.Float64(), 200) }},
	{"comb", func(j, _ float64, _ *rand.Rand) float64 { return when(int(j)%2 == 0, 0.3) }},
	{"wave", func(j, _ float64, _ *rand.Rand) float64 { return (1 + math.Sin(j)) / 2 }},
	{"sparse", func(_, _ float64, r *rand.Rand) float64 { return when(r.IntN(50) == 0, r.Float64()) }},
	{"tiny", func(_, _ float64, r *rand.Rand) float64 { return 1e-170 * r.Float64() }},
	{"subnormal", func(_, _ float64, r *rand.Rand) float64 { return 1e-318 * r.Float64() }},
}

func (p profile) sample(n int, seed uint64) []float64 {
	r, values := rand.New(rand.NewPCG(seed, uint64(n))), make([]float64, n)
	for j := range values {
		values[j] = p.at(float64(j), float64(n), r)
	}
	return values
}

func named(name string, n int) []float64 {
	for _, p := range profiles {
		if p.name == name {
			return p.sample(n, 1)
		}
	}
	panic("no profile is called " + name)
}

// withinBound reports whether got is want but for the noise and the rounding of a direct sum of some terms.
func withinBound(got, want, noise float64, terms int) bool {
	rounding := float64(terms+1) * (roundoff*want + math.SmallestNonzeroFloat64)
	return got >= 0 && math.Abs(got-want) <= noise+rounding
}
