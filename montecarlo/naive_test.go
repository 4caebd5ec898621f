package montecarlo_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"pgregory.net/rapid"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/internal/testkit/arbitrary"
	"github.com/goruin/ruin/model"
)

// This file checks the simulator against the definitions, followed one path and one draw at a time.

func naiveAmounts(a risk.Amounts, random *rand.Rand) func() float64 {
	if a.Chain == nil {
		return func() float64 { return a.Law.Rand(random) }
	}
	state := a.Chain.Start
	return func() float64 {
		row, u := a.Chain.P[state], random.Float64()
		for state = 0; u >= row[state] && state < len(row)-1; state++ {
			u -= row[state]
		}
		return a.Chain.Values[state]
	}
}

func naivePeriodic(m *risk.Periodic, surplus, horizon float64, random *rand.Rand) bool {
	premium, claim, shock := naiveAmounts(m.Premium, random), naiveAmounts(m.Claims, random), naiveAmounts(m.Interest, random)
	rate := m.StartRate
	for range int(horizon) {
		if rate = m.Persistence*rate + shock(); m.PremiumEarnsInterest {
			surplus = (surplus+premium())*(1+rate) - claim()
		} else {
			surplus = surplus*(1+rate) + premium() - claim()
		}
		if surplus < -1e-9 {
			return true
		}
	}
	return false
}

func naiveContinuous(m *risk.Continuous, capital, horizon float64, random *rand.Rand) bool {
	claim, nextIncome := naiveAmounts(m.Claims.Sizes, random), math.Inf(1)
	var income func() float64
	if m.Income != nil {
		income, nextIncome = naiveAmounts(m.Income.Sizes, random), m.Income.Waits.Rand(random)
	}
	for now := m.Claims.Waits.Rand(random); now <= horizon+1e-9; now += m.Claims.Waits.Rand(random) {
		for ; nextIncome <= now+1e-9; nextIncome += m.Income.Waits.Rand(random) {
			capital += income()
		}
		if capital -= claim(); capital+m.PremiumRate*now < -1e-9 {
			return true
		}
	}
	return false
}

func drawAnyModel(t *rapid.T) model.Model {
	m := arbitrary.Model(t, arbitrary.Law)
	switch m := m.(type) {
	case model.Periodic:
		autoregressive := model.Autoregressive{Persistence: 0.8, Shock: dist.Uniform{Max: 0.1}, Start: 1}
		m.Interest, m.PremiumEarnsInterest = arbitrary.Pick[model.Amounts](t, "rates", arbitrary.Interest(t), autoregressive), rapid.Bool().Draw(t, "early")
		return m
	case model.Continuous:
		if rapid.Bool().Draw(t, "income") {
			waits := arbitrary.Pick[dist.Law](t, "income waits", unit, dist.Constant{Value: 2}, dist.Geometric{P: 0.4})
			m.PremiumRate, m.Income = m.PremiumRate/2, model.Flow{Waits: waits, Sizes: arbitrary.Chain(t)}
		}
		return m
	}
	return m
}

func TestAgainstNaivePaths(t *testing.T) {
	const count = 4000
	testkit.Check(t, func(r *rapid.T) {
		m, capital, horizon := drawAnyModel(r), float64(rapid.IntRange(0, 3).Draw(r, "capital")), float64(rapid.IntRange(1, 12).Draw(r, "horizon"))
		compiled, random, naive := testkit.Must(risk.Compile(m)), rand.New(rand.NewPCG(1, 2)), 0.0
		for range count {
			if compiled.Periodic != nil && naivePeriodic(compiled.Periodic, capital, horizon, random) ||
				compiled.Continuous != nil && naiveContinuous(compiled.Continuous, capital, horizon, random) {
				naive += 1.0 / count
			}
		}
		got := probability(t, m, capital, horizon, strict(10*count)).Value
		if math.Abs(got-naive) > 5*math.Sqrt(got*(1-got)/count)+3.0/count {
			r.Fatalf("got %v, and naive paths give %v", got, naive)
		}
	})
}
