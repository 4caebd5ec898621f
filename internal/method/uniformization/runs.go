package uniformization

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/goruin/ruin/internal/accuracy"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/method"
	"github.com/goruin/ruin/internal/numeric"
)

// A run works backwards from the horizon, through the stretches of time in which capital and premiums stay on one level
// of the lattice. The stretch at the horizon is cut short, and cells whose horizons cut it alike share a run.
//
// Where many cells each cut it in their own way, they share a run for each number of events in that stretch,
// and each weighs those runs by the Poisson law of its own length.
type run struct {
	whole  float64 // the length of a stretch
	last   float64 // of the one at the horizon
	events int     // in that one, or anyEvents
	starts []start
}

const anyEvents = -1

// A start is where a cell's time 0 falls within a run.
type start struct {
	cell, level int
	stretch     int     // counted back from the horizon
	time        float64 // until the end of that stretch
	last        float64 // the length of the stretch at the horizon, if that is another
}

// inWalkOrder sorts starts as a run meets them.
func inWalkOrder(starts []start) []start {
	slices.SortFunc(starts, func(a, b start) int {
		return cmp.Or(cmp.Compare(a.stretch, b.stretch), cmp.Compare(a.time, b.time), cmp.Compare(a.cell, b.cell))
	})
	return starts
}

// locate returns the starts of the cells that end on the level at which they begin, and of the others.
func (u *uniformized) locate(whole float64) (early, later []start) {
	for i, capital := range u.Capitals {
		level, first := law.Floor(capital/u.span), whole
		if level != law.Ceil(capital/u.span) {
			first *= level + 1 - capital/u.span
		}
		for j, horizon := range u.Horizons {
			s := start{cell: i*len(u.Horizons) + j, level: int(level), time: horizon}
			if horizon <= first {
				early = append(early, s)
				continue
			}
			wholes := law.Floor((horizon - first) / whole)
			s.stretch, s.time, s.last = int(wholes)+1, first, max(horizon-first-wholes*whole, 0)
			later = append(later, s)
		}
	}
	return early, later
}

// plan returns the fewest runs that answer every cell, at the present cut-off.
func (u *uniformized) plan() []run {
	whole := u.span / u.PremiumRate
	early, later := u.locate(whole)
	runs := u.byLastStretch(later, whole)
	if len(runs) > 1 {
		if count := seriesLength(u.rate*runs[len(runs)-1].last, u.cutoff/(u.stretches()+1)); count < len(runs) {
			runs, later = runs[:0], inWalkOrder(later)
			for events := range count {
				runs = append(runs, run{whole: whole, events: events, starts: later})
			}
		}
	}
	if len(early) > 0 {
		runs = append(runs, run{events: anyEvents, starts: inWalkOrder(early)})
	}
	return runs
}

// byLastStretch returns a run for each length of the stretch at the horizon, in ascending order.
func (u *uniformized) byLastStretch(starts []start, whole float64) []run {
	var runs []run
	slices.SortFunc(starts, func(a, b start) int { return cmp.Compare(a.last, b.last) })
	for len(starts) > 0 {
		last := starts[0].last
		alike := slices.IndexFunc(starts, func(s start) bool {
			// Rounding alone sets lengths apart by this much, and it moves a horizon by no more than rounding does.
			horizon := u.Horizons[s.cell%len(u.Horizons)]
			return s.last-last > 16*method.Roundoff*min(horizon+float64(s.level)*whole, 64*horizon)
		})
		if alike < 0 {
			alike = len(starts)
		}
		runs, starts = append(runs, run{whole, last, anyEvents, inWalkOrder(starts[:alike])}), starts[alike:]
	}
	return runs
}

// walk adds each start's chance of ruin to values. Events come at the given rate, and each stretch may leave out a chance of cutoff.
func (r run) walk(ctx context.Context, c *jumpChain, rate, cutoff float64, values []float64) error {
	var weights []float64
	for stretch, waiting := 0, r.starts; len(waiting) > 0; stretch++ {
		n := 0
		for n < len(waiting) && waiting[n].stretch == stretch {
			n++
		}
		starts := waiting[:n]
		switch waiting = waiting[n:]; {
		case len(waiting) == 0: // no earlier stretch needs this one whole
			weights = poissonWeights(ctx, rate*starts[n-1].time, cutoff)
		case stretch == 0 && r.events != anyEvents:
			weights = append(make([]float64, r.events), 1)
		case stretch == 0:
			weights = poissonWeights(ctx, rate*r.last, cutoff)
		case stretch == 1:
			weights = poissonWeights(ctx, rate*r.whole, cutoff)
		}
		if err := c.stretch(ctx, weights, r.gatherer(starts, rate, values)); err != nil {
			return err
		}
	}
	return nil
}

// gatherer returns the function that adds to each start's value the term for a number of events in its first stretch.
// It is to be called for 0, 1, 2, … events in turn.
func (r run) gatherer(starts []start, rate float64, values []float64) func(events int, ruin []float64) {
	shares, weights := ones(len(starts)), make([]float64, len(starts))
	for i := 0; i < len(starts) && r.events != anyEvents; i++ {
		shares[i] = poissonChance(r.events, rate*starts[i].last)
	}
	return func(events int, ruin []float64) {
		for i, s := range starts {
			switch mean := rate * s.time; {
			case i > 0 && s.time == starts[i-1].time:
				weights[i] = weights[i-1]
			case events == 0 || weights[i] < accuracy.Floor && float64(events) <= mean: // too small yet to build on
				weights[i] = poissonChance(events, mean)
			default:
				weights[i] *= mean / float64(events)
			}
			values[s.cell] += shares[i] * weights[i] * ruin[s.level]
		}
	}
}

// poissonChance finds each term by itself, so it does not matter that e^{−mean} underflows.
func poissonChance(events int, mean float64) float64 {
	return math.Exp(numeric.LogPoisson(float64(events), mean))
}

// seriesLength returns how many terms of a Poisson law leave out a chance of at most cutoff.
func seriesLength(mean, cutoff float64) int {
	logCutoff := numeric.Log(max(cutoff, math.SmallestNonzeroFloat64))
	enough := func(terms float64) bool { // the terms that follow fall faster than a geometric series
		terms = math.Floor(terms)
		return terms > mean && numeric.LogPoisson(terms, mean)-math.Log1p(-mean/(terms+1)) <= logCutoff
	}
	return int(numeric.Least(enough, 1, 2*mean+2000))
}

// poissonWeights returns the terms of a Poisson law, or only some of them once the context has ended.
func poissonWeights(ctx context.Context, mean, cutoff float64) []float64 {
	weights := make([]float64, seriesLength(mean, cutoff))
	for n := 0; n < len(weights) && (n%4096 > 0 || ctx.Err() == nil); n++ {
		weights[n] = poissonChance(n, mean)
	}
	return weights
}
