package montecarlo_test

import (
	"math"
	"testing"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/markov"
	"github.com/goruin/ruin/model"
	"github.com/goruin/ruin/montecarlo"
)

var unit = dist.Exponential{Rate: 1}

func perPeriod(premium float64, claims model.Amounts) model.Periodic {
	return model.Periodic{Premium: dist.Constant{Value: premium}, Claims: claims}
}

// paperB is the chain of paper B's example, with its rows normalised.
var paperB = testkit.Must(markov.Chain{
	Values: []float64{0, 1, 2, 3},
	P:      [][]float64{{2. / 19, 3. / 19, 6. / 19, 8. / 19}, {2. / 23, 3. / 23, 8. / 23, 10. / 23}, {1. / 9, 4. / 9, 3. / 9, 1. / 9}, {1. / 12, 2. / 12, 4. / 12, 5. / 12}},
}.Normalize())

func paperC(early bool) model.Periodic {
	return model.Periodic{
		Premium:  markov.Chain{Values: []float64{2, 4}, P: [][]float64{{0.4, 0.6}, {0.35, 0.65}}},
		Claims:   markov.Chain{Values: []float64{1, 3}, P: [][]float64{{0.45, 0.55}, {0.5, 0.5}}},
		Interest: unit, PremiumEarnsInterest: early,
	}
}

func probability(t *testing.T, m model.Model, capital, horizon float64, o *montecarlo.Options) model.Estimate {
	t.Helper()
	g, err := montecarlo.Table(t.Context(), m, []float64{capital}, []float64{horizon}, o)
	if err != nil {
		t.Fatal(err)
	}
	return g.At(0, 0)
}

func covers(t testkit.T, e model.Estimate, want float64) {
	t.Helper()
	if !(e.Lower <= want && want <= e.Upper && e.Lower <= e.Value && e.Value <= e.Upper) {
		t.Fatalf("%g in [%g, %g] misses %g", e.Value, e.Lower, e.Upper, want)
	}
}

// strict makes a chance miss of an interval too rare to matter.
func strict(paths int) *montecarlo.Options {
	return &montecarlo.Options{Paths: paths, Seed: 7, Confidence: 0.99999}
}

func TestKnownValues(t *testing.T) {
	tenths := dist.Finite{Values: []float64{0, 0.1, 0.2, 0.3, 0.4, 0.6, 1}, Probs: []float64{0.3, 0.2, 0.15, 0.1, 0.1, 0.1, 0.05}}
	income := markov.Chain{Values: paperB.Values, P: [][]float64{
		{2. / 17, 2. / 17, 5. / 17, 8. / 17}, {3. / 24, 3. / 24, 8. / 24, 10. / 24}, {2. / 19, 7. / 19, 6. / 19, 4. / 19}, {8. / 63, 10. / 63, 20. / 63, 25. / 63},
	}}
	for name, c := range map[string]struct {
		model                  model.Model
		capital, horizon, want float64
	}{
		"exponential":       {poisson(1.1, unit), 10, 10, 0.03190302409049185},
		"no capital":        {poisson(1.1, unit), 0, 100, 0.8899857360075603},
		"short horizon":     {poisson(2, unit), 1, 0.3, 0.0845092972635954},
		"pareto":            {poisson(1.2, dist.Pareto{Shape: 2, Scale: 1}), 10, 20, 0.14523702159057295},
		"lognormal":         {poisson(1.2, dist.LogNormal{Mu: -1.62, Sigma: 1.8}), 10, 20, 0.1938211984378324},
		"algorithm 3.2":     {model.Continuous{PremiumRate: 5, Claims: model.Poisson(2.5, paperB)}, 7, 10, 0.39391779107885555},
		"algorithm 3.3":     {model.Continuous{Claims: model.Poisson(2, income), Income: model.Poisson(4, paperB)}, 2, 4, 0.3807},
		"thinned":           {perPeriod(1.1, dist.Thinned{P: 0.5, Size: unit}), 2, 20, 0.07441920110652973},
		"geometric waits":   {model.Continuous{PremiumRate: 1.1, Claims: model.Flow{Waits: dist.Shifted{By: 1, Size: dist.Geometric{P: 0.5}}, Sizes: unit}}, 2, 20, 0.07441920110652973},
		"zeta":              {perPeriod(1, dist.Zeta{S: 3.17988}), 5, 20, 0.035184106932000817},
		"decimal money":     {perPeriod(0.3, tenths), 0.7, 40, 0.1775850655602387},
		"interest":          {paperC(false), 0.5, 5, 0.15136647280685347},
		"premium earns too": {paperC(true), 0.5, 5, 0.042437654410459956},
	} {
		t.Run(name, func(t *testing.T) {
			e := probability(t, c.model, c.capital, c.horizon, strict(200_000))
			covers(t, e, c.want)
			testkit.Near(t, "standard error", e.Error, math.Sqrt(c.want*(1-c.want)/200_000), 0.05)
		})
	}
}
