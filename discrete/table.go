package discrete

import (
	"context"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/model"
)

// Options tune a solve. Nil and zero fields mean the defaults.
type Options struct {
	// Tolerance is the relative error wanted of each Value.
	// Zero aims at 1e-6, and reports a miss only if the error exceeds 1e-3.
	Tolerance float64
	// Workers limits the goroutines. Zero means one for each core. The answer does not depend on it.
	Workers int
	// Progress is told how many periods have been computed, from one goroutine at a time.
	// The total grows whenever a finer lattice proves necessary.
	Progress func(done, total int)
}

// Table returns the probability of ruin by each horizon from each capital.
// A horizon is a whole number of periods, or [model.Forever].
func Table(ctx context.Context, m model.Periodic, capitals, horizons []float64, o *Options) (*model.Grid, error) {
	q, err := newQuestion(m, capitals, horizons, o)
	if err != nil {
		return nil, err
	}
	return q.grid(ctx, best)
}

// Recursion is [Table] without the closed forms.
func Recursion(ctx context.Context, m model.Periodic, capitals, horizons []float64, o *Options) (*model.Grid, error) {
	q, err := newQuestion(m, capitals, horizons, o)
	if err != nil {
		return nil, err
	}
	return q.grid(ctx, recursion)
}

// InPeriod returns the probability that ruin comes exactly in each of the periods, from each capital:
// the distribution of the time of ruin. It is computed directly, not as a difference, and so keeps its relative accuracy.
func InPeriod(ctx context.Context, m model.Periodic, capitals, periods []float64, o *Options) (*model.Grid, error) {
	q, err := newQuestion(m, capitals, periods, o)
	if err != nil {
		return nil, err
	}
	if risk.Endless(q.last()) {
		return nil, fault.Invalidf("a period is Forever; use whole numbers, or Table for ultimate ruin")
	}
	q.inPeriod = true
	return q.grid(ctx, best)
}

// WithinClaims returns the probability of ruin at or before each given number of claims, from each capital.
// The number may be [model.Forever], which gives ultimate ruin under any waits. The model must have no Income.
//
// Ruin can only come at a claim, so this is the periodic model whose premium is what one wait earns.
func WithinClaims(ctx context.Context, m model.Continuous, capitals, claims []float64, o *Options) (*model.Grid, error) {
	compiled, err := risk.Compile(m)
	if err != nil {
		return nil, err
	}
	if compiled.Continuous.Income != nil {
		return nil, fault.Unsupportedf("the recursion over claims does not cover an Income flow; simulate the model instead")
	}
	q, err := ask(compiled.Continuous.AtClaims(), capitals, claims, o)
	if err != nil {
		return nil, fault.In("with each claim as a period", err)
	}
	return q.grid(ctx, best)
}
