package rare_test

import (
	"context"
	"math"
	"testing"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/method/pollaczek"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/internal/simulate/paths"
	"github.com/goruin/ruin/internal/simulate/rare"
	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/model"
)

func ask(m model.Model, capital, horizon float64) risk.Question {
	return testkit.Must(risk.Ask(context.Background(), m, []float64{capital}, []float64{horizon}, risk.Options{Tolerance: 1e-4}))
}

func TestEachEstimatorFindsARareRuin(t *testing.T) {
	t.Parallel()
	const count = 8192
	unit := dist.Exponential{Rate: 1}
	classical := func(claims dist.Law) model.Model {
		return model.Continuous{PremiumRate: 2, Claims: model.Poisson(1, claims)}
	}
	computed := func(q risk.Question) float64 { return testkit.Must(pollaczek.Method.Solve(t.Context(), q))[0][0].Value }
	heavy, stretched := ask(classical(dist.Pareto{Shape: 3, Scale: 2}), 500, model.Forever), ask(classical(dist.Weibull{Shape: 0.9, Scale: 1}), 40, model.Forever)
	walk := model.Periodic{Premium: dist.Constant{Value: 1}, Claims: dist.Finite{Values: []float64{0, 2}, Probs: []float64{0.7, 0.3}}}
	for name, c := range map[string]struct {
		risk.Question
		want float64
	}{
		"tilting by the coefficient": {ask(classical(unit), 100, model.Forever), math.Exp(-50) / 2},
		"the gambler's ruin":         {ask(walk, 30, model.Forever), math.Pow(3.0/7, 31)},
		"a saddlepoint":              {ask(walk, 19, 22), math.Pow(0.3, 20) * (1 + 20*0.3*0.7)}, // 20 falls at once, or after one rise
		"one large height":           {heavy, computed(heavy)},
		"tilted heights":             {stretched, computed(stretched)},
	} {
		plan := testkit.Must(rare.New(t.Context(), c.Question))
		if err := plan.Run(t.Context(), &paths.Runner{Seed: 1}, 0, count); err != nil {
			t.Fatal(err)
		}
		if e := plan.Result(count).Estimate(0, 0.9999); e.Lower > c.want || e.Upper < c.want || e.Error > 0.05*c.want {
			t.Errorf("%s: got %v, want %g to within 5%%", name, e, c.want)
		}
	}
}

func TestModelsWithNoEstimatorAreDeclined(t *testing.T) {
	t.Parallel()
	premium := dist.Constant{Value: 2}
	for words, m := range map[string]model.Model{
		"Interest":   model.Periodic{Premium: premium, Claims: dist.Exponential{Rate: 1}, Interest: dist.Constant{Value: 0.1}},
		"heavy tail": model.Periodic{Premium: premium, Claims: dist.Pareto{Shape: 3, Scale: 2}},
	} {
		_, err := rare.New(t.Context(), ask(m, 10, model.Forever))
		testkit.Refused(t, err, fault.ErrUnsupported, words)
	}
}
