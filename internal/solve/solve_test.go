package solve

import (
	"context"
	"errors"
	"slices"
	"testing"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/method"
	"github.com/goruin/ruin/internal/method/bessel"
	"github.com/goruin/ruin/internal/method/closedform"
	"github.com/goruin/ruin/internal/method/finitetime"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/markov"
	"github.com/goruin/ruin/model"
)

// unknown stands for a feature that is added later.
const unknown risk.Features = 1 << 63

var exponential = dist.Exponential{Rate: 1}

func ask(m model.Model, capitals []float64, horizons ...float64) risk.Question {
	return testkit.Must(testkit.Must(risk.Compile(context.Background(), m)).Ask(capitals, horizons, risk.Options{Paths: 640}))
}

func TestEveryMethodDeclinesAnUnknownFeature(t *testing.T) {
	chain := markov.Chain{Values: []float64{0, 2}, P: [][]float64{{0.8, 0.2}, {0.6, 0.4}}}
	models := []model.Model{
		model.Periodic{Premium: dist.Constant{Value: 2}, Claims: exponential},
		model.Periodic{Premium: dist.Constant{Value: 1}, Claims: dist.Geometric{P: 0.7}},
		model.Continuous{PremiumRate: 2, Claims: model.Poisson(1, exponential)},
		model.Continuous{PremiumRate: 2, Claims: model.Poisson(1, dist.Constant{Value: 1})},
		model.Continuous{PremiumRate: 2, Claims: model.Poisson(1, chain)},
		model.Plan{Periods: []model.Periodic{{Premium: dist.Constant{Value: 2}, Claims: exponential}}},
		model.Continuous{PremiumRate: 50, Claims: model.Poisson(40, exponential)},
		model.Continuous{Claims: model.Poisson(1, exponential)},
		model.Invested{Insurer: model.Continuous{PremiumRate: 2, Claims: model.Poisson(1, exponential)}, Force: 0.1},
	}
	for _, m := range Auto() {
		answered := false
		for _, insurer := range models {
			for _, horizon := range []float64{1, model.Forever} {
				q := ask(insurer, []float64{1}, horizon)
				if !answered {
					_, err := Only(m.Method).Solve(t.Context(), q)
					answered = err == nil
				}
				q.Features |= unknown
				_, err := Only(m.Method).Solve(t.Context(), q)
				testkit.Refused(t, err, fault.ErrUnsupported, m.Name(), unknown.String())
			}
		}
		if !answered {
			t.Errorf("%s answers none of the models, so its refusals show nothing; add one that it covers", m.Name())
		}
	}
}

func TestNothingIsSettledUnderAnUnknownFeature(t *testing.T) {
	for claim, want := range map[float64]float64{0.5: 0, 2: 1} {
		q := ask(model.Periodic{Premium: dist.Constant{Value: 1}, Claims: dist.Uniform{Max: 2 * claim}}, []float64{1}, model.Forever)
		if got := testkit.Must(Only(closedform.Method).Solve(t.Context(), q))[0][0]; got.Value != want || got.Error != 0 {
			t.Errorf("a mean claim of %v gives %v, want exactly %v", claim, got, want)
		}
		q.Features |= unknown
		_, err := Auto().Solve(t.Context(), q)
		testkit.Refused(t, err, fault.ErrUnsupported, unknown.String())
	}
	m := ask(model.Continuous{PremiumRate: 2, Claims: model.Poisson(1, exponential)}, []float64{1}, 1).Model
	m.Features |= unknown
	_, err := m.AtClaims()
	testkit.Refused(t, err, fault.ErrUnsupported, unknown.String())
}

// withErrors returns a method that answers 0.5 with the given error for each capital, and records what it was asked.
func withErrors(name string, errs map[float64]float64, asked *[]float64) method.Method {
	return method.New(name, risk.PeriodicTime|risk.FiniteHorizon, func(_ context.Context, q risk.Question) (risk.Answers, error) {
		*asked = q.Capitals
		return method.Table(&q, func(i, _ int) model.Estimate { return risk.Bracketed(0.5, errs[q.Capitals[i]], 0, 1, name) }), nil
	})
}

func TestEachCellKeepsItsBestEstimate(t *testing.T) {
	var first, second []float64
	methods := Only(
		withErrors("first", map[float64]float64{1: 1e-9, 2: 0.1, 3: 0.01}, &first),
		withErrors("second", map[float64]float64{2: 1e-9, 3: 0.1}, &second),
	)
	capitals, horizons := []float64{3, 1, 2, 1}, []float64{4, 0}
	q := ask(model.Periodic{Premium: dist.Constant{Value: 2}, Claims: exponential}, capitals, horizons...)
	grid, err := methods.Table(t.Context(), q, capitals, horizons)
	testkit.Refused(t, err, fault.ErrTolerance, "0.02")
	if !slices.Equal(first, []float64{1, 2, 3}) || !slices.Equal(second, []float64{2, 3}) {
		t.Errorf("the methods were asked about %v and %v", first, second)
	}
	for i, want := range []string{"first", "first", "second", "first"} {
		if grid.At(i, 0).Method != want || grid.At(i, 1).Upper != 0 {
			t.Errorf("row %d is %v by %s, and %v; want %s, and 0", i, grid.At(i, 0), grid.At(i, 0).Method, grid.At(i, 1), want)
		}
	}
}

func TestALimitOutranksMethodsThatDoNotApply(t *testing.T) {
	q := ask(model.Continuous{PremiumRate: 1.01e9, Claims: model.Poisson(1e9, dist.Pareto{Shape: 3, Scale: 2})}, []float64{1}, 1)
	_, err := Only(bessel.Method, finitetime.Method).Solve(t.Context(), q)
	if testkit.Refused(t, err, fault.ErrTooLarge, "limit"); errors.Is(err, fault.ErrUnsupported) {
		t.Errorf("%v also matches ErrUnsupported", err)
	}
}
