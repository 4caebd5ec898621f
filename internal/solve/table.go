package solve

import (
	"context"
	"slices"

	"github.com/goruin/ruin/continuous"
	"github.com/goruin/ruin/discrete"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/numeric/refine"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/model"
	"github.com/goruin/ruin/montecarlo"
)

// A Problem is a validated model with the options for solving it.
type Problem struct {
	Compiled risk.Model
	Options
}

// New validates a model and options.
func New(m model.Model, o Options) (Problem, error) {
	growStack(-1)
	compiled, err := risk.Compile(m)
	if err := fault.First(err, o.Check()); err != nil {
		return Problem{}, err
	}
	return Problem{compiled, o}, nil
}

// growStack has a young goroutine's stack grow once, while it holds few frames. Growing deep inside a solve
// reads the metadata of every function on it, which in a fresh process takes longer than an exact table does.
//
//go:noinline
func growStack(index int) byte {
	if index < 0 { // always: the size of the frame has done the work, and clearing it would only touch more memory
		return 0
	}
	var room [20 << 10]byte
	room[index] = 1
	return room[len(room)-index]
}

// Probability is Table for one cell.
func (p Problem) Probability(ctx context.Context, capital, horizon float64) (model.Estimate, error) {
	grid, err := p.Table(ctx, []float64{capital}, []float64{horizon})
	if grid == nil {
		return model.Estimate{}, err
	}
	return grid.At(0, 0), err
}

// Table answers by the method in the options. It returns a grid with no error, or with a missed tolerance.
func (p Problem) Table(ctx context.Context, capitals, horizons []float64) (*model.Grid, error) {
	switch p.Method {
	case Simulation:
		return montecarlo.Table(ctx, p.Compiled.Source, capitals, horizons, p.Sampling())
	case RareEvent:
		return montecarlo.RareTable(ctx, p.Compiled.Source, capitals, horizons, p.Sampling())
	}
	return p.auto(ctx, capitals, horizons, true)
}

// Computed is Table without simulation.
func (p Problem) Computed(ctx context.Context, capitals, horizons []float64) (*model.Grid, error) {
	return p.auto(ctx, capitals, horizons, false)
}

// worthSimulating is the relative error of a computed value from which a simulation might do better.
const worthSimulating = 0.02

func (p Problem) auto(ctx context.Context, capitals, horizons []float64, simulate bool) (*model.Grid, error) {
	first := p.firstChoice(ctx)
	// Most tables need one method only, and its grid is then the answer as it stands.
	if len(horizons) > 0 && risk.Endless(slices.Min(horizons)) == risk.Endless(slices.Max(horizons)) {
		grid, err := first(capitals, horizons)
		if err == nil {
			return grid, nil
		}
		first = replay(grid, err)
	}
	if err := fault.First(p.Compiled.CheckTable(capitals, horizons), ctx.Err()); err != nil {
		return nil, err
	}
	goal, _ := refine.NewGoal(p.Tolerance) // New has checked it
	s := newSheet(capitals, horizons, p.Compiled.Outlook())
	for _, endless := range []bool{true, false} {
		part := s.part(endless)
		err := part.try(worseThan(goal.Accept), first)
		if m, ok := p.Compiled.Source.(model.Continuous); ok && err == nil && endless && p.Compiled.Continuous.Income == nil {
			err = part.try(worseThan(max(goal.Accept, worthSimulating)), func(capitals, horizons []float64) (*model.Grid, error) {
				return discrete.WithinClaims(ctx, m, capitals, horizons, p.computing())
			})
		}
		if err == nil && simulate {
			err = p.simulate(ctx, part)
		}
		if err := fault.First(err, part.refusal()); err != nil {
			return nil, err
		}
	}
	return s.grid(), goal.Miss(s.worst(p.Tolerance > 0))
}

// firstChoice returns the model's own methods, which need no random numbers.
func (p Problem) firstChoice(ctx context.Context) method {
	return func(capitals, horizons []float64) (*model.Grid, error) {
		if m, ok := p.Compiled.Source.(model.Periodic); ok {
			return discrete.Table(ctx, m, capitals, horizons, p.computing())
		}
		return continuous.Table(ctx, p.Compiled.Source.(model.Continuous), capitals, horizons, (*continuous.Options)(p.computing()))
	}
}

// simulate fills the cells that are still open. A first run of plain paths shows which of them are too rare for more of the same.
func (p Problem) simulate(ctx context.Context, part *part) error {
	const fewHits = 0.05 // the relative error of 400 ruined paths
	with := func(table func(context.Context, model.Model, []float64, []float64, *montecarlo.Options) (*model.Grid, error), o *montecarlo.Options) method {
		return func(capitals, horizons []float64) (*model.Grid, error) {
			return table(ctx, p.Compiled.Source, capitals, horizons, o)
		}
	}
	if part.endless { // this estimator reaches 1e-3 in a moment
		return part.try(worseThan(max(p.Tolerance, 1e-3)), with(montecarlo.RareTable, p.Sampling()))
	}
	pilot := p.Sampling()
	if pilot.Tolerance = 0; p.Tolerance > 0 && (p.Paths == 0 || p.Paths > 100_000) {
		pilot.Paths = 100_000
	}
	if err := part.try(worseThan(max(p.Tolerance, worthSimulating)), with(montecarlo.Table, pilot)); err != nil {
		return err
	}
	rare := func(e model.Estimate) bool { return e.Kind != "" && relative(e) > max(fewHits, p.Tolerance) }
	if err := part.try(rare, with(montecarlo.RareTable, p.Sampling())); err != nil || p.Tolerance == 0 {
		return err
	}
	// Plain paths cannot improve on an estimate of a probability that they would almost never see.
	short := func(e model.Estimate) bool {
		return e.Kind == model.ConfidenceInterval && relative(e) > p.Tolerance && (e.Value == 0 || e.Value > 1e-7)
	}
	return part.try(short, with(montecarlo.Table, p.Sampling()))
}
