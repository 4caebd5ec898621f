package annual

import (
	"context"
	"math"
	"slices"

	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/numeric"
	"github.com/goruin/ruin/internal/numeric/laplace"
)

// This file finds the derivatives of a count's generating function.

// logNeglected is the logarithm of the chance of the numbers of claims that the sums leave out.
const logNeglected = -55

// most returns a number of claims of the given chance that a count all but never exceeds, by Chernoff's bound. It may be +Inf.
func most(count *law.Law, chance float64) float64 {
	if chance == 0 {
		return 0
	}
	most := count.Max()
	if count.MGFLimit() == 0 {
		return most
	}
	const flattest, steepest = 1.0 / 256, 64 // tilts, for tens of thousands of claims and for one
	for t := flattest; t <= steepest; t *= math.Sqrt2 {
		most = min(most, math.Ceil((count.LogMGF(math.Log1p(chance*math.Expm1(t)))-logNeglected)/t))
	}
	return most
}

// A count is a law on the whole numbers, as a mixture of members of Panjer's class.
type count struct {
	*law.Law
	members []member
}

// A member has the generating function (1 + slope × (z − 1))^exponent or, with an infinite exponent, e^{slope × (z − 1)}.
// A constant has the slope 1. The weight of one that is taken away is negative.
type member struct {
	weight, slope, exponent float64
	logFactors              []float64 // of the weight's size times each derivative at z = 1
}

// newCount prepares the derivatives up to the given order. It fails if they would be too much work.
func newCount(l *law.Law, order int) (count, bool) {
	const maxTerms = 20_000 // exponentials at each point, which take about a millisecond
	limit := maxTerms / (order + 1)
	members, ok := membersOf(l, 1, limit)
	if !ok || len(members) > limit {
		return count{}, false
	}
	return count{l, members}.upTo(order), true
}

// membersOf spells out a part of any other kind as constants, if it has no more values than the limit.
func membersOf(l *law.Law, weight float64, limit int) (members []member, ok bool) {
	constant := func(value, chance float64) {
		if chance != 0 {
			members = append(members, member{weight: weight * chance, slope: 1, exponent: math.Round(value)})
		}
	}
	for _, atom := range l.Atoms {
		constant(atom.Value, atom.Prob)
	}
	for _, p := range l.Parts {
		alone := law.New(nil, []law.Part{p})
		switch w := weight * p.Weight; f := alone.PlainCount().(type) {
		case law.Poisson:
			members = append(members, member{weight: w, slope: f.Rate, exponent: math.Inf(1)})
		case law.Binomial:
			members = append(members, member{weight: w, slope: f.P, exponent: f.N})
		case law.NegativeBinomial:
			members = append(members, member{weight: w, slope: -f.Scale, exponent: -f.Shape})
		case law.Geometric:
			members = append(members, member{weight: w, slope: -f.Mean(), exponent: -1})
		case law.ZeroTruncated:
			positive := f.Count.Survival(0)
			whole, ok := membersOf(f.Count, w/positive, limit)
			if !ok {
				return nil, false
			}
			members = append(members, whole...)
			constant(0, -p.Weight*f.Count.CDF(0)/positive)
		default:
			top := most(alone, 1)
			if top >= float64(limit) {
				return nil, false
			}
			lattice, _ := alone.Discretize(context.Background(), 1, int(top)+1, law.Nearest) // fails only with its context
			for value, mass := range lattice.Mass {
				constant(float64(value), p.Weight*mass)
			}
		}
	}
	return members, true
}

// upTo returns the count with its derivatives prepared up to the given order.
func (c count) upTo(order int) count {
	c.members = slices.Clone(c.members)
	for i, m := range c.members {
		logs := make([]float64, order+1)
		logs[0] = math.Log(math.Abs(m.weight))
		for k := range order {
			factor := m.slope
			if !math.IsInf(m.exponent, 1) {
				factor *= m.exponent - float64(k)
			}
			logs[k+1] = logs[k] + math.Log(max(factor, 0))
		}
		c.members[i].logFactors = logs
	}
	return c
}

// An argument is a z as z − 1 and as log z, of which one has the digits.
type argument struct{ gain, log complex128 }

// argument returns b, the chance of a claim below the layer times the transform with the given logarithm.
func (l *layer) argument(logBelow complex128) argument {
	const logNil = -1e4 // stands for the logarithm of 0, and can be multiplied by 0
	hit := l.chanceWithin + l.chanceAbove
	logChance := math.Log(l.chanceBelow)
	if hit < 0.5 {
		logChance = math.Log1p(-hit)
	}
	return argument{
		gain: laplace.Scale(l.chanceBelow, laplace.Expm1(logBelow)) - complex(hit, 0),
		log:  complex(max(logChance+real(logBelow), logNil), imag(logBelow)),
	}
}

// at returns the logarithm of the k-th derivative at z, less logFactors[k], as first − k × step.
func (m member) at(z argument) (first, step complex128) {
	switch {
	case math.IsInf(m.exponent, 1):
		return laplace.Scale(m.slope, z.gain), 0
	case m.slope == 1:
		step = z.log
	case m.slope < 0 && imag(z.gain) == 0 && m.slope*real(z.gain) <= -1: // past the pole
		return complex(math.Inf(1), 0), 0
	default:
		step = laplace.Log1p(laplace.Scale(m.slope, z.gain))
	}
	return laplace.Scale(m.exponent, step), step
}

// findScales sets the logarithm of a bound on each derivative at z.
func (c count) findScales(scales []float64, z argument) {
	for i, m := range c.members {
		first, step := m.at(z)
		for k := range scales {
			own := m.logFactors[k] + real(first) - float64(k)*real(step)
			if i > 0 {
				own = numeric.LogAdd(scales[k], own)
			}
			scales[k] = own
		}
	}
}

// derivatives sets each derivative at z, over the exponential of its scale.
func (c count) derivatives(out []complex128, z argument, scales []float64) {
	clear(out)
	for _, m := range c.members {
		first, step := m.at(z)
		for k := range out {
			if !math.IsInf(m.logFactors[k], -1) {
				out[k] += laplace.Scale(math.Copysign(1, m.weight), laplace.Exp(first-laplace.Scale(float64(k), step)+complex(m.logFactors[k]-scales[k], 0)))
			}
		}
	}
}
