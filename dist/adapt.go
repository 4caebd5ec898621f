package dist

import (
	"fmt"
	"reflect"
	"sync"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/law/adapt"
)

// A Survivor is a law of your own on [0, ∞). Every such law in gonum's distuv is one.
type Survivor interface {
	// Survival returns P(X > x) for any x. It must be safe to call from many goroutines.
	Survival(x float64) float64
}

// A SurvivalFunc is a [Survivor] made from a plain function, which is only called for x ≥ 0.
type SurvivalFunc func(x float64) float64

// Survival returns f(x), and 1 for a negative x.
func (f SurvivalFunc) Survival(x float64) float64 {
	if x < 0 {
		return 1
	}
	return f(x)
}

// Adapt turns a survival function into a [Law], and derives the rest by quadrature and bisection.
//
// These further methods are used if s has them:
//
//	Mean() float64
//	Variance() float64
//	CDF(x float64) float64
//	Quantile(p float64) float64 // makes sampling fast; a finite Quantile(1) marks a bounded law
//	MGF(t float64) float64      // +Inf outside its domain
//	Prob(x float64) float64     // the density, or the mass of a law on the whole numbers; LogProb serves too
//
// A survival function that is computed as 1 − CDF has no digits left near 1e-16. With Prob or LogProb, its tail is rebuilt from those.
// Without them the law ends where Survival reaches 0, so probabilities of ruin that depend on rarer claims come out too small.
// The law is refused if that loss would show in its mean, if Survival sticks above 0, or if its methods contradict each other.
//
// Atoms are only recognised at whole numbers; give others through [Capped], [Thinned] or [Mixture], or answers come slowly.
// An unbounded law without MGF counts as heavy-tailed, since no finite number of values can show otherwise.
// Gonum's laws that have a twin in this package become that twin, with its closed forms and exact tails.
func Adapt(s Survivor) Law {
	if twin := twinOf(s); twin != nil {
		return twin
	}
	return &prepared{later: sync.OnceValues(func() (*law.Law, error) {
		if err := fault.Missing("the argument of Adapt", s, "a value with a Survival method"); err != nil {
			return nil, err
		}
		family, err := adapt.NewCustom(s)
		if err != nil {
			return nil, fault.In(fmt.Sprintf("%T", s), err)
		}
		return law.Of(family, 1), nil
	})}
}

func twinOf(s Survivor) Law {
	pointed := reflect.Indirect(reflect.ValueOf(s))
	if !pointed.IsValid() {
		return nil
	}
	switch d := pointed.Interface().(type) {
	case distuv.Bernoulli:
		return Thinned{P: d.P, Size: Constant{Value: 1}}
	case distuv.ChiSquared:
		return Gamma{Shape: d.K / 2, Rate: 0.5}
	case distuv.Exponential:
		return Exponential{Rate: d.Rate}
	case distuv.Gamma:
		return Gamma{Shape: d.Alpha, Rate: d.Beta}
	case distuv.LogNormal:
		return LogNormal{Mu: d.Mu, Sigma: d.Sigma}
	case distuv.Pareto:
		return Shifted{By: d.Xm, Size: Pareto{Shape: d.Alpha, Scale: d.Xm}}
	case distuv.Poisson:
		return CompoundPoisson{Rate: d.Lambda, Size: Constant{Value: 1}}
	case distuv.Uniform:
		return Uniform{Min: d.Min, Max: d.Max}
	case distuv.Weibull:
		return Weibull{Shape: d.K, Scale: d.Lambda}
	}
	return nil
}
