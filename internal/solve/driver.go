package solve

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/bits"
	"slices"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/method"
	"github.com/goruin/ruin/internal/method/simulation"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/model"
)

// Table answers a question for the capitals and horizons that it was asked with. A grid comes with no error, or with one that matches ErrTolerance.
func (l List) Table(ctx context.Context, q risk.Question, capitals, horizons []float64) (*model.Grid, error) {
	answers, err := l.Solve(ctx, q)
	if answers == nil {
		return nil, err
	}
	if !q.InPeriod {
		orderBounds(answers)
	}
	return q.Grid(capitals, horizons, answers), fault.First(err, miss(&q, answers))
}

// Solve settles the horizons that need no work, and tries the methods in turn on the others.
// Each cell keeps the best estimate that any has given it. If the context ends, those so far come with its error.
func (l List) Solve(ctx context.Context, q risk.Question) (risk.Answers, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	answers, outlook := make(risk.Answers, len(q.Horizons)), q.Outlook()
	open := map[risk.Features][]int{}
	for j, horizon := range q.Horizons {
		if settled, ok := outlook.Settled(horizon); ok {
			answers[j] = slices.Repeat([]model.Estimate{settled}, len(q.Capitals))
		} else {
			open[l.group(horizon)] = append(open[l.group(horizon)], j)
		}
	}
	report, reached := &method.Progress{Report: q.Progress}, false
	for _, group := range []risk.Features{risk.InfiniteHorizon, risk.FiniteHorizon} {
		part := q
		if part.Horizons = pick(q.Horizons, open[group]); len(part.Horizons) == 0 {
			continue
		}
		t := table{Question: part, progress: report}
		err := t.fill(ctx, l)
		for k, column := range t.answers {
			answers[open[group][k]] = column
		}
		if reached = reached || slices.ContainsFunc(t.answers, hasEstimate); reached && fault.Ended(err) != nil {
			return completed(answers, len(q.Capitals)), fault.WithResult(err)
		} else if err != nil {
			return nil, fault.WithoutResult(err)
		}
	}
	return answers, nil
}

// hasEstimate reports whether some cell says more than that it is a probability.
func hasEstimate(column []model.Estimate) bool {
	return slices.ContainsFunc(column, func(e model.Estimate) bool {
		return e.Kind != "" && (e.Upper-e.Lower < 1 || e.Error < max(e.Value, 1-e.Value))
	})
}

// completed puts the whole range of a probability in the cells that no method has reached.
func completed(answers risk.Answers, capitals int) risk.Answers {
	for j := range answers {
		if answers[j] == nil {
			answers[j] = make([]model.Estimate, capitals)
		}
		for i, e := range answers[j] {
			if e.Kind == "" {
				answers[j][i] = risk.Bracketed(0.5, 0.5, 0, 1, "not reached in time")
			}
		}
	}
	return answers
}

// group parts the finite horizons from Forever, since different methods serve each.
// The rare-event estimator on its own shares paths between the two.
func (l List) group(horizon float64) risk.Features {
	if l[0].Name() == simulation.RareEvent.Name() {
		return risk.InfiniteHorizon
	}
	return risk.HorizonFeature(horizon)
}

// A table is a question being answered.
type table struct {
	risk.Question
	answers  risk.Answers // nil until some method has answered, which it does for every cell unless the context ends
	progress *method.Progress
}

func (t *table) fill(ctx context.Context, l List) error {
	var declined refusal
	uses := t.Uses()
	for _, m := range l {
		if uses.Has(^m.Supports()) {
			continue
		}
		if err := t.try(ctx, m); fault.Declined(err) {
			declined.add(err)
		} else if err != nil {
			return err
		} else if rows, _ := t.wanted(short); t.answers != nil && rows == nil {
			break
		}
	}
	if t.answers == nil {
		return declined.explain(l, uses)
	}
	return nil
}

// try runs a method on the capitals and horizons that have a cell that it wants, and keeps what it improves.
func (t *table) try(ctx context.Context, m entry) (err error) {
	if t.answers == nil {
		if m.wants(&t.Question, &model.Estimate{}) {
			t.answers, err = t.run(ctx, m, t.Question)
		}
		return err
	}
	rows, columns := t.wanted(m.wants)
	if len(rows) == 0 {
		return nil
	}
	part := t.Question
	part.Capitals, part.Horizons = pick(t.Capitals, rows), pick(t.Horizons, columns)
	found, err := t.run(ctx, m, part)
	for y, column := range found {
		for x := range column {
			if cell := &t.answers[columns[y]][rows[x]]; m.wants(&t.Question, cell) && t.improves(&column[x], cell) {
				*cell = column[x]
			}
		}
	}
	return err
}

// run returns a number for every cell, or an error, or what there was when the context ended. A missed tolerance is judged at the end.
func (t *table) run(ctx context.Context, m method.Method, q risk.Question) (risk.Answers, error) {
	reported, report := false, t.progress.Next()
	if q.Progress != nil {
		q.Progress = func(done, total int) { reported = true; report(done, total) }
	}
	answers, err := m.Solve(ctx, q)
	if fault.Declined(err) && ctx.Err() != nil { // a search that was cut short may look like one that found nothing
		return nil, ctx.Err()
	} else if !fault.HasResult(err) {
		return nil, err
	}
	for _, column := range answers {
		for i := range column {
			if math.IsNaN(column[i].Value + column[i].Error) {
				return nil, fault.Unsupportedf("the model cannot be evaluated in float64 at these capitals and horizons; bring its amounts and rates closer in size")
			}
		}
	}
	if fault.Ended(err) != nil {
		return answers, err
	}
	if cells := len(q.Capitals) * len(q.Horizons); !reported {
		report(cells, cells)
	}
	return answers, nil
}

// wanted returns the indices of the capitals and horizons that have a wanted cell.
func (t *table) wanted(wants selector) (rows, columns []int) {
	for j, column := range t.answers {
		for i := range column {
			if wants(&t.Question, &column[i]) {
				rows, columns = append(rows, i), append(columns, j)
			}
		}
	}
	slices.Sort(rows)
	return slices.Compact(rows), slices.Compact(columns)
}

func (t *table) improves(e, on *model.Estimate) bool {
	return e.Kind != "" && cmp.Or(cmp.Compare(relative(&t.Question, e), relative(&t.Question, on)), cmp.Compare(e.Upper, on.Upper)) < 0
}

// relative returns an estimate's relative error, which is +Inf for an empty cell or a simulation that saw no ruin.
func relative(q *risk.Question, e *model.Estimate) float64 {
	if e.Kind == "" || e.Value == 0 && e.Kind == model.ConfidenceInterval {
		return math.Inf(1)
	}
	return q.Accuracy.Relative(e.Value, e.Error)
}

// miss reports a tolerance that was not met. Simulated cells count only if the caller gave one.
func miss(q *risk.Question, answers risk.Answers) error {
	worst, simulated := 0.0, false
	for _, column := range answers {
		for i := range column {
			if e := &column[i]; relative(q, e) > worst && (q.Tolerance > 0 || e.Kind != model.ConfidenceInterval) {
				worst, simulated = relative(q, e), e.Kind == model.ConfidenceInterval
			}
		}
	}
	if simulated && worst > q.Tolerance {
		return fault.Newf(fault.ErrTolerance, "Tolerance is %g, but the relative error is %.2g at the limit on paths; raise Paths or Tolerance", q.Tolerance, worst)
	}
	return q.Accuracy.Miss(worst)
}

func pick(values []float64, indices []int) []float64 {
	picked := make([]float64, len(indices))
	for k, i := range indices {
		picked[k] = values[i]
	}
	return picked
}

// A refusal gathers why methods declined a question whose features they support.
type refusal struct {
	reasons  error
	tooLarge bool
	seen     []string
}

func (r *refusal) add(err error) {
	if errors.Is(err, method.ErrPass) || slices.Contains(r.seen, err.Error()) {
		return
	}
	if errors.Is(err, fault.ErrTooLarge) && !r.tooLarge { // this method covers the model, so that others do not is beside the point
		r.reasons, r.tooLarge = nil, true
	}
	r.reasons, r.seen = fault.Also(r.reasons, err), append(r.seen, err.Error())
}

// explain returns the reasons. If there are none, it names what the methods that come nearest do not cover.
func (r *refusal) explain(l List, uses risk.Features) error {
	if r.reasons != nil {
		return r.reasons
	}
	lacks, fewest := map[risk.Features]bool{}, math.MaxInt
	for _, m := range slices.Backward(l) { // the most general come last
		missing := uses &^ m.Supports()
		count := bits.OnesCount64(uint64(missing))
		if count == 0 || count > fewest || lacks[missing] {
			continue
		}
		if count < fewest {
			r.reasons, fewest = nil, count
		}
		remedy := "use another method, or let package ruin choose one"
		if uses.Has(risk.InfiniteHorizon) {
			remedy = "use a finite horizon, or another method"
		}
		lacks[missing], r.reasons = true, fault.Also(r.reasons, fmt.Errorf("%w; %s", uses.Within(m.Supports(), m.Name()), remedy))
	}
	return fault.First(r.reasons, method.ErrPass)
}
