package recursion

import (
	"math"
	"sort"

	"github.com/goruin/ruin/internal/method/lattice"
	"github.com/goruin/ruin/internal/numeric/refine"
	"github.com/goruin/ruin/internal/risk"
)

// A schedule says how many periods a pass takes, and how many lattice points it keeps in each.
// Passes run backwards: the first period computed is the last one before the horizon.
type schedule struct {
	blocks  []block
	periods float64 // may be +Inf if the pass stops early, or where nothing says when to stop
	longest float64
	cutFrom float64 // the first period in which a point that might matter is left out
	// stopsEarly says to carry a bound on later ruin through the recursion too, and stop once that is negligible.
	stopsEarly bool
}

// A block is a run of periods with tables of one length.
type block struct{ periods, length float64 }

const (
	maxBlocks = 64 // each costs a search through the bounds
	// stopEarlyFrom is the horizon from which, under interest, stopping early is worth a second table.
	stopEarlyFrom = 40
)

// omittedFrom returns the logarithm of the chance that may be left out of the horizons from the given period on.
func (s *solver) omittedFrom(period float64) float64 {
	return s.logOmitted[min(sort.SearchFloat64s(s.Horizons, period), len(s.Horizons)-1)]
}

// periodsNeeded returns the last horizon, or an earlier period after which next to no ruin is left.
func (s *solver) periodsNeeded() float64 {
	settle := func(logOmitted float64) float64 {
		period, _ := s.Bounds.SettledBy(s.Capitals[0], s.MaxCapital(), logOmitted-math.Ln2)
		return period
	}
	periods := min(s.MaxHorizon(), settle(s.omittedFrom(settle(s.omittedFrom(s.MaxHorizon())))))
	if risk.Endless(periods) {
		return math.Inf(1)
	}
	return periods
}

func (s *solver) schedule(step float64) schedule {
	plan := s.fixedSchedule(step)
	switch {
	case risk.Endless(s.MaxHorizon()) && s.ceiling < math.Inf(1):
		return earlyStopping(math.Inf(1), lattice.Points(s.ceiling, step), math.Inf(1))
	case !s.HasInterest() || s.InPeriod || plan.periods <= stopEarlyFrom:
		return plan
	}
	length := lattice.Points(s.Bounds.SafeAbove(math.Inf(1), s.logOmitted[0]-math.Ln2), step)
	if math.IsInf(length, 1) || len(plan.blocks) > 0 && length > 1.5*plan.longest {
		return plan
	}
	return earlyStopping(plan.periods, length, 0)
}

func earlyStopping(periods, length, cutFrom float64) schedule {
	return schedule{blocks: []block{{periods, length}}, periods: periods, longest: length, cutFrom: cutFrom, stopsEarly: true}
}

// fixedSchedule has no blocks if the periods are too many.
func (s *solver) fixedSchedule(step float64) schedule {
	plan := schedule{periods: s.periodsNeeded(), cutFrom: math.Inf(1)}
	if plan.periods > lattice.MaxPeriods {
		return plan
	}
	size := math.Ceil(plan.periods / maxBlocks)
	for done := 0.0; done < plan.periods; done += size {
		until, before := min(done+size, plan.periods), plan.periods-done-1
		// A point may go if ruin from it, or reaching it from any capital, is unlikely enough.
		logChance := s.omittedFrom(done+1) - math.Log(2*plan.periods)
		likely := min(s.Bounds.SafeAbove(until, logChance), s.MaxCapital()+s.Bounds.MaxRise(before, logChance))
		possible := s.reach(before, step)
		if likely < possible {
			plan.cutFrom = min(plan.cutFrom, done+1)
		}
		length := lattice.Points(min(likely, possible, s.ceiling), step)
		plan.blocks, plan.longest = append(plan.blocks, block{until - done, length}), max(plan.longest, length)
	}
	return plan
}

// reach returns the most that the surplus can be when it meets a claim after the given number of whole periods, on any side.
func (s *solver) reach(before, step float64) float64 {
	income := s.mostPremium + step
	switch {
	case math.IsInf(income+s.mostRate, 1):
		return math.Inf(1)
	case s.mostRate == 0:
		return s.MaxCapital() + 4*refine.StencilSize*step + income + before*max(income-max(s.leastClaim-step, 0), 0)
	}
	gain := math.Expm1((before + 1) * math.Log1p(s.mostRate))
	return (s.MaxCapital()+4*refine.StencilSize*step)*(1+gain) + (income+step)*(1+s.mostRate)*gain/s.mostRate
}

func (s *solver) Cost(step float64) float64 { return s.costWith(step, s.directTaps) }

func (s *solver) costWith(step, directTaps float64) float64 {
	plan := s.schedule(step)
	if len(plan.blocks) == 0 || !s.costs.fits(plan.longest) {
		return math.Inf(1)
	}
	cost := s.costs.setup(plan.longest, step)
	for _, b := range plan.blocks {
		if plan.stopsEarly {
			b.periods = 1.5 * min(b.periods, s.lastStop.periods) // some passes carry a second table
		}
		cost += b.periods * s.costs.period(b.length, step, directTaps)
	}
	return cost
}
