package lundberg_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/goruin/ruin"
	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/chain"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/method/bound"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/internal/testkit/arbitrary"
	"github.com/goruin/ruin/lundberg"
	"github.com/goruin/ruin/markov"
	"github.com/goruin/ruin/model"
)

func plan(periods ...model.Periodic) model.Plan { return model.Plan{Periods: periods} }

func earning(p model.Periodic, factor dist.Law) model.Periodic {
	p.Interest = model.Return{Factor: factor}
	return p
}

func TestRegimesOfConstantsAreAChain(t *testing.T) {
	chain := markov.Chain{Values: []float64{0, 1, 5}, P: [][]float64{{0.6, 0.3, 0.1}, {0.2, 0.7, 0.1}, {0.5, 0.1, 0.4}}, Start: 2}
	regimes := model.Regimes{P: chain.P, Start: chain.Start}
	for _, claim := range chain.Values {
		regimes.States = append(regimes.States, periodic(2, constant(claim)))
	}
	want := periodic(2, chain)
	testkit.Near(t, "coefficient", must(lundberg.Coefficient(regimes)), must(lundberg.Coefficient(want)), 1e-13)
	testkit.Near(t, "overshoot bound", must(lundberg.OvershootBound(regimes, 7.5)), must(lundberg.OvershootBound(want, 7.5)), 1e-12)
	testkit.Near(t, "horizon bound", must(lundberg.HorizonBound(regimes, 7, 4)), must(lundberg.HorizonBound(want, 7, 4)), 1e-9)
}

func TestAPlanOfOnePeriodIsThatPeriod(t *testing.T) {
	for name, p := range map[string]model.Periodic{
		"plain":                periodic(1.2, exponential),
		"random premium":       {Premium: dist.Gamma{Shape: 3, Rate: 2}, Claims: exponential},
		"interest":             {Premium: constant(1.2), Claims: exponential, Interest: constant(0.1)},
		"profit from interest": {Premium: constant(0.9), Claims: exponential, Interest: constant(0.5), PremiumEarnsInterest: true},
		"no root":              periodic(5, dist.Adapt(inverseGaussian{})),
	} {
		testkit.Near(t, name, must(lundberg.Bound(plan(p), 6)), must(lundberg.Bound(p, 6)), 1e-9)
	}
}

func TestCoefficientsOfPlans(t *testing.T) {
	usual, lean, runOff := periodic(1.2, exponential), periodic(0.5, exponential), periodic(0, constant(0))
	root := must(lundberg.Coefficient(usual))
	for name, c := range map[string]struct {
		plan model.Plan
		want float64
	}{
		"lean years first": {plan(lean, lean, usual), root},
		"a whole round":    {model.Plan{Periods: []model.Periodic{lean, periodic(1.9, exponential)}, Repeat: true}, root},
		"a longer tail":    {plan(periodic(1, dist.Exponential{Rate: 0.1}), usual), 0.1},
		"run-off":          {plan(usual, runOff), 1},
	} {
		testkit.Near(t, name, must(lundberg.Coefficient(c.plan)), c.want, 1e-12)
	}
	// Each lean year costs the 0.7 of premium that it lacks.
	testkit.Near(t, "bound", must(lundberg.MartingaleBound(plan(lean, lean, usual), 30)), math.Exp(-root*(30-1.4)), 1e-9)

	risky := periodic(1, coin(0, 3, 0.5))
	for reason, m := range map[error]model.Plan{
		lundberg.ErrNoProfit:    plan(usual, lean),
		lundberg.ErrHeavyTail:   plan(periodic(2, dist.LogNormal{Sigma: 1}), usual),
		lundberg.ErrBoundedLoss: plan(risky, risky, runOff),
		lundberg.ErrNoRuin:      plan(periodic(2, constant(0)), risky, runOff),
	} {
		_, err := lundberg.Coefficient(m)
		testkit.Refused(t, err, reason)
	}
	testkit.Near(t, "above the worst loss", must(lundberg.Bound(plan(risky, risky, runOff), 4)), 0, 0)
}

func TestBestRetentionOfAPlanIsThatOfItsLastPeriod(t *testing.T) {
	last := periodic(12, dist.CompoundPoisson{Rate: 10, Size: exponential})
	for _, treaty := range []model.Treaty{model.QuotaShare{Loading: 0.3}, model.ExcessOfLoss{Loading: 0.4}} {
		want, wantRoot, errWant := lundberg.BestRetention(last, treaty)
		got, gotRoot, err := lundberg.BestRetention(plan(periodic(7, dist.CompoundPoisson{Rate: 5, Size: exponential}), last), treaty)
		if err = errors.Join(err, errWant); err != nil {
			t.Fatal(err)
		}
		testkit.Near(t, "retention", got, want, 1e-4)
		testkit.Near(t, "coefficient", gotRoot, wantRoot, 1e-9)
	}
}

func TestDividendsHaveNoExponentialBound(t *testing.T) {
	usual := periodic(1.2, exponential)
	for _, insurer := range []model.Model{usual, plan(usual, usual), paperC(nil, false), earning(usual, shares)} {
		m := model.Dividends{Insurer: insurer, Barrier: 10}
		testkit.Near(t, "bound", must(lundberg.Bound(m, 100)), 1, 0)
		for _, formula := range needingCoefficient {
			testkit.Refused(t, formula(m), lundberg.ErrNoProfit, "Dividends")
		}
		_, err := lundberg.HorizonBound(m, 5, 3)
		testkit.Refused(t, err, fault.ErrUnsupported, "Dividends")
	}
	testkit.Near(t, "no loss", must(lundberg.Bound(model.Dividends{Insurer: periodic(3, coin(0, 3, 0.5))}, 0)), 0, 0)
	for _, insurer := range []model.Model{classical(1.2, exponential), model.Periodic{Premium: constant(2), Claims: exponential, Interest: model.Autoregressive{Persistence: 0.5, Shock: exponential}}} {
		for _, formula := range needingCoefficient {
			testkit.Refused(t, formula(model.Dividends{Insurer: insurer, Barrier: 10}), lundberg.ErrNoProfit, "Dividends")
		}
	}
}

// needingCoefficient are the functions that rest on an exponential rate.
var needingCoefficient = []func(model.Model) error{
	func(m model.Model) error { return second(lundberg.Coefficient(m)) },
	func(m model.Model) error { return second(lundberg.StateCoefficients(m)) },
	func(m model.Model) error { return second(lundberg.ExponentialBound(m, 1)) },
	func(m model.Model) error { return second(lundberg.MartingaleBound(m, 1)) },
	func(m model.Model) error { return second(lundberg.OvershootWeight(m)) },
	func(m model.Model) error { return second(lundberg.OvershootBound(m, 1)) },
	func(m model.Model) error { return second(lundberg.InductiveBound(m, 1)) },
	func(m model.Model) error { return second(lundberg.CramerLundberg(m, 1)) },
}

func second[T any](_ T, err error) error { return err }

// drawRegimes returns regimes that are often periodic or reducible. Their premiums and factors take two values at most.
func drawRegimes(t *rapid.T) model.Regimes {
	_, chain := drawAmounts(t, 0)
	m := model.Regimes{P: chain.P, Start: chain.Start}
	factors := arbitrary.Pick(t, "factors", []dist.Finite{coin(1, 1, 0.5)},
		[]dist.Finite{coin(1, 1, 0.5), coin(1, 1.5, 0.5), coin(1.25, 1.25, 0.5)},
		[]dist.Finite{coin(0.5, 1.5, 0.9), coin(0.75, 1.25, 0.8), coin(1.25, 1.25, 0.5), coin(0.5, 2, 0.75), coin(1, 1, 0.5), coin(0.75, 1, 0.5)})
	for range chain.P {
		m.States = append(m.States, model.Periodic{
			Premium: arbitrary.Pick(t, "premium", coin(2, 2, 0.5), coin(1, 3, 0.5), coin(0.5, 0.5, 0.5), coin(0, 4, 0.8), coin(4, 4, 0.5)),
			Claims: arbitrary.Pick[dist.Law](t, "claims", coin(0, 3, 0.4), coin(1, 8, 0.1), constant(1), constant(3), exponential, coin(0, 1, 0.5),
				dist.CompoundPoisson{Rate: 1, Size: constant(1)}, dist.Pareto{Shape: 2.5, Scale: 1}),
			Interest:             model.Return{Factor: arbitrary.Pick(t, "factor", factors...)},
			PremiumEarnsInterest: rapid.Bool().Draw(t, "early"),
		})
	}
	return m
}

// periodAtLeast returns a lower bound on ruin from each capital in halves, given that after the period.
// It rounds claims down and the surplus up, and counts a surplus off the grid as safe.
func periodAtLeast(p model.Periodic, after []float64) []float64 {
	levels := []float64{128, 64, 32, 16, 8, 5, 3, 2, 1, 0.5, 0}
	premium, factor := p.Premium.(dist.Finite), p.Interest.(model.Return).Factor.(dist.Finite)
	ruin, above := make([]float64, len(after)), 0.0
	claims := testkit.Must(dist.Prepare(p.Claims.(dist.Law)))
	for _, claim := range levels {
		atLeast := must(claims.Survival(claim - 1e-6))
		for pair := 0; pair < 4 && atLeast > above; pair++ {
			x, g, prob := premium.Values[pair/2], factor.Values[pair%2], (atLeast-above)*premium.Probs[pair/2]*factor.Probs[pair%2]
			if p.PremiumEarnsInterest {
				x *= g
			}
			for u := range ruin {
				if next := float64(u)*g + 2*(x-claim); next < 0 {
					ruin[u] += prob
				} else if to := int(math.Ceil(next)); to < len(after) {
					ruin[u] += prob * after[to]
				}
			}
		}
		above = atLeast
	}
	return ruin
}

// regimesAtLeast returns a lower bound on ruin by each horizon, after each state, from each capital in halves up to 64.
func regimesAtLeast(m model.Regimes, periods int) [][][]float64 {
	const points = 129
	ruin := make([][][]float64, periods+1)
	for n := range ruin {
		ruin[n] = slices.Collect(slices.Chunk(make([]float64, points*len(m.States)), points))
	}
	for n := range periods {
		for j, p := range m.States {
			within := periodAtLeast(p, ruin[n][j])
			for i, row := range m.P {
				floats.AddScaled(ruin[n+1][i], row[j], within)
			}
		}
	}
	return ruin
}

func TestNoBoundOnRegimesIsBelowAPlainRecursion(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		const periods = 60
		m := drawRegimes(t)
		ruin := regimesAtLeast(m, periods)
		halves, horizon := arbitrary.Pick(t, "halves", 0, 1, 4, 9, 30, 100), rapid.IntRange(1, 8).Draw(t, "horizon")
		check := func(name string, periods int, got float64, err error) {
			if err != nil && !errors.Is(err, lundberg.ErrNoCoefficient) && !errors.Is(err, fault.ErrUnsupported) {
				t.Fatalf("%s: %v", name, err)
			}
			if least := ruin[periods][m.Start][halves]; err == nil && !(least*(1-1e-4) <= got && got <= 1) {
				t.Fatalf("%s is %v, and ruin at least %v", name, got, least)
			}
		}
		for name, formula := range map[string]func(model.Model, float64) (float64, error){
			"Bound": lundberg.Bound, "MartingaleBound": lundberg.MartingaleBound, "OvershootBound": lundberg.OvershootBound,
			"ExponentialBound": lundberg.ExponentialBound, "InductiveBound": lundberg.InductiveBound,
		} {
			got, err := formula(m, float64(halves)/2)
			check(name, periods, got, err)
		}
		got, err := lundberg.HorizonBound(m, float64(halves)/2, float64(horizon))
		check("HorizonBound", horizon, got, err)

		compiled := testkit.Must(risk.Compile(context.Background(), m))
		ultimate := bound.Ultimate(context.Background(), compiled)
		for _, state := range append(chain.Reachable(m.P, m.P[m.Start]), m.Start) {
			for halves, least := range ruin[periods][state] {
				if got := ultimate(float64(halves) / 2); !(least*(1-1e-4) <= got && got <= ultimate(max(float64(halves-1)/2, 0))) {
					t.Fatalf("after state %d, Ultimate(%v) is %v, and ruin at least %v", state, float64(halves)/2, got, least)
				}
			}
		}
	})
}

func TestNoBoundOnRegimesIsBelowComputedRuin(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		m, capital := drawRegimes(t), arbitrary.Pick(t, "capital", 0, 2.3, 11, 40)
		if factor := arbitrary.Pick[dist.Law](t, "first factor", nil, shares, dist.Uniform{Min: 0.8, Max: 1.5}); factor != nil {
			m.States[0] = earning(m.States[0], factor)
		}
		got, err := lundberg.HorizonBound(m, capital, 10)
		if err != nil || got == 1 {
			return
		}
		computed, err := ruin.Probability(context.Background(), m, capital, 10, &ruin.Options{Tolerance: 0.05})
		if err != nil && !errors.Is(err, fault.ErrTolerance) || got < computed.Lower*(1-1e-9) {
			t.Fatalf("the bound is %v, and ruin %v: %v", got, computed, err)
		}
	})
}
