// Package refine turns the answers on ever finer lattices into a value and its error, by Richardson extrapolation.
//
// It assumes that the answer at step h is a + bh² + ch⁴ + …, and halves h to eliminate b, c, … in turn, as Romberg's
// method does. Rounding every amount one way and then the other adds bounds that assume nothing.
package refine

import (
	"context"
	"math"
	"slices"

	"github.com/goruin/ruin/internal/accuracy"
	"github.com/goruin/ruin/internal/fault"
)

// maxLevels ends a refinement that costs next to nothing and still does not settle: the step is by then 1e-12 of the first.
const maxLevels = 40

// A Reading is a probability on one lattice, with the errors that a comparison of lattices does not show.
type Reading struct {
	Value      float64
	Residual   float64 // of either sign, and there at any step: mostly rounding
	Noise      float64 // from FFTs
	Omitted    float64 // what the states and periods left out could add
	Unproven   float64 // what a proven bound on that adds to an estimate of it
	Roughness  float64 // from a jump or a kink nearby; +Inf if the lattice is too coarse to say anything
	Unresolved float64 // from whatever changes within a step nearby, of which the model gave no warning
	Skew       float64 // the share of the change from the last lattice that extrapolation gets wrong
	Unsettled  bool    // an iteration has stopped short, so the errors are estimates and prove no bounds
	// Curvature holds second differences at the capital, over strides of 1, 2 and 4 points.
	Curvature [3]float64
}

// Irreducible returns the error that no finer lattice lessens.
func (r Reading) Irreducible() float64 { return r.Residual + r.Noise + r.Omitted }

// Least returns a lower bound on the probability for the lattice itself.
func (r Reading) Least() float64 {
	if r.Unsettled {
		return 0
	}
	return r.Value - r.Residual - r.Noise
}

// Most returns an upper bound on the probability for the lattice itself.
func (r Reading) Most() float64 {
	if r.Unsettled {
		return 1
	}
	return r.Value + r.Irreducible() + r.Unproven
}

// A Cell is one probability under refinement.
type Cell struct {
	Reading                // the latest
	Optional       bool    // no finer lattice is to be taken for its sake
	Limit          float64 // the extrapolated value
	Discretization float64 // the error of Limit that finer lattices can lessen
	Lower, Upper   float64 // proven

	levels     []float64
	unresolved float64 // in the reading before
	shrank     bool    // whether that was far less than in the one before it
}

// Error returns the estimated absolute error of Limit.
func (c *Cell) Error() float64 { return c.Discretization + c.Irreducible() }

// A Scheme approximates the probabilities of some cells on lattices, with an error that is a series in the square of the step.
type Scheme interface {
	// Cost estimates the nanoseconds that Read takes. It is +Inf past a limit on size.
	Cost(step float64) float64
	// Jumps reports whether the probabilities may jump between the points of the lattice.
	Jumps(step float64) bool
	// Resolves reports whether the step is well below the width of every part of a law that bears on them.
	Resolves(step float64) bool
	// Read sets each cell's Reading.
	Read(ctx context.Context, step float64) error
	// Bracket sets each cell's Lower and Upper, after a Read at that step. Unless they must be tight, it may use a coarser lattice.
	Bracket(ctx context.Context, step float64, tight bool) error
}

// Refine halves the step until the cells meet the request, no finer lattice would help, or the next costs too much.
// It reports whether it stopped for cost. If the context ends, the cells hold the best so far where fault.HasResult says so.
func Refine(ctx context.Context, request accuracy.Request, s Scheme, step float64, cells []*Cell) (short bool, err error) {
	last := checkpoint{cells: cells}
	defer func() { err = last.restore(err) }()
	for _, c := range cells {
		*c = Cell{Discretization: math.Inf(1)}
	}
	bracketsCompete := true
	for level := 1; ; level, step = level+1, step/2 {
		before := worstError(request, cells)
		if err := read(ctx, request, s, step, cells); err != nil {
			return false, err
		}
		cost, jumps := s.Cost(step/2), s.Jumps(step)
		if level < MinLevels && cost <= accuracy.MaxWork && !(request.IsQuick() && level > 1 && worstError(request, cells) <= request.Aim()) {
			continue
		}
		// Where the probability jumps or is 0, the bracket may close although the values do not settle.
		const unsettled = 0.1
		tight := jumps && bracketsCompete || worstError(request, cells) > unsettled
		const brisk = 8 // a series in the square of the step falls by 16 or more, once extrapolated
		slow := !s.Resolves(step/2) && brisk*worstError(request, cells) > before
		done := func() bool {
			worst, request := worstError(request, cells), request
			if jumps && (step <= request.Step() || worstError(request, undecided(request, cells)) <= request.Accept()) {
				request = request.Accepting(worst)
			}
			return level >= maxLevels || !worthRefining(request, worst, cost, jumps, slow)
		}
		if last.save(ctx); !tight && !done() {
			if err := last.bracket(ctx, s, step, cost); err != nil {
				return false, err
			}
			continue
		}
		if err := fault.First(s.Bracket(ctx, step, tight), ctx.Err()); err != nil {
			return false, err
		}
		for _, c := range cells {
			c.confine()
		}
		if done() {
			return worstError(request, cells) > request.Aim(), nil
		}
		last.save(ctx)
		last.bracketed = true
		// A bracket far wider than the estimated error will not overtake it on the next lattice either.
		const farWider = 30
		bracketsCompete = slices.ContainsFunc(cells, func(c *Cell) bool { return !c.Meets(request) && c.Upper-c.Lower < farWider*c.Error() })
	}
}

// read takes one more lattice into each cell.
func read(ctx context.Context, request accuracy.Request, s Scheme, step float64, cells []*Cell) error {
	if err := s.Read(ctx, step); err != nil {
		return err
	}
	for i, c := range cells {
		if c.extrapolate(request.IsQuick()); i%1024 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
	}
	return nil
}

// worthRefining weighs the cost of the next lattice. Refinement is slow if the error hardly falls while some narrow part is unresolved.
func worthRefining(request accuracy.Request, worst, cost float64, jumps, slow bool) bool {
	budget, wanted := request.Budget(worst), request.Accept()
	if slow { // seconds would gain less than a digit, so they are spent only on making the answer usable
		if wanted = max(wanted, accuracy.DefaultAccept); worst <= wanted {
			budget = min(budget, accuracy.Affordable/2)
		}
	}
	// Across jumps the error falls about as fast as the cost rises; to hope for its square is generous.
	hopeless := (jumps || slow) && cost > accuracy.Affordable/4 && worst*cost*cost > wanted*budget*budget
	// An acceptable answer is taken further across jumps only while that is cheap, or likely to reach the aim.
	futile := jumps && worst <= request.Accept() && cost > accuracy.Affordable/100 && worst*cost > request.Aim()*budget
	return worst > request.Aim() && cost <= budget && !hopeless && !futile
}

// Meets reports whether a cell is as accurate as the request aims at.
func (c *Cell) Meets(request accuracy.Request) bool { return c.relativeError(request) <= request.Aim() }

// relativeError returns the relative error of a cell, as far as its bracket allows.
func (c *Cell) relativeError(request accuracy.Request) float64 {
	return request.Relative(Confine(c.Limit, c.Error(), c.Lower, c.Upper))
}

// Confine moves a value inside proven bounds, and returns it with its error. The move adds to that, and the bounds limit it.
// A move of more than the error shows that the estimate was wrong, and then the bounds are all that is known.
func Confine(value, err, lower, upper float64) (confined, confinedErr float64) {
	confined = min(max(value, lower), upper)
	move, farthest := math.Abs(confined-value), max(confined-lower, upper-confined)
	if move > err {
		return confined, farthest
	}
	return confined, min(err+move, farthest)
}

// confine keeps a cell under refinement if its bracket has shown its error to be wrong.
func (c *Cell) confine() {
	if max(c.Lower-c.Limit, c.Limit-c.Upper) > c.Error() {
		c.Discretization = math.Inf(1)
	}
}

// worstError returns the largest relative error among the cells that a finer lattice would improve.
func worstError(request accuracy.Request, cells []*Cell) float64 {
	worst := 0.0
	for _, c := range cells {
		if !c.Optional && c.Discretization > c.Irreducible()/2 {
			worst = max(worst, c.relativeError(request))
		}
	}
	return worst
}

// undecided returns the cells that may be on either side of a search's target, which is all of them if there is no search.
func undecided(request accuracy.Request, cells []*Cell) []*Cell {
	return slices.DeleteFunc(slices.Clone(cells), func(c *Cell) bool { return request.Decides(Confine(c.Limit, c.Error(), c.Lower, c.Upper)) })
}

// extrapolate takes in the latest reading.
func (c *Cell) extrapolate(quick bool) {
	if c.levels = append(c.levels, c.Value); math.IsInf(c.Roughness, 1) {
		c.levels = c.levels[len(c.levels)-1:]
	}
	limit, err := Extrapolate(c.levels)
	if n := len(c.levels); n > 1 {
		change := c.levels[n-1] - c.levels[n-2]
		if quick && n < MinLevels && c.Value > 0 { // one round of extrapolation, whose own size is the error
			limit, err = c.Value+change/3, math.Abs(change)/3
		}
		err += c.Skew * math.Abs(change)
	}
	const margin = 2 // atoms off the lattice add errors that follow no series
	hidden := c.Unresolved
	// If it shrinks as the square of the step or faster, most of it is in err already. One such fall can be luck, as it changes sign.
	shrinks := 3*hidden < c.unresolved
	if shrinks && c.shrank {
		hidden /= 4
	}
	c.Limit, c.Discretization, c.Lower, c.Upper = limit, max(margin*err, hidden)+c.Roughness, 0, 1
	c.unresolved, c.shrank = c.Unresolved, shrinks || len(c.levels) == 1
	if stillDrifting(c.levels, c.Roughness+4*c.Irreducible()) {
		c.Discretization = math.Inf(1)
	}
}

// stillDrifting reports whether the last changes run one way, hardly shrink, and exceed what known errors explain. Small as
// they may be, they then say nothing about the limit: that is how values behave while the step is larger than the claims.
func stillDrifting(levels []float64, explained float64) bool {
	const slowest = 0.7 // an error of first order in the step shrinks by 0.5
	if len(levels) < MinLevels {
		return false
	}
	last := levels[len(levels)-4:]
	first, second, third := last[1]-last[0], last[2]-last[1], last[3]-last[2]
	return math.Abs(third) > explained && second/first > slowest && third/second > slowest
}
