package recursion

import (
	"math"
	"slices"

	"github.com/goruin/ruin/internal/kernel/conv"
	"github.com/goruin/ruin/internal/method/lattice"
	"github.com/goruin/ruin/internal/risk"
)

// Limits on memory.
const (
	maxValues      = 1 << 25 // points × joint states of the chains
	maxBandEntries = 1 << 25
	maxJointStates = 1 << 16
)

func (s *solver) Cost(step float64) float64 { return s.costWith(step, s.directTaps) }

func (s *solver) costWith(step, directTaps float64) float64 {
	plan := s.schedule(step)
	if !s.fits(plan, step) {
		return math.Inf(1)
	}
	cost := 0.0
	for regime, uses := range s.visits.count(s.stops(plan)) {
		if uses == 0 {
			continue
		}
		cost += s.costs[regime].setup(plan.longest, step)
		for _, b := range plan.blocks {
			cost += uses / plan.periods * b.periods * s.costs[regime].period(b.length, step, directTaps)
		}
		if len(s.Periods) > 1 { // each use mixes the tables of the regimes that can follow
			cost += uses * plan.longest * (1 + 0.3*float64(len(s.visits.next[regime])))
		}
	}
	return cost
}

// fits reports whether a schedule is within the limits on periods and memory. Each of several regimes has two tables and its stages.
func (s *solver) fits(plan schedule, step float64) bool {
	tables := float64(max(jointStates(s.Periodic), 4*len(s.Periods)))
	return len(plan.blocks) > 0 && plan.longest <= lattice.MaxPoints && plan.longest*tables <= maxValues &&
		!slices.ContainsFunc(s.costs, func(t periodCost) bool { return !t.fits(plan.longest, step) })
}

// A periodCost estimates the nanoseconds that one regime takes on tables of a given length.
type periodCost interface {
	fits(length, step float64) bool
	setup(length, step float64) float64
	period(length, step, directTaps float64) float64
}

func newPeriodCost(problem *lattice.Problem, p *risk.Periodic) periodCost {
	stages := newCostModel(problem, p)
	if p.Terms.Payout == 0 {
		return stages
	}
	rateRange := p.Growth().Max() - p.Growth().Min()
	if stages.returns != nil {
		rateRange = stages.returns.most - stages.returns.least
	}
	fixed := max(p.Terms.Invested-p.Terms.Released+p.Premium.Min()-p.Claims.Min(), 0)
	return payoutCost{stages, usualRate(p), problem.Scale, rateRange, fixed, float64(len(problem.Periods))}
}

// A costModel estimates the work of a period from the length of its tables.
// Its numbers are nanoseconds for each call, point or product of a stage.
type costModel struct {
	*risk.Periodic
	claims, premiums float64      // the largest that matter
	rates            float64      // the share of a band's square that is filled
	bands            float64      // narrow bands, one for each of a few rates
	returns          *returnShape // nil unless the period has a returnStage
}

func newCostModel(problem *lattice.Problem, p *risk.Periodic) costModel {
	t := costModel{Periodic: p, claims: farthest(p.Claims), premiums: farthest(p.Premium)}
	switch {
	case p.Interest.Chain != nil:
		t.bands = 4 * float64(len(p.Interest.Landmarks()))
	case hasFewRates(p.Growth()):
		t.bands = 4 * float64(len(p.Growth().Atoms))
	case growsInLogarithms(problem):
		t.returns = newReturnShape(problem, p)
	default:
		t.rates = (1/(1+p.Interest.Min()) - 1/(1+p.Interest.Law.Above(negligibleRate))) / 2
	}
	return t
}

// farthest returns roughly the amount beyond which masses underflow.
func farthest(a risk.Amounts) float64 {
	if a.Chain != nil {
		return a.Max()
	}
	return a.Law.Far()
}

// fits reports whether the stages for tables of the given length are within the limits on memory.
func (t costModel) fits(length, step float64) bool {
	return t.bandEntries(length) <= maxBandEntries && (t.returns == nil || t.returns.cost(length, step, t.Terms.Invested, false) < math.Inf(1))
}

// bandEntries returns the size of the table for interest.
func (t costModel) bandEntries(length float64) float64 { return length * (t.rates*length + t.bands) }

// period returns rough nanoseconds.
func (t costModel) period(length, step float64, directTaps float64) float64 {
	money := func(a risk.Amounts, most float64) float64 {
		if a.Chain != nil || a.Law.Constant() {
			return 30 + length*(0.1+0.06*float64(a.States())) + 4*float64(a.States())
		}
		taps := min(length, (most-a.Min())/step+2)
		cost := conv.Cost(int(length), int(min(taps, directTaps)), true)
		if taps > directTaps {
			cost += conv.Cost(int(length), int(taps), false)
		}
		if len(a.Law.Parts) == 0 {
			cost = min(cost, 0.15*length*float64(len(a.Law.Atoms)))
		}
		return 60 + cost + 0.1*length
	}
	cost := money(t.Claims, t.claims) + money(t.Premium, t.premiums)
	switch {
	case !t.HasInterest():
	case t.Interest.Chain != nil:
		cost += 3*length + money(t.Interest, 0)
	case t.bands > 0:
		cost += 0.75 * length * t.bands
	case t.returns != nil:
		cost += t.returns.cost(length, step, t.Terms.Invested, directTaps > 0)
	default:
		cost += 8*length + 0.15*t.bandEntries(length)
	}
	return cost * float64(jointStates(t.Periodic))
}

// setup returns the rough nanoseconds of building a period.
func (t costModel) setup(length, step float64) float64 {
	cost := 6*t.bandEntries(length) + 150*length*float64(jointStates(t.Periodic)) // fresh memory is slow, and dear besides
	if t.returns != nil {
		cost += 10 * t.returns.cost(length, step, t.Terms.Invested, false)
	}
	for _, a := range []risk.Amounts{t.Claims, t.Premium} {
		if a.Law != nil {
			cost += a.Law.DiscretizeCost(step, length)
		}
	}
	return cost
}
