// Package finitetime finds ruin within finite horizons in the Cramér–Lundberg model, by discretising time and money together.
//
// With claims on a lattice and a period that earns one step of premium, a period's compound Poisson total S ruins a
// surplus of x steps just if S > x, whenever within the period the claims come. So ruin within k periods obeys, exactly,
//
//	V_{k+1}(x) = P(S > x) + Σ_{j ≤ x} P(S = j) V_k(x + 1 − j).
package finitetime

import (
	"context"
	"math"

	"github.com/goruin/ruin/internal/accuracy"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/method"
	"github.com/goruin/ruin/internal/method/classical"
	"github.com/goruin/ruin/internal/risk"
)

// Method finds ruin within finite horizons for claims of any law.
var Method = method.New("the finite-time lattice", classical.Features|risk.FiniteHorizon, solve)

func solve(ctx context.Context, q risk.Question) (risk.Answers, error) {
	m := classical.New(q.Model)
	if err := classical.CheckAmount("the capital plus the premiums", q.MaxCapital()+m.Premium*q.MaxHorizon()); err != nil {
		return nil, err
	}
	if err := checkPeriods(ctx, m, q.MaxHorizon()); err != nil {
		return nil, err
	}
	// A lattice that resolves the premiums must also span the capital.
	const maxRatio = 1 << 16
	if m.Premium*q.Horizons[0] <= max(q.MaxCapital()/maxRatio, 1/classical.MaxAmount) {
		return nil, fault.TooLargef("a capital of %g is past the limit of %d times the premiums up to the horizon %g; ask for that pair apart", q.MaxCapital(), maxRatio, q.Horizons[0])
	}
	cells, answers := classical.Cells(&q)
	err := classical.Answer(ctx, q, &stepping{Model: m, aim: q.Accuracy.Aim()}, cells)
	return method.Monotone(answers), err
}

// checkPeriods refuses a horizon at which no affordable lattice resolves the claims.
func checkPeriods(ctx context.Context, m classical.Model, horizon float64) error {
	const (
		affordable   = accuracy.MaxWork / 10
		lost, points = 1e-9, 1 << 14 // the chance left out on the trial lattice, and its size
	)
	premiums, typical := m.Premium*horizon, m.Claims.Mean()
	if !m.Claims.HasCompound() {
		typical = m.Claims.LimitedMean(premiums)
	}
	step := typical / m.Claims.Survival(0) / 4
	periods := premiums / step
	if !(step > 0) || recursionCost(periods, periods) <= affordable {
		return nil
	}
	// A trial lattice shows how coarse a step the spread of the claims allows, and which surpluses matter.
	claims, err := m.Claims.Discretize(ctx, step, points, law.Split)
	if err != nil {
		return err
	}
	arrivals, square := newStream(claims, m.Rate*horizon/periods), 0.0
	for k, above := range arrivals.survival {
		square += float64(2*k+1) * above
	}
	held := min(arrivals.ceiling(0, periods, lost), periods)
	if coarser := math.Sqrt(square) / 8; recursionCost(periods/coarser, held/coarser) <= affordable {
		return nil
	}
	return fault.TooLargef("the premiums up to the horizon %g are worth %.3g mean claims, which puts a lattice past the limit of about ten seconds' work; "+
		"shorten the horizon, use Forever, or simulate", horizon, periods/4)
}
