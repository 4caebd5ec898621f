package continuous

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/model"
)

// The most phases that claims may have.
const (
	maxPoissonPhases = 200
	maxRenewalPhases = 100
)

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
	return tabulate(ctx, m, capitals, []float64{model.Forever}, o, nil, phaseTypeMethod)
}

func phaseTypeMethod(q question) (solver, error) {
	sizes, err := q.independentClaims()
	if err != nil {
		return nil, err
	}
	rate, poisson := q.Claims.PoissonRate()
	limit := maxRenewalPhases
	if poisson {
		limit = maxPoissonPhases
	}
	claims, err := phasesOf(sizes, limit)
	if err != nil {
		return nil, err
	}
	return func(ctx context.Context, _ func(int)) (answers, error) {
		if poisson {
			return poissonLadder(claims, rate/q.PremiumRate).ruin(ctx, q.capitals)
		}
		l, err := renewalLadder(ctx, claims, q.Continuous)
		if err != nil {
			return nil, err
		}
		return l.ruin(ctx, q.capitals)
	}, nil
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
	l.escape = max(1-floats.Sum(l.start), roundoff)
	l.startError = 4 * roundoff * math.Sqrt(float64(len(l.start)))
	l.escapeError = l.startError / l.escape
	return l
}

// decay returns the exponential of T + tα₊, which strings the ladder heights together.
func (l ladder) decay() *decay {
	moves, exit := newMatrix(len(l.start)), make([]float64, len(l.start))
	for i, row := range moves {
		floats.AddScaledTo(row, l.claims.moves[i], l.claims.exit[i], l.start)
		row[i], exit[i] = 0, l.claims.exit[i]*l.escape
	}
	return newDecay(moves, exit)
}

// ruin makes each estimate only when asked, if that is too quick to need cancelling: fresh memory is most of what such a table costs.
func (l ladder) ruin(ctx context.Context, capitals []float64) (answers, error) {
	const quick = 1e5
	survival := l.decay().survival(l.start)
	at := func(i int) float64 { return survival(capitals[i]) }
	if len(capitals)*len(l.start)*len(l.start) > quick {
		values := make([]float64, len(capitals))
		for i := range values {
			if i%16 == 0 && ctx.Err() != nil {
				return nil, ctx.Err()
			}
			values[i] = at(i)
		}
		at = func(i int) float64 { return values[i] }
	}
	// Errors in the rates act on the exponent, so they grow with the logarithm of the value.
	level, growing := l.startError+32*roundoff, 2*(l.escapeError+l.startError+16*roundoff)
	return func(capital, _ int) model.Estimate {
		value := at(capital)
		return risk.Exactly(value, value*(level+growing*depthOf(value))+underflow, "phase-type ladder heights")
	}, nil
}
