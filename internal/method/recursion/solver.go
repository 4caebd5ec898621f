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
)

// A solver runs the recursion backwards in time. After n periods its table is the chance of ruin within n periods
// from every surplus and state, so one pass answers for all capitals and horizons.
//
// It leaves out the states and periods that cannot matter, judged first by a guess at the answers and then by the answers themselves.
// Chernoff's bounds say which those are or, where there are none, a trial does.
type solver struct {
	*lattice.Problem
	pay      *dividends // nil for ruin
	progress *method.Progress
	costs    []periodCost // by regime
	visits   visits
	atRisk   []bool // by regime, whether ruin can still come; nil if it can in all
	ultimate *ultimateBound

	mostPremium, mostRate, leastClaim float64 // of a single regime

	logOmitted []float64        // by horizon, the logarithm of the chance that Chernoff's bounds may leave out; ascending
	last       lattice.Readings // of the last Solve
	directTaps float64          // see newLawStage
	tiltRate   float64          // for each unit of money, by which an FFT lifts the tail of the table

	limits
	trial *trial // nil until the limits have been tried

	// premiumShift, if set, gives the premium in points for each period, counted from 1.
	premiumShift func(period float64) int
}

func newSolver(p *lattice.Problem, pay *dividends, report *method.Progress) *solver {
	s := &solver{
		Problem: p, pay: pay, progress: report, visits: newVisits([][]float64{{1}}, []float64{1}),
		mostPremium: p.Premium.Max(), mostRate: p.Interest.Max(), leastClaim: p.Claims.Min(), tiltRate: p.Bounds.Coefficient,
		ultimate: new(ultimateBound),
	}
	if r := p.Regimes; r != nil {
		if s.visits = newVisits(r.P, r.First); p.Accounts == nil {
			s.atRisk = r.AtRisk()
		}
	}
	for _, period := range p.Periods {
		s.costs = append(s.costs, newPeriodCost(p, period))
	}
	s.guessOmitted()
	s.setFirstLimits()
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
	for {
		tried := s.trial != nil
		readings, err := s.read(ctx, l)
		if err != nil {
			return nil, err
		}
		if s.tighten(readings, l.Step) || s.reduceNoise(readings, l) {
			if !tried { // the limits were judged by readings that have proved too rough
				s.trial = nil
			}
			continue
		}
		if s.last = readings; l.Side == lattice.Middle {
			s.logOmitted = s.omitting(s.Share / 10)
		}
		if s.trial == nil {
			return readings, nil
		}
		// A small answer can be far smaller than it seemed on the lattice of the trial.
		const farMore = 20
		omitted := s.trial.omittedFrom(readings)
		if tried && (s.trial.sufficed && s.worstShare(readings, omitted) > farMore*s.negligibleShare(l) || s.trial.wasBlind(readings)) {
			s.trial = nil
			continue
		}
		addOmitted(readings, omitted)
		if l.Side == lattice.Exact {
			s.addUnproven(ctx, readings)
		}
		return readings, nil
	}
}

// read runs the recursion once, or as often as it takes to find its limits.
func (s *solver) read(ctx context.Context, l lattice.Lattice) (lattice.Readings, error) {
	if s.trial == nil && s.hasLimits() {
		return s.findLimits(ctx, l)
	}
	p, err := s.newPass(ctx, l)
	if err != nil {
		return nil, err
	}
	return p.run(ctx, dropped, s.progress)
}

func addOmitted(readings lattice.Readings, omitted [][]float64) {
	for j, column := range readings {
		for i := range column {
			column[i].Omitted += omitted[j][i]
		}
	}
}

func (s *solver) Bound(ctx context.Context, l lattice.Lattice) (lattice.Readings, error) {
	if s.InPeriod {
		return s.boundDifferences(ctx, l)
	}
	upper := l.Side == lattice.Above
	if s.pay != nil { // rounding in the insurer's favour raises dividends
		l = l.On(l.Side.Opposite())
	}
	readings, err := s.bound(ctx, l, upper)
	if err != nil || !upper {
		return readings, err
	}
	// Rounding up, and the errors of a total, leave a heavier tail than the tilt was chosen for. Noise then grows with each period.
	// Each retry keeps 60% of the tilt, so that three of them reach a fifth of it, below which the tilt would gain little.
	const kept, least = 0.6, 0.25
	for flatter := *s; flatter.tiltRate > least*s.tiltRate && flatter.tooNoisy(readings); {
		flatter.tiltRate *= kept
		again, err := flatter.bound(ctx, l, upper)
		if err != nil {
			return nil, err
		}
		keepLower(readings, again)
	}
	if s.addUnproven(ctx, readings); s.Regimes == nil {
		s.LimitByChernoff(readings)
	}
	return readings, nil
}

// bound runs the recursion on one side. An upper bound also allows for what the limits leave out.
func (s *solver) bound(ctx context.Context, l lattice.Lattice, upper bool) (lattice.Readings, error) {
	const unseen = 1e-5 // a share of an answer that does not show in the width of its bracket
	shorter := *s
	shorter.logOmitted = s.omitting(unseen)
	p, err := shorter.newPass(ctx, l)
	if err != nil {
		return nil, err
	}
	what := dropped
	if upper && s.pay == nil && !s.stopsEarly() && s.ceiling < math.Inf(1) {
		what = held
	}
	readings, err := p.run(ctx, what, new(method.Progress))
	if err != nil || !upper {
		return readings, err
	}
	after, err := p.afterStop(ctx)
	if err != nil {
		return nil, err
	}
	addOmitted(readings, after)
	return readings, nil
}

// tooNoisy reports whether noise widens some bound by more than a trifle.
func (s *solver) tooNoisy(readings lattice.Readings) bool {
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
	other.InPeriod, other.last = false, nil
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
	before, err := s.cumulative(earlier).Bound(ctx, l.On(l.Side.Opposite()))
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

// omitting returns logOmitted, raised where the last readings show that it can be, to the given share of each.
func (s *solver) omitting(share float64) []float64 {
	raised, least := slices.Clone(s.logOmitted), math.Inf(1)
	for j, column := range slices.Backward(s.last) {
		for _, r := range column {
			least = min(least, max(r.Value-r.Noise, s.Accuracy.Floor()))
		}
		raised[j] = max(raised[j], numeric.Log(share*least))
	}
	return raised
}

// reduceNoise keeps more out of the FFT if its noise matters, and reports whether another pass is due.
func (s *solver) reduceNoise(readings lattice.Readings, l lattice.Lattice) bool {
	const fewTaps, manyTaps = 512, 8192 // where no tilt levels the table, these are tried before all of them
	next := math.Inf(1)
	if s.tiltRate == 0 && s.directTaps < manyTaps {
		next = max(16*s.directTaps, fewTaps)
	}
	if next == s.directTaps || !s.NoiseMatters(readings, l, s.costWith(l.Step, next)) {
		return false
	}
	s.directTaps = next
	return true
}
