package recursion

import (
	"context"
	"math"

	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/method"
	"github.com/goruin/ruin/internal/method/lattice"
	"github.com/goruin/ruin/internal/numeric/refine"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/internal/risk/tilt"
	"github.com/goruin/ruin/markov"
)

// Under a heavy tail no exponential bound says which surplus is safe. The solver then cuts the surplus at a ceiling found by trial.

func (s *solver) needsCeiling() bool {
	if risk.Endless(s.MaxHorizon()) {
		return math.IsInf(s.Bounds.SafeAbove(math.Inf(1), -1), 1)
	}
	return lattice.Heavy(s.Claims) && !s.Bounds.LimitsRise()
}

// findCeiling doubles the ceiling until what it cuts off no longer matters, or the next would cost too much.
func (s *solver) findCeiling(ctx context.Context, l lattice.Lattice) error {
	finest := l.Step
	if l.Side != lattice.Exact {
		finest /= 1 << (refine.MinLevels - 1)
	}
	var lower lattice.Readings
	for {
		dropped, seen, err := s.cumulative(s.Horizons).pass(ctx, l, false, new(method.Progress))
		if err != nil {
			return err
		}
		if err := s.measureGaps(ctx, l, dropped, lower); err != nil {
			return err
		}
		worst := 0.0
		for j, column := range s.gaps {
			for i, gap := range column {
				worst = max(worst, s.Accuracy.Relative(dropped[j][i].Value, gap))
			}
		}
		if worst <= max(s.Share, s.Accuracy.Aim()/10) {
			return nil
		}
		lower, s.lastStop.periods = dropped, seen.periods // with no remainders, the next pass bounds later ruin anew
		if s.ceiling *= 2; s.Cost(finest) > s.Accuracy.Budget(worst)/2 {
			s.ceiling /= 2
			return nil
		}
	}
}

// measureGaps finds what the ceiling can cost. For a finite horizon, holding the surplus at the ceiling gives a proven limit.
// Held there for ever it is sure to be ruined, so for ultimate ruin the gain since the lower ceiling gives an estimate instead.
func (s *solver) measureGaps(ctx context.Context, l lattice.Lattice, dropped, lower lattice.Readings) error {
	if !risk.Endless(s.MaxHorizon()) {
		held, _, err := s.cumulative(s.Horizons).pass(ctx, l, true, new(method.Progress))
		if err == nil {
			s.gaps = method.Table(&s.Question, func(i, j int) float64 { return max(held[j][i].Value-dropped[j][i].Value, 0) })
		}
		return err
	}
	before := s.gains
	s.gains = make([]float64, len(s.Capitals))
	s.gaps = method.Table(&s.Question, func(i, _ int) float64 {
		if lower == nil {
			return 1
		}
		s.gains[i] = math.Abs(dropped[0][i].Value - lower[0][i].Value)
		// The gains fall about geometrically. The first has no ratio yet, and gets the slowest.
		// The sum of those to come is doubled, and is at least a share of the last in case one ratio was small by luck.
		const slowest, leastShare = 0.95, 0.1
		ratio := min(s.gains[i]/max(before[i], math.SmallestNonzeroFloat64), slowest)
		return s.gains[i] * (2*ratio/(1-ratio) + leastShare)
	})
	return nil
}

func (s *solver) addGaps(readings lattice.Readings) {
	for j, column := range s.gaps {
		for i, gap := range column {
			readings[j][i].Omitted += gap
		}
	}
}

// addUnproven makes the upper bounds on ultimate ruin allow for ruin from above the ceiling.
func (s *solver) addUnproven(ctx context.Context, readings lattice.Readings) {
	if risk.Endless(s.MaxHorizon()) && s.ceiling < math.Inf(1) {
		bound := s.boundAtCeiling(ctx)
		for i := range readings[0] {
			readings[0][i].Unproven = bound
		}
	}
}

// boundAtCeiling bounds ultimate ruin from the ceiling by what interest earns there. It is 1 without interest.
//
// By Chernoff's bound, the interest so far all but surely beats a steady rate r, less a fixed setback.
// A surplus x then grows by the factor 1 + r/2 each period unless a claim exceeds x r/2, so ruin needs one such claim.
func (s *solver) boundAtCeiling(ctx context.Context) float64 {
	const logUnlucky = -28 // 1e-12, the chance that interest falls short
	bound := 1.0
	if !s.HasInterest() || s.Claims.Law == nil {
		return bound
	}
	force := tilt.New(forceOfInterest(lattice.RoundedDown(ctx, s.Interest)))
	for theta := 4.0; theta < 1e5; theta *= 4 {
		perPeriod, spread := lattice.Growth(force, -theta)
		if rate := math.Expm1(-perPeriod / theta); rate > 1e-9 {
			// The last period's claim meets a surplus that has not yet had its interest in full, hence the second factor.
			surplus := s.ceiling * math.Exp((logUnlucky-spread)/theta) / (1 + rate)
			bound = min(bound, math.Exp(logUnlucky)+largeClaims(s.Claims.Law, surplus*rate/2, rate/2))
		}
	}
	return bound
}

// forceOfInterest returns log(1 + I) for a chain or a finite law of rates I.
func forceOfInterest(rates risk.Amounts) risk.Amounts {
	var values, probs []float64
	if rates.Chain != nil {
		for _, rate := range rates.Chain.Values {
			values = append(values, math.Log1p(rate))
		}
		return risk.Amounts{Chain: &markov.Chain{Values: values, P: rates.Chain.P, Start: rates.Chain.Start}}
	}
	for _, rate := range rates.Law.Atoms {
		values, probs = append(values, math.Log1p(rate.Value)), append(probs, rate.Prob)
	}
	return risk.Amounts{Law: law.Table(values, probs)}
}

// largeClaims bounds Σ P(claim > size (1 + growth)^k) over k ≥ 0. Each stride of terms is bounded by its first,
// and those after the last stride by an integral, which the stop-loss premium bounds in turn.
func largeClaims(claims *law.Law, size, growth float64) float64 {
	const logStride, strides = 0.2, 200 // so the claims looked at span a factor of e^40
	stride := math.Ceil(logStride / math.Log1p(growth))
	sum := 0.0
	for range strides {
		term := stride * claims.Survival(size)
		if !(sum+term < 1) {
			return 1
		}
		if rest := term/stride + claims.StopLoss(size)/(size*math.Log1p(growth)); rest <= sum/100 {
			return sum + rest
		}
		sum, size = sum+term, size*math.Pow(1+growth, stride)
	}
	return 1
}
