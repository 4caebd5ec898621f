package bound

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/law/overshoot"
	"github.com/goruin/ruin/internal/numeric"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/internal/risk/tilt"
	"github.com/goruin/ruin/model"
)

// A supermartingale is the argument behind every bound but the inductive one. Take a tilt t, and the Perron vectors h of the
// claims at t and g of the premiums at −t. Then V = e^{−t × surplus} h g grows in the mean by at most e^κ a step, κ being the
// cumulant, and interest only lowers it. So, by optional stopping, the chance of ruin is at most the mean of V at the start,
// times its growth, over the least that V can be expected to be at ruin.
type supermartingale struct {
	*Problem
	// overshoot counts how far below zero the surplus falls, and follows the first step exactly.
	overshoot bool
	// step is the lattice on which the surplus stays, or 0. Interest would take it off, so there the bound forgoes it.
	step float64
	// accrued, if not nil, counts the interest that premiums earn as part of them.
	accrued *accruedPremiums
}

// withOvershoot returns the supermartingales that can be the best: on the lattice, or with interest.
func (p *Problem) withOvershoot() []supermartingale {
	if p.Features.Has(risk.Diffusion) { // which can ruin with no overshoot at all
		return []supermartingale{{Problem: p}}
	}
	choices := []supermartingale{{Problem: p, overshoot: true, step: p.span}}
	if p.span > 0 && p.HasInterest() {
		choices = append(choices, supermartingale{Problem: p, overshoot: true})
	}
	return choices
}

// withAccruedPremiums returns the supermartingale that counts the interest on premiums, if they earn any and it can be computed.
func (p *Problem) withAccruedPremiums() (supermartingale, bool) {
	if !p.Features.Has(risk.PremiumEarnsInterest) {
		return supermartingale{}, false
	}
	if p.Regimes != nil {
		return supermartingale{Problem: New(withPremiumInterest(p.Model), p.capital), overshoot: true}, true
	}
	accrued, err := newAccruedPremiums(p.Periodic, p.capital)
	return supermartingale{Problem: p, overshoot: true, accrued: accrued}, err == nil
}

// weight returns β, which is the bound from a capital of 0 before it is cut to 1.
func (p *Problem) weight(root float64) float64 {
	return math.Exp(New(p.Model, 0).withOvershoot()[0].logBound(root, model.Forever))
}

// ultimate returns the bound on ultimate ruin, given how the search for the coefficient ended, or +Inf if there is none.
func (s supermartingale) ultimate(root float64, err error) float64 {
	switch {
	case errors.Is(err, tilt.ErrBoundedLoss): // every tilt gives a bound
		return s.overAllTilts(model.Forever)
	case errors.Is(err, tilt.ErrNoRoot):
		root *= 1 - 1e-12 // the growth may be computed only just inside the domain
	case err != nil:
		return math.Inf(1)
	}
	logBound := func(t float64) float64 { return s.logBound(t, model.Forever) }
	bound := probability(logBound(root))
	if s.reducible() { // a tilt up to three decades smaller leaves some slack, which may buy a far better vector
		bound = min(bound, probability(leastOver(logBound, root/1000, root)))
	}
	return bound
}

// overAllTilts returns the least bound at any tilt. It searches from 6 to 30 decades, down to where e^{−tu} is within 0.1% of 1.
func (s supermartingale) overAllTilts(horizon float64) float64 {
	hi := s.maxTilt()
	lo := max(min(1e-3/(s.capital+s.walk.Scale()), hi/1e6), hi/1e30)
	return probability(leastOver(func(t float64) float64 { return s.logBound(t, horizon) }, lo, hi))
}

// maxTilt returns the greatest tilt worth trying.
func (p *Problem) maxTilt() float64 {
	claims := p.walk.Claims
	t := min(claims.Limit(), 1e4/p.walk.Scale()) // a tenth of a typical claim already makes e^{−tu} underflow
	if most := claims.Max(); most <= math.MaxFloat64 {
		return min(t, 1e9/most) // the rounding of t × claim stays near 1e-7
	}
	return t
}

// logBound returns the logarithm of the bound at the tilt t. If the horizon is endless, the cumulant must not be positive there.
func (s supermartingale) logBound(t, horizon float64) float64 {
	claims, inflow := s.growths(t, horizon)
	if math.IsInf(claims.LogRoot, 1) {
		return claims.LogRoot
	}
	logBound := s.logStart(t, claims, inflow) - s.logAtRuin(t, claims, inflow)
	if !risk.Endless(horizon) {
		logBound += horizon * max(s.walk.Rate(t, claims.LogRoot, inflow.LogRoot), 0)
	}
	return logBound
}

func (s supermartingale) cumulant(t float64) float64 {
	return s.walk.Combine(t, s.walk.Claims.LogRoot(t), s.inflow(t).LogRoot(-t))
}

// inflow returns the amounts whose growth at −t is that of the premiums.
func (s supermartingale) inflow(t float64) *tilt.Source {
	if s.accrued != nil {
		return s.accrued.equivalent(t)
	}
	return s.walk.Inflow()
}

func (s supermartingale) reducible() bool {
	return s.walk.Claims.Reducible() || s.walk.Inflow().Reducible()
}

// growths returns the growth of both sides. A reducible chain gets what the cumulant has to spare, to even out its vector.
func (s supermartingale) growths(t, horizon float64) (claims, inflow tilt.Growth) {
	claimSide, inflowSide := s.walk.Claims, s.inflow(t)
	var claimSlack, inflowSlack float64
	if s.reducible() {
		claimRoot, inflowRoot := claimSide.LogRoot(t), inflowSide.LogRoot(-t)
		cumulant := s.walk.Combine(t, claimRoot, inflowRoot)
		spare := max(-cumulant, 0)
		if inflowSide.Reducible() {
			inflowSlack = min(spare, -inflowRoot) / 2
			for inflowSlack > 0 && s.walk.Combine(t, claimRoot, inflowRoot+inflowSlack) > cumulant/2 {
				inflowSlack /= 2
			}
		}
		if claimSide.Reducible() {
			claimSlack = min(spare/2+1/horizon, 1)
		}
	}
	return claimSide.Above(t, claimSlack), inflowSide.Above(-t, inflowSlack)
}

// logStart returns the logarithm of V at the start or, where that is less, of its mean after one step.
func (s supermartingale) logStart(t float64, claims, inflow tilt.Growth) float64 {
	capital := withinRange(s.capital, t)
	claimState := claims.LogVector[s.walk.Claims.Start()]
	states := claimState + inflow.LogVector[s.walk.Inflow().Start()]
	switch {
	case !s.overshoot:
		return states - t*capital
	case s.walk.Income != nil:
		return states - t*onLattice(capital, s.step)
	}
	cumulant := claims.LogRoot + inflow.LogRoot
	switch {
	case s.accrued != nil:
		return claimState + claims.LogRoot + s.accrued.logFirst(t, inflow) - max(cumulant, 0)
	case s.step > 0:
		return states + min(cumulant, 0) - t*onLattice(capital*(1+s.rates.first.Min()), s.step)
	}
	return states + min(cumulant, 0) - t*capital + s.rates.first.LogMGF(-t*capital)
}

// logAtRuin returns the logarithm of the least mean of V at ruin.
func (s supermartingale) logAtRuin(t float64, claims, inflow tilt.Growth) float64 {
	if s.Regimes != nil {
		return s.logAtRuinIn(s.Regimes, t, claims)
	}
	anyAmount := math.Inf(1)
	if !s.overshoot {
		return leastEntry(s.walk.Inflow(), inflow, anyAmount) + s.logIncomeWait(inflow.LogRoot) + leastEntry(s.walk.Claims, claims, anyAmount)
	}
	// A claim meets a surplus of at least the premium just received, so a premium that covers every claim rules out ruin.
	from, covering := s.walk.Premium.Min(), s.walk.Claims.Max()
	if s.walk.Income != nil {
		covering = anyAmount
	}
	least := leastEntry(s.walk.Inflow(), inflow, covering) + s.logIncomeWait(inflow.LogRoot)
	if s.walk.Claims.Chain == nil {
		return least + overshoot.LogMGF(s.walk.Claims.Law, t, from, s.step)
	}
	return least + chainOvershoot(s.walk.Claims.Amounts, claims.LogVector, t, from, s.step)
}

// logIncomeWait returns the least logarithm of a further factor of V, for a flow of income whose waits have memory.
// With s its rate of decay, the factor is e^logRoot E e^{s × the wait that remains}: 1 at the start, and less when income is due.
func (p *Problem) logIncomeWait(logRoot float64) float64 {
	if !p.Features.Has(risk.RenewalIncome) {
		return 0
	}
	flow := *p.Continuous.Income
	return min(logRoot+overshoot.LogMGF(flow.Waits, -tilt.RateOf(flow, logRoot), 0, 0), 0)
}

// leastEntry returns the least logarithm of the vector, over the states that draw an amount below the limit.
func leastEntry(side *tilt.Source, g tilt.Growth, limit float64) float64 {
	if side.Chain == nil {
		return 0
	}
	least := math.Inf(1)
	for state, logEntry := range g.LogVector {
		if side.Drawn(state) && side.Chain.Values[state] < limit {
			least = min(least, logEntry)
		}
	}
	return least
}

// chainOvershoot returns the infimum of log E[e^{t(Y − z)} h | Y > z] over the states and the levels z ≥ from.
// It falls as z rises between two amounts, so only the level just under each amount need be tried.
func chainOvershoot(claims risk.Amounts, logVector []float64, t, from, step float64) float64 {
	values := claims.Chain.Values
	descending := everyState(claims)
	slices.SortFunc(descending, func(i, j int) int { return cmp.Compare(values[j], values[i]) })
	least := math.Inf(1)
	for _, state := range visited(claims) {
		tail, logSum, level := 0.0, math.Inf(-1), values[descending[0]]
		for k, j := range descending {
			if values[j] <= from*(1+law.Slack) {
				break
			}
			logSum, level = logSum+t*(level-values[j]), values[j]
			if prob := claims.Chain.P[state][j]; prob > 0 {
				tail, logSum = tail+prob, numeric.LogAdd(logSum, numeric.Log(prob)+logVector[j])
			}
			if tail > 0 && (k+1 == len(values) || values[descending[k+1]] < level) {
				least = min(least, logSum-numeric.Log(tail))
			}
		}
	}
	return least + t*step
}

// onLattice rounds a capital down to a lattice, which changes nothing while the surplus moves by its steps.
func onLattice(capital, span float64) float64 {
	if span == 0 || capital > span*0x1p53 {
		return capital
	}
	return span * law.Floor(capital/span)
}

// withinRange lowers a capital at which e^{−tu} has long underflowed, so that no product with it can overflow.
func withinRange(capital, t float64) float64 { return min(capital, 1e15/t) }

// probability turns the logarithm of a bound into the bound. One that cannot be evaluated says nothing.
func probability(logBound float64) float64 {
	if logBound < 0 {
		return math.Exp(logBound)
	}
	return 1
}

// leastOver returns the least value that it finds of a logarithmic bound that holds at every tilt in [lo, hi].
func leastOver(logBound func(t float64) float64, lo, hi float64) float64 {
	least := math.Inf(1)
	// The search is over log(t/hi), so that it takes the same steps in every unit of money.
	numeric.Minimize(func(x float64) float64 {
		value := logBound(hi * math.Exp(x))
		if math.IsNaN(value) {
			return math.Inf(1)
		}
		least = min(least, value)
		return value
	}, math.Log(lo/hi), 0, 1e-6) // the bound is flat at its least, so this gives it twelve digits
	return least
}
