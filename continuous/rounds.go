package continuous

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/goruin/ruin/internal/numeric/refine"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/internal/risk/tilt"
)

// This file refines lattices until every cell of a table meets the goal.
//
// One lattice cannot serve capitals of 1 and of a million, nor one tilt probabilities of 0.5 and of 1e-100. So the work goes
// in rounds. Each is fitted to its lead, the largest cell still open, and answers all the others that it serves well.

// A refiner runs the rounds of one question.
type refiner struct {
	goal        refine.Goal
	progress    func(done int)
	done        int
	shortRounds float64 // those that ran out of budget; each lowers it for the next
	coefficient func() float64
}

func newRefiner(q question, progress func(int)) *refiner {
	return &refiner{goal: q.goal, progress: progress, coefficient: sync.OnceValue(func() float64 {
		coefficient, err := tilt.Coefficient(risk.Model{Continuous: q.Continuous})
		if err != nil {
			return 0
		}
		return coefficient
	})}
}

// answer runs rounds until all the cells have their answers.
func (r *refiner) answer(ctx context.Context, s scheme, open []*cell) error {
	for len(open) > 0 {
		lead := open[len(open)-1]
		cells := slices.DeleteFunc(slices.Clone(open), func(c *cell) bool { return c.capital > lead.capital })
		last, err := r.refine(ctx, s, cells)
		if err != nil {
			return err
		}
		cells = slices.DeleteFunc(cells, func(c *cell) bool { return !r.met(c) && !r.owes(s, lead, c) })
		if err := s.bound(ctx, boundingGrid(s, last, lead), cells); err != nil {
			return err
		}
		for _, c := range cells {
			r.finish(c, s.name())
		}
		open = slices.DeleteFunc(open, func(c *cell) bool { return c.answer.Kind != "" })
		r.progress(r.done)
	}
	return nil
}

// boundingGrid returns the grid on which two bounds cost no more than the last reading, or else a few milliseconds.
func boundingGrid(s scheme, last grid, lead *cell) grid {
	const cheap = 3e6
	for s.cost(last, lead) <= cheap {
		last.step /= 2
	}
	return grid{2 * last.step, last.direct}
}

func (r *refiner) met(c *cell) bool { return refine.Relative(c.limit, c.err()) <= r.goal.Aim }

func (r *refiner) noisy(c *cell) bool { return !(refine.Relative(c.value, c.noise) <= r.goal.Aim/4) }

// owes reports whether the round must answer a cell, met or not.
func (r *refiner) owes(s scheme, lead, c *cell) bool {
	leadNoise := max(refine.Relative(lead.value, lead.noise), 1e-14)
	drowned := r.noisy(c) && !(refine.Relative(c.value, c.noise) <= min(100*leadNoise, 1))
	return c == lead || s.suits(lead, c) && !drowned
}

// refine halves the step for as long as that helps and the budget allows, and returns the last grid.
func (r *refiner) refine(ctx context.Context, s scheme, cells []*cell) (grid, error) {
	lead := cells[len(cells)-1]
	for _, c := range cells {
		c.levels, c.limit, c.doubt = c.levels[:0], 0, math.Inf(1)
	}
	for level, step := 1, s.coarsest(lead); ; level, step = level+1, step/2 {
		g, noise, err := r.readLevel(ctx, s, step, cells)
		if err != nil {
			return g, err
		}
		if level < refine.MinLevels {
			continue
		}
		worst, finished := 0.0, true
		for _, c := range cells {
			if r.owes(s, lead, c) && !r.met(c) {
				worst = max(worst, refine.Relative(c.limit, c.err()))
				finished = finished && c.doubt <= (c.noise+c.residual)/2
			}
		}
		if finished {
			return g, nil
		}
		if finer := (grid{step / 2, g.direct && 4*noise > lead.doubt}); !r.affords(s.cost(finer, lead), worst) {
			r.shortRounds++
			return g, nil
		}
	}
}

func (r *refiner) affords(cost, worst float64) bool {
	return cost*(1+r.shortRounds*r.shortRounds) <= r.goal.Budget(worst)
}

// readLevel records one more reading for each cell, and returns the noise that FFTs leave in the lead's.
// If that spoils the reading, it is taken again without them, as far as the budget allows.
func (r *refiner) readLevel(ctx context.Context, s scheme, step float64, cells []*cell) (g grid, noise float64, err error) {
	lead := cells[len(cells)-1]
	g = grid{step: step}
	err = s.read(ctx, g, cells)
	noise = lead.noise
	// Early on, only a noise that hides the value itself is worth the price.
	spoilt := r.noisy(lead) && noise > min(lead.doubt, lead.value)/1000
	if direct := (grid{step, true}); err == nil && spoilt && r.affords(s.cost(direct, lead), refine.Relative(lead.value, noise)) {
		g, err = direct, s.read(ctx, direct, cells)
	}
	for i := 0; i < len(cells) && err == nil; i++ {
		if cells[i].record(); i%1024 == 0 {
			err = ctx.Err()
		}
	}
	return g, noise, err
}

func (r *refiner) finish(c *cell, method string) {
	// Rounding claims up can swallow a small loading, and then Lundberg's inequality says more.
	if c.upper > 4*c.limit {
		c.upper = min(c.upper, math.Exp(-r.coefficient()*c.capital*(1-1e-9))+underflow)
	}
	*c.answer = risk.Bracketed(c.limit, c.err(), c.lower, c.upper, method)
	r.done++
}
