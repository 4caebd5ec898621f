package ruin_test

import (
	"errors"
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/goruin/ruin"
	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/internal/testkit/arbitrary"
	"github.com/goruin/ruin/lundberg"
	"github.com/goruin/ruin/markov"
	"github.com/goruin/ruin/model"
)

// roughTable keeps the properties quick. They judge each estimate by its own error, so a missed tolerance does no harm.
func roughTable(t *rapid.T, m model.Model, capitals, horizons []float64) *model.Grid {
	grid, err := ruin.Table(t.Context(), m, capitals, horizons, &ruin.Options{Tolerance: 0.02, Paths: 20_000})
	if err != nil && !errors.Is(err, ruin.ErrTolerance) {
		t.Fatal(err)
	}
	return grid
}

func margin(e model.Estimate) float64 {
	if e.Kind == model.ConfidenceInterval {
		return 3 * (e.Upper - e.Lower) / 2
	}
	return e.Error
}

func scaled(a model.Amounts, factor float64) model.Amounts {
	if c, ok := a.(markov.Chain); ok {
		out := markov.Chain{P: c.P, Start: c.Start}
		for _, value := range c.Values {
			out.Values = append(out.Values, factor*value)
		}
		return out
	}
	return dist.Scaled{Factor: factor, Size: a.(dist.Law)}
}

func rescaled(m model.Model, premiums, claims float64) model.Model {
	if p, ok := m.(model.Periodic); ok {
		p.Premium, p.Claims = scaled(p.Premium, premiums), scaled(p.Claims, claims)
		return p
	}
	c := m.(model.Continuous)
	c.PremiumRate, c.Claims.Sizes = premiums*c.PremiumRate, scaled(c.Claims.Sizes, claims)
	return c
}

func TestComputedAnswersAgreeWithSimulation(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		m := arbitrary.Model(t, arbitrary.Law)
		capitals, horizons := []float64{0, arbitrary.Between(t, "capital", 0.1, 5)}, []float64{1, 6}
		computed := roughTable(t, m, capitals, horizons)
		simulated := testkit.Must(ruin.Table(t.Context(), m, capitals, horizons,
			&ruin.Options{Method: ruin.Simulation, Paths: 40_000, Seed: 11, Confidence: 1 - 1e-7}))
		for k := range 4 {
			if c, s := computed.At(k/2, k%2), simulated.At(k/2, k%2); c.Value+margin(c) < s.Lower || c.Value-margin(c) > s.Upper {
				t.Fatalf("cell %d: computed %v, simulated %v", k, c, s)
			}
		}
	})
}

func TestRuinIsMonotoneAndHasNoUnit(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		m := arbitrary.Model(t, arbitrary.Law)
		capital, money := arbitrary.Between(t, "capital", 0, 4), arbitrary.Pick(t, "unit", 0.1, 1e-7, 3e9)
		capitals, horizons := []float64{capital, capital + 0.3}, []float64{2, 3}
		grid := roughTable(t, m, capitals, horizons)
		atMost := func(what string, a, b model.Estimate) {
			if a.Value-margin(a) > b.Value+margin(b) {
				t.Fatalf("%s: %v exceeds %v", what, a, b)
			}
		}
		atMost("more capital", grid.At(1, 1), grid.At(0, 1))
		atMost("a shorter horizon", grid.At(0, 0), grid.At(0, 1))
		atMost("more premium", roughTable(t, rescaled(m, 1.05, 1), capitals, horizons).At(0, 1), grid.At(0, 1))
		converted := roughTable(t, rescaled(m, money, money), []float64{capital * money}, horizons).At(0, 1)
		atMost("another unit", converted, grid.At(0, 1))
		atMost("the first unit", grid.At(0, 1), converted)
	})
}

func TestAFiniteHorizonIsBoundedByForever(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		claims, loading := arbitrary.Light(t), arbitrary.Between(t, "loading", 0.1, 1)
		mean := testkit.Must(claims.Mean())
		premium := dist.Constant{Value: (1 + loading) * mean}
		earning := model.Periodic{Premium: premium, Claims: claims, Interest: dist.Constant{Value: arbitrary.Between(t, "interest", 0.02, 0.1)}}
		m := arbitrary.Pick[model.Model](t, "model", perPeriod(premium.Value, claims), loaded(claims, 1+loading), earning,
			model.Plan{Periods: []model.Periodic{earning, {Premium: dist.Constant{Value: 2 * mean}, Claims: claims}}})
		capitals := []float64{arbitrary.Between(t, "capital", 0, 20) * mean}
		horizons := []float64{arbitrary.Pick(t, "horizon", 1.0, 3, 20, 100)}
		together := roughTable(t, m, capitals, append(horizons, ruin.Forever))
		if e := together.At(0, 0); e.Upper > together.At(0, 1).Upper || e.Value > e.Upper || e.Lower > e.Value {
			t.Fatalf("in one table, %+v is above %+v", e, together.At(0, 1))
		}
	})
}

func TestNoBoundIsBelowTheRecursion(t *testing.T) {
	testkit.Slow(t)
	bounds := map[string]func(model.Model, float64) (float64, error){
		"least": ruin.Bound, "inductive": lundberg.InductiveBound, "plain": lundberg.ExponentialBound,
		"martingale": lundberg.MartingaleBound, "overshoot": lundberg.OvershootBound,
	}
	testkit.Check(t, func(t *rapid.T) {
		m := arbitrary.Periodic(t, arbitrary.Pick[model.Amounts](t, "claims", arbitrary.Light(t), arbitrary.Chain(t)))
		capital := arbitrary.Between(t, "capital", 0, 6)
		grid := roughTable(t, m, []float64{capital}, []float64{4, ruin.Forever})
		for name, bound := range bounds {
			value, err := bound(m, capital)
			if declined := errors.Is(err, lundberg.ErrNoCoefficient) || errors.Is(err, ruin.ErrUnsupported); declined && name != "least" {
				continue
			}
			if e := grid.At(0, 1); err != nil || value < math.Max(e.Lower, e.Value-e.Error)*(1-1e-12) {
				t.Fatalf("the %s bound is %v (%v), below %v", name, value, err, e)
			}
		}
		if value, err := lundberg.HorizonBound(m, capital, 4); err != nil || value < grid.At(0, 0).Lower*(1-1e-12) {
			t.Fatalf("the finite-horizon bound is %v (%v), below %v", value, err, grid.At(0, 0))
		}
	})
}
