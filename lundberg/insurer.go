package lundberg

import (
	"errors"
	"math"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/numeric"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/internal/risk/tilt"
	"github.com/goruin/ruin/model"
)

// An insurer is a model prepared for one question.
type insurer struct {
	risk.Model
	walk  *tilt.Walk
	rates rates
	span  float64 // of the lattice on which claims and premiums lie, or 0
}

func newInsurer(m model.Model, capital float64) (*insurer, error) {
	compiled, err := risk.Compile(m)
	if err = fault.First(err, fault.NonNegative("capital", capital)); err != nil {
		return nil, err
	}
	return prepare(compiled), nil
}

func prepare(m risk.Model) *insurer {
	in := &insurer{Model: m, walk: tilt.NewWalk(m), rates: rates{first: law.Point(0)}}
	if m.Periodic != nil {
		in.rates = newRates(m.Periodic)
	}
	in.span = law.JoinSpans(in.walk.Claims.Span(), in.walk.Premium.Span(), in.walk.Inflow().Span())
	return in
}

// independent reports whether no amount depends on the one before.
func (in *insurer) independent() bool {
	return in.walk.Claims.Reduced().Chain == nil && in.walk.Inflow().Reduced().Chain == nil
}

// safeFrom reports whether ruin is known to be impossible from the capital.
func (in *insurer) safeFrom(capital float64) bool {
	if p := in.Periodic; p != nil {
		// Interest and premium that cover the greatest claim now will cover it ever after.
		earning := capital
		if p.PremiumEarnsInterest {
			earning += p.Premium.Min()
		}
		if covered := earning*in.rates.least + p.Premium.Min(); p.Claims.Max() <= min(covered*(1+law.Slack), math.MaxFloat64) {
			return true
		}
	}
	obstacle := in.walk.Obstacle()
	return errors.Is(obstacle, ErrNoRuin) || errors.Is(obstacle, ErrBoundedLoss) && in.walk.SafeFrom(capital*(1+in.rates.first.Min()))
}

// onLattice rounds a capital down to a lattice, which changes nothing while the surplus moves by its steps.
func onLattice(capital, span float64) float64 {
	if span == 0 || capital > span*0x1p53 {
		return capital
	}
	return span * law.Floor(capital/span)
}

// withinRange lowers a capital at which e^{−tu} has long underflowed, so that no product with it can overflow.
func withinRange(capital, t float64) float64 { return min(capital, 1e15/t) }

// probability turns the logarithm of a bound into the bound. One that cannot be evaluated says nothing.
func probability(logBound float64) float64 {
	if logBound < 0 {
		return math.Exp(logBound)
	}
	return 1
}

// leastOver returns the least value that it finds of a logarithmic bound that holds at every tilt in [lo, hi].
func leastOver(logBound func(t float64) float64, lo, hi float64) float64 {
	least := math.Inf(1)
	// The search is over log(t/hi), so that it takes the same steps in every unit of money.
	numeric.Minimize(func(x float64) float64 {
		value := logBound(hi * math.Exp(x))
		if math.IsNaN(value) {
			return math.Inf(1)
		}
		least = min(least, value)
		return value
	}, math.Log(lo/hi), 0, 1e-6)
	return least
}
