package montecarlo_test

import (
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/internal/testkit/arbitrary"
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

func TestEachCellIsItsOwnSimulation(t *testing.T) {
	testkit.Check(t, func(r *rapid.T) {
		m, o := arbitrary.Model(r, arbitrary.Law), &montecarlo.Options{Paths: rapid.IntRange(1, 300).Draw(r, "paths"), Seed: rapid.Uint64().Draw(r, "seed")}
		whole := rapid.Map(rapid.IntRange(0, 30), func(n int) float64 { return float64(n) })
		capitals, horizons := rapid.SliceOfN(whole, 1, 4).Draw(r, "capitals"), rapid.SliceOfN(whole, 1, 8).Draw(r, "horizons")
		g := testkit.Must(montecarlo.Table(t.Context(), m, capitals, horizons, o))
		for i, capital := range capitals {
			for j, horizon := range horizons {
				if alone := probability(t, m, capital, horizon, o); g.At(i, j) != alone {
					r.Fatalf("cell %d, %d is %v in the table and %v alone", i, j, g.At(i, j), alone)
				}
			}
		}
	})
}

func TestAHigherPremiumNeverRuinsMore(t *testing.T) {
	last := 1.0
	for _, extra := range steps(50, 0.002) {
		value := probability(t, poisson(1+extra, dist.Gamma{Shape: 0.7, Rate: 0.7}), 5, 30, &montecarlo.Options{Paths: 500}).Value
		if value > last {
			t.Fatalf("the estimate rises from %v to %v at a premium rate of %v", last, value, 1+extra)
		}
		last = value
	}
}

// Each of these models has one path, whose surplus touches zero.
func TestTiesAreNotRuin(t *testing.T) {
	every := func(wait, size float64) model.Flow {
		return model.Flow{Waits: dist.Constant{Value: wait}, Sizes: dist.Constant{Value: size}}
	}
	for _, money := range []float64{1e-9, 0.07, 1, 1e12} {
		constant := func(x float64) dist.Law { return dist.Constant{Value: x * money} }
		for name, c := range map[string]struct {
			model                  model.Model
			capital, safe, ruinous float64
		}{
			"one period":           {model.Periodic{Premium: constant(0.2), Claims: constant(0.3)}, 0.1, 1, 2},
			"many periods":         {model.Periodic{Premium: constant(0.2), Claims: constant(0.3)}, 5000, 50_000, 50_001},
			"claim at the horizon": {model.Continuous{PremiumRate: money, Claims: every(0.1, 0.3*money)}, 1000, 500.099, 500.1},
			"income comes first":   {model.Continuous{Claims: every(0.3, 0.4*money), Income: every(0.1, 0.1*money)}, 300, 900.29, 900.3},
			"late interest":        {model.Periodic{Premium: constant(0), Claims: constant(1.21), Interest: dist.Constant{Value: 0.1}}, 2.1, 2, 3},
			"early interest":       {model.Periodic{Premium: constant(1), Claims: constant(2.31), Interest: dist.Constant{Value: 0.1}, PremiumEarnsInterest: true}, 2.1, 2, 3},
		} {
			g := testkit.Must(montecarlo.Table(t.Context(), c.model, []float64{c.capital * money}, []float64{c.safe, c.ruinous}, &montecarlo.Options{Paths: 1}))
			if g.At(0, 0).Value != 0 || g.At(0, 1).Value != 1 {
				t.Errorf("%s in units of %g: got %v and %v, want 0 and 1", name, money, g.At(0, 0).Value, g.At(0, 1).Value)
			}
		}
	}
}

func TestInterestDoesNotHideASurplusThatStaysAtZero(t *testing.T) {
	m := perPeriod(1, dist.Finite{Values: []float64{1, 2}, Probs: []float64{0.99, 0.01}})
	m.Interest = unit
	covers(t, probability(t, m, 0, 200, strict(20_000)), 1-math.Pow(0.99, 200))
}

func TestExtremeDraws(t *testing.T) {
	wild := dist.Pareto{Shape: 0.001, Scale: 1}
	for name, c := range map[string]struct {
		model model.Model
		want  float64
	}{
		"claims":                 {perPeriod(1, wild), 1},
		"largest amounts":        {model.Periodic{Premium: dist.Constant{Value: 1}, Claims: dist.Thinned{P: 0.01, Size: dist.Constant{Value: 1e150}}}, 1 - math.Pow(0.99, 50)},
		"premiums":               {model.Periodic{Premium: dist.Shifted{By: 100, Size: wild}, Claims: unit}, 0},
		"interest":               {model.Periodic{Premium: dist.Constant{}, Claims: unit, Interest: dist.Shifted{By: 100, Size: wild}, PremiumEarnsInterest: true}, 0},
		"claims under a barrier": {model.Dividends{Insurer: perPeriod(1, wild), Barrier: 2}, 1},
		"premiums paid out":      {model.Dividends{Insurer: model.Periodic{Premium: dist.Thinned{P: 0.99, Size: dist.Shifted{By: 100, Size: wild}}, Claims: fixed(1)}}, 1 - math.Pow(0.99, 50)},
		"returns":                {investing(perPeriod(0, fixed(1)), dist.Thinned{P: 0.99, Size: dist.Shifted{By: 100, Size: wild}}), 1 - math.Pow(0.99, 50)},
		"waits":                  {model.Continuous{Claims: model.Flow{Waits: wild, Sizes: dist.Constant{Value: 2}}}, 1 - math.Pow(51, -0.001)},
		"zero waits":             {model.Continuous{Claims: model.Flow{Waits: dist.Thinned{P: 0.5, Size: dist.Constant{Value: 99}}, Sizes: dist.Constant{Value: 0.4}}}, 0.125},
		"income waits":           {model.Continuous{Claims: model.Poisson(0.01, dist.Constant{Value: 2}), Income: model.Flow{Waits: dist.Shifted{By: 60, Size: wild}, Sizes: wild}}, 1 - math.Exp(-0.5)},
	} {
		t.Run(name, func(t *testing.T) {
			out := testkit.Must(montecarlo.Outcomes(t.Context(), c.model, 1, 50, strict(20_000)))
			covers(t, out.Probability, c.want)
			if deficit, err := out.Deficit.Mean(); err == nil && !(deficit.Lower <= deficit.Value && deficit.Upper <= math.MaxFloat64 && deficit.Error >= 0) {
				t.Errorf("the mean deficit is %v", deficit)
			}
		})
	}
}

func TestIntervalsWhenAllPathsAgree(t *testing.T) {
	o := &montecarlo.Options{Paths: 1000}
	none, all := probability(t, perPeriod(1.1, unit), 500, 5, o), probability(t, perPeriod(0, unit), 0, 5, o)
	edge := math.Pow(0.025, 1.0/1000)
	testkit.Near(t, "upper end", none.Upper, 1-edge, 1e-9)
	testkit.Near(t, "lower end", all.Lower, edge, 1e-9)
	if none.Value != 0 || none.Lower != 0 || none.Error == 0 || all.Value != 1 || all.Upper != 1 || all.Kind != model.ConfidenceInterval {
		t.Errorf("got %v and %v", none, all)
	}
}
