package inversion_test

import (
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/goruin/ruin"
	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/model"
)

// disguised is exponential to far below rounding, but not to the methods that have formulas for that law.
var disguised = dist.Capped{Limit: 700, Size: dist.Exponential{Rate: 1}}

func book(claims, margin float64, size dist.Law) model.Continuous {
	return model.Continuous{PremiumRate: claims*testkit.Must(size.Mean()) + margin, Claims: model.Poisson(claims, size)}
}

func agrees(t testkit.T, got, want model.Estimate) {
	t.Helper()
	if got.Method != "Laplace inversion" || !(math.Abs(got.Value-want.Value) <= got.Error+want.Error) ||
		got.Lower > want.Value+want.Error || got.Upper < want.Value-want.Error {
		t.Fatalf("got %#v, want %#v", got, want)
	}
}

func TestMatchesTheFormulasForExponentialClaims(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		claims := math.Pow(10, rapid.Float64Range(3, 7).Draw(t, "digits of the claims"))
		spread, margin := math.Sqrt(2*claims), rapid.SampledFrom([]float64{0.5, 0, -2, 3}).Draw(t, "margin")
		capital, horizon := spread*rapid.SampledFrom([]float64{1, 0, 2.5}).Draw(t, "capital"), 1.0
		if margin > 0 && capital > 0 && rapid.Bool().Draw(t, "ultimate") {
			horizon = ruin.Forever
		}
		ask := func(size dist.Law) model.Estimate {
			return testkit.Must(ruin.Probability(t.Context(), book(claims, margin*spread, size), capital, horizon, nil))
		}
		agrees(t, ask(disguised), ask(dist.Exponential{Rate: 1}))
	})
}

// By Takács's ballot theorem, ruin from no capital is E min(S, premiums)/premiums.
func TestNoCapitalUnderHeavyTails(t *testing.T) {
	for _, size := range []dist.Law{dist.LogNormal{Sigma: 2}, dist.Pareto{Shape: 1.3, Scale: 1}} {
		m := book(1000, 300, size)
		want := testkit.Must(dist.CompoundPoisson{Rate: 1000, Size: size}.LimitedMean(m.PremiumRate)) / m.PremiumRate
		agrees(t, testkit.Must(ruin.Probability(t.Context(), m, 0, 1, nil)), model.Estimate{Value: want, Error: 1e-9})
	}
}

func TestTotalsAsClaims(t *testing.T) {
	ask := func(size dist.Law) model.Estimate {
		return testkit.Must(ruin.Probability(t.Context(), book(1, 0.5, size), 12, ruin.Forever, nil))
	}
	agrees(t, ask(dist.Compound{Count: dist.Constant{Value: 3}, Size: dist.Exponential{Rate: 1}}), ask(dist.Gamma{Shape: 3, Rate: 1}))
}

func TestACapitalsBracketIsNarrow(t *testing.T) {
	ask := func(size dist.Law) model.Estimate {
		return testkit.Must(ruin.Capital(t.Context(), book(1e5, 0, size), 0.005, 1, nil))
	}
	got := ask(disguised)
	if agrees(t, got, ask(dist.Exponential{Rate: 1})); got.Upper-got.Lower > 0.05*got.Value {
		t.Errorf("%v is wider than 5%%", got)
	}
}
