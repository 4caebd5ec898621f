package search

import (
	"context"
	"math"
	"slices"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/prepare"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/markov"
	"github.com/goruin/ruin/model"
)

// A pricing is a model at any premium. All the premiums within it keep their proportions.
type pricing struct {
	charging func(premium float64) model.Model
	outgo    float64 // the mean claims in the time that the premium is for
}

func newPricing(m risk.Model) (pricing, error) {
	const supported = randomWalks | risk.Interest | risk.InterestChain | risk.AutoregressiveInterest | risk.PremiumEarnsInterest |
		risk.Switching | risk.NegativeReturn | risk.Dividends | risk.Diffusion | risk.Invested | risk.SimulatedLaw | risk.OwnFunds
	if err := m.Features.Within(supported, "the search for a premium"); err != nil {
		return pricing{}, err
	}
	if c := m.Continuous; c != nil {
		_, size := c.Claims.Sizes.Means()
		return pricing{func(rate float64) model.Model { return charged(m.Source, rate, 1) }, size / min(c.Claims.Waits.Mean(), math.MaxFloat64)}, nil
	}
	premium, outgo, err := quoted(m.Source)
	if fixed := m.Typical().Premium.Max() == 0 && !m.Features.Has(risk.Switching); math.IsInf(premium, 1) || premium == 0 && !fixed {
		return pricing{}, fault.Invalidf("Premium has a mean of %v, so it cannot be scaled to another mean; use a positive, finite one", premium)
	}
	return pricing{func(amount float64) model.Model { return charged(m.Source, amount, premium) }, outgo}, err
}

// quoted returns the mean premium by which a periodic model is priced, and the mean claims beside it.
// For a plan they are those of its first period, and otherwise those of the long run.
func quoted(m model.Model) (premium, outgo float64, err error) {
	var periods []model.Periodic
	weights := []float64{1}
	switch m := m.(type) {
	case model.Dividends:
		return quoted(m.Insurer)
	case model.Accounts:
		return quoted(m.Insurer)
	case model.Periodic:
		periods = []model.Periodic{m}
	case model.Plan:
		periods = m.Periods
	case model.Regimes:
		periods = m.States
		weights, err = markov.Chain{Values: make([]float64, len(periods)), P: m.P, Start: m.Start}.Stationary()
	}
	for i, weight := range weights {
		income, incomeErr := periods[i].Premium.Mean()
		claims, claimsErr := roughMean(periods[i].Claims)
		if err = fault.First(err, incomeErr, claimsErr); weight > 0 {
			premium, outgo = premium+weight*income, outgo+weight*claims
		}
	}
	return premium, outgo, err
}

// roughMean is the mean or, where a law can only be simulated, perhaps a guess at it. A search only starts from it.
func roughMean(a model.Amounts) (float64, error) {
	l, ok := a.(dist.Law)
	if !ok {
		return a.Mean()
	}
	form, err := prepare.Form(context.Background(), l)
	if err != nil {
		return 0, err
	}
	return form.Mean(), nil
}

// charged returns a model with the premium that is quoted at one amount changed to another.
func charged(m model.Model, amount, quote float64) model.Model {
	each := func(periods []model.Periodic) []model.Periodic {
		periods = slices.Clone(periods)
		for i, p := range periods {
			periods[i].Premium = rescaled(p.Premium, amount, quote)
		}
		return periods
	}
	switch m := m.(type) {
	case model.Continuous:
		m.PremiumRate = amount
		return m
	case model.Diffusion:
		m.Insurer.PremiumRate = amount
		return m
	case model.Invested:
		m.Insurer.PremiumRate = amount
		return m
	case model.Periodic:
		return each([]model.Periodic{m})[0]
	case model.Plan:
		m.Periods = each(m.Periods)
		return m
	case model.Regimes:
		m.States = each(m.States)
		return m
	case model.Accounts:
		m.Insurer = charged(m.Insurer, amount, quote)
		return m
	case model.Dividends:
		m.Insurer = charged(m.Insurer, amount, quote)
		return m
	}
	return nil // which no question accepts
}

func rescaled(premium model.Amounts, amount, quote float64) model.Amounts {
	if mean, _ := premium.Mean(); mean == quote && isConstant(premium) { // to the last bit, and also from 0
		return dist.Constant{Value: amount}
	}
	switch a := premium.(type) {
	case *markov.Chain:
		return rescaled(*a, amount, quote)
	case markov.Chain:
		a.Values = slices.Clone(a.Values)
		for i, value := range a.Values {
			a.Values[i] = value * amount / quote
		}
		return a
	}
	return dist.Scaled{Factor: amount / quote, Size: premium.(dist.Law)}
}

func isConstant(a model.Amounts) bool {
	compiled, err := risk.Compile(context.Background(), model.Periodic{Premium: a, Claims: a})
	return err == nil && !compiled.Features.Has(risk.RandomPremium)
}
