package lattice

import (
	"math"
	"slices"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/risk"
)

// This file turns a model with accounts into regimes whose ruin is again a surplus below 0.
// The surplus is counted from the last floor, and each regime is a state of the insurer in one period of the accounts.

// NegligibleLoss is the chance of the lowest returns, which are rounded up to the rest. They may be what ruins a large capital, so it is tiny.
const NegligibleLoss = 1e-40

// maxRegimes limits the pairs of a state and a period. It is enough for the longest plan, and their transitions take 32 MB.
const maxRegimes = 2048

// withAccounts returns the regimes of a model that has accounts.
func withAccounts(m risk.Model) (*risk.Regimes, error) {
	insurer, err := m.AsRegimes()
	if err != nil {
		return nil, err
	}
	type pair struct{ state, before int } // the periods before this one count only up to the first whose accounts go on for good
	steady := len(m.Accounts.Reserves) - 1
	if floors := m.Accounts.Floors; slices.Max(floors) > 0 { // a period also depends on the floor before its own
		steady = max(steady, len(floors))
	}
	var pairs []pair
	index := map[pair]int{}
	row := func(chances []float64, before int) (row []float64) {
		for state, chance := range chances {
			if chance == 0 {
				continue
			}
			next := pair{state, min(before, steady)}
			if _, known := index[next]; !known {
				index[next], pairs = len(pairs), append(pairs, next)
			}
			row = padded(row, index[next]+1)
			row[index[next]] = chance
		}
		return row
	}
	r := &risk.Regimes{First: row(insurer.First, 0)}
	for len(r.P) < len(pairs) { // each row may add pairs
		if len(pairs) > maxRegimes {
			return nil, fault.TooLargef("the states of the insurer in each period of its Accounts are past the limit of %d; shorten the lists, merge states, or simulate", maxRegimes)
		}
		from := pairs[len(r.P)]
		r.P = append(r.P, row(insurer.P[from.state], from.before+1))
	}
	r.First = padded(r.First, len(pairs))
	span := m.Span()
	for i, p := range pairs {
		r.P[i], r.States = padded(r.P[i], len(pairs)), append(r.States, aboveFloor(*insurer.States[p.state], m, span, p.before))
	}
	return r, nil
}

// padded adds zeros up to the given length.
func padded(values []float64, length int) []float64 {
	return append(values, make([]float64, max(length-len(values), 0))...)
}

// aboveFloor returns the period that follows so many others, for a surplus that is counted from the floor.
// With the floors F before and F′ after it and reserves R, it takes V to (V + F + R)(1 + I) − (R + F′) + X − Y.
// As much of that as is not random goes into the premium or the claims.
func aboveFloor(p risk.Periodic, m risk.Model, span float64, before int) *risk.Periodic {
	reserve, floor, lastFloor := m.Accounts.Reserve(before), m.Accounts.Floor(before), 0.0
	if before > 0 { // under a barrier below the floor, all who survive go on from the barrier
		lastFloor = min(m.Accounts.Floor(before-1), m.Ceiling())
	}
	p.Terms = risk.PeriodAccounts{Floor: floor, FloorFall: lastFloor - floor, Payout: m.Accounts.Payout}
	if 0 < span && span < math.Inf(1) { // the difference of two large floors has lost the digits that kept it on the lattice
		p.Terms.FloorFall = span * math.Round(p.Terms.FloorFall/span)
	}
	growth, invested := p.Growth(), lastFloor+reserve
	if growth.Constant() {
		if p.PremiumEarnsInterest {
			p.Premium, p.PremiumEarnsInterest = p.Premium.Scaled(growth.Min()), false
		}
		income := invested*(growth.Min()-1) + p.Terms.FloorFall
		p.Premium, p.Claims = p.Premium.Shifted(max(income, 0)), p.Claims.Shifted(max(-income, 0))
		return &p
	}
	if p.PremiumEarnsInterest && p.Premium.Law.Constant() {
		invested, p.Premium, p.PremiumEarnsInterest = invested+p.Premium.Min(), risk.Amounts{Law: law.Point(0)}, false
	}
	// What is released with the return must leave the surplus at 0 or more, since the premium may still save it. The rest is paid with the claims.
	claims, least := p.Claims.Law.Bulk(), growth.Min()
	if len(growth.Parts) > 0 {
		least = growth.Quantile(NegligibleLoss)
	}
	p.Terms.Invested, p.Terms.Released = invested, min(invested*least, reserve+floor+claims.Min())
	p.Claims.Law = claims.Shift(reserve + floor - p.Terms.Released)
	return &p
}
