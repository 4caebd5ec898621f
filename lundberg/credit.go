package lundberg

import (
	"math"

	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/numeric"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/internal/risk/tilt"
)

// A credit is a model's premiums with the interest that they earn in their own period, for one capital.
// It has a deposit for each state: that of a law, or of the amount that a chain pays on entering the state.
type credit struct {
	premium      risk.Amounts
	first, later []deposit // the first period's include the capital
}

func newCredit(p *risk.Periodic, capital float64) (*credit, error) {
	c := &credit{premium: p.Premium}
	interest, terms := onPremium(p), 0.0
	for state := range c.premium.States() {
		amount := c.premium.Law
		if amount == nil {
			amount = law.Point(c.premium.Chain.Values[state])
		}
		first, err := newDeposit(capital, amount, interest.first)
		if err != nil {
			return nil, err
		}
		later, err := newDeposit(0, amount, interest.later...)
		if terms += later.terms; err == nil {
			err = checkTerms(earningPremium, terms)
		}
		if err != nil {
			return nil, err
		}
		c.first, c.later = append(c.first, first), append(c.later, later)
	}
	return c, nil
}

// equivalent returns premiums without interest that have the same growth at the tilt −t.
func (c *credit) equivalent(t float64) *tilt.Source {
	values := make([]float64, len(c.later))
	for state, d := range c.later {
		values[state] = min(-d.logLaplace(t)/t, math.MaxFloat64)
	}
	if c.premium.Chain == nil {
		return tilt.New(risk.Amounts{Law: law.Point(values[0])})
	}
	same := *c.premium.Chain
	same.Values = values
	return tilt.New(risk.Amounts{Chain: &same})
}

// logFirst returns log E[e^{−t(u + X)(1 + I)} g] for the first period, where g is the vector of the growth.
func (c *credit) logFirst(t float64, g tilt.Growth) float64 {
	if c.premium.Chain == nil {
		return c.first[0].logLaplace(t)
	}
	sum := math.Inf(-1)
	for state, prob := range c.premium.Chain.P[c.premium.Start()] {
		if prob > 0 {
			sum = numeric.LogAdd(sum, numeric.Log(prob)+c.first[state].logLaplace(t)+g.LogVector[state])
		}
	}
	return sum
}
