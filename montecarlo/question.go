package montecarlo

import (
	"context"
	"slices"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/internal/simulate/paths"
	"github.com/goruin/ruin/model"
)

const plainMethod = "simulation"

// A question is a model, a table and options that have been checked.
type question struct {
	settings
	model              risk.Model
	capitals, horizons paths.Axis
}

func newQuestion(m model.Model, capitals, horizons []float64, o *Options) (question, error) {
	compiled, err := risk.Compile(m)
	if err != nil {
		return question{}, err
	}
	s, err := o.settings()
	if err := fault.First(compiled.CheckTable(capitals, horizons), err); err != nil {
		return question{}, err
	}
	return question{s, compiled, paths.NewAxis(capitals), paths.NewAxis(horizons)}, nil
}

// A simulation is a question that plain paths can answer.
type simulation struct {
	question
	process *paths.Process
	cost    float64 // of one path
}

func newSimulation(ctx context.Context, m model.Model, capitals, horizons []float64, o *Options) (simulation, error) {
	q, err := newQuestion(m, capitals, horizons, o)
	if err != nil {
		return simulation{}, err
	}
	if slices.ContainsFunc(horizons, risk.Endless) {
		return simulation{}, fault.Unsupportedf("a plain path never ends if the horizon is Forever; use a finite horizon, or the rare-event estimator")
	}
	process, err := paths.New(ctx, q.model)
	if err != nil {
		return simulation{}, err
	}
	steps := process.Steps(q.horizons.Last())
	return simulation{q, process, process.Cost(steps)}, checkPath(steps, process.Cost(steps))
}

// grid lays out, in the caller's order, the cells that a function gives by their places on the sorted axes.
func grid(capitals, horizons []float64, cell func(row, column int) model.Estimate) *model.Grid {
	rows, columns := places(capitals), places(horizons)
	return model.NewGrid(capitals, horizons, func(i, j int) model.Estimate { return cell(rows[i], columns[j]) })
}

func places(values []float64) []int {
	axis, found := paths.NewAxis(values), make([]int, len(values))
	for i, value := range values {
		found[i] = axis.Below(value)
	}
	return found
}
