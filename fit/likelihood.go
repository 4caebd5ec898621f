package fit

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/goruin/ruin/internal/numeric"
)

// A sample holds losses as y = log(amount) − center, which is free of the unit of money.
type sample struct {
	terms
	center, spread float64 // the mean and the standard deviation of the logarithms of the amounts
	floor, top     float64 // the least threshold, which may be −Inf, and the largest amount
	leastExact     float64 // the least uncensored amount
	leastThreshold float64 // in money
}

// terms are the points at which a likelihood needs the law.
type terms struct{ exact, censored, thresholds []point }

type point struct{ y, weight float64 }

func newSample(losses []Loss) *sample {
	s := &sample{top: math.Inf(-1), leastExact: math.Inf(1), leastThreshold: math.Inf(1)}
	s.exact = make([]point, 0, len(losses))
	for _, l := range losses {
		y := numeric.Log(l.Amount)
		if l.Censored {
			s.censored = add(s.censored, y)
		} else {
			s.exact, s.leastExact = add(s.exact, y), min(s.leastExact, y)
		}
		if l.Threshold > 0 {
			s.thresholds = add(s.thresholds, numeric.Log(l.Threshold))
		}
		s.center += y / float64(len(losses))
		s.top, s.leastThreshold = max(s.top, y), min(s.leastThreshold, l.Threshold)
	}
	for _, points := range [][]point{s.exact, s.censored, s.thresholds} {
		for i := range points {
			points[i].y -= s.center
		}
	}
	square := func(y float64) float64 { return y * y }
	s.spread = math.Sqrt((sum(s.exact, square) + sum(s.censored, square)) / float64(len(losses)))
	s.floor, s.leastExact, s.top = s.y(s.leastThreshold), s.leastExact-s.center, s.top-s.center
	return s
}

func (s *sample) y(amount float64) float64 { return numeric.Log(amount) - s.center }

// add appends a point, or adds to the weight of the last if it is the same, as thresholds and limits often are.
func add(points []point, y float64) []point {
	if last := len(points) - 1; last >= 0 && points[last].y == y {
		points[last].weight++
		return points
	}
	return append(points, point{y, 1})
}

func sum(points []point, f func(y float64) float64) (total float64) {
	for _, p := range points {
		total += p.weight * f(p.y)
	}
	return total
}

// logLikelihood is that of the logarithms of the losses.
func (t terms) logLikelihood(c candidate) float64 {
	return sum(t.exact, c.logDensity) + sum(t.censored, c.logSurvival) - sum(t.thresholds, c.logSurvival)
}

// condense replaces the points in each of many narrow bins by two with the same weight, mean and variance.
// The sum of a smooth function hardly changes, and its cost no longer grows with the number of losses.
func condense(points []point) []point {
	const count = 512 // a bin is then about a thirtieth of a standard deviation wide
	if len(points) <= 2*count {
		return points
	}
	low, high := math.Inf(1), math.Inf(-1)
	for _, p := range points {
		low, high = min(low, p.y), max(high, p.y)
	}
	if low == high {
		return points
	}
	var bins [count + 1]struct{ weight, mean, squares float64 }
	for _, p := range points {
		b := &bins[int((p.y-low)/(high-low)*count)]
		gap := p.y - b.mean
		b.weight += p.weight
		b.mean += gap * (p.weight / b.weight)
		b.squares += p.weight * gap * (p.y - b.mean)
	}
	var pairs []point
	for _, b := range bins {
		if b.weight > 0 {
			deviation := math.Sqrt(max(b.squares, 0) / b.weight)
			pairs = append(pairs, point{b.mean - deviation, b.weight / 2}, point{b.mean + deviation, b.weight / 2})
		}
	}
	return pairs
}

// fit finds the most likely law of the family for valid losses, which the result keeps.
func (f family) fit(ctx context.Context, losses []Loss) (Result, error) {
	if err := checkEnough(losses, len(f.names)); err != nil {
		return Result{}, err
	}
	s := newSample(losses)

	// Search on the condensed losses, and again on all of them if that turns out to have changed the likelihood.
	const unchanged = 0.01 // one standard error is worth 0.5
	searched := terms{condense(s.exact), condense(s.censored), condense(s.thresholds)}
	top, err := f.search(ctx, s, searched)
	if err != nil {
		return Result{}, err
	}
	height := s.logLikelihood(f.at(top.t, s))
	if math.Abs(height-top.height) > unchanged {
		if top, err = f.search(ctx, s, s.terms); err != nil {
			return Result{}, err
		}
		searched, height = s.terms, top.height
	}

	if top.limit != nil {
		return Result{}, top.limit
	}
	best := f.at(top.t, s)
	if err := best.law.Validate(); err != nil {
		return Result{}, &noMaximum{fmt.Sprintf("the most likely law is out of range (%v)", err), "fit another family"}
	}
	parameters, err := searched.surface(len(f.names), f.at, s).parameters(top.t, f.names, func(t []float64) []float64 { return f.at(t, s).values })
	if err != nil {
		return Result{}, err
	}
	return Result{
		Law: best.law, Parameters: parameters,
		LogLikelihood: height - sum(s.exact, func(y float64) float64 { return y + s.center }), // from the density of log X to that of X
		observations:  len(losses), losses: losses,
		logSurvival: func(x float64) float64 { return best.logSurvival(s.y(x)) },
	}, nil
}

// checkEnough requires an uncensored loss, as many different amounts as there are parameters, and an amount above its threshold.
// A censored amount counts only above the least uncensored one. Below it, nothing stops a law from closing in on that one.
func checkEnough(losses []Loss, parameters int) error {
	const same = 1e-9 // amounts closer than this share of their size differ only by rounding
	least := math.Inf(1)
	for _, l := range losses {
		if !l.Censored && l.Amount < least {
			least = l.Amount
		}
	}
	var different []float64
	for _, l := range losses {
		if len(different) == parameters {
			break
		}
		informs := !l.Censored || l.Amount > max(least, l.Threshold)
		if informs && !slices.ContainsFunc(different, func(x float64) bool { return math.Abs(x-l.Amount) <= same*x }) {
			different = append(different, l.Amount)
		}
	}
	switch {
	case len(losses) < parameters:
		return &noMaximum{fmt.Sprintf("too few losses: %d, where it takes %d", len(losses), parameters), "use more losses"}
	case len(different) == 0:
		return &noMaximum{"too few losses: all are censored", "give at least one that is not"}
	case len(different) < parameters:
		return &noMaximum{
			fmt.Sprintf("the losses from the least uncensored one up are all equal to %v, where it takes %d different amounts", different, parameters),
			"use dist.Empirical",
		}
	case !slices.ContainsFunc(losses, func(l Loss) bool { return l.Amount > l.Threshold }):
		return &noMaximum{"every loss is equal to its Threshold", "it takes one above"}
	}
	return nil
}
