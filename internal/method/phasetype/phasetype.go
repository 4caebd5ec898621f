// Package phasetype finds ultimate ruin for phase-type claims in the Sparre Andersen model, whose waits W between claims
// are independent and of any law. With the claims' start vector α, generator T and exit rates t, and the premium rate c,
//
//	ψ(u) = α₊ exp((T + tα₊)u) 1,  where  α₊ = α E exp((T + tα₊)cW).
//
// This is the matrix-analytic solution: the ladder heights are phase-type too, and α₊ is their defective start vector.
// Under Poisson arrivals at rate λ it is (λ/c) α (−T)⁻¹, and otherwise Newton's method finds it. There must be a net profit.
package phasetype

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/goruin/ruin/internal/method"
	"github.com/goruin/ruin/internal/numeric/expm"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/model"
)

// The most phases that claims may have.
const (
	maxPoissonPhases = 200
	maxRenewalPhases = 100
)

// Method finds ultimate ruin exactly.
var Method = method.New("the phase-type method", risk.ContinuousTime|risk.RenewalClaims|risk.InfiniteHorizon, solve)

func solve(ctx context.Context, q risk.Question) (risk.Answers, error) {
	c := q.Reduced().Continuous
	rate, poisson := c.Claims.PoissonRate()
	limit := maxRenewalPhases
	if poisson {
		limit = maxPoissonPhases
	}
	claims, err := phasesOf(c.Claims.Sizes.Law, limit)
	if err != nil {
		return nil, err
	}
	if poisson {
		return poissonLadder(claims, rate/c.PremiumRate).ruin(ctx, q.Capitals)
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

	startError, escapeError float64 // relative
}

func poissonLadder(claims phases, claimsPerPremium float64) ladder {
	l := ladder{claims: claims, start: claims.sojourns(0).under(claims.start)}
	floats.Scale(claimsPerPremium, l.start)
	l.escape = max(1-floats.Sum(l.start), method.Roundoff)
	l.startError = 4 * method.Roundoff * math.Sqrt(float64(len(l.start)))
	l.escapeError = l.startError / l.escape
	return l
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
	survival, column := l.exponential().Survival(l.start), make([]model.Estimate, len(capitals))
	// Errors in the rates act on the exponent, so they grow with the logarithm of the value.
	level, growing := l.startError+32*method.Roundoff, 2*(l.escapeError+l.startError+16*method.Roundoff)
	for i, capital := range capitals {
		if i%16 == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		value := survival(capital)
		column[i] = risk.Exactly(value, value*(level+growing*method.Depth(value))+method.Underflow, "phase-type ladder heights")
	}
	return risk.Answers{column}, nil
}
