package model

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/prepare"
	"github.com/goruin/ruin/markov"
)

// maxStates limits the periods of a Plan and the states of Regimes, as it does those of a chain.
const maxStates = 1024

// A Plan is an insurer whose periods differ, as they do with growth, inflation or seasons.
// The first period follows Periods[0], and so on. After the last, that one goes on for good or, with Repeat, all start again.
//
// Each period's amounts are laws, and its Interest may also be a [Return]. For periods that follow each other at random, see [Regimes].
type Plan struct {
	Periods []Periodic
	Repeat  bool
}

// Validate reports the first field that is out of range.
func (m Plan) Validate() error { return checkPeriods("Plan.Periods", m.Periods) }

// Loading returns that of the last period or, with Repeat, of all the periods together.
func (m Plan) Loading() (float64, error) {
	if err := m.Validate(); err != nil {
		return 0, err
	}
	if !m.Repeat {
		return m.Periods[len(m.Periods)-1].Loading()
	}
	return meanLoading(m.Periods, slices.Repeat([]float64{1}, len(m.Periods)))
}

func (m Plan) eachBook(change bookChange) (_ Model, err error) {
	m.Periods, err = eachPeriod("Plan.Periods", m.Periods, change)
	return m, err
}

// Regimes is an insurer whose premiums, claims and returns move together, as they do in an underwriting cycle.
// A Markov chain picks a state for each period, and the period then follows that state's model.
//
// Each state's amounts are laws, and its Interest may also be a [Return]. Given the states, all draws are independent.
type Regimes struct {
	States []Periodic
	P      [][]float64 // P[i][j] is the chance that state j follows state i; each row sums to 1 within 1e-9
	Start  int         // the state before the first period, whose own state comes from row Start
}

// Validate reports the first field that is out of range.
func (m Regimes) Validate() error {
	if err := checkPeriods("Regimes.States", m.States); err != nil {
		return err
	}
	if err := m.chain().Validate(); err != nil { // in the words of this type
		words := strings.NewReplacer("Chain.", "Regimes.", "of Values", "of States", ", or call Normalize", "")
		return fault.Invalidf("%s", words.Replace(err.Error()))
	}
	return nil
}

func (m Regimes) chain() markov.Chain {
	return markov.Chain{Values: make([]float64, len(m.States)), P: m.P, Start: m.Start}
}

// Loading weighs each state by the share of the time that the chain spends there in the long run.
func (m Regimes) Loading() (float64, error) {
	if err := m.Validate(); err != nil {
		return 0, err
	}
	shares, err := m.chain().Stationary()
	if err != nil {
		return 0, err
	}
	return meanLoading(m.States, shares)
}

func (m Regimes) eachBook(change bookChange) (_ Model, err error) {
	m.States, err = eachPeriod("Regimes.States", m.States, change)
	return m, err
}

func checkPeriods(field string, periods []Periodic) error {
	switch {
	case len(periods) == 0:
		return fault.Invalidf("%s is empty; give at least one model.Periodic", field)
	case len(periods) > maxStates:
		return fault.TooLargef("%s has %d models, past the limit of %d; merge some", field, len(periods), maxStates)
	}
	laws := prepare.New(context.Background())
	prepared := func(a Amounts) Amounts {
		if l, ok := a.(dist.Law); ok {
			return laws.Law(l)
		}
		if r, ok := a.(Return); ok {
			return Return{laws.Law(r.Factor)}
		}
		return a
	}
	for i, p := range periods {
		p.Premium, p.Claims, p.Interest = prepared(p.Premium), prepared(p.Claims), prepared(p.Interest)
		err := fault.First(laws.Err(), p.Validate(), independent("Premium", p.Premium), independent("Claims", p.Claims), independent("Interest", p.Interest))
		if err != nil {
			return fault.In(fmt.Sprintf("%s[%d]", field, i), err)
		}
	}
	return nil
}

// independent refuses amounts that remember their last draw, since nothing says what they would do while another model holds.
func independent(field string, a Amounts) error {
	switch a.(type) {
	case markov.Chain, *markov.Chain, Autoregressive, *Autoregressive:
		return fault.Unsupportedf("%s is a %T, which has a state of its own; use a law, and the states of model.Regimes for what depends on the past", field, a)
	}
	return nil
}

func meanLoading(periods []Periodic, weights []float64) (float64, error) {
	var income, outgo float64
	for i, p := range periods {
		premium, premiumErr := p.Premium.Mean()
		claims, claimsErr := p.Claims.Mean()
		if err := fault.First(premiumErr, claimsErr); err != nil {
			return 0, err
		}
		if weights[i] > 0 {
			income, outgo = income+weights[i]*premium, outgo+weights[i]*claims
		}
	}
	return loading(income, outgo, nil)
}

func eachPeriod(field string, periods []Periodic, change bookChange) ([]Periodic, error) {
	changed := make([]Periodic, len(periods))
	for i, p := range periods {
		m, err := change(p)
		if err != nil {
			return nil, fault.In(fmt.Sprintf("%s[%d]", field, i), err)
		}
		changed[i] = m.(Periodic)
	}
	return changed, nil
}
