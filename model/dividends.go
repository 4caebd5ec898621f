package model

import "github.com/goruin/ruin/internal/fault"

// Dividends is an insurer that pays out any surplus above a barrier: at the start, and then at the end of each period
// or, in continuous time, at once.
// Unless its claims are limited, its ultimate ruin is certain.
type Dividends struct {
	Insurer Model
	Barrier float64
}

// Validate reports the first field that is out of range.
func (m Dividends) Validate() error {
	if err := fault.First(fault.NonNegative("Dividends.Barrier", m.Barrier), fault.Missing("Dividends.Insurer", m.Insurer, "a model, such as a model.Periodic")); err != nil {
		return err
	}
	switch m.Insurer.(type) {
	case Dividends, *Dividends:
		return fault.Invalidf("Dividends.Insurer is itself a model.Dividends; give the lower barrier alone")
	}
	return fault.In("Dividends.Insurer", m.Insurer.Validate())
}

// Loading returns that of the Insurer, before dividends.
func (m Dividends) Loading() (float64, error) { return loadingWithin(m, m.Insurer) }

func (m Dividends) eachBook(change bookChange) (_ Model, err error) {
	m.Insurer, err = m.Insurer.eachBook(change)
	return m, err
}
