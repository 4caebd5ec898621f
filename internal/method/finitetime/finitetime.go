// Package finitetime finds ruin within finite horizons in the Cramér–Lundberg model, by discretising time and money together.
//
// With claims on a lattice and a period that earns one step of premium, a period's compound Poisson total S ruins a
// surplus of x steps just if S > x, whenever within the period the claims come. So ruin within k periods obeys, exactly,
//
//	V_{k+1}(x) = P(S > x) + Σ_{j ≤ x} P(S = j) V_k(x + 1 − j).
//
// Where the premiums are tiny beside the capital, the law of the aggregate claims answers instead.
package finitetime

import (
	"context"
	"math"
	"slices"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/method"
	"github.com/goruin/ruin/internal/method/classical"
	"github.com/goruin/ruin/internal/numeric/refine"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/model"
)

// Method finds ruin within finite horizons for claims of any law.
var Method = method.New("the finite-time lattice", classical.Features|risk.FiniteHorizon, solve)

// The ratios of capital to premiums from which the total of the claims may settle the matter,
// and past which a lattice that resolves the premiums grows too long.
const (
	aggregateFrom = 1 << 10
	steppingUpTo  = 1 << 16
)

func solve(ctx context.Context, q risk.Question) (risk.Answers, error) {
	m := classical.New(q.Model)
	if err := classical.CheckAmount("the capital plus the premiums", q.MaxCapital()+m.Premium*q.MaxHorizon()); err != nil {
		return nil, err
	}
	if err := checkPeriods(ctx, m, q.MaxHorizon()); err != nil {
		return nil, err
	}
	cells, answers := classical.Cells(&q)
	dwarfed := func(c *classical.Cell, ratio float64) bool {
		return m.Premium*c.Horizon <= max(c.Capital/ratio, 1/classical.MaxAmount)
	}
	trial := q
	trial.Progress = nil
	if err := classical.Answer(ctx, trial, aggregate{m}, slices.DeleteFunc(slices.Clone(cells), func(c *classical.Cell) bool { return !dwarfed(c, aggregateFrom) })); err != nil {
		return nil, err
	}
	cells = slices.DeleteFunc(cells, func(c *classical.Cell) bool {
		acceptable := q.Goal.Relative(c.Answer.Value, c.Answer.Error) <= q.Goal.Accept
		return dwarfed(c, steppingUpTo) || dwarfed(c, aggregateFrom) && (acceptable || m.Claims.HasCompound())
	})
	for _, c := range cells {
		*c.Answer = model.Estimate{}
	}
	err := classical.Answer(ctx, q, &stepping{Model: m, aim: q.Goal.Aim}, cells)
	return method.Monotone(answers), err
}

// checkPeriods refuses a horizon at which no affordable lattice resolves the claims.
func checkPeriods(ctx context.Context, m classical.Model, horizon float64) error {
	const (
		affordable   = refine.MaxWork / 10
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
