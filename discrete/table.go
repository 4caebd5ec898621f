package discrete

import (
	"context"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/internal/solve"
	"github.com/goruin/ruin/internal/solve/search"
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
	return table(ctx, solve.Periodic(), m, capitals, horizons, o)
}

// Recursion is [Table] without the closed forms.
func Recursion(ctx context.Context, m model.Periodic, capitals, horizons []float64, o *Options) (*model.Grid, error) {
	return table(ctx, solve.Recursions(), m, capitals, horizons, o)
}

// InPeriod returns the probability that ruin comes exactly in each of the periods, from each capital:
// the distribution of the time of ruin. It is computed directly, not as a difference, and so keeps its relative accuracy.
func InPeriod(ctx context.Context, m model.Periodic, capitals, periods []float64, o *Options) (*model.Grid, error) {
	q, err := risk.Ask(ctx, m, capitals, periods, o.internal())
	if err != nil {
		return nil, err
	}
	if risk.Endless(q.MaxHorizon()) {
		return nil, fault.Invalidf("a period is Forever; use whole numbers, or Table for ultimate ruin")
	}
	q.InPeriod = true
	return solve.Periodic().Table(ctx, q, capitals, periods)
}

// MeanTime returns the mean period of ruin, given that ruin comes by the horizon.
//
// The horizon may be [model.Forever] if the premium and the mean claim differ and, under a profit, the claims
// have a light tail. Otherwise the mean can be infinite, and the error matches ruin.ErrUnsupported.
func MeanTime(ctx context.Context, m model.Periodic, capital, horizon float64, o *Options) (model.Estimate, error) {
	q, err := risk.Ask(ctx, m, []float64{capital}, []float64{horizon}, o.internal())
	if err != nil {
		return model.Estimate{}, err
	}
	return search.MeanTime(ctx, q)
}

// WithinClaims returns the probability of ruin at or before each given number of claims, from each capital.
// The number may be [model.Forever], which gives ultimate ruin under any waits. The model must have no Income.
//
// Ruin can only come at a claim, so this is the periodic model whose premium is what one wait earns.
func WithinClaims(ctx context.Context, m model.Continuous, capitals, claims []float64, o *Options) (*model.Grid, error) {
	compiled, err := risk.Compile(ctx, m)
	if err == nil {
		compiled, err = compiled.AtClaims()
	}
	if err != nil {
		return nil, err
	}
	q, err := compiled.Ask(capitals, claims, o.internal())
	if err != nil {
		return nil, fault.In("with each claim as a period", err)
	}
	return solve.Periodic().Table(ctx, q, capitals, claims)
}

func (o *Options) internal() risk.Options {
	if o == nil {
		return risk.Options{}
	}
	return risk.Options{Tolerance: o.Tolerance, Workers: o.Workers, Progress: o.Progress}
}

func table(ctx context.Context, methods solve.List, m model.Periodic, capitals, horizons []float64, o *Options) (*model.Grid, error) {
	q, err := risk.Ask(ctx, m, capitals, horizons, o.internal())
	if err != nil {
		return nil, err
	}
	return methods.Table(ctx, q, capitals, horizons)
}
