package continuous

import (
	"cmp"
	"context"

	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/internal/solve"
	"github.com/goruin/ruin/model"
)

// Options tune a computation. Nil and zero fields mean the defaults.
type Options struct {
	// Tolerance is the relative error wanted of each Value. Zero aims at 1e-6 and, where that is slow, accepts 1e-3.
	Tolerance float64
	// Workers limits the goroutines used. Zero means one for each core. Answers do not depend on it.
	Workers int
	// Progress is told how many of the distinct cells are done, by one goroutine at a time.
	Progress func(done, total int)
}

// Table returns the probability of ruin for each capital and horizon.
// It picks methods for the finite horizons and for [model.Forever], and names them in each estimate.
func Table(ctx context.Context, m model.Continuous, capitals, horizons []float64, o *Options) (*model.Grid, error) {
	return table(ctx, solve.Continuous(), m, capitals, horizons, o)
}

func table(ctx context.Context, methods solve.List, m model.Continuous, capitals, horizons []float64, o *Options) (*model.Grid, error) {
	o = cmp.Or(o, &Options{})
	q, err := risk.Ask(m, capitals, horizons, risk.Options{Tolerance: o.Tolerance, Workers: o.Workers})
	if err != nil {
		return nil, err
	}
	if o.Progress == nil {
		return methods.Table(ctx, q, capitals, horizons)
	}
	// The methods count only the cells that need work, and count again those that they hand on.
	cells := len(q.Capitals) * len(q.Horizons)
	q.Progress = func(done, _ int) { o.Progress(min(done, cells), cells) }
	grid, err := methods.Table(ctx, q, capitals, horizons)
	if grid != nil {
		o.Progress(cells, cells)
	}
	return grid, err
}
