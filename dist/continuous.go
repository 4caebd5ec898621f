package dist

import (
	"math"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/law"
)

// Exponential has P(X > x) = exp(−Rate x), and mean 1/Rate.
type Exponential struct{ Rate float64 }

func (e Exponential) form(*nesting) (*law.Law, error) {
	if err := fault.Positive("Exponential.Rate", e.Rate); err != nil {
		return nil, err
	}
	return law.Of(law.Exponential{}, 1/e.Rate), nil
}

// Gamma has a density proportional to x^(Shape−1) exp(−Rate x), and mean Shape/Rate.
// A whole Shape gives the Erlang law.
type Gamma struct{ Shape, Rate float64 }

func (g Gamma) form(*nesting) (*law.Law, error) {
	if err := fault.First(within("Gamma.Shape", g.Shape, 1e-12, 1e12), fault.Positive("Gamma.Rate", g.Rate)); err != nil {
		return nil, err
	}
	if g.Shape == 1 {
		return law.Of(law.Exponential{}, 1/g.Rate), nil
	}
	return law.Of(law.Gamma{Shape: g.Shape}, 1/g.Rate), nil
}

// LogNormal is the law whose logarithm is normal, with mean Mu and standard deviation Sigma.
type LogNormal struct{ Mu, Sigma float64 }

func (l LogNormal) form(*nesting) (*law.Law, error) {
	if err := fault.First(within("LogNormal.Mu", l.Mu, -340, 340), within("LogNormal.Sigma", l.Sigma, 1e-12, 18)); err != nil {
		return nil, err
	}
	return law.Of(law.LogNormal{Sigma: l.Sigma}, math.Exp(l.Mu)), nil
}

// Weibull has P(X > x) = exp(−(x/Scale)^Shape). Its tail is heavy if Shape is below 1.
type Weibull struct{ Shape, Scale float64 }

func (w Weibull) form(*nesting) (*law.Law, error) {
	if err := fault.First(within("Weibull.Shape", w.Shape, 0.02, 1e4), fault.Positive("Weibull.Scale", w.Scale)); err != nil {
		return nil, err
	}
	if w.Shape == 1 {
		return law.Of(law.Exponential{}, w.Scale), nil
	}
	return law.Of(law.Weibull{Shape: w.Shape}, w.Scale), nil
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
	return law.Of(law.Uniform{}, u.Max-u.Min).Shift(u.Min), nil
}

// Pareto has P(X > x) = (Scale/(Scale+x))^Shape, and is also called Lomax or Pareto II.
// Its mean is finite only if Shape is above 1, and its variance only if Shape is above 2.
type Pareto struct{ Shape, Scale float64 }

func (p Pareto) form(*nesting) (*law.Law, error) {
	if err := fault.First(within("Pareto.Shape", p.Shape, 1e-12, 1e12), fault.Positive("Pareto.Scale", p.Scale)); err != nil {
		return nil, err
	}
	return law.Of(law.Pareto{Shape: p.Shape}, p.Scale), nil
}

// within requires a parameter to lie in the range over which its law's formulas hold in float64.
func within(field string, value, least, most float64) error {
	if least <= value && value <= most {
		return nil
	}
	return fault.Invalidf("%s is %v; use a number from %g to %g", field, value, least, most)
}
