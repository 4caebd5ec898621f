package recursion_test

import (
	"context"
	"math"
	"testing"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/method"
	"github.com/goruin/ruin/internal/method/ladder"
	"github.com/goruin/ruin/internal/method/recursion"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/markov"
	"github.com/goruin/ruin/model"
)

func constant(x float64) dist.Law { return dist.Constant{Value: x} }

func ask(m model.Model, tolerance, capital float64, horizons ...float64) risk.Question {
	return testkit.Must(risk.Ask(context.Background(), m, []float64{capital}, horizons, risk.Options{Tolerance: tolerance}))
}

func ruinBy(t *testing.T, by method.Method, m model.Model, tolerance, capital, horizon float64) model.Estimate {
	t.Helper()
	return testkit.Must(by.Solve(t.Context(), ask(m, tolerance, capital, horizon)))[0][0]
}

// holds requires an estimate to meet the tolerance, and to have the truth within its error and its bounds.
func holds(t *testing.T, name string, e model.Estimate, want, tolerance float64) {
	t.Helper()
	slack := 1e-9 * want
	if math.Abs(e.Value-want) > e.Error+slack || e.Error > tolerance*want || e.Lower > want+slack || e.Upper < want-slack {
		t.Errorf("%s: got %+v, want %.12g to within %g of it", name, e, want, tolerance)
	}
}

// The premium and its best return come just short of the claims, and lie just above the first ceiling that is tried.
func TestLossAtTheCeilingHoldsOnEveryLattice(t *testing.T) {
	t.Parallel()
	for _, premium := range []float64{78, 81, 84, 87, 90} {
		m := model.Periodic{
			Premium: constant(premium), Claims: dist.Gamma{Shape: 15000, Rate: 125}, PremiumEarnsInterest: true,
			Interest: model.Return{Factor: dist.Finite{Values: []float64{0.8, 1.15}, Probs: []float64{0.2, 0.8}}},
		}
		holds(t, "ruin", ruinBy(t, recursion.Refined, m, 0, 0, 2), 1, 1e-6)
	}
}

func TestAPlanOfEqualYearsIsAPeriodic(t *testing.T) {
	t.Parallel()
	year := model.Periodic{Premium: constant(1.2), Claims: dist.LogNormal{Mu: -0.5, Sigma: 1}, Interest: constant(0.03)}
	for name, m := range map[string]model.Model{
		"one year":  year,
		"a plan":    model.Plan{Periods: []model.Periodic{year, year}, Repeat: true},
		"regimes":   model.Regimes{States: []model.Periodic{year, year}, P: [][]float64{{0.3, 0.7}, {0.5, 0.5}}},
		"a barrier": model.Dividends{Insurer: year, Barrier: 100},
	} {
		holds(t, name, ruinBy(t, recursion.Refined, m, 0, 10, 10), 0.015220038577, 1e-6)
	}
}

// A chain whose states all have the same premium takes the trial for limits, and a constant premium takes ladder heights.
func TestUltimateRuinUnderAHeavyTail(t *testing.T) {
	t.Parallel()
	year := model.Periodic{Premium: constant(2), Claims: dist.Zeta{S: 4.5}}
	want := ruinBy(t, ladder.Exact(false), year, 0, 5, model.Forever).Value
	e := ruinBy(t, recursion.Exact(false), model.Plan{Periods: []model.Periodic{year, year}, Repeat: true}, 1e-4, 5, model.Forever)
	holds(t, "a plan", e, want, 1e-4)
}

func TestChainsAgreeWithTheirRegimes(t *testing.T) {
	t.Parallel()
	chain := markov.Chain{Values: []float64{0, 3}, P: [][]float64{{0.8, 0.2}, {0.6, 0.4}}, Start: 1}
	regimes := model.Regimes{P: chain.P, Start: 1}
	for _, claim := range chain.Values {
		regimes.States = append(regimes.States, model.Periodic{Premium: constant(1), Claims: constant(claim)})
	}
	for _, horizon := range []float64{7, model.Forever} {
		want := ruinBy(t, recursion.Exact(false), model.Periodic{Premium: constant(1), Claims: chain}, 0, 4, horizon)
		holds(t, "regimes", ruinBy(t, recursion.Exact(false), regimes, 0, 4, horizon), want.Value, 1e-9)
	}
}

func TestRuinInEachPeriodAddsUp(t *testing.T) {
	t.Parallel()
	plan := model.Plan{Periods: []model.Periodic{
		{Premium: constant(1), Claims: dist.Geometric{P: 0.5}},
		{Premium: constant(3), Claims: dist.Zeta{S: 2.5}},
	}, Repeat: true}
	q := ask(model.Dividends{Insurer: plan, Barrier: 4}, 0, 2, 1, 2, 3, 4, 5)
	byThen := testkit.Must(recursion.Exact(false).Solve(t.Context(), q))
	q.InPeriod = true
	sum := 0.0
	for j, column := range testkit.Must(recursion.Exact(false).Solve(t.Context(), q)) {
		sum += column[0].Value
		testkit.Near(t, "the sum", sum, byThen[j][0].Value, 1e-12)
	}
}
