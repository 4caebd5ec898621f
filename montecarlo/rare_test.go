package montecarlo_test

import (
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/goruin/ruin/continuous"
	"github.com/goruin/ruin/discrete"
	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/internal/testkit/arbitrary"
	"github.com/goruin/ruin/markov"
	"github.com/goruin/ruin/model"
	"github.com/goruin/ruin/montecarlo"
)

const forever = model.Forever

var pareto = dist.Pareto{Shape: 2, Scale: 1}

func rareProbability(t *testing.T, m model.Model, capital, horizon float64, o *montecarlo.Options) model.Estimate {
	t.Helper()
	g, err := montecarlo.RareTable(t.Context(), m, []float64{capital}, []float64{horizon}, o)
	if err != nil {
		t.Fatal(err)
	}
	return g.At(0, 0)
}

// computed returns the table from the methods that draw nothing.
func computed(t *testing.T, m model.Model, capitals, horizons []float64) *model.Grid {
	if periodic, ok := m.(model.Periodic); ok {
		return testkit.Must(discrete.Table(t.Context(), periodic, capitals, horizons, &discrete.Options{Tolerance: 1e-4}))
	}
	return testkit.Must(continuous.Table(t.Context(), m.(model.Continuous), capitals, horizons, &continuous.Options{Tolerance: 1e-3}))
}

func TestRareKnownValues(t *testing.T) {
	// With exponential claims and premiums and no premium rate, ψ(u) = (1 − R)e^{−Ru} where R = (1.5 − 1)/(1.5 + 1).
	twoFlows := model.Continuous{Claims: model.Poisson(1, unit), Income: model.Poisson(1.5, unit)}
	// A claim each period is a claim after each wait of 1.
	clockwork := model.Continuous{PremiumRate: 1.1, Claims: model.Flow{Waits: dist.Constant{Value: 1}, Sizes: dist.Thinned{P: 0.5, Size: unit}}}
	// So is a premium each period.
	yearly := model.Continuous{Claims: clockwork.Claims, Income: model.Flow{Waits: dist.Constant{Value: 0.5}, Sizes: dist.Constant{Value: 0.55}}}
	for name, c := range map[string]struct {
		model                  model.Model
		capital, horizon, want float64
	}{
		"exponential":   {poisson(1.1, unit), 500, forever, 1.651767993607219e-20},
		"short horizon": {poisson(1.1, unit), 100, 50, 1.7906975180105112e-14},
		"thinned":       {perPeriod(1.1, dist.Thinned{P: 0.5, Size: unit}), 200, forever, 7.409700025475235e-62},
		"clockwork":     {clockwork, 200, forever, 7.409700025475235e-62},
		"yearly income": {yearly, 200, forever, 7.409700025475235e-62},
		"chain":         {model.Continuous{PremiumRate: 7, Claims: model.Poisson(2, paperB)}, 60, 10, 2.162962917138922e-13},
		"two flows":     {twoFlows, 200, forever, 0.8 * math.Exp(-40)},
		"pareto":        {poisson(1.1, pareto), 1e6, forever, 1.0002553984909543e-05},
	} {
		t.Run(name, func(t *testing.T) {
			e := rareProbability(t, c.model, c.capital, c.horizon, strict(20_000))
			covers(t, e, c.want)
			testkit.Near(t, "upper end", e.Upper, e.Lower, 0.2)
		})
	}
}

func TestRareAgainstComputedValues(t *testing.T) {
	twoFates := markov.Chain{Values: []float64{1, 0, 3, 0, 2}, P: [][]float64{
		{.3, .4, 0, .3, 0}, {0, .7, .3, 0, 0}, {0, .7, .3, 0, 0}, {0, 0, 0, .6, .4}, {0, 0, 0, .5, .5},
	}}
	twoChains := paperC(false)
	twoChains.Interest = nil
	for name, c := range map[string]struct {
		model            model.Model
		capital, horizon float64
		method           string
	}{
		"no profit":         {poisson(0.9, unit), 200, 100, "exponential tilting"},
		"great loading":     {poisson(100, unit), 50, forever, "exponential tilting"},
		"weibull":           {poisson(1.5, dist.Weibull{Shape: 2, Scale: 1}), 30, forever, "exponential tilting"},
		"deductible":        {poisson(1, dist.Excess{Deductible: 1, Size: dist.Gamma{Shape: 2, Rate: 1.5}}), 40, forever, "exponential tilting"},
		"lognormal waits":   {model.Continuous{PremiumRate: 1, Claims: model.Flow{Waits: dist.LogNormal{Sigma: 1}, Sizes: unit}}, 60, forever, "exponential tilting"},
		"two chains":        {twoChains, 40, forever, "exponential tilting"},
		"reducible chain":   {perPeriod(1, twoFates), 40, 50, "exponential tilting"},
		"only worst claims": {perPeriod(2, fourStates), 39, 40, "exponential tilting"},
		"chains in flows":   {model.Continuous{Claims: model.Poisson(2, fourStates), Income: model.Poisson(4, paperB)}, 60, 10, "exponential tilting"},
		"idle limit":        {poisson(1.3, dist.Capped{Limit: 1e6, Size: pareto}), 300, 2, "exponential tilting"},
		"high limit":        {poisson(1.3, dist.Capped{Limit: 1e3, Size: pareto}), 3000, forever, "tilted ladder heights"},
		"mild lognormal":    {poisson(2, dist.LogNormal{Sigma: 0.5}), 30, forever, "tilted ladder heights"},
		"heavy weibull":     {poisson(3, dist.Weibull{Shape: 0.5, Scale: 1}), 500, forever, "tilted ladder heights"},
		"zeta":              {poisson(0.5, dist.Zeta{S: 3}), 1e4, forever, "Asmussen–Kroese"},
		"common ruin":       {poisson(1.1, pareto), 10, forever, "Asmussen–Kroese"},
	} {
		t.Run(name, func(t *testing.T) {
			e := rareProbability(t, c.model, c.capital, c.horizon, strict(20_000))
			covers(t, e, computed(t, c.model, []float64{c.capital}, []float64{c.horizon}).At(0, 0).Value)
			if testkit.Near(t, "upper end", e.Upper, e.Lower, 0.3); e.Method != c.method {
				t.Errorf("the method is %q", e.Method)
			}
		})
	}
}

func TestRareTableWithManyTilts(t *testing.T) {
	m, capitals, horizons := poisson(1.2, unit), []float64{150, 0, 5, 40, 41, 150}, []float64{forever, math.Inf(1), 0, 1, 30, 33, 500}
	got, want := testkit.Must(montecarlo.RareTable(t.Context(), m, capitals, horizons, strict(10_000))), computed(t, m, capitals, horizons)
	for i := range capitals {
		for j := range horizons {
			covers(t, got.At(i, j), want.At(i, j).Value)
			testkit.Near(t, "upper end", got.At(i, j).Upper, got.At(i, j).Lower, 0.4)
		}
	}
}

func TestRareAgreesWithPlainPaths(t *testing.T) {
	testkit.Check(t, func(r *rapid.T) {
		m := arbitrary.Model(r, arbitrary.Light)
		switch plain := m.(type) {
		case model.Periodic:
			plain.Interest = nil
			m = plain
		case model.Continuous:
			if rapid.Bool().Draw(r, "income") {
				plain.Income = model.Flow{Waits: arbitrary.Pick[dist.Law](r, "waits", dist.Uniform{Max: 5}, dist.Geometric{P: 0.3}), Sizes: arbitrary.Chain(r)}
			}
			m = plain
		}
		capital, horizon := float64(rapid.IntRange(0, 6).Draw(r, "capital")), float64(rapid.IntRange(1, 12).Draw(r, "horizon"))
		rare, plain := rareProbability(t, m, capital, horizon, strict(5000)), probability(t, m, capital, horizon, strict(50_000))
		if math.Abs(rare.Value-plain.Value) > 5*math.Hypot(rare.Error, plain.Error)+1e-4 {
			r.Fatalf("tilted paths give %v, and plain ones %v", rare, plain)
		}
	})
}

func TestInfinityIsForever(t *testing.T) {
	twoSizes := markov.Chain{Values: []float64{1.6, 2.4}, P: [][]float64{{.5263, .4737}, {1. / 3, 2. / 3}}, Start: 1}
	for _, m := range []model.Model{
		model.Continuous{PremiumRate: 1.5, Claims: model.Flow{Waits: dist.Uniform{Min: 1, Max: 3.1}, Sizes: twoSizes}},
		model.Periodic{Premium: dist.Capped{Limit: 1e300, Size: dist.Pareto{Shape: 0.3, Scale: 0.8}}, Claims: dist.Uniform{Min: 1.8, Max: 5.8}},
	} {
		for _, capital := range []float64{0.1, 3.6} {
			e := rareProbability(t, m, capital, math.Inf(1), strict(2000))
			if e != rareProbability(t, m, capital, forever, strict(2000)) {
				t.Errorf("got %v", e)
			}
			if long := probability(t, m, capital, 200, strict(5000)); !(e.Lower <= long.Upper && long.Lower <= e.Upper) {
				t.Errorf("got %v, and long plain paths give %v", e, long)
			}
		}
	}
}

func TestRareIntervalsCover(t *testing.T) {
	for _, c := range []struct {
		model                  model.Model
		capital, horizon, want float64
	}{{poisson(1.1, unit), 100, 50, 1.7906975180105112e-14}, {poisson(1.1, pareto), 1e6, forever, 1.0002553984909543e-05}} {
		missed := 0
		for seed := range uint64(400) {
			if e := rareProbability(t, c.model, c.capital, c.horizon, &montecarlo.Options{Paths: 1000, Seed: seed}); c.want < e.Lower || c.want > e.Upper {
				missed++
			}
		}
		if missed < 5 || missed > 35 {
			t.Errorf("%d of 400 intervals miss %g", missed, c.want)
		}
	}
}

// One claim in a million is a thousand times the size. It sets the tilt, which then draws it far larger than ruin needs.
func TestAPoorTiltDoesNotLookPrecise(t *testing.T) {
	m := poisson(1.5, dist.Mixture{Weights: []float64{1 - 1e-6, 1e-6}, Laws: []dist.Law{unit, dist.Exponential{Rate: 0.001}}})
	const want = 9.04e-6 // ten chances of such a claim, which ruins if it is above about 102
	e := rareProbability(t, m, 100, 10, &montecarlo.Options{Paths: 20_000})
	if covers(t, e, want); math.Abs(e.Value-want) > 4*e.Error {
		t.Errorf("got %v", e)
	}
}

func TestRareAnswersThatNeedNoPaths(t *testing.T) {
	for name, c := range map[string]struct {
		model                  model.Model
		capital, horizon, want float64
	}{
		"certain":      {poisson(0.9, pareto), 10, forever, 1},
		"no capital":   {poisson(2, pareto), 0, forever, 0.5},
		"underflow":    {poisson(2, unit), 1e9, forever, 0},
		"out of reach": {perPeriod(2, fourStates), 45, 40, 0},
		"bounded loss": {perPeriod(2, markov.Chain{Values: []float64{0, 4}, P: [][]float64{{0.5, 0.5}, {1, 0}}}), 2, forever, 0},
	} {
		if e := rareProbability(t, c.model, c.capital, c.horizon, nil); e.Value != c.want || e.Upper > c.want*(1+1e-12)+1e-300 {
			t.Errorf("%s: got %v, want %v", name, e, c.want)
		}
	}
}

func TestRareRefusals(t *testing.T) {
	startUp := markov.Chain{Values: []float64{3, 0, 2}, P: [][]float64{{0.9, 0.1, 0}, {0, 0.9, 0.1}, {0, 0.9, 0.1}}}
	for word, c := range map[string]struct {
		model   model.Model
		horizon float64
	}{
		"Interest":         {paperC(false), 10},
		"Forever":          {poisson(1.1, pareto), 10},
		"Continuous":       {perPeriod(1.1, pareto), forever},
		"Poisson arrivals": {model.Continuous{PremiumRate: 2, Claims: model.Flow{Waits: dist.Uniform{Max: 2}, Sizes: pareto}}, forever},
		"Income.Waits":     {model.Continuous{Claims: model.Poisson(1, unit), Income: model.Flow{Waits: pareto, Sizes: dist.Constant{Value: 2}}}, forever},
		"one Income":       {model.Continuous{Claims: model.Poisson(1, unit), Income: model.Flow{Waits: dist.Uniform{Max: 1}, Sizes: dist.Constant{Value: 1e12}}}, 30},
		"leaves for good":  {perPeriod(1, startUp), forever},
		"Compound":         {model.Continuous{PremiumRate: 2, Claims: model.Flow{Waits: dist.CompoundPoisson{Rate: 2, Size: unit}, Sizes: unit}}, 10},
	} {
		_, err := montecarlo.RareTable(t.Context(), c.model, []float64{50}, []float64{c.horizon}, nil)
		testkit.Refused(t, err, fault.ErrUnsupported, word)
	}
}
