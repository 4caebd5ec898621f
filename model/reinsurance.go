package model

import (
	"context"
	"math"
	"slices"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/numeric"
	"github.com/goruin/ruin/internal/prepare"
	"github.com/goruin/ruin/markov"
)

// A Treaty is a form of reinsurance with its price: [QuotaShare] or [ExcessOfLoss].
//
// The reinsurer charges (1 + Loading) times the mean of what it pays. That price is taken as the same share
// of every premium, and of any Income, so a constant premium simply falls by it.
// In a [Plan] or [Regimes] each period has the same retention, and pays the price of its own claims.
type Treaty interface {
	// Net returns the model of what the insurer keeps at the given retention.
	// If the price is more than the premiums, the error matches ruin.ErrUnreachable.
	Net(m Model, retention float64) (Model, error)
	// Range returns the least retention that the premiums can pay for, and one at which next to nothing is ceded.
	Range(m Model) (least, most float64, err error)

	checkLoading() error
	kept(claims dist.Law, retention float64) dist.Law
	// ceded returns the reinsurer's mean payment.
	ceded(claims *law.Law, retention float64) float64
}

// QuotaShare keeps the same share of every claim. Its retention is that share, from 0 to 1.
// Its Loading must be above −1. One below 0 is a commission so generous that the reinsurer expects a loss.
type QuotaShare struct{ Loading float64 }

// Net returns the model of what the insurer keeps.
func (q QuotaShare) Net(m Model, retention float64) (Model, error) {
	return net(q, q.Loading, m, retention, fault.Probability("retention", retention))
}

// Range returns the least share that the premiums can pay for, and 1.
func (q QuotaShare) Range(m Model) (least, most float64, err error) {
	return retentionRange(q, q.Loading, m, func(cover) float64 { return 1 })
}

func (q QuotaShare) checkLoading() error {
	if !(q.Loading > -1 && q.Loading <= math.MaxFloat64) {
		return fault.Invalidf("the treaty's Loading is %v; use a finite number above -1", q.Loading)
	}
	return nil
}

func (QuotaShare) kept(claims dist.Law, retention float64) dist.Law {
	return dist.Scaled{Factor: retention, Size: claims}
}

func (QuotaShare) ceded(claims *law.Law, retention float64) float64 {
	return (1 - retention) * claims.Mean()
}

// ExcessOfLoss keeps each claim up to its retention, an amount of money.
// Where the claims of a period are a [dist.Compound], a [dist.CompoundPoisson] or a [dist.Sum], also one that is scaled, shifted,
// thinned or mixed, it applies to each claim within the total. A plain law in a Sum is one claim.
// Under a [dist.Capped], a [dist.Excess] or a stop-loss, that total counts as one claim. Of a [dist.Net] it caps what the layers leave
// of each claim, and covers neither their prices nor what their annual terms hand back for the period as a whole.
type ExcessOfLoss struct{ Loading float64 }

// Net returns the model of what the insurer keeps.
func (e ExcessOfLoss) Net(m Model, retention float64) (Model, error) {
	return net(e, e.Loading, m, retention, fault.NonNegative("retention", retention))
}

// Range returns the least retention that the premiums can pay for, and the least that cedes under a billionth of the mean claim.
func (e ExcessOfLoss) Range(m Model) (least, most float64, err error) {
	return retentionRange(e, e.Loading, m, func(c cover) float64 {
		return numeric.Least(func(retention float64) bool { return c.ceded(retention) <= 1e-9 }, 0, 1e150)
	})
}

func (e ExcessOfLoss) checkLoading() error {
	return fault.NonNegative("the treaty's Loading", e.Loading)
}

func (ExcessOfLoss) kept(claims dist.Law, retention float64) dist.Law {
	prepared, err := dist.Prepare(claims)
	if err != nil {
		return claims // to fail again where it is used
	}
	return prepared.(capper).CapEachClaim(retention)
}

func (ExcessOfLoss) ceded(claims *law.Law, retention float64) float64 {
	return claims.Ceded(retention)
}

// A capper is what dist.Prepare returns.
type capper interface{ CapEachClaim(limit float64) dist.Law }

// A cover is a treaty applied to a valid model.
type cover struct {
	treaty Treaty
	claims *law.Law // for a chain, its long-run law
	mean   float64  // of the claims
	price  float64  // of ceding all of them, as a share of the premiums
}

func newCover(t Treaty, loading float64, m book) (cover, error) {
	own, err := m.Loading()
	if err != nil {
		return cover{}, err
	}
	claims, err := longRun(m.claims())
	if err != nil {
		return cover{}, err
	}
	mean := claims.Mean()
	if math.IsInf(mean, 1) {
		return cover{}, fault.Newf(fault.ErrUnreachable, "the mean claim is infinite, and so is the price of reinsurance; limit the claims with dist.Capped")
	}
	return cover{t, claims, mean, min((1+loading)/(1+own), math.MaxFloat64)}, nil
}

func longRun(a Amounts) (*law.Law, error) {
	switch a := a.(type) {
	case *markov.Chain:
		return longRun(*a)
	case markov.Chain:
		shares, err := a.Stationary()
		if err != nil {
			return nil, err
		}
		return law.Table(a.Values, shares), nil
	}
	return prepare.Form(context.Background(), a.(dist.Law))
}

// ceded returns the share of the mean claim that the reinsurer pays.
func (c cover) ceded(retention float64) float64 {
	if c.mean == 0 {
		return 0
	}
	return c.treaty.ceded(c.claims, retention) / c.mean
}

// eachCover changes each book of a model, given its cover.
func eachCover(t Treaty, loading float64, m Model, change func(book, cover) (Model, error)) (Model, error) {
	if err := fault.Missing("the model", m, "a model.Periodic or a model.Continuous"); err != nil {
		return nil, err
	}
	if err := fault.First(m.Validate(), t.checkLoading()); err != nil {
		return nil, err
	}
	changed, err := m.eachBook(func(b book) (Model, error) {
		c, err := newCover(t, loading, b)
		if err != nil {
			return nil, err
		}
		return change(b, c)
	})
	if err != nil {
		return nil, err
	}
	return changed, nil
}

func net(t Treaty, loading float64, m Model, retention float64, badRetention error) (Model, error) {
	return eachCover(t, loading, m, func(b book, c cover) (Model, error) {
		if badRetention != nil {
			return nil, badRetention
		}
		paid := c.price * c.ceded(retention)
		if paid > 1+1e-12 {
			return nil, fault.Newf(fault.ErrUnreachable, "at a retention of %v the reinsurance costs %.4g times the premiums; retain more", retention, paid)
		}
		claims := mapAmounts(b.claims(), func(l dist.Law) dist.Law { return t.kept(l, retention) })
		kept := b.reinsured(claims, max(1-paid, 0))
		return kept, kept.Validate()
	})
}

func retentionRange(t Treaty, loading float64, m Model, highest func(cover) float64) (least, most float64, err error) {
	_, err = eachCover(t, loading, m, func(b book, c cover) (Model, error) {
		top := highest(c)
		least, most = max(least, numeric.Least(func(retention float64) bool { return c.price*c.ceded(retention) <= 1 }, 0, top)), max(most, top)
		return b, nil
	})
	if err != nil {
		return 0, 0, err
	}
	return least, most, nil
}

func (m Periodic) eachBook(change bookChange) (Model, error)   { return change(m) }
func (m Continuous) eachBook(change bookChange) (Model, error) { return change(m) }

func (m Periodic) claims() Amounts   { return m.Claims }
func (m Continuous) claims() Amounts { return m.Claims.Sizes }

func (m Periodic) reinsured(claims Amounts, premiumShare float64) Model {
	m.Claims, m.Premium = claims, scaled(m.Premium, premiumShare)
	return m
}

func (m Continuous) reinsured(claims Amounts, premiumShare float64) Model {
	m.Claims.Sizes, m.PremiumRate = claims, premiumShare*m.PremiumRate
	if !m.Income.absent() {
		m.Income.Sizes = scaled(m.Income.Sizes, premiumShare)
	}
	return m
}

func scaled(a Amounts, factor float64) Amounts {
	if constant, ok := a.(dist.Constant); ok {
		return dist.Constant{Value: factor * constant.Value}
	}
	return mapAmounts(a, func(l dist.Law) dist.Law { return dist.Scaled{Factor: factor, Size: l} })
}

// mapAmounts transforms a valid law, or each amount of a valid chain.
func mapAmounts(a Amounts, transform func(dist.Law) dist.Law) Amounts {
	switch a := a.(type) {
	case *markov.Chain:
		return mapAmounts(*a, transform)
	case markov.Chain:
		a.Values = slices.Clone(a.Values)
		for i, value := range a.Values {
			a.Values[i], _ = transform(dist.Constant{Value: value}).Mean() // a transformed constant is a constant
		}
		return a
	}
	return transform(a.(dist.Law))
}
