package tilt

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/law/powers"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/markov"
)

// Switching returns a source whose draw in state j of the regimes has log E e^{t × draw} = logMGF(j, t), for t > 0.
// Its chain has one more state than they have, which is the start.
func Switching(r *risk.Regimes, logMGF func(state int, t float64) float64) *Source {
	p := r.WithStart()
	s := New(risk.Amounts{Chain: &markov.Chain{Values: make([]float64, len(p)), P: p, Start: len(r.P)}})
	s.logMGF, s.values = logMGF, make([]float64, len(p))
	return s
}

// moveTo gives each state of regimes the constant that grows as its draw does at t. It reports whether all are finite.
func (s *Source) moveTo(t float64) bool {
	if s.logMGF != nil && t != s.tilt {
		s.tilt = t
		for _, c := range s.classes {
			for k, i := range c.States {
				s.values[i] = s.logMGF(i, t) / t
				c.values[k] = s.values[i]
			}
		}
	}
	return !slices.ContainsFunc(s.values, func(v float64) bool { return !(math.Abs(v) <= math.MaxFloat64) })
}

// once returns f with a memory of its last answer for each law, since states often share laws.
func once(f func(*law.Law, float64) float64) func(*law.Law, float64) float64 {
	last := map[*law.Law][2]float64{}
	return func(l *law.Law, x float64) float64 {
		if known, ok := last[l]; !ok || known[0] != x {
			last[l] = [2]float64{x, f(l, x)}
		}
		return last[l][1]
	}
}

// NetLoss returns log E e^{t(claims − premium)} for a state of regimes, without interest. It takes a law's logMGF, or a bound on that.
func NetLoss(r *risk.Regimes, logMGF func(*law.Law, float64) float64) func(state int, t float64) float64 {
	claims, premium := once(logMGF), once(logMGF)
	return func(state int, t float64) float64 {
		return claims(r.States[state].Claims.Law, t) + premium(r.States[state].Premium.Law, -t)
	}
}

// netLosses returns the source of claims less premiums. The amounts of its chain are the greatest loss in each state.
func netLosses(r *risk.Regimes) *Source {
	s := Switching(r, NetLoss(r, (*law.Law).LogMGF))
	s.Law = r.States[0].Claims.Law
	for i, p := range r.States {
		claims := p.Claims.Law
		s.Chain.Values[i] = claims.Max() - p.Premium.Min()*(1+law.Slack)
		if limit := claims.MGFLimit(); limit < s.Law.MGFLimit() || limit == s.Law.MGFLimit() && claims.Mean() > s.Law.Mean() {
			s.Law = claims
		}
	}
	return s
}

// Discount returns log E(1 + I)^−b for a state of regimes.
// What follows the last period that can lose has no bearing on ruin, and counts as a steep discount.
func Discount(r *risk.Regimes) func(state int, b float64) float64 {
	const steep = -40 // e^−40 is below the rounding of 1
	atRisk, growths, moments := r.AtRisk(), make([]*law.Law, len(r.States)), map[*law.Law]func(float64) float64{}
	for i, p := range r.States {
		if growths[i] = p.Growth(); moments[growths[i]] == nil {
			moments[growths[i]] = powers.LogInverseMoments(growths[i])
		}
	}
	moment := once(func(l *law.Law, b float64) float64 { return moments[l](b) })
	return func(state int, b float64) float64 {
		if !atRisk[state] {
			return steep
		}
		return moment(growths[state], b)
	}
}

// ReturnPower returns the greatest b up to a limit at which the mean of the discount to the power b does not grow with time.
// It is 0 if the returns do not make a large surplus grow, wherever the chain settles.
func ReturnPower(ctx context.Context, r *risk.Regimes, limit float64) float64 {
	if !slices.ContainsFunc(r.States, (*risk.Periodic).HasReturn) {
		return limit
	}
	// Outside these powers, rounding hides the drift of the returns, or a capital 0.1% larger is safer than a float64 can tell.
	const least, most = 1e-12, 1e6
	discounts := Switching(r, Discount(r)).Until(ctx)
	power := signChange(func(b float64) float64 {
		if b < least {
			return 1
		}
		return discounts.LogRoot(b) / b
	}, 1, min(limit, most))
	if power == most {
		return limit
	}
	return power
}

// powerSupports lists the features that Power takes into account. Autoregression adds to positive interest, which leaves the power as it is.
const powerSupports = supported&^(risk.Income|risk.IncomeChain|risk.RenewalIncome) | risk.NegativeReturn

// Power returns the β for which ultimate ruin falls as capital^−β. Package lundberg states the cases.
func Power(m risk.Model) (float64, error) {
	switch outlook := m.Outlook(); {
	case outlook == risk.Impossible:
		return math.Inf(1), nil
	case m.Features.Has(risk.Dividends):
		return 0, errDividends()
	}
	if err := m.Features.Within(powerSupports, "the power of ruin"); err != nil {
		return 0, err
	}
	r, err := m.AsRegimes()
	if err != nil {
		return 0, err
	}
	power, err := claimsPower(r)
	if err != nil {
		return 0, err
	}
	if power = ReturnPower(context.Background(), r, power); power == 0 {
		return 0, errPoorReturns()
	}
	return power, nil
}

// claimsPower returns the power that the claims allow. Where the surplus grows by interest, it is their tail index.
// Where it grows only by premiums, it stays low for a time that is in proportion to the capital, and that takes 1 off the index.
func claimsPower(r *risk.Regimes) (float64, error) {
	lowered := make([]float64, len(r.States))
	for _, class := range r.Closed() {
		switch outlook := r.OutlookIn(class, math.Inf(1)); {
		case !r.Any(class, (*risk.Periodic).CanLose):
		case r.Any(class, (*risk.Periodic).HasReturn):
			if outlook == risk.Certain {
				return 0, errPoorReturns()
			}
			if !r.Compounds(class) {
				return 0, fault.Unsupportedf("the power is not known where returns only cancel, or where the claims are too limited to ruin a large capital; compute ruin instead")
			}
		case r.Any(class, (*risk.Periodic).HasInterest):
		case outlook == risk.Profitable:
			for _, i := range class.States {
				lowered[i] = 1
			}
		default:
			return 0, errNoProfit()
		}
	}
	power := math.Inf(1)
	for i, p := range r.States {
		index, known := powers.TailIndex(p.Claims.Law)
		if !known {
			return 0, fault.Unsupportedf("Claims has a heavy tail whose index is not known, and may set the power; use a law of package dist, or limit it with dist.Capped")
		}
		power = min(power, index-lowered[i])
	}
	if power <= 0 {
		return 0, errNoProfit()
	}
	return power, nil
}

func errPoorReturns() error {
	return Missing(ErrNoProfit, "E log Return.Factor is not positive in the long run, or a factor can be 0, so that no capital makes ruin unlikely")
}

func errDividends() error {
	return Missing(ErrNoProfit, "Dividends pay out whatever is above the barrier, so that more capital does not make ruin less likely; ask about the Insurer alone")
}

// errReturn returns the reason that a model with a return that can be negative has no coefficient.
func errReturn(m risk.Model) error {
	power, err := Power(m)
	rate := fmt.Sprintf("ultimate ruin falls as capital^−%.4g", power)
	switch {
	case fault.Declined(err):
		rate = "the power at which ultimate ruin falls is not known"
	case err != nil:
		return err
	case math.IsInf(power, 1):
		rate = "ultimate ruin falls faster than any power of the capital"
	}
	return Missing(ErrHeavyTail, "no exponential bound holds under a Return that can be below 1, and "+rate+"; see lundberg.Power, and use lundberg.Bound")
}

// cyclesCanLose reports whether a run of states that can be repeated can make a loss.
func (s *Source) cyclesCanLose() bool {
	return slices.ContainsFunc(s.classes, func(c *class) bool {
		losses := make([]float64, len(c.States))
		for k, i := range c.States {
			if losses[k] = s.Chain.Values[i]; losses[k] > 0 && c.p[k][k] > 0 || len(losses) > 1 && math.IsInf(losses[k], 1) {
				return true
			}
		}
		return len(losses) > 1 && newLongestPaths(c.p, losses, c.p[0], 1).cycleMean() > 0
	})
}
