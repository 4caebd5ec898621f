package continuous

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/goruin/ruin/internal/conv"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/refine"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/internal/tilt"
	"github.com/goruin/ruin/model"
)

// This file refines lattices until every cell of a table meets the goal.
//
// One lattice cannot serve capitals of 1 and of a million, nor one tilt probabilities of 0.5 and of 1e-100. So the work goes
// in rounds. Each is fitted to its lead, the largest cell still open, and answers all the others that it serves well.

const (
	maxPoints = 1 << 22 // of one lattice
	maxAmount = 1e300   // leaves room for the points past the last capital
)

// A scheme approximates the model on lattices, with an error that is a series in the square of the step.
// It is given cells in ascending order of horizon and then capital. The last is the lead, and no capital exceeds its own.
type scheme interface {
	name() string
	// suits reports whether a cell is close enough to the lead that a round of its own would gain little.
	suits(lead, c *cell) bool
	coarsest(lead *cell) float64
	// cost estimates the nanoseconds that read takes. It is +Inf past maxPoints.
	cost(g grid, lead *cell) float64
	// read sets each cell's reading.
	read(ctx context.Context, g grid, cells []*cell) error
	// bound sets each cell's lower and upper.
	bound(ctx context.Context, g grid, cells []*cell) error
}

// A grid is a lattice and the way to sum on it.
type grid struct {
	step   float64
	direct bool // no FFT: slow, but without noise
}

func (g grid) options(workers int) conv.Options {
	return conv.Options{Direct: g.direct, Workers: workers}
}

// A reading is a cell's value on one lattice, with the errors that a comparison of lattices does not show.
type reading struct {
	value    float64
	slack    float64 // falls with the step; +Inf if the lattice is too coarse to say anything
	noise    float64 // from FFTs
	residual float64 // is there at any step
}

type cell struct {
	capital, horizon float64
	answer           *model.Estimate
	reading
	levels       []float64
	limit, doubt float64 // the extrapolated value, and its error as far as finer lattices can lessen it
	lower, upper float64
}

// cellsOf returns the cells of a question in the order that schemes expect, and the answers that they point into.
func cellsOf(q question) ([]*cell, []model.Estimate) {
	answers := make([]model.Estimate, len(q.capitals)*len(q.horizons))
	cells := make([]*cell, 0, len(answers))
	for j, horizon := range q.horizons {
		for i, capital := range q.capitals {
			cells = append(cells, &cell{capital: capital, horizon: horizon, answer: &answers[i*len(q.horizons)+j]})
		}
	}
	return cells, answers
}

func checkAmount(name string, amount float64) error {
	if amount > maxAmount {
		return fault.TooLargef("%s is %g, past the limit of %g; use a larger unit of money", name, amount, maxAmount)
	}
	return nil
}

func (c *cell) err() float64 { return c.doubt + c.noise + c.residual }

// record extrapolates with the latest reading.
func (c *cell) record() {
	if c.levels = append(c.levels, c.value); math.IsInf(c.slack, 1) {
		c.levels = c.levels[len(c.levels)-1:]
	}
	c.limit, c.doubt = refine.Extrapolate(c.levels)
	if c.doubt += c.slack; stillDrifting(c.levels, c.noise+c.residual) {
		c.doubt = math.Inf(1)
	}
}

// stillDrifting reports whether the last changes run one way and hardly shrink. Small as they may be, they then say
// nothing about the limit: that is how values behave while the step is larger than the claims.
func stillDrifting(levels []float64, rounding float64) bool {
	if len(levels) < refine.MinLevels {
		return false
	}
	last := levels[len(levels)-4:]
	first, second, third := last[1]-last[0], last[2]-last[1], last[3]-last[2]
	return math.Abs(third) > 4*rounding && second/first > 0.7 && third/second > 0.7
}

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
		last.step *= 2 // two bounds here cost no more than the last reading
		if err := s.bound(ctx, last, cells); err != nil {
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
	g := grid{step: s.coarsest(lead)}
	for level := 1; ; level++ {
		if err := r.readLevel(ctx, s, &g, cells); err != nil {
			return g, err
		}
		worst, finished := 0.0, true
		for _, c := range cells {
			if r.owes(s, lead, c) && !r.met(c) {
				worst = max(worst, refine.Relative(c.limit, c.err()))
				finished = finished && c.doubt <= (c.noise+c.residual)/2
			}
		}
		if finished && level >= refine.MinLevels {
			return g, nil
		}
		finer := grid{g.step / 2, g.direct}
		if level >= refine.MinLevels && !r.affords(s.cost(finer, lead), worst) {
			r.shortRounds++
			return g, nil
		}
		g = finer
	}
}

func (r *refiner) affords(cost, worst float64) bool {
	return cost*(1+r.shortRounds*r.shortRounds) <= r.goal.Budget(worst)
}

// readLevel records one more reading for each cell. It gives up FFTs if their noise spoils the lead and it can afford to.
func (r *refiner) readLevel(ctx context.Context, s scheme, g *grid, cells []*cell) error {
	lead := cells[len(cells)-1]
	err := s.read(ctx, *g, cells)
	if direct := (grid{g.step, true}); err == nil && !g.direct && r.noisy(lead) &&
		r.affords(8*s.cost(direct, lead), refine.Relative(lead.value, lead.noise)) {
		*g = direct
		err = s.read(ctx, *g, cells)
	}
	for i := 0; i < len(cells) && err == nil; i++ {
		if cells[i].record(); i%1024 == 0 {
			err = ctx.Err()
		}
	}
	return err
}

func (r *refiner) finish(c *cell, method string) {
	// Rounding claims up can swallow a small loading, and then Lundberg's inequality says more.
	if c.upper > 4*c.limit {
		c.upper = min(c.upper, math.Exp(-r.coefficient()*c.capital*(1-1e-9))+underflow)
	}
	*c.answer = risk.Bracketed(c.limit, c.err(), c.lower, c.upper, method)
	r.done++
}

// setBound takes the value on a lattice rounded down or up, and the most that it may be off by.
func (c *cell) setBound(rounding law.Rounding, value, err float64) {
	switch {
	case rounding == law.Up && value+err < 1:
		c.upper = value + err
	case rounding == law.Up:
		c.upper = 1
	case value-err > 0:
		c.lower = value - err
	default:
		c.lower = 0
	}
}
