package model

import (
	"errors"
	"fmt"
	"math"
	"regexp"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/fault"
)

// Forever is the horizon of ultimate ruin. +Inf means the same.
const Forever = math.MaxFloat64

// A Model is a [Periodic], a [Plan], [Regimes], [Accounts] around one of those three, a [Continuous], a [Diffusion] or [Invested].
// [Dividends] may go around any of them.
type Model interface {
	// Validate reports the first field that is out of range. Every method of the library calls it.
	Validate() error
	// Loading returns the share by which mean premiums exceed mean claims in the long run, before interest.
	// It is +Inf if there are no claims, and -1 if their mean is infinite.
	Loading() (float64, error)

	// eachBook returns the model with each Periodic or Continuous within it changed.
	eachBook(change bookChange) (Model, error)
}

// A bookChange returns a model of the type that it is given.
type bookChange func(book) (Model, error)

// A book is a model with one stream of claims.
type book interface {
	Model
	claims() Amounts
	// reinsured returns the model with other claims, and with the given share of its premiums.
	reinsured(claims Amounts, premiumShare float64) Model
}

// Periodic is an insurer whose surplus is looked at once a period. With surplus U,
// the period's premium X, claims Y and interest rate I, the next surplus is U(1+I) + X − Y.
// Premiums, claims and interest are independent of each other. Horizons are whole numbers of periods.
type Periodic struct {
	Premium, Claims Amounts
	// Interest is the rate for each period, such as 0.03, or a [Return] that may be negative. Nil means none.
	Interest Amounts
	// PremiumEarnsInterest makes the next surplus (U+X)(1+I) − Y: the premium is paid in advance.
	PremiumEarnsInterest bool
}

// Validate reports the first field that is out of range.
func (m Periodic) Validate() error {
	if err := fault.First(checkMoney("Premium", m.Premium), checkMoney("Claims", m.Claims)); err != nil || m.Interest == nil {
		return err
	}
	err := checkAmounts("Interest", m.Interest)
	switch m.Interest.(type) {
	case Return, *Return:
		return err
	}
	if errors.Is(err, fault.ErrInvalid) && mentionsNegative.MatchString(err.Error()) {
		return fmt.Errorf("%w; for a rate that can be below 0, give the law of 1 + the rate as a model.Return", err)
	}
	return err
}

// mentionsNegative matches the refusal of a negative field, or of an adapted law that takes negative values.
var mentionsNegative = regexp.MustCompile(` is -\d|no negative value`)

// Loading returns E[Premium]/E[Claims] − 1, with long-run means for chains.
func (m Periodic) Loading() (float64, error) {
	if err := m.Validate(); err != nil {
		return 0, err
	}
	income, incomeErr := m.Premium.Mean()
	outgo, outgoErr := m.Claims.Mean()
	return loading(income, outgo, fault.First(incomeErr, outgoErr))
}

// Continuous is an insurer that earns premiums at a steady rate and pays each claim as it arrives.
// Poisson arrivals of claims make it the Cramér–Lundberg model, and any other waits the Sparre Andersen model.
// If income and a claim arrive at the same instant, the income comes first.
type Continuous struct {
	PremiumRate float64
	Claims      Flow
	// Income is premiums or capital that arrive at random, independently of the claims. The zero value means none.
	Income Flow
}

// Validate reports the first field that is out of range.
func (m Continuous) Validate() error {
	err := fault.First(fault.NonNegative("PremiumRate", m.PremiumRate), m.Claims.check("Claims"))
	if err != nil || m.Income.absent() {
		return err
	}
	return m.Income.check("Income")
}

// Loading returns the mean income per unit of time over the mean outgo, less 1.
func (m Continuous) Loading() (float64, error) {
	if err := m.Validate(); err != nil {
		return 0, err
	}
	income, incomeErr := m.Income.rate()
	outgo, outgoErr := m.Claims.rate()
	return loading(m.PremiumRate+income, outgo, fault.First(incomeErr, outgoErr))
}

func loading(income, outgo float64, err error) (float64, error) {
	switch {
	case err != nil:
		return 0, err
	case outgo == 0:
		return math.Inf(1), nil
	case math.IsNaN(income / outgo):
		return 0, fault.Unsupportedf("the loading is a ratio of two infinite means; limit one law with dist.Capped")
	case math.IsInf(outgo, 1):
		return -1, nil
	}
	return (income - outgo) / outgo, nil
}

// A Flow is a stream of amounts at random times. The first arrives after one wait, and the waits are independent.
type Flow struct {
	Waits dist.Law
	Sizes Amounts
}

// Poisson returns a flow with exponential waits: rate arrivals per unit of time, on average.
func Poisson(rate float64, sizes Amounts) Flow {
	return Flow{Waits: dist.Exponential{Rate: rate}, Sizes: sizes}
}

func (f Flow) absent() bool { return f.Waits == nil && f.Sizes == nil }

func (f Flow) check(field string) error {
	if err := fault.First(checkMoney(field+".Waits", f.Waits), checkMoney(field+".Sizes", f.Sizes)); err != nil {
		return err
	}
	if mean, err := f.Waits.Mean(); err != nil || mean > 0 {
		return err
	}
	return fault.Invalidf("%s.Waits is always 0, so time never moves; use waits with a positive mean", field)
}

// rate returns the mean amount per unit of time.
func (f Flow) rate() (float64, error) {
	if f.absent() {
		return 0, nil
	}
	size, sizeErr := f.Sizes.Mean()
	wait, waitErr := f.Waits.Mean()
	return size / wait, fault.First(sizeErr, waitErr)
}
