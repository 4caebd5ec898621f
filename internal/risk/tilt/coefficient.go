package tilt

import (
	"context"
	"errors"
	"math"
	"sync"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/risk"
)

// ErrNoCoefficient and its reasons, each of which matches it. Package lundberg exports and documents them.
var (
	ErrNoCoefficient = errors.New("no adjustment coefficient")

	ErrHeavyTail   = fault.Newf(ErrNoCoefficient, "heavy tail")
	ErrNoProfit    = fault.Newf(ErrNoCoefficient, "no net profit")
	ErrNoRuin      = fault.Newf(ErrNoCoefficient, "ruin cannot happen")
	ErrBoundedLoss = fault.Newf(ErrNoCoefficient, "ruin can happen only from small capitals")
	ErrNoRoot      = fault.Newf(ErrNoCoefficient, "no root inside the domain")
)

// Missing returns the error for a coefficient that does not exist, for one of the reasons above.
func Missing(reason error, detail string) error {
	return fault.Newf(reason, "%v: %v: %s", ErrNoCoefficient, reason, detail)
}

// supported lists the features that a Walk takes into account or, in the case of interest, leaves out by definition.
const supported = risk.PeriodicTime | risk.ContinuousTime | risk.ClaimChain | risk.RandomPremium | risk.PremiumChain |
	risk.Interest | risk.InterestChain | risk.AutoregressiveInterest | risk.PremiumEarnsInterest |
	risk.RenewalClaims | risk.Income | risk.IncomeChain | risk.RenewalIncome | risk.Switching | risk.Diffusion | risk.Invested

// Coefficient returns the adjustment coefficient of the model without its interest.
// A model built from parts, with no Features, is taken to be those parts and nothing more.
func Coefficient(ctx context.Context, m risk.Model) (float64, error) {
	root, err := NewWalk(m).Until(ctx).Coefficient()
	if ctx.Err() != nil {
		return 0, ctx.Err()
	}
	return root, err
}

// A Walk is a model without its interest, seen once a step: a period, or the wait for a claim. It is for one goroutine.
// The premiums of regimes move with their claims, so there Claims is net of them and Premium is 0.
type Walk struct {
	Claims  *Source
	Premium *Source // in continuous time, what the premium rate earns in one wait
	Income  *Source // the sizes of the income flow, or nil

	model         risk.Model // without its interest
	noCoefficient func() error
}

// NewWalk prepares the model.
func NewWalk(m risk.Model) *Walk {
	w := &Walk{model: m}
	w.noCoefficient = sync.OnceValue(func() error { return w.findWhyNoCoefficient(m) })
	if r := m.Regimes; r != nil {
		w.Claims, w.Premium = netLosses(r), New(risk.Amounts{Law: law.Point(0)})
		w.model.Regimes = r.Each(func(p *risk.Periodic) { p.Interest, p.Return = risk.Amounts{Law: law.Point(0)}, nil })
		return w
	}
	if p := m.Periodic; p != nil {
		w.Claims, w.Premium = New(p.Claims), New(p.Premium)
		w.model.Periodic = &risk.Periodic{Premium: p.Premium, Claims: p.Claims, Interest: risk.Amounts{Law: law.Point(0)}}
		return w
	}
	w.Claims, w.Premium = New(m.Continuous.Claims.Sizes), New(m.Continuous.AtClaims().Premium)
	uninvested := *m.Continuous
	uninvested.Force, w.model.Continuous = 0, &uninvested
	if income := m.Continuous.Income; income != nil {
		w.Income = New(income.Sizes)
	}
	return w
}

// Until makes each source heed the context, as Source.Until does.
func (w *Walk) Until(ctx context.Context) *Walk {
	w.Claims.Until(ctx)
	w.Inflow().Until(ctx)
	return w
}

// Cumulant returns the growth in one step of log E e^{t(claims − premiums)}, for t > 0.
// With an income flow it is not that growth, but has the same sign.
func (w *Walk) Cumulant(t float64) float64 {
	return w.Combine(t, w.Claims.LogRoot(t), w.Inflow().LogRoot(-t))
}

// Inflow returns the amounts whose state matters on the side of premiums: Income if there is any, or else Premium.
func (w *Walk) Inflow() *Source {
	if w.Income != nil {
		return w.Income
	}
	return w.Premium
}

// Combine is Cumulant for a caller who has the LogRoot of the claims at t and of the Inflow at −t.
func (w *Walk) Combine(t, claims, inflow float64) float64 {
	switch {
	case math.IsInf(claims, 1):
		return claims
	case w.Income == nil && !w.diffuses():
		return claims + inflow
	}
	return claims + w.model.Continuous.Claims.Waits.LogMGF(w.betweenClaims(t, inflow))
}

func (w *Walk) diffuses() bool { return w.model.Continuous != nil && w.model.Continuous.Volatility > 0 }

// betweenClaims returns the growth in a unit of continuous time that is due to all but the claims.
func (w *Walk) betweenClaims(t, inflow float64) float64 {
	c := w.model.Continuous
	rate := t * (c.Volatility*t*c.Volatility/2 - c.PremiumRate)
	if c.Income != nil {
		rate += RateOf(*c.Income, inflow)
	}
	return rate
}

// Rate is Combine for a period or a unit of time, and so is the true growth with an income flow too.
// In continuous time, the inflow counts only if there is Income.
func (w *Walk) Rate(t, claims, inflow float64) float64 {
	c := w.model.Continuous
	if c == nil {
		return claims + inflow
	}
	return RateOf(c.Claims, claims) + w.betweenClaims(t, inflow)
}

// Coefficient returns the positive root of Cumulant, rounded down.
// With ErrNoRoot it returns the greatest tilt at which Cumulant is negative, which still gives a bound.
func (w *Walk) Coefficient() (float64, error) {
	if err := w.WhyNoCoefficient(); err != nil {
		return 0, err
	}
	root, err := rootOnScale(w.Cumulant, w.Claims, w.Scale())
	if root == 0 && w.Income != nil && w.model.Continuous.Income.Waits.MGFLimit() == 0 {
		return 0, Missing(ErrHeavyTail, "Income.Waits has no exponential moment, and PremiumRate alone does not cover the claims; limit the waits with dist.Capped")
	}
	return root, err
}

// Scale returns about what one step can lose, to set the unit of a search over tilts.
func (w *Walk) Scale() float64 {
	if c := w.model.Continuous; w.diffuses() {
		return w.Claims.Scale() + c.Volatility*math.Sqrt(c.Claims.Waits.TypicalSize())
	}
	return w.Claims.Scale()
}

// WhyNoCoefficient returns the reason for there being no coefficient, if the features, means and supports show one.
func (w *Walk) WhyNoCoefficient() error { return w.noCoefficient() }

func (w *Walk) findWhyNoCoefficient(given risk.Model) error {
	if err := given.Features.Within(supported|risk.NegativeReturn|risk.Dividends, "the adjustment coefficient"); err != nil {
		return err
	}
	outlook := w.model.Outlook()
	if given.Features.Has(risk.NegativeReturn) { // which can take away from a premium
		outlook = given.Outlook()
	}
	switch {
	case outlook == risk.Impossible:
		return Missing(ErrNoRuin, "no claim exceeds the premium that comes before it")
	case given.Features.Has(risk.Dividends):
		return errDividends()
	case given.Features.Has(risk.NegativeReturn):
		return errReturn(given)
	case outlook != risk.Certain && w.lossIsBounded():
		if w.SafeFrom(0) {
			return Missing(ErrNoRuin, "claims never total more than the premiums so far")
		}
		return Missing(ErrBoundedLoss, "no run of claims can keep ahead of the premiums for long")
	case outlook != risk.Certain && w.Claims.Limit() == 0:
		return HeavyClaims()
	case outlook != risk.Profitable && (given.Regimes == nil || w.Claims.cyclesCanLose()):
		return errNoProfit()
	}
	return nil
}

func errNoProfit() error {
	return Missing(ErrNoProfit, "mean premiums must exceed mean claims before interest, wherever a chain settles; raise the premium")
}

// HeavyClaims returns the error for claims with no exponential moment.
func HeavyClaims() error {
	return Missing(ErrHeavyTail, "Claims has no exponential moment; limit it with dist.Capped")
}

// lossIsBounded reports whether the worst claims that can be kept up cost no more than the worst premiums bring.
func (w *Walk) lossIsBounded() bool {
	if w.model.Regimes != nil { // a period that is passed for good counts only if its tail sets a rate
		return math.IsInf(w.Claims.Limit(), 1) && !w.Claims.cyclesCanLose()
	}
	if w.diffuses() {
		return false
	}
	earned := w.Premium.extremeMean(-1)
	if w.Income != nil {
		c := w.model.Continuous
		earned += c.Claims.Waits.Min() * w.Income.extremeMean(-1) / c.Income.Waits.Max()
	}
	return w.Claims.extremeMean(1) <= earned*(1+law.Slack)
}

// Root is Walk.Coefficient for any cumulant that falls from 0 and then rises through the growth of the claims.
func Root(cumulant func(t float64) float64, claims *Source) (float64, error) {
	return rootOnScale(cumulant, claims, claims.Scale())
}

func rootOnScale(cumulant func(t float64) float64, claims *Source, scale float64) (float64, error) {
	limit := claims.Limit()
	// Dividing by t removes the root at 0, and leaves a nearly straight line when the loading is small.
	root := signChange(func(t float64) float64 {
		if t*scale < 1e-200 { // the cumulant would soon underflow to 0
			return 1
		}
		return cumulant(t) / t
	}, min(1/scale, limit/2), limit)
	switch {
	case root == 0:
		return 0, Missing(ErrNoProfit, "the loading is lost in rounding; raise the premium")
	case math.IsInf(root, 1):
		return 0, Missing(ErrBoundedLoss, "claims exceed premiums by no more than rounding")
	case root > limit*(1-1e-14) && !diverges(claims.Law): // the search ran to the end of the domain
		return root, Missing(ErrNoRoot, "E e^{t(claims − premiums)} is still below 1 where it ceases to be finite; Bound uses that tilt instead")
	}
	return root, nil
}

// diverges reports whether the moment generating function grows without bound at the end of its domain.
// If so a root exists, even where it is too near that end for a float64 to tell them apart.
func diverges(l *law.Law) bool {
	// Over gaps that shrink by equal factors, a pole adds equal amounts to the logarithm, and a finite limit ever less.
	near := func(gap float64) float64 { return l.LogMGF(l.MGFLimit() * (1 - gap)) }
	far, middle, nearest := near(0x1p-28), near(0x1p-36), near(0x1p-44)
	return !(nearest-middle < (middle-far)/2)
}
