package solve

import (
	"context"
	"fmt"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/accuracy"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/method/simulation"
	"github.com/goruin/ruin/internal/prepare"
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
func New(ctx context.Context, m model.Model, o Options) (Problem, error) {
	compiled, err := risk.Compile(ctx, m)
	if err := fault.First(err, o.Check()); err != nil {
		return Problem{}, err
	}
	if compiled.IsIrregular() {
		return Problem{compiled, o, o.requestIn(ctx).ForIrregular()}, nil
	}
	return Problem{compiled, o, o.requestIn(ctx)}, nil
}

// For validates another model, and returns the same problem for it.
func (p Problem) For(ctx context.Context, m model.Model) (_ Problem, err error) {
	p.Compiled, err = risk.Compile(ctx, m)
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
	q := One(func(ctx context.Context) (model.Estimate, error) {
		form, err := prepare.Form(ctx, l)
		if err := fault.First(err, o.Check(), ctx.Err(), checkLevel(p)); err != nil {
			return model.Estimate{}, err
		}
		return m.at(ctx, form, p, o)
	})
	if checkLevel(p) == nil {
		q.Tail = 1 - p
	}
	return q.Answer(ctx, o)
}

func checkLevel(p float64) error {
	if p > 0 && p < 1 {
		return nil
	}
	return fault.Invalidf("p is %v; use a probability above 0 and below 1, such as 0.995", p)
}

func (m Measure) at(ctx context.Context, form *law.Law, p float64, o Options) (model.Estimate, error) {
	if form.Uncomputable() != nil {
		return m.Simulated(ctx, form, p, o.Options)
	}
	return m.Computed(ctx, form, p, o.requestIn(ctx))
}

// maxReturnPeriods limits one call of ForReturnPeriods.
const maxReturnPeriods = 10_000

// ForReturnPeriods applies the measure at 1 − 1/T for each return period T. They share the law, and so the work on its totals.
func (m Measure) ForReturnPeriods(ctx context.Context, l dist.Law, returnPeriods []float64, o Options) ([]model.Estimate, error) {
	return Several(func(ctx context.Context) ([]model.Estimate, error) { return m.forEach(ctx, l, returnPeriods, o) }).Answer(ctx, o)
}

func (m Measure) forEach(ctx context.Context, l dist.Law, returnPeriods []float64, o Options) ([]model.Estimate, error) {
	form, err := prepare.Form(ctx, l)
	switch err := fault.First(err, o.Check(), fault.Each("returnPeriods", returnPeriods, checkReturnPeriod)); {
	case err != nil:
		return nil, err
	case len(returnPeriods) == 0:
		return nil, fault.Invalidf("returnPeriods is empty; give at least one, such as 200")
	case len(returnPeriods) > maxReturnPeriods:
		return nil, fault.TooLargef("%d return periods are past the limit of %d; ask for them in pieces", len(returnPeriods), maxReturnPeriods)
	}
	var losses []model.Estimate
	var miss error
	for _, period := range returnPeriods {
		e, err := m.at(ctx, form, 1-1/period, o)
		if !fault.HasResult(err) && (fault.Ended(err) == nil || len(losses) == 0) {
			return nil, err
		}
		if fault.HasResult(err) {
			losses = append(losses, e)
		}
		if fault.Ended(err) != nil {
			return losses, fault.WithResult(err)
		}
		miss = fault.First(miss, fault.In(fmt.Sprintf("at the return period %v", period), err))
	}
	return losses, miss
}

func checkReturnPeriod(field string, period float64) error {
	const longest = 1e12 // past which 1 − 1/T has fewer than four digits
	if period > 1 && period <= longest {
		return nil
	}
	return fault.Invalidf("%s is %v; use a number of periods above 1, such as 200, up to %g", field, period, longest)
}
