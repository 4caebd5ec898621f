package risk

import (
	"math"
	"slices"

	"github.com/goruin/ruin/model"
)

// Accounts is model.Accounts without its insurer. Each list has at least one entry, and does not end in a repeat.
type Accounts struct {
	Reserves, Floors []float64
	Payout           float64
}

// newAccounts returns nil for accounts that change nothing. Reserves change nothing unless they earn interest.
func newAccounts(m model.Accounts, hasInterest bool) *Accounts {
	a := &Accounts{Reserves: []float64{0}, Floors: shortest(m.Floors), Payout: m.Payout}
	if hasInterest {
		a.Reserves = shortest(m.Reserves)
	}
	if slices.Max(a.Reserves) == 0 && slices.Max(a.Floors) == 0 && a.Payout == 0 {
		return nil
	}
	return a
}

// shortest returns a copy of a list whose last entry goes on, without the entries that only repeat that one.
func shortest(byPeriod []float64) []float64 {
	n := len(byPeriod)
	if n == 0 {
		return []float64{0}
	}
	for n > 1 && byPeriod[n-2] == byPeriod[n-1] {
		n--
	}
	return slices.Clone(byPeriod[:n])
}

// Reserve returns the reserves of the period that follows so many others.
func (a *Accounts) Reserve(before int) float64 { return a.Reserves[min(before, len(a.Reserves)-1)] }

// Floor returns the floor of the period that follows so many others.
func (a *Accounts) Floor(before int) float64 { return a.Floors[min(before, len(a.Floors)-1)] }

// MostInvested returns the most that earns interest in a period which starts from the given surplus, but for its premium.
func (m Model) MostInvested(surplus float64) float64 {
	if m.Accounts == nil {
		return surplus
	}
	return surplus + slices.Max(m.Accounts.Reserves)
}

// WithoutAccounts returns the insurer within the accounts, under the same barrier. The result has no Source.
func (m Model) WithoutAccounts() Model {
	m.Accounts, m.Features, m.Source = nil, m.Features&^OwnFunds, nil
	return m
}

// outlookOfAccounts carries the outlook of the insurer over to its accounts, as far as it holds.
// Floors and a payout only bring ruin nearer. Reserves help unless their return can be negative.
func (m Model) outlookOfAccounts() Outlook {
	a, insurer := m.Accounts, m.WithoutAccounts()
	switch outlook := insurer.Outlook(); {
	case outlook == Impossible && slices.Max(a.Floors) == 0 && (slices.Max(a.Reserves) == 0 || !m.Features.Has(NegativeReturn)):
		return Impossible
	case outlook == Certain && (a.Reserve(math.MaxInt) == 0 || insurer.RuinedAtAnyPremium()), m.paysOutAllProfit():
		return Certain
	}
	return Unclear
}

// paysOutAllProfit reports whether the payout of the good periods leaves too little for the bad ones, in the long run.
// It can tell only for constant premiums and no interest.
func (m Model) paysOutAllProfit() bool {
	const rounding = 1e-9 // of the means, which may come from quadrature
	if m.Accounts.Payout == 0 || m.Features.Has(Interest|RandomPremium) {
		return false
	}
	r, err := m.AsRegimes()
	return err == nil && !slices.ContainsFunc(r.Closed(), func(class ClosedClass) bool {
		kept := r.Mean(class, func(p *Periodic) float64 {
			premium := p.Premium.Min()
			return premium - m.Accounts.Payout*(premium-p.Claims.Law.LimitedMean(premium))
		})
		return !(kept < (1-rounding)*r.Mean(class, func(p *Periodic) float64 { return p.Claims.Law.Mean() }))
	})
}

// PeriodAccounts is what accounts do to one period, for a surplus V that is counted from the floor of the period before.
// Before any payout, the period ends at (V + Invested)(1 + I) − Released + X − Y above its own floor.
type PeriodAccounts struct {
	Invested, Released float64
	Floor              float64
	FloorFall          float64 // how much lower the floor is than that of the period before
	Payout             float64
}

// Lift returns what the accounts add to the surplus when it grows by the given factor.
func (a PeriodAccounts) Lift(growth float64) float64 {
	if a.Invested == 0 {
		return 0
	}
	return max(a.Invested*growth-a.Released, 0)
}
