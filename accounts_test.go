package ruin_test

import (
	"errors"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"

	"github.com/goruin/ruin"
	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/internal/simulate/paths"
	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/lundberg"
	"github.com/goruin/ruin/model"
	"github.com/goruin/ruin/montecarlo"
)

func growingPlan(unit float64) (plan model.Plan) {
	for year := range 4 {
		plan.Periods = append(plan.Periods, model.Periodic{
			Premium: dist.Constant{Value: (106 + float64(year)) * unit}, Claims: dist.Gamma{Shape: 50, Rate: 0.5 / unit},
			Interest: model.Return{Factor: dist.LogNormal{Mu: 0.03, Sigma: 0.05}},
		})
	}
	return plan
}

func bracketHolds(t *testing.T, name string, e model.Estimate, want, slack float64) {
	t.Helper()
	if e.Kind == model.ConfidenceInterval || math.Abs(e.Value-want) > e.Error+slack || e.Lower > want+slack || e.Upper < want-slack {
		t.Errorf("%s: got %+v, want %.10g", name, e, want)
	}
}

// The references are from extrapolated quadrature, and the slack is their own error.
func TestAccountsMatchTheirReferences(t *testing.T) {
	t.Parallel()
	const m = 1e6
	reserves, floors := []float64{150 * m, 160 * m, 170 * m, 180 * m}, []float64{20 * m, 22 * m, 24 * m, 26 * m}
	for name, c := range map[string]struct {
		model.Accounts
		want, slack float64
	}{
		"floors":    {model.Accounts{Floors: floors}, 0.06042891879, 7e-9},
		"reserves":  {model.Accounts{Reserves: reserves}, 0.005664683339, 7e-10},
		"a payout":  {model.Accounts{Payout: 0.25}, 0.006381497424, 8e-10},
		"all three": {model.Accounts{Reserves: reserves, Floors: floors, Payout: 0.6}, 0.06394015, 2e-6},
	} {
		c.Insurer = growingPlan(m)
		bracketHolds(t, name, testkit.Must(ruin.Probability(t.Context(), c.Accounts, 45*m, 3, &ruin.Options{Tolerance: 1e-4})), c.want, c.slack)
	}
}

// With exponential claims, the second period has a closed form, and the first is one integral on each side of a profit of 0.
func TestTwoPeriodsOfAccountsAgainstQuadrature(t *testing.T) {
	t.Parallel()
	const premium, rate, payout, capital = 1.3, 0.04, 0.35, 2.2
	reserves, floors := []float64{3, 5}, []float64{0.7, 2.6}
	// needed returns the least profit that keeps a surplus at the floor.
	needed := func(surplus, floor float64) float64 { return max(floor-surplus, (floor-surplus)/(1-payout)) }
	income := (capital+reserves[0])*rate + premium
	second := func(claim float64) float64 {
		profit := income - claim
		surplus := capital + profit - payout*max(profit, 0)
		return math.Exp(-claim) * min(math.Exp(needed(surplus, floors[1])-(surplus+reserves[1])*rate-premium), 1)
	}
	ruinous := income - needed(capital, floors[0])
	want := math.Exp(-ruinous) + quad.Fixed(second, 0, income, 20_000, nil, 0) + quad.Fixed(second, income, ruinous, 20_000, nil, 0)
	m := model.Accounts{
		Insurer:  model.Periodic{Premium: dist.Constant{Value: premium}, Claims: dist.Exponential{Rate: 1}, Interest: dist.Constant{Value: rate}},
		Reserves: reserves, Floors: floors, Payout: payout,
	}
	bracketHolds(t, "ruin", testkit.Must(ruin.Probability(t.Context(), m, capital, 2, &ruin.Options{Tolerance: 1e-5})), want, 1e-8)
}

// From 0.1, a profit of 0.2 keeps 0.1 and just meets the floor. Only two such years in a row survive.
func TestASurplusAtTheFloorIsNotRuin(t *testing.T) {
	t.Parallel()
	year := model.Periodic{Premium: dist.Constant{Value: 0.3}, Claims: dist.Finite{Values: []float64{0.1, 0.2}, Probs: []float64{0.5, 0.5}}}
	m := model.Accounts{Insurer: year, Floors: []float64{0.2, 0.3}, Payout: 0.5}
	if e := testkit.Must(ruin.Probability(t.Context(), m, 0.1, 2, nil)); e.Kind != model.Exact || math.Abs(e.Value-0.75) > 1e-12 {
		t.Errorf("ruin is %+v, want exactly 0.75", e)
	}
	if e := testkit.Must(ruin.Capital(t.Context(), m, 0.8, 2, nil)); e.Kind != model.Exact || math.Abs(e.Value-0.1) > 1e-12 {
		t.Errorf("the capital is %+v, want exactly 0.1", e)
	}
	outcome := testkit.Must(montecarlo.Outcomes(t.Context(), m, 0.1, 2, &montecarlo.Options{Paths: 2000, Confidence: 0.9999}))
	if e := outcome.Probability; e.Lower > 0.75 || e.Upper < 0.75 {
		t.Errorf("simulated ruin is %v, want 0.75", e)
	}
	testkit.Near(t, "the deficit below the floor", testkit.Must(outcome.Deficit.Mean()).Value, 0.05, 1e-8)
}

// A good year keeps 0.2 and a bad one loses 0.6. After two good years a bad one just meets the floor, however high that is.
func TestTiesSurviveTheRoundingOfLargeFloors(t *testing.T) {
	t.Parallel()
	year := model.Periodic{Premium: dist.Constant{Value: 0.8}, Claims: dist.Finite{Values: []float64{0.4, 1.4}, Probs: []float64{2.0 / 3, 1.0 / 3}}}
	for _, base := range []float64{0, 0.1, 7.7, 1000.1, 2345.7} {
		m := model.Accounts{Insurer: year, Floors: []float64{base, base + 0.1, base + 0.2}, Payout: 0.5}
		for name, insurer := range map[string]model.Model{"accounts": m, "a barrier": model.Dividends{Insurer: m, Barrier: base + 0.8}} {
			bracketHolds(t, name, testkit.Must(ruin.Probability(t.Context(), insurer, base+0.4, 3, nil)), 5.0/9, 1e-12)
		}
	}
}

func TestSamplePathsFollowTheAccounts(t *testing.T) {
	t.Parallel()
	year := model.Periodic{Premium: dist.Constant{Value: 10}, Claims: dist.Constant{Value: 8}, Interest: dist.Constant{Value: 0.1}}
	accounts := model.Accounts{Insurer: year, Reserves: []float64{20, 0}, Floors: []float64{0, 13, 14}, Payout: 0.5}
	// The profits are 5 and 3.2. The barrier then takes the surplus below the floor, which is not ruin until a period ends there.
	path := testkit.Must(montecarlo.SamplePaths(t.Context(), model.Dividends{Insurer: accounts, Barrier: 12}, 10, 5, 1, 0))[0]
	if want := []float64{10, 12, 12, 13.6}; !path.Ruined || !floats.EqualApprox(path.Surplus, want, 1e-10) {
		t.Errorf("got %+v, want ruin after %v", path, want)
	}
	for horizon, want := range map[float64]float64{2: 0, 3: 1} {
		e, _ := ruin.Probability(t.Context(), model.Dividends{Insurer: accounts, Barrier: 12}, 10, horizon, nil)
		bracketHolds(t, "ruin", e, want, 1e-12)
	}
}

func TestShortcutsAndBoundsHeedAccounts(t *testing.T) {
	t.Parallel()
	year := model.Periodic{Premium: dist.Constant{Value: 1.2}, Claims: dist.Exponential{Rate: 1}}
	floored := model.Accounts{Insurer: year, Floors: []float64{2}}
	for name, err := range map[string]error{
		"Bound":          failure(ruin.Bound(floored, 5)),
		"Coefficient":    failure(lundberg.Coefficient(floored)),
		"InductiveBound": failure(lundberg.InductiveBound(floored, 5)),
		"Power":          failure(lundberg.Power(floored)),
		"RareEvent":      failure(ruin.Probability(t.Context(), floored, 5, 10, &ruin.Options{Method: ruin.RareEvent})),
	} {
		t.Run(name, func(t *testing.T) { testkit.Refused(t, err, ruin.ErrUnsupported, "Accounts") })
	}
	// Without interest, a constant floor is that much less capital.
	e := testkit.Must(ruin.Probability(t.Context(), floored, 5, ruin.Forever, &ruin.Options{Tolerance: 1e-3}))
	if bracketHolds(t, "a floor", e, testkit.Must(ruin.Probability(t.Context(), year, 3, ruin.Forever, nil)).Value, 0); e.Upper > 2*e.Value {
		t.Errorf("ultimate ruin has no useful bound: %v", e)
	}
	// Half of the good years' profit, 0.25, is more than the loading.
	if _, err := ruin.Capital(t.Context(), model.Accounts{Insurer: year, Payout: 0.5}, 0.01, ruin.Forever, nil); !errors.Is(err, ruin.ErrUnreachable) {
		t.Errorf("a payout that takes all the profit gives %v", err)
	}
	safe := model.Periodic{Premium: dist.Constant{Value: 2}, Claims: dist.Uniform{Max: 2}}
	bracketHolds(t, "a floor above a safe insurer", testkit.Must(ruin.Probability(t.Context(), model.Accounts{Insurer: safe, Floors: []float64{1.5}}, 1, 1, nil)), 0.25, 1e-12)
}

func failure[T any](_ T, err error) error { return err }

func TestAccountsUnderATreatyAndInAJob(t *testing.T) {
	t.Parallel()
	accounts := model.Accounts{Insurer: growingPlan(1), Reserves: []float64{150}, Floors: []float64{20}, Payout: 0.25}
	treaty := model.QuotaShare{Loading: 0.1}
	net := accounts
	net.Insurer = testkit.Must(treaty.Net(accounts.Insurer, 0.7))
	if got, want := testkit.Must(model.Marshal(testkit.Must(treaty.Net(accounts, 0.7)))), testkit.Must(model.Marshal(net)); string(got) != string(want) {
		t.Errorf("the net model is %s, want %s", got, want)
	}
	seen := map[string]bool{}
	for _, m := range []model.Model{
		accounts.Insurer, accounts, model.Accounts{Insurer: accounts.Insurer, Reserves: []float64{20}},
		model.Accounts{Insurer: accounts.Insurer, Floors: []float64{20}}, model.Accounts{Insurer: accounts.Insurer, Payout: 0.25},
	} {
		seen[testkit.Must(paths.Fingerprint(testkit.Must(risk.Compile(t.Context(), m))))] = true
	}
	if len(seen) != 5 {
		t.Errorf("five models have %d fingerprints", len(seen))
	}
}

func TestBadAccountsAreRefused(t *testing.T) {
	t.Parallel()
	year := growingPlan(1).Periods[0]
	itself := &model.Accounts{}
	itself.Insurer = itself
	for words, m := range map[string]model.Model{
		"Accounts.Payout is 1":      model.Accounts{Insurer: year, Payout: 1},
		"Accounts.Payout is NaN":    model.Accounts{Insurer: year, Payout: math.NaN()},
		"Accounts.Reserves[1]":      model.Accounts{Insurer: year, Reserves: []float64{1, -1}},
		"Accounts.Floors[0]":        model.Accounts{Insurer: year, Floors: []float64{1e200}},
		"Accounts.Insurer is nil":   model.Accounts{},
		"is a *model.Accounts":      itself,
		"is a model.Continuous":     model.Accounts{Insurer: model.Continuous{}},
		"around the Accounts":       model.Accounts{Insurer: model.Dividends{Insurer: year}},
		"Accounts.Insurer: Premium": model.Accounts{Insurer: model.Periodic{}},
	} {
		testkit.Refused(t, failure(ruin.Probability(t.Context(), m, 1, 1, nil)), ruin.ErrInvalid, words)
	}
}

func TestAnEmptyListIsStoredAsNone(t *testing.T) {
	empty := testkit.Must(model.Marshal(model.Accounts{Insurer: perPeriod(2, unit), Reserves: []float64{}, Floors: []float64{1}}))
	if again := testkit.Must(model.Marshal(testkit.Must(model.Unmarshal(empty)))); string(again) != string(empty) {
		t.Errorf("%s came back as %s", empty, again)
	}
}
