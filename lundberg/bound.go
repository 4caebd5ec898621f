package lundberg

import (
	"errors"
	"math"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/internal/risk/tilt"
	"github.com/goruin/ruin/model"
)

// Bound returns the least of the proven bounds on ultimate ruin that apply to the model.
// It is 0 where ruin cannot happen, and 1 where it is certain.
//
// It is never above the other bounds of this package, and applies more widely: to models for which [Coefficient] gives
// [ErrBoundedLoss] or [ErrNoRoot], and to those whose only profit is the interest that their premiums earn.
// Where no bound applies, the error matches [ErrHeavyTail] or [ErrNoProfit].
func Bound(m model.Model, capital float64) (float64, error) {
	in, err := newInsurer(m, capital)
	if err != nil {
		return 0, err
	}
	return in.bound(capital)
}

func (in *insurer) bound(capital float64) (float64, error) {
	switch {
	case in.safeFrom(capital):
		return 0, nil
	case in.Outlook() == risk.Certain:
		return 1, nil
	}
	root, reason := in.walk.Coefficient()
	least := leastFor(in.envelopes(), root, reason, capital)
	if bound, err := in.inductive(capital); err == nil {
		least = min(least, bound)
	}
	if credited, ok := in.credited(capital); ok && in.walk.Claims.Limit() > 0 {
		root, err := tilt.Root(credited.cumulant, in.walk.Claims)
		if err == nil && root > in.steepest() { // such a root may be only rounding, but every smaller tilt is sound
			err = ErrBoundedLoss
		}
		least = min(least, leastFor([]envelope{credited}, root, err, capital))
	}
	if in.walk.Income != nil { // large, rare income can cost more in the weight than it gains in the exponent
		without := *in.Continuous
		without.Income = nil
		if bound, err := prepare(risk.Model{Continuous: &without}).bound(capital); err == nil && bound < 1 {
			least = min(least, bound)
		}
	}
	if least > 1 {
		return 0, reason
	}
	return least, nil
}

// leastFor returns the least bound of the envelopes, given the outcome of the search for their coefficient, or +Inf if they give none.
func leastFor(envelopes []envelope, root float64, err error, capital float64) float64 {
	least := math.Inf(1)
	for _, e := range envelopes {
		switch {
		case err == nil:
			least = min(least, e.ultimate(root, capital))
		case errors.Is(err, ErrNoRoot): // the growth may be computed only just inside the domain
			least = min(least, e.ultimate(root*(1-1e-12), capital))
		case errors.Is(err, ErrBoundedLoss): // every tilt gives a bound
			least = min(least, e.search(capital, model.Forever))
		}
	}
	return least
}

// envelopes returns those with the overshoot weight that can be the best: on the lattice, or with interest.
func (in *insurer) envelopes() []envelope {
	envelopes := []envelope{{insurer: in, overshoot: true, step: in.span}}
	if in.span > 0 && in.rates.first.Max() > 0 {
		envelopes = append(envelopes, envelope{insurer: in, overshoot: true})
	}
	return envelopes
}

// credited returns the envelope that counts the interest on premiums, if they earn any and it can be computed.
func (in *insurer) credited(capital float64) (envelope, bool) {
	if p := in.Periodic; p == nil || !p.PremiumEarnsInterest || !p.HasInterest() {
		return envelope{}, false
	}
	c, err := newCredit(in.Periodic, capital)
	return envelope{insurer: in, overshoot: true, credit: c}, err == nil
}

// withCoefficient prepares a model that must have a coefficient.
func withCoefficient(m model.Model, capital float64) (*insurer, float64, error) {
	in, err := newInsurer(m, capital)
	if err != nil {
		return nil, 0, err
	}
	root, err := in.walk.Coefficient()
	return in, root, err
}

// ExponentialBound returns Lundberg's bound e^{−Ru} on ultimate ruin, where R is the [Coefficient].
//
// That is not a bound for chains, nor for income that may be nearer to arriving at ruin than it was at the start,
// as with constant or Erlang waits. Those models are refused as unsupported: use [MartingaleBound].
func ExponentialBound(m model.Model, capital float64) (float64, error) {
	in, root, err := withCoefficient(m, capital)
	switch {
	case err != nil:
		return 0, err
	case !in.independent():
		return 0, fault.Unsupportedf("e^{−Ru} is not a bound when amounts form a chain; use MartingaleBound or Bound")
	case envelope{insurer: in}.logIncomeWait(in.walk.Inflow().LogRoot(-root)) < -1e-12:
		return 0, fault.Unsupportedf("e^{−Ru} is not a proven bound for these Income.Waits; use MartingaleBound or Bound")
	}
	return math.Exp(-root * capital), nil
}

// MartingaleBound returns e^{−Ru} h(start)/min h, where R is the [Coefficient] and h the Perron vector of the tilted chains.
// It bounds ultimate ruin, and for independent amounts it is e^{−Ru}.
//
// Income that is not a Poisson flow adds a factor of at most 1/E e^{−R × size}.
// For a chain with states that it leaves for good, a smaller exponent is used if that gives a lower bound.
func MartingaleBound(m model.Model, capital float64) (float64, error) {
	in, root, err := withCoefficient(m, capital)
	if err != nil {
		return 0, err
	}
	return envelope{insurer: in}.ultimate(root, capital), nil
}

// OvershootWeight returns the β for which ultimate ruin is at most β e^{−Ru}, where R is the [Coefficient]:
//
//	1/β = inf E[e^{R(Y − z)} | Y > z], over the levels z from the least premium up.
//
// It is 1 − R/λ for exponential claims with rate λ. It is exact for bounded, gamma, Weibull and geometric claims and
// for mixtures of exponentials; for other laws it may be larger than the formula, and so is still safe.
// If claims and premiums lie on a lattice of step h, so do the levels, and β ≤ e^{−Rh}; round u down to that lattice.
//
// For chains, the infimum is also over the states, and β includes the Perron vector as [MartingaleBound] does.
// For those, and for income that is not a Poisson flow, it can exceed 1. It ignores interest.
func OvershootWeight(m model.Model) (float64, error) {
	in, root, err := withCoefficient(m, 0)
	if err != nil {
		return 0, err
	}
	weight := math.Exp(in.envelopes()[0].logBound(root, 0, model.Forever))
	if !(weight <= math.MaxFloat64) {
		return 0, fault.TooLargef("the weight is past the limit of a float64; use OvershootBound, which works in logarithms")
	}
	return weight, nil
}

// OvershootBound returns the bound β e^{−Ru} on ultimate ruin, with β the [OvershootWeight].
// For exponential claims and independent premiums without interest, it is the probability itself.
//
// It rounds the capital down to the model's lattice, if there is one. With interest it is at most
// β E e^{−Ru(1+I)}, for the first period's rate I and the β that assumes no lattice.
func OvershootBound(m model.Model, capital float64) (float64, error) {
	in, root, err := withCoefficient(m, capital)
	if err != nil {
		return 0, err
	}
	return leastFor(in.envelopes(), root, nil, capital), nil
}
