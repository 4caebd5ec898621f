package risk

import (
	"math"
	"slices"

	"github.com/goruin/ruin/internal/law"
)

// An Outlook is what the means and supports alone say about ruin, at every capital.
type Outlook int

// The outlooks.
const (
	// Impossible: no claim can exceed the premium that comes before it.
	Impossible Outlook = iota
	// Profitable: premiums exceed claims in the long run, before interest, wherever a chain settles.
	Profitable
	// Certain: ultimate ruin has probability 1.
	Certain
	// Unclear: there is no sure profit, yet ruin need not be certain. Interest may make up the loss, a chain
	// may settle in a profitable class, the amounts may only cycle, both means are infinite,
	// or the model has a feature of which the means say nothing.
	Unclear
)

// breakEven is the relative difference of two means below which it is rounding, and the loading is 0.
const breakEven = 2e-15

// outlookSupports lists the features that an outlook takes into account.
const outlookSupports = PeriodicTime | ContinuousTime | ClaimChain | RandomPremium | PremiumChain |
	Interest | InterestChain | AutoregressiveInterest | PremiumEarnsInterest | RenewalClaims | Income | IncomeChain | RenewalIncome |
	Switching | NegativeReturn | Dividends | Diffusion | Invested | OwnFunds

// Outlook classifies the model.
func (m Model) Outlook() Outlook {
	switch {
	case m.Features.Has(^outlookSupports):
		return Unclear
	case m.Accounts != nil:
		return m.outlookOfAccounts()
	case m.Regimes != nil:
		return m.Regimes.Outlook(m.Ceiling())
	case m.Features.Has(Dividends) && m.Continuous != nil:
		return m.Continuous.outlookUnder(m.Barrier)
	case m.Features.Has(Dividends):
		return Unclear
	case m.Periodic != nil:
		return m.Periodic.Outlook()
	}
	return m.Continuous.Outlook()
}

// WhyCertain gives the reason for an outlook that is Certain.
func (m Model) WhyCertain() string {
	switch {
	case m.Features.Has(Dividends):
		return "the barrier keeps the surplus within reach of the claims"
	case m.Features.Has(NegativeReturn):
		return "returns do not let the surplus grow in the long run"
	case m.Accounts != nil && m.Accounts.Payout > 0:
		return "after the payout, the good periods do not make up for the bad ones"
	}
	return "premiums do not exceed claims on average"
}

// RuinedAtAnyPremium reports whether a barrier or poor returns leave the surplus to claims that have no limit.
func (m Model) RuinedAtAnyPremium() bool {
	if m.Continuous != nil {
		return m.Features.Has(Dividends) && m.Continuous.overwhelms(m.Barrier)
	}
	if !m.Features.Has(Dividends|NegativeReturn) || m.Regimes == nil || m.Outlook() != Certain {
		return false
	}
	return !slices.ContainsFunc(m.Regimes.States, func(p *Periodic) bool { return p.Claims.Max() < math.Inf(1) })
}

// Outlook classifies the model.
func (p *Periodic) Outlook() Outlook {
	if !p.CanLose() {
		return Impossible
	}
	outlook := compare(p.Premium.meanRange(1), p.Claims.meanRange(1), p.Premium.wanders() || p.Claims.wanders())
	if outlook == Certain && p.HasInterest() {
		return Unclear
	}
	return outlook
}

// Outlook classifies the model.
func (c *Continuous) Outlook() Outlook {
	outlook := c.AtClaims().Outlook()
	if c.Volatility > 0 || c.Income != nil && outlook != Impossible {
		outlook = c.outlookOfMeans()
	}
	if outlook == Certain && c.Force > 0 {
		return Unclear
	}
	return outlook
}

func (c *Continuous) outlookOfMeans() Outlook {
	income, wanders := meanRange{c.PremiumRate, c.PremiumRate}, c.Volatility > 0 || c.Claims.wanders()
	if c.Income != nil {
		flow := c.Income.Sizes.meanRange(c.Income.Waits.Mean())
		income, wanders = meanRange{income.least + flow.least, income.most + flow.most}, wanders || c.Income.wanders()
	}
	if c.Volatility > 0 && income.most == 0 {
		return Certain
	}
	return compare(income, c.Claims.Sizes.meanRange(c.Claims.Waits.Mean()), wanders)
}

// outlookUnder classifies the model under a barrier.
func (c *Continuous) outlookUnder(barrier float64) Outlook {
	if c.overwhelms(barrier) {
		return Certain
	}
	earned := (c.PremiumRate + c.Force*barrier) * c.Claims.Waits.Min() // the most, in the shortest wait
	switch outlook := c.Outlook(); {
	case outlook == Certain, c.Income == nil && c.recurringClaim() > earned*(1+law.Slack):
		return Certain
	case outlook == Impossible && c.Claims.Sizes.Max() <= barrier*(1+law.Slack):
		return Impossible
	}
	return Unclear
}

// overwhelms reports whether a surplus at the barrier can be lost before any premium comes to its aid, time and again.
func (c *Continuous) overwhelms(barrier float64) bool {
	claim := c.recurringClaim()
	return c.Volatility > 0 || claim > barrier*(1+law.Slack) || claim > 0 && c.Claims.Waits.Min() == 0
}

// recurringClaim returns an amount that runs of claims of any length can average, or come as near to as one likes.
func (c *Continuous) recurringClaim() float64 {
	if sizes := c.Claims.Sizes.Reduced(); sizes.Law != nil {
		return sizes.Max()
	}
	least, _ := c.Claims.Sizes.Means()
	return least
}

func (f Flow) wanders() bool { return f.Sizes.wanders() || !f.Waits.Constant() }

type meanRange struct{ least, most float64 }

// meanRange returns the long-run means per unit of time, for amounts that come a mean wait apart.
func (a Amounts) meanRange(wait float64) meanRange {
	least, most := a.Means()
	return meanRange{least / wait, most / wait}
}

func compare(income, outgo meanRange, wanders bool) Outlook {
	switch {
	case income.least > outgo.most*(1+breakEven):
		return Profitable
	case income.most < outgo.least*(1-breakEven):
		return Certain
	case wanders && income.most <= outgo.least*(1+breakEven) && income.most > 0 && !math.IsInf(income.most, 1):
		return Certain
	}
	return Unclear
}
