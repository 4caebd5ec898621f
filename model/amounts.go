package model

import (
	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/markov"
)

// Amounts is a sequence of amounts: independent draws from any [dist.Law], or a [markov.Chain].
// Interest may also be [Autoregressive] or a [Return]. For a law of your own, see [dist.Adapt].
type Amounts interface {
	Validate() error
	// Mean returns the mean amount in the long run.
	Mean() (float64, error)
}

// Autoregressive is a first-order autoregressive interest rate: I(n) = Persistence × I(n−1) + a draw from Shock.
type Autoregressive struct {
	Persistence float64  // from 0 up to, but not including, 1
	Shock       dist.Law // drawn independently each period
	Start       float64  // I(0), the rate before the first period
}

// Validate reports the first field that is out of range.
func (a Autoregressive) Validate() error {
	if !(a.Persistence >= 0 && a.Persistence < 1) {
		return fault.Invalidf("Autoregressive.Persistence is %v; use a number from 0 up to, but not including, 1", a.Persistence)
	}
	return fault.First(fault.NonNegative("Autoregressive.Start", a.Start), checkMoney("Autoregressive.Shock", a.Shock))
}

// Mean returns the long-run mean rate, E[Shock]/(1 − Persistence).
func (a Autoregressive) Mean() (float64, error) {
	if err := a.Validate(); err != nil {
		return 0, err
	}
	shock, err := a.Shock.Mean()
	return shock / (1 - a.Persistence), err
}

// A Return is interest that can be negative, as on shares: 1 + I is a draw from Factor, independently each period.
// A Factor of dist.LogNormal{Mu: 0.04, Sigma: 0.1} is a return of about 4.6% with a volatility of 10%.
//
// Once the factor can be below 1, no exponential bound holds. Ultimate ruin is certain if E log Factor is 0 or less and claims
// can exceed premiums by enough; otherwise it falls only as a power of the capital.
type Return struct{ Factor dist.Law }

// Validate reports the first field that is out of range.
func (r Return) Validate() error { return checkMoney("Return.Factor", r.Factor) }

// Mean returns the mean rate, E[Factor] − 1.
func (r Return) Mean() (float64, error) {
	if err := r.Validate(); err != nil {
		return 0, err
	}
	factor, err := r.Factor.Mean()
	return factor - 1, err
}

func checkAmounts(field string, a Amounts) error {
	if err := fault.Missing(field, a, "a law, such as dist.Exponential{Rate: 1}"); err != nil {
		return err
	}
	switch a.(type) {
	case dist.Law, markov.Chain, *markov.Chain, Autoregressive, *Autoregressive, Return, *Return:
		return fault.In(field, a.Validate())
	}
	return fault.Invalidf("%s is a %T; use a dist.Law or a markov.Chain, and dist.Adapt for a law of your own", field, a)
}

// checkMoney is checkAmounts for every field but Interest.
func checkMoney(field string, a Amounts) error {
	switch a.(type) {
	case Autoregressive, *Autoregressive:
		return fault.Invalidf("%s is Autoregressive, which only Interest may be; use a dist.Law or a markov.Chain", field)
	case Return, *Return:
		return fault.Invalidf("%s is a Return, which only Interest may be; use a dist.Law or a markov.Chain", field)
	}
	return checkAmounts(field, a)
}
