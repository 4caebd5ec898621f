package risk

import (
	"math/bits"
	"slices"
	"strings"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/law"
)

// Features is a set of the things that a model or a question can use. Every method, bound and shortcut lists
// those that it supports and declines all others, so a new feature is refused until a method opts in.
type Features uint64

// The features of a model, and then those of a question.
const (
	PeriodicTime Features = 1 << iota
	ContinuousTime
	ClaimChain
	RandomPremium // a period's premium is not a constant
	PremiumChain
	Interest
	InterestChain
	AutoregressiveInterest
	PremiumEarnsInterest
	RenewalClaims // the waits between claims are not exponential: the Sparre Andersen model
	Income
	IncomeChain
	RenewalIncome
	Switching      // each period has a model of its own
	NegativeReturn // 1 + I can be below 1
	Dividends
	Diffusion
	Invested
	OwnFunds     // model.Accounts
	SimulatedLaw // some law has no distribution to compute with
	DependentLaw // some law is estimated under a copula, and no solve.Inquiry allows for its error

	FiniteHorizon
	InfiniteHorizon
	TimeOfRuin // ruin in the last period, and not by it
)

// featureNames follows the order of the constants.
var featureNames = [...]string{
	"a Periodic model", "a Continuous model", "claims that are a chain", "a random Premium", "a Premium that is a chain",
	"Interest", "Interest that is a chain", "Autoregressive interest", "PremiumEarnsInterest",
	"Claims.Waits other than those of Poisson arrivals", "Income", "Income.Sizes that are a chain",
	"Income.Waits other than those of Poisson arrivals", "a Plan or Regimes", "a Return that can be negative", "Dividends",
	"Diffusion", "a force of interest", "Accounts", "a Net that can only be simulated, such as one with annual terms on several layers",
	"a Dependent law, whose distribution is an estimate",
	"a finite horizon", "the horizon Forever", "the time of ruin",
}

// HorizonFeature returns FiniteHorizon or InfiniteHorizon.
func HorizonFeature(horizon float64) Features {
	if Endless(horizon) {
		return InfiniteHorizon
	}
	return FiniteHorizon
}

// Has reports whether the set holds any of the given features.
func (f Features) Has(others Features) bool { return f&others != 0 }

// String names the features as a user would.
func (f Features) String() string {
	var names []string
	for ; f != 0; f &= f - 1 {
		name := "a feature with no name"
		if bit := bits.TrailingZeros64(uint64(f)); bit < len(featureNames) {
			name = featureNames[bit]
		}
		names = append(names, name)
	}
	return strings.Join(names, " or ")
}

// Within returns ErrUnsupported unless the named method supports every feature in the set.
func (f Features) Within(supported Features, method string) error {
	if missing := f &^ supported; missing != 0 {
		return fault.Unsupportedf("%s does not cover %v", method, missing)
	}
	return nil
}

// when returns the feature if it is used, and otherwise none.
func (f Features) when(used bool) Features {
	if used {
		return f
	}
	return 0
}

// isChain reports whether an amount depends on the one before. A chain whose rows are all alike is a law.
func (a Amounts) isChain() bool { return a.Reduced().Chain != nil }

// simulated returns SimulatedLaw if any of the laws that are not nil is one.
func simulated(laws ...*law.Law) Features {
	return SimulatedLaw.when(slices.ContainsFunc(laws, func(l *law.Law) bool { return l != nil && l.Uncomputable() != nil }))
}

func (p *Periodic) features() Features {
	f := PeriodicTime | ClaimChain.when(p.Claims.isChain()) |
		RandomPremium.when(p.Premium.Min() < p.Premium.Max()) | PremiumChain.when(p.Premium.isChain()) |
		simulated(p.Premium.Law, p.Claims.Law, p.Interest.Law, p.Return)
	if p.HasInterest() {
		f |= Interest | InterestChain.when(p.Interest.isChain()) |
			AutoregressiveInterest.when(p.Persistence > 0) | PremiumEarnsInterest.when(p.PremiumEarnsInterest) |
			NegativeReturn.when(p.Return != nil)
	}
	return f
}

func (c *Continuous) features() Features {
	_, poisson := c.Claims.PoissonRate()
	f := ContinuousTime | ClaimChain.when(c.Claims.Sizes.isChain()) | RenewalClaims.when(!poisson) |
		Diffusion.when(c.Volatility > 0) | Invested.when(c.Force > 0) | simulated(c.Claims.Waits, c.Claims.Sizes.Law)
	if c.Income != nil {
		_, poisson = c.Income.PoissonRate()
		f |= Income | IncomeChain.when(c.Income.Sizes.isChain()) | RenewalIncome.when(!poisson) | simulated(c.Income.Waits, c.Income.Sizes.Law)
	}
	return f
}
