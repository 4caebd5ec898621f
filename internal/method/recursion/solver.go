package recursion

import (
	"context"
	"math"
	"slices"

	"github.com/goruin/ruin/internal/accuracy"
	"github.com/goruin/ruin/internal/method"
	"github.com/goruin/ruin/internal/method/lattice"
	"github.com/goruin/ruin/internal/numeric"
	"github.com/goruin/ruin/internal/numeric/refine"
	"github.com/goruin/ruin/internal/risk"
)

// A solver runs the recursion backwards in time. After n periods its table is the chance of ruin within n periods
// from every surplus and state, so one pass answers for all capitals and horizons.
//
// It leaves out the states and periods that cannot matter, judged first by a guess at the answers and then by the answers themselves.
type solver struct {
	*lattice.Problem
	costs    costModel
	progress *method.Progress

	mostPremium, mostRate, leastClaim float64

	logOmitted []float64 // by horizon, the logarithm of the chance that is left out; ascending
	directTaps float64   // see newLawStage
	tiltRate   float64   // for each unit of money, by which an FFT lifts the tail of the table
	lastStop   earlyStop

	// Where no bound limits the surplus, it is cut at a ceiling that is found by trial. The gaps are what that can cost.
	ceiling float64
	gaps    [][]float64
	gains   []float64 // by capital, what the last doubling of the ceiling added to ultimate ruin

	// premiumShift, if set, gives the premium in points for each period, counted from 1.
	premiumShift func(period float64) int
}

func newSolver(p *lattice.Problem, report *method.Progress) *solver {
	s := &solver{
		Problem: p, costs: newCostModel(p.Periodic), progress: report,
		mostPremium: p.Premium.Max(), mostRate: p.Interest.Max(), leastClaim: p.Claims.Min(),
		tiltRate: p.Bounds.Coefficient, lastStop: earlyStop{periods: 4 * stopEarlyFrom}, ceiling: math.Inf(1),
	}
	if s.needsCeiling() {
		s.ceiling = 2*(p.MaxCapital()+p.Premium.Min()) + 32*p.Scale // a first try: the highest start, and room for some claims
	}
	s.guessOmitted()
	return s
}

func (s *solver) Name() string { return name }

// guessOmitted sets what may be left out from a guess at the smallest answer for each horizon.
func (s *solver) guessOmitted() {
	const overstated = 1e4 // how far a bound may well be above the answer
	surplus, guess := s.MaxCapital()+s.Premium.Min(), 0.0
	if lattice.Heavy(s.Claims) {
		guess = -4 * math.Log1p(surplus/s.Scale) // as for a tail that falls with the fourth power
	}
	for _, horizon := range s.Horizons {
		smallest := max(min(s.Bounds.LogBound(surplus, horizon), guess)-math.Log(overstated), math.Log(s.Accuracy.Floor()))
		s.logOmitted = append(s.logOmitted, max(smallest+math.Log(s.Share), lattice.LogNegligible))
	}
}

func (s *solver) Solve(ctx context.Context, l lattice.Lattice) (lattice.Readings, error) {
	if s.gaps == nil && s.ceiling < math.Inf(1) {
		if err := s.findCeiling(ctx, l); err != nil {
			return nil, err
		}
	}
	for {
		readings, seen, err := s.pass(ctx, l, false, s.progress)
		if err != nil {
			return nil, err
		}
		s.lastStop = seen
		if !s.tighten(readings, l.Step) && !s.reduceNoise(readings, l) {
			s.addGaps(readings)
			if l.Side == lattice.Exact {
				s.addUnproven(ctx, readings)
			}
			return readings, nil
		}
	}
}

func (s *solver) Bound(ctx context.Context, l lattice.Lattice) (lattice.Readings, error) {
	if s.InPeriod {
		return s.boundDifferences(ctx, l)
	}
	capped := l.Side == lattice.Above && s.ceiling < math.Inf(1)
	hold := capped && !risk.Endless(s.MaxHorizon())
	readings, _, err := s.pass(ctx, l, hold, new(method.Progress))
	// Rounding up, and the errors of a total, leave a heavier tail than the tilt was chosen for. Noise then grows with each period.
	for flatter := *s; err == nil && l.Side == lattice.Above && flatter.tiltRate > s.tiltRate/4 && flatter.swamped(readings); {
		var again lattice.Readings
		flatter.tiltRate *= 0.6
		if again, _, err = flatter.pass(ctx, l, hold, new(method.Progress)); err == nil {
			keepLower(readings, again)
		}
	}
	if err == nil && l.Side == lattice.Above {
		s.addUnproven(ctx, readings)
		s.LimitByChernoff(readings)
	}
	return readings, err
}

// swamped reports whether noise widens some bound by more than a trifle.
func (s *solver) swamped(readings lattice.Readings) bool {
	const trifle = 1e-3
	return slices.ContainsFunc(slices.Concat(readings...), func(r refine.Reading) bool { return s.Accuracy.Relative(r.Value, r.Noise) > trifle })
}

// keepLower replaces each upper bound by the other, where that is lower.
func keepLower(bounds, others lattice.Readings) {
	for j, column := range others {
		for i, r := range column {
			if r.Most() < bounds[j][i].Most() {
				bounds[j][i] = r
			}
		}
	}
}

// cumulative returns the solver for ruin by the given horizons, leaving out no more than this one.
func (s *solver) cumulative(horizons []float64) *solver {
	other := *s
	other.Problem, other.logOmitted = s.Over(horizons), nil
	other.InPeriod = false
	for _, horizon := range horizons {
		other.logOmitted = append(other.logOmitted, s.omittedFrom(horizon))
	}
	return &other
}

// boundDifferences bounds ruin in a period by one bound on ruin by then, less the other bound on ruin before.
func (s *solver) boundDifferences(ctx context.Context, l lattice.Lattice) (lattice.Readings, error) {
	now, err := s.cumulative(s.Horizons).Bound(ctx, l)
	if err != nil {
		return nil, err
	}
	var earlier []float64
	for _, horizon := range s.Horizons {
		if horizon > 1 {
			earlier = append(earlier, horizon-1)
		}
	}
	if len(earlier) == 0 {
		return now, nil
	}
	before, err := s.cumulative(earlier).Bound(ctx, l.On(lattice.Below+lattice.Above-l.Side))
	if err != nil {
		return nil, err
	}
	for j, column := range now[len(now)-len(before):] {
		for i := range column {
			if l.Side == lattice.Below {
				column[i].Value -= before[j][i].Most()
			} else {
				column[i].Value -= max(before[j][i].Least(), 0)
			}
		}
	}
	return now, nil
}

// tighten leaves out less wherever what was omitted has proved to matter, and reports whether another pass is due.
func (s *solver) tighten(readings lattice.Readings, step float64) bool {
	previous := slices.Clone(s.logOmitted)
	for j := len(readings) - 1; j >= 0; j-- {
		for _, r := range readings[j] {
			if s.Accuracy.Relative(r.Value, min(r.Omitted, math.Exp(previous[j]))) <= 10*s.Share {
				continue
			}
			wanted := numeric.Log(max(r.Value, s.Accuracy.Floor()) * s.Share / 10)
			if r.Value == 0 { // the capital itself was cut off, so its size is unknown: go twice as deep, and some
				wanted = max(wanted, 2*previous[j]-50)
			}
			s.logOmitted[j] = max(min(s.logOmitted[j], wanted), lattice.LogNegligible)
		}
		if j > 0 {
			s.logOmitted[j-1] = min(s.logOmitted[j-1], s.logOmitted[j])
		}
	}
	if s.Cost(step) > accuracy.MaxWork/4 {
		s.logOmitted = previous
	}
	return !slices.Equal(s.logOmitted, previous)
}

// reduceNoise keeps more out of the FFT if its noise matters, and reports whether another pass is due.
func (s *solver) reduceNoise(readings lattice.Readings, l lattice.Lattice) bool {
	const fewTaps, manyTaps = 512, 8192 // under a heavy tail these are tried before all of them
	next := math.Inf(1)
	if lattice.Heavy(s.Claims) && s.directTaps < manyTaps {
		next = max(16*s.directTaps, fewTaps)
	}
	if next == s.directTaps || !s.NoiseMatters(readings, l, s.costWith(l.Step, next)) {
		return false
	}
	s.directTaps = next
	return true
}
