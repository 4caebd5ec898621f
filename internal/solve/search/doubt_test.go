package search_test

import (
	"context"
	"math"
	"slices"
	"testing"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/solve"
	"github.com/goruin/ruin/internal/solve/search"
	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/model"
)

func covers(t *testing.T, name string, e model.Estimate, err error, want float64) {
	t.Helper()
	if !fault.HasResult(err) || math.Abs(e.Value-want) > e.Error+1e-12*want || e.Lower > want*(1+1e-12) || e.Upper < want*(1-1e-12) {
		t.Errorf("%s: got %+v, %v; want %.12g within its error and its bounds", name, e, err, want)
	}
}

// Each of eight paths of interest needs its own capital, so the probability of ruin falls in steps.
func TestCapitalOnAStep(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ claim, rate float64 }{{1.8, 0.2}, {1.9, 0.2}, {1.83, 0.15}, {2, 0.3}} {
		m := model.Periodic{
			Premium: dist.Constant{Value: 1.7}, Claims: dist.Constant{Value: c.claim},
			Interest: dist.Finite{Values: []float64{0, c.rate}, Probs: []float64{0.5, 0.5}},
		}
		var needs []float64 // by path, the least capital that survives it
		for path := range 8 {
			need := 0.0
			for period := range 3 {
				need = (need + c.claim - 1.7) / (1 + c.rate*float64(path>>period&1))
			}
			needs = append(needs, need)
		}
		slices.Sort(needs)
		e, err := search.Capital(t.Context(), testkit.Must(solve.New(context.Background(), m, solve.Options{})), 0.7371, 3)
		covers(t, "the capital", e, err, needs[2]) // three of the eight paths must survive
	}
}

// Ruin is a catastrophe of 200 with just the target's chance, or else an ordinary claim. Below 200 it fades into the target and never meets it.
func TestAFlatProbabilityAdmitsItsDoubt(t *testing.T) {
	t.Parallel()
	const chance = 1.0 / 128
	claims := func(ordinary dist.Law) model.Model {
		return model.Periodic{
			Premium: dist.Constant{}, Claims: dist.Mixture{Weights: []float64{1 - chance, chance}, Laws: []dist.Law{ordinary, dist.Constant{Value: 200}}},
		}
	}
	p := testkit.Must(solve.New(context.Background(), claims(dist.Exponential{Rate: 1}), solve.Options{}))
	e, err := search.Capital(t.Context(), p, chance, 1)
	covers(t, "the capital", e, err, 200)
	e, err = search.Capital(t.Context(), p, 1-(1-chance)*(1-chance), 2)
	covers(t, "the capital for two periods", e, err, 200)
	e, err = search.Premium(t.Context(), p, chance, 0, 1)
	covers(t, "the premium", e, err, 200)

	// Where the probability steps down to the target, the tie is real.
	p = testkit.Must(solve.New(context.Background(), claims(dist.Constant{Value: math.Pi}), solve.Options{}))
	e, err = search.Capital(t.Context(), p, chance, 1)
	if covers(t, "a step", e, err, math.Pi); err != nil {
		t.Error(err)
	}
}
