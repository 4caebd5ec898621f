package recursion

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/goruin/ruin/internal/accuracy"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/kernel/conv"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/method"
	"github.com/goruin/ruin/internal/method/bound"
	"github.com/goruin/ruin/internal/method/lattice"
	"github.com/goruin/ruin/internal/numeric/refine"
	"github.com/goruin/ruin/internal/risk"
)

// This file is the recursion for a model in which a chain picks each period's laws, and the surplus may have a barrier b:
//
//	ψₙ₊₁(u, s) = P(U < 0) + Σ P[s][t] E[ψₙ(min(U, b), t); U ≥ 0],  where U = u(1 + I) + X − Y under the laws of state s.
//
// Returns can be negative, so no exponential bound need say which surplus is safe or when ruin is over.
// Both are found by trial on the first lattice.

const regimesSupport = supports&^risk.TimeOfRuin | interest | risk.Switching | risk.NegativeReturn | risk.Dividends

// Regimes is the method for plans, regimes, returns that can be negative, and dividend barriers.
var Regimes = method.New("the recursion over regimes", regimesSupport, func(ctx context.Context, q risk.Question) (risk.Answers, error) {
	if q.Regimes == nil {
		return nil, method.ErrPass
	}
	return solveRegimes(ctx, q, nil)
})

// solveRegimes finds ruin or, if pay is set, the worth of the dividends. It is exact where all the amounts share a lattice.
func solveRegimes(ctx context.Context, q risk.Question, pay *payout) (risk.Answers, error) {
	if slices.ContainsFunc(q.Regimes.States, func(p *risk.Periodic) bool { return p.Growth().HasCompound() }) {
		return nil, fault.Unsupportedf("no recursion covers interest that is a total of claims; simulate the model")
	}
	report := &method.Progress{Report: q.Progress}
	span := q.Regimes.Span(q.Ceiling())
	if pay != nil { // unlike ruin, the first dividend depends on where in a cell the capital lies
		span = law.JoinSpans(span, law.CommonSpan(q.Capitals...))
	}
	if 0 < span && span < math.Inf(1) {
		answers, err := lattice.SolveExactly(ctx, q, false, func(p *lattice.Problem) (lattice.Solver, float64) { return newRegimeSolver(p, pay, report), span })
		if !fault.Declined(err) {
			return answers, err
		}
	}
	return lattice.SolveRefined(ctx, q, func(p *lattice.Problem) lattice.Bounder { return newRegimeSolver(p, pay, report) })
}

// A regimeSolver is the lattice.Bounder of this method.
type regimeSolver struct {
	*lattice.Problem
	pay      *payout // nil for ruin
	progress *method.Progress
	visits   visits
	atRisk   []bool                               // by state
	growths  []growthShape                        // by state
	ultimate func() func(surplus float64) float64 // bounds ultimate ruin; made on first use

	ceiling float64     // of the surplus
	periods float64     // after which a pass stops, if the horizon is later
	direct  bool        // no FFT: slow, but without noise
	omitted [][]float64 // by horizon and capital, what the ceiling and the stop leave out
}

func newRegimeSolver(p *lattice.Problem, pay *payout, report *method.Progress) *regimeSolver {
	const firstPeriods, firstClaims = 64, 12 // to try: beyond the first round of the states, and as room above the highest start
	s := &regimeSolver{Problem: p, pay: pay, progress: report, visits: newVisits(p.Regimes), atRisk: p.Regimes.AtRisk()}
	s.ultimate = sync.OnceValue(func() func(float64) float64 { return bound.Ultimate(p.Model) })
	s.periods = min(p.MaxHorizon(), float64(firstPeriods+len(p.Periods)))
	for _, period := range p.Periods {
		s.growths = append(s.growths, newGrowthShape(period))
		s.ceiling = max(s.ceiling, min(p.MaxCapital(), p.Ceiling())+period.Premium.Law.Quantile(0.5)+firstClaims*p.Scale)
	}
	if pay != nil {
		s.ceiling = farthestSurplus(p)
	}
	return s
}

func (s *regimeSolver) Name() string { return name }

// Cost counts nanoseconds for each point or product of a stage, as costModel does.
func (s *regimeSolver) Cost(step float64) float64 {
	length := lattice.Points(s.ceiling, step)
	if !(length <= lattice.MaxPoints && length*float64(len(s.Periods)) <= maxValues/4 && s.periods <= lattice.MaxPeriods) {
		return math.Inf(1)
	}
	cost := 0.0
	for state, uses := range s.visits.count(s.stops()) {
		if uses == 0 {
			continue
		}
		const setUp = 10 // periods' worth of work, for a state's tables and its interest
		p := s.Periods[state]
		each := 200 + length*(2+0.3*float64(s.visits.successors(state))) + s.growths[state].cost(length, step/s.Scale, s.direct)
		for _, a := range []risk.Amounts{p.Claims, p.Premium} {
			if !a.Law.Constant() {
				each, cost = each+conv.Cost(int(length), int(length), s.direct), cost+a.Law.DiscretizeCost(step, length)
			}
		}
		cost += (uses + setUp) * each
	}
	return cost
}

// stops returns the number of periods that a pass takes for each horizon.
func (s *regimeSolver) stops() []int {
	stops := make([]int, len(s.Horizons))
	for j, horizon := range s.Horizons {
		stops[j] = int(min(horizon, s.periods))
	}
	return stops
}

func (s *regimeSolver) Solve(ctx context.Context, l lattice.Lattice) (lattice.Readings, error) {
	for {
		readings, err := s.solve(ctx, l)
		if err != nil || s.direct {
			return readings, err
		}
		if s.direct = true; !s.NoiseMatters(readings, l, s.Cost(l.Step)) {
			s.direct = false
			return readings, nil
		}
	}
}

func (s *regimeSolver) solve(ctx context.Context, l lattice.Lattice) (readings lattice.Readings, err error) {
	if s.omitted == nil || l.Side == lattice.Exact {
		readings, err = s.findLimits(ctx, l)
	} else {
		readings, err = s.newPass(l).run(ctx, dropped)
	}
	for j, column := range readings {
		for i := range column {
			column[i].Omitted = s.omitted[j][i]
		}
	}
	if err == nil && l.Side == lattice.Exact {
		s.addUnproven(readings)
	}
	return readings, err
}

// ceilingGrowth is the factor by which a trial raises the ceiling.
const ceilingGrowth = 1.6

// findLimits raises the ceiling and the periods until what they leave out no longer matters, or more would cost too much.
func (s *regimeSolver) findLimits(ctx context.Context, l lattice.Lattice) (lattice.Readings, error) {
	finest, slight := l.Step, max(s.Share, s.Accuracy.Aim()/20)
	if l.Side != lattice.Exact {
		finest /= 1 << (refine.MinLevels - 1)
	} else {
		slight = 1e-13 // which is lost in rounding
	}
	for before := math.Inf(1); ; {
		pass := s.newPass(l)
		readings, err := pass.run(ctx, dropped)
		if err != nil {
			return nil, err
		}
		above, err := pass.aboveCeiling(ctx, readings)
		if err != nil {
			return nil, err
		}
		later, err := pass.afterStop(ctx)
		if err != nil {
			return nil, err
		}
		const otherLattices = 2 // may leave out this much more
		s.omitted = method.Table(&s.Question, func(i, j int) float64 { return otherLattices * (above[j][i] + later[j][i]) })
		ceiling, periods, worstAbove, worstLater := s.ceiling, s.periods, s.worst(readings, above), s.worst(readings, later)
		if s.pay != nil { // its ceiling is all that the surplus can reach
			worstAbove = 0
		}
		if worstAbove > slight || s.loosensBound(readings, finest) {
			s.ceiling *= ceilingGrowth
		}
		s.periods = min(math.Ceil(periods*morePeriods(worstLater, slight)), s.MaxHorizon())
		left := worstAbove + worstLater
		if s.ceiling == ceiling && s.periods == periods || s.Cost(finest) > s.trialBudget(left, before) {
			s.ceiling, s.periods = ceiling, periods
			return readings, nil
		}
		before = left
	}
}

// trialBudget returns what the lattices after one more trial may cost, given the share left out by the last two.
func (s *regimeSolver) trialBudget(left, before float64) float64 {
	const slowly = 0.7 // as when ruin falls by a power below 1, which no ceiling within reach would settle
	if left > slowly*before {
		return accuracy.Affordable / 5
	}
	return min(s.Accuracy.Budget(left)/2, accuracy.Affordable)
}

// loosensBound reports whether the ceiling shows in the upper bounds, and a higher one would cheaply mend that.
func (s *regimeSolver) loosensBound(readings lattice.Readings, finest float64) bool {
	const shows, mends = 0.01, 0.5
	if !s.stopsEarly() || s.pay != nil || !s.Accuracy.WantsBounds() || s.Cost(finest) > accuracy.Affordable/20 {
		return false
	}
	column, now := readings[len(readings)-1], s.boundAbove(s.ceiling)
	return s.Accuracy.Relative(column[len(column)-1].Value, now) > shows && s.boundAbove(ceilingGrowth*ceilingGrowth*s.ceiling) < mends*now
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

// worst returns the largest share of a reading that is left out, beyond its own noise.
func (s *regimeSolver) worst(readings lattice.Readings, omitted [][]float64) float64 {
	worst := 0.0
	for j, column := range readings {
		for i, r := range column {
			worst = max(worst, s.Accuracy.Relative(r.Value, omitted[j][i]-4*r.Irreducible()))
		}
	}
	return worst
}

func (s *regimeSolver) Bound(ctx context.Context, l lattice.Lattice) (lattice.Readings, error) {
	upper := l.Side == lattice.Above
	if s.pay != nil { // rounding in the insurer's favour raises dividends
		l = l.On(lattice.Below + lattice.Above - l.Side)
	}
	pass, beyond := s.newPass(l), dropped
	if upper && s.pay == nil && !s.stopsEarly() {
		beyond = held
	}
	readings, err := pass.run(ctx, beyond)
	if err != nil || !upper || !s.stopsEarly() {
		return readings, err
	}
	later, err := pass.afterStop(ctx)
	if err != nil {
		return nil, err
	}
	for j, column := range readings {
		for i := range column {
			column[i].Omitted = later[j][i]
		}
	}
	s.addUnproven(readings)
	return readings, nil
}

func (s *regimeSolver) stopsEarly() bool { return s.periods < s.MaxHorizon() }

// addUnproven makes the upper bounds of a pass that stops early allow for ruin from above the ceiling.
func (s *regimeSolver) addUnproven(readings lattice.Readings) {
	if !s.stopsEarly() || s.pay != nil {
		return
	}
	unproven := s.boundAbove(s.ceiling)
	for _, column := range readings {
		for i := range column {
			column[i].Unproven = unproven
		}
	}
}

// boundAbove bounds ultimate ruin from a surplus that passes a ceiling in the course of a period.
// It still has that period's claim to meet and, if its premium took it there, perhaps its return.
func (s *regimeSolver) boundAbove(ceiling float64) float64 {
	ultimate, worst := s.ultimate(), 0.0
	for _, p := range s.Periods {
		least := 1.0
		for _, unlucky := range []float64{1e-3, 1e-6, 1e-10, 1e-16} {
			surplus := ceiling
			if p.PremiumEarnsInterest && p.Return != nil {
				surplus *= min(p.Return.Quantile(unlucky), 1)
			} else {
				unlucky = 0
			}
			for _, share := range []float64{0.05, 0.15, 0.4} { // that the claim may take
				least = min(least, unlucky+p.Claims.Law.Survival(share*surplus)+ultimate((1-share)*surplus))
			}
			if unlucky == 0 {
				break
			}
		}
		worst = max(worst, least)
	}
	return worst
}
