package dist

import (
	"math"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/law/family"
)

// Exponential has P(X > x) = exp(−Rate x), and mean 1/Rate.
type Exponential struct{ Rate float64 }

func (e Exponential) form(*nesting) (*law.Law, error) {
	if err := fault.Positive("Exponential.Rate", e.Rate); err != nil {
		return nil, err
	}
	return law.Of(family.Exponential{}, 1/e.Rate), nil
}

// Gamma has a density proportional to x^(Shape−1) exp(−Rate x), and mean Shape/Rate.
// A whole Shape gives the Erlang law.
type Gamma struct{ Shape, Rate float64 }

func (g Gamma) form(*nesting) (*law.Law, error) {
	if err := fault.First(within("Gamma.Shape", g.Shape, 1e-12, 1e12), fault.Positive("Gamma.Rate", g.Rate)); err != nil {
		return nil, err
	}
	if g.Shape == 1 {
		return law.Of(family.Exponential{}, 1/g.Rate), nil
	}
	return law.Of(family.Gamma{Shape: g.Shape}, 1/g.Rate), nil
}

// LogNormal is the law whose logarithm is normal, with mean Mu and standard deviation Sigma.
type LogNormal struct{ Mu, Sigma float64 }

func (l LogNormal) form(*nesting) (*law.Law, error) {
	if err := fault.First(within("LogNormal.Mu", l.Mu, -340, 340), within("LogNormal.Sigma", l.Sigma, 1e-12, 18)); err != nil {
		return nil, err
	}
	return law.Of(family.LogNormal{Sigma: l.Sigma}, math.Exp(l.Mu)), nil
}

// Weibull has P(X > x) = exp(−(x/Scale)^Shape). Its tail is heavy if Shape is below 1.
type Weibull struct{ Shape, Scale float64 }

func (w Weibull) form(*nesting) (*law.Law, error) {
	if err := fault.First(within("Weibull.Shape", w.Shape, 0.02, 1e4), fault.Positive("Weibull.Scale", w.Scale)); err != nil {
		return nil, err
	}
	if w.Shape == 1 {
		return law.Of(family.Exponential{}, w.Scale), nil
	}
	return law.Of(family.Weibull{Shape: w.Shape}, w.Scale), nil
}

// Uniform has a constant density from Min to Max.
type Uniform struct{ Min, Max float64 }

func (u Uniform) form(*nesting) (*law.Law, error) {
	if err := fault.First(fault.NonNegative("Uniform.Min", u.Min), fault.NonNegative("Uniform.Max", u.Max)); err != nil {
		return nil, err
	}
	if u.Max <= u.Min {
		return nil, fault.Invalidf("Uniform.Max is %v; make it more than Min, %v, or use Constant", u.Max, u.Min)
	}
	return law.Of(family.Uniform{}, u.Max-u.Min).Shift(u.Min), nil
}

// Pareto has P(X > x) = (Scale/(Scale+x))^Shape, and is also called Lomax or Pareto II.
// Its mean is finite only if Shape is above 1, and its variance only if Shape is above 2.
type Pareto struct{ Shape, Scale float64 }

func (p Pareto) form(*nesting) (*law.Law, error) {
	if err := fault.First(within("Pareto.Shape", p.Shape, 1e-12, 1e12), fault.Positive("Pareto.Scale", p.Scale)); err != nil {
		return nil, err
	}
	return law.Of(family.Pareto{Shape: p.Shape}, p.Scale), nil
}

// ParetoI has P(X > x) = (Min/x)^Shape from Min on. It is the single-parameter Pareto law of large losses, actuar's pareto1.
type ParetoI struct{ Shape, Min float64 }

func (p ParetoI) form(*nesting) (*law.Law, error) {
	if err := fault.First(within("ParetoI.Shape", p.Shape, 1e-12, 1e12), fault.Positive("ParetoI.Min", p.Min)); err != nil {
		return nil, err
	}
	return law.Of(family.Pareto{Shape: p.Shape}, p.Min).Shift(p.Min), nil
}

// GPD is the generalised Pareto law of extreme values, with P(X > x) = (1 + Shape x/Scale)^(−1/Shape). It is not actuar's genpareto.
// A positive Shape gives a heavy tail, with moments of the orders below 1/Shape. A Shape of 0 gives the exponential law with mean Scale,
// and a negative one a law that ends at −Scale/Shape.
type GPD struct{ Shape, Scale float64 }

func (g GPD) form(*nesting) (*law.Law, error) {
	const nearZero = 1e-12 // the reciprocal of the greatest shape of a Pareto or a beta law
	switch err := fault.First(within("GPD.Shape", g.Shape, -1e3, 1e3), fault.Positive("GPD.Scale", g.Scale)); {
	case err != nil:
		return nil, err
	case g.Shape >= nearZero:
		return law.Of(family.Pareto{Shape: 1 / g.Shape}, g.Scale/g.Shape), nil
	case g.Shape <= -nearZero:
		return beta(1, -1/g.Shape).Scale(-g.Scale / g.Shape), nil
	}
	return law.Of(family.Exponential{}, g.Scale), nil
}

// Burr has P(X > x) = (1 + (x/Scale)^Shape2)^−Shape1. Its moments of the orders below Shape1 × Shape2 are finite.
type Burr struct{ Shape1, Shape2, Scale float64 }

// The range of a Burr law's inner power, within which its body lies near enough to its scale for float64.
const leastBurrPower, mostBurrPower = 0.05, 1e4

func (b Burr) form(*nesting) (*law.Law, error) {
	err := fault.First(within("Burr.Shape1", b.Shape1, 1e-6, 1e6), within("Burr.Shape2", b.Shape2, leastBurrPower, mostBurrPower), fault.Positive("Burr.Scale", b.Scale))
	switch {
	case err != nil:
		return nil, err
	case b.Shape2 == 1:
		return law.Of(family.Pareto{Shape: b.Shape1}, b.Scale), nil
	}
	return law.Of(family.Burr{Outer: b.Shape1, Inner: b.Shape2}, b.Scale), nil
}

// LogLogistic has P(X > x) = 1/(1 + (x/Scale)^Shape), and median Scale. Its moments of the orders below Shape are finite.
type LogLogistic struct{ Shape, Scale float64 }

func (l LogLogistic) form(n *nesting) (*law.Law, error) {
	if err := fault.First(within("LogLogistic.Shape", l.Shape, leastBurrPower, mostBurrPower), fault.Positive("LogLogistic.Scale", l.Scale)); err != nil {
		return nil, err
	}
	return Burr{Shape1: 1, Shape2: l.Shape, Scale: l.Scale}.form(n)
}

// InverseGaussian has the mean Mu and the variance Mu³/Shape.
// Its MGF is still finite at the end of its domain, so a high loading leaves it without an adjustment coefficient.
type InverseGaussian struct{ Mu, Shape float64 }

func (g InverseGaussian) form(*nesting) (*law.Law, error) {
	err := fault.First(fault.Positive("InverseGaussian.Mu", g.Mu), fault.Positive("InverseGaussian.Shape", g.Shape),
		within("InverseGaussian.Shape/Mu", g.Shape/g.Mu, 1e-6, 1e12))
	if err != nil {
		return nil, err
	}
	return law.Of(family.InverseGaussian{Shape: g.Shape / g.Mu}, g.Mu), nil
}

// Beta has a density proportional to x^(Shape1−1) (1 − x)^(Shape2−1) on [0, 1].
// Within [Scaled], it is the damaged share of a sum insured.
type Beta struct{ Shape1, Shape2 float64 }

func (b Beta) form(*nesting) (*law.Law, error) {
	if err := fault.First(within("Beta.Shape1", b.Shape1, 1e-3, 1e12), within("Beta.Shape2", b.Shape2, 1e-3, 1e12)); err != nil {
		return nil, err
	}
	return beta(b.Shape1, b.Shape2), nil
}

func beta(a, b float64) *law.Law {
	if a == 1 && b == 1 {
		return law.Of(family.Uniform{}, 1)
	}
	return law.Of(family.Beta{A: a, B: b}, 1)
}

// within requires a parameter to lie in the range over which its law's formulas hold in float64.
func within(field string, value, least, most float64) error {
	if least <= value && value <= most {
		return nil
	}
	return fault.Invalidf("%s is %v; use a number from %g to %g", field, value, least, most)
}
