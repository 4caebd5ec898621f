package discrete

import (
	"context"
	"math"

	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/numeric/refine"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/internal/risk/tilt"
	"github.com/goruin/ruin/markov"
)

// Under a heavy tail no exponential bound says which surplus is safe. The sweep then cuts the surplus at a ceiling found by trial.

func (s *sweep) needsCeiling() bool {
	if risk.Endless(s.last()) {
		return math.IsInf(s.bounds.safeAbove(math.Inf(1), -1), 1)
	}
	return heavy(s.Claims) && len(s.bounds.rises) == 0
}

// findCeiling doubles the ceiling until what it cuts off no longer matters, or the next would cost too much.
func (s *sweep) findCeiling(ctx context.Context, l lattice) error {
	finest := l.step
	if l.side != exact {
		finest /= 1 << (refine.MinLevels - 1)
	}
	var lower [][]reading
	for {
		dropped, seen, err := s.cumulative(s.horizons).pass(ctx, l, false, nil)
		if err != nil {
			return err
		}
		if err := s.measureGaps(ctx, l, dropped, lower); err != nil {
			return err
		}
		worst := 0.0
		for j, column := range s.gaps {
			for i, gap := range column {
				worst = max(worst, s.relative(dropped[j][i].value, gap))
			}
		}
		if worst <= max(s.share, s.goal.Aim/10) {
			return nil
		}
		lower, s.lastWatch.periods = dropped, seen.periods // with no remainders, the next pass watches anew
		if s.ceiling *= 2; s.cost(finest) > s.goal.Budget(worst)/2 {
			s.ceiling /= 2
			return nil
		}
	}
}

// measureGaps finds what the ceiling can cost. For a finite horizon, holding the surplus at the ceiling gives a proven limit.
// Held there for ever it is sure to be ruined, so for ultimate ruin the gain since the lower ceiling gives an estimate instead.
func (s *sweep) measureGaps(ctx context.Context, l lattice, dropped, lower [][]reading) error {
	if !risk.Endless(s.last()) {
		held, _, err := s.cumulative(s.horizons).pass(ctx, l, true, nil)
		if err == nil {
			s.gaps = table(s.question, func(i, j int) float64 { return max(held[j][i].value-dropped[j][i].value, 0) })
		}
		return err
	}
	before := s.gains
	s.gains = make([]float64, len(s.capitals))
	s.gaps = table(s.question, func(i, _ int) float64 {
		if lower == nil {
			return 1
		}
		s.gains[i] = math.Abs(dropped[0][i].value - lower[0][i].value)
		// The gains fall about geometrically. The first has no ratio yet, and gets the worst.
		ratio := min(s.gains[i]/max(before[i], math.SmallestNonzeroFloat64), 0.95)
		return s.gains[i] * min(2*ratio/(1-ratio)+0.1, 40)
	})
	return nil
}

func (s *sweep) addGaps(readings [][]reading) {
	for j, column := range s.gaps {
		for i, gap := range column {
			readings[j][i].loss += gap
		}
	}
}

// addCaution makes the upper bounds on ultimate ruin allow for ruin from above the ceiling.
func (s *sweep) addCaution(ctx context.Context, readings [][]reading) {
	if risk.Endless(s.last()) && s.ceiling < math.Inf(1) {
		caution := s.boundAtCeiling(ctx)
		for i := range readings[0] {
			readings[0][i].caution = caution
		}
	}
}

// boundAtCeiling bounds ultimate ruin from the ceiling by what interest earns there. It is 1 without interest.
//
// By Chernoff's bound, the interest so far all but surely beats a steady rate r, less a fixed setback.
// A surplus x then grows by the factor 1 + r/2 each period unless a claim exceeds x r/2, so ruin needs one such claim.
func (s *sweep) boundAtCeiling(ctx context.Context) float64 {
	const logUnlucky = -28
	bound := 1.0
	if !s.HasInterest() || s.Claims.Law == nil {
		return bound
	}
	force := tilt.New(forceOfInterest(roundedDown(ctx, s.Interest)))
	for theta := 4.0; theta < 1e5; theta *= 4 {
		perPeriod, spread := growth(force, -theta)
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
	stride := math.Ceil(0.2 / math.Log1p(growth))
	sum := 0.0
	for range 200 {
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
