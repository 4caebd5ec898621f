package composed

import (
	"cmp"
	"math"

	"github.com/goruin/ruin/dist"
)

// A Programme is a tower of layers over a period's claims.
type Programme struct {
	Layers []dist.Layer // in the truth's unit, and in any order

	count, size Law // a count with a nil Law is one draw
	unit        float64
}

// Programme draws up to four layers, most with annual terms, over claims from the given law.
func (g *Generator) Programme(size Law) Programme {
	p := Programme{count: g.count(), size: size, unit: g.Unit}
	if g.OneIn(4) {
		p.count = Law{Truth: constant(1)}
	}
	attachment := g.Round(g.Within(size.Truth) / 2)
	for left := OneOf(g, 1, 1, 2, 2, 3, 4); left > 0; left-- {
		l := dist.Layer{Attachment: attachment, Limit: g.amount()}
		l.AggregateDeductible, l.Price = OneOf(g, 0, 0, g.amount()), OneOf(g, 0, g.amount())
		l.AggregateLimit = OneOf(g, 0, l.Limit, 2*l.Limit, 3*l.Limit, g.amount())
		if left == 1 && g.OneIn(5) {
			l.Limit = math.Inf(1)
		} else if l.AggregateLimit == 0 || l.AggregateLimit >= l.Limit {
			l.Reinstatement = OneOf(g, 0, l.Limit/2, g.amount())
		}
		attachment += l.Limit + OneOf(g, 0, 0, g.amount())
		p.Layers = append(p.Layers, l)
	}
	g.Shuffle(len(p.Layers), func(i, j int) { p.Layers[i], p.Layers[j] = p.Layers[j], p.Layers[i] })
	return p
}

func taken(l dist.Layer, claim float64) float64 { return min(max(claim-l.Attachment, 0), l.Limit) }

func annualLimit(l dist.Layer) float64 { return cmp.Or(l.AggregateLimit, math.Inf(1)) }

func paid(l dist.Layer, total float64) float64 {
	return min(max(total-l.AggregateDeductible, 0), annualLimit(l))
}

func (p Programme) inMoney(l dist.Layer) dist.Layer {
	return dist.Layer{
		Attachment: p.unit * l.Attachment, Limit: p.unit * l.Limit, AggregateDeductible: p.unit * l.AggregateDeductible,
		AggregateLimit: p.unit * l.AggregateLimit, Price: p.unit * l.Price, Reinstatement: p.unit * l.Reinstatement,
	}
}

// Gross returns the claims before reinsurance.
func (p Programme) Gross() Law {
	if p.count.Law == nil {
		return p.size
	}
	return compound(p.count, p.size)
}

// Net returns what the claims and the layers cost the insurer.
func (p Programme) Net() Law {
	net := dist.Net{Count: p.count.Law, Size: p.size.Law}
	for _, l := range p.Layers {
		net.Layers = append(net.Layers, p.inMoney(l))
	}
	l := unspecified(net, p.cost(math.Inf(1)))
	if p.count.Law != nil && !p.size.hasTotal {
		l.Kept = p.cost
	}
	return l
}

// cost returns the truth about Net, when what the layers leave of each claim is capped at the retention.
// The state holds the total of those remainders, and then that of each layer.
func (p Programme) cost(retention float64) *Variable {
	return folded(p.count.Truth, p.size.Truth, func(s state, claim float64) state {
		left := claim
		for i, l := range p.Layers {
			s[1+i] += taken(l, claim)
			left -= taken(l, claim)
		}
		s[0] += min(left, retention)
		return s
	}, func(s state) float64 {
		cost := s[0]
		for i, l := range p.Layers {
			cost += s[1+i] - paid(l, s[1+i]) + l.Price
			if l.Reinstatement > 0 {
				cost += l.Reinstatement * min(paid(l, s[1+i]), annualLimit(l)-l.Limit) / l.Limit
			}
		}
		return cost
	})
}

// Ceded returns what one of the layers pays.
func (p Programme) Ceded(layer int) Law {
	l := p.Layers[layer]
	parts := compounded(p.count.Truth, p.size.Truth.through(func(claim float64) float64 { return taken(l, claim) }))
	return unspecified(dist.Ceded{Count: p.count.Law, Size: p.size.Law, Layer: p.inMoney(l)}, parts.through(func(total float64) float64 { return paid(l, total) }))
}
