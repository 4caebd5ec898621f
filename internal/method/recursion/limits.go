package recursion

import (
	"context"
	"math"
	"slices"

	"github.com/goruin/ruin/internal/accuracy"
	"github.com/goruin/ruin/internal/method"
	"github.com/goruin/ruin/internal/method/lattice"
	"github.com/goruin/ruin/internal/numeric/refine"
	"github.com/goruin/ruin/internal/risk"
)

// Under heavy tails, regimes or returns that can be negative, no Chernoff bound says which surplus is safe or when ruin is over.
// The solver then cuts the surplus at a ceiling and stops after some periods. This file finds both by trial, on the first lattice.

// limits are where a solver cuts the recursion short by trial.
type limits struct {
	ceiling      float64 // of the surplus; +Inf if Chernoff's bounds limit it
	triesPeriods bool
	periods      float64 // after which a pass stops, if triesPeriods is set
}

// A trial is the outcome of the search for limits.
type trial struct {
	values, omitted [][]float64 // by horizon and capital: the readings, and what the limits left out of them
	sufficed        bool        // whether that was negligible
}

// Under interest Chernoff's bounds overstate how long ruin takes, so from this many periods on a trial is worth its cost.
const tryPeriodsFrom = 40

// setFirstLimits decides which limits need a trial, and sets the first to be tried.
func (s *solver) setFirstLimits() {
	const firstClaims = 12 // scales of room above the highest start
	s.ceiling = math.Inf(1)
	switch endless := risk.Endless(s.MaxHorizon()); {
	case s.pay != nil:
		s.ceiling, s.triesPeriods = farthestSurplus(s.Problem), true
	case s.Regimes != nil, endless && math.IsInf(s.Bounds.SafeAbove(math.Inf(1), -1), 1), !endless && (lattice.Heavy(s.Claims) || s.Bounds.IsEmpty()) && !s.Bounds.LimitsRise():
		s.ceiling, s.triesPeriods = 0, !s.InPeriod && (endless || s.Regimes != nil)
		for _, p := range s.Periods {
			s.ceiling = max(s.ceiling, min(s.MaxCapital(), s.Ceiling())+usualIncome(p)+(1-p.Terms.Payout)*firstClaims*s.Scale)
		}
	case s.HasInterest() && !s.InPeriod && s.periodsNeeded() > tryPeriodsFrom:
		// A pass that stops early keeps every surplus that is ever at risk. That must not be far more than the horizon needs.
		const typicalSteps, longer = 32, 1.5 // to the scale; and the factor that the shorter run makes up for
		step := s.Scale / typicalSteps
		length, fixed := lattice.Points(s.safeAbove(), step), s.schedule(step)
		s.triesPeriods = length < math.Inf(1) && (len(fixed.blocks) == 0 || length <= longer*fixed.longest)
	}
	// High interest settles ruin in a dozen periods. Regimes try more, since a pass that reaches its horizon has the better upper bound.
	firstPeriods := 12
	if s.Regimes != nil {
		firstPeriods = 64 + len(s.Periods)
	}
	s.periods = min(s.periodsNeeded(), float64(firstPeriods))
}

// usualIncome returns what a table must hold on top of the surplus, before the claims of a period are paid.
// A period with a payout is taken in one step, and needs no such room.
func usualIncome(p *risk.Periodic) float64 {
	if p.Terms.Payout > 0 {
		return 0
	}
	income := p.Premium.Next(p.Premium.Start()).Quantile(0.5)
	if p.Terms.Invested > 0 {
		income += p.Terms.Lift(p.Growth().Quantile(0.5))
	}
	return income
}

func (s *solver) hasLimits() bool { return s.triesPeriods || s.ceiling < math.Inf(1) }

func (s *solver) stopsEarly() bool { return s.triesPeriods && s.periods < s.MaxHorizon() }

// ceilingGrowth is the factor by which a trial raises the ceiling.
const ceilingGrowth = 1.6

// otherLattices is the factor by which finer lattices may leave out more than that of the trial.
const otherLattices = 2

// lostInRounding is a share of an exact answer that does not show in it.
const lostInRounding = 1e-13

// negligibleShare returns the share of an answer that the limits may leave out.
func (s *solver) negligibleShare(l lattice.Lattice) float64 {
	if l.Side == lattice.Exact {
		return lostInRounding
	}
	return max(s.Share, s.Accuracy.Aim()/20)
}

// findLimits raises the ceiling and the periods until what they leave out no longer matters, or more would cost too much.
// It returns the readings of the last trial.
func (s *solver) findLimits(ctx context.Context, l lattice.Lattice) (lattice.Readings, error) {
	finest, negligible := l.Step, s.negligibleShare(l)
	if l.Side != lattice.Exact {
		finest /= 1 << (refine.MinLevels - 1)
	}
	if s.pay == nil { // the cells that a table has past the ceiling are room too
		s.ceiling = max(s.ceiling-lattice.Points(0, l.Step)*l.Step, min(s.MaxCapital(), s.Ceiling()))
	}
	var history []ceilingTrial
	for before := math.Inf(1); ; {
		readings, above, after, err := s.try(ctx, l)
		if err != nil {
			return nil, err
		}
		// A table goes some cells past the ceiling, and on this lattice they are at their widest.
		// The finer ones must reach as far, or they would leave out more than was measured here.
		tried := s.limits
		tried.ceiling = lattice.Points(s.ceiling, l.Step) * l.Step
		if s.stopsEarly() && s.pay == nil {
			history = append(slices.DeleteFunc(history, func(t ceilingTrial) bool { return t.top == tried.ceiling }), ceilingTrial{tried.ceiling, readings, after})
			lowerByTrend(above, history)
		}
		worstAbove, worstAfter := s.worstShare(readings, above), s.worstShare(readings, after)
		if s.pay != nil { // its ceiling is all that the surplus can reach
			worstAbove = 0
		}
		higher := worstAbove > negligible || s.loosensBound(ctx, readings, l.Side, finest)
		next := s.limits
		if higher {
			next.ceiling = tried.ceiling * ceilingGrowth
		}
		next.periods = min(math.Ceil(s.periods*morePeriods(worstAfter, negligible)), s.periodsNeeded())
		left := worstAbove + worstAfter
		settled := next == s.limits
		if s.limits = next; settled || s.Cost(finest) > s.trialBudget(left, before) {
			s.limits, s.trial = tried, &trial{
				values:   method.Table(&s.Question, func(i, j int) float64 { return readings[j][i].Value }),
				omitted:  method.Table(&s.Question, func(i, j int) float64 { return otherLattices * (above[j][i] + after[j][i]) }),
				sufficed: max(worstAbove, worstAfter) <= negligible,
			}
			return readings, nil
		}
		before = left
	}
}

// A ceilingTrial is the readings under one ceiling, and what the last period left out of them.
type ceilingTrial struct {
	top      float64
	readings lattice.Readings
	after    [][]float64
}

// lowerByTrend improves on the estimate from holding the surplus at the ceiling, which for ultimate ruin is several times too high.
// What each higher ceiling adds to a reading falls about geometrically, so the last three trials give the sum of all that is to come.
// The first estimate would also show a rare, heavy tail that the trend hides, and so it is only lowered so far.
func lowerByTrend(above [][]float64, history []ceilingTrial) {
	const (
		slowest = 0.95 // ratio of two additions that still counts as a fall
		most    = 16   // factor by which an estimate is lowered
	)
	if len(history) < 3 {
		return
	}
	first, second, last := history[len(history)-3], history[len(history)-2], history[len(history)-1]
	for j, column := range above {
		for i, held := range column {
			added := math.Abs(last.readings[j][i].Value-second.readings[j][i].Value) + last.after[j][i]
			before := second.readings[j][i].Value - first.readings[j][i].Value - first.after[j][i]
			if ratio := added / before; 0 < ratio && ratio < slowest {
				column[i] = min(held, max(added*ratio/(1-ratio), held/most))
			}
		}
	}
}

// try returns the readings under the present limits, with what the ceiling and the last period each leave out of them.
func (s *solver) try(ctx context.Context, l lattice.Lattice) (readings lattice.Readings, above, after [][]float64, err error) {
	p, err := s.newPass(ctx, l)
	if err != nil {
		return nil, nil, nil, err
	}
	if readings, err = p.run(ctx, dropped, s.progress); err != nil {
		return nil, nil, nil, err
	}
	if above, err = p.aboveCeiling(ctx, readings); err != nil {
		return nil, nil, nil, err
	}
	after, err = p.afterStop(ctx)
	return readings, above, after, err
}

// trialBudget returns what the lattices after one more trial may cost, given the share left out by the last two.
func (s *solver) trialBudget(left, before float64) float64 {
	const slowly = 0.7 // as when ruin falls by a power below 1, which no ceiling within reach would settle
	if left > slowly*before && s.ceiling < math.Inf(1) {
		return accuracy.Affordable / 5
	}
	return s.Accuracy.Budget(2*otherLattices*left) / 2 // half of the error, and of the work, is kept for the lattices
}

// loosensBound reports whether the ceiling shows in the upper bounds, and a higher one would cheaply mend that.
func (s *solver) loosensBound(ctx context.Context, readings lattice.Readings, side lattice.Side, finest float64) bool {
	const mends = 0.5 // of the bound at this ceiling
	shows := 0.01     // of the least answer, beside the width of a bracket
	if side == lattice.Exact {
		shows = lostInRounding
	}
	if !s.stopsEarly() || s.pay != nil || !s.Accuracy.WantsBounds() || s.Cost(finest) > accuracy.Affordable/20 {
		return false
	}
	column, now := readings[len(readings)-1], s.boundAbove(ctx, s.ceiling)
	return s.Accuracy.Relative(column[len(column)-1].Value, now) > shows && s.boundAbove(ctx, ceilingGrowth*ceilingGrowth*s.ceiling) < mends*now
}

// morePeriods returns the factor that would take a share which falls geometrically down to the wanted one, within limits.
func morePeriods(share, wanted float64) float64 {
	const margin, most = 1.15, ceilingGrowth * ceilingGrowth // a walk with no drift takes that much longer to reach the next ceiling
	switch {
	case share <= wanted:
		return 1
	case share >= 1:
		return most
	}
	return min(margin*math.Log(wanted)/math.Log(share), most)
}

// worstShare returns the largest share of a reading that is left out, beyond a few times its own noise.
func (s *solver) worstShare(readings lattice.Readings, omitted [][]float64) float64 {
	worst := 0.0
	for j, column := range readings {
		for i, r := range column {
			worst = max(worst, s.Accuracy.Relative(r.Value, omitted[j][i]-4*r.Irreducible()))
		}
	}
	return worst
}

// wasBlind reports whether the trial read some probability as 1 that is less. No limit could then show in that reading.
func (t *trial) wasBlind(readings lattice.Readings) bool {
	for j, column := range readings {
		for i, r := range column {
			if t.values[j][i] >= 1 && r.Value < 1-r.Irreducible()-lostInRounding {
				return true
			}
		}
	}
	return false
}

// omittedFrom returns what the limits leave out of each reading. Where that is above the trial's, it is taken to grow in proportion.
func (t *trial) omittedFrom(readings lattice.Readings) [][]float64 {
	omitted := make([][]float64, len(readings))
	for j, column := range readings {
		omitted[j] = slices.Clone(t.omitted[j])
		for i, r := range column {
			if amount := omitted[j][i]; amount > 0 {
				omitted[j][i] = max(amount, r.Value*(amount/(t.values[j][i]+amount)))
			}
		}
	}
	return omitted
}

// aboveCeiling returns what the surplus could still do to each reading once it has passed the ceiling.
// Holding it there overstates ruin up to the stop, and by then for about as long as it would take to get clear.
func (p *pass) aboveCeiling(ctx context.Context, readings lattice.Readings) ([][]float64, error) {
	switch {
	case math.IsInf(p.ceiling, 1):
		return method.Blank[float64](&p.Question), nil
	case p.pay != nil:
		return method.Table(&p.Question, func(i, j int) float64 {
			return 2 * negligibleRate * p.periods * (readings[j][i].Value + p.ceiling/p.pay.unit)
		}), nil
	}
	if p.InPeriod { // no more is lost in one period than by its end
		byThen := *p
		byThen.solver = p.cumulative(p.Horizons)
		least, err := byThen.run(ctx, dropped, new(method.Progress))
		if err != nil {
			return nil, err
		}
		return byThen.aboveCeiling(ctx, least)
	}
	most, err := p.run(ctx, held, new(method.Progress))
	if err != nil {
		return nil, err
	}
	proven, afterwards := 1.0, 0.0
	if p.stopsEarly() {
		proven, afterwards = p.boundAbove(ctx, p.ceiling), p.oneLargeClaim()
	}
	return method.Table(&p.Question, func(i, j int) float64 {
		return min(max(most[j][i].Value-readings[j][i].Value, 0)+afterwards, proven)
	}), nil
}

// oneLargeClaim returns Embrechts and Veraverbeke's estimate of ultimate ruin from the ceiling under a heavy tail:
// the stop-loss premium over the profit. Interest ends that wait far sooner, so it then returns 0.
func (s *solver) oneLargeClaim() (worst float64) {
	if s.Features.Has(risk.Interest|risk.Dividends) || !slices.ContainsFunc(s.Periods, func(p *risk.Periodic) bool { return lattice.Heavy(p.Claims) }) {
		return 0
	}
	regimes := s.Regimes
	if regimes == nil {
		regimes = &risk.Regimes{States: s.Periods, P: [][]float64{{1}}, First: []float64{1}}
	}
	for _, class := range regimes.Closed() {
		profit := regimes.Mean(class, func(p *risk.Periodic) float64 {
			least, _ := p.Premium.Means()
			return least - p.Claims.Law.Mean()
		})
		excess := regimes.Mean(class, func(p *risk.Periodic) float64 { return p.Claims.Law.StopLoss(s.ceiling + p.Claims.Law.Mean()) })
		if profit > 0 {
			worst = max(worst, excess/profit)
		}
	}
	return worst
}

// afterStop bounds what the periods after the stop add to each reading, but for a surplus that has passed the ceiling.
func (p *pass) afterStop(ctx context.Context) ([][]float64, error) {
	if !p.stopsEarly() {
		return method.Blank[float64](&p.Question), nil
	}
	// The chance of being alive rises with the surplus, and that of passing the ceiling too. So no rounding bounds it
	// for the true model, but it holds for the lattice's own, whose ruin is then a bound.
	still, err := p.run(ctx, later, new(method.Progress))
	if err != nil {
		return nil, err
	}
	return method.Table(&p.Question, func(i, j int) float64 {
		if p.Horizons[j] <= p.periods {
			return 0
		}
		return (still[j][i].Value + still[j][i].Noise) * p.pay.toCome(p.periods)
	}), nil
}
