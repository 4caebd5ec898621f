package discrete

import (
	"context"
	"math"

	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/internal/risk/tilt"
)

// A line is a Chernoff bound: an event that takes the surplus a distance x within n periods
// has a chance below exp(offset + n max(growth, 0) − theta x).
type line struct{ theta, offset, growth float64 }

// distance returns the x at which the bound is exp(logChance). Periods may be +Inf.
func (l line) distance(periods, logChance float64) float64 {
	exponent := l.offset - logChance
	if l.growth > 0 {
		exponent += periods * l.growth
	}
	return exponent / l.theta
}

// An envelope holds proven bounds on the true model. They say which states and periods can be left out.
type envelope struct {
	falls       []line  // on ruin from a surplus that is about to meet a claim
	rises       []line  // on the surplus with its premium climbing above the capital; none under interest
	cushioned   []line  // further falls, which count on interest above some surplus
	coefficient float64 // the adjustment coefficient, or 0
}

func newEnvelope(ctx context.Context, p *risk.Periodic, scale float64) (*envelope, error) {
	e := &envelope{}
	premiums, claims, smallClaims := tilt.New(p.Premium), tilt.New(p.Claims), tilt.New(roundedDown(ctx, p.Claims))
	for _, theta := range exponents(p, scale) {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		e.falls = appendLine(e.falls, theta, claims, premiums)
		if !p.HasInterest() {
			e.rises = appendLine(e.rises, theta, premiums, smallClaims)
		}
	}
	if p.HasInterest() {
		e.cushion(tilt.New(roundedDown(ctx, p.Interest)), scale)
	}
	if r, err := tilt.Coefficient(risk.Model{Periodic: p}); err == nil {
		e.coefficient = r
		// Just below the root the growth is negative in spite of rounding; half way it is about its least.
		for _, share := range []float64{1 - 1e-4, 0.9, 0.75, 0.6, 0.5, 0.4} {
			e.falls = appendLine(e.falls, r*share, claims, premiums)
		}
	}
	return e, ctx.Err()
}

// exponents returns the values of theta to try: a geometric ladder, and some that close in on the end of the domain.
func exponents(p *risk.Periodic, scale float64) []float64 {
	ratios := []float64{1, math.Sqrt2}
	stride := 2.0
	if max(p.Premium.States(), p.Claims.States()) > 64 { // each costs an eigenvector
		ratios, stride = ratios[:1], 8
	}
	var thetas []float64
	for theta := 0x1p-18 / scale; theta < 0x1p11/scale; theta *= stride {
		for _, ratio := range ratios {
			thetas = append(thetas, theta*ratio)
		}
	}
	if p.Claims.Law != nil {
		if limit := p.Claims.Law.MGFLimit(); 0 < limit && limit < math.Inf(1) {
			thetas = append(thetas, limit/2, limit*0.75, limit*0.9, limit*0.97, limit*0.995)
		}
	}
	return thetas
}

// appendLine adds the bound on the total of gains less losses, with one more gain than losses, if it is finite.
func appendLine(lines []line, theta float64, gains, losses *tilt.Source) []line {
	gain, gainSpread := growth(gains, theta)
	if math.IsInf(gain, 1) {
		return lines
	}
	loss, lossSpread := growth(losses, -theta)
	l := line{theta, gain + gainSpread + lossSpread, gain + loss}
	if sum := l.offset + l.growth; math.IsNaN(sum) || math.IsInf(sum, 0) {
		return lines
	}
	return append(lines, l)
}

// growth returns K and s such that the total T of n amounts has E exp(tT) ≤ exp(nK + s), from any state.
func growth(a *tilt.Source, t float64) (perPeriod, spread float64) {
	g := a.At(t)
	return g.LogRoot, g.Spread()
}

// cushion adds bounds on falling to a level L, above which interest brings in at least L times its rate.
func (e *envelope) cushion(interest *tilt.Source, scale float64) {
	type pair struct{ perPeriod, spread float64 }
	known := map[float64]pair{} // both ladders are geometric, so most products repeat
	for _, l := range e.falls {
		for level := scale; level < 0x1p24*scale; level *= 2 {
			t := l.theta * level
			if _, ok := known[t]; !ok {
				perPeriod, spread := growth(interest, -t)
				known[t] = pair{perPeriod, spread}
			}
			if g := known[t]; l.growth+g.perPeriod <= 0 {
				e.cushioned = append(e.cushioned, line{l.theta, l.offset + t + g.spread, l.growth + g.perPeriod})
				break
			}
		}
	}
}

// roundedDown returns amounts that are never larger, and whose transform at a negative argument is a short sum.
func roundedDown(ctx context.Context, a risk.Amounts) risk.Amounts {
	if a.Law == nil || len(a.Law.Parts) == 0 {
		return a
	}
	const points = 512
	step := (a.Min() + a.Law.TypicalSize()) / 32
	if span := a.Span(); span > step {
		step = span
	}
	lattice, err := a.Law.Discretize(ctx, step, points, law.Down)
	if err != nil {
		return risk.Amounts{Law: law.Point(a.Min())}
	}
	values := make([]float64, points+1)
	for k := range values {
		values[k] = max(float64(k)*step, a.Min())
	}
	return risk.Amounts{Law: law.Table(values, append(lattice.Mass, lattice.Tail))}
}

// least returns the smallest distance that any of the lines gives, which is +Inf if there are none.
func least(periods, logChance float64, groups ...[]line) float64 {
	distance := math.Inf(1)
	for _, lines := range groups {
		for _, l := range lines {
			distance = min(distance, l.distance(periods, logChance))
		}
	}
	return distance
}

// safeAbove returns a surplus from which ruin within the periods has a chance below exp(logChance).
func (e *envelope) safeAbove(periods, logChance float64) float64 {
	return least(periods, logChance, e.falls, e.cushioned)
}

// logBound returns the logarithm of a bound on ruin within the periods, which may be +Inf, from a surplus that has had its premium.
func (e *envelope) logBound(surplus, periods float64) float64 {
	bound := 0.0
	for _, lines := range [][]line{e.falls, e.cushioned} {
		for _, l := range lines {
			bound = min(bound, l.theta*(l.distance(periods, 0)-surplus))
		}
	}
	return bound
}

// settledBy returns a period after which ruin has a chance below exp(logChance), from any capital in the range:
// under a profit few paths are still low by then, and under a loss few are still alive.
// The chance of ruin later still falls by exp(decay) a period.
func (e *envelope) settledBy(leastCapital, mostCapital, logChance float64) (period, decay float64) {
	period = math.Inf(1)
	consider := func(lines []line, capital float64) {
		for _, l := range lines {
			if n := (l.offset - l.theta*capital - logChance) / -l.growth; l.growth < 0 && n < period {
				period, decay = n, l.growth
			}
		}
	}
	consider(e.falls, leastCapital)
	consider(e.rises, -mostCapital)
	return max(math.Ceil(period), 1), decay
}
