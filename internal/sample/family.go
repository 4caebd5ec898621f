package sample

import (
	"math"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/lanes"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/vec"
)

func uniform() Recipe {
	return Recipe{0.5, func(s *Source) Fill {
		stream := s.stream()
		return func(dst []lanes.Row) { s.Uniform(dst, stream) }
	}}
}

func exponential(mean float64) Recipe {
	return Recipe{1, func(s *Source) Fill {
		stream := s.stream()
		return func(dst []lanes.Row) { s.Exponential(dst, stream, mean) }
	}}
}

func normal() Recipe {
	return Recipe{2, func(s *Source) Fill {
		radii, angles := s.stream(), s.stream()
		return func(dst []lanes.Row) {
			s.Exponential(dst, radii, 2)
			s.Project(dst, angles)
		}
	}}
}

// exp returns the recipe of e^{scale·X} − less.
func (r Recipe) exp(scale, less float64) Recipe {
	return r.then(1, func(k *lanes.Kernels, dst []lanes.Row) { k.Exp(dst, scale, less) })
}

func (r Recipe) log() Recipe {
	return r.then(1, func(k *lanes.Kernels, dst []lanes.Row) { k.Log(dst) })
}

// affine returns the recipe of shift + factor·X, held between least and most, and finite.
func (r Recipe) affine(shift, factor, least, most float64) Recipe {
	most = min(most, math.MaxFloat64)
	return r.then(0.2, func(k *lanes.Kernels, dst []lanes.Row) { k.Affine(dst, shift, factor, least, most) })
}

func (r Recipe) plus(other Recipe) Recipe {
	return r.with(other, func(_ *lanes.Kernels, dst, src []lanes.Row) {
		for i := range dst {
			vec.AddScaled(dst[i][:], 1, src[i][:])
		}
	})
}

// geometric has mass proportional to e^{−decay·k} at k = 0, 1, ….
func geometric(decay float64) Recipe {
	return exponential(1/decay).then(1, func(_ *lanes.Kernels, dst []lanes.Row) {
		for r := range dst {
			for lane, x := range &dst[r] {
				dst[r][lane] = math.Floor(x)
			}
		}
	})
}

// maxSummedShape is the greatest whole shape at which adding exponentials beats rejection.
const maxSummedShape = 6

func gamma(shape float64) Recipe {
	switch {
	case shape == 1:
		return exponential(1)
	case shape < 1: // a draw of the next shape up, times a uniform draw to the power 1/shape
		return gamma(shape+1).log().plus(exponential(-1/shape)).exp(1, 0)
	case shape <= maxSummedShape && shape == math.Floor(shape):
		return gamma(shape - 1).plus(exponential(1))
	}
	return marsagliaTsang(shape)
}

// marsagliaTsang takes d·v, where v = (1 + z/√(9d))³ for a normal z, with chance exp(z²/2 + d(1 − v + log v)).
func marsagliaTsang(shape float64) Recipe {
	d := shape - 1.0/3
	c := 1 / math.Sqrt(9*d)
	return Recipe{9, func(s *Source) Fill {
		normals, exponentials := s.trials(normal()), s.trials(exponential(1))
		cubes, logs, kept := make([]lanes.Row, trialRows), make([]lanes.Row, trialRows), make([]float64, trialRows*lanes.Width)
		return s.batches(func() []float64 {
			z, allowance, n := normals(), exponentials(), int64(0)
			for r := range z {
				for lane, x := range &z[r] {
					root := 1 + float64(c*x)
					cubes[r][lane] = root * root * root
				}
			}
			copy(logs, cubes)
			s.Log(logs)
			for r := range z {
				for lane, v := range &cubes[r] {
					x := z[r][lane]
					logChance := float64(x*x*0.5) + float64(d*(1-v+logs[r][lane]))
					kept[n] = d * v
					n += lanes.Indicator(v > 0) & lanes.Indicator(logChance > -allowance[r][lane])
				}
			}
			return kept[:n]
		}).fill
	}}
}

// zetaHead is how many values of a zeta law come from a table.
const zetaHead = 1024

func zeta(z law.Zeta) Recipe {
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
func zetaTail(exponent float64) Recipe {
	const least = zetaHead + 1
	return Recipe{10, func(s *Source) Fill {
		paretos, exponentials := s.trials(exponential(1).exp(1/(exponent-1), 0).affine(0, least, least, 1e300)), s.trials(exponential(1))
		logs, kept := make([]lanes.Row, trialRows), make([]float64, trialRows*lanes.Width)
		return s.batches(func() []float64 {
			x, allowance, n := paretos(), exponentials(), int64(0)
			for r := range x {
				for lane, value := range &x[r] {
					logs[r][lane] = math.Floor(value) / value * (1 + 1.0/least)
				}
			}
			s.Log(logs)
			for r := range x {
				for lane, value := range &x[r] {
					kept[n] = math.Floor(value) - 1
					n += lanes.Indicator(exponent*logs[r][lane] < allowance[r][lane])
				}
			}
			return kept[:n]
		}).fill
	}}
}

// custom inverts a user's own law, draw by draw. Its code may be slow, so the watch is asked every time.
func custom(c *law.Custom, cost float64) Recipe {
	return Recipe{cost, func(s *Source) Fill {
		tails := uniform().Start(s)
		return func(dst []lanes.Row) {
			tails(dst)
			for r := range dst {
				for lane, tail := range &dst[r] {
					if s.watch.Stopped(cost) {
						return
					}
					if dst[r][lane] = c.Above(tail); !(dst[r][lane] >= 0) {
						s.watch.fail(fault.Invalidf("an adapted law's Quantile(%v) is %v; it must be 0 or more", 1-tail, dst[r][lane]))
					}
				}
			}
		}
	}}
}
