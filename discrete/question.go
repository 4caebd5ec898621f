package discrete

import (
	"context"
	"slices"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/numeric/refine"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/model"
)

// A question is a checked request for a table.
type question struct {
	*risk.Periodic
	capitals []float64 // as the caller gave them
	asked    []float64 // the horizons as the caller gave them
	horizons []float64 // ascending and distinct; a method sees either finite ones or Forever alone
	inPeriod bool      // ruin in the last period only, and not by it

	leastCapital, mostCapital float64

	goal     refine.Goal
	floor    float64 // errors are judged against values of at least this
	workers  int
	progress *progress
}

// A method answers a question with one column of estimates, by capital, for each horizon.
type method func(context.Context, *question) ([][]model.Estimate, error)

func newQuestion(m model.Periodic, capitals, horizons []float64, o *Options) (*question, error) {
	compiled, err := risk.Compile(m)
	if err != nil {
		return nil, err
	}
	return ask(compiled.Periodic, capitals, horizons, o)
}

func ask(p *risk.Periodic, capitals, horizons []float64, o *Options) (*question, error) {
	if o == nil {
		o = &Options{}
	}
	goal, err := refine.NewGoal(o.Tolerance)
	if err := fault.First(risk.Model{Periodic: p}.CheckTable(capitals, horizons), err, risk.CheckWorkers(o.Workers)); err != nil {
		return nil, err
	}
	p.Premium, p.Claims, p.Interest = p.Premium.Reduced(), p.Claims.Reduced(), p.Interest.Reduced()
	q := &question{
		Periodic: p, asked: horizons,
		goal: goal, floor: refine.Floor, workers: o.Workers, progress: &progress{report: o.Progress},
	}
	q.setCapitals(capitals)
	for _, horizon := range horizons {
		q.horizons = append(q.horizons, min(horizon, model.Forever))
	}
	slices.Sort(q.horizons)
	q.horizons = slices.Compact(q.horizons)
	return q, nil
}

func (q *question) last() float64 { return q.horizons[len(q.horizons)-1] }

func (q *question) setCapitals(capitals []float64) {
	q.capitals, q.leastCapital, q.mostCapital = capitals, slices.Min(capitals), slices.Max(capitals)
}

// over returns the same question for other horizons.
func (q *question) over(horizons []float64) *question {
	other := *q
	other.horizons = horizons
	return &other
}

// grid settles what needs no work, and gives the finite horizons and Forever to the method in turn.
func (q *question) grid(ctx context.Context, solve method) (*model.Grid, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	columns := map[float64][]model.Estimate{}
	outlook := q.Outlook()
	var finite, endless []float64
	for _, horizon := range q.horizons {
		if settled, ok := outlook.Settled(horizon); ok {
			columns[horizon] = slices.Repeat([]model.Estimate{settled}, len(q.capitals))
		} else if risk.Endless(horizon) {
			endless = append(endless, horizon)
		} else {
			finite = append(finite, horizon)
		}
	}
	worst := 0.0
	for _, horizons := range [][]float64{endless, finite} {
		if len(horizons) == 0 {
			continue
		}
		solved, err := solve(ctx, q.over(horizons))
		if err != nil {
			return nil, err
		}
		worst = max(worst, q.worst(solved))
		for j, horizon := range horizons {
			columns[horizon] = solved[j]
		}
	}
	grid := model.NewGrid(q.capitals, q.asked, func(i, j int) model.Estimate { return columns[min(q.asked[j], model.Forever)][i] })
	return grid, q.goal.Miss(worst)
}

func (q *question) relative(value, err float64) float64 { return err / max(value, q.floor) }

// worst returns the largest relative error of any estimate.
func (q *question) worst(columns [][]model.Estimate) float64 {
	worst := 0.0
	for _, column := range columns {
		for _, e := range column {
			worst = max(worst, q.relative(e.Value, e.Error))
		}
	}
	return worst
}

// table fills one column for each horizon.
func table[T any](q *question, cell func(capital, horizon int) T) [][]T {
	columns := make([][]T, len(q.horizons))
	for j := range columns {
		columns[j] = make([]T, len(q.capitals))
		for i := range columns[j] {
			columns[j][i] = cell(i, j)
		}
	}
	return columns
}

// A progress counts periods over all passes. A nil one counts nothing.
type progress struct {
	report      func(done, total int)
	done, total int
}

// plan announces a pass, and counts whatever the one before did not need as done.
func (p *progress) plan(periods int) {
	if p != nil {
		p.done, p.total = p.total, p.total+periods
	}
}

func (p *progress) advance(periods int) {
	if p != nil && p.report != nil {
		p.done = min(p.done+periods, p.total)
		p.report(p.done, p.total)
	}
}
