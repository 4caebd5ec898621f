package lundberg

import (
	"cmp"
	"math"
	"slices"

	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/numeric"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/internal/risk/tilt"
	"github.com/goruin/ruin/model"
)

// An envelope is the argument behind every bound but the paper's. Take a tilt t, and the Perron vectors h of the claims
// at t and g of the premiums at −t. Then V = e^{−t × surplus} h g grows in the mean by at most e^κ a step, κ being the cumulant,
// and interest only lowers it. So the chance of ruin is at most the mean of V at the start, times its growth,
// over the least that V can be expected to be at ruin.
type envelope struct {
	*insurer
	// overshoot counts how far below zero the surplus falls, and follows the first step exactly.
	overshoot bool
	// step is the lattice on which the surplus stays, or 0. Interest would take it off, so there the envelope forgoes it.
	step float64
	// credit, if not nil, counts the interest that premiums earn as part of them.
	credit *credit
}

// logBound returns the logarithm of the bound at the tilt t. If the horizon is endless, the cumulant must not be positive there.
func (e envelope) logBound(t, capital, horizon float64) float64 {
	claims, inflow := e.growths(t, horizon)
	if math.IsInf(claims.LogRoot, 1) {
		return claims.LogRoot
	}
	capital = withinRange(capital, t)
	logBound := e.logStart(t, capital, claims, inflow) - e.logAtRuin(t, claims, inflow)
	if !risk.Endless(horizon) {
		logBound += horizon * max(e.growthRate(t, claims.LogRoot, inflow.LogRoot), 0)
	}
	return logBound
}

func (e envelope) cumulant(t float64) float64 {
	return e.walk.Combine(t, e.walk.Claims.LogRoot(t), e.inflow(t).LogRoot(-t))
}

// inflow returns the amounts whose growth at −t is that of the premiums.
func (e envelope) inflow(t float64) *tilt.Source {
	if e.credit != nil {
		return e.credit.equivalent(t)
	}
	return e.walk.Inflow()
}

func (e envelope) reducible() bool { return e.walk.Claims.Reducible() || e.walk.Inflow().Reducible() }

// growths returns the growth of both sides. A reducible chain gets what the cumulant has to spare, to even out its vector.
func (e envelope) growths(t, horizon float64) (claims, inflow tilt.Growth) {
	claimSide, inflowSide := e.walk.Claims, e.inflow(t)
	var claimSlack, inflowSlack float64
	if e.reducible() {
		claimRoot, inflowRoot := claimSide.LogRoot(t), inflowSide.LogRoot(-t)
		cumulant := e.walk.Combine(t, claimRoot, inflowRoot)
		spare := max(-cumulant, 0)
		if inflowSide.Reducible() {
			inflowSlack = min(spare, -inflowRoot) / 2
			for inflowSlack > 0 && e.walk.Combine(t, claimRoot, inflowRoot+inflowSlack) > cumulant/2 {
				inflowSlack /= 2
			}
		}
		if claimSide.Reducible() {
			claimSlack = min(spare/2+1/horizon, 1)
		}
	}
	return claimSide.Above(t, claimSlack), inflowSide.Above(-t, inflowSlack)
}

// growthRate returns the cumulant per period, or per unit of time.
func (e envelope) growthRate(t, claims, inflow float64) float64 {
	c := e.Continuous
	if c == nil {
		return claims + inflow
	}
	rate := tilt.RateOf(c.Claims, claims) - c.PremiumRate*t
	if c.Income != nil {
		rate += tilt.RateOf(*c.Income, inflow)
	}
	return rate
}

// logStart returns the logarithm of V at the start or, where that is less, of its mean after one step.
func (e envelope) logStart(t, capital float64, claims, inflow tilt.Growth) float64 {
	claimState := claims.LogVector[e.walk.Claims.Start()]
	states := claimState + inflow.LogVector[e.walk.Inflow().Start()]
	switch {
	case !e.overshoot:
		return states - t*capital
	case e.walk.Income != nil:
		return states - t*onLattice(capital, e.step)
	}
	cumulant := claims.LogRoot + inflow.LogRoot
	switch {
	case e.credit != nil:
		return claimState + claims.LogRoot + e.credit.logFirst(t, inflow) - max(cumulant, 0)
	case e.step > 0:
		return states + min(cumulant, 0) - t*onLattice(capital*(1+e.rates.first.Min()), e.step)
	}
	return states + min(cumulant, 0) - t*capital + e.rates.first.LogMGF(-t*capital)
}

// logAtRuin returns the logarithm of the least mean of V at ruin.
func (e envelope) logAtRuin(t float64, claims, inflow tilt.Growth) float64 {
	anyAmount := math.Inf(1)
	if !e.overshoot {
		return leastEntry(e.walk.Inflow(), inflow, anyAmount) + e.logIncomeWait(inflow.LogRoot) + leastEntry(e.walk.Claims, claims, anyAmount)
	}
	// A claim meets a surplus of at least the premium just received, so a premium that covers every claim rules out ruin.
	from, covering := e.walk.Premium.Min(), e.walk.Claims.Max()
	if e.walk.Income != nil {
		covering = anyAmount
	}
	least := leastEntry(e.walk.Inflow(), inflow, covering) + e.logIncomeWait(inflow.LogRoot)
	if e.walk.Claims.Chain == nil {
		return least + e.walk.Claims.Law.LogOvershoot(t, from, e.step)
	}
	return least + chainOvershoot(e.walk.Claims.Amounts, claims.LogVector, t, from, e.step)
}

// logIncomeWait returns the least logarithm of a further factor of V, for a flow of income whose waits have memory.
// With s its rate of decay, the factor is e^logRoot E e^{s × the wait that remains}: 1 at the start, and less when income is due.
func (e envelope) logIncomeWait(logRoot float64) float64 {
	if e.walk.Income == nil {
		return 0
	}
	income := *e.Continuous.Income
	if _, poisson := income.PoissonRate(); poisson {
		return 0
	}
	return min(logRoot+income.Waits.LogOvershoot(-tilt.RateOf(income, logRoot), 0, 0), 0)
}

// leastEntry returns the least logarithm of the vector, over the states that draw an amount below the limit.
func leastEntry(s *tilt.Source, g tilt.Growth, limit float64) float64 {
	if s.Chain == nil {
		return 0
	}
	least := math.Inf(1)
	for state, logEntry := range g.LogVector {
		if s.Drawn(state) && s.Chain.Values[state] < limit {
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

// ultimate returns the bound on ultimate ruin, given the coefficient.
func (e envelope) ultimate(root, capital float64) float64 {
	logBound := func(t float64) float64 { return e.logBound(t, capital, model.Forever) }
	bound := probability(logBound(root))
	if e.reducible() { // a smaller tilt leaves some slack, which may buy a far better vector
		bound = min(bound, probability(leastOver(logBound, root/1000, root)))
	}
	return bound
}
