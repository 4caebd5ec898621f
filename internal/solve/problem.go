package solve

import (
	"context"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/accuracy"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/method/simulation"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/model"
)

// A Method is ruin.Method.
type Method int

// The choices of method.
const (
	Any Method = iota
	Simulation
	RareEvent
)

// Options is ruin.Options.
type Options struct {
	Method Method
	risk.Options
}

// Check validates every option, whether or not the method chosen will read it.
func (o Options) Check() error {
	if o.Method < Any || o.Method > RareEvent {
		return fault.Invalidf("Method is %d; use Auto, Simulation or RareEvent", o.Method)
	}
	return o.Options.Check()
}

// Methods returns the list that the options choose.
func (o Options) Methods() List {
	switch o.Method {
	case Simulation:
		return Only(simulation.Plain)
	case RareEvent:
		return Only(simulation.RareEvent)
	}
	return Auto()
}

// A Problem is a validated model with the options for solving it.
type Problem struct {
	Compiled risk.Model
	Options
	Accuracy accuracy.Request
}

// New validates a model and options.
func New(m model.Model, o Options) (Problem, error) {
	compiled, err := risk.Compile(m)
	return Problem{compiled, o, o.Request()}, fault.First(err, o.Check())
}

// For validates another model, and returns the same problem for it.
func (p Problem) For(m model.Model) (_ Problem, err error) {
	p.Compiled, err = risk.Compile(m)
	return p, err
}

// Within returns the same problem under another request for effort.
func (p Problem) Within(request accuracy.Request) Problem {
	p.Accuracy = request
	return p
}

// Ask returns the question for a table.
func (p Problem) Ask(capitals, horizons []float64) (risk.Question, error) {
	q, err := p.Compiled.Ask(capitals, horizons, p.Options.Options)
	return q.Within(p.Accuracy), err
}

// Table answers by the given methods. A grid comes with no error, or with one that matches ErrTolerance.
func (p Problem) Table(ctx context.Context, methods List, capitals, horizons []float64) (*model.Grid, error) {
	q, err := p.Ask(capitals, horizons)
	if err != nil {
		return nil, err
	}
	return methods.Table(ctx, q, capitals, horizons)
}

// Probability answers for one cell, by the methods that the options choose.
func (p Problem) Probability(ctx context.Context, capital, horizon float64) (model.Estimate, error) {
	grid, err := p.Table(ctx, p.Methods(), []float64{capital}, []float64{horizon})
	if grid == nil {
		return model.Estimate{}, err
	}
	return grid.At(0, 0), err
}

// A Measure of risk is a way to compute it, and a way to estimate it for a law that can only be simulated.
type Measure struct {
	Computed  func(context.Context, *law.Law, float64, accuracy.Request) (model.Estimate, error)
	Simulated func(context.Context, *law.Law, float64, risk.Options) (model.Estimate, error)
}

// Of validates a law and options, and applies the measure at the level p.
func (m Measure) Of(ctx context.Context, l dist.Law, p float64, o Options) (model.Estimate, error) {
	form, err := risk.Form(l)
	switch err := fault.First(err, o.Check(), ctx.Err()); {
	case err != nil:
		return model.Estimate{}, err
	case !(p > 0 && p < 1):
		return model.Estimate{}, fault.Invalidf("p is %v; use a probability above 0 and below 1, such as 0.995", p)
	case form.Obstacle() != nil:
		return m.Simulated(ctx, form, p, o.Options)
	}
	return m.Computed(ctx, form, p, o.Request())
}
