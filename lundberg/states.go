package lundberg

import (
	"fmt"
	"math"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/internal/risk/tilt"
	"github.com/goruin/ruin/model"
)

// StateCoefficients returns the coefficients of paper C's Lemmas 4.1 and 4.2, indexed by premium state and then
// claim state. A law has one state. Entry [i][r] is the R > 0 with
//
//	E[e^{R(Y − X)} | i, r] = 1, or E[e^{R(Y − X(1+I))} | i, r] = 1 if the premium earns interest,
//
// for the premium X and claim Y that follow those states. Interest that is a chain counts in its least
// favourable state, and autoregressive interest as its shock alone. A continuous model is seen at its claims,
// and must have no income flow.
//
// Every pair needs a net profit and a chance of a loss. The error names the first pair that lacks one,
// and matches [ErrNoCoefficient]. [Coefficient] needs a profit only in the long run.
func StateCoefficients(m model.Model) ([][]float64, error) {
	compiled, err := risk.Compile(m)
	if err != nil {
		return nil, err
	}
	p, err := inPeriods(compiled)
	if err != nil {
		return nil, err
	}
	premiums, err := premiumRows(p, everyState(p.Premium))
	if err != nil {
		return nil, err
	}
	claims := claimRows(p, everyState(p.Claims))
	terms := premiums.terms()*float64(len(claims)) + claims.terms()*float64(len(premiums))
	if err := checkTerms(fmt.Sprintf("a table of %d by %d states", len(premiums), len(claims)), terms); err != nil {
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

// InductiveBound returns the bound on ultimate ruin of paper C's Theorems 4.1 and 4.2:
//
//	E e^{−Ru(1+I)}, or E e^{RY} × E e^{−R(u+X)(1+I)} if the premium earns interest,
//
// where X, Y and I belong to the first period and R is the least of the [StateCoefficients].
// Pairs of states that cannot be reached, or cannot make a loss, do not count.
//
// The theorems have a further factor β, but it is always 1: the ratio under its infimum tends to 1 as the capital nears 0.
// The weight that does tighten a bound is [OvershootWeight].
func InductiveBound(m model.Model, capital float64) (float64, error) {
	in, err := newInsurer(m, capital)
	if err != nil {
		return 0, err
	}
	return in.inductive(capital)
}

func (in *insurer) inductive(capital float64) (float64, error) {
	p, err := inPeriods(in.Model)
	if err != nil {
		return 0, err
	}
	premiums, err := premiumRows(p, visited(p.Premium))
	if err != nil {
		return 0, err
	}
	root, err := leastRoot(premiums, claimRows(p, visited(p.Claims)))
	if err != nil {
		return 0, err
	}
	capital = withinRange(capital, root)
	if !p.PremiumEarnsInterest {
		return probability(in.rates.first.LogMGF(-root*capital) - root*capital), nil
	}
	first, err := newDeposit(capital, p.Premium.Next(p.Premium.Start()), in.rates.first)
	if err != nil {
		return 0, err
	}
	return probability(p.Claims.Next(p.Claims.Start()).LogMGF(root) + first.logLaplace(root)), nil
}

func inPeriods(m risk.Model) (*risk.Periodic, error) {
	switch {
	case m.Periodic != nil:
		return m.Periodic, nil
	case m.Continuous.Income != nil:
		return nil, fault.Unsupportedf("Income is set, and coefficients by state are for models without it; use Coefficient and Bound")
	}
	return m.Continuous.AtClaims(), nil
}

func everyState(a risk.Amounts) []int {
	states := make([]int, a.States())
	for state := range states {
		states[state] = state
	}
	return states
}

// A row is the loss that follows one state: a claim, or minus a premium with the interest that it earns.
type row struct {
	state      int
	amount     *law.Law
	mean, most float64
	logMGF     func(t float64) float64
	terms      float64
}

type rows []row

func claimRows(p *risk.Periodic, states []int) rows {
	var out rows
	for k, claim := range nextLaws(p.Claims, states) {
		out = append(out, row{states[k], claim, claim.Mean(), claim.Max(), claim.LogMGF, termsOf(claim)})
	}
	return out
}

func premiumRows(p *risk.Periodic, states []int) (rows, error) {
	interest, meanRate := onPremium(p), math.Inf(1)
	for _, rate := range interest.later {
		meanRate = min(meanRate, rate.Mean(), math.MaxFloat64)
	}
	var out rows
	for k, premium := range nextLaws(p.Premium, states) {
		d, err := newDeposit(0, premium, interest.later...)
		if err == nil {
			err = checkTerms(earningPremium, out.terms()+d.terms)
		}
		if err != nil {
			return nil, err
		}
		out = append(out, row{states[k], premium, -premium.Mean() * (1 + meanRate), -premium.Min() * (1 + interest.least), d.logLaplace, d.terms})
	}
	return out, nil
}

func (rs rows) terms() float64 {
	sum := 0.0
	for _, r := range rs {
		sum += r.terms
	}
	return sum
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
		return 0, inPair(premium, claim, tilt.Missing(ErrNoRuin, fmt.Sprintf("no claim exceeds the least premium, %g", math.Abs(leastPremium))))
	}
	premium, _ = premiums.worst(mean)
	claim, _ = claims.worst(mean)
	if claim.mean >= -premium.mean*(1-2e-15) {
		detail := fmt.Sprintf("the mean claim is %g and the mean premium %g; raise the premium", claim.mean, math.Abs(premium.mean))
		return 0, inPair(premium, claim, tilt.Missing(ErrNoProfit, detail))
	}
	if claim.amount.MGFLimit() == 0 {
		return 0, inPair(premium, claim, tilt.HeavyClaims())
	}
	root, err := tilt.Root(func(t float64) float64 {
		growth := func(r row) float64 { return r.logMGF(t) }
		_, gain := premiums.worst(growth)
		_, loss := claims.worst(growth)
		return gain + loss
	}, tilt.New(risk.Amounts{Law: claim.amount}))
	return root, inPair(premium, claim, err)
}

func inPair(premium, claim row, err error) error {
	return fault.In(fmt.Sprintf("premium state %d, claim state %d", premium.state, claim.state), err)
}
