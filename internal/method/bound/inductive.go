package bound

import (
	"fmt"
	"math"
	"slices"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/internal/risk/tilt"
)

// StateCoefficients returns the adjustment coefficient that follows each pair of a premium state and a claim state.
func (p *Problem) StateCoefficients() ([][]float64, error) {
	premiums, claims, terms, err := p.rows(everyState)
	if err = fault.First(err, checkTerms(fmt.Sprintf("a table of %d by %d states", len(premiums), len(claims)), terms)); err != nil {
		return nil, err
	}
	table := make([][]float64, len(premiums))
	for i := range table {
		table[i] = make([]float64, len(claims))
		for r := range claims {
			if table[i][r], err = leastRoot(premiums[i:i+1], claims[r:r+1]); err != nil {
				return nil, err
			}
		}
	}
	return table, nil
}

// Inductive returns the bound that follows by induction on the periods, from the least of the StateCoefficients.
func (p *Problem) Inductive() (float64, error) {
	premiums, claims, _, err := p.rows(visited)
	if err != nil {
		return 0, err
	}
	root, err := leastRoot(premiums, claims)
	if err != nil {
		return 0, err
	}
	m, capital := p.Periodic, withinRange(p.capital, root)
	if m == nil || !m.PremiumEarnsInterest {
		return probability(p.rates.first.LogMGF(-root*capital) - root*capital), nil
	}
	first, _, err := accumulate(capital, []*law.Law{m.Premium.Next(m.Premium.Start())}, p.rates.first)
	if err != nil {
		return 0, err
	}
	return probability(m.Claims.Next(m.Claims.Start()).LogMGF(root) + first[0].logLaplace(root)), nil
}

// A row is the loss that follows one state: a claim, or minus a premium with the interest that it earns.
type row struct {
	state      int
	amount     *law.Law
	mean, most float64
	logMGF     func(t float64) float64
}

type rows []row

// rows returns the rows of the chosen states, and the cost of evaluating every pair of them once.
func (p *Problem) rows(states func(risk.Amounts) []int) (premiums, claims rows, terms float64, err error) {
	if p.Features.Has(risk.NegativeReturn | risk.Dividends) {
		return nil, nil, 0, p.walk.WhyNoCoefficient()
	}
	if err := p.Features.Within(inductiveSupports, "a coefficient by state"); err != nil {
		return nil, nil, 0, fmt.Errorf("%w; use Coefficient and Bound", err)
	}
	m := p.Periodic
	if m == nil {
		m = p.Continuous.AtClaims()
	}
	earned, meanRate := ratesOnPremium(m), math.MaxFloat64
	for _, rate := range earned.later {
		meanRate = min(meanRate, rate.Mean())
	}
	premiumStates := states(m.Premium)
	amounts := nextLaws(m.Premium, premiumStates)
	accrued, premiumTerms, err := accumulate(0, amounts, earned.later...)
	if err != nil {
		return nil, nil, 0, err
	}
	for k, x := range amounts {
		premiums = append(premiums, row{premiumStates[k], x, -x.Mean() * (1 + meanRate), -x.Min() * (1 + earned.least), accrued[k].logLaplace})
	}
	for _, state := range states(m.Claims) {
		y := m.Claims.Next(state)
		claims = append(claims, row{state, y, y.Mean(), y.Max(), y.LogMGF})
		terms += premiumTerms + termsOf(y)*float64(len(premiums))
	}
	return premiums, claims, terms, nil
}

// worst returns the row at which the measure is greatest, and that value.
func (rs rows) worst(measure func(row) float64) (row, float64) {
	found, most := rs[0], measure(rs[0])
	for _, r := range rs[1:] {
		if value := measure(r); value > most {
			found, most = r, value
		}
	}
	return found, most
}

// leastRoot returns the least coefficient of any pair of the rows. The worst of each side make the worst pair, so it takes one search.
func leastRoot(premiums, claims rows) (float64, error) {
	mean, most := func(r row) float64 { return r.mean }, func(r row) float64 { return r.most }
	premium, leastPremium := premiums.worst(most)
	claim, greatestClaim := claims.worst(most)
	if greatestClaim <= -leastPremium*(1+law.Slack) {
		return 0, inPair(premium, claim, tilt.Missing(tilt.ErrNoRuin, fmt.Sprintf("no claim exceeds the least premium, %g", math.Abs(leastPremium))))
	}
	premium, _ = premiums.worst(mean)
	claim, _ = claims.worst(mean)
	if claim.mean >= -premium.mean*(1-2e-15) { // a loading of a few roundings is none
		detail := fmt.Sprintf("the mean claim is %g and the mean premium %g; raise the premium", claim.mean, math.Abs(premium.mean))
		return 0, inPair(premium, claim, tilt.Missing(tilt.ErrNoProfit, detail))
	}
	if claim.amount.MGFLimit() == 0 {
		return 0, inPair(premium, claim, tilt.HeavyClaims())
	}
	root, err := tilt.Root(func(t float64) float64 {
		growth := func(r row) float64 { return r.logMGF(t) }
		_, income := premiums.worst(growth)
		_, loss := claims.worst(growth)
		return income + loss
	}, tilt.New(risk.Amounts{Law: claim.amount}))
	return root, inPair(premium, claim, err)
}

func inPair(premium, claim row, err error) error {
	return fault.In(fmt.Sprintf("premium state %d, claim state %d", premium.state, claim.state), err)
}

func everyState(a risk.Amounts) []int {
	states := make([]int, a.States())
	for state := range states {
		states[state] = state
	}
	return states
}

// visited returns the start and the states that it leads to.
func visited(a risk.Amounts) []int {
	source := tilt.New(a)
	return slices.DeleteFunc(everyState(a), func(state int) bool { return state != a.Start() && !source.Drawn(state) })
}

func nextLaws(a risk.Amounts, states []int) []*law.Law {
	laws := make([]*law.Law, len(states))
	for k, state := range states {
		laws[k] = a.Next(state)
	}
	return laws
}
