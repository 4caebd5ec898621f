package composed

import (
	"math"
	"slices"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/testkit"
)

// A Law is a law as the library takes it, together with the truth about it.
type Law struct {
	Law   dist.Law
	Truth *Variable
	// Kept returns the truth about what is left when excess of loss caps each claim. It returns nil where the manual leaves that open.
	Kept func(retention float64) *Variable

	hasTotal bool // whether excess of loss sees several claims in a draw
}

// plain returns a law whose draw is one claim.
func plain(l dist.Law, truth *Variable) Law {
	return Law{Law: l, Truth: truth, Kept: func(retention float64) *Variable {
		return truth.through(func(x float64) float64 { return min(x, retention) })
	}}
}

// joined returns a law that is made of others, into each of which excess of loss reaches.
func joined(l dist.Law, isTotal bool, join func(...*Variable) *Variable, parts ...Law) Law {
	each := func(truthOf func(Law) *Variable) *Variable {
		truths := make([]*Variable, len(parts))
		for i, part := range parts {
			if truths[i] = truthOf(part); truths[i] == nil {
				return nil
			}
		}
		return join(truths...)
	}
	return Law{
		Law:   l,
		Truth: each(func(part Law) *Variable { return part.Truth }),
		Kept: func(retention float64) *Variable {
			return each(func(part Law) *Variable { return part.Kept(retention) })
		},
		hasTotal: isTotal || slices.ContainsFunc(parts, func(part Law) bool { return part.hasTotal }),
	}
}

// unspecified returns a total for which the manual does not say what one claim is.
func unspecified(l dist.Law, truth *Variable) Law {
	return Law{Law: l, Truth: truth, Kept: func(float64) *Variable { return nil }, hasTotal: true}
}

// A composition draws a law that is made of others, which it gets from inner.
type composition func(g *Generator, inner func() Law) Law

// Law draws a law that nests others up to the given depth. A new law needs a row in densities, tables, wrappers or totals.
func (g *Generator) Law(depth int) Law {
	inner := func() Law { return g.Law(g.IntN(depth)) }
	switch {
	case depth == 0:
		return g.family()
	case g.NoTotals || g.OneIn(2):
		return OneOf(g, wrappers...)(g, inner)
	}
	return OneOf(g, totals...)(g, inner)
}

// family draws a law that holds no other.
func (g *Generator) family() Law {
	if g.Discrete || g.OneIn(3) {
		return OneOf(g, tables...)(g)
	}
	return OneOf(g, densities...)(g)
}

// wrappers draws each law that changes or chooses one draw.
var wrappers = []composition{
	func(g *Generator, inner func() Law) Law { return thinned(g.chance(), inner()) },
	func(g *Generator, inner func() Law) Law { // a catastrophe, as rare as a level of VaR
		g.Heavy = true
		return thinned(OneOf(g, 0.005, 0.01), inner().Scaled(OneOf(g, 20.0, 100)))
	},
	func(g *Generator, inner func() Law) Law {
		parts := several(2+g.IntN(2), inner)
		weights := g.weights(len(parts))
		return joined(dist.Mixture{Weights: weights, Laws: lawsOf(parts)}, false, func(v ...*Variable) *Variable { return mixed(weights, v...) }, parts...)
	},
	func(g *Generator, inner func() Law) Law {
		return inner().Scaled(OneOf(g, 0.5, 2, 0.33, g.Between(0.1, 10)))
	},
	func(g *Generator, inner func() Law) Law {
		by, size := g.amount(), inner()
		l, truth := dist.Shifted{By: by * g.Unit, Size: size.Law}, size.Truth.through(func(x float64) float64 { return x + by })
		if size.hasTotal {
			return unspecified(l, truth)
		}
		return plain(l, truth)
	},
	func(g *Generator, inner func() Law) Law {
		size := inner()
		limit := g.Within(size.Truth)
		return plain(dist.Capped{Limit: limit * g.Unit, Size: size.Law}, size.Truth.through(func(x float64) float64 { return min(x, limit) }))
	},
	func(g *Generator, inner func() Law) Law {
		size := inner()
		deductible := g.Within(size.Truth)
		return plain(dist.Excess{Deductible: deductible * g.Unit, Size: size.Law}, size.Truth.through(func(x float64) float64 { return max(x-deductible, 0) }))
	},
	func(g *Generator, inner func() Law) Law {
		size := inner()
		from := OneOf(g, 0, g.Within(size.Truth))
		to := OneOf(g, math.Inf(1), from+g.amount(), g.Within(size.Truth))
		if !often(size.Truth, from, to) {
			return size
		}
		return plain(dist.Truncated{Min: from * g.Unit, Max: to * g.Unit, Size: size.Law}, size.Truth.given(from, to)).opaque(size)
	},
	func(g *Generator, inner func() Law) Law {
		body, tail, p := inner(), inner(), g.chance()
		threshold := g.Within(body.Truth)
		if !often(body.Truth, -1, threshold) {
			return body
		}
		truth := mixed([]float64{1 - p, p}, body.Truth.given(-1, threshold), tail.Truth.through(func(x float64) float64 { return threshold + x }))
		return plain(dist.Spliced{Threshold: threshold * g.Unit, TailProb: p, Body: body.Law, Tail: tail.Law}, truth).opaque(body, tail)
	},
	func(g *Generator, inner func() Law) Law {
		count, size := g.count(), inner()
		truth := folded(count.Truth, size.Truth, func(s state, x float64) state { return state{max(s[0], x)} }, func(s state) float64 { return s[0] })
		return plain(dist.Largest{Count: count.Law, Size: size.Law}, truth)
	},
	func(_ *Generator, inner func() Law) Law {
		l := inner()
		if l.Law.Validate() == nil {
			l.Law = testkit.Must(dist.Prepare(l.Law))
		}
		return l
	},
}

// totals draws each law that adds up several draws.
var totals = []composition{
	func(g *Generator, inner func() Law) Law { return compound(g.count(), inner()) },
	func(g *Generator, inner func() Law) Law { // a count that is itself a total
		return compound(compound(g.count(), g.count()), inner())
	},
	func(g *Generator, _ func() Law) Law { // a book, large enough to be smooth
		mean := g.Between(10, 150)
		return compound(OneOf(g, poisson(mean), negativeBinomial(g.Between(5, 100), mean), binomial(int(4*mean), 0.25)), g.family())
	},
	func(g *Generator, inner func() Law) Law {
		rate, size := g.Between(0.1, 10), inner()
		l := compound(poisson(rate), size)
		l.Law = dist.CompoundPoisson{Rate: rate, Size: size.Law}
		return l
	},
	(*Generator).sum,
	(*Generator).sum,
	(*Generator).dependent,
	(*Generator).dependent,
	func(g *Generator, inner func() Law) Law { return g.Programme(inner()).Net() },
	func(g *Generator, inner func() Law) Law { return g.Programme(inner()).Net() },
	func(g *Generator, inner func() Law) Law { return g.Programme(inner()).Ceded(0) },
}

func thinned(p float64, size Law) Law {
	return joined(dist.Thinned{P: p, Size: size.Law}, false, func(v ...*Variable) *Variable { return mixed([]float64{1 - p, p}, constant(0), v[0]) }, size)
}

// Scaled returns the law times a positive factor.
func (l Law) Scaled(factor float64) Law {
	times := func(v *Variable) *Variable {
		if v == nil {
			return nil
		}
		return v.through(func(x float64) float64 { return factor * x })
	}
	return Law{
		Law: dist.Scaled{Factor: factor, Size: l.Law}, Truth: times(l.Truth), hasTotal: l.hasTotal,
		Kept: func(retention float64) *Variable { return times(l.Kept(retention / factor)) },
	}
}

func compound(count, size Law) Law {
	return joined(dist.Compound{Count: count.Law, Size: size.Law}, true, func(v ...*Variable) *Variable { return compounded(count.Truth, v[0]) }, size)
}

func (g *Generator) sum(inner func() Law) Law {
	lines := several(OneOf(g, 1, 2, 2, 2, 3, 3), inner)
	return joined(dist.Sum{Laws: lawsOf(lines)}, true, summed, lines...)
}

func (g *Generator) dependent(inner func() Law) Law {
	l, _ := g.Dependent(several(OneOf(g, 2, 2, 2, 3, 3, 4), inner))
	return l
}

// opaque leaves open what excess of loss keeps of the law, if any of its parts is a total.
func (l Law) opaque(parts ...Law) Law {
	if slices.ContainsFunc(parts, func(part Law) bool { return part.hasTotal }) {
		return unspecified(l.Law, l.Truth)
	}
	return l
}

func lawsOf(parts []Law) []dist.Law {
	laws := make([]dist.Law, len(parts))
	for i, part := range parts {
		laws[i] = part.Law
	}
	return laws
}

// Within returns an amount among those that the variable takes. It often is one of its atoms.
func (g *Generator) Within(v *Variable) float64 {
	x := g.Round(OneOf(g, v.Pilot()...))
	if g.OneIn(4) {
		x += g.Between(0.01, 1)
	}
	return x
}

// often reports whether enough draws lie above from and no higher than to for sampling by rejection.
func often(v *Variable, from, to float64) bool {
	pilot := v.Pilot()
	all := len(pilot)
	return 5*len(slices.DeleteFunc(pilot, func(x float64) bool { return x <= from+Tie || x > to+Tie })) >= all
}
