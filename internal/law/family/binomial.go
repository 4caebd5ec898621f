package family

import (
	"math"
	"math/rand/v2"

	"github.com/goruin/ruin/internal/numeric"
	"github.com/goruin/ruin/internal/numeric/laplace"
)

// Binomial is the number of successes in N trials that each have the chance P, with 0 < P < 1.
type Binomial struct{ N, P float64 }

func (b Binomial) Mean() float64     { return b.N * b.P }
func (b Binomial) Variance() float64 { return b.Mean() * (1 - b.P) }
func (b Binomial) Skewness() float64 { return (1 - 2*b.P) / math.Sqrt(b.Variance()) }
func (b Binomial) Max() float64      { return b.N }
func (Binomial) Span() float64       { return 1 }
func (Binomial) MGFLimit() float64   { return inf }

func (b Binomial) CDF(x float64) float64          { return b.tails(x).Lower }
func (b Binomial) Survival(x float64) float64     { return b.tails(x).Upper }
func (b Binomial) Layer(from, to float64) float64 { return LayerOf(countMeans{b, b.tails}, from, to) }

func (b Binomial) tails(x float64) numeric.Tails {
	if k := math.Floor(x); k < b.N {
		return numeric.IncompleteBeta(b.N-k, k+1, 1-b.P, b.P)
	}
	return numeric.Tails{Lower: 1}
}

func (b Binomial) LogMGF(t float64) float64 {
	if lessOne := b.P * math.Expm1(t); lessOne > -0.5 && lessOne < inf {
		return b.N * math.Log1p(lessOne)
	}
	return b.N * numeric.LogAdd(math.Log1p(-b.P), math.Log(b.P)+t)
}

// Tilted multiplies the odds of success by e^t.
func (b Binomial) Tilted(t float64) Family {
	p := b.P / (b.P + (1-b.P)*math.Exp(-t))
	return Binomial{b.N, min(max(p, leastParameter), math.Nextafter(1, 0))}
}

func (b Binomial) Generating(z laplace.Values) laplace.Values { return powerOfLinear(z, b.P, b.N) }

// Rand takes a trial to succeed if its uniform draw is below P. The middle one of those draws has a beta law, and settles half of the trials.
func (b Binomial) Rand(random *rand.Rand) float64 {
	count := 0.0
	for b.N > fewToCount {
		rank := math.Floor(b.N/2) + 1
		below := Gamma{Shape: rank}.Rand(random)
		if middle := below / (below + Gamma{Shape: b.N + 1 - rank}.Rand(random)); middle < b.P {
			count, b = count+rank, Binomial{b.N - rank, (b.P - middle) / (1 - middle)}
		} else {
			b = Binomial{rank - 1, b.P / middle}
		}
	}
	for ; b.N > 0; b.N-- {
		if random.Float64() < b.P {
			count++
		}
	}
	return count
}

// powerOfLinear returns (1 + slope × (z − 1))^exponent, the generating function of the binomial laws.
// A negative binomial has a negative slope and exponent, and a pole.
func powerOfLinear(z laplace.Values, slope, exponent float64) laplace.Values {
	values := z.MinusOne()
	pole := slope < 0 && !(slope*real(values[0]) > -1)
	for k, lessOne := range values {
		if values[k] = laplace.Scale(exponent, laplace.Log1p(laplace.Scale(slope, lessOne))); pole {
			values[k] = complex(inf, 0)
		}
	}
	return laplace.Logs(values)
}

func (b Binomial) Name() (string, []float64) { return "binomial", []float64{b.N, b.P} }
func (Binomial) ClosedMGF()                  {}
