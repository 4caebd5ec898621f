package sample

import (
	"math"
	"math/rand/v2"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/kernel/lanes"
	"github.com/goruin/ruin/internal/kernel/vec"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/law/family"
)

func uniform() Sampler {
	return Sampler{0.5, func(s *Source) Fill {
		stream := s.stream()
		return func(dst []lanes.Row) { s.Uniform(dst, stream) }
	}}
}

func exponential(mean float64) Sampler {
	return Sampler{1, func(s *Source) Fill {
		stream, prepared := s.stream(), lanes.NewMean(mean)
		return func(dst []lanes.Row) { s.Exponential(dst, stream, prepared) }
	}}
}

func normal() Sampler {
	return Sampler{2, func(s *Source) Fill {
		squaredRadii, angles := exponential(2).Start(s), s.stream()
		return func(dst []lanes.Row) {
			squaredRadii(dst)
			s.Project(dst, angles)
		}
	}}
}

// exp returns the sampler of e^{scale·X} − less.
func (r Sampler) exp(scale, less float64) Sampler {
	return r.then(1, func(k *lanes.Kernels, dst []lanes.Row) { k.Exp(dst, scale, less) })
}

func (r Sampler) log() Sampler {
	return r.then(1, func(k *lanes.Kernels, dst []lanes.Row) { k.Log(dst) })
}

// affine returns the sampler of shift + factor·X, held between least and most, and finite.
func (r Sampler) affine(shift, factor, least, most float64) Sampler {
	most = min(most, math.MaxFloat64)
	return r.then(0.2, func(k *lanes.Kernels, dst []lanes.Row) { k.Affine(dst, shift, factor, least, most) })
}

func (r Sampler) plus(other Sampler) Sampler {
	return r.with(other, func(_ *lanes.Kernels, dst, src []lanes.Row) {
		for i := range dst {
			vec.AddScaled(dst[i][:], 1, src[i][:])
		}
	})
}

// geometric has mass proportional to e^{−rate·k} at k = 0, 1, ….
func geometric(rate float64) Sampler {
	return exponential(min(1/rate, 1e300)).then(1, func(_ *lanes.Kernels, dst []lanes.Row) {
		for r := range dst {
			for lane, x := range &dst[r] {
				dst[r][lane] = math.Floor(x)
			}
		}
	})
}

// maxSummedShape is the greatest whole shape at which adding exponentials beats rejection.
const maxSummedShape = 4

func gamma(shape float64) Sampler {
	switch {
	case shape == 1:
		return exponential(1)
	case shape < 1: // a draw of the next shape up, times a uniform draw to the power 1/shape
		return gamma(shape+1).log().plus(exponential(-min(1/shape, 1e300))).exp(1, 0)
	case shape <= maxSummedShape && shape == math.Floor(shape):
		return gamma(shape - 1).plus(exponential(1))
	}
	d := shape - 1.0/3
	c := 1 / math.Sqrt(9*d)
	return normal().with(exponential(1), func(k *lanes.Kernels, dst, allowances []lanes.Row) { k.Cube(dst, allowances, d, c) }).retried()
}

// leastDirectShape keeps the draws within burr and beta from leaving the range of a float64. A table serves smaller shapes.
const leastDirectShape = 0.1

// burr takes a root of a Pareto draw, which may have been rounded to 0.
func burr(f family.Burr) Sampler {
	return exponential(1).exp(1/f.Outer, 1).affine(0, 1, 1e-300, math.Inf(1)).log().exp(1/f.Inner, 0)
}

// beta is one gamma draw's share of the sum of two.
func beta(f family.Beta) Sampler {
	return gamma(f.A).paired(gamma(f.B), func(a, b float64) float64 { return a / (a + b) })
}

// inverseGaussian uses that a tilt leaves the law of its kind, with another mean.
func inverseGaussian(f family.InverseGaussian, tilt float64) Sampler {
	mean := math.Sqrt(f.MGFLimit() / (f.MGFLimit() - tilt))
	return normal().paired(uniform(), family.InverseGaussian{Shape: f.Shape / mean}.Draw).affine(0, mean, 0, math.Inf(1))
}

// paired returns the sampler of a function of two independent draws.
func (r Sampler) paired(other Sampler, f func(x, y float64) float64) Sampler {
	return r.with(other, func(_ *lanes.Kernels, dst, src []lanes.Row) {
		for i := range dst {
			for lane, x := range &dst[i] {
				dst[i][lane] = f(x, src[i][lane])
			}
		}
	})
}

// tiltedUniform inverts the distribution function from its heavy end. It loses digits as the tilt nears 0.
func tiltedUniform(tilt float64) Sampler {
	fall := -math.Expm1(-math.Abs(tilt))
	return uniform().affine(1, -fall, 0, 1).log().affine(float64(lanes.Indicator(tilt > 0)), 1/tilt, 0, 1)
}

// zetaHead is how many values of a zeta law come from a table.
const zetaHead = 1024

func zeta(z family.Zeta) Sampler {
	atoms, first := make([]law.Atom, zetaHead), z.CDF(0)
	for k := range atoms {
		atoms[k] = law.Atom{Value: float64(k), Prob: first * math.Pow(float64(k+1), -z.S)}
	}
	tail := z.Survival(zetaHead - 1)
	if tail == 0 {
		return mixture(atoms, nil)
	}
	return mixture(atoms, []component{{tail, zetaTail(z.S)}})
}

// zetaTail draws k = n − 1 for n > zetaHead, with mass proportional to n^−s. It rounds down a Pareto draw x,
// and accepts n with a chance proportional to (x/n)^s, which makes the density of x flat from n to n + 1.
func zetaTail(exponent float64) Sampler {
	const least = zetaHead + 1
	paretos := exponential(1).exp(1/(exponent-1), 0).affine(0, least, least, 1e300)
	// For an exponential E, e^{E/s} exceeds a ratio with chance ratio^−s.
	return paretos.with(exponential(1).exp(1/exponent, 0), func(_ *lanes.Kernels, dst, allowances []lanes.Row) {
		for r := range dst {
			for lane, x := range &dst[r] {
				if dst[r][lane] = lanes.Rejected; math.Floor(x)/x*(1+1.0/least) < allowances[r][lane] {
					dst[r][lane] = math.Floor(x) - 1
				}
			}
		}
	}).retried()
}

// inverse inverts a family draw by draw. A user's code may be slow, so the interrupt is asked every time.
func inverse(f family.Family, cost float64) Sampler {
	return Sampler{cost, func(s *Source) Fill {
		tails := uniform().Start(s)
		return func(dst []lanes.Row) {
			tails(dst)
			for r := range dst {
				for lane, tail := range &dst[r] {
					if s.interrupt.Stopped(cost) {
						return
					}
					if dst[r][lane] = family.Invert(f, tail); !(dst[r][lane] >= 0) {
						s.interrupt.fail(fault.Invalidf("an adapted law's Quantile(%v) is %v; it must be 0 or more", 1-tail, dst[r][lane]))
					}
				}
			}
		}
	}}
}

// A drawnDirectly family may have a sampler of its own that is better than a table, but has no form for the vector kernels.
type drawnDirectly interface {
	family.Drawable
	family.Costly
	DrawnDirectly() bool
}

// oneByOne draws each row from a generator that two of its uniform draws have seeded.
func oneByOne(f drawnDirectly) Sampler {
	const variateCost = 30
	cost := variateCost * (1 + f.DrawCost())
	return Sampler{cost, func(s *Source) Fill {
		seeds, generator := uniform().Start(s), new(rand.PCG)
		random := rand.New(generator)
		return func(dst []lanes.Row) {
			seeds(dst)
			for r := 0; r < len(dst) && !s.interrupt.Stopped(cost*lanes.Width); r++ {
				generator.Seed(math.Float64bits(dst[r][0]), math.Float64bits(dst[r][1]))
				for lane := range &dst[r] {
					dst[r][lane] = f.Rand(random)
				}
			}
		}
	}}
}
