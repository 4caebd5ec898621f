package continuous

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/numeric"
)

// A run works backwards from the horizon, through the stretches of time in which capital and premiums stay on one level
// of the lattice. The stretch at the horizon is cut short, and cells whose horizons cut it alike share a run.
type run struct {
	last, whole float64 // the lengths of the stretch at the horizon and of the others
	starts      []start // ascending by stretch, then by time
}

// A start is where a cell's time 0 falls within a run.
type start struct {
	cell, level int
	stretch     int     // counted back from the horizon
	time        float64 // until the end of that stretch
	last        float64 // the length of the stretch at the horizon, if that is another
}

func planRuns(q question, span float64) []run {
	whole := span / q.PremiumRate
	var early run // the cells that end on the level at which they start
	var starts []start
	for i, capital := range q.capitals {
		level, first := law.Floor(capital/span), whole
		if level != law.Ceil(capital/span) {
			first *= level + 1 - capital/span
		}
		for j, horizon := range q.horizons {
			s := start{cell: i*len(q.horizons) + j, level: int(level), time: horizon}
			if horizon <= first {
				early.starts = append(early.starts, s)
				continue
			}
			wholes := law.Floor((horizon - first) / whole)
			s.stretch, s.time, s.last = int(wholes)+1, first, max(horizon-first-wholes*whole, 0)
			starts = append(starts, s)
		}
	}
	var runs []run
	if len(early.starts) > 0 {
		runs = append(runs, early)
	}
	slices.SortFunc(starts, func(a, b start) int { return cmp.Compare(a.last, b.last) })
	for len(starts) > 0 {
		r := run{last: starts[0].last, whole: whole}
		alike := slices.IndexFunc(starts, func(s start) bool {
			// Rounding alone sets lengths apart by this much, and it moves a horizon by no more than rounding does.
			horizon := q.horizons[s.cell%len(q.horizons)]
			return s.last-r.last > 16*roundoff*min(horizon+float64(s.level)*whole, 64*horizon)
		})
		if alike < 0 {
			alike = len(starts)
		}
		r.starts, starts = starts[:alike], starts[alike:]
		runs = append(runs, r)
	}
	for _, r := range runs {
		slices.SortFunc(r.starts, func(a, b start) int {
			return cmp.Or(cmp.Compare(a.stretch, b.stretch), cmp.Compare(a.time, b.time))
		})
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
		waiting = waiting[n:]
		switch {
		case len(waiting) == 0: // no earlier stretch needs this one whole
			weights = poissonWeights(rate*starts[n-1].time, cutoff)
		case stretch == 0:
			weights = poissonWeights(rate*r.last, cutoff)
		case stretch == 1:
			weights = poissonWeights(rate*r.whole, cutoff)
		}
		err := c.stretch(ctx, weights, func(events int, ruin []float64) {
			time, weight := -1.0, 0.0
			for _, s := range starts {
				if s.time != time {
					time, weight = s.time, math.Exp(numeric.LogPoisson(float64(events), rate*s.time))
				}
				values[s.cell] += weight * ruin[s.level]
			}
		})
		if err != nil {
			return err
		}
	}
	return nil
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

// poissonWeights finds each term by itself, so it does not matter that e^{−mean} underflows.
func poissonWeights(mean, cutoff float64) []float64 {
	weights := make([]float64, seriesLength(mean, cutoff))
	for n := range weights {
		weights[n] = math.Exp(numeric.LogPoisson(float64(n), mean))
	}
	return weights
}
