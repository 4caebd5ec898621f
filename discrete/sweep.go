package discrete

import (
	"context"
	"math"
	"slices"

	"github.com/goruin/ruin/internal/numeric"
	"github.com/goruin/ruin/internal/risk"
)

// A sweep runs the recursion backwards in time. After n periods its field is the chance of ruin within n periods
// from every surplus and state, so one pass answers for all capitals and horizons.
//
// It leaves out the states and periods that cannot matter, judged first by a guess at the answers and then by the answers themselves.
type sweep struct {
	*question
	bounds *envelope
	tariff tariff
	scale  float64
	share  float64 // of each answer, what may be left out

	mostPremium, mostRate, leastClaim float64

	logSlack   []float64 // by horizon, the logarithm of the chance that is left out; ascending
	directTaps float64   // see newLawStage
	lastWatch  watch

	// Where no bound limits the surplus, it is cut at a ceiling that is found by trial. The gaps are what that can cost.
	ceiling float64
	gaps    [][]float64
	gains   []float64 // by capital, what the last doubling of the ceiling added to ultimate ruin

	// premiumShift, if set, gives the premium in points for each period, counted from 1.
	premiumShift func(period float64) int
}

func newSweep(q *question, bounds *envelope, scale, share float64) *sweep {
	s := &sweep{
		question: q, bounds: bounds, tariff: newTariff(q.Periodic), scale: scale, share: share,
		mostPremium: q.Premium.Max(), mostRate: q.Interest.Max(), leastClaim: q.Claims.Min(),
		lastWatch: watch{periods: 4 * watchFrom}, ceiling: math.Inf(1),
	}
	if s.needsCeiling() {
		s.ceiling = 2*(q.mostCapital+q.Premium.Min()) + 32*scale
	}
	s.guessSlack()
	return s
}

func (s *sweep) name() string { return "recursion" }

// guessSlack sets the slack from a guess at the smallest answer for each horizon.
func (s *sweep) guessSlack() {
	surplus, guess := s.mostCapital+s.Premium.Min(), 0.0
	if heavy(s.Claims) {
		guess = -4 * math.Log1p(surplus/s.scale)
	}
	for _, horizon := range s.horizons {
		smallest := max(min(s.bounds.logBound(surplus, horizon), guess)-math.Log(1e4), math.Log(s.floor))
		s.logSlack = append(s.logSlack, max(smallest+math.Log(s.share), leastLogSlack))
	}
}

func (s *sweep) solve(ctx context.Context, l lattice) ([][]reading, error) {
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
		s.lastWatch = seen
		if !s.tighten(readings, l.step) && !s.quieten(readings, l) {
			s.addGaps(readings)
			if l.side == exact {
				s.addCaution(ctx, readings)
			}
			return readings, nil
		}
	}
}

func (s *sweep) bound(ctx context.Context, l lattice) ([][]reading, error) {
	if s.inPeriod {
		return s.boundDifferences(ctx, l)
	}
	capped := l.side == above && s.ceiling < math.Inf(1)
	readings, _, err := s.pass(ctx, l, capped && !risk.Endless(s.last()), nil)
	if err == nil && l.side == above {
		s.addCaution(ctx, readings)
		s.limitByChernoff(readings, s.bounds)
	}
	return readings, err
}

// limitByChernoff lowers upper bounds that rounding against the insurer has made worse than the envelope's.
func (q *question) limitByChernoff(readings [][]reading, bounds *envelope) {
	leastPremium := q.Premium.Min()
	for j, column := range readings {
		periods := q.horizons[j]
		if risk.Endless(periods) {
			periods = math.Inf(1)
		}
		for i := range column {
			if bound := math.Exp(bounds.logBound(q.capitals[i]+leastPremium, periods)); bound < column[i].most() {
				column[i] = reading{value: bound, rounding: 1e-12 * bound}
			}
		}
	}
}

// cumulative returns the sweep for ruin by the given horizons, leaving out no more than this one.
func (s *sweep) cumulative(horizons []float64) *sweep {
	other := *s
	other.question, other.logSlack = s.over(horizons), nil
	other.inPeriod = false
	for _, horizon := range horizons {
		other.logSlack = append(other.logSlack, s.slackFrom(horizon))
	}
	return &other
}

// boundDifferences bounds ruin in a period by one bound on ruin by then, less the other bound on ruin before.
func (s *sweep) boundDifferences(ctx context.Context, l lattice) ([][]reading, error) {
	now, err := s.cumulative(s.horizons).bound(ctx, l)
	if err != nil {
		return nil, err
	}
	var earlier []float64
	for _, horizon := range s.horizons {
		if horizon > 1 {
			earlier = append(earlier, horizon-1)
		}
	}
	if len(earlier) == 0 {
		return now, nil
	}
	before, err := s.cumulative(earlier).bound(ctx, l.on(below+above-l.side))
	if err != nil {
		return nil, err
	}
	for j, column := range now[len(now)-len(before):] {
		for i := range column {
			if l.side == below {
				column[i].value -= before[j][i].most()
			} else {
				column[i].value -= max(before[j][i].least(), 0)
			}
		}
	}
	return now, nil
}

// tighten leaves out less wherever the loss has proved to matter, and reports whether another pass is due.
func (s *sweep) tighten(readings [][]reading, step float64) bool {
	previous := slices.Clone(s.logSlack)
	for j := len(readings) - 1; j >= 0; j-- {
		for _, r := range readings[j] {
			if s.relative(r.value, min(r.loss, math.Exp(previous[j]))) <= 10*s.share {
				continue
			}
			wanted := numeric.Log(max(r.value, s.floor) * s.share / 10)
			if r.value == 0 { // the capital itself was cut off, so its size is unknown
				wanted = max(wanted, 2*previous[j]-50)
			}
			s.logSlack[j] = max(min(s.logSlack[j], wanted), leastLogSlack)
		}
		if j > 0 {
			s.logSlack[j-1] = min(s.logSlack[j-1], s.logSlack[j])
		}
	}
	if s.cost(step) > maxWork/4 {
		s.logSlack = previous
	}
	return !slices.Equal(s.logSlack, previous)
}

// quieten keeps more out of the FFT if its noise matters, and reports whether another pass is due.
func (s *sweep) quieten(readings [][]reading, l lattice) bool {
	next := math.Inf(1)
	if heavy(s.Claims) && s.directTaps < 8192 {
		next = max(16*s.directTaps, 512)
	}
	if next == s.directTaps || !s.worthQuietening(readings, l, s.costWith(l.step, next)) {
		return false
	}
	s.directTaps = next
	return true
}

// worthQuietening reports whether FFT noise is worth a pass of the given cost to remove.
func (q *question) worthQuietening(readings [][]reading, l lattice, cost float64) bool {
	worst := 0.0
	for _, column := range readings {
		for _, r := range column {
			worst = max(worst, q.relative(r.value, r.noise))
		}
	}
	switch {
	case l.side != exact:
		return worst > q.goal.Aim/10 && cost <= q.goal.Budget(10*worst)
	case worst > q.goal.Accept/2:
		return cost <= maxWork/4
	case q.goal.Aim < q.goal.Accept: // no tolerance was given, so exact should mean exact where that is cheap
		return worst > 1e-9 && cost <= affordable
	}
	return false
}
