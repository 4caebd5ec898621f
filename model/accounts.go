package model

import "github.com/goruin/ruin/internal/fault"

// Accounts is an insurer with reserves, a floor on its surplus, and tax or dividends on its profit.
// With surplus U and the period's premium X, claims Y and interest rate I,
//
//	profit       = (U + reserves) × I + X − Y
//	next surplus = U + profit − Payout × max(profit, 0)
//
// The premium earns interest too if the period says so. Ruin is a next surplus strictly below the period's floor.
// The capital at the start is not held to any floor.
//
// Reserves and Floors have an entry for each period, from the first. The last entry goes on for good, and an empty list means 0.
// [Dividends] may go around Accounts. Its barrier then applies after the payout and after the test for ruin.
type Accounts struct {
	// Insurer is a [Periodic], a [Plan] or [Regimes].
	Insurer Model
	// Reserves are invested beside the surplus, which gains or loses their return. They are not part of the surplus.
	Reserves []float64
	// Floors are the least surplus at the end of each period, such as a minimum capital requirement.
	Floors []float64
	// Payout is the share of a period's profit that goes to tax and dividends, from 0 to below 1. A loss earns no refund.
	Payout float64
}

// Validate reports the first field that is out of range.
func (m Accounts) Validate() error {
	const insurers = "a model.Periodic, a model.Plan or model.Regimes"
	if err := fault.First(
		fault.Missing("Accounts.Insurer", m.Insurer, insurers), checkByPeriod("Accounts.Reserves", m.Reserves), checkByPeriod("Accounts.Floors", m.Floors),
	); err != nil {
		return err
	}
	if !(m.Payout >= 0 && m.Payout < 1) {
		return fault.Invalidf("Accounts.Payout is %v; use a share of the profit from 0 to below 1, such as 0.25", m.Payout)
	}
	switch m.Insurer.(type) {
	case Periodic, *Periodic, Plan, *Plan, Regimes, *Regimes:
		return fault.In("Accounts.Insurer", m.Insurer.Validate())
	case Dividends, *Dividends:
		return fault.Invalidf("Accounts.Insurer is a model.Dividends; put the Dividends around the Accounts instead")
	}
	return fault.Invalidf("Accounts.Insurer is a %T; give %s", m.Insurer, insurers)
}

func checkByPeriod(field string, amounts []float64) error {
	if len(amounts) > maxStates {
		return fault.TooLargef("%s has %d periods, past the limit of %d; end it sooner, since its last entry goes on", field, len(amounts), maxStates)
	}
	return fault.Each(field, amounts, fault.Amount)
}

// Loading returns that of the Insurer, before interest and the payout.
func (m Accounts) Loading() (float64, error) { return loadingWithin(m, m.Insurer) }

func (m Accounts) eachBook(change bookChange) (_ Model, err error) {
	m.Insurer, err = m.Insurer.eachBook(change)
	return m, err
}

// MarshalJSON is [Marshal].
func (m Accounts) MarshalJSON() ([]byte, error) { return marshalUnlessZero(m) }

// UnmarshalJSON is [Unmarshal] for a model of this type.
func (m *Accounts) UnmarshalJSON(data []byte) error { return unmarshalInto(m, data) }
