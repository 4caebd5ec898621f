package recursion

import (
	"context"
	"math"
	"slices"

	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/method"
	"github.com/goruin/ruin/internal/method/lattice"
	"github.com/goruin/ruin/internal/risk"
)

// A rateTable is a law of the rate of interest: a few rates, or else its distribution function at ascending rates.
type rateTable struct {
	few             []law.Atom
	volatility      float64
	rates, cdf      []float64
	integral, slope []float64 // of the distribution function, joined by straight lines
}

// rates returns the table of a period's interest, which is as fine as the nodes of a returnStage.
func (b periodBuilder) rates(ctx context.Context, p *risk.Periodic) (*rateTable, error) {
	growth := p.Growth()
	if hasFewRates(growth) {
		t := new(rateTable)
		for _, factor := range growth.Atoms {
			t.few, t.rates = append(t.few, law.Atom{Value: factor.Value - 1, Prob: factor.Prob}), append(t.rates, factor.Value-1)
		}
		slices.Sort(t.rates)
		return t, nil
	}
	b.growths.Lock()
	defer b.growths.Unlock()
	if t := b.growths.rates[growthLaw(p)]; t != nil {
		return t, nil
	}
	shape := newReturnShape(b.problem, p)
	spacing := shape.spacing(b.Step, b.Side)
	t := &rateTable{volatility: shape.volatility, rates: []float64{shape.least*math.Exp(-spacing) - 1}, cdf: []float64{0}, integral: []float64{0}}
	if b.Side == lattice.Above && growth.CDF(1+t.rates[0]) > lattice.NegligibleLoss { // a return can take all but a billionth
		t.rates[0] = -1
	}
	for k := 0; t.cdf[k] < 1; k++ {
		if k%pollEvery == pollEvery-1 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		factor, chance := shape.least*math.Exp(float64(k)*spacing), 1.0
		if factor < shape.most {
			chance = max(growth.CDF(factor), t.cdf[k])
		}
		width := max(factor-1-t.rates[k], method.Epsilon) // rates near −1 can round to the same
		t.integral, t.slope = append(t.integral, t.integral[k]+width*(t.cdf[k]+chance)/2), append(t.slope, (chance-t.cdf[k])/width)
		t.rates, t.cdf = append(t.rates, factor-1), append(t.cdf, chance)
	}
	t.slope = append(t.slope, 0)
	b.growths.rates[growthLaw(p)] = t
	return t, nil
}

func (t *rateTable) least() float64 { return t.rates[0] }
func (t *rateTable) most() float64  { return t.rates[len(t.rates)-1] }

// addInterest adds a share of the law of the interest on an amount to masses, where no interest is at the index zero.
// The amount is in points, and a bound takes the end of its range that is on its own side.
// Interest below the first mass is added to that, and interest past the last is left out.
func (t *rateTable) addInterest(masses, scratch []float64, zero int, share, least, most float64, side lattice.Side) {
	add := func(points, chance float64) {
		if index := points + float64(zero); index < float64(len(masses)) {
			masses[int(max(index, 0))] += share * chance
		}
	}
	for _, rate := range t.few {
		low, high := min(least*rate.Value, most*rate.Value), max(least*rate.Value, most*rate.Value)
		switch {
		case side == lattice.Below:
			add(law.Ceil(high), rate.Prob)
		case side != lattice.Middle || rate.Value == 0:
			add(law.Floor(low), rate.Prob)
		default: // a quadratic B-spline, as in splineRate
			nearest := math.Round(low)
			below, above := 0.5-(low-nearest), 0.5+(low-nearest)
			add(nearest-1, rate.Prob*below*below/2)
			add(nearest, rate.Prob*(1-below*below/2-above*above/2))
			add(nearest+1, rate.Prob*above*above/2)
		}
	}
	if t.few != nil {
		return
	}
	first := max(math.Floor(min(least*t.least(), most*t.least()))-1, float64(-zero))
	last := max(math.Ceil(max(least*t.most(), most*t.most())), first)
	start := int(first) + zero
	if start >= len(masses) {
		return
	}
	upTo := scratch[:int(min(last-first+1, float64(len(masses)-start)))]
	neighbours := 0.0
	if side == lattice.Middle {
		t.shared(upTo, first, least)
		neighbours = (splineVariance - t.sharingVariance(least)) / 2
	} else {
		t.rounded(upTo, first, least, most, side)
	}
	if float64(len(upTo)) > last-first {
		upTo[len(upTo)-1] = 1
	}
	reached := 0.0
	for i, chance := range upTo {
		if !(chance > reached) { // rounding must not make a mass negative
			continue
		}
		if chance > 1 {
			chance = 1
		}
		mass, at := share*(chance-reached), start+i
		if reached = chance; 0 < at && at+1 < len(masses) {
			masses[at-1] += neighbours * mass
			masses[at+1] += neighbours * mass
			mass -= 2 * neighbours * mass
		}
		masses[at] += mass
	}
}

// splineVariance is what a quadratic B-spline adds, in points squared. Interest is always given this much,
// since a variance that depended on the amount would spoil the series in the step.
const splineVariance = 1.0 / 4

// sharingVariance returns what shared adds to the variance of the interest on an amount.
func (t *rateTable) sharingVariance(amount float64) float64 {
	const wide = 3 // points of deviation, from which the interest is as likely to fall anywhere in a cell
	if amount*t.volatility > wide {
		return 1.0 / 6 // the mean of x(1 − x) over a cell
	}
	variance := 0.0
	for k := 1; k < len(t.rates); k++ {
		points := amount * (t.rates[k-1] + t.rates[k]) / 2
		inside := points - math.Floor(points)
		variance += (t.cdf[k] - t.cdf[k-1]) * inside * (1 - inside)
	}
	return variance
}

// shared sets upTo[i] to the chance that the interest on an amount is at most first + i points, once each outcome is shared
// between its two points. That is the mean of the distribution function from there to the next point.
func (t *rateTable) shared(upTo []float64, first, amount float64) {
	k, perPoint, before := 0, 1/amount, 0.0
	for i := range len(upTo) + 1 {
		rate := (first + float64(i)) * perPoint
		for k+1 < len(t.rates) && t.rates[k+1] <= rate {
			k++
		}
		area := t.integral[k]
		if past := rate - t.rates[k]; past > 0 {
			area += past * (t.cdf[k] + past*t.slope[k]/2)
		}
		if i > 0 {
			upTo[i-1] = (area - before) * amount
		}
		before = area
	}
}

// rounded is shared for a bound. Against the insurer it rounds down, takes a gain on the least amount and a loss on the most,
// and reads the table at the next rate up. In the insurer's favour it does the opposite of each.
func (t *rateTable) rounded(upTo []float64, first, least, most float64, side lattice.Side) {
	ofLoss, ofGain, next := least, most, 0
	if side == lattice.Above {
		ofLoss, ofGain, next = most, least, 1
	}
	k := 0
	for i := range upTo {
		points := first + float64(i)
		amount := ofGain
		if points < 0 {
			amount = ofLoss
		}
		limit := points + float64(next)
		for k+1 < len(t.rates) && t.rates[k+1]*amount <= limit {
			k++
		}
		if upTo[i] = t.cdf[min(k+next, len(t.cdf)-1)]; t.rates[0]*amount >= limit {
			upTo[i] = 0
		}
	}
}
