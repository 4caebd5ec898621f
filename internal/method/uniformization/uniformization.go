// Package uniformization finds ruin for Poisson flows of claims and income whose amounts lie on one lattice.
// Each flow's amounts are a law or a Markov chain, and there may be a steady premium too.
//
// Between the times at which that premium completes a step, the surplus and the chains form a Markov chain in continuous
// time. With Λ the total rate of events and P the transitions in one, uniformisation (Jensen's method) gives those over a time t:
//
//	Σ e^{−Λt} (Λt)ⁿ/n! Pⁿ.
package uniformization

import (
	"context"
	"math"

	"github.com/goruin/ruin/internal/accuracy"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/method"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/model"
)

const (
	// exactAim is the relative error at which the cut-offs of an exact method no longer count.
	exactAim = 1e-14
	// maxWork is in estimated nanoseconds.
	maxWork   = accuracy.MaxWork / 10
	maxStates = 1 << 23 // of surplus and chains together
)

const (
	name     = "uniformisation"
	supports = risk.ContinuousTime | risk.ClaimChain | risk.Income | risk.IncomeChain
)

// Method finds ruin within finite horizons exactly.
var Method = method.New(name, supports|risk.FiniteHorizon, func(ctx context.Context, q risk.Question) (risk.Answers, error) {
	return solve(ctx, q, maxWork)
})

// Quick is Method for the classical model, but passes where rounding the claims to lattices would be far cheaper.
var Quick = method.New(name, risk.ContinuousTime|risk.FiniteHorizon, func(ctx context.Context, q risk.Question) (risk.Answers, error) {
	budget := q.Accuracy.Budget(0)
	if q.Continuous.PremiumRate == 0 { // the answer then jumps at each point of the lattice, which only this method gets right
		budget = maxWork
	}
	answers, err := solve(ctx, q, budget)
	if fault.Declined(err) {
		return nil, method.ErrPass
	}
	return answers, err
})

func solve(ctx context.Context, q risk.Question, budget float64) (risk.Answers, error) {
	q.Model = q.Reduced()
	flows, span, err := latticeFlows(q.Continuous)
	if err != nil {
		return nil, err
	}
	const firstGuess = 1e-6 // at the least answer
	u := &uniformized{Question: q, Continuous: q.Continuous, flows: flows, span: span, budget: budget, cutoff: firstGuess * exactAim}
	for _, f := range flows {
		u.rate += f.rate
	}
	horizon := q.MaxHorizon()
	u.top = law.Floor(q.MaxCapital() / span)
	u.highest = law.Floor((q.MaxCapital() + u.PremiumRate*horizon) / span)
	if u.Income != nil {
		u.highest = math.Inf(1)
	}
	u.levels = min(2*u.top+64, u.highest+1) // a first try, which solve doubles
	if _, err := u.cost(1); err != nil {
		return nil, err
	}
	if err := u.charge(); err != nil {
		return nil, err
	}
	return u.solve(ctx)
}

// charge plans the runs, and takes their cost from the budget.
func (u *uniformized) charge() error {
	u.runs = u.plan()
	work, err := u.cost(len(u.runs))
	u.budget -= work
	return err
}

// latticeFlows returns the claims and any income, and the step of their common lattice.
func latticeFlows(c *risk.Continuous) ([]latticeFlow, float64, error) {
	rate, _ := c.Claims.PoissonRate()
	flows, span := []latticeFlow{{c.Claims.Sizes, rate, -1}}, c.Claims.Sizes.Span()
	if c.Income != nil {
		rate, _ = c.Income.PoissonRate()
		flows, span = append(flows, latticeFlow{c.Income.Sizes, rate, 1}), law.JoinSpans(span, c.Income.Sizes.Span())
	}
	if span == 0 {
		return nil, 0, fault.Unsupportedf("the Sizes are not all multiples of one step, which uniformisation needs for chains and Income; round them, or simulate")
	}
	return flows, span, nil
}

// uniformized is a question to be answered by uniformisation.
type uniformized struct {
	risk.Question
	*risk.Continuous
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
	horizon := u.MaxHorizon()
	states, terms := 1.0, 0.0
	for _, f := range u.flows {
		states, terms = states*float64(f.sizes.States()), terms+f.terms(u.span, u.levels)
	}
	stretches := u.stretches()
	events := u.rate * horizon / stretches
	if states*(u.levels+terms) <= maxStates && events*stretches <= u.budget && stretches <= u.budget {
		jumps := float64(seriesLength(events, u.cutoff/stretches))
		// A jump costs a call for each state, a view for each term, and a vectorised product for each level and term.
		work := float64(runs) * stretches * jumps * states * (60 + terms*4 + u.levels*(terms+3)/6)
		if u.levels <= u.highest {
			work *= 2 // the upper bound takes runs of its own
		}
		perHorizon := 50 + 2*float64(len(u.Capitals))
		if u.PremiumRate > 0 { // every capital has Poisson weights of its own
			perHorizon = 5 * float64(len(u.Capitals)) * min(float64(runs), jumps)
		}
		if work += jumps * float64(len(u.Horizons)) * perHorizon; work <= u.budget {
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
	return math.Ceil(u.PremiumRate*u.MaxHorizon()/u.span) + 1
}

// solve widens the cut-offs until they no longer count, or the budget is spent.
func (u *uniformized) solve(ctx context.Context) (risk.Answers, error) {
	for {
		lower, upper, jumps, err := u.bounds(ctx)
		if err != nil {
			return nil, err
		}
		cells := make([]model.Estimate, len(lower))
		least, gap, worst := 1.0, 0.0, 0.0
		for i, value := range lower {
			rounding := value*method.Roundoff*(64+4*jumps+16*method.Depth(value)) + method.Underflow
			cut := math.Abs(upper[i]-value) + u.cutoff
			cells[i] = risk.Bracketed(value, rounding+cut, value-rounding, value+rounding+cut, name)
			if cut <= max(rounding, exactAim*accuracy.Floor) {
				cells[i].Kind = model.Exact
			}
			least, worst = min(least, value), max(worst, accuracy.Relative(value, rounding+cut))
			gap = max(gap, (cut-u.cutoff)/max(rounding/2, exactAim*accuracy.Floor/2))
		}
		cutoff := exactAim / 8 * max(least, accuracy.Floor)
		if gap <= 1 && u.cutoff <= 2*cutoff {
			return u.answers(cells), nil
		}
		if least == 0 { // perhaps only for want of terms
			cutoff = max(cutoff, u.cutoff*u.cutoff)
		}
		if u.cutoff = min(u.cutoff, cutoff); gap > 1 {
			u.levels = min(2*u.levels, u.highest+1)
		}
		if err := u.charge(); err != nil {
			if worst <= u.Accuracy.Accept() {
				return u.answers(cells), nil
			}
			return nil, err
		}
	}
}

// answers takes the cells row by row, one row to a capital.
func (u *uniformized) answers(cells []model.Estimate) risk.Answers {
	return method.Monotone(method.Table(&u.Question, func(i, j int) model.Estimate { return cells[i*len(u.Horizons)+j] }))
}

// bounds solves with the surpluses past the held levels taken as safe, and then as no safer than the last level.
// It also returns the number of jumps in the longest run, over which rounding errors add up.
func (u *uniformized) bounds(ctx context.Context) (lower, upper []float64, jumps float64, err error) {
	c, err := newJumpChain(ctx, u.flows, u.span, int(u.levels))
	if err != nil {
		return nil, nil, 0, err
	}
	solve := func(clipped bool) []float64 {
		values := make([]float64, len(u.Capitals)*len(u.Horizons))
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
