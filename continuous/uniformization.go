package continuous

import (
	"context"
	"math"
	"slices"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/numeric/refine"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/model"
)

const (
	// exactAim is the relative error at which the cut-offs of an exact method no longer count.
	exactAim = 1e-14
	// maxUniformizationWork is in estimated nanoseconds.
	maxUniformizationWork = 1e10
	maxStates             = 1 << 23 // of surplus and chains together
)

// Uniformization returns the exact probability of ruin within finite horizons, for Poisson flows whose amounts
// are all multiples of one step. Claims and Income may each be a law or a chain, with or without a premium rate.
// That covers both models of paper B, for which [Table] also takes it far enough to give ultimate ruin.
// Capitals need not lie on the lattice.
//
// Between the times at which the premium rate completes a step, surplus and chains form a Markov chain in
// continuous time, whose transitions are a Poisson mixture of the powers of one matrix.
//
// The limits are about 8 million states and ten seconds of work. With a premium rate, the work is repeated for each
// distinct remainder of capital + rate × horizon after whole steps, but seldom more than twenty times.
func Uniformization(ctx context.Context, m model.Continuous, capitals, horizons []float64, o *Options) (*model.Grid, error) {
	return tabulate(ctx, m, capitals, horizons, o, uniformizationMethod, finiteOnly)
}

func uniformizationMethod(q question) (solver, error) {
	return uniformizationWithin(q, maxUniformizationWork)
}

func uniformizationWithin(q question, budget float64) (solver, error) {
	flows, span, err := latticeFlows(q)
	if err != nil {
		return nil, err
	}
	u := &uniformized{question: q, flows: flows, span: span, budget: budget, cutoff: 1e-6 * exactAim}
	for _, f := range flows {
		u.rate += f.rate
	}
	horizon := slices.Max(q.horizons)
	u.top = law.Floor(slices.Max(q.capitals) / span)
	u.highest = law.Floor((slices.Max(q.capitals) + q.PremiumRate*horizon) / span)
	if q.Income != nil {
		u.highest = math.Inf(1)
	}
	u.levels = min(2*u.top+64, u.highest+1)
	if _, err := u.cost(1); err != nil {
		return nil, err
	}
	return u.solve, u.charge()
}

// charge plans the runs, and takes their cost from the budget.
func (u *uniformized) charge() error {
	u.runs = u.plan()
	work, err := u.cost(len(u.runs))
	u.budget -= work
	return err
}

// latticeFlows returns the claims and any income, and the step of their common lattice.
func latticeFlows(q question) ([]latticeFlow, float64, error) {
	rate, err := poissonRate("Claims", q.Claims)
	flows, span := []latticeFlow{{q.Claims.Sizes, rate, -1}}, q.Claims.Sizes.Span()
	if q.Income != nil && err == nil {
		rate, err = poissonRate("Income", *q.Income)
		flows, span = append(flows, latticeFlow{q.Income.Sizes, rate, 1}), law.JoinSpans(span, q.Income.Sizes.Span())
	}
	if err == nil && span == 0 {
		err = fault.Unsupportedf("the Sizes are not all multiples of one step, which chains and Income need; round them, or simulate")
	}
	return flows, span, err
}

// uniformized is a question to be answered by uniformisation.
type uniformized struct {
	question
	flows      []latticeFlow
	span, rate float64
	runs       []run
	budget     float64

	top, highest float64 // the highest level asked about, and the highest that the surplus can reach
	levels       float64 // those held
	cutoff       float64 // the chance that all Poisson series together may leave out
}

// cost returns the estimated nanoseconds of so many runs at the present cut-offs, or refuses them if the budget is short.
func (u *uniformized) cost(runs int) (float64, error) {
	horizon := slices.Max(u.horizons)
	states, terms := 1.0, 0.0
	for _, f := range u.flows {
		states, terms = states*float64(f.sizes.States()), terms+f.terms(u.span, u.levels)
	}
	stretches := u.stretches()
	events := u.rate * horizon / stretches
	if states*(u.levels+terms) <= maxStates && events*stretches <= u.budget && stretches <= u.budget {
		jumps := float64(seriesLength(events, u.cutoff/stretches))
		work := float64(runs) * stretches * jumps * states * (60 + terms*4 + u.levels*(terms+3)/6)
		if u.levels <= u.highest {
			work *= 2
		}
		perHorizon := 50 + 2*float64(len(u.capitals))
		if u.PremiumRate > 0 { // every capital has Poisson weights of its own
			perHorizon = 5 * float64(len(u.capitals)) * min(float64(runs), jumps)
		}
		if work += jumps * float64(len(u.horizons)) * perHorizon; work <= u.budget {
			return work, nil
		}
	}
	return 0, fault.TooLargef("uniformisation of %.3g events on %.3g states, with amounts in steps of %g, is past the limit of %d states or about ten seconds; "+
		"round the amounts to a coarser step, ask for fewer capitals, or simulate", u.rate*horizon, states*u.levels, u.span, maxStates)
}

// stretches returns the most stretches of time in a run.
func (u *uniformized) stretches() float64 {
	if u.PremiumRate == 0 {
		return 1
	}
	return math.Ceil(u.PremiumRate*slices.Max(u.horizons)/u.span) + 1
}

// solve widens the cut-offs until they no longer count, or the budget is spent.
func (u *uniformized) solve(ctx context.Context, _ func(int)) (answers, error) {
	for {
		lower, upper, jumps, err := u.bounds(ctx)
		if err != nil {
			return nil, err
		}
		cells := make([]model.Estimate, len(lower))
		least, gap, worst := 1.0, 0.0, 0.0
		for i, value := range lower {
			rounding := value*roundoff*(64+4*jumps+16*depthOf(value)) + underflow
			cut := math.Abs(upper[i]-value) + u.cutoff
			cells[i] = risk.Bracketed(value, rounding+cut, value-rounding, value+rounding+cut, "uniformisation")
			if cut <= max(rounding, exactAim*refine.Floor) {
				cells[i].Kind = model.Exact
			}
			least, worst = min(least, value), max(worst, refine.Relative(value, rounding+cut))
			gap = max(gap, (cut-u.cutoff)/max(rounding/2, exactAim*refine.Floor/2))
		}
		cutoff := exactAim / 8 * max(least, refine.Floor)
		if gap <= 1 && u.cutoff <= 2*cutoff {
			return u.stored(cells, nil)
		}
		if least == 0 { // perhaps only for want of terms
			cutoff = max(cutoff, u.cutoff*u.cutoff)
		}
		if u.cutoff = min(u.cutoff, cutoff); gap > 1 {
			u.levels = min(2*u.levels, u.highest+1)
		}
		if err := u.charge(); err != nil {
			if worst <= u.goal.Accept {
				return u.stored(cells, nil)
			}
			return nil, err
		}
	}
}

// bounds solves with the surpluses past the held levels taken as safe, and then as no safer than the last level.
// It also returns the number of jumps in the longest run, over which rounding errors add up.
func (u *uniformized) bounds(ctx context.Context) (lower, upper []float64, jumps float64, err error) {
	c, err := newJumpChain(ctx, u.flows, u.span, int(u.levels))
	if err != nil {
		return nil, nil, 0, err
	}
	solve := func(clipped bool) []float64 {
		values := make([]float64, len(u.capitals)*len(u.horizons))
		for i := 0; i < len(u.runs) && err == nil; i++ {
			c.reset(clipped)
			err = u.runs[i].walk(ctx, c, u.rate, u.cutoff/(u.stretches()+1), values)
			jumps = max(jumps, c.jumps)
		}
		return values
	}
	lower = solve(false)
	if upper = lower; u.levels <= u.highest {
		upper = solve(true)
	}
	return lower, upper, jumps, err
}
