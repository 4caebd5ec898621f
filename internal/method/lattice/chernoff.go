package lattice

import (
	"context"
	"math"
	"slices"

	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/internal/risk/tilt"
)

// LogNegligible is the logarithm of a chance too small to matter beside 1e-300.
const LogNegligible = -730

// A chernoff is a bound: an event that takes the surplus a distance x within n periods
// has a chance below exp(offset + n max(growth, 0) − theta x).
type chernoff struct{ theta, offset, growth float64 }

// distance returns the x at which the bound is exp(logChance). Periods may be +Inf.
func (c chernoff) distance(periods, logChance float64) float64 {
	exponent := c.offset - logChance
	if c.growth > 0 {
		exponent += periods * c.growth
	}
	return exponent / c.theta
}

// Bounds are Chernoff's bounds on the true model. They say which states and periods can be left out.
type Bounds struct {
	falls        []chernoff // on ruin from a surplus that is about to meet a claim
	rises        []chernoff // on the surplus with its premium climbing above the capital; none under interest
	withInterest []chernoff // further falls, which count on interest above some surplus
	Coefficient  float64    // the adjustment coefficient, or 0
}

func newBounds(ctx context.Context, p *risk.Periodic, scale, horizon float64) (*Bounds, error) {
	if l := p.Claims.Law; l != nil && l.ReadsTotal() {
		const few = 100 // periods, for which the bounds would take longer to find than they save
		if l.IsIrregular() && horizon <= few {
			return &Bounds{}, nil
		}
		within := *p
		within.Claims.Law, p = l.Within(ctx, law.DefaultView().Accuracy), &within
	}
	b := &Bounds{}
	premiums, claims, thetas := tilt.NewBounding(p.Premium).Until(ctx), tilt.NewBounding(p.Claims).Until(ctx), exponents(p, scale)
	costly := p.Claims.Law != nil && p.Claims.Law.HasMGFBound() && !risk.Endless(horizon)
	if costly { // over n periods, the best theta is at least about the inverse of their deviation
		least := 1 / math.Sqrt(4*horizon*p.Claims.Law.Variance())
		thetas = slices.DeleteFunc(thetas, func(theta float64) bool { return theta < least })
	}
	if !p.HasInterest() {
		b.rises = boundsOn(ctx, thetas, premiums, tilt.NewBounding(RoundedDown(ctx, p.Claims)).Until(ctx))
	}
	if costly {
		b.Coefficient = roughCoefficient(ctx, p, thetas, claims, premiums)
	} else if r, err := tilt.Coefficient(ctx, risk.Model{Periodic: p}); err == nil {
		b.Coefficient = r
		// Just below the root the growth is negative in spite of rounding. Half way it is about its least, and no lower theta does better.
		const lowest = 0.4
		for _, share := range []float64{1 - 1e-4, 0.9, 0.75, 0.6, 0.5, lowest} {
			b.falls = appendBound(b.falls, r*share, claims, premiums)
		}
		skipped, _ := slices.BinarySearch(thetas, r*lowest)
		thetas = thetas[skipped:]
	}
	b.falls = append(b.falls, boundsOn(ctx, thetas, claims, premiums)...)
	if p.HasInterest() {
		b.addInterest(tilt.NewBounding(RoundedDown(ctx, p.Interest)).Until(ctx), scale)
	}
	return b, ctx.Err()
}

// roughCoefficient returns the greatest of the thetas that is shown to be below the adjustment coefficient, or 0.
// It serves claims whose transform is costly. They remember it at the thetas, which are the same for every premium.
func roughCoefficient(ctx context.Context, p *risk.Periodic, thetas []float64, claims, premiums *tilt.Source) float64 {
	premium, _ := p.Premium.Means()
	normal, _ := slices.BinarySearch(thetas, 2*(premium-p.Claims.Law.Mean())/p.Claims.Law.Variance()) // the coefficient of normal claims
	for i := normal - 1; i >= 0 && ctx.Err() == nil; i-- {
		if c := appendBound(nil, thetas[i], claims, premiums); len(c) > 0 && c[0].growth < 0 {
			return thetas[i]
		}
	}
	return 0
}

// IsEmpty reports whether nothing bounds a fall of the surplus.
func (b *Bounds) IsEmpty() bool { return len(b.falls) == 0 }

// exponents returns the values of theta to try: a geometric series, and some that close in on the end of the domain.
// Any theta gives a true bound, so the choice only decides how tight the best is.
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
	slices.Sort(thetas)
	return thetas
}

// boundsOn returns the bounds at the ascending thetas, until even the least chance that matters is better bounded by an earlier one.
func boundsOn(ctx context.Context, thetas []float64, added, taken *tilt.Source) []chernoff {
	var bounds []chernoff
	for i := 0; i < len(thetas) && ctx.Err() == nil; i++ {
		bounds = appendBound(bounds, thetas[i], added, taken)
		if n := len(bounds); n > 1 && bounds[n-1].growth > 0 && bounds[n-1].distance(1, LogNegligible) > 2*bounds[n-2].distance(1, LogNegligible) {
			break
		}
	}
	return bounds
}

// appendBound adds the bound, if it is finite, on a total of n + 1 amounts that are added and n that are taken away.
// For a fall of the surplus those are claims and premiums, and for a rise the other way round.
func appendBound(bounds []chernoff, theta float64, added, taken *tilt.Source) []chernoff {
	up, upSpread := Growth(added, theta)
	if math.IsInf(up, 1) {
		return bounds
	}
	down, downSpread := Growth(taken, -theta)
	c := chernoff{theta, up + upSpread + downSpread, up + down}
	if sum := c.offset + c.growth; math.IsNaN(sum) || math.IsInf(sum, 0) {
		return bounds
	}
	return append(bounds, c)
}

// Growth returns K and s such that the total T of n amounts has E exp(tT) ≤ exp(nK + s), from any state.
func Growth(a *tilt.Source, t float64) (perPeriod, spread float64) {
	g := a.At(t)
	return g.LogRoot, g.Spread()
}

// addInterest adds bounds on falling to a level L, above which interest brings in at least L times its rate.
func (b *Bounds) addInterest(interest *tilt.Source, scale float64) {
	type pair struct{ perPeriod, spread float64 }
	known := map[float64]pair{} // both series are geometric, so most products repeat
	for _, c := range b.falls {
		for level := scale; level < 0x1p24*scale; level *= 2 {
			t := c.theta * level
			if _, ok := known[t]; !ok {
				perPeriod, spread := Growth(interest, -t)
				known[t] = pair{perPeriod, spread}
			}
			if g := known[t]; c.growth+g.perPeriod <= 0 {
				b.withInterest = append(b.withInterest, chernoff{c.theta, c.offset + t + g.spread, c.growth + g.perPeriod})
				break
			}
		}
	}
}

// RoundedDown returns amounts that are never larger, and whose transform at a negative argument is quick to find.
func RoundedDown(ctx context.Context, a risk.Amounts) risk.Amounts {
	if a.Law == nil || len(a.Law.Parts) == 0 || a.Law.HasCompound() { // a total's transform is quicker than its lattice
		return a
	}
	const points, perSize = 512, 32 // so the table ends at 16 typical amounts
	step := (a.Min() + a.Law.TypicalSize()) / perSize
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

// least returns the smallest distance that any of the bounds gives, which is +Inf if there are none.
func least(periods, logChance float64, groups ...[]chernoff) float64 {
	distance := math.Inf(1)
	for _, bounds := range groups {
		for _, c := range bounds {
			distance = min(distance, c.distance(periods, logChance))
		}
	}
	return distance
}

// SafeAbove returns a surplus from which ruin within the periods has a chance below exp(logChance).
func (b *Bounds) SafeAbove(periods, logChance float64) float64 {
	return least(periods, logChance, b.falls, b.withInterest)
}

// MaxRise returns a distance that the surplus climbs within the periods with a chance below exp(logChance), or +Inf.
func (b *Bounds) MaxRise(periods, logChance float64) float64 {
	return least(periods, logChance, b.rises)
}

// LimitsRise reports whether MaxRise is finite over finite periods.
func (b *Bounds) LimitsRise() bool { return len(b.rises) > 0 }

// LogBound returns the logarithm of a bound on ruin within the periods, which may be +Inf, from a surplus that has had its premium.
func (b *Bounds) LogBound(surplus, periods float64) float64 {
	bound := 0.0
	for _, bounds := range [][]chernoff{b.falls, b.withInterest} {
		for _, c := range bounds {
			bound = min(bound, c.theta*(c.distance(periods, 0)-surplus))
		}
	}
	return bound
}

// SettledBy returns a period after which ruin has a chance below exp(logChance), from any capital in the range:
// under a profit few paths are still low by then, and under a loss few are still alive.
// The chance of ruin later still falls by exp(logRatio) a period.
func (b *Bounds) SettledBy(leastCapital, mostCapital, logChance float64) (period, logRatio float64) {
	period = math.Inf(1)
	consider := func(bounds []chernoff, capital float64) {
		for _, c := range bounds {
			if n := (c.offset - c.theta*capital - logChance) / -c.growth; c.growth < 0 && n < period {
				period, logRatio = n, c.growth
			}
		}
	}
	consider(b.falls, leastCapital)
	consider(b.rises, -mostCapital)
	return max(math.Ceil(period), 1), logRatio
}
