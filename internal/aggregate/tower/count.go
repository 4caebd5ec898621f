package tower

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/law/family"
	"github.com/goruin/ruin/internal/numeric"
)

// This file splits a count into the claims that reach the layers, called hits, and those below them.

// A count is a mixture of members of Panjer's class, and of some small numbers.
type count struct {
	members []member
	listed  []float64 // the chance of each small number
}

// A member has the generating function (1 + slope × (z − 1))^exponent or, with an infinite exponent, e^{slope × (z − 1)}.
// So a binomial count has its chance as the slope, a negative binomial one has both negative, and a constant has the slope 1.
type member struct {
	weight, slope, exponent float64
	positive                bool // it is left out where it is 0, and the weight makes up for that
}

const (
	// maxListed is the largest number that is listed. Each costs a product for every number of hits.
	maxListed = 1024
	// maxMembers limits the larger values of a count that has no formula. Each costs a total of its own.
	maxMembers = 512
	// neverCounted is the chance of the largest numbers of such a count, which are left out.
	neverCounted = 1e-20
)

func newCount(l *law.Law, hit float64) (c count, err error) {
	if hit == 0 {
		return count{}, nil
	}
	if !c.add(l, 1, false) || len(c.members) > maxMembers {
		return count{}, fault.Unsupportedf("a Net with annual terms can only be simulated if its Count has over %d values above %d, "+
			"and is not Poisson, binomial or negative binomial", maxMembers, maxListed)
	}
	return c, nil
}

// add takes in a law with a weight, and reports whether that was possible.
func (c *count) add(l *law.Law, weight float64, positive bool) bool {
	for _, atom := range l.Atoms {
		c.addNumber(math.Round(atom.Value), weight*atom.Prob, positive)
	}
	for _, p := range l.Parts {
		alone, w := law.New(nil, []law.Part{p}), weight*p.Weight
		switch f := alone.PlainCount().(type) {
		case family.Poisson:
			c.members = append(c.members, member{w, f.Rate, math.Inf(1), positive})
		case family.Binomial:
			c.members = append(c.members, member{w, f.P, f.N, positive})
		case family.NegativeBinomial:
			c.members = append(c.members, member{w, -f.Scale, -f.Shape, positive})
		case family.Geometric:
			c.members = append(c.members, member{w, -f.Mean(), -1, positive})
		case law.ZeroTruncated:
			if !c.add(f.Count, w/f.Count.Survival(0), true) {
				return false
			}
		default:
			const end = maxListed + maxMembers
			if alone.Survival(end) > neverCounted {
				return false
			}
			lattice, _ := alone.Discretize(context.Background(), 1, end+1, law.Nearest) // which fails only with its context
			for number, mass := range lattice.Mass {
				if mass > neverCounted/end {
					c.addNumber(float64(number), w*mass, positive)
				}
			}
		}
	}
	return true
}

func (c *count) addNumber(number, chance float64, positive bool) {
	switch {
	case number == 0 && positive:
	case number > maxListed:
		c.members = append(c.members, member{weight: chance, slope: 1, exponent: number})
	default:
		c.listed = append(c.listed, make([]float64, max(int(number)+1-len(c.listed), 0))...)
		c.listed[int(number)] += chance
	}
}

// maxHits limits the claims that reach a layer in a period.
const maxHits = 1 << 14

// thinned returns the chance of each number of claims that have the given chance, as far as those are above e^−depth.
// It is nil if that is past maxHits.
func (m member) thinned(chance, depth float64) []float64 {
	if m.slope*chance == 1 && !math.IsInf(m.exponent, 1) { // a constant, all of whose claims count
		if m.exponent > maxHits {
			return nil
		}
		return append(make([]float64, int(m.exponent)), m.weight)
	}
	slope, poisson := m.slope*chance, math.IsInf(m.exponent, 1)
	logChance, mean := math.Log(m.weight)-slope, slope
	if !poisson {
		logChance, mean = math.Log(m.weight)+m.exponent*math.Log1p(-slope), m.exponent*slope
	}
	var chances []float64
	for n := 0.0; n <= mean+1 || logChance > -depth; n++ {
		if n > maxHits {
			return nil
		}
		chances = append(chances, math.Exp(logChance))
		ratio := slope / (n + 1)
		if !poisson {
			ratio *= (m.exponent - n) / (1 - slope)
		}
		logChance += numeric.Log(max(ratio, 0))
	}
	return chances
}

// thinned returns the same for the whole count.
func (c count) thinned(chance, depth float64) []float64 {
	var sum []float64
	members := slices.Clone(c.members)
	for number, weight := range c.listed {
		if weight > 0 {
			members = append(members, member{weight: weight, slope: 1, exponent: float64(number)})
		}
	}
	for _, m := range members {
		own := m.thinned(chance, depth)
		if own == nil {
			return nil
		}
		sum = append(sum, make([]float64, max(len(own)-len(sum), 0))...)
		floats.Add(sum[:len(own)], own)
	}
	return sum
}

// A plannedMember gives the claims below the layers, for each number of hits: a draw from rest, plus one from companion
// for each place that the number has in the order, counted from its end.
//
// Under a Poisson count they do not depend on the hits. A negative binomial count gains one in its shape with each hit,
// which is a geometric number of claims more. A binomial count loses one of its trials.
type plannedMember struct {
	chances         []float64 // of each number of hits
	order           []int
	rest, companion *law.Law
	// A member that is positive has claims from positiveRest, with this chance, where there is no hit.
	withoutHits  float64
	positiveRest *law.Law
}

func (t *Tower) planMember(m member, depth float64) (p plannedMember, ok bool) {
	hit := t.hit()
	if p.chances = m.thinned(hit, depth); p.chances == nil {
		return p, false
	}
	if m.exponent > 0 {
		p.chances = p.chances[:int(min(float64(len(p.chances)), m.exponent+1))]
	}
	for hits := range p.chances {
		p.order = append(p.order, hits)
	}
	below := member{slope: m.slope * (1 - hit), exponent: m.exponent}
	if !math.IsInf(m.exponent, 1) && below.slope != 0 {
		below.slope /= 1 - m.slope*hit
	}
	totalOf := func(number *law.Law) *law.Law { return t.total(law.Term{Count: number, Size: t.below}) }
	if m.positive {
		number := below.law()
		if p.withoutHits, p.chances[0] = p.chances[0]*number.Survival(0), 0; p.withoutHits > 0 {
			p.positiveRest = totalOf(number.GivenPositive())
		}
	}
	switch {
	case m.exponent < 0:
		slices.Reverse(p.order)
		p.companion = totalOf(member{slope: below.slope, exponent: -1}.law())
	case !math.IsInf(m.exponent, 1):
		p.companion = totalOf(member{slope: below.slope, exponent: 1}.law())
		below.exponent -= float64(len(p.chances) - 1)
	}
	p.rest = totalOf(below.law())
	return p, true
}

func (m member) law() *law.Law {
	switch {
	case m.slope == 0 || m.exponent == 0:
		return law.Point(0)
	case math.IsInf(m.exponent, 1):
		return law.Of(family.Poisson{Rate: m.slope}, 1)
	case m.exponent < 0:
		return law.Of(family.NegativeBinomial{Shape: -m.exponent, Scale: -m.slope}, 1)
	case m.slope >= 1:
		return law.Point(m.exponent)
	}
	return law.Of(family.Binomial{N: m.exponent, P: m.slope}, 1)
}
