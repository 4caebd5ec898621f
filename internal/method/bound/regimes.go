package bound

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/law/overshoot"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/internal/risk/tilt"
)

// Ultimate returns a proven bound on the ultimate ruin of a periodic model from a surplus, whatever the state of its chains.
// It falls as the surplus rises, is 1 where nothing is known, and is safe to call from many goroutines.
// If the context ends while it is being found, it is weaker but still holds.
func Ultimate(ctx context.Context, m risk.Model) func(surplus float64) float64 {
	if m.Outlook() == risk.Impossible {
		return func(float64) float64 { return 0 }
	}
	if m.Accounts != nil {
		return ultimateOfAccounts(ctx, m)
	}
	var exponentials, powers lines
	if m.Regimes != nil && m.Features&^martingaleSupports == 0 { // the recursion has its own exponential bounds for a single regime
		p := New(withPremiumInterest(m), 0)
		p.walk.Until(ctx)
		exponentials = p.exponentialLines()
	}
	if len(exponentials) == 0 {
		powers = powerLines(ctx, m, floats.Max)
	}
	return func(surplus float64) float64 {
		return probability(min(exponentials.at(surplus), powers.at(math.Log(surplus))))
	}
}

// ultimateOfAccounts has a bound only where the surplus above the highest floor does at least as well as that of the insurer alone.
// That takes no payout, and no return that can be negative.
func ultimateOfAccounts(ctx context.Context, m risk.Model) func(surplus float64) float64 {
	insurer := m.WithoutAccounts()
	regimes, err := insurer.AsRegimes()
	if err != nil || m.Accounts.Payout > 0 || m.Features.Has(risk.NegativeReturn) {
		return func(float64) float64 { return 1 }
	}
	insurer.Periodic, insurer.Regimes = nil, regimes
	ultimate, floor := Ultimate(ctx, insurer), slices.Max(m.Accounts.Floors)
	return func(surplus float64) float64 {
		if surplus <= floor {
			return 1
		}
		return ultimate(surplus - floor)
	}
}

// A line is the logarithm of a bound, as a function of the capital or of its logarithm.
type line struct{ intercept, fall float64 }

type lines []line

// at returns the least of the lines.
func (ls lines) at(x float64) float64 {
	least := math.Inf(1)
	for _, l := range ls {
		least = min(least, l.intercept-l.fall*x)
	}
	return least
}

// with adds a line, unless it could not be evaluated.
func (ls lines) with(intercept, fall float64) lines {
	if intercept < math.Inf(1) {
		return append(ls, line{intercept, fall})
	}
	return ls
}

// exponentialLines returns the overshoot bound from the worst state, at the coefficient and at any smaller tilts that may do better.
func (p *Problem) exponentialLines() (found lines) {
	root, err := p.walk.Coefficient()
	shares := []float64{1}
	switch {
	case errors.Is(err, tilt.ErrBoundedLoss) || errors.Is(err, tilt.ErrNoRuin):
		root, shares = p.maxTilt(), []float64{1, 0.1, 1e-2, 1e-3, 1e-4}
	case err != nil && !errors.Is(err, tilt.ErrNoRoot):
		return nil
	case err != nil || p.walk.Claims.Reducible():
		shares = []float64{1, 0.99, 0.9, 0.7, 0.4, 0.2, 0.1}
	}
	s := supermartingale{Problem: p, overshoot: true}
	for _, share := range shares {
		t := share * root
		if losses, inflow := s.growths(t, math.Inf(1)); losses.LogRoot < math.Inf(1) {
			found = found.with(floats.Max(losses.LogVector)-s.logAtRuin(t, losses, inflow), t)
		}
	}
	return found
}

// logAtRuinIn is logAtRuin for regimes: the least over the states that can lose.
func (s supermartingale) logAtRuinIn(r *risk.Regimes, t float64, losses tilt.Growth) float64 {
	least := math.Inf(1)
	for i, p := range r.States {
		if logEntry := losses.LogVector[i]; p.Claims.Max() > p.Premium.Min()*(1+law.Slack) && logEntry < least {
			if s.overshoot {
				logEntry += overshoot.LogMGF(p.Claims.Law, t, p.Premium.Min(), s.step)
			}
			least = min(least, logEntry)
		}
	}
	return least
}

// withPremiumInterest returns regimes whose premiums include the interest that they earn or, where both are random, the least of it.
// A premium may then depend on its period's rate, so a bound on them must count only the least rate on the surplus.
func withPremiumInterest(m risk.Model) risk.Model {
	m.Regimes = m.Regimes.Each(func(p *risk.Periodic) {
		if p.PremiumEarnsInterest && p.Premium.Law.Constant() {
			p.Premium.Law = p.Growth().Scale(p.Premium.Min())
		} else {
			p.Premium.Law = surePremium(p)
		}
		p.PremiumEarnsInterest = false
	})
	m.Features &^= risk.PremiumEarnsInterest
	return m
}

// surePremium returns a period's premium with the least interest that it earns.
func surePremium(p *risk.Periodic) *law.Law {
	if p.PremiumEarnsInterest {
		return p.Premium.Law.Scale(p.Growth().Min())
	}
	return p.Premium.Law
}

// firstRate returns the least rate of interest in the first period.
func firstRate(r *risk.Regimes) float64 {
	least := math.MaxFloat64
	for i, p := range r.States {
		if r.First[i] > 0 {
			least = min(least, p.Interest.Min())
		}
	}
	return least
}

// spanOf returns the step of the lattice on which all claims and premiums lie, or 0.
func spanOf(r *risk.Regimes) float64 {
	var spans []float64
	for _, p := range r.States {
		spans = append(spans, p.Claims.Span(), p.Premium.Span())
	}
	return law.JoinSpans(spans...)
}
