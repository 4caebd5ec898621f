// Package phasetype finds ultimate ruin for phase-type claims in the Sparre Andersen model, whose waits W between claims
// are independent and of any law. With the claims' start vector α, generator T and exit rates t, and the premium rate c,
//
//	ψ(u) = α₊ exp((T + tα₊)u) 1,  where  α₊ = α E exp((T + tα₊)cW).
//
// This is the matrix-analytic solution: the ladder heights are phase-type too, and α₊ is their defective start vector.
// Under Poisson arrivals at rate λ it is (λ/c) α (−T)⁻¹, and otherwise Newton's method finds it. There must be a net profit.
//
// Under Poisson arrivals a diffusion of volatility σ adds one phase: before each ladder height, the surplus creeps down
// by an exponential amount of mean σ²/2c.
package phasetype

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/method"
	"github.com/goruin/ruin/internal/numeric/expm"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/internal/risk/levy"
	"github.com/goruin/ruin/model"
)

// The most phases that claims may have.
const (
	maxPoissonPhases = 200
	maxRenewalPhases = 100
)

// Method finds ultimate ruin exactly.
var Method = method.New("the phase-type method", risk.ContinuousTime|risk.RenewalClaims|risk.Diffusion|risk.InfiniteHorizon, solve)

func solve(ctx context.Context, q risk.Question) (risk.Answers, error) {
	c := q.Reduced().Continuous
	rate, poisson := c.Claims.PoissonRate()
	limit := maxRenewalPhases
	if poisson {
		limit = maxPoissonPhases
	} else if c.Volatility > 0 {
		return nil, fault.Unsupportedf("ultimate ruin under Diffusion needs Poisson arrivals; use a finite horizon")
	}
	claims, err := phasesOf(c.Claims.Sizes.Law, limit)
	if err := fault.First(levy.CheckVolatility(q.Model), err); err != nil {
		return nil, err
	}
	if poisson {
		return poissonLadder(claims, rate/c.PremiumRate, 0).creeping(c.Volatility*c.Volatility/2/c.PremiumRate).ruin(ctx, q.Capitals)
	}
	l, err := renewalLadder(ctx, claims, c)
	if err != nil {
		return nil, err
	}
	return l.ruin(ctx, q.Capitals)
}

// A ladder is the law of the amount by which the surplus first falls below its start.
type ladder struct {
	claims phases
	start  []float64 // α₊: the chance of falling below the start in each phase of a claim
	escape float64   // 1 − Σ α₊, which is held apart because a small loading makes it tiny
	creeps bool      // the first fall starts in the last phase, which is that of a diffusion

	startError, escapeError float64 // relative
}

// poissonLadder takes the root Φ of Lundberg's equation, which is 0 for ultimate ruin.
func poissonLadder(claims phases, claimsPerPremium, root float64) ladder {
	l := ladder{claims: claims, start: claims.sojourns(-root).under(claims.start)}
	floats.Scale(claimsPerPremium, l.start)
	l.escape = max(1-floats.Sum(l.start), method.Roundoff)
	l.startError = 4 * method.Roundoff * math.Sqrt(float64(max(len(l.start), 1)))
	l.escapeError = l.startError / l.escape
	return l
}

// creeping puts an exponential fall of the given mean, which may be 0, before each ladder height.
func (l ladder) creeping(mean float64) ladder {
	if mean == 0 {
		return l
	}
	n := len(l.start)
	p := phases{moves: newMatrix(n + 1), exit: make([]float64, n+1)}
	for i, row := range l.claims.moves {
		copy(p.moves[i], row)
		p.moves[i][n] = l.claims.exit[i]
	}
	p.exit[n] = 1 / mean
	l.claims, l.start, l.creeps = p, append(slices.Clone(l.start), 0), true
	return l
}

// first returns the chance of each phase as the surplus first falls below its start.
func (l ladder) first() []float64 {
	if l.creeps {
		return append(make([]float64, len(l.start)-1), 1)
	}
	return l.start
}

// LadderDensity returns the density of the ladder measure of package scale, with its rounding error.
// It takes a discount, and the root Φ of Lundberg's equation for it.
func LadderDensity(p levy.Process, discount, root float64) (func(depth float64) (density, err float64), error) {
	claims, err := phasesOf(p.Claims, maxPoissonPhases)
	if err != nil {
		return nil, err
	}
	if len(claims.start) == 0 && p.Diffusion == 0 {
		return func(float64) (_, _ float64) { return 0, 0 }, nil
	}
	drift := p.Premium + p.Diffusion*root
	l := poissonLadder(claims, p.Rate/drift, root)
	if discount > 0 { // and then the chance of escape is known without subtracting
		l.escape = discount / root / drift
	}
	l = l.creeping(p.Diffusion / drift)
	exponential, first := l.exponential(), l.first()
	return func(depth float64) (density, err float64) {
		state := exponential.State(first, depth)[:len(first)]
		density = floats.Dot(state, l.claims.exit) / drift
		return density, density * l.rounding(floats.Sum(state))
	}, nil
}

// rounding returns the relative error of a probability. Errors in the rates act on the exponent, so they grow with its logarithm.
func (l *ladder) rounding(value float64) float64 {
	return l.startError + 32*method.Roundoff + 2*(l.escapeError+l.startError+16*method.Roundoff)*method.Depth(value)
}

// exponential returns that of T + tα₊, which strings the ladder heights together.
func (l ladder) exponential() *expm.Exponential {
	moves, exit := newMatrix(len(l.start)), make([]float64, len(l.start))
	for i, row := range moves {
		floats.AddScaledTo(row, l.claims.moves[i], l.claims.exit[i], l.start)
		exit[i] = l.claims.exit[i] * l.escape
	}
	return expm.New(moves, exit)
}

func (l ladder) ruin(ctx context.Context, capitals []float64) (risk.Answers, error) {
	survival, column := l.exponential().Survival(l.first()), make([]model.Estimate, len(capitals))
	for i, capital := range capitals {
		if i%16 == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		value := survival(capital)
		column[i] = risk.Exactly(value, value*l.rounding(value)+method.Underflow, "phase-type ladder heights")
	}
	return risk.Answers{column}, nil
}
