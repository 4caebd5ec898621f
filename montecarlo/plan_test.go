package montecarlo_test

import (
	"context"
	"encoding/json"
	"math"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/internal/testkit/arbitrary"
	"github.com/goruin/ruin/model"
	"github.com/goruin/ruin/montecarlo"
)

// This file tests plans, regimes, returns that can be negative, and dividends.

func fixed(x float64) dist.Law { return dist.Constant{Value: x} }

func investing(p model.Periodic, factor dist.Law) model.Periodic {
	p.Interest = model.Return{Factor: factor}
	return p
}

// cycle returns regimes that mostly move on to the next state, and otherwise stay or skip one.
func cycle(states int, period func(i float64) model.Periodic) model.Regimes {
	var m model.Regimes
	for i := range states {
		row := make([]float64, states)
		row[i] += 0.25
		row[(i+1)%states] += 0.625
		row[(i+2)%states] += 0.125
		m.States, m.P = append(m.States, period(float64(i))), append(m.P, row)
	}
	return m
}

func TestTheSameInsurerWrittenAnotherWayHasTheSamePaths(t *testing.T) {
	testkit.Check(t, func(r *rapid.T) {
		rate := arbitrary.Between(r, "rate", 0.01, 0.2)
		p := perPeriod(arbitrary.Between(r, "premium", 0.5, 3), arbitrary.Law(r))
		p.Interest, p.PremiumEarnsInterest = arbitrary.Pick[model.Amounts](r, "interest", nil, dist.Uniform{Max: rate}), rapid.Bool().Draw(r, "early")
		autoregressive := p
		autoregressive.Interest = model.Autoregressive{Persistence: 0.6, Shock: dist.Uniform{Max: rate}, Start: 0.3}
		pairs := map[string][2]model.Model{
			"one period":            {p, model.Plan{Periods: []model.Periodic{p}}},
			"equal periods":         {p, model.Plan{Periods: []model.Periodic{p, p, p}, Repeat: true}},
			"equal states":          {p, cycle(3, func(float64) model.Periodic { return p })},
			"a huge barrier":        {p, model.Dividends{Insurer: p, Barrier: 1e100}},
			"autoregressive":        {autoregressive, model.Dividends{Insurer: autoregressive, Barrier: 1e100}},
			"a period out of reach": {p, model.Plan{Periods: append(slices.Repeat([]model.Periodic{p}, 20), investing(p, fixed(0)))}},
		}
		if p.Interest != nil {
			pairs["a return"] = [2]model.Model{p, investing(p, dist.Uniform{Min: 1, Max: 1 + rate})}
			delete(pairs, "a period out of reach") // periods whose returns differ each draw their own
		}
		for name, pair := range pairs {
			var shares [2][9]float64
			for i, m := range pair {
				g := testkit.Must(montecarlo.Table(t.Context(), m, []float64{0, 1, 4}, []float64{1, 7, 20}, strict(500)))
				for cell := range shares[i] {
					shares[i][cell] = g.At(cell/3, cell%3).Value
				}
			}
			if shares[0] != shares[1] {
				r.Fatalf("%s: got %v, want %v", name, shares[1], shares[0])
			}
		}
	})
}

func TestPlansWithKnownValues(t *testing.T) {
	p, allOrNothing := perPeriod(1, unit), dist.Finite{Values: []float64{0, 1e140}, Probs: []float64{0.25, 0.75}}
	idle := perPeriod(0, fixed(0))
	// The surplus rises by 10²⁰⁰ and falls by as much, or the other way round, before the one claim.
	there, back := investing(idle, fixed(1e100)), investing(idle, fixed(1e-100))
	for name, c := range map[string]struct {
		model                  model.Model
		capital, horizon, want float64
	}{
		"a barrier at the start": {model.Dividends{Insurer: p, Barrier: 2}, 5, 1, math.Exp(-3)},
		"a barrier of 0":         {model.Dividends{Insurer: p}, 5, 4, 1 - math.Pow(1-math.Exp(-1), 4)},
		"assets always lost":     {investing(p, fixed(0)), 1e300, 4, 1 - math.Pow(1-math.Exp(-1), 4)},
		"assets sometimes lost":  {investing(perPeriod(2, unit), allOrNothing), 1e5, 9, 1 - math.Pow(1-0.25*math.Exp(-2), 9)},
		"assets that melt away":  {investing(perPeriod(8, unit), fixed(1e-9)), 0, 500, 1 - math.Pow(1-math.Exp(-8), 500)},
		"up and down":            {model.Plan{Periods: []model.Periodic{there, there, back, back, p}}, 1, 5, math.Exp(-2)},
		"down and up":            {model.Plan{Periods: []model.Periodic{back, back, there, there, p}}, 1, 5, math.Exp(-2)},
		"seasons":                {model.Dividends{Insurer: model.Plan{Periods: []model.Periodic{idle, idle, p}, Repeat: true}}, 0, 11, 1 - math.Pow(1-math.Exp(-1), 3)},
		"the state before the first": {
			model.Regimes{States: []model.Periodic{idle, p, idle}, P: [][]float64{{1, 0, 0}, {0, 1, 0}, {0.25, 0.75, 0}}, Start: 2}, 1, 1, 0.75 * math.Exp(-2),
		},
	} {
		t.Run(name, func(t *testing.T) {
			g := testkit.Must(montecarlo.Table(t.Context(), c.model, []float64{c.capital, 1e305}, []float64{c.horizon}, strict(20_000)))
			covers(t, g.At(0, 0), c.want)
			if alone := probability(t, c.model, c.capital, c.horizon, strict(20_000)); alone != g.At(0, 0) {
				t.Errorf("got %v alone, and %v in a table", alone, g.At(0, 0))
			}
		})
	}
}

// Each of these models has one path, whose surplus touches zero.
func TestTiesAreNotRuinInAPlan(t *testing.T) {
	for _, money := range []float64{1e-140, 0.07, 1, 1e12} {
		period := func(premium, claims float64) model.Periodic { return perPeriod(premium*money, fixed(claims*money)) }
		for name, c := range map[string]struct {
			model         model.Model
			capital, safe float64
		}{
			"from the barrier":  {model.Dividends{Insurer: period(0.2, 0.3), Barrier: 5000 * money}, 6000, 50_000},
			"below the barrier": {model.Dividends{Insurer: period(0.2, 0.3), Barrier: 6000 * money}, 5000, 50_000},
			"up to the barrier": {model.Dividends{Insurer: model.Plan{Periods: []model.Periodic{period(9, 0), period(0, 0.1)}}, Barrier: 0.3 * money}, 0, 4},
			"a falling market":  {investing(period(0, 0.081), fixed(0.9)), 0.19, 2},
			"all lost":          {model.Plan{Periods: []model.Periodic{investing(period(0.3, 0.1), fixed(0)), period(0, 0.2)}}, 7, 2},
		} {
			g := testkit.Must(montecarlo.Table(t.Context(), c.model, []float64{c.capital * money, 1e4 * money}, []float64{c.safe, c.safe + 1}, &montecarlo.Options{Paths: 1}))
			if g.At(0, 0).Value != 0 || g.At(0, 1).Value != 1 {
				t.Errorf("%s in units of %g: got %v and %v, want 0 and 1", name, money, g.At(0, 0).Value, g.At(0, 1).Value)
			}
		}
	}
}

// Only the periods within the horizon get samplers. Under a barrier of 0, each must be survived on its own.
func TestTheLongestPlanAtAnyHorizon(t *testing.T) {
	rate := func(period int) float64 { return 7 + float64(period%5) }
	var plan model.Plan
	for period := range 1024 {
		plan.Periods = append(plan.Periods, perPeriod(1, dist.Exponential{Rate: rate(period)}))
	}
	for _, horizon := range []int{0, 1, 500, 1100} {
		survival := 1.0
		for period := range horizon {
			survival *= 1 - math.Exp(-rate(min(period, 1023)))
		}
		covers(t, probability(t, model.Dividends{Insurer: plan}, 0, float64(horizon), strict(5000)), 1-survival)
	}
}

func TestAPlanKeepsItsRandomNumbersWhenOneYearChanges(t *testing.T) {
	changes := func(second dist.Law) (out []float64) {
		m := model.Plan{Periods: []model.Periodic{perPeriod(1, unit), perPeriod(1, second), perPeriod(1, dist.Exponential{Rate: 2})}}
		for _, path := range testkit.Must(montecarlo.SamplePaths(t.Context(), m, 100, 3, 70, 1)) {
			out = append(out, path.Surplus[1]-path.Surplus[0], path.Surplus[3]-path.Surplus[2])
		}
		return out
	}
	if a, b := changes(unit), changes(dist.Gamma{Shape: 7.5, Rate: 7}); !floats.EqualApprox(a, b, 1e-9) {
		t.Errorf("the other years' results are %v, and then %v", a, b)
	}
}

// The functions follow different numbers: the least capital of each path, or its surplus.
func TestEveryFunctionSeesTheSamePlannedPaths(t *testing.T) {
	const count, capital, horizon, target = 300, 1.5, 11, 0.2
	testkit.Check(t, func(r *rapid.T) {
		m, o := arbitrary.Planned(r), &montecarlo.Options{Paths: count, Seed: 3}
		barrier := testkit.Must(risk.Compile(context.Background(), m)).Ceiling()
		ruined, deficit := 0, 0.0
		for _, path := range testkit.Must(montecarlo.SamplePaths(t.Context(), m, capital, horizon, count, o.Seed)) {
			last := path.Surplus[len(path.Surplus)-1]
			if path.Ruined != (last < 0) || slices.Max(path.Surplus) > barrier || path.Surplus[0] != min(capital, barrier) {
				r.Fatalf("a path under a barrier of %v is %+v", barrier, path)
			}
			if path.Ruined {
				ruined, deficit = ruined+1, deficit-last
			}
		}
		capitals, horizons := []float64{capital, 9}, []float64{3, horizon}
		g, out := testkit.Must(montecarlo.Table(t.Context(), m, capitals, horizons, o)), testkit.Must(montecarlo.Outcomes(t.Context(), m, capital, horizon, o))
		tally := testkit.Must(testkit.Must(montecarlo.NewJob(m, capitals, horizons, o)).Run(t.Context(), 0, 1))
		if g.At(0, 1).Value != float64(ruined)/count || out.Probability != g.At(0, 1) || !reflect.DeepEqual(testkit.Must(tally.Grid()), g) {
			r.Fatalf("%d paths are ruined, but the table has %v and the outcomes %v", ruined, g.At(0, 1), out.Probability)
		}
		if ruined > 0 {
			testkit.Near(r, "mean deficit", testkit.Must(out.Deficit.Mean()).Value, deficit/float64(ruined), 1e-8)
		}

		least, err := montecarlo.Capital(t.Context(), m, target, horizon, o)
		if probability(t, m, math.MaxFloat64, horizon, o).Value > target {
			testkit.Refused(r, err, fault.ErrUnreachable, "probability of ruin is about")
		} else if err != nil || probability(t, m, least.Value*(1+1e-8), horizon, o).Value > target ||
			least.Value > 0 && probability(t, m, least.Value*(1-1e-8), horizon, o).Value <= target {
			r.Fatalf("%v is not the least capital: %v", least, err)
		}
	})
}

func TestABarrierPutsTargetsOutOfReach(t *testing.T) {
	m, floor := model.Dividends{Insurer: perPeriod(1, unit), Barrier: 2}, math.Exp(-3)
	_, err := montecarlo.Capital(t.Context(), m, 0.9*floor, 1, nil)
	testkit.Refused(t, err, fault.ErrUnreachable, "barrier of 2")
	_, err = montecarlo.Capital(t.Context(), investing(perPeriod(1, unit), fixed(0)), 0.3, 1, nil)
	testkit.Refused(t, err, fault.ErrUnreachable, "returns")
	// The first round of paths cannot tell this target from the floor, and must not decide.
	for seed := range uint64(8) {
		e := testkit.Must(montecarlo.Capital(t.Context(), m, 1.05*floor, 1, &montecarlo.Options{Seed: seed, Tolerance: 0.05, Confidence: 0.99999}))
		covers(t, e, 2-math.Log(1.05))
	}
}

func TestWhatSimulationDeclinesOfPlans(t *testing.T) {
	p := perPeriod(1.5, unit)
	for reason, m := range map[string]model.Model{
		"a Plan or Regimes": model.Plan{Periods: []model.Periodic{p}}, "a Return that can be negative": investing(p, dist.LogNormal{Sigma: 1}), "Dividends": model.Dividends{Insurer: p},
	} {
		_, err := montecarlo.RareTable(t.Context(), m, []float64{1}, []float64{5}, nil)
		testkit.Refused(t, err, fault.ErrUnsupported, reason)
	}
}

// pinnedPlans covers every way of drawing states and their laws, and every kind of step. Many differ from another in one field.
func pinnedPlans() map[string]model.Model {
	p, shares := perPeriod(1.125, unit), dist.LogNormal{Mu: 0.04, Sigma: 0.25}
	early, autoregressive, chains := investing(p, shares), p, paperC(false)
	early.PremiumEarnsInterest = true
	autoregressive.Interest = model.Autoregressive{Persistence: 0.5, Shock: dist.Exponential{Rate: 50}, Start: 0.1}
	chains.Interest = nil
	rates := func(i float64) model.Periodic { return perPeriod(1+i/16, dist.Exponential{Rate: 1 / (1 + i/32)}) }
	years, later, stickier := cycle(3, rates).States, cycle(3, rates), cycle(3, rates)
	later.Start, stickier.P[1] = 1, []float64{0.125, 0.75, 0.125}
	return map[string]model.Model{
		"plan":                  model.Plan{Periods: years},
		"seasons":               model.Plan{Periods: years, Repeat: true},
		"plan in another order": model.Plan{Periods: []model.Periodic{years[1], years[0], years[2]}},
		"plan of two timings":   model.Plan{Periods: []model.Periodic{early, investing(p, shares), p}, Repeat: true},
		"3 regimes":             cycle(3, rates),
		"another start":         later,
		"another row":           stickier,
		"30 regimes":            cycle(30, rates),
		"regimes of premiums":   cycle(8, func(i float64) model.Periodic { return perPeriod(1+i/16, unit) }),
		"regimes of returns":    cycle(3, func(i float64) model.Periodic { return investing(p, dist.Uniform{Min: i / 2, Max: 1.5}) }),
		"return":                investing(p, shares),
		"premium earning":       early,
		"total loss":            investing(p, dist.Thinned{P: 0.875, Size: shares}),
		"barrier":               model.Dividends{Insurer: p, Barrier: 3},
		"higher barrier":        model.Dividends{Insurer: p, Barrier: 3.5},
		"barrier of 0":          model.Dividends{Insurer: p},
		"barrier and return":    model.Dividends{Insurer: early, Barrier: 3},
		"barrier and regimes":   model.Dividends{Insurer: cycle(3, rates), Barrier: 3},
		"barrier and chains":    model.Dividends{Insurer: chains, Barrier: 3},
		"autoregressive":        model.Dividends{Insurer: autoregressive, Barrier: 3},
		"autoregressive at 0":   model.Dividends{Insurer: autoregressive},
	}
}

func TestDifferentPlansDoNotMerge(t *testing.T) {
	models, seen := pinnedPlans(), map[string]string{}
	models["no barrier"] = pinnedModels()["exponential by period"]
	models["autoregressive with no barrier"] = models["autoregressive"].(model.Dividends).Insurer
	for name, m := range models {
		var stored struct{ Model string }
		tally := testkit.Must(testkit.Must(montecarlo.NewJob(m, []float64{1}, []float64{1}, &montecarlo.Options{Paths: 1})).Run(t.Context(), 0, 1))
		if err := json.Unmarshal(testkit.Must(json.Marshal(tally)), &stored); err != nil || seen[stored.Model] != "" {
			t.Errorf("%s has the fingerprint of %s: %v", name, seen[stored.Model], err)
		}
		seen[stored.Model] = name
	}
}
