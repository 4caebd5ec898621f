package lundberg_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/lundberg"
	"github.com/goruin/ruin/markov"
	"github.com/goruin/ruin/model"
)

// drawAmounts returns a chain, often periodic or reducible, or a law. The second result is the same as a chain.
func drawAmounts(t *rapid.T, values ...float64) (model.Amounts, markov.Chain) {
	n := rapid.IntRange(1, 3).Draw(t, "states")
	c := markov.Chain{Values: rapid.SliceOfN(rapid.SampledFrom(values), n, n).Draw(t, "values"), Start: rapid.IntRange(0, n-1).Draw(t, "start")}
	for range n {
		row := rapid.SliceOfN(rapid.SampledFrom([]float64{1, 0, 3, 20}), n, n).Draw(t, "row")
		row[rapid.IntRange(0, n-1).Draw(t, "exit")]++
		floats.Scale(1/floats.Sum(row), row)
		c.P = append(c.P, row)
	}
	if rapid.IntRange(0, 3).Draw(t, "law") == 3 {
		c.P = slices.Repeat(c.P[:1], n)
		return dist.Finite{Values: c.Values, Probs: c.P[0]}, c
	}
	return c, c
}

// drawInterest returns interest of any kind, and a chain whose rates are never lower.
func drawInterest(t *rapid.T) (model.Amounts, markov.Chain) {
	switch rapid.IntRange(0, 2).Draw(t, "kind") {
	case 0:
		return nil, markov.Chain{Values: []float64{0}, P: [][]float64{{1}}}
	case 1:
		return drawAmounts(t, 0, 0.25, 1)
	}
	above := markov.Chain{Values: []float64{0, 0.25, 0.5, 0.75}, Start: rapid.IntRange(0, 3).Draw(t, "rate")}
	for state := range above.Values {
		row := make([]float64, 4)
		row[(state+1)/2], row[(state+1)/2+1] = 0.5, 0.5
		above.P = append(above.P, row)
	}
	return model.Autoregressive{Persistence: 0.5, Shock: coin(0, 0.25, 0.5), Start: above.Values[above.Start]}, above
}

// ruinAtLeast follows the law of the surplus forwards, rounded up to quarters and with a high one counted as safe.
// It returns a lower bound on ruin by each period. The premium is paid in every period that is a multiple of every.
func ruinAtLeast(premium, claims, interest markov.Chain, early bool, capital float64, periods, every int) []float64 {
	type state struct{ quarters, i, r, k int }
	var mass [100][3][3][4]float64
	mass[int(4*capital)][premium.Start][claims.Start][interest.Start] = 1
	ruin := make([]float64, periods+1)
	step := func(from state, weight float64, period int, next *[100][3][3][4]float64) {
		row, paid := premium.P[from.i], 1.0
		if period%every != 0 {
			row, paid = make([]float64, len(row)), 0
			row[from.i] = 1
		}
		for j, p := range row {
			for s, q := range claims.P[from.r] {
				for l, w := range interest.P[from.k] {
					x, growth := paid*premium.Values[j], 1+interest.Values[l]
					if early {
						x *= growth
					}
					if surplus := float64(from.quarters)*growth + 4*(x-claims.Values[s]); surplus < 0 {
						ruin[period] += weight * p * q * w
					} else if surplus <= 99 {
						next[int(math.Ceil(surplus))][j][s][l] += weight * p * q * w
					}
				}
			}
		}
	}
	for period := 1; period <= periods; period++ {
		var next [100][3][3][4]float64
		ruin[period] = ruin[period-1]
		for n := range 100 * 36 {
			if s := (state{n / 36, n / 12 % 3, n / 4 % 3, n % 4}); mass[s.quarters][s.i][s.r][s.k] > 0 {
				step(s, mass[s.quarters][s.i][s.r][s.k], period, &next)
			}
		}
		mass = next
	}
	return ruin
}

// checkBounds requires every bound that applies to lie between the given ruin and 1, and Bound to be the least.
func checkBounds(t testkit.T, m model.Model, capital float64, ruin float64) {
	least, leastErr := lundberg.Bound(m, capital)
	for name, bound := range map[string]func(model.Model, float64) (float64, error){
		"Bound": lundberg.Bound, "exponential": lundberg.ExponentialBound, "martingale": lundberg.MartingaleBound,
		"overshoot": lundberg.OvershootBound, "inductive": lundberg.InductiveBound,
	} {
		got, err := bound(m, capital)
		switch {
		case errors.Is(err, lundberg.ErrNoCoefficient) || errors.Is(err, fault.ErrUnsupported):
		case err != nil || leastErr != nil:
			t.Fatalf("%s fails with %v, and Bound with %v", name, err, leastErr)
		case !(ruin <= got*(1+1e-10) && least <= got*(1+1e-9) && got <= 1):
			t.Fatalf("%s is %.15g, Bound %.15g and ruin at least %.15g, at capital %g of %+v", name, got, least, ruin, capital, m)
		}
	}
}

func checkHorizon(t testkit.T, m model.Model, capital float64, horizon int, ruin float64) {
	if got := must(lundberg.HorizonBound(m, capital, float64(horizon))); !(ruin <= got*(1+1e-10) && got <= 1) {
		t.Fatalf("HorizonBound(%g, %d) is %.15g and ruin at least %.15g, for %+v", capital, horizon, got, ruin, m)
	}
}

func TestNoBoundIsBelowTheRecursion(t *testing.T) {
	testkit.Slow(t)
	testkit.Check(t, func(t *rapid.T) {
		for range 8 {
			premiumAmounts, premium := drawAmounts(t, 2, 3, 1, 4, 2.5, 0)
			claimAmounts, claims := drawAmounts(t, 0, 4, 1, 5, 3, 2)
			interestAmounts, interest := drawInterest(t)
			m := model.Periodic{Premium: premiumAmounts, Claims: claimAmounts, Interest: interestAmounts, PremiumEarnsInterest: rapid.Bool().Draw(t, "early")}
			capital, horizon := float64(rapid.IntRange(0, 24).Draw(t, "quarters"))/4, rapid.IntRange(1, 30).Draw(t, "horizon")
			ruin := ruinAtLeast(premium, claims, interest, m.PremiumEarnsInterest, capital, 30, 1)
			checkBounds(t, m, capital, ruin[30])
			checkHorizon(t, m, capital, horizon, ruin[horizon])
		}
	})
}

func TestNoBoundIsBelowTheRecursionWithRegularIncome(t *testing.T) {
	none := markov.Chain{Values: []float64{0}, P: [][]float64{{1}}}
	testkit.Check(t, func(t *rapid.T) {
		for range 4 {
			incomeAmounts, income := drawAmounts(t, 6, 3, 9, 1)
			claimAmounts, claims := drawAmounts(t, 0, 3, 1, 4)
			every, capital := rapid.IntRange(1, 4).Draw(t, "every"), float64(rapid.IntRange(0, 40).Draw(t, "quarters"))/4
			m := model.Continuous{
				Claims: model.Flow{Waits: constant(1), Sizes: claimAmounts},
				Income: model.Flow{Waits: constant(float64(every)), Sizes: incomeAmounts},
			}
			ruin := ruinAtLeast(income, claims, none, false, capital, 60, every)
			checkBounds(t, m, capital, ruin[60])
			checkHorizon(t, m, capital, 5, ruin[5])
		}
	})
}

// simulate returns the share of paths ruined by the horizon, less four standard errors. Waits are Erlang with mean 1, and 5 for income.
func simulate(premiumRate, income, capital, horizon float64, phases int) float64 {
	const paths = 20_000
	random := rand.New(rand.NewPCG(5, 7))
	wait := func() (sum float64) {
		for range phases {
			sum += random.ExpFloat64() / float64(phases)
		}
		return sum
	}
	ruined := 0.0
	for range paths {
		surplus, due := capital, 5*wait()
		for now := wait(); now <= horizon && surplus < 40; now += wait() {
			for ; due <= now; due += 5 * wait() {
				surplus += income
			}
			if surplus -= random.ExpFloat64(); surplus+premiumRate*now < 0 {
				ruined++
				break
			}
		}
	}
	return (ruined - 4*math.Sqrt(ruined)) / paths
}

func TestIncomeWithErlangWaits(t *testing.T) {
	flows := func(premiumRate float64) model.Model {
		return model.Continuous{
			PremiumRate: premiumRate,
			Claims:      model.Flow{Waits: dist.Gamma{Shape: 4, Rate: 4}, Sizes: exponential},
			Income:      model.Flow{Waits: dist.Gamma{Shape: 4, Rate: 0.8}, Sizes: constant(15)},
		}
	}
	for _, premiumRate := range []float64{0, 1.2} {
		checkBounds(t, flows(premiumRate), 3, simulate(premiumRate, 15, 3, 100, 4))
		checkHorizon(t, flows(premiumRate), 6, 3, simulate(premiumRate, 15, 6, 3, 4))
	}
	if plain := math.Exp(-3 * must(lundberg.Coefficient(flows(0)))); plain >= simulate(0, 15, 3, 100, 4) {
		t.Fatalf("e^{−Ru} = %g should fall short of ruin here", plain)
	}
	_, err := lundberg.ExponentialBound(flows(0), 3)
	testkit.Refused(t, err, fault.ErrUnsupported, "Income.Waits")
}
