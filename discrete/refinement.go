package discrete

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/goruin/ruin/internal/kernel/parallel"
	"github.com/goruin/ruin/internal/numeric/refine"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/model"
)

const maxLevels = 40

// refined halves the step until the extrapolated values meet the tolerance, or the next lattice costs too much.
func (q *question) refined(ctx context.Context, s refiner, layout layout) ([][]model.Estimate, error) {
	step, err := q.firstStep(s, layout)
	if err != nil {
		return nil, err
	}
	levels := table(q, func(_, _ int) []float64 { return nil })
	method := s.name() + ", extrapolated from lattices"
	tightBrackets := true
	for level := 1; ; level, step = level+1, step/2 {
		l := layout.at(step)
		readings, err := s.solve(ctx, l)
		if err != nil {
			return nil, err
		}
		columns := table(q, func(i, j int) model.Estimate {
			levels[j][i] = append(levels[j][i], readings[j][i].value)
			value, err := refine.Extrapolate(levels[j][i])
			return risk.Bracketed(value, err+readings[j][i].err(), 0, 1, method)
		})
		done := func() bool {
			worst := q.worst(columns)
			cost, budget := s.cost(step/2), q.goal.Budget(worst)
			// On a staircase the error falls about as fast as the cost rises; to hope for its square is generous.
			hopeless := l.rough && cost > affordable/4 && worst*cost*cost > q.goal.Accept*budget*budget
			return worst <= q.goal.Aim || cost > budget || hopeless || level >= maxLevels || q.stuck(readings, worst)
		}
		// Where the probability is a staircase or 0, the bracket may close although the values do not settle.
		bracketsHelp := l.rough && tightBrackets || q.worst(columns) > 0.1
		if level < refine.MinLevels && s.cost(step/2) <= maxWork || !bracketsHelp && !done() {
			continue
		}
		if !bracketsHelp && !l.roughAtZero && s.cost(step) > affordable/20 { // two more passes this fine would triple the time
			l = layout.at(2 * step)
		}
		if err := q.bracket(ctx, s, l, columns); err != nil || done() {
			return columns, err
		}
		tightBrackets = q.hasTightBracket(columns)
	}
}

// hasTightBracket reports whether some estimate that is still short has an error not far below its bracket.
func (q *question) hasTightBracket(columns [][]model.Estimate) bool {
	for _, column := range columns {
		for _, e := range column {
			if q.relative(e.Value, e.Error) > q.goal.Aim && e.Upper-e.Lower < 30*e.Error {
				return true
			}
		}
	}
	return false
}

// stuck reports whether most of the worst error is of a kind that a finer lattice does not reduce.
func (q *question) stuck(readings [][]reading, worst float64) bool {
	for _, column := range readings {
		for _, r := range column {
			if q.relative(r.value, r.rounding+r.noise+r.loss) > worst/2 {
				return true
			}
		}
	}
	return false
}

// firstStep returns the coarsest useful step, or a coarser one if the lattices after it would cost too much.
func (q *question) firstStep(s solver, l layout) (float64, error) {
	const finest = 1 << (refine.MinLevels - 1)
	budget, step := q.goal.Budget(math.Inf(1)), l.coarsest()
	// Cells wider than the claims blur the walk, which only a heavy tail at a far capital can bear.
	coarsest := l.scale
	if heavy(q.Claims) {
		coarsest = max(coarsest, q.mostCapital/256)
	}
	for step > 0 && s.cost(step/finest) > affordable/10 && 2*step <= coarsest {
		step *= 2
	}
	if !(s.cost(step/finest) <= budget) {
		return 0, q.tooLarge()
	}
	return step, nil
}

// bracket gives the estimates their proven bounds.
func (q *question) bracket(ctx context.Context, s refiner, l lattice, columns [][]model.Estimate) error {
	var bounds [2][][]reading
	err := parallel.For(q.workers, 2, func(i int) (err error) {
		bounds[i], err = s.bound(ctx, l.on([]side{below, above}[i]))
		return err
	})
	if err != nil {
		return err
	}
	for j, column := range columns {
		for i, e := range column {
			lower, upper := bounds[0][j][i], bounds[1][j][i]
			if l.rough || l.roughAtZero && q.capitals[i] < l.step {
				e.Error += floats.Distance(lower.bends[:], upper.bends[:], math.Inf(1))
			}
			column[i] = risk.Bracketed(e.Value, e.Error, lower.least(), upper.most(), e.Method)
		}
	}
	return nil
}
