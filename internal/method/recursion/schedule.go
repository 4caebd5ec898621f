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
	periods float64 // +Inf where nothing says when to stop
	longest float64
	cutFrom float64 // the first period in which Chernoff's bounds leave out a point that might matter
}

// A block is a run of periods with tables of one length.
type block struct{ periods, length float64 }

// maxBlocks limits the blocks of a schedule, each of which costs a search through the bounds.
const maxBlocks = 64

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

// safeAbove returns a surplus from which ruin is negligible at any horizon, or +Inf.
func (s *solver) safeAbove() float64 {
	return s.Bounds.SafeAbove(math.Inf(1), s.logOmitted[0]-math.Ln2)
}

// stops returns the number of periods that a pass takes for each horizon.
func (s *solver) stops(plan schedule) []int {
	stops := make([]int, len(s.Horizons))
	for j, horizon := range s.Horizons {
		stops[j] = int(min(horizon, plan.periods))
	}
	return stops
}

// schedule has no blocks if the periods are too many.
func (s *solver) schedule(step float64) schedule {
	plan := schedule{periods: s.periods, cutFrom: math.Inf(1)}
	if !s.triesPeriods {
		plan.periods = s.periodsNeeded()
	}
	if plan.periods > lattice.MaxPeriods {
		return plan
	}
	if s.triesPeriods || s.Regimes != nil { // every period has tables of the same length
		safe := s.safeAbove()
		if plan.longest = lattice.Points(min(safe, s.ceiling), step); safe < s.ceiling {
			plan.cutFrom = 0
		}
		plan.blocks = []block{{plan.periods, plan.longest}}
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
	growth := math.Expm1((before + 1) * math.Log1p(s.mostRate))
	return (s.MaxCapital()+4*refine.StencilSize*step)*(1+growth) + (income+step)*(1+s.mostRate)*growth/s.mostRate
}
