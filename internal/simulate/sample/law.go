package sample

import (
	"context"
	"math"

	"github.com/goruin/ruin/internal/aggregate"
	"github.com/goruin/ruin/internal/aggregate/dependent"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/law/adapt"
	"github.com/goruin/ruin/internal/law/family"
	"github.com/goruin/ruin/internal/law/tabulate"
	"github.com/goruin/ruin/internal/risk"
)

// Law returns the sampler of the law whose density is that of l times e^{tilt·x}, rescaled.
// The moment generating function must be finite there. A tilt of 0 gives l itself.
func Law(ctx context.Context, l *law.Law, tilt float64) (Sampler, error) {
	return builder{ctx}.law(l, tilt)
}

// Of returns the sampler of a model's amounts.
func Of(ctx context.Context, a risk.Amounts) (Amounts, error) {
	if c := a.Chain; c != nil {
		return Chain(c.Values, c.P, c.Start), nil
	}
	r, err := Law(ctx, a.Law, 0)
	return Independent(r), err
}

// A builder makes samplers, and gives up on a long table when its context is done.
type builder struct{ ctx context.Context }

func (b builder) law(l *law.Law, tilt float64) (Sampler, error) {
	logTotal := l.LogMGF(tilt)
	var atoms []law.Atom
	for _, atom := range l.Atoms {
		atoms = append(atoms, law.Atom{Value: atom.Value, Prob: reweigh(atom.Prob, tilt*atom.Value-logTotal)})
	}
	var components []component
	for _, p := range l.Parts {
		r, err := b.part(p, tilt)
		if err != nil {
			return Sampler{}, err
		}
		components = append(components, component{reweigh(p.Weight, p.LogMGF(tilt)-logTotal), r})
	}
	return mixture(atoms, components), nil
}

// reweigh returns weight × e^exponent, which is at most about 1, though the power alone may overflow.
func reweigh(weight, exponent float64) float64 {
	half := math.Exp(exponent / 2)
	return weight * half * half
}

func (b builder) part(p law.Part, tilt float64) (Sampler, error) {
	scaled, clamped := tilt*p.Factor, p.Floored() || p.Capped()
	if _, ok := p.Family.(family.Exponential); ok && p.Shift == 0 && !clamped {
		return exponential(p.Factor / (1 - scaled)), nil
	}
	var r Sampler
	var err error
	if scaled != 0 && clamped {
		r, err = b.tabulated(p, scaled)
	} else {
		r, err = b.family(p, scaled)
	}
	return r.affine(p.Shift, p.Factor, p.Min, p.Max), err
}

// family returns the sampler of the part's family, at its standard scale.
func (b builder) family(p law.Part, tilt float64) (Sampler, error) {
	if t, ok := p.Truncation(); ok && tilt == 0 && t.Redraws() {
		return b.redrawn(t)
	}
	switch f := p.Family.(type) {
	case family.Exponential:
		return exponential(1 / (1 - tilt)), nil
	case family.Gamma:
		if tilt == 0 {
			return gamma(f.Shape), nil
		}
		return gamma(f.Shape).affine(0, 1/(1-tilt), 0, math.Inf(1)), nil
	case family.InverseGaussian:
		if tilt < f.MGFLimit() {
			return inverseGaussian(f, tilt), nil
		}
	case family.Uniform:
		if math.Abs(tilt) > 1e-4 { // nearer 0 the formula loses digits, and the table serves
			return tiltedUniform(tilt), nil
		}
	case family.Geometric:
		return geometric(f.MGFLimit() - tilt), nil
	case *family.PhaseType:
		return phaseType(f, tilt), nil
	case law.Sum:
		return b.total(f, tilt)
	case *aggregate.NetFamily:
		return b.net(f, tilt)
	case *dependent.Family:
		if tilt == 0 {
			return b.dependent(f)
		}
	case drawnDirectly:
		if tilt == 0 && f.DrawnDirectly() {
			return oneByOne(f), nil
		}
	case family.Tiltable:
		return b.inversion(law.Part{Family: f.Tilted(tilt), Factor: 1, Max: p.Family.Max()})
	}
	if tilt != 0 {
		return b.tabulated(p, tilt)
	}
	switch f := p.Family.(type) {
	case family.Uniform:
		return uniform(), nil
	case family.LogNormal:
		return normal().exp(f.Sigma, 0), nil
	case family.Pareto:
		return exponential(1).exp(1/f.Shape, 1), nil
	case family.Weibull:
		return exponential(1).log().exp(1/f.Shape, 0), nil
	case family.Burr:
		if f.Outer >= leastDirectShape {
			return burr(f), nil
		}
	case family.Beta:
		if min(f.A, f.B) >= leastDirectShape {
			return beta(f), nil
		}
	case family.Zeta:
		return zeta(f), nil
	}
	return b.inversion(p)
}

// inversion serves any family that has no sampler of its own. It prefers a user's quantile function, then a table,
// and inverts the family draw by draw only if it defeats the table.
func (b builder) inversion(p law.Part) (Sampler, error) {
	const callCost, bisections = 100, 64
	c, adapted := p.Family.(*adapt.Custom)
	if adapted {
		if c.HasQuantile() {
			return inverse(c, callCost), nil
		}
		p.Family = c.AsGiven()
	}
	switch table, err := tabulate.Part(b.ctx, p, 0); {
	case err != nil:
		return inverse(p.Family, bisections*callCost), b.ctx.Err()
	case adapted: // a seed keeps its paths
		return byRejection(table), nil
	default:
		return fromCells(table), nil
	}
}
