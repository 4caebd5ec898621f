package continuous

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/numeric/refine"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/model"
)

const (
	roundoff  = 0x1p-53
	underflow = 1e-318 // what a sum of subnormal numbers may lose
)

// A question is the part of a table that one method answers.
type question struct {
	*risk.Continuous
	capitals, horizons []float64 // ascending and distinct; no horizon is 0
	goal               refine.Goal
	workers            int
}

// A method says at once whether it covers a question, and returns the work as a solver.
type method func(question) (solver, error)

// A solver does the work. It may report how many cells it has on the way.
type solver func(ctx context.Context, progress func(done int)) (answers, error)

// answers gives the estimate for a capital and a horizon of the question, by index.
type answers func(capital, horizon int) model.Estimate

// stored returns the answers held row by row, one row to a capital, once the work that fills them has succeeded.
func (q question) stored(cells []model.Estimate, err error) (answers, error) {
	if err != nil {
		return nil, err
	}
	makeMonotone(cells, len(q.horizons))
	return func(capital, horizon int) model.Estimate { return cells[capital*len(q.horizons)+horizon] }, nil
}

// orElse turns to the second solver if the first proves to be past its limits.
func orElse(first, second solver) solver {
	return func(ctx context.Context, progress func(int)) (answers, error) {
		cells, err := first(ctx, progress)
		if errors.Is(err, fault.ErrTooLarge) {
			return second(ctx, progress)
		}
		return cells, err
	}
}

// A block is a question with its solver, and then its answers.
type block struct {
	question
	solve solver
	at    answers
}

// tabulate validates a table, answers what needs no computing, and gives the rest to the two methods.
func tabulate(ctx context.Context, m model.Continuous, capitals, horizons []float64, o *Options, finite, ultimate method) (*model.Grid, error) {
	if o == nil {
		o = &Options{}
	}
	q, err := newQuestion(m, capitals, horizons, o)
	if err = fault.First(err, ctx.Err()); err != nil {
		return nil, err
	}
	outlook := q.Outlook()
	blocks, err := q.split(outlook, finite, ultimate)
	if err != nil {
		return nil, err
	}
	if err := solveAll(ctx, blocks, len(q.capitals)*len(q.horizons), o.Progress); err != nil {
		return nil, err
	}
	columns := make([]column, len(horizons))
	for j, horizon := range horizons {
		columns[j] = columnOf(blocks, outlook, min(horizon, model.Forever))
	}
	worst := 0.0
	grid := model.NewGrid(capitals, horizons, func(i, j int) (e model.Estimate) {
		row := i // as it is if the caller gave the capitals in order
		if i >= len(q.capitals) || q.capitals[i] != capitals[i] {
			row, _ = slices.BinarySearch(q.capitals, capitals[i])
		}
		if e = columns[j].at(row, columns[j].index); !(e.Error <= worst*e.Value) {
			worst = max(worst, refine.Relative(e.Value, e.Error))
		}
		return e
	})
	if math.IsNaN(worst) {
		return nil, fault.Unsupportedf("the model cannot be evaluated in float64 at these capitals and horizons; bring its amounts and rates closer in size")
	}
	return grid, q.goal.Miss(worst)
}

// A column is where the answers for one horizon are found.
type column struct {
	at    answers
	index int
}

func columnOf(blocks []block, outlook risk.Outlook, horizon float64) column {
	for _, b := range blocks {
		if index, found := slices.BinarySearch(b.horizons, horizon); found {
			return column{b.at, index}
		}
	}
	settled, _ := outlook.Settled(horizon)
	return column{at: func(_, _ int) model.Estimate { return settled }}
}

func newQuestion(m model.Continuous, capitals, horizons []float64, o *Options) (question, error) {
	compiled, err := risk.Compile(m)
	if err != nil {
		return question{}, err
	}
	goal, err := refine.NewGoal(o.Tolerance)
	if err = fault.First(compiled.CheckTable(capitals, horizons), err, risk.CheckWorkers(o.Workers)); err != nil {
		return question{}, err
	}
	c := compiled.Continuous
	c.Claims.Sizes = c.Claims.Sizes.Reduced()
	if c.Income != nil {
		c.Income.Sizes = c.Income.Sizes.Reduced()
	}
	return question{Continuous: c, capitals: distinct(capitals), horizons: distinct(horizons), goal: goal, workers: o.Workers}, nil
}

// distinct returns the values in ascending order without repeats, and with +Inf as Forever.
// If they already are, it returns the same slice.
func distinct(values []float64) []float64 {
	ready := values[len(values)-1] <= model.Forever
	for i := 1; i < len(values) && ready; i++ {
		ready = values[i-1] < values[i]
	}
	if ready {
		return values
	}
	out := make([]float64, len(values))
	for i, value := range values {
		out[i] = min(value, model.Forever)
	}
	slices.Sort(out)
	return slices.Compact(out)
}

// split returns a block for the finite horizons and one for Forever, as far as the outlook leaves them open.
func (q question) split(outlook risk.Outlook, finite, ultimate method) ([]block, error) {
	var blocks []block
	for _, kind := range []struct {
		endless bool
		method  method
	}{{false, finite}, {true, ultimate}} {
		b := block{question: q}
		b.horizons = nil
		for _, horizon := range q.horizons {
			if _, settled := outlook.Settled(horizon); !settled && risk.Endless(horizon) == kind.endless {
				b.horizons = append(b.horizons, horizon)
			}
		}
		if len(b.horizons) == 0 {
			continue
		}
		var err error
		if b.solve, err = kind.method(b.question); err != nil {
			return nil, err
		}
		blocks = append(blocks, b)
	}
	return blocks, nil
}

func solveAll(ctx context.Context, blocks []block, total int, progress func(done, total int)) (err error) {
	if progress == nil {
		progress = func(int, int) {}
	}
	done := 0
	for i := range blocks {
		b := &blocks[i]
		if b.at, err = b.solve(ctx, func(cells int) { progress(done+cells, total) }); err != nil {
			return err
		}
		done += len(b.capitals) * len(b.horizons)
	}
	progress(total, total)
	return nil
}

// independentClaims returns the law of the claims, if they are independent and a steady premium is the only income.
func (q question) independentClaims() (*law.Law, error) {
	switch {
	case q.Income != nil:
		return nil, fault.Unsupportedf("the model has Income, which only uniformisation covers; use Table or package ruin")
	case q.Claims.Sizes.Chain != nil:
		return nil, fault.Unsupportedf("Claims.Sizes is a chain, which only uniformisation covers; use Table or package ruin")
	}
	return q.Claims.Sizes.Law, nil
}

// A classical model has independent claims that arrive as a Poisson process, against a steady premium.
type classical struct {
	premium, rate float64
	claims        *law.Law
}

func (q question) classical() (classical, error) {
	claims, err := q.independentClaims()
	rate, rateErr := poissonRate("Claims", q.Claims)
	return classical{q.PremiumRate, rate, claims}, fault.First(err, rateErr)
}

func poissonRate(field string, f risk.Flow) (float64, error) {
	rate, ok := f.PoissonRate()
	if !ok {
		return 0, fault.Unsupportedf("%s.Waits is not exponential, and the method needs Poisson arrivals; use model.Poisson, or simulate", field)
	}
	return rate, nil
}

// depthOf returns how far a probability lies below 1, as a logarithm. Rounding errors in an exponent grow with it.
func depthOf(probability float64) float64 {
	if probability <= 0 {
		probability = math.SmallestNonzeroFloat64
	}
	fraction, exponent := math.Frexp(probability)
	return math.Abs(math.Ln2 * (float64(exponent) + 2*(fraction-1))) // a chord of the logarithm: 0.06 too deep at most, and far quicker
}
