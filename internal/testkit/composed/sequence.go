package composed

import (
	"math"
	"math/rand/v2"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/markov"
	"github.com/goruin/ruin/model"
)

// A sequence is a model.Amounts together with the truth about it.
type sequence struct {
	amounts model.Amounts
	// next returns the next amount, and what to remember of it.
	next  func(memory float64, draw drawer) (amount, remembered float64)
	start float64 // the first memory
	scale float64 // about the mean
}

func independent(l Law) sequence {
	pilot, sum := l.Truth.Pilot(), 0.0
	for _, x := range pilot {
		sum += min(x, pilot[len(pilot)-2]) // one huge draw says little about the others
	}
	return sequence{amounts: l.Law, scale: sum / float64(len(pilot)), next: func(_ float64, draw drawer) (float64, float64) { return draw(l.Truth), 0 }}
}

// transitions draws a matrix of transitions, and the variable for each row.
func (g *Generator) transitions(n int) (p [][]float64, rows []*Variable) {
	p = several(n, func() []float64 { return g.weights(n) })
	for _, row := range p {
		rows = append(rows, index(row))
	}
	return p, rows
}

func (g *Generator) chain(unit float64, value func() float64) sequence {
	values := several(2+g.IntN(2), value)
	p, rows := g.transitions(len(values))
	c, sum := markov.Chain{P: p, Start: g.IntN(len(values))}, 0.0
	for _, x := range values {
		c.Values, sum = append(c.Values, x*unit), sum+x
	}
	return sequence{amounts: c, start: float64(c.Start), scale: sum / float64(len(values)), next: func(from float64, draw drawer) (float64, float64) {
		to := draw(rows[int(from)])
		return values[int(to)], to
	}}
}

func (g *Generator) claims(depth int, memory bool) sequence {
	if memory && g.OneIn(6) {
		return g.chain(g.Unit, g.amountOrZero)
	}
	return independent(g.Law(depth))
}

// premium draws a positive premium near the given mean of the claims, and mostly above it.
func (g *Generator) premium(claims float64, memory bool) sequence {
	near := func() float64 { return max(g.Round(claims*g.Between(0.9, 1.8)), g.step) }
	switch kind := g.IntN(8); {
	case kind == 7 && memory:
		return g.chain(g.Unit, near)
	case kind == 6:
		if l := g.Law(0); independent(l).scale > 0 && !g.Heavy {
			return independent(l.Scaled(math.Ceil(4*near()/independent(l).scale) / 4))
		}
	}
	return independent(g.constant(near()))
}

// interest draws a rate of interest. Its amounts are nil for none.
func (g *Generator) interest(memory bool) sequence {
	rate := func() float64 { return OneOf(g, 0, 0.03, 0.2, 0.25, g.Between(0.005, 0.3)) }
	two := func(a, b float64) Law {
		probs := g.weights(2)
		return plain(dist.Finite{Values: []float64{a, b}, Probs: probs}, finite([]float64{a, b}, probs))
	}
	factor := two(OneOf(g, 0.5, 0.8, 0.95), OneOf(g, 1, 1.15, 1.5))
	if sigma := g.Between(0.02, 0.3); !g.Discrete && g.OneIn(2) {
		factor = plain(dist.LogNormal{Mu: 0.04, Sigma: sigma}, sampled(func(r *rand.Rand) float64 { return math.Exp(0.04 + sigma*r.NormFloat64()) }))
	}
	switch kind := g.IntN(12); {
	case kind == 11 && memory:
		return g.chain(1, rate)
	case kind == 10 && memory:
		shock := two(rate(), rate())
		a := model.Autoregressive{Persistence: OneOf(g, 0, 0.5, 0.8), Shock: shock.Law, Start: rate()}
		return sequence{amounts: a, start: a.Start, next: func(last float64, draw drawer) (float64, float64) {
			next := a.Persistence*last + draw(shock.Truth)
			return next, next
		}}
	case kind >= 8:
		return sequence{amounts: model.Return{Factor: factor.Law}, next: func(_ float64, draw drawer) (float64, float64) { return draw(factor.Truth) - 1, 0 }}
	case kind == 7:
		return independent(two(rate(), rate()))
	case kind >= 5:
		return independent(g.unitless(func() Law { return g.constant(rate()) }))
	}
	return sequence{next: func(float64, drawer) (float64, float64) { return 0, 0 }}
}
