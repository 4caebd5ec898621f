package montecarlo_test

import (
	"context"
	"errors"
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"
	"pgregory.net/rapid"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/method/simulation"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/internal/testkit/arbitrary"
	"github.com/goruin/ruin/model"
)

// This file tests the simulated value of dividends, which shares the naive paths and the models of this package's tests.

func dividends(ctx context.Context, m model.Model, discount, capital, horizon float64, o risk.Options) (model.Estimate, error) {
	return simulation.Dividends(ctx, testkit.Must(risk.Ask(context.Background(), m, []float64{capital}, []float64{horizon}, o)), discount)
}

// payingAll pays out every profit, and is ruined by any loss. Each period pays 1/e on average, and is survived with the chance 1 − 1/e.
func payingAll(money float64) model.Dividends {
	return model.Dividends{Insurer: perPeriod(money, dist.Exponential{Rate: 1 / money})}
}

func valueOfPayingAll(discount, horizon float64) float64 {
	ratio := math.Exp(-discount) * (1 - 1/math.E)
	return math.Exp(-discount-1) * (1 - math.Pow(ratio, horizon)) / (1 - ratio)
}

func TestDividendsWithKnownValues(t *testing.T) {
	o := risk.Options{Paths: 50_000, Confidence: 0.99999}
	// From a barrier of 1, de Finetti's walk of ±1 has V(1) = v(p(1 + V(1)) + qV(0)) and V(0) = vpV(1).
	const p, q, v = 0.7, 0.3, 0.95
	walk := model.Dividends{Insurer: perPeriod(1, dist.Finite{Values: []float64{0, 2}, Probs: []float64{p, q}}), Barrier: 1}
	for name, c := range map[string]struct {
		model                            model.Model
		discount, capital, horizon, want float64
	}{
		"one period":    {payingAll(1), 0.1, 0, 1, valueOfPayingAll(0.1, 1)},
		"no discount":   {payingAll(1), 0, 0, 9, valueOfPayingAll(0, 9)},
		"paid at once":  {payingAll(1), 0.1, 3, model.Forever, 3 + valueOfPayingAll(0.1, model.Forever)},
		"tiny money":    {payingAll(1e-140), 0.1, 0, 5, 1e-140 * valueOfPayingAll(0.1, 5)},
		"huge money":    {payingAll(1e140), 0.1, 0, 5, 1e140 * valueOfPayingAll(0.1, 5)},
		"de Finetti":    {walk, -math.Log(v), 1, model.Forever, v * p / (1 - v*p - v*v*p*q)},
		"never ruined":  {model.Dividends{Insurer: perPeriod(3, fixed(1)), Barrier: 4}, 0.5, 0, model.Forever, 2 * math.Exp(-1) / math.Expm1(0.5)},
		"interest only": {model.Dividends{Insurer: investing(perPeriod(0, fixed(0)), fixed(1.25)), Barrier: 4}, 0, 4, 6, 6},
		"no time":       {payingAll(1), 0.1, 3, 0, 3},
	} {
		t.Run(name, func(t *testing.T) {
			e := testkit.Must(dividends(t.Context(), c.model, c.discount, c.capital, c.horizon, o))
			if covers(t, e, c.want); e.Upper-e.Lower > 0.06*c.want {
				t.Errorf("%+v is too wide", e)
			}
		})
	}
}

func TestDividendsAgainstNaivePaths(t *testing.T) {
	const count = 2000
	testkit.Check(t, func(r *rapid.T) {
		m := arbitrary.Planned(r)
		if _, ok := m.(model.Dividends); !ok {
			m = model.Dividends{Insurer: m, Barrier: 2}
		}
		capital, horizon, discount := arbitrary.Between(r, "capital", 0, 4), float64(rapid.IntRange(1, 12).Draw(r, "horizon")), arbitrary.Between(r, "discount", 0, 0.3)
		path, values := naivePaths(m, capital, horizon, discount), make([]float64, count)
		for i := range values {
			_, values[i] = path()
		}
		got := testkit.Must(dividends(t.Context(), m, discount, capital, horizon, risk.Options{Paths: count}))
		if mean, deviation := stat.MeanStdDev(values, nil); math.Abs(got.Value-mean) > 5*math.Hypot(got.Error, deviation/math.Sqrt(count)) {
			r.Fatalf("got %v, and naive paths give %v", got, mean)
		}
	})
}

func TestTheIntervalOfDividendsHoldsEvenIfFewPathsPay(t *testing.T) {
	const runs = 400
	for _, barrier := range []float64{0, 0.9, 0.99, 0.9999} {
		m, missed := payingAll(1), 0
		m.Barrier = barrier
		want := math.Expm1(barrier-1) + 1 - barrier
		for seed := range uint64(runs) {
			if e := testkit.Must(dividends(t.Context(), m, 0, 0, 1, risk.Options{Paths: 200, Seed: seed})); want < e.Lower || want > e.Upper {
				missed++
			}
		}
		if missed > 0.07*runs {
			t.Errorf("under a barrier of %v, %d of %d intervals miss", barrier, missed, runs)
		}
	}
}

func TestDividendsFollowTheOptions(t *testing.T) {
	ask := func(ctx context.Context, o risk.Options) (model.Estimate, error) {
		return dividends(ctx, payingAll(1), 0.1, 0, 20, o)
	}
	one := testkit.Must(ask(context.Background(), risk.Options{Tolerance: 0.002, Workers: 1}))
	if three := testkit.Must(ask(t.Context(), risk.Options{Tolerance: 0.002, Workers: 3})); one != three || one.Error > 0.002*one.Value {
		t.Errorf("got %+v on one worker, and %+v on three", one, three)
	}
	if e, err := ask(t.Context(), risk.Options{Tolerance: 1e-4, Paths: 5000}); !errors.Is(err, fault.ErrTolerance) || e.Value == 0 {
		t.Errorf("at the cap: %v, %v", e, err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	e, err := ask(ctx, risk.Options{Paths: 1e9, Confidence: 0.99999, Progress: func(done, _ int) {
		if done > 1e6 {
			cancel()
		}
	}})
	if covers(t, e, valueOfPayingAll(0.1, 20)); !errors.Is(err, context.Canceled) || !errors.Is(err, fault.ErrTolerance) {
		t.Errorf("when cancelled: %v", err)
	}
}

func TestDividendsThatCannotBeSimulated(t *testing.T) {
	_, err := dividends(t.Context(), payingAll(1), 0, 0, model.Forever, risk.Options{})
	testkit.Refused(t, err, fault.ErrUnsupported, "Forever", "discount")
	_, err = dividends(t.Context(), payingAll(1), -0.1, 0, 5, risk.Options{})
	testkit.Refused(t, err, fault.ErrInvalid, "discount")
	_, err = dividends(t.Context(), payingAll(1).Insurer, 0.1, 0, 5, risk.Options{})
	testkit.Refused(t, err, fault.ErrInvalid, "model.Dividends")
	_, err = dividends(t.Context(), model.Dividends{Insurer: model.Periodic{Premium: dist.Pareto{Shape: 1.5, Scale: 1}, Claims: unit}}, 0.1, 0, 5, risk.Options{})
	testkit.Refused(t, err, fault.ErrUnsupported, "infinite variance")
}
