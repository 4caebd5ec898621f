package continuous

import (
	"context"
	"math"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/kernel/conv"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/numeric/refine"
	"github.com/goruin/ruin/model"
)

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
	skew     float64 // the share of the change from the last lattice that extrapolation gets wrong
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
	estimates := make([]model.Estimate, len(q.capitals)*len(q.horizons))
	cells := make([]*cell, 0, len(estimates))
	for j, horizon := range q.horizons {
		for i, capital := range q.capitals {
			cells = append(cells, &cell{capital: capital, horizon: horizon, answer: &estimates[i*len(q.horizons)+j]})
		}
	}
	return cells, estimates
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
	if n := len(c.levels); n > 1 {
		c.doubt += c.skew * math.Abs(c.levels[n-1]-c.levels[n-2])
	}
	// Atoms off the lattice add errors that follow no series, so the estimate gets a margin.
	if c.doubt = 2*c.doubt + c.slack; stillDrifting(c.levels, c.slack+4*(c.noise+c.residual)) {
		c.doubt = math.Inf(1)
	}
}

// stillDrifting reports whether the last changes run one way, hardly shrink, and exceed what known errors explain. Small as
// they may be, they then say nothing about the limit: that is how values behave while the step is larger than the claims.
func stillDrifting(levels []float64, explained float64) bool {
	if len(levels) < refine.MinLevels {
		return false
	}
	last := levels[len(levels)-4:]
	first, second, third := last[1]-last[0], last[2]-last[1], last[3]-last[2]
	return math.Abs(third) > explained && second/first > 0.7 && third/second > 0.7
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
