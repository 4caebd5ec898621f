package dist_test

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/integrate/quad"
	"pgregory.net/rapid"

	"github.com/goruin/ruin/dist"
)

// This file draws awkward laws, each with a truth that shares no formula with the library: its amount is a rising function of
// a variable with an elementary density or mass, so that any mean is a sum over the nodes of a fine Gauss rule.

// A branch is one component of a mixture.
type branch struct {
	weight  float64
	grid    []float64 // the variable's values, or the ends of its panels
	core    []float64 // those of them that are far from where the grid cuts the tails off
	counted bool      // the density is a mass at each point of the grid
	below   float64   // the mass below the grid, in the units of the density, which need not sum to 1
	density func(v float64) float64
	amount  func(v float64) float64

	offset  float64 // the sum of the shifts and deductibles, whose rounding blurs the amount
	moments float64 // the order from which they are infinite
	rate    float64 // up to which the grid reaches far enough for the moment generating function: 0 for a heavy tail
}

// cutAt adds the point where the amount passes x to the grid.
func (b *branch) cutAt(x float64) {
	i, _ := slices.BinarySearchFunc(b.grid, x, func(v, x float64) int { return map[bool]int{true: 1, false: -1}[b.amount(v) > x] })
	if b.counted || i == 0 || i == len(b.grid) {
		return
	}
	lo, hi := b.grid[i-1], b.grid[i]
	for range 60 {
		if middle := (lo + hi) / 2; b.amount(middle) > x {
			hi = middle
		} else {
			lo = middle
		}
	}
	b.grid = slices.Insert(slices.Clone(b.grid), i, hi)
}

type node struct {
	amount, prob float64
	counted      bool
}

func (b branch) nodes() []node {
	var at, weights [12]float64
	quad.Legendre{}.FixedLocations(at[:], weights[:], 0, 1)
	nodes, total := []node{{b.amount(b.grid[0]), b.below, false}}, b.below
	add := func(v, weight float64) {
		prob := weight * b.density(v)
		nodes, total = append(nodes, node{b.amount(v), prob, b.counted}), total+prob
	}
	for i, v := range b.grid {
		if b.counted {
			add(v, 1)
		} else if i > 0 {
			for j, width := 0, v-b.grid[i-1]; j < len(at); j++ {
				add(v-width*at[j], width*weights[j])
			}
		}
	}
	for i := range nodes {
		nodes[i].prob *= b.weight / total
	}
	return nodes
}

// A specimen is a law with its truth.
type specimen struct {
	law      dist.Law
	branches []branch
}

func (s specimen) GoString() string { return fmt.Sprintf("%#v", s.law) }

// point draws an amount that the law takes, from its body, its tails or its atoms.
func (s specimen) point(t *rapid.T) float64 {
	b := s.branches[rapid.IntRange(0, len(s.branches)-1).Draw(t, "branch")]
	return min(b.amount(rapid.SampledFrom(b.core).Draw(t, "variable")), 1e60)
}

// lumped returns the widest range of amounts that lies below a grid with much of the mass, and counts as one value.
func (s specimen) lumped() (width float64) {
	for _, b := range s.branches {
		if b.below > 1e-20 {
			width = max(width, b.amount(b.grid[0])-b.amount(0))
		}
	}
	return width
}

// finest returns the least amount beside which that range is negligible.
func (s specimen) finest() float64 { return max(1e10*s.lumped(), 1e-60) }

// mapped returns the law of f(X), where f has a kink at the given amount.
func (s specimen) mapped(l dist.Law, kink float64, f func(float64) float64, adjust func(*branch)) specimen {
	branches := slices.Clone(s.branches)
	for i, b := range s.branches {
		branches[i].cutAt(kink)
		branches[i].amount = func(v float64) float64 { return f(b.amount(v)) }
		adjust(&branches[i])
	}
	return specimen{l, branches}
}

func mixed(l dist.Law, weight float64, rest, other specimen) specimen {
	branches := slices.Concat(rest.branches, other.branches)
	for i := range branches {
		branches[i].weight *= map[bool]float64{true: 1 - weight, false: weight}[i < len(rest.branches)]
	}
	return specimen{l, branches}
}

func evenly(from, to, step float64) []float64 {
	var grid []float64
	for k := 0.0; from+k*step <= to; k++ {
		grid = append(grid, from+k*step)
	}
	return grid
}

// fromExponential is the branch of f(E), for an exponential E.
func fromExponential(f func(e float64) float64, moments, rate float64) branch {
	var grid []float64
	for e := 1e-30; e < 3; e *= 1.5 {
		grid = append(grid, e)
	}
	return branch{
		weight: 1, grid: append(grid, evenly(3, 330, 1.5)...), core: []float64{1, 0.1, 3, 10, 1e-3, 25, 1e-9, 69}, below: grid[0],
		density: func(e float64) float64 { return math.Exp(-e) }, amount: f, moments: moments, rate: rate,
	}
}

func gammaBranch(shape, scale float64) branch {
	b := fromExponential(func(x float64) float64 { return scale * x }, inf, 0.5/scale)
	if shape < 100 {
		b.grid, b.core = append(b.grid, evenly(333, 600, 3)...), append(b.core, max(shape, 1e-3))
		b.density = func(x float64) float64 { return math.Exp((shape-1)*math.Log(x) - x) }
		b.below = math.Pow(b.grid[0], shape) / shape
		return b
	}
	root := math.Sqrt(shape)
	b.grid, b.core, b.below, b.rate = evenly(-25, 30, 0.125), []float64{0, 1, -1, 4.5, -5.5, 11, -9}, 0, 3/root/scale
	b.amount = func(z float64) float64 { return scale * (shape + z*root) }
	b.density = func(z float64) float64 {
		d, logDensity := z/root, 0.0
		for k, power := 2.0, -z*z; math.Abs(power) > 1e-17; k, power = k+1, -power*d { // shape × (log(1 + d) − d)
			logDensity += power / k
		}
		return math.Exp(logDensity) / (1 + d)
	}
	return b
}

func countedBranch(last float64, mass, amount func(k float64) float64, moments, rate float64) branch {
	grid := evenly(0, last, 1)
	return branch{weight: 1, grid: grid, core: grid[:min(len(grid), 12)], counted: true, density: mass, amount: amount, moments: moments, rate: rate}
}

func constant(value float64) specimen {
	always := func(value float64) func(float64) float64 { return func(float64) float64 { return value } }
	return specimen{dist.Constant{Value: value}, []branch{countedBranch(0, always(1), always(value), inf, inf)}}
}

// roundedWeibull is a user's law whose survival function is 1 − CDF.
type roundedWeibull struct{ shape, scale float64 }

func (w roundedWeibull) CDF(x float64) float64 {
	return -math.Expm1(-math.Pow(max(x, 0)/w.scale, w.shape))
}
func (w roundedWeibull) Survival(x float64) float64 { return 1 - w.CDF(x) }
func (w roundedWeibull) Prob(x float64) float64 {
	power := math.Pow(x/w.scale, w.shape)
	return w.shape * power / x * math.Exp(-power)
}

func oneOf(t *rapid.T, label string, values ...float64) float64 {
	return rapid.SampledFrom(values).Draw(t, label)
}

// plainSpecimen draws a law that holds no other, with shapes up to the ends of their ranges.
func plainSpecimen(t *rapid.T, unit float64) specimen {
	scale := unit * oneOf(t, "scale", 1, 0.3, 7, 1e-3, 1e3, 1e-6, 1e6)
	identity := func(k float64) float64 { return k }
	weibull := func(shape, rate float64) branch {
		return fromExponential(func(e float64) float64 { return scale * math.Pow(e, 1/shape) }, inf, rate)
	}
	one := func(l dist.Law, b branch) specimen { return specimen{l, []branch{b}} }
	switch rapid.SampledFrom([]string{"gamma", "Weibull", "Pareto", "lognormal", "uniform", "geometric", "zeta", "phases", "adapted", "constant"}).Draw(t, "family") {
	case "gamma":
		shape := oneOf(t, "shape", 1, 2.5, 0.3, 49.9, 60, 1e-3, 1e-12, 1e4, 1e8, 1e12)
		return one(dist.Gamma{Shape: shape, Rate: 1 / scale}, gammaBranch(shape, scale))
	case "Weibull":
		shape := oneOf(t, "shape", 2, 0.5, 1.001, 0.999, 0.1, 0.02, 30, 1e4)
		return one(dist.Weibull{Shape: shape, Scale: scale}, weibull(shape, math.Floor(min(shape, 1))/2/scale))
	case "adapted":
		shape := oneOf(t, "shape", 2, 1, 0.4, 30, 1e4)
		return one(dist.Adapt(roundedWeibull{shape, scale}), weibull(shape, 0))
	case "Pareto":
		shape := oneOf(t, "shape", 2.5, 1.5, 2, 1, 0.5, 40, 1e6, 1e12)
		return one(dist.Pareto{Shape: shape, Scale: scale}, fromExponential(func(e float64) float64 { return min(scale*math.Expm1(e/shape), 1e150) }, shape, 0))
	case "lognormal":
		sigma := oneOf(t, "sigma", 1, 0.1, 3, 8, 1e-3, 1e-6, 1e-9)
		return one(dist.LogNormal{Mu: math.Log(scale), Sigma: sigma}, branch{
			weight: 1, grid: evenly(-25, 30, 0.125), core: []float64{0, 1, -1, 4.5, -5.5, 11, -9}, moments: inf,
			density: func(z float64) float64 { return math.Exp(-z * z / 2) }, amount: func(z float64) float64 { return scale * math.Exp(sigma*z) },
		})
	case "uniform":
		top := scale * (1 + oneOf(t, "width", 1, 1e-4, 1e-8, 1e6))
		return one(dist.Uniform{Min: scale, Max: top}, branch{
			weight: 1, grid: []float64{0, 1}, core: []float64{0.5, 0, 1, 0.01, 0.999}, offset: scale, moments: inf, rate: 20 / top,
			density: func(float64) float64 { return 1 }, amount: func(u float64) float64 { return scale + (top-scale)*u },
		})
	case "geometric":
		p := oneOf(t, "p", 0.5, 0.9, 0.05, 1-1e-9)
		return one(dist.Geometric{P: p}, countedBranch(30+250/p, func(k float64) float64 { return math.Pow(1-p, k) }, identity, inf, p/2))
	case "zeta":
		s := oneOf(t, "s", 9, 12.5, 60)
		return one(dist.Zeta{S: s}, countedBranch(5000, func(k float64) float64 { return math.Pow(k+1, -s) }, identity, s-1, 0))
	case "phases": // two fast phases in a row, or a slow one
		slow, weight := scale*oneOf(t, "slower by", 1, 30, 1e6), oneOf(t, "weight", 0.5, 1e-6)
		l := dist.PhaseType{Start: []float64{1 - weight, 0, weight}, Rates: [][]float64{{-1 / scale, 1 / scale, 0}, {0, -1 / scale, 0}, {0, 0, -1 / slow}}}
		return mixed(l, weight, one(nil, gammaBranch(2, scale)), one(nil, gammaBranch(1, slow)))
	}
	return constant(scale)
}

// nestedSpecimen draws a law with up to the given depth of others within it.
func nestedSpecimen(t *rapid.T, unit float64, depth int) specimen {
	if depth == 0 {
		return plainSpecimen(t, unit)
	}
	s := nestedSpecimen(t, unit, depth-1)
	switch rapid.SampledFrom([]string{"capped", "excess", "mixture", "scaled", "shifted", "thinned"}).Draw(t, "wrapper") {
	case "capped":
		limit := max(s.point(t), s.finest())
		return s.mapped(dist.Capped{Limit: limit, Size: s.law}, limit, func(x float64) float64 { return min(x, limit) },
			func(b *branch) { b.moments, b.rate = inf, max(b.rate, 20/limit) })
	case "excess":
		deductible := s.point(t) * oneOf(t, "share", 1, 0.7)
		for _, b := range s.branches {
			if b.rate == 0 { // a heavy tail would still count beyond its grid
				deductible = min(deductible, b.amount(slices.Max(b.core)))
			}
		}
		return s.mapped(dist.Excess{Deductible: deductible, Size: s.law}, deductible, func(x float64) float64 { return max(x-deductible, 0) },
			func(b *branch) { b.offset += deductible })
	case "mixture":
		weight, other := oneOf(t, "weight", 0.5, 0.1, 1e-6, 1e-15), nestedSpecimen(t, unit, rapid.IntRange(0, depth-1).Draw(t, "depth"))
		return mixed(dist.Mixture{Weights: []float64{1 - weight, weight}, Laws: []dist.Law{s.law, other.law}}, weight, s, other)
	case "scaled":
		factor := oneOf(t, "factor", 0.1, 3, 1e-6, 1e6)
		return s.mapped(dist.Scaled{Factor: factor, Size: s.law}, inf, func(x float64) float64 { return factor * x },
			func(b *branch) { b.offset, b.rate = b.offset*factor, b.rate/factor })
	case "shifted":
		by := s.point(t) * oneOf(t, "share", 0.3, 1e-6, 1e6)
		return s.mapped(dist.Shifted{By: by, Size: s.law}, inf, func(x float64) float64 { return by + x }, func(b *branch) { b.offset += by })
	}
	p := oneOf(t, "p", 0.5, 1e-9, 1-1e-9)
	return mixed(dist.Thinned{P: p, Size: s.law}, p, constant(0), s)
}
