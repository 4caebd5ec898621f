package composed

import (
	"math"
	"math/rand/v2"

	"github.com/goruin/ruin/dist"
)

// densities draws each family that has a density.
var densities = []func(*Generator) Law{
	func(g *Generator) Law {
		mean := g.amount()
		return inverted(dist.Exponential{Rate: 1 / (mean * g.Unit)}, func(u float64) float64 { return -mean * math.Log(u) })
	},
	func(g *Generator) Law {
		shape := OneOf(g, 2, 3, g.Between(0.3, 10), g.Between(10, 20000))
		scale := g.amount() / shape
		return plain(dist.Gamma{Shape: shape, Rate: 1 / (scale * g.Unit)}, sampled(func(r *rand.Rand) float64 { return scale * gamma(r, shape) }))
	},
	func(g *Generator) Law {
		mu, sigma := math.Log(g.amount()), g.Between(0.05, 1.6)
		g.Heavy = g.Heavy || sigma > 0.8
		return plain(dist.LogNormal{Mu: mu + math.Log(g.Unit), Sigma: sigma}, sampled(func(r *rand.Rand) float64 { return math.Exp(mu + sigma*r.NormFloat64()) }))
	},
	func(g *Generator) Law {
		shape, scale := g.Between(0.5, 5), g.amount()
		return inverted(dist.Weibull{Shape: shape, Scale: scale * g.Unit}, func(u float64) float64 { return scale * math.Pow(-math.Log(u), 1/shape) })
	},
	func(g *Generator) Law {
		least, width := g.amountOrZero(), OneOf(g, g.amount(), g.amount(), 0.01)
		return inverted(dist.Uniform{Min: least * g.Unit, Max: (least + width) * g.Unit}, func(u float64) float64 { return least + width*u })
	},
	func(g *Generator) Law {
		shape, scale := g.tailIndex(), g.amount()
		return inverted(dist.Pareto{Shape: shape, Scale: scale * g.Unit}, func(u float64) float64 { return scale * (math.Pow(u, -1/shape) - 1) })
	},
	func(g *Generator) Law {
		shape, least := g.tailIndex(), g.amount()
		return inverted(dist.ParetoI{Shape: shape, Min: least * g.Unit}, func(u float64) float64 { return least * math.Pow(u, -1/shape) })
	},
	func(g *Generator) Law {
		shape, scale := OneOf(g, 1/g.tailIndex(), -g.Between(0.1, 2)), g.amount()
		return inverted(dist.GPD{Shape: shape, Scale: scale * g.Unit}, func(u float64) float64 { return scale / shape * (math.Pow(u, -shape) - 1) })
	},
	func(g *Generator) Law {
		inner, scale := g.Between(0.7, 4), g.amount()
		outer := g.tailIndex() / inner
		return inverted(dist.Burr{Shape1: outer, Shape2: inner, Scale: scale * g.Unit}, func(u float64) float64 { return scale * math.Pow(math.Pow(u, -1/outer)-1, 1/inner) })
	},
	func(g *Generator) Law {
		shape, scale := g.tailIndex(), g.amount()
		return inverted(dist.LogLogistic{Shape: shape, Scale: scale * g.Unit}, func(u float64) float64 { return scale * math.Pow(1/u-1, 1/shape) })
	},
	func(g *Generator) Law {
		mean, ratio := g.amount(), g.Between(0.3, 200)
		return plain(dist.InverseGaussian{Mu: mean * g.Unit, Shape: ratio * mean * g.Unit}, sampled(func(r *rand.Rand) float64 { return mean * inverseGaussian(r, ratio) }))
	},
	func(g *Generator) Law {
		a, b := g.Between(0.6, 6), g.Between(0.6, 6)
		return g.inMoney(plain(dist.Beta{Shape1: a, Shape2: b}, sampled(func(r *rand.Rand) float64 { return beta(r, a, b) })))
	},
	(*Generator).phaseType,
	(*Generator).events,
	func(g *Generator) Law {
		scale := g.amount()
		inMoney := scale * g.Unit
		halfNormal := dist.Adapt(dist.SurvivalFunc(func(x float64) float64 { return math.Erfc(x / inMoney / math.Sqrt2) }))
		return plain(halfNormal, sampled(func(r *rand.Rand) float64 { return scale * math.Abs(r.NormFloat64()) }))
	},
}

// tables draws each law that lists its values.
var tables = []func(*Generator) Law{
	func(g *Generator) Law { return g.constant(g.amountOrZero()) },
	(*Generator).finite,
	(*Generator).finite,
	func(g *Generator) Law {
		sample := several(4, g.amountOrZero)
		return plain(dist.Empirical(g.money(sample...)), finite(sample, []float64{0.25, 0.25, 0.25, 0.25}))
	},
	func(g *Generator) Law { return g.inMoney(g.count()) },
	func(g *Generator) Law {
		s := 1 + g.tailIndex()
		return g.inMoney(plain(dist.Zeta{S: s}, sampled(func(r *rand.Rand) float64 { return zipf(r, s) - 1 })))
	},
}

func (g *Generator) constant(x float64) Law {
	return plain(dist.Constant{Value: x * g.Unit}, constant(x))
}

func (g *Generator) finite() Law {
	values := several(2+g.IntN(3), g.amountOrZero)
	probs := g.weights(len(values))
	return plain(dist.Finite{Values: g.money(values...), Probs: probs}, finite(values, probs))
}

// count draws a law on the whole numbers, with a mean of a few.
func (g *Generator) count() Law {
	switch g.IntN(9) {
	case 0:
		n := float64(g.IntN(4))
		return plain(dist.Constant{Value: n}, constant(n))
	case 1:
		values, probs := []float64{0, 1, float64(2 + g.IntN(4))}, g.weights(3)
		return plain(dist.Finite{Values: values, Probs: probs}, finite(values, probs))
	case 2:
		p := g.Between(0.25, 0.9)
		return plain(dist.Geometric{P: p}, counting(p, func(float64) float64 { return 1 - p }))
	case 3:
		return negativeBinomial(g.Between(0.3, 8), g.Between(0.2, 3))
	case 4:
		zero, count := g.chance(), OneOf(g, poisson(g.Between(0.5, 3)), binomial(1+g.IntN(4), 0.4))
		return plain(dist.ZeroModified{P0: zero, Count: count.Law}, mixed([]float64{zero, 1 - zero}, constant(0), count.Truth.given(0, math.Inf(1))))
	case 5, 6:
		return binomial(1+g.IntN(5), g.Between(0.1, 0.9))
	}
	return poisson(g.Between(0.1, 5))
}

func poisson(rate float64) Law {
	return plain(dist.Poisson{Rate: rate}, counting(math.Exp(-rate), func(k float64) float64 { return rate / k }))
}

func binomial(n int, p float64) Law {
	return plain(dist.Binomial{N: n, P: p}, counting(math.Pow(1-p, float64(n)), func(k float64) float64 { return (float64(n) - k + 1) / k * p / (1 - p) }))
}

func negativeBinomial(shape, mean float64) Law {
	q := mean / (mean + shape)
	return plain(dist.NegativeBinomial{Shape: shape, Mu: mean}, counting(math.Pow(1-q, shape), func(k float64) float64 { return (shape + k - 1) / k * q }))
}

// inMoney turns a law that has no scale of its own into an amount.
func (g *Generator) inMoney(l Law) Law {
	if g.Unit != 1 {
		l.Law = dist.Scaled{Factor: g.Unit, Size: l.Law}
	}
	return l
}

// tailIndex returns the power with which a heavy tail falls. Below 1, the mean is infinite.
func (g *Generator) tailIndex() float64 {
	g.Heavy = true
	return g.Between(0.8, 8)
}

// inverted pairs a law with its amount as a function of a uniform draw from (0, 1].
func inverted(l dist.Law, amount func(u float64) float64) Law {
	truth := sampled(func(r *rand.Rand) float64 { return amount(1 - r.Float64()) })
	if truth.quantile = amount; amount(0.25) > amount(0.75) {
		truth.quantile = func(p float64) float64 { return amount(1 - p) }
	}
	return plain(l, truth)
}

// phaseType draws two phases that pass the chain to each other. What the start lacks of 1 is a value of 0.
func (g *Generator) phaseType() Law {
	start, stays, passes := g.weights(3), several(2, g.amount), []float64{g.chance(), g.Between(0.01, 0.6)}
	first, a, b := index(start), 1/(stays[0]*g.Unit), 1/(stays[1]*g.Unit)
	return plain(dist.PhaseType{Start: start[:2], Rates: [][]float64{{-a, a * passes[0]}, {b * passes[1], -b}}}, sampled(func(r *rand.Rand) (time float64) {
		for phase := int(first.Draw(r)); phase < 2; phase = 1 - phase {
			if time += stays[phase] * r.ExpFloat64(); r.Float64() >= passes[phase] {
				break
			}
		}
		return time
	}))
}

// gamma draws at a rate of 1, by Marsaglia and Tsang's method.
func gamma(r *rand.Rand, shape float64) float64 {
	if shape < 1 {
		return gamma(r, shape+1) * math.Pow(r.Float64(), 1/shape)
	}
	d := shape - 1.0/3
	for {
		z := r.NormFloat64()
		root := 1 + z/math.Sqrt(9*d)
		if v := root * root * root; v > 0 && -r.ExpFloat64() < z*z/2+d*(1-v+math.Log(v)) {
			return d * v
		}
	}
}

// events draws a table, perhaps long enough to be interpolated. Some rows are certain, and some have more spread than a beta law allows.
func (g *Generator) events() Law {
	var table dist.Events
	var losses []*Variable
	weights := g.weights(OneOf(g, 1, 4, 30))
	for _, weight := range weights {
		mean, share := g.amount(), g.Between(0.02, 0.7)
		a, top := g.Between(0.3, 20), mean/share
		b := a * (1 - share) / share
		deviation, loss := top*math.Sqrt(share*(1-share)/(a+b+1)), sampled(func(r *rand.Rand) float64 { return top * beta(r, a, b) })
		switch g.IntN(6) {
		case 0:
			deviation, loss = 0, index([]float64{1}).through(func(float64) float64 { return mean })
		case 1:
			deviation, loss = top, index([]float64{1 - share, share}).through(func(k float64) float64 { return k * top })
		}
		table.Table = append(table.Table, dist.Event{Rate: 3 * weight, Mean: mean * g.Unit, StdDev: deviation * g.Unit, Max: top * g.Unit})
		losses = append(losses, loss)
	}
	return plain(table, mixed(weights, losses...))
}

func beta(r *rand.Rand, a, b float64) float64 {
	x := gamma(r, a)
	return x / (x + gamma(r, b))
}

// inverseGaussian draws at a mean of 1, by Michael, Schucany and Haas's method.
func inverseGaussian(r *rand.Rand, shape float64) float64 {
	z := r.NormFloat64()
	half := z * z / (2 * shape)
	larger := 1 + half + math.Sqrt(half*(2+half))
	if r.Float64()*(1+larger) < 1 {
		return larger
	}
	return 1 / larger
}

// zipf draws k = 1, 2, … with a chance in proportion to k^−s, by Devroye's method.
func zipf(r *rand.Rand, s float64) float64 {
	b := math.Exp2(s - 1)
	for {
		k := math.Floor(math.Pow(1-r.Float64(), -1/(s-1)))
		if excess := math.Expm1((s - 1) * math.Log1p(1/k)); r.Float64()*k*excess/(b-1) <= (1+excess)/b {
			return k
		}
	}
}
