package discrete

import (
	"math"
	"sort"

	"github.com/goruin/ruin/internal/risk"
)

// A schedule says how many periods a pass takes, and how many lattice points it keeps in each.
// Passes run backwards: the first period computed is the last one before the horizon.
type schedule struct {
	blocks  []block
	periods float64 // may be +Inf under watch, or where nothing says when to stop
	longest float64
	cutFrom float64 // the first period in which a point that might matter is left out
	// watch says to carry a bound on later ruin through the recursion too, and stop once that is negligible.
	watch bool
}

// A block is a run of periods with fields of one length.
type block struct{ periods, length float64 }

const (
	maxBlocks = 256
	// leastLogSlack is a chance too small to matter beside 1e-300.
	leastLogSlack = -730
	// watchFrom is the horizon from which, under interest, stopping early is worth a second field.
	watchFrom = 40
)

// slackFrom returns the logarithm of the chance that may be left out of the horizons from the given period on.
func (s *sweep) slackFrom(period float64) float64 {
	return s.logSlack[min(sort.SearchFloat64s(s.horizons, period), len(s.horizons)-1)]
}

// periodsNeeded returns the last horizon, or an earlier period after which next to no ruin is left.
func (s *sweep) periodsNeeded() float64 {
	settle := func(logSlack float64) float64 {
		period, _ := s.bounds.settledBy(s.leastCapital, s.mostCapital, logSlack-math.Ln2)
		return period
	}
	periods := min(s.last(), settle(s.slackFrom(settle(s.slackFrom(s.last())))))
	if risk.Endless(periods) {
		return math.Inf(1)
	}
	return periods
}

func points(surplus, step float64) float64 { return math.Ceil(surplus/step) + 4*stencil }

func (s *sweep) schedule(step float64) schedule {
	plan := s.fixedSchedule(step)
	switch {
	case risk.Endless(s.last()) && s.ceiling < math.Inf(1):
		return watching(math.Inf(1), points(s.ceiling, step), math.Inf(1))
	case !s.HasInterest() || s.inPeriod || plan.periods <= watchFrom:
		return plan
	}
	length := points(s.bounds.safeAbove(math.Inf(1), s.logSlack[0]-math.Ln2), step)
	if math.IsInf(length, 1) || len(plan.blocks) > 0 && length > 1.5*plan.longest {
		return plan
	}
	return watching(plan.periods, length, 0)
}

func watching(periods, length, cutFrom float64) schedule {
	return schedule{blocks: []block{{periods, length}}, periods: periods, longest: length, cutFrom: cutFrom, watch: true}
}

// fixedSchedule has no blocks if the periods are too many.
func (s *sweep) fixedSchedule(step float64) schedule {
	plan := schedule{periods: s.periodsNeeded(), cutFrom: math.Inf(1)}
	if plan.periods > maxPeriods {
		return plan
	}
	size := math.Ceil(plan.periods / maxBlocks)
	for done := 0.0; done < plan.periods; done += size {
		until, before := min(done+size, plan.periods), plan.periods-done-1
		// A point may go if ruin from it, or reaching it from any capital, is unlikely enough.
		logChance := s.slackFrom(done+1) - math.Log(2*plan.periods)
		likely := min(s.bounds.safeAbove(until, logChance), s.mostCapital+least(before, logChance, s.bounds.rises))
		possible := s.reach(before, step)
		if likely < possible {
			plan.cutFrom = min(plan.cutFrom, done+1)
		}
		length := points(min(likely, possible, s.ceiling), step)
		plan.blocks, plan.longest = append(plan.blocks, block{until - done, length}), max(plan.longest, length)
	}
	return plan
}

// reach returns the most that the surplus can be when it meets a claim after the given number of whole periods, on any side.
func (s *sweep) reach(before, step float64) float64 {
	income := s.mostPremium + step
	switch {
	case math.IsInf(income+s.mostRate, 1):
		return math.Inf(1)
	case s.mostRate == 0:
		return s.mostCapital + 4*stencil*step + income + before*max(income-max(s.leastClaim-step, 0), 0)
	}
	gain := math.Expm1((before + 1) * math.Log1p(s.mostRate))
	return (s.mostCapital+4*stencil*step)*(1+gain) + (income+step)*(1+s.mostRate)*gain/s.mostRate
}

func (s *sweep) cost(step float64) float64 { return s.costWith(step, s.directTaps) }

func (s *sweep) costWith(step, directTaps float64) float64 {
	plan := s.schedule(step)
	if len(plan.blocks) == 0 || !s.tariff.fits(plan.longest) {
		return math.Inf(1)
	}
	cost := s.tariff.setup(plan.longest, step)
	for _, b := range plan.blocks {
		if plan.watch {
			b.periods = 1.5 * min(b.periods, s.lastWatch.periods)
		}
		cost += b.periods * s.tariff.period(b.length, step, directTaps)
	}
	return cost
}
