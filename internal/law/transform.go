package law

import (
	"math"
	"slices"

	"github.com/goruin/ruin/internal/law/family"
	"github.com/goruin/ruin/internal/law/transform"
	"github.com/goruin/ruin/internal/numeric/laplace"
)

// Transform returns E e^{sX} on a grid. It is +Inf at a real s outside the domain.
// It leaves out the amounts whose chance is below the range of a float64, and so it can be finite there too.
func (l *Law) Transform(g laplace.Grid) laplace.Values {
	var weights []float64
	var values []laplace.Values
	if n := l.numerical(); n.Weight > 0 {
		weights, values = append(weights, n.Weight), append(values, n.On(g))
	}
	for _, p := range l.Parts {
		if p.HasGenerating() {
			weights, values = append(weights, p.Weight), append(values, p.transform(g))
		}
	}
	return laplace.Mix(weights, values)
}

// LogTransform returns log E e^{tX} as Transform finds it.
func (l *Law) LogTransform(t float64) float64 {
	if t == 0 {
		return 0
	}
	value := real(l.Transform(laplace.At(complex(t, 0))).Logs()[0])
	if math.IsNaN(value) {
		return inf
	}
	return value
}

// TransformNoise returns the share of the transform at t < 0 that may be rounding. Quadrature finds it less 1, so a small one has few digits.
func (l *Law) TransformNoise(t float64) float64 {
	n := l.numerical()
	if n.Weight == 0 {
		return 0
	}
	return 0x1p-50 * max(n.Weight*math.Exp(t*n.Origin-l.LogTransform(t))-1, 0)
}

func (p Part) transform(g laplace.Grid) laplace.Values {
	if t, ok := p.Family.(Transformable); ok {
		return transform.Shifted(t.Transform(g.Times(p.Factor)), g, p.Shift)
	}
	return p.generating(transform.Shifted(laplace.Logs(make([]complex128, g.Count)), g, 1))
}

// numerical returns the quadrature for the atoms, and for the parts that have no closed transform.
func (l *Law) numerical() *transform.Quadrature { return l.quadrature.get(l.newQuadrature) }

func (l *Law) newQuadrature() *transform.Quadrature {
	var tables []transform.Table
	var tails []transform.Tail
	for _, p := range l.Parts {
		if f, ok := p.Family.(*atomTable); ok {
			tables = append(tables, transform.Table{Atoms: f.table.numerical().Atoms, Weight: p.Weight, Min: p.Min, Max: p.Max})
		} else if !p.HasGenerating() {
			tails = append(tails, p.bulk().tail())
		}
	}
	return transform.New(l.Atoms, tables, tails, !slices.ContainsFunc(l.Parts, Part.HasGenerating))
}

// tail describes the part for quadrature.
func (p Part) tail() transform.Tail {
	// The rule that chooses the panels has half of their nodes. Twice the nodes square the error of an analytic function.
	// They do little for a kink, which any other family may have. A total allows no more than its own accuracy.
	const ofAnalytic, ofAny, ofTotal = 1e-8, 1e-14, 1e-10
	t := transform.Tail{Weight: p.Weight, Min: p.Min, Max: p.Max, Start: p.Min, Atoms: []Atom{{Value: p.Min, Prob: p.Weight}}, Heavy: p.MGFLimit() == 0}
	t.Wanted.Relative = ofAny
	if _, ok := Untruncated(p.Family).(family.Analytic); ok {
		t.Wanted.Relative = ofAnalytic
	}
	t.Width = func() float64 {
		_, width := family.CentreAndWidth(p.Family)
		return width * p.Factor
	}
	if p.IsCompound() {
		p, t.Inexact, t.Wanted.Relative = p.smoothed(momentSteps), true, ofTotal
		if t.Heavy { // no tilt can lift a heavy tail, so it needs no relative accuracy
			const negligible = 1e-13
			t.Wanted.Absolute = negligible * p.Weight * t.Width()
			p = p.viewed(func(v View) View { return View{v.Context, v.Accuracy.WithNegligible(0, negligible), None} })
		}
	}
	t.OnLattice = func(step, end float64) ([]Atom, bool) {
		if !p.liesOn(step) {
			return nil, false
		}
		return p.atomsUpTo(max(end, p.Min)), true
	}
	if span := p.Family.Span(); span > 0 {
		t.Start = min(p.Max, p.Value((math.Floor(p.standard(p.Min)/span)+family.ExactSteps)*span))
		t.Atoms, t.Wanted.Relative = p.atomsUpTo(t.Start), ofAnalytic
	}
	survival := family.SmoothSteps(p.Family, p.standard(p.Min), p.Family.Survival)
	t.Survival = func(x float64) float64 { return p.Weight * survival(p.standard(x)) }
	return t
}

func (p Part) atomsUpTo(end float64) []Atom {
	p.Max = min(p.Max, end)
	return p.atoms()
}

// NeedsQuadrature reports whether LogMGF integrates, and so takes thousands of times as long as a closed form.
func (l *Law) NeedsQuadrature() bool {
	return slices.ContainsFunc(l.Parts, func(p Part) bool {
		switch f := p.Family.(type) {
		case family.ClosedMGF:
			return p.Floored() || p.Capped()
		case Transformable:
			return p.Floored() || p.Capped() || f.NeedsQuadrature()
		}
		return true
	})
}
