package search

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/goruin/ruin/internal/accuracy"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/numeric"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/internal/solve"
	"github.com/goruin/ruin/model"
)

// BestBarrier returns the barrier at which the dividends until ruin are worth most, and their value.
func BestBarrier(ctx context.Context, p solve.Problem, discount, capital float64) (float64, model.Estimate, error) {
	err := fault.First(fault.Positive("discount", discount), fault.NonNegative("capital", capital), ctx.Err())
	if barred, ok := p.Compiled.Source.(model.Dividends); ok && err == nil {
		p.Compiled, err = risk.Compile(ctx, barred.Insurer)
	}
	if err != nil {
		return 0, model.Estimate{}, err
	}
	s := barriers{Problem: p, discount: discount, capital: capital, tried: map[float64]model.Estimate{}}
	if f, err := p.Scale(ctx, discount, capital); err == nil {
		best, sofar, err := f.BestBarrier(ctx, capital)
		if err != nil {
			return best, sofar, err
		}
		e, err := s.value(ctx, best, p.Accuracy)
		if fault.Ended(err) != nil {
			return best, sofar, fault.WithResult(err)
		}
		return best, e, err
	}
	if s.outgrowsDiscount() {
		return 0, model.Estimate{}, fault.Unsupportedf("the surplus earns at least the discount, so a higher barrier is always better; use a higher discount")
	}
	if s.search(ctx); s.err == nil {
		e, err := s.value(ctx, s.best, p.Accuracy)
		if s.err = err; fault.HasResult(err) && fault.Ended(err) == nil {
			return s.best, e, err
		}
	}
	if e, ok := s.tried[s.best]; ok && fault.Ended(s.err) != nil {
		return s.best, e, fault.WithResult(s.err)
	}
	return 0, model.Estimate{}, fault.WithoutResult(s.err)
}

// barriers is a search that takes one solve for each barrier. It stops at its first error.
type barriers struct {
	solve.Problem
	discount, capital float64
	span              float64 // of a lattice that the best barrier lies on, or 0

	tried map[float64]model.Estimate
	best  float64
	err   error
}

func (s *barriers) value(ctx context.Context, barrier float64, request accuracy.Request) (model.Estimate, error) {
	p, err := s.Within(request).For(ctx, model.Dividends{Insurer: s.Compiled.Source, Barrier: barrier})
	if err != nil {
		return model.Estimate{}, err
	}
	return p.Dividends(ctx, s.discount, s.capital, model.Forever)
}

// outgrowsDiscount reports whether money that is kept grows faster than the discount in every period.
func (s *barriers) outgrowsDiscount() bool {
	if c := s.Compiled.Continuous; c != nil {
		return c.Force >= s.discount
	}
	r, err := s.Compiled.AsRegimes()
	return err == nil && !slices.ContainsFunc(r.States, func(p *risk.Periodic) bool {
		growth := p.Growth().Mean()
		if a := s.Compiled.Accounts; a != nil { // at worst all its interest is profit
			growth -= a.Payout * p.Growth().StopLoss(1)
		}
		return math.Log(growth) < s.discount
	})
}

// benefit returns what a barrier adds to paying out all the capital at once.
func (s *barriers) benefit(ctx context.Context, barrier float64) float64 {
	if s.span > 0 {
		barrier = s.span * math.Round(barrier/s.span)
	}
	e, ok := s.tried[barrier]
	if !ok && s.err == nil {
		var err error
		if e, err = s.value(ctx, barrier, s.Accuracy.WithoutBounds()); !fault.HasResult(err) || fault.Ended(err) != nil {
			s.err = err
			return math.Inf(-1)
		}
		if s.tried[barrier] = e; e.Value > s.tried[s.best].Value {
			s.best = barrier
		}
	}
	return e.Value - s.capital
}

// search doubles the barrier until the value has fallen far, scans up to there, and refines the highest peaks.
func (s *barriers) search(ctx context.Context) {
	const maxDoublings, steps, peaks, closeness = 20, 16, 2, 1e-3
	// A part of a step saves no one from ruin, and is better paid out.
	if m := s.Compiled; m.Continuous == nil && m.Span() < math.Inf(1) {
		s.span = m.Span()
	}
	top := s.reach()
	s.benefit(ctx, 0)
	for doublings := 0; s.err == nil; doublings++ {
		if benefit, most := s.benefit(ctx, top), s.benefit(ctx, s.best); top >= 2*s.best && benefit <= most/2 {
			break
		}
		if top *= 2; doublings == maxDoublings {
			s.err = fault.Unsupportedf("the dividends have not fallen by a barrier of %.3g, so none may be best; use a higher discount", top)
		}
	}
	benefits, order := make([]float64, steps+1), []int{}
	for i := range benefits {
		benefits[i] = s.benefit(ctx, top*float64(i)/steps)
	}
	for i, benefit := range benefits {
		if (i == 0 || benefit > benefits[i-1]) && benefit >= benefits[min(i+1, steps)] {
			order = append(order, i)
		}
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(benefits[j], benefits[i]) })
	for _, i := range order[:min(len(order), peaks)] {
		from, to := top*float64(max(i-1, 0))/steps, top*float64(i+1)/steps
		numeric.Minimize(func(barrier float64) float64 { return -s.benefit(ctx, barrier) }, from, to, max(closeness*to, s.span))
	}
	for before := -1.0; s.span > 0 && s.best != before; { // sections that round to one barrier can stop short of the peak
		before = s.best
		s.benefit(ctx, max(before-s.span, 0))
		s.benefit(ctx, before+s.span)
	}
}

// reach returns a barrier that a few bad periods could use up. Below it the value may dip, and then rise again.
func (s *barriers) reach() float64 {
	const periods = 4
	p := s.Compiled.Typical()
	reach := max(p.Claims.Spread()+p.Premium.Spread(), s.span)
	if reach == 0 {
		reach = max(p.Claims.Max(), p.Premium.Max())
	}
	if a := s.Compiled.Accounts; a != nil {
		return periods*reach + slices.Max(a.Floors)
	}
	return periods * reach
}

// WithBarrier returns the value of the dividends until ruin at a barrier, which takes the place of any that the model has.
func WithBarrier(ctx context.Context, p solve.Problem, barrier, discount, capital float64) (model.Estimate, error) {
	if barred, ok := p.Compiled.Source.(model.Dividends); ok {
		p.Compiled.Source = barred.Insurer
	}
	s := barriers{Problem: p, discount: discount, capital: capital}
	return s.value(ctx, barrier, p.Accuracy)
}
