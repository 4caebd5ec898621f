package montecarlo_test

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"

	"pgregory.net/rapid"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/internal/testkit/arbitrary"
	"github.com/goruin/ruin/model"
	"github.com/goruin/ruin/montecarlo"
)

// This file checks the simulator against the definitions, followed one path and one draw at a time.

func naiveState(row []float64, random *rand.Rand) (state int) {
	for u := random.Float64(); u >= row[state] && state < len(row)-1; state++ {
		u -= row[state]
	}
	return state
}

func naiveAmounts(a risk.Amounts, random *rand.Rand) func() float64 {
	if a.Chain == nil {
		return func() float64 { return a.Law.Rand(random) }
	}
	state := a.Chain.Start
	return func() float64 {
		state = naiveState(a.Chain.P[state], random)
		return a.Chain.Values[state]
	}
}

// A naivePeriod moves a surplus through its next period.
type naivePeriod func(surplus float64) float64

// naivePeriods reads the model as the user wrote it, and returns the start of a new path.
func naivePeriods(m model.Model, random *rand.Rand) func() naivePeriod {
	var periods []model.Periodic
	var next func(period, state int) int
	start := 0
	switch m := m.(type) {
	case model.Periodic:
		return naivePeriodic(m, random)
	case model.Plan:
		periods, next = m.Periods, func(period, _ int) int {
			if m.Repeat {
				return period % len(m.Periods)
			}
			return min(period, len(m.Periods)-1)
		}
	case model.Regimes:
		periods, start, next = m.States, m.Start, func(_, state int) int { return naiveState(m.P[state], random) }
	}
	var steps []naivePeriod
	for _, p := range periods {
		steps = append(steps, naivePeriodic(p, random)())
	}
	return func() naivePeriod {
		period, state := 0, start
		return func(surplus float64) float64 {
			period, state = period+1, next(period, state)
			return steps[state](surplus)
		}
	}
}

func naivePeriodic(given model.Periodic, random *rand.Rand) func() naivePeriod {
	offset := 0.0
	if r, ok := given.Interest.(model.Return); ok {
		given.Interest, offset = r.Factor, -1
	}
	m := testkit.Must(risk.Compile(context.Background(), given)).Periodic
	return func() naivePeriod {
		premium, claim, shock := naiveAmounts(m.Premium, random), naiveAmounts(m.Claims, random), naiveAmounts(m.Interest, random)
		rate := m.StartRate
		return func(surplus float64) float64 {
			if rate = m.Persistence*rate + shock() + offset; m.PremiumEarnsInterest {
				return (surplus+premium())*(1+rate) - claim()
			}
			return surplus*(1+rate) + premium() - claim()
		}
	}
}

// naivePaths returns a function that runs one more path, and gives the present value of its dividends too.
func naivePaths(m model.Model, capital, horizon, discount float64) func() (ruined bool, dividends float64) {
	random, barrier := rand.New(rand.NewPCG(1, 2)), math.Inf(1)
	if c := testkit.Must(risk.Compile(context.Background(), m)).Continuous; c != nil {
		return func() (bool, float64) { return naiveContinuous(c, capital, horizon, random), 0 }
	}
	if d, ok := m.(model.Dividends); ok {
		m, barrier = d.Insurer, d.Barrier
	}
	start := naivePeriods(m, random)
	return func() (bool, float64) {
		period, surplus, dividends := start(), capital, 0.0
		for n := 0.0; surplus >= -1e-9; n++ {
			if surplus > barrier {
				surplus, dividends = barrier, dividends+(surplus-barrier)*math.Exp(-discount*n)
			}
			if n == horizon {
				return false, dividends
			}
			surplus = period(surplus)
		}
		return true, dividends
	}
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
	for name, draw := range map[string]func(*rapid.T) model.Model{"one model": drawAnyModel, "plans": arbitrary.Planned} {
		t.Run(name, func(t *testing.T) {
			testkit.Check(t, func(r *rapid.T) {
				m, capital, horizon := draw(r), float64(rapid.IntRange(0, 3).Draw(r, "capital")), float64(rapid.IntRange(1, 12).Draw(r, "horizon"))
				path, naive := naivePaths(m, capital, horizon, 0), 0.0
				for range count {
					if ruined, _ := path(); ruined {
						naive += 1.0 / count
					}
				}
				// A greater capital in the table makes this one rely on the least capital of each path.
				got := testkit.Must(montecarlo.Table(t.Context(), m, []float64{capital, 50}, []float64{horizon}, strict(10*count))).At(0, 0).Value
				if math.Abs(got-naive) > 5*math.Sqrt(got*(1-got)/count)+3.0/count {
					r.Fatalf("got %v, and naive paths give %v", got, naive)
				}
			})
		})
	}
}
