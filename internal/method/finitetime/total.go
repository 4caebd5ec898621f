package finitetime

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/goruin/ruin/internal/kernel/conv"
	"github.com/goruin/ruin/internal/kernel/vec"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/method/classical"
	"github.com/goruin/ruin/internal/numeric"
)

// A stream is a Poisson number of claims on a lattice. Claims of 0 are left out, and large ones are capped just past its end.
type stream struct {
	count          float64   // the mean number
	mass, survival []float64 // of one claim, without trailing zeros
}

func newStream(claims law.Lattice, count float64) stream {
	s := stream{mass: claims.Trimmed(), survival: trimmed(claims.Survival(), 0)}
	s.mass[0] = 0
	if positive := s.survival[0]; positive > 0 {
		s.count = min(count*positive, classical.MaxAmount)
		for _, values := range [][]float64{s.mass, s.survival} {
			for k := range values {
				values[k] /= positive
			}
		}
	}
	return s
}

// capped returns the stream on a lattice of at most the given points.
func (s stream) capped(points int) stream {
	return stream{s.count, s.mass[:min(points, len(s.mass))], s.survival[:min(points, len(s.survival))]}
}

// gain returns E e^{tilt × claim} − 1.
func (s stream) gain(tilt float64) float64 { return math.Expm1(tilt) * tiltedSum(s.survival, tilt) }

// maxTilt is the greatest tilt that cannot overflow.
func (s stream) maxTilt() float64 { return min(maxExponent/float64(len(s.survival)+1), 50) }

// chernoffTilt returns a tilt up to most at which the exponent of a Chernoff bound is near its least.
// It takes the smallest that comes close, since a small tilt serves the larger probabilities too.
func chernoffTilt(exponent func(tilt float64) float64, most float64) float64 {
	const margin = 4
	best := math.Exp(numeric.Minimize(func(x float64) float64 { return exponent(math.Exp(x)) }, math.Log(most)-25, math.Log(most), 1e-3))
	least := exponent(best)
	if least >= -margin {
		return 0
	}
	return numeric.Root(func(tilt float64) float64 { return least + margin - exponent(tilt) }, 0, best)
}

// A total is the sum S of a stream's claims. Its values at k are multiplied by e^{tilt·k − logMGF}, which keeps them
// below 1 and lifts those that matter above the noise of FFTs.
type total struct {
	mass, tail           []float64 // P(S = k) and P(S > k)
	massNoise, tailNoise float64   // bounds on the error of each
	logMGF               float64   // log E e^{tilt·S}
}

// total sums the stream on the given number of points: by its series for a small share of the count, and then by doubling.
// Unlike Panjer's recursion, that takes time n·log n and starts from no e^{−count} that could underflow.
// For every mass of a lattice it is several times as quick as package aggregate, as BenchmarkTotal shows.
func (s stream) total(ctx context.Context, points int, tilt float64, o conv.Options) (total, error) {
	const seriesCount = 0.125
	gain := s.gain(tilt)
	_, doublings := math.Frexp(min(s.count*(1+gain), classical.MaxAmount) / seriesCount)
	doublings = max(doublings, 0)
	s.count = math.Ldexp(s.count, -doublings)
	t, err := s.series(ctx, points, tilt, gain, o)
	for ; doublings > 0 && err == nil; doublings-- {
		t, err = t.doubled(ctx, o)
	}
	return t, err
}

// negligible is the size below which a tilted probability is dropped, and counted as noise.
func negligible(o conv.Options) float64 {
	if o.Direct {
		return 1e-60
	}
	return 1e-22
}

// series sums over the number of claims N. With f the law of one, the mass is Σ P(N = n) fⁿ,
// and the tail is Σ P(N > n) fⁿ convolved with the survival function of f.
func (s stream) series(ctx context.Context, points int, tilt, gain float64, o conv.Options) (total, error) {
	tilted := func(values []float64) []float64 {
		out := make([]float64, len(values))
		for k, value := range values {
			out[k] = value * math.Exp(tilt*float64(k)) / (1 + gain)
		}
		return out
	}
	count := s.count * (1 + gain)
	exactly := []float64{math.Exp(-count)}
	for n := 1.0; exactly[len(exactly)-1] > negligible(o)*count; n++ {
		exactly = append(exactly, exactly[len(exactly)-1]*count/n)
	}
	more := make([]float64, len(exactly))
	for n := len(more) - 2; n >= 0; n-- {
		more[n] = exactly[n+1] + more[n+1]/(1+gain)
	}
	dropped := exactly[len(exactly)-1] * count
	t := total{make([]float64, points), make([]float64, points), dropped, dropped, s.count * gain}
	claim := conv.NewFilter(tilted(s.mass), o)
	power, next, weighted := make([]float64, points), make([]float64, points), make([]float64, points)
	power[0] = 1
	survival, powerNoise := tilted(s.survival), 0.0
	spread := floats.Sum(survival)
	for n := range exactly {
		if n > 0 {
			noise, err := claim.Apply(ctx, next, power, 0)
			if err != nil {
				return t, err
			}
			power, next, powerNoise = next, power, powerNoise+noise
		}
		vec.AddScaled(t.mass, exactly[n], power)
		vec.AddScaled(weighted, more[n], power)
		t.massNoise, t.tailNoise = t.massNoise+exactly[n]*powerNoise, t.tailNoise+more[n]*powerNoise*spread
	}
	noise, err := conv.NewFilter(survival, o).Apply(ctx, t.tail, weighted, 0)
	t.tailNoise += noise
	return t, err
}

// doubled returns the sum of two independent copies. It exceeds k if the first does, or the second makes up the rest.
func (t total) doubled(ctx context.Context, o conv.Options) (total, error) {
	n, filter := len(t.mass), conv.NewFilter(t.mass, o)
	out := total{mass: make([]float64, n), tail: make([]float64, n), logMGF: 2 * t.logMGF}
	massNoise, err := filter.Apply(ctx, out.mass, t.mass, 0)
	if err != nil {
		return out, err
	}
	tailNoise, err := filter.Apply(ctx, out.tail, t.tail, 0)
	first, held := math.Exp(-t.logMGF), min(floats.Sum(t.mass)+float64(n)*t.massNoise, 1)
	vec.AddScaled(out.tail, first, t.tail)
	out.massNoise = massNoise + 2*held*t.massNoise
	out.tailNoise = tailNoise + (first+held)*t.tailNoise + t.massNoise*floats.Sum(t.tail)
	return out, err
}

// untilt returns value·e^exponent, where either factor alone may be out of range.
func untilt(value, exponent float64) float64 {
	if value == 0 {
		return 0
	}
	return min(math.Exp(numeric.Log(value)+exponent), classical.MaxAmount)
}

// maxExponent keeps e^{tilt × index} finite.
const maxExponent = 700

// tiltedSum returns Σ values[k]·e^{tilt·k}.
func tiltedSum(values []float64, tilt float64) float64 {
	factors := make([]float64, 1+int(math.Sqrt(float64(len(values)))))
	for k := range factors {
		factors[k] = math.Exp(tilt * float64(min(k, len(values))))
	}
	sum := 0.0
	for first := 0; first < len(values); first += len(factors) {
		sum += math.Exp(tilt*float64(first)) * vec.Dot(values[first:min(first+len(factors), len(values))], factors)
	}
	return sum
}

// trimmed returns the values without the trailing ones that are at most floor, but never empty.
func trimmed(values []float64, floor float64) []float64 {
	n := len(values)
	for n > 1 && values[n-1] <= floor {
		n--
	}
	return values[:n]
}
