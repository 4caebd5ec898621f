package search

import (
	"context"
	"math"
	"slices"

	"github.com/goruin/ruin/internal/accuracy"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/method/simulation"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/internal/solve"
	"github.com/goruin/ruin/model"
)

// leastPlainTarget is the smallest target for which plain paths are tried before the rare-event estimator.
const leastPlainTarget = 1e-4

// Capital returns the least capital whose probability of ruin by the horizon is at most the target.
func Capital(ctx context.Context, p solve.Problem, target, horizon float64) (model.Estimate, error) {
	_, err := newEvidence(target)
	q, askErr := p.Ask([]float64{0}, []float64{horizon})
	if err := fault.First(err, askErr, ctx.Err()); err != nil {
		return model.Estimate{}, err
	}
	if settled, ok := p.Compiled.Outlook().Settled(horizon); ok && settled.Value == 1 {
		return model.Estimate{}, unreachablef("no capital meets the target: %s, so ultimate ruin is certain; change that, or use a finite horizon", p.Compiled.WhyCertain())
	}
	plain := func() (model.Estimate, error) { return simulation.Capital(ctx, q, target) }
	rare := func() (model.Estimate, error) {
		p.Method = solve.RareEvent
		return findCapital(ctx, p, p.Methods(), target, horizon)
	}
	computed := func() (model.Estimate, error) { return findCapital(ctx, p, solve.Computed(), target, horizon) }
	switch {
	case p.Method == solve.Simulation:
		return plain()
	case p.Method == solve.RareEvent:
		return rare()
	case risk.Endless(horizon):
		return firstToAnswer(computed, rare)
	case target < leastPlainTarget:
		return firstToAnswer(computed, rare, plain)
	}
	return firstToAnswer(computed, plain)
}

func firstToAnswer(methods ...func() (model.Estimate, error)) (model.Estimate, error) {
	var declined error
	for _, method := range methods {
		e, err := method()
		if !fault.Declined(err) {
			return e, err
		}
		declined = fault.Also(declined, err)
	}
	return model.Estimate{}, declined
}

// A capitalSearch asks for many capitals in each solve, since a table costs about as much as one cell.
type capitalSearch struct {
	*evidence
	problem solve.Problem
	methods solve.List
	horizon float64
	span    float64 // the probability only changes at multiples of this; 0 if it can change anywhere

	points []point // of the last solve, ascending
	first  int     // the first of them that meets the target, or their number
}

// maxRounds is more than it takes to split a range by 32 each time down to rounding.
const maxRounds = 24

// findCapital finds the crossing roughly, and then closes in on it.
func findCapital(ctx context.Context, p solve.Problem, methods solve.List, target, horizon float64) (model.Estimate, error) {
	const farBelow = 1e-4 // of the target: such a probe only shows that the crossing lies before it
	known, _ := newEvidence(target)
	s := &capitalSearch{evidence: known, problem: p.Within(p.Accuracy.WithFloor(farBelow * target)), methods: methods, horizon: horizon, span: surplusSpan(p.Compiled)}
	if err := s.enclose(ctx, newLoss(p.Compiled).capitalScale(horizon), s.roughRequest()); err != nil {
		return s.stopped(err)
	}
	e, last, err := s.closeIn(ctx)
	if err != nil {
		return s.stopped(err)
	}
	if e.Kind == model.Bracket && p.Accuracy.WantsBounds() {
		if e, err = s.sharpen(ctx, e, last); err != nil {
			return e, fault.WithResult(err)
		}
	}
	if p.Method == solve.RareEvent && p.Tolerance == 0 {
		return e, nil
	}
	return e, p.Accuracy.Miss(accuracy.Relative(e.Value, e.Error))
}

// probeError is the relative error that probes may keep, until those at the crossing prove too rough. The others matter little,
// and where claims are a sample, some of them always lie at a step of the probability that takes seconds to resolve.
const probeError = 0.5

// roughRequest returns the request for the probes that enclose the crossing.
func (s *capitalSearch) roughRequest() accuracy.Request {
	wanted := s.problem.Accuracy
	if s.problem.Method == solve.RareEvent {
		return wanted
	}
	tolerance := 0.05          // which two lattices meet, whose extrapolation is far better than they can show
	if !wanted.WantsBounds() { // so these may be the only probes
		tolerance = roughTolerance
	}
	return wanted.Loosened(max(wanted.Accept(), tolerance)).Accepting(probeError).WithoutBounds().Quick()
}

// closeIn crowds probes around the crossing until it is as accurate as wanted. It also returns the request of the last probes.
func (s *capitalSearch) closeIn(ctx context.Context) (model.Estimate, accuracy.Request, error) {
	wanted := s.problem.Accuracy
	value, width, noise := s.locate()
	// The probability needs more accuracy than the capital where it falls slowly, but no more than four further digits.
	needed := func() accuracy.Request {
		return wanted.Tightened(min(max(max(value, math.SmallestNonzeroFloat64)*s.rate/2, 1e-4), 1))
	}
	accepted := probeError
	if wanted.Tolerance() > 0 || s.span > 0 || s.problem.Method == solve.RareEvent { // on a lattice a slower method may be exact
		accepted = 0
	}
	request := wanted
	for round := 0; round < maxRounds && (wanted.WantsBounds() || width+noise > wanted.Aim()*value); round++ {
		const blurred = 32 // steps of a lattice, within which a jump of the probability leaves its side of the target in doubt
		request = needed().Accepting(accepted).Crossing(s.target, wanted.Accept()*value/blurred)
		if err := s.probe(ctx, s.around(value), request); err != nil {
			return model.Estimate{}, request, err
		}
		if s.first == len(s.points) || s.first == 0 && s.points[0].x > 0 { // the rough answer was far off
			if err := s.enclose(ctx, max(value/4, newLoss(s.problem.Compiled).capitalScale(s.horizon)/8), request); err != nil {
				return model.Estimate{}, request, err
			}
			value, width, noise = s.locate()
			continue
		}
		value, width, noise = s.locate()
		const tighter = 0.8 // the share of the last tolerance below which another round is worth its cost
		couldImprove := noise > wanted.Aim()*value/2 && needed().Tolerance() < tighter*request.Tolerance()
		const withWidth = 1.25 // times the noise, once the capitals are close enough
		if allowed := wanted.Accept() * value; s.estimate(value, withWidth*noise, "").Error > allowed && accepted > wanted.Accept() {
			accepted, couldImprove = min(allowed*s.rate/withWidth, accepted/4), true
		}
		if width <= max(wanted.Aim()*value/2, noise/4) && !couldImprove {
			break
		}
	}
	return s.estimate(value, width+noise, s.points[min(s.first, len(s.points)-1)].ruin.Method), request, nil
}

// sharpen asks for ever narrower bounds, until those of the capital are near enough to act on or gain little.
func (s *capitalSearch) sharpen(ctx context.Context, e model.Estimate, request accuracy.Request) (model.Estimate, error) {
	const widest, little = 0.048, 0.9 // of the capital, and of the width before
	for before, sharpness := math.Inf(1), 0; e.Upper-e.Lower > widest*e.Value && e.Value > 0; {
		// One halving may only make up for values that have settled a lattice sooner.
		if e.Upper-e.Lower >= little*before && sharpness > 1 {
			break
		}
		before = e.Upper - e.Lower
		if sharpness += int(min(math.Ceil(math.Log2(before/widest/e.Value)), 2)); sharpness > accuracy.MaxSharpness {
			break
		}
		const probes = 64
		if err := s.probe(ctx, evenly(e.Lower, min(e.Upper, 2*e.Value), probes), request.WithBounds(sharpness)); err != nil {
			return e, fault.Ended(err) // sharper bounds may be past some limit, and those so far still hold
		}
		e = s.estimate(e.Value, e.Error, e.Method)
	}
	return e, nil
}

func (s *capitalSearch) probe(ctx context.Context, capitals []float64, request accuracy.Request) error {
	if s.span > 0 {
		for i, capital := range capitals {
			capitals[i] = law.Ceil(capital/s.span) * s.span
		}
	}
	for i, capital := range capitals { // what is above a barrier is paid out at once
		capitals[i] = min(capital, s.problem.Compiled.Ceiling())
	}
	slices.Sort(capitals)
	capitals = slices.Compact(capitals)
	grid, err := s.problem.Within(request).Table(ctx, s.methods, capitals, []float64{s.horizon})
	if grid == nil {
		return err
	}
	s.points = nil
	for i, capital := range capitals {
		s.points = append(s.points, point{capital, grid.At(i, 0)})
		s.add(s.points[i])
	}
	if err = usable(err); err != nil { // the context ended before some capitals were reached
		s.points = slices.DeleteFunc(s.points, vague)
	}
	if s.first = slices.IndexFunc(s.points, s.meets); s.first < 0 {
		s.first = len(s.points)
	} else if s.first > 0 || s.points[0].x == 0 {
		value, width, noise := s.locate()
		s.propose(value, width+noise, s.points[s.first].ruin.Method)
	}
	return err
}

// enclose widens the range of capitals until its top meets the target.
func (s *capitalSearch) enclose(ctx context.Context, scale float64, request accuracy.Request) error {
	const (
		firstTop, lastTop = 5 * math.Phi, 1e30 // tops of the range, in scales. An irrational one keeps the probes off round claims
		level             = 1e-6               // the change over half the range below which the probability has stopped falling
		nearlyCertain     = 0.999              // ruin, which has only not begun to fall
	)
	for top := firstTop * scale; top < lastTop*scale; {
		barrier := s.problem.Compiled.Ceiling()
		if err := s.probe(ctx, evenly(0, min(top, barrier), 16), request); err != nil || s.first < len(s.points) {
			return err
		}
		middle, last := s.points[(len(s.points)-1)/2], s.points[len(s.points)-1]
		if top >= barrier && request.Aim() > s.problem.Accuracy.Aim() && last.ruin.Value-s.target < decisive*last.ruin.Error { // too close to call
			request = s.problem.Accuracy.WithoutBounds()
			continue
		}
		if top >= barrier {
			return unreachablef("no capital meets the target: all above the barrier of %g is paid out, and from there the probability of ruin is %.3g; "+
				"raise the barrier, or use a shorter horizon", barrier, last.ruin.Value)
		}
		if s.mayLoseForever() && last.ruin.Value < nearlyCertain && math.Abs(middle.ruin.Value/last.ruin.Value-1) <= level {
			return unreachablef("no capital meets the target: the probability of ruin stays at %.3g, the chance that a chain settles "+
				"where premiums do not exceed claims; raise the premium, or use a finite horizon", last.ruin.Value)
		}
		// Go a quarter past where the tail would cross if it stayed exponential, and grow by 2 to 6 times. A heavier tail takes more rounds.
		reach := 1.25 * (top + math.Log(last.ruin.Value/s.target)/decayRate(middle, last))
		if !(reach > top) {
			reach = math.Inf(1)
		}
		top = min(max(reach, 2*top), 6*top)
	}
	return unreachablef("no capital up to %g meets the target: the probability of ruin is still %.3g; raise the premium, or limit the claims",
		s.points[len(s.points)-1].x, s.points[len(s.points)-1].ruin.Value)
}

// mayLoseForever reports whether some paths may be ruined from any capital.
func (s *capitalSearch) mayLoseForever() bool {
	m := s.problem.Compiled
	return risk.Endless(s.horizon) && m.Outlook() == risk.Unclear && !m.Features.Has(^(randomWalks | risk.Switching))
}

// around returns capitals that crowd in on a guess, and others that split the last enclosure evenly in case the probability jumps.
func (s *capitalSearch) around(guess float64) []float64 {
	// Their distance from it halves, from a quarter down to below any useful tolerance. It shrinks more slowly
	// from 5% to 0.4%, where the bounds tend to cross the target, so that those of the capital come out close.
	// It does so again where the capital's error becomes acceptable.
	capitals, accept := []float64{guess}, s.problem.Accuracy.Accept()
	for share := 0.25; share > 1e-8; {
		capitals = append(capitals, guess*(1-share), guess*(1+share))
		if share < 0.05 && share > 0.004 || share < 1.5*accept && share > accept/2 {
			share *= 0.85
		} else {
			share /= 2
		}
	}
	if 0 < s.first && s.first < len(s.points) {
		capitals = append(capitals, evenly(s.points[s.first-1].x, s.points[s.first].x, 32)...)
	}
	return capitals
}

func evenly(from, to float64, steps int) []float64 {
	values := make([]float64, steps+1)
	for i := range values {
		values[i] = from + (to-from)*float64(i)/float64(steps)
	}
	return values
}

// surplusSpan returns the step of the lattice on which the surplus moves, or 0.
func surplusSpan(m risk.Model) float64 {
	span := 0.0
	switch c := m.Continuous; {
	case c == nil && !m.Features.Has(^(randomWalks | risk.Switching | risk.Dividends | risk.OwnFunds)):
		span = m.Span()
	case m.Features.Has(^randomWalks):
	case c.PremiumRate == 0 && c.Income != nil:
		span = law.JoinSpans(c.Claims.Sizes.Span(), c.Income.Sizes.Span())
	case c.PremiumRate == 0:
		span = c.Claims.Sizes.Span()
	}
	const finest = 1e-7 // of a claim: a finer lattice is lost in the default tolerance
	if span < finest*claimScale(m) || math.IsInf(span, 1) {
		return 0
	}
	return span
}
