package continuous

import (
	"context"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/model"
)

// Options tune a computation. Nil and zero fields mean the defaults.
type Options struct {
	// Tolerance is the relative error wanted of each Value. Zero aims at 1e-6 and, where that is slow, accepts 1e-3.
	Tolerance float64
	// Workers limits the goroutines used. Zero means one for each core. Answers do not depend on it.
	Workers int
	// Progress is told how many of the distinct cells are done, by one goroutine at a time.
	Progress func(done, total int)
}

// Table returns the probability of ruin for each capital and horizon.
// It picks one method for the finite horizons and one for [model.Forever], and names them in each estimate.
func Table(ctx context.Context, m model.Continuous, capitals, horizons []float64, o *Options) (*model.Grid, error) {
	return tabulate(ctx, m, capitals, horizons, o, bestFinite, bestUltimate)
}

func bestUltimate(q question) (solver, error) {
	if q.Income != nil || q.Claims.Sizes.Chain != nil {
		return settledMethod(q)
	}
	solve, err := phaseTypeMethod(q)
	if _, poisson := q.Claims.PoissonRate(); err != nil && poisson {
		return pollaczekMethod(q)
	}
	return solve, err
}

func bestFinite(q question) (solver, error) {
	if solve, err := exponentialMethod(q); err == nil {
		return solve, nil
	}
	if _, err := q.classical(); err != nil {
		return uniformizationMethod(q)
	}
	refined, err := latticeMethod(q)
	if err != nil {
		if exact, exactErr := uniformizationMethod(q); exactErr == nil {
			return exact, nil
		}
		return nil, err
	}
	// With no premium the answer jumps at each point of a lattice, which only the exact method gets right.
	budget := q.goal.Budget(0)
	if q.PremiumRate == 0 {
		budget = maxUniformizationWork
	}
	if exact, err := uniformizationWithin(q, budget); err == nil {
		return orElse(exact, refined), nil
	}
	return refined, nil
}

// finiteOnly is the method for Forever of a function that has none.
func finiteOnly(question) (solver, error) {
	return nil, fault.Unsupportedf("a horizon is Forever, and this method is for finite ones; use Table")
}
