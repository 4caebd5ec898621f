package recursion

import (
	"context"
	"math"
	"sync"

	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/method/bound"
	"github.com/goruin/ruin/internal/method/lattice"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/internal/risk/tilt"
	"github.com/goruin/ruin/markov"
)

// This file bounds ultimate ruin from above the ceiling, which the value only estimates.

// An ultimateBound is made on first use, which few passes need.
type ultimateBound struct {
	sync.Once
	from func(surplus float64) float64
}

// addUnproven makes the upper bounds of a pass that stops early allow for ruin from above the ceiling.
func (s *solver) addUnproven(ctx context.Context, readings lattice.Readings) {
	if !s.stopsEarly() || s.pay != nil || math.IsInf(s.ceiling, 1) {
		return
	}
	unproven := min(s.boundAbove(ctx, s.ceiling), s.boundByInterest(ctx))
	for _, column := range readings {
		for i := range column {
			column[i].Unproven = unproven
		}
	}
}

// boundAbove bounds ultimate ruin from a surplus that passes a ceiling in the course of a period.
// It still has that period's claim to meet and, if its premium took it there, perhaps its return.
func (s *solver) boundAbove(ctx context.Context, ceiling float64) float64 {
	if math.IsInf(ceiling, 1) {
		return 0
	}
	s.ultimate.Do(func() { s.ultimate.from = bound.Ultimate(ctx, s.Given) })
	ultimate, worst := s.ultimate.from, 0.0
	for _, p := range s.Periods {
		least := 1.0
		for _, unlucky := range []float64{1e-3, 1e-6, 1e-10, 1e-16} { // chances of a return so low that it counts as ruin
			surplus := ceiling
			if p.PremiumEarnsInterest && p.Return != nil {
				surplus *= min(p.Return.Quantile(unlucky), 1)
			} else {
				unlucky = 0
			}
			for _, share := range []float64{0.05, 0.15, 0.4} { // that the claim may take
				least = min(least, unlucky+mostChanceAbove(p.Claims, share*surplus)+ultimate((1-share)*surplus))
			}
			if unlucky == 0 {
				break
			}
		}
		worst = max(worst, least)
	}
	return worst
}

// mostChanceAbove returns the chance that the next amount exceeds x, from the worst state of a chain.
func mostChanceAbove(a risk.Amounts, x float64) (most float64) {
	for state := range a.States() {
		most = max(most, a.Next(state).Survival(x))
	}
	return most
}

// boundByInterest bounds ultimate ruin from the ceiling by what interest earns there. It is 1 without interest, and for regimes.
//
// By Chernoff's bound, the interest so far all but surely beats a steady rate r, less a fixed setback.
// A surplus x then grows by the factor 1 + r/2 each period unless a claim exceeds x r/2, so ruin needs one such claim.
func (s *solver) boundByInterest(ctx context.Context) float64 {
	const logUnlucky = -28 // 1e-12, the chance that interest falls short
	least := 1.0
	if s.Regimes != nil || !s.HasInterest() || s.Claims.Law == nil {
		return least
	}
	force := tilt.New(forceOfInterest(lattice.RoundedDown(ctx, s.Interest))).Until(ctx)
	// Any theta gives a bound. The range serves rates from a few hundredths of a percent to several hundred percent.
	for theta := 4.0; theta < 1e5; theta *= 4 {
		perPeriod, spread := lattice.Growth(force, -theta)
		if rate := math.Expm1(-perPeriod / theta); rate > 1e-9 { // a lower one is rounding
			// The last period's claim meets a surplus that has not yet had its interest in full, hence the second factor.
			surplus := s.ceiling * math.Exp((logUnlucky-spread)/theta) / (1 + rate)
			least = min(least, math.Exp(logUnlucky)+largeClaims(s.Claims.Law, surplus*rate/2, rate/2))
		}
	}
	return least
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
