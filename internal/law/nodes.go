package law

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/integrate/quad"
)

// Nodes returns a law of atoms under which a smooth function has the same mean, to about ten digits.
// It is a Gauss rule over the quantiles, on panels that halve towards both ends.
// It fails for a law with a counting or compound part, or any other whose quantiles turn out not to be smooth.
func (l *Law) Nodes() (*Law, bool) {
	atoms := slices.Clone(l.Atoms)
	for _, p := range l.Parts {
		if p.Family.Span() > 0 || p.IsCompound() {
			return nil, false
		}
		nodes := p.nodes()
		switch p.Family.(type) {
		case Exponential, Gamma, LogNormal, Pareto, Uniform, Weibull, *PhaseType: // known to be smooth
		default:
			if !p.sameTransform(nodes) {
				return nil, false
			}
		}
		atoms = append(atoms, nodes...)
	}
	return New(atoms, nil), true
}

// sameTransform tests the nodes of a part on e^{−sX}, at rates s around its own scale.
func (p Part) sameTransform(nodes []Atom) bool {
	centre, _ := centreAndWidth(p.Family)
	table := New(slices.Clone(nodes), nil)
	return !slices.ContainsFunc([]float64{0.1, 1, 10}, func(rate float64) bool {
		t := -rate / (centre * p.Factor)
		return !(math.Abs(table.LogMGF(t)/p.LogMGF(t)-1) < 1e-9)
	})
}

func (p Part) nodes() []Atom {
	const order, halvings = 8, 56
	var at, weights [order]float64
	quad.Legendre{}.FixedLocations(at[:], weights[:], 1, 2)
	floor, ceiling := p.Family.CDF(p.standard(p.Min)), p.Family.Survival(min(p.standard(p.Max), math.MaxFloat64))
	between := max(1-floor-ceiling, 0)
	// What the panels leave out goes to the lower end, which can only raise the mean of a falling function.
	atoms := []Atom{{p.Min, p.Weight * (floor + math.Ldexp(between, -halvings))}}
	if p.Max < inf {
		atoms = append(atoms, Atom{p.Max, p.Weight * ceiling})
	}
	family := Of(p.Family, 1)
	for k := range halvings {
		width := math.Ldexp(between, -k-2)
		for i, x := range at {
			prob := p.Weight * width * weights[i]
			low, high := family.Quantile(floor+width*x), family.Above(ceiling+width*x)
			atoms = append(atoms, Atom{min(p.Value(low), 1e300), prob}, Atom{min(p.Value(high), 1e300), prob})
		}
	}
	return atoms
}

// NeedsQuadrature reports whether LogMGF integrates, and so takes thousands of times as long as a closed form.
func (l *Law) NeedsQuadrature() bool {
	return slices.ContainsFunc(l.Parts, func(p Part) bool {
		switch f := p.Family.(type) {
		case Exponential, Gamma, Uniform, Geometric, Poisson, Binomial, NegativeBinomial, *PhaseType:
			return p.Floored() || p.Capped()
		case Sum:
			return p.Floored() || p.Capped() || f.Programme() != nil || slices.ContainsFunc(f.Terms(), func(t Term) bool { return t.Size.NeedsQuadrature() })
		}
		return true
	})
}
