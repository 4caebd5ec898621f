package continuous

import (
	"cmp"
	"context"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/method/bessel"
	"github.com/goruin/ruin/internal/method/finitetime"
	"github.com/goruin/ruin/internal/method/phasetype"
	"github.com/goruin/ruin/internal/method/pollaczek"
	"github.com/goruin/ruin/internal/method/tail"
	"github.com/goruin/ruin/internal/method/uniformization"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/internal/solve"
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
// It picks methods for the finite horizons and for [model.Forever], and names them in each estimate.
func Table(ctx context.Context, m model.Continuous, capitals, horizons []float64, o *Options) (*model.Grid, error) {
	return table(ctx, solve.Continuous(), m, capitals, horizons, o)
}

func table(ctx context.Context, methods solve.List, m model.Continuous, capitals, horizons []float64, o *Options) (*model.Grid, error) {
	o = cmp.Or(o, &Options{})
	q, err := risk.Ask(ctx, m, capitals, horizons, risk.Options{Tolerance: o.Tolerance, Workers: o.Workers})
	if err != nil {
		return nil, err
	}
	if o.Progress == nil {
		return methods.Table(ctx, q, capitals, horizons)
	}
	// The methods count only the cells that need work, and count again those that they hand on.
	cells := len(q.Capitals) * len(q.Horizons)
	q.Progress = func(done, _ int) { o.Progress(min(done, cells), cells) }
	grid, err := methods.Table(ctx, q, capitals, horizons)
	if grid != nil && fault.Ended(err) == nil {
		o.Progress(cells, cells)
	}
	return grid, err
}

// PhaseType returns the exact probability of ultimate ruin for phase-type claims, under any law of waits.
// The grid has the one horizon [model.Forever].
//
// Exponential laws, gamma laws with a whole Shape, dist.PhaseType, and their mixtures, scalings, thinnings and excesses
// over a deductible are all recognised. With start vector α, generator T and exit rates t, ruin has probability
//
//	ψ(u) = α₊ exp((T + tα₊)u) 1,  where  α₊ = α E exp((T + tα₊)cW)
//
// for the premium rate c and a wait W. Under Poisson arrivals at rate λ, α₊ is (λ/c) α (−T)⁻¹; otherwise
// Newton's method finds it. The limit is 200 phases under Poisson arrivals, and 100 under others.
func PhaseType(ctx context.Context, m model.Continuous, capitals []float64, o *Options) (*model.Grid, error) {
	return table(ctx, solve.Only(phasetype.Method), m, capitals, []float64{model.Forever}, o)
}

// PollaczekKhinchine returns the probability of ultimate ruin for Poisson arrivals of claims of any law,
// heavy-tailed or empirical. The grid has the one horizon [model.Forever].
//
// With claims X at rate λ and premium rate c, the deepest fall of the surplus is the sum of a geometric number of
// ladder heights, whose density is (λ/c) P(X > y). Rounding those down and up to a lattice gives Lower and Upper. Rounding
// them so as to keep their mean, on ever finer lattices, gives Value and Error. A lattice has at most about 4 million points.
func PollaczekKhinchine(ctx context.Context, m model.Continuous, capitals []float64, o *Options) (*model.Grid, error) {
	return table(ctx, solve.Only(pollaczek.Method), m, capitals, []float64{model.Forever}, o)
}

// Exponential returns the exact probability of ruin within finite horizons, for Poisson arrivals of exponential claims,
// which may be thinned. The premium rate may be anything, 0 included.
//
// In units that make the mean claim and the rate of claims 1, with capital u and premium rate c, the time of ruin has the density
//
//	e^{−u−(1+c)t} (u I₀(z) + 2ct I₁(z)/z) / (u + ct),  where  z = 2√(t(u + ct))
//
// whose integral takes about the same time for any horizon.
// The limit is that the capital and the horizon may not both exceed 1e20 in those units.
func Exponential(ctx context.Context, m model.Continuous, capitals, horizons []float64, o *Options) (*model.Grid, error) {
	return table(ctx, solve.Only(bessel.Method), m, capitals, horizons, o)
}

// Uniformization returns the exact probability of ruin within finite horizons, for Poisson flows whose amounts
// are all multiples of one step. Claims and Income may each be a law or a chain, with or without a premium rate.
// For chains or Income, [Table] also takes it far enough to give ultimate ruin.
// Capitals need not lie on the lattice.
//
// Between the times at which the premium rate completes a step, surplus and chains form a Markov chain in
// continuous time, whose transitions are a Poisson mixture of the powers of one matrix.
//
// The limits are about 8 million states and ten seconds of work. With a premium rate, the work is repeated for each
// distinct remainder of capital + rate × horizon after whole steps, but seldom more than twenty times.
func Uniformization(ctx context.Context, m model.Continuous, capitals, horizons []float64, o *Options) (*model.Grid, error) {
	return table(ctx, solve.Only(uniformization.Method), m, capitals, horizons, o)
}

// Lattice returns the probability of ruin within finite horizons, for Poisson arrivals of claims of any law.
// The premium rate may be anything, 0 included.
//
// Claims are moved to a lattice, and time advances by the period that earns one step of premium; for such claims that
// is exact. Rounding claims down and up gives Lower and Upper. Splitting them so as to keep their mean,
// on ever finer lattices, gives Value and Error.
//
// The work grows faster than the number of claims within the horizon. The limit is about ten seconds for one lattice,
// which allows some 10,000 claims with a heavy tail and 100,000 with a light one.
// [Table] has a method for any number of claims. Where the premiums up to the horizon are tiny beside the capital,
// only the total of the claims is held against it, and Error covers what the timing of the premiums may change.
func Lattice(ctx context.Context, m model.Continuous, capitals, horizons []float64, o *Options) (*model.Grid, error) {
	return table(ctx, solve.Only(tail.SmallPremium, finitetime.Method), m, capitals, horizons, o)
}
