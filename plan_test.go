package ruin_test

import (
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/goruin/ruin"
	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/internal/testkit/arbitrary"
	"github.com/goruin/ruin/markov"
	"github.com/goruin/ruin/model"
)

var (
	shares   = model.Return{Factor: dist.LogNormal{Mu: 0.04, Sigma: 0.1}}
	investor = model.Periodic{Premium: dist.Constant{Value: 106}, Claims: dist.Gamma{Shape: 50, Rate: 0.5}, Interest: shares}
)

// isRight requires the truth, which is known to a relative error, within an estimate's error and bounds.
func isRight(t testkit.T, e model.Estimate, truth, known float64) {
	t.Helper()
	if slack := known * truth; math.Abs(e.Value-truth) > e.Error+slack || e.Lower > truth+slack || e.Upper < truth-slack {
		t.Fatalf("got %v, which is %.12g ± %.2g; want %.12g", e, e.Value, e.Error, truth)
	}
}

func overlaps(t testkit.T, a, b model.Estimate) {
	t.Helper()
	const rounding = 1e-13
	if math.Abs(a.Value-b.Value) > margin(a)+margin(b)+rounding*a.Value || a.Lower > b.Value+margin(b)+rounding || a.Upper < b.Value-margin(b)-rounding {
		t.Fatalf("%v (%.12g) does not agree with %v (%.12g)", a, a.Value, b, b.Value)
	}
}

func TestPlansAgreeWithSimulation(t *testing.T) {
	testkit.Slow(t)
	testkit.Check(t, func(t *rapid.T) {
		m, capitals, horizons := arbitrary.Planned(t), []float64{0, arbitrary.Between(t, "capital", 0, 8)}, []float64{1, arbitrary.Pick(t, "horizon", 2.0, 5, 14)}
		computed := roughTable(t, m, capitals, horizons)
		simulated := testkit.Must(ruin.Table(t.Context(), m, capitals, horizons, &ruin.Options{Method: ruin.Simulation, Paths: 100_000, Seed: 1}))
		for i := range capitals {
			for j := range horizons {
				overlaps(t, computed.At(i, j), simulated.At(i, j))
			}
		}
	})
}

func TestDividendsAgreeWithSimulation(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		m, ok := arbitrary.Planned(t).(model.Dividends)
		if !ok {
			return
		}
		capital, horizon := arbitrary.Between(t, "capital", 0, 8), arbitrary.Pick(t, "horizon", 1.0, 4, ruin.Forever)
		computed, err := ruin.Dividends(t.Context(), m, 0.5, capital, horizon, &ruin.Options{Tolerance: 0.02, Paths: 5000})
		if !fault.HasResult(err) {
			t.Fatal(err)
		}
		overlaps(t, computed, testkit.Must(ruin.Dividends(t.Context(), m, 0.5, capital, horizon, &ruin.Options{Method: ruin.Simulation, Paths: 20_000})))
	})
}

func TestPlanOfEqualPeriodsIsThatPeriod(t *testing.T) {
	for _, p := range []model.Periodic{
		{Premium: dist.Constant{Value: 1.3}, Claims: dist.Exponential{Rate: 1}},
		{Premium: dist.Constant{Value: 2}, Claims: dist.Geometric{P: 0.4}},
		{Premium: dist.Gamma{Shape: 4, Rate: 3}, Claims: dist.Uniform{Max: 2}, Interest: dist.Constant{Value: 0.05}, PremiumEarnsInterest: true},
		{Premium: dist.Constant{Value: 1.1}, Claims: dist.Gamma{Shape: 2, Rate: 2}, Interest: dist.Uniform{Max: 0.2}, PremiumEarnsInterest: true},
		{Premium: dist.Constant{Value: 253e6}, Claims: dist.Compound{Count: dist.NegativeBinomial{Shape: 400, Mu: 50_000}, Size: dist.Gamma{Shape: 0.5, Rate: 0.5 / 4800}}},
	} {
		unit, o := math.Sqrt(testkit.Must(p.Claims.(dist.Law).Variance())), &ruin.Options{Tolerance: 1e-5}
		capitals, horizons := []float64{0, 1.7 * unit, 6 * unit}, []float64{1, 7, 300, ruin.Forever}
		want := testkit.Must(ruin.Table(t.Context(), p, capitals, horizons, o))
		got := testkit.Must(ruin.Table(t.Context(), model.Plan{Periods: []model.Periodic{p, p, p}, Repeat: true}, capitals, horizons, o))
		for i := range capitals {
			for j := range horizons {
				overlaps(t, got.At(i, j), want.At(i, j))
			}
		}
	}
}

func TestRegimesOfConstantsAreAChain(t *testing.T) {
	claims := markov.Chain{Values: []float64{0, 1, 5}, P: [][]float64{{0.6, 0.3, 0.1}, {0.3, 0.5, 0.2}, {0.2, 0.4, 0.4}}, Start: 2}
	premium, regimes := dist.Constant{Value: 2}, model.Regimes{P: claims.P, Start: claims.Start}
	for _, claim := range claims.Values {
		regimes.States = append(regimes.States, model.Periodic{Premium: premium, Claims: dist.Constant{Value: claim}})
	}
	for _, horizon := range []float64{1, 30, ruin.Forever} {
		for _, capital := range []float64{0, 7.5, 200} {
			want := testkit.Must(ruin.Probability(t.Context(), model.Periodic{Premium: premium, Claims: claims}, capital, horizon, nil))
			isRight(t, testkit.Must(ruin.Probability(t.Context(), regimes, capital, horizon, nil)), want.Value, 1e-9)
		}
	}
}

// With nothing carried over, each period is a fresh start from its premium.
func TestNoSurplusKept(t *testing.T) {
	p := model.Periodic{Premium: dist.Constant{Value: 3}, Claims: dist.Exponential{Rate: 1}}
	lost := p
	lost.Interest = model.Return{Factor: dist.Constant{}}
	survives := -math.Expm1(-3)
	for _, m := range []model.Model{lost, model.Dividends{Insurer: p}} {
		isRight(t, testkit.Must(ruin.Probability(t.Context(), m, 2, 9, nil)), 1-math.Pow(survives, 9), 1e-13)
	}
	// Each period pays E(3 − claim)⁺.
	const discount = 0.07
	want := 2 + (3-survives)/(math.Exp(discount)-survives)
	isRight(t, testkit.Must(ruin.Dividends(t.Context(), model.Dividends{Insurer: p}, discount, 2, ruin.Forever, nil)), want, 1e-13)
}

// In de Finetti's model the surplus moves up or down by 1. The value is h(u)/(h(b + 1) − h(b)), where h(u) = r^(u+1) − s^(u+1)
// for the roots r and s of v(pz² + q) = z.
func TestDividendsOfASimpleWalk(t *testing.T) {
	const up, barrier = 0.6, 5
	walk := model.Periodic{Premium: dist.Constant{Value: 1}, Claims: dist.Finite{Values: []float64{0, 2}, Probs: []float64{up, 1 - up}}}
	for _, discount := range []float64{0.03, 0} {
		v := math.Exp(-discount)
		gap := math.Sqrt(1 - 4*v*v*up*(1-up))
		h := func(u float64) float64 { return math.Pow((1+gap)/(2*v*up), u+1) - math.Pow((1-gap)/(2*v*up), u+1) }
		for _, capital := range []float64{0, 3, 8} {
			want := h(min(capital, barrier))/(h(barrier+1)-h(barrier)) + max(capital-barrier, 0)
			e := testkit.Must(ruin.Dividends(t.Context(), model.Dividends{Insurer: walk, Barrier: barrier}, discount, capital, ruin.Forever, &ruin.Options{Tolerance: 1e-9}))
			isRight(t, e, want, 1e-12)
		}
	}
}

func TestRiskyReturnsGiveAPowerTail(t *testing.T) {
	m := model.Periodic{Premium: dist.Constant{Value: 1.2}, Claims: dist.Exponential{Rate: 1}, Interest: model.Return{Factor: dist.LogNormal{Mu: 0.06, Sigma: 0.15}}}
	isRight(t, testkit.Must(ruin.Probability(t.Context(), m, 3, ruin.Forever, &ruin.Options{Tolerance: 1e-4})), 0.12587761, 1e-7)
}

func TestCapitalAndPremiumOfAPlanMeetTheTarget(t *testing.T) {
	const target, horizon = 0.005, 4
	larger := investor
	larger.Premium, larger.Claims = dist.Constant{Value: 159}, dist.Gamma{Shape: 75, Rate: 0.5}
	m := model.Dividends{Insurer: model.Plan{Periods: []model.Periodic{investor, larger}}, Barrier: 90}
	capital := testkit.Must(ruin.Capital(t.Context(), m, target, horizon, nil))
	isRight(t, testkit.Must(ruin.Probability(t.Context(), m, capital.Value, horizon, nil)), target, 1e-5)
	if capital.Upper-capital.Lower > 0.05*capital.Value {
		t.Errorf("the bracket of %v is wider than 5%%", capital)
	}
	// At that capital the premium is the one that the plan has already.
	isRight(t, testkit.Must(ruin.Premium(t.Context(), m, target, capital.Value, horizon, nil)), 106, 1e-6)
}

func TestTargetsThatABarrierPutsOutOfReach(t *testing.T) {
	m := model.Dividends{Insurer: investor, Barrier: 30}
	_, err := ruin.Capital(t.Context(), m, 0.005, 10, nil)
	testkit.Refused(t, err, fault.ErrUnreachable, "barrier of 30")
	_, err = ruin.Capital(t.Context(), m, 0.005, ruin.Forever, nil)
	testkit.Refused(t, err, fault.ErrUnreachable, "barrier")
	_, err = ruin.Premium(t.Context(), m, 0.005, 20, ruin.Forever, nil)
	testkit.Refused(t, err, fault.ErrUnreachable, "barrier")
}

func TestATargetThatABarrierOnlyJustAllows(t *testing.T) {
	m := model.Dividends{Insurer: investor, Barrier: 60}
	least := testkit.Must(ruin.Probability(t.Context(), m, m.Barrier, 3, nil)).Value
	testkit.Near(t, "capital", testkit.Must(ruin.Capital(t.Context(), m, least*(1+2e-5), 3, nil)).Value, m.Barrier, 1e-4)
	_, err := ruin.Capital(t.Context(), m, least*(1-2e-5), 3, nil)
	testkit.Refused(t, err, fault.ErrUnreachable, "barrier")
}

func TestDividendsRefuseBadInput(t *testing.T) {
	m := model.Dividends{Insurer: investor, Barrier: 30}
	_, err := ruin.Dividends(t.Context(), m, -0.1, 10, 5, nil)
	testkit.Refused(t, err, fault.ErrInvalid, "discount")
	m.Insurer = model.Periodic{Premium: dist.Constant{Value: 2}, Claims: dist.Uniform{Max: 1}}
	_, err = ruin.Dividends(t.Context(), m, 0, 10, ruin.Forever, nil)
	testkit.Refused(t, err, fault.ErrUnsupported, "positive discount")
	m.Insurer = model.Continuous{PremiumRate: 2, Claims: model.Flow{Waits: dist.Uniform{Max: 2}, Sizes: dist.Exponential{Rate: 1}}}
	_, err = ruin.Dividends(t.Context(), m, 0, 10, ruin.Forever, nil)
	testkit.Refused(t, err, fault.ErrUnsupported, "Poisson arrivals")
}

// The coarsest lattice reads this ruin as certain, so it cannot show what its ceiling leaves out. A barrier out of reach changes nothing.
func TestRuinThatIsAllButCertainHasItsLastPeriod(t *testing.T) {
	later := perPeriod(2.1, dist.Mixture{Weights: []float64{0.98, 0.02}, Laws: []dist.Law{
		dist.Finite{Values: []float64{3, 5, 9}, Probs: []float64{0.5, 0.375, 0.125}},
		dist.Compound{Count: dist.NegativeBinomial{Shape: 3, Mu: 2.5}, Size: dist.Finite{Values: []float64{25, 26, 28}, Probs: []float64{0.5, 0.375, 0.125}}},
	}})
	later.Interest = model.Return{Factor: dist.Finite{Values: []float64{1.05, 1}, Probs: []float64{0.25, 0.75}}}
	const premium = 1.2388547613
	plan := model.Plan{Periods: []model.Periodic{perPeriod(premium, dist.Capped{Limit: 1.32, Size: dist.ParetoI{Shape: 3, Min: 1}}), later}}
	// The second period is survived with no claim, and the third with that or a claim of 3.
	first, none := 1-1/(premium*premium*premium), 0.02*27/(5.5*5.5*5.5)
	e := testkit.Must(ruin.Probability(t.Context(), model.Dividends{Insurer: plan, Barrier: 13.5002218278}, 0, 3, nil))
	isRight(t, e, 1-first*none*(none+0.49), 1e-14)
}
