package dependence

import (
	"math"
	"math/rand/v2"
	"sync"

	"github.com/goruin/ruin/internal/numeric"
)

// A factorRule is a quadrature over what the lines have in common. At each node they are independent,
// and line i has a latent variable above y with the chance link((node.scale × y − loadings[i] × node.shift) / spreads[i]).
//
// It is a trapezoid rule at a random offset, whose error falls exponentially with its step. Its nodes fall into classes that are each
// a rule of twice the step, and their differences give the error.
type factorRule struct {
	nodes             []node
	classes           int
	dropped           float64 // the weight of the nodes that were left out
	link              *curve
	loadings, spreads []float64
}

type node struct {
	weight, shift, scale float64
	class                int
}

// negligibleWeight is that of a node which is left out.
const negligibleWeight = 1e-14

// linkError is the relative error that the tables of the links leave in a probability.
const linkError = 1e-8

// The links are tabulated in steps that keep six digits of their tails, and out to where those are below 1e-17.
var (
	normalLink = sync.OnceValue(func() *curve {
		c := newCurve(-8.5, 8.5, 1.0/64, func(x float64) (float64, float64) { return numeric.NormalTail(x), -normalDensity(x) })
		return &c
	})
	frailtyLink = sync.OnceValue(func() *curve { // P(−log E > x)
		c := newCurve(-3.75, 40, 1.0/64, func(x float64) (float64, float64) { return -math.Expm1(-math.Exp(-x)), -math.Exp(-x - math.Exp(-x)) })
		return &c
	})
	flippedLink = sync.OnceValue(func() *curve { // P(log E > x)
		c := newCurve(-40, 3.75, 1.0/128, func(x float64) (float64, float64) { return math.Exp(-math.Exp(x)), -math.Exp(x - math.Exp(x)) })
		return &c
	})
)

// above returns the chance, at a node, that a line's latent variable exceeds each threshold.
func (r *factorRule) above(dst, thresholds []float64, line int, at node) {
	slope, offset := at.scale/r.spreads[line], r.loadings[line]*at.shift/r.spreads[line]
	for k, y := range thresholds {
		dst[k] = r.link.at(slope*y - offset)
	}
}

// An abscissa is a point of a rule in one variable.
type abscissa struct {
	value, weight float64
	parity        int
}

// trapezoid returns the rule of the given step and offset, which is a share of a step. It goes out from 0 each way until the weights are negligible.
// The function gives the variable and its density at each position, and that density has its one peak near 0.
func trapezoid(step, offset float64, at func(position float64) (value, density float64)) []abscissa {
	var rule []abscissa
	for _, direction := range []int{1, -1} {
		for k, last := min(direction, 0), 0.0; ; k += direction {
			value, density := at((float64(k) + offset) * step)
			weight := density * step
			if weight < negligibleWeight && weight <= last {
				break
			}
			rule, last = append(rule, abscissa{value, weight, k & 1}), weight
		}
	}
	return rule
}

// logGammaRule is for the logarithm of a gamma variable with a mean of 1.
func logGammaRule(shape, step, offset float64) []abscissa {
	peak := math.Log(shape) + numeric.LogPoisson(shape, shape)
	return trapezoid(step, offset, func(y float64) (float64, float64) { return y, math.Exp(peak + shape*(y-math.Expm1(y))) })
}

// logStableRule is for Gumbel's frailty. Its density has a peak of width θ − 1 and then a long tail, so the steps start that narrow and grow.
func logStableRule(theta, step, offset float64) []abscissa {
	width, start := min(theta-1, 1), zolotarev(theta, math.Pi)
	bend := 2 - math.Log(width)
	return trapezoid(step, offset, func(u float64) (float64, float64) {
		y := start + width*u + (1-width)*softplus(u-bend)
		return y, logStableDensity(theta, y) * (width + (1-width)/(1+math.Exp(bend-u)))
	})
}

// narrowestFactor is the least width, in standard deviations of a factor, over which the lines may all change. Below it the nodes are too many.
const narrowestFactor = 0.03

// factorRule returns the rule for a number of lines, or nil if they are not independent given one or two variables.
// Its step is the given share of the width over which the integrand changes: that of the common variable, once all the lines are known.
func (c *Copula) factorRule(lines int, share float64, seed uint64) *factorRule {
	r := &factorRule{classes: 2, link: frailtyLink(), loadings: make([]float64, lines), spreads: make([]float64, lines)}
	for i := range lines {
		r.loadings[i], r.spreads[i] = 1, 1
	}
	random, n := rand.New(rand.NewPCG(seed, 0)), float64(lines)
	shifts, scales := []abscissa{{weight: 1}}, []abscissa{{weight: 1}}
	switch theta := c.Parameter; c.Kind {
	case Gumbel:
		const nearlyOne = 1 + 1e-8 // the dependence is then less than the error of the tables
		if r.classes = 1; theta > nearlyOne {
			r.classes, shifts = 2, logStableRule(theta, share/math.Sqrt(n+1), random.Float64())
		}
	case Clayton, FlippedClayton:
		shifts = logGammaRule(1/theta, share/math.Sqrt(n+1/theta), random.Float64())
		for i := range shifts {
			shifts[i].value -= math.Log(theta)
			if c.Kind == FlippedClayton {
				r.link, shifts[i].value = flippedLink(), -shifts[i].value
			}
		}
	default:
		width := r.load(c.Correlation)
		if width < narrowestFactor {
			return nil
		}
		shifts = trapezoid(share*width, random.Float64(), func(f float64) (float64, float64) { return f, normalDensity(f) })
		if df := c.Parameter; c.Kind == StudentT {
			r.classes, scales = 4, logGammaRule(df/2, share/math.Sqrt((df+n)/2+1), random.Float64())
		}
	}
	r.cross(shifts, scales)
	return r
}

// firstRule returns the first rule to try, or nil if there is none or it has too many nodes.
func (c *Copula) firstRule(lines int, seed uint64) *factorRule {
	const mostConvolutions = 20_000 // each takes some microseconds on every lattice
	rule := c.factorRule(lines, firstShare, seed)
	if rule != nil && c.Root != nil && len(rule.nodes)*lines > mostConvolutions {
		return nil
	}
	return rule
}

// IsQuasiRandom reports whether a total under the copula is found by quasi-random integration, and not by quadrature.
func (c *Copula) IsQuasiRandom() bool { return c.Root != nil && c.firstRule(len(c.Root), 0) == nil }

// load sets the loadings on one normal factor. It returns the factor's standard deviation given the lines, or 0 if there is no such factor.
func (r *factorRule) load(correlation [][]float64) float64 {
	loadings, ok := oneFactor(correlation)
	if !ok {
		return 0
	}
	information := 1.0
	for i, a := range loadings {
		r.spreads[i] = math.Sqrt(1 - a*a)
		information += a * a / (1 - a*a)
	}
	r.link, r.loadings = normalLink(), loadings
	return 1 / math.Sqrt(information)
}

// cross makes a node of each shift and each logarithm of a squared scale.
func (r *factorRule) cross(shifts, scales []abscissa) {
	r.dropped = 8 * negligibleWeight // the tails beyond each rule's ends
	for _, scale := range scales {
		for _, shift := range shifts {
			if weight := scale.weight * shift.weight; weight < negligibleWeight {
				r.dropped += weight
			} else {
				r.nodes = append(r.nodes, node{weight, shift.value, math.Exp(scale.value / 2), shift.parity + 2*scale.parity})
			}
		}
	}
}

// merge returns the mean of a probability from its sum over each class, given their weights, and the error of that mean.
// Halving the step about squares the relative error.
func merge(sums, weights []float64) (value, err float64) {
	value = numeric.Sum(sums) / numeric.Sum(weights)
	for class, sum := range sums {
		err = max(err, math.Abs(sum/weights[class]-value))
	}
	size := math.Abs(min(value, 1-value))
	if 2*err < size {
		err *= 2 * err / size
	}
	return value, err + linkError*size
}
