package bound

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/law/family"
)

// nodesOf returns a law of atoms under which a smooth function has the same mean, to about ten digits.
// It is a Gauss rule over the quantiles, on panels that halve towards both ends.
// It fails for a law with a counting or compound part, or any other whose quantiles turn out not to be smooth.
func nodesOf(l *law.Law) (*law.Law, bool) {
	atoms := slices.Clone(l.Atoms)
	for _, p := range l.Parts {
		if p.Family.Span() > 0 || p.IsCompound() {
			return nil, false
		}
		nodes := partNodes(p)
		switch p.Family.(type) {
		case family.Exponential, family.Gamma, family.LogNormal, family.Pareto, family.Uniform, family.Weibull, *family.PhaseType: // known to be smooth
		default:
			if !sameTransform(p, nodes) {
				return nil, false
			}
		}
		atoms = append(atoms, nodes...)
	}
	return law.New(atoms, nil), true
}

// sameTransform tests the nodes of a part on e^{−sX}, at rates s around its own scale.
func sameTransform(p law.Part, nodes []law.Atom) bool {
	centre, _ := family.CentreAndWidth(p.Family)
	table := law.New(slices.Clone(nodes), nil)
	return !slices.ContainsFunc([]float64{0.1, 1, 10}, func(rate float64) bool {
		t := -rate / (centre * p.Factor)
		return !(math.Abs(table.LogMGF(t)/p.LogMGF(t)-1) < 1e-9)
	})
}

func partNodes(p law.Part) []law.Atom {
	const order, halvings = 8, 56
	var at, weights [order]float64
	quad.Legendre{}.FixedLocations(at[:], weights[:], 1, 2)
	from, to := p.Standard()
	floor, ceiling := p.Family.CDF(from), p.Family.Survival(min(to, math.MaxFloat64))
	between := max(1-floor-ceiling, 0)
	// What the panels leave out goes to the lower end, which can only raise the mean of a falling function.
	atoms := []law.Atom{{Value: p.Min, Prob: p.Weight * (floor + math.Ldexp(between, -halvings))}}
	if p.Max < math.Inf(1) {
		atoms = append(atoms, law.Atom{Value: p.Max, Prob: p.Weight * ceiling})
	}
	standard := law.Of(p.Family, 1)
	for k := range halvings {
		width := math.Ldexp(between, -k-2)
		for i, x := range at {
			prob := p.Weight * width * weights[i]
			low, high := standard.Quantile(floor+width*x), standard.Above(ceiling+width*x)
			atoms = append(atoms, law.Atom{Value: min(p.Value(low), 1e300), Prob: prob}, law.Atom{Value: min(p.Value(high), 1e300), Prob: prob})
		}
	}
	return atoms
}
