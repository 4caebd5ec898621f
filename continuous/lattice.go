package continuous

import (
	"context"
	"math"
	"slices"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/numeric/refine"
	"github.com/goruin/ruin/model"
)

// Lattice returns the probability of ruin within finite horizons, for Poisson arrivals of claims of any law.
// The premium rate may be anything, 0 included.
//
// Claims are moved to a lattice, and time advances by the period that earns one step of premium; for such claims that
// is exact. Rounding claims down and up gives Lower and Upper. Splitting them so as to keep their mean,
// on ever finer lattices, gives Value and Error.
//
// The work grows faster than the number of claims within the horizon. The limit is about ten seconds for one lattice,
// which allows some 10,000 claims with a heavy tail and 100,000 with a light one.
// Where the capital exceeds 65,536 times the premiums up to the horizon, only the total of the claims is held against it,
// and Error covers what the timing of the premiums may change.
func Lattice(ctx context.Context, m model.Continuous, capitals, horizons []float64, o *Options) (*model.Grid, error) {
	return tabulate(ctx, m, capitals, horizons, o, latticeMethod, finiteOnly)
}

// The ratios of capital to premiums from which the total of the claims may settle the matter,
// and past which a lattice that resolves the premiums grows too long.
const (
	outgoFrom    = 1 << 10
	steppingUpTo = 1 << 16
)

func latticeMethod(q question) (solver, error) {
	m, err := q.classical()
	if err != nil {
		return nil, err
	}
	horizon := slices.Max(q.horizons)
	if err := checkAmount("the capital plus the premiums", slices.Max(q.capitals)+m.premium*horizon); err != nil {
		return nil, err
	}
	if err := m.checkPeriods(horizon); err != nil {
		return nil, err
	}
	return func(ctx context.Context, progress func(int)) (answers, error) {
		cells, estimates := cellsOf(q)
		natural, r := m.naturalStep(), newRefiner(q, progress)
		dwarfed := func(c *cell, ratio float64) bool { return m.premium*c.horizon <= max(c.capital/ratio, 1/maxAmount) }
		trial := slices.DeleteFunc(slices.Clone(cells), func(c *cell) bool { return !dwarfed(c, outgoFrom) })
		if err := newRefiner(q, func(int) {}).answer(ctx, outgo{m, natural, q.workers}, trial); err != nil {
			return nil, err
		}
		cells = slices.DeleteFunc(cells, func(c *cell) bool {
			acceptable := refine.Relative(c.answer.Value, c.answer.Error) <= q.goal.Accept
			return dwarfed(c, steppingUpTo) || dwarfed(c, outgoFrom) && (acceptable || m.claims.HasCompound())
		})
		for _, c := range cells {
			*c.answer = model.Estimate{}
		}
		r.done = len(estimates) - len(cells)
		return q.stored(estimates, r.answer(ctx, &stepping{classical: m, natural: natural, workers: q.workers, aim: q.goal.Aim}, cells))
	}, nil
}

// checkPeriods refuses a horizon at which no affordable lattice resolves the claims.
func (m classical) checkPeriods(horizon float64) error {
	const affordable, lost, points = 1e10, 1e-9, 1 << 14
	premiums, typical := m.premium*horizon, m.claims.Mean()
	if !m.claims.HasCompound() {
		typical = m.claims.LimitedMean(premiums)
	}
	step := typical / m.claims.Survival(0) / 4
	periods := premiums / step
	if !(step > 0) || sweepCost(periods, periods) <= affordable {
		return nil
	}
	// A trial lattice shows how coarse a step the spread of the claims allows, and which surpluses matter.
	claims, err := m.claims.Discretize(context.Background(), step, points, law.Split)
	if err != nil {
		return err
	}
	arrivals, square := newStream(claims, m.rate*horizon/periods), 0.0
	for k, above := range arrivals.survival {
		square += float64(2*k+1) * above
	}
	held := min(arrivals.ceiling(0, periods, lost), periods)
	if coarser := math.Sqrt(square) / 8; sweepCost(periods/coarser, held/coarser) <= affordable {
		return nil
	}
	return fault.TooLargef("the premiums up to the horizon %g are worth %.3g mean claims, which puts a lattice past the limit of about ten seconds' work; "+
		"shorten the horizon, use Forever, or simulate", horizon, periods/4)
}
