package classical

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/goruin/ruin/internal/accuracy"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/kernel/conv"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/method"
	"github.com/goruin/ruin/internal/numeric/refine"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/internal/risk/tilt"
	"github.com/goruin/ruin/model"
)

// A Scheme approximates the model on lattices, with an error that is a series in the square of the step.
// It is given cells in ascending order of horizon and then capital. The last is the lead, and no capital exceeds its own.
type Scheme interface {
	Name() string
	// Suits reports whether a cell is close enough to the lead that a round of its own would gain little.
	Suits(lead, c *Cell) bool
	// Coarsest returns the step to start from.
	Coarsest(lead *Cell) float64
	// Resolves is as in refine.Scheme.
	Resolves(step float64) bool
	// Cost estimates the nanoseconds that Read takes. It is +Inf past MaxPoints.
	Cost(g Grid, lead *Cell) float64
	// Read sets each cell's Reading.
	Read(ctx context.Context, g Grid, cells []*Cell) error
	// Bound sets each cell's bound from the claims rounded down or up.
	Bound(ctx context.Context, g Grid, rounding law.Rounding, cells []*Cell) error
}

// A Grid is a lattice and the way to sum on it.
type Grid struct {
	Step float64
	conv.Options
}

// A Cell is a capital and a horizon under refinement.
type Cell struct {
	refine.Cell
	Capital, Horizon float64
	Answer           *model.Estimate
}

// Cells returns the cells of a question in the order that schemes expect, and the answers that they point into.
func Cells(q *risk.Question) ([]*Cell, risk.Answers) {
	answers := method.Blank[model.Estimate](q)
	return slices.Concat(method.Table(q, func(i, j int) *Cell {
		return &Cell{Capital: q.Capitals[i], Horizon: q.Horizons[j], Answer: &answers[j][i]}
	})...), answers
}

// SetBound takes the value on a lattice rounded down or up, and the most that it may be off by.
func (c *Cell) SetBound(rounding law.Rounding, value, err float64) {
	switch {
	case rounding == law.Up && value+err < 1:
		c.Upper = value + err
	case rounding == law.Down && value-err > 0:
		c.Lower = value - err
	}
}

// Answer runs rounds until all the given cells of a question have their answers. It reports progress in cells.
func Answer(ctx context.Context, q risk.Question, s Scheme, open []*Cell) error {
	r := round{Scheme: s, request: q.Accuracy, grid: Grid{Options: conv.Options{Workers: q.Workers}}}
	r.coefficient = sync.OnceValue(func() float64 {
		coefficient, err := tilt.Coefficient(ctx, q.Model)
		if err != nil {
			return 0
		}
		return coefficient
	})
	for total := len(q.Capitals) * len(q.Horizons); len(open) > 0; {
		if err := r.run(ctx, open); err != nil {
			return fault.WithResult(err)
		}
		if open = slices.DeleteFunc(open, func(c *Cell) bool { return c.Answer.Kind != "" }); q.Progress != nil {
			q.Progress(total-len(open), total)
		}
	}
	return nil
}

// A round is a scheme, fitted to one lead, as a refine.Scheme.
type round struct {
	Scheme
	request     accuracy.Request
	coefficient func() float64 // of adjustment, or 0
	short       float64        // the rounds that ran out of budget; each makes work dearer for the next

	lead           *Cell
	cells, bounded []*Cell
	grid           Grid    // of the last reading
	noise          float64 // that FFTs left in the lead's, even if it was then taken without them
}

func (r *round) run(ctx context.Context, open []*Cell) error {
	r.lead, r.cells = open[len(open)-1], nil
	var cells []*refine.Cell
	for _, c := range open {
		if c.Capital <= r.lead.Capital {
			r.cells, cells = append(r.cells, c), append(cells, &c.Cell)
		}
	}
	short, err := refine.Refine(ctx, r.request, r, r.Coarsest(r.lead), cells)
	if short {
		r.short++
	}
	switch {
	case !fault.HasResult(err):
		return err
	case err != nil: // no cell will get a round of its own
		r.bounded = slices.DeleteFunc(r.cells, func(c *Cell) bool { return c.Optional && !c.Meets(r.request) })
	}
	for _, c := range r.bounded {
		*c.Answer = risk.Bracketed(c.Limit, c.Error(), c.Lower, c.Upper, r.Name())
	}
	return err
}

// Jumps is false, since a steady premium makes ruin continuous in the capital. Without one, the readings allow for jumps.
func (*round) Jumps(float64) bool { return false }

func (r *round) Cost(step float64) float64 {
	return r.costOn(step, r.grid.Direct && 4*r.noise > r.lead.Discretization)
}

func (r *round) costOn(step float64, direct bool) float64 {
	return r.Scheme.Cost(Grid{step, conv.Options{Direct: direct}}, r.lead) * (1 + r.short*r.short)
}

func relativeNoise(c *Cell) float64 { return accuracy.Relative(c.Value, c.Noise) }

func (r *round) noisy(c *Cell) bool { return !(relativeNoise(c) <= r.request.Aim()/4) }

// Read takes a reading with FFTs. If their noise spoils it, it is taken again without them, as far as the budget allows.
func (r *round) Read(ctx context.Context, step float64) error {
	r.grid.Step, r.grid.Direct = step, false
	err := r.Scheme.Read(ctx, r.grid, r.cells)
	r.noise = r.lead.Noise
	// Early on, only a noise that hides the value itself is worth the price.
	spoilt := r.noisy(r.lead) && r.noise > min(r.lead.Discretization, r.lead.Value)/1000
	if err == nil && spoilt && r.costOn(step, true) <= r.request.Budget(relativeNoise(r.lead)) {
		r.grid.Direct = true
		err = r.Scheme.Read(ctx, r.grid, r.cells)
	}
	// A cell with a hundred times the lead's noise needs a tilt of its own.
	bearable := min(100*max(relativeNoise(r.lead), 1e-14), 1)
	for _, c := range r.cells {
		tooNoisy := r.noisy(c) && !(relativeNoise(c) <= bearable)
		c.Optional = c != r.lead && (tooNoisy || !r.Suits(r.lead, c))
	}
	return err
}

// Bracket takes the grid on which two bounds cost no more than the last reading, or else a few milliseconds.
func (r *round) Bracket(ctx context.Context, _ float64, tight bool) error {
	const cheap = 3e6
	g := r.grid
	for r.Scheme.Cost(g, r.lead) <= cheap {
		g.Step /= 2
	}
	g.Step *= 2
	r.bounded = slices.DeleteFunc(slices.Clone(r.cells), func(c *Cell) bool { return c.Optional && !c.Meets(r.request) })
	if !r.request.WantsBounds() && !tight {
		return nil
	}
	for _, rounding := range []law.Rounding{law.Down, law.Up} {
		if err := r.Bound(ctx, g, rounding, r.bounded); err != nil {
			return err
		}
	}
	for _, c := range r.bounded {
		// Rounding claims up can swallow a small loading, and then Lundberg's inequality says more.
		if c.Upper > 4*c.Limit {
			c.Upper = min(c.Upper, math.Exp(-r.coefficient()*c.Capital*(1-1e-9))+method.Underflow)
		}
	}
	return nil
}
